// Marks a table or figure that is wider than the screen, since phones show no scroll bar.

function mark() {
  for (const box of document.querySelectorAll(".scrolls, #changelist .results")) {
    box.classList.toggle("cut", box.scrollWidth > box.clientWidth + 1);
  }
}

mark();
addEventListener("resize", mark);
document.addEventListener("load", mark, true); // of an image
document.addEventListener("toggle", mark, true);
new MutationObserver(mark).observe(document.body, { childList: true, subtree: true });
