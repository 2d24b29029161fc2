// Keeps a form's answers through reloads, slips of the finger and failed saves.

import { keep, recall } from "./draft.js";

const SAVE_TIMEOUT_MS = 40000;
// Safari reports the Enter that ends a Japanese or Chinese composition only by this code.
const COMPOSING = 229;

function questionsOf(form) {
  return [...form.elements].filter((field) => field.name && field.type !== "hidden");
}

export function keepAnswers(form, key) {
  const saved = recall(key) ?? {};
  for (const field of questionsOf(form).filter(({ name }) => name in saved)) {
    if (field.type === "radio") field.checked = field.value === saved[field.name];
    else field.value = saved[field.name];
  }
  form.addEventListener("input", ({ target }) => {
    if (!target.name) return;
    saved[target.name] = target.value;
    keep(key, saved);
  });
}

export function enterMovesOn(form) {
  form.addEventListener("keydown", (event) => {
    const { key, keyCode, isComposing, target } = event;
    if (key !== "Enter" || isComposing || keyCode === COMPOSING || !target.matches("input")) return;
    event.preventDefault();
    const question = target.closest("fieldset, .card");
    const later = questionsOf(form).filter(
      (field) => question.compareDocumentPosition(field) === Node.DOCUMENT_POSITION_FOLLOWING,
    );
    const chosen = later.find(({ name, checked }) => checked && name === later[0].name);
    (chosen ?? later[0] ?? form.querySelector(".primary")).focus();
  });
}

// A browser leaves a missing answer where it is, which may be behind the pinned player.
export function pointOutMistakes(form) {
  const show = () => form.querySelector("input:invalid")?.scrollIntoView({ block: "center" });
  form.addEventListener("invalid", show, true);
  form.addEventListener("input", ({ target }) => {
    document.getElementById(`${target.name}_error`)?.remove();
  });
}

// Sends in the background, so that a lost connection leaves the page and its answers in place.
export function sendSafely(form, extraFields) {
  const [label, saving] = form.querySelector(".primary").children;
  const unsent = form.querySelector("#unsent");
  const unstored = form.querySelector("#unstored");
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (!saving.hidden) return;
    label.hidden = unsent.hidden = unstored.hidden = true;
    saving.hidden = false;
    for (const [name, value] of Object.entries(extraFields())) hiddenField(form, name).value = value;
    const response = await post(form);
    if (response?.type === "opaqueredirect") {
      location.replace(location.pathname);
    } else if (response?.status < 500) {
      form.submit(); // refused, so nothing was stored: let the server's page say why
    } else {
      label.hidden = (response ? unstored : unsent).hidden = false;
      saving.hidden = true;
    }
  });
}

function hiddenField(form, name) {
  const field = form.elements[name] ?? form.appendChild(document.createElement("input"));
  return Object.assign(field, { type: "hidden", name });
}

function post(form) {
  const patience = new AbortController();
  setTimeout(() => patience.abort(), SAVE_TIMEOUT_MS);
  return fetch(location.pathname, {
    method: "POST",
    body: new URLSearchParams(new FormData(form)),
    redirect: "manual",
    signal: patience.signal,
  }).catch(() => undefined);
}
