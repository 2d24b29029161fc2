// Help with sliders and rankings. The plain fields underneath remain the answers.

export function addSlider(root) {
  const [slider, number] = root.querySelectorAll("input");
  const [low, high] = [Number(slider.min), Number(slider.max)];
  let moved = false;

  function draw() {
    const untouched = number.value === "";
    root.classList.toggle("untouched", untouched);
    slider.value = untouched ? (low + high) / 2 : number.value;
    slider.setAttribute("aria-valuetext", untouched ? slider.dataset.untouched : slider.value);
  }

  function answer(value) {
    number.value = Math.min(high, Math.max(low, Math.round(value)));
    number.dispatchEvent(new Event("input", { bubbles: true }));
  }

  slider.addEventListener("pointerdown", () => (moved = false));
  slider.addEventListener("input", () => {
    moved = true;
    answer(slider.valueAsNumber);
  });
  // A tap on the resting thumb moves nothing, nor does one on the track of an iPhone.
  slider.addEventListener("click", ({ clientX, detail }) => {
    if (moved || !detail) return;
    const { left, width } = slider.getBoundingClientRect();
    const thumb = slider.offsetHeight * 0.6;
    const fromLeft = (clientX - left - thumb / 2) / (width - thumb);
    const tapped = low + (high - low) * (document.dir === "rtl" ? 1 - fromLeft : fromLeft);
    const onThumb = (Math.abs(tapped - slider.valueAsNumber) / (high - low)) * width < thumb / 2;
    answer(onThumb ? slider.valueAsNumber : tapped);
  });
  number.addEventListener("input", draw);
  slider.hidden = false;
  draw();
}

// Shows which places are taken, and never changes one answer because of another.
export function watchRanking(root) {
  const radios = [...root.querySelectorAll("input")];
  const clash = root.querySelector(".clash");
  const order = root.querySelector(".order");
  const places = [...new Set(radios.map(({ value }) => value))];

  function draw() {
    const chosen = radios.filter(({ checked }) => checked);
    const at = (place) => chosen.filter(({ value }) => value === place);
    for (const radio of radios) {
      const taken = at(radio.value).some((other) => other !== radio);
      radio.classList.toggle("taken", taken);
      radio.setCustomValidity(taken && radio.checked ? clash.textContent : "");
    }
    clash.hidden = places.every((place) => at(place).length < 2);
    order.querySelector("span").replaceChildren(...places.map((place) => chip(at(place))));
  }

  root.addEventListener("input", draw);
  order.hidden = false;
  draw();
}

function chip(radios) {
  const letters = radios.map((radio) => radio.closest("[data-version]").dataset.version);
  return Object.assign(document.createElement("b"), { textContent: letters.join("").toUpperCase() });
}
