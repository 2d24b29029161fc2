// The pictures of a trial's scores. An <img> alone would never try again after a failure.

import { Download, LoadError, RETRY_MS } from "./download.js";

export class Scores {
  problem = ""; // "score-late" or "score-lost"
  #loading = false;
  #timer = null;
  #announce = null;

  constructor(onChange) {
    this.onChange = onChange;
    this.missing = [...document.querySelectorAll(".scores figure")].map(prepare);
    this.loaded = new Promise((resolve) => (this.#announce = resolve));
    const enlarge = document.querySelector("#enlarge");
    enlarge?.addEventListener("change", () => {
      document.body.classList.toggle("enlarged", enlarge.checked);
    });
  }

  async load() {
    if (this.#loading) return;
    this.#loading = true;
    clearTimeout(this.#timer);
    let problem = "";
    for (const score of this.missing) {
      try {
        await show(score);
        this.missing = this.missing.filter((other) => other !== score);
      } catch (error) {
        problem = error.message === "lost" ? "score-lost" : "score-late";
        if (problem === "score-late") break;
      }
    }
    if (problem === "score-late") this.#timer = setTimeout(() => this.load(), RETRY_MS);
    if (!problem) this.#announce();
    this.problem = problem;
    this.#loading = false;
    this.onChange();
  }
}

// A version that has a card of its own gets a copy there, so that it is rated beside its own score.
function prepare(figure) {
  const sheet = figure.querySelector(".sheet");
  const link = sheet.querySelector("a");
  const image = Object.assign(new Image(), { alt: link.lastChild.textContent, hidden: true });
  sheet.replaceChildren(image);
  const head = document.querySelector(`[data-version="${figure.dataset.version}"] .version-head`);
  const images = [image];
  if (head) {
    images.push(head.appendChild(sheet.cloneNode(true)).firstChild);
    head.classList.add("with-score");
  }
  figure.closest(".scores").classList.toggle("pinned", !document.querySelector(".version-head"));
  return { images, download: new Download(link.href) };
}

async function show({ images, download }) {
  const fill = async (cache) => {
    const address = URL.createObjectURL(await download.finish(() => {}, cache));
    return (await Promise.all(images.map((image) => opens(image, address)))).every(Boolean);
  };
  // The browser would keep a damaged copy for a day after the server's was mended.
  if (!(await fill("default")) && !(await fill("reload"))) throw new LoadError("lost");
  for (const image of images) image.hidden = false;
}

function opens(image, address) {
  return new Promise((resolve) => {
    image.onload = image.onerror = ({ type }) => resolve(type === "load");
    image.src = address;
  });
}
