// Improves a step's page. Without this script, each page still works as a plain form.

import {
  enterMovesOn,
  keepAnswers,
  pinWayOn,
  pointOutMistakes,
  sendSafely,
  wheelOnlyScrolls,
} from "./answers.js";
import { beginStep } from "./draft.js";
import { prefetch } from "./player/download.js";
import { Player } from "./player/player.js";
import { addSlider, watchRanking } from "./widgets.js";

const form = document.querySelector("form[data-draft]");
const step = form.dataset.draft;
const root = document.querySelector(".player");
const player = root && new Player(root, `${step} listening`);

beginStep(step, form.dataset.address);
keepAnswers(form, `${step} answers`);
form.querySelectorAll(".slider").forEach(addSlider);
form.querySelectorAll(".ranking").forEach(watchRanking);
enterMovesOn(form);
wheelOnlyScrolls(form);
pinWayOn(form);
pointOutMistakes(form);
sendSafely(form, () => player?.formFields() ?? {});

// This page's clips come first, and have the connection to themselves.
Promise.resolve(player?.loaded).then(() => prefetch(form.dataset.upcoming.match(/\S+/g) ?? []));

// Native audio players do not pause each other.
document.addEventListener(
  "play",
  ({ target }) => {
    for (const audio of document.querySelectorAll("audio")) if (audio !== target) audio.pause();
  },
  true,
);

// The headphone check uses only native players, which show no error when a clip fails.
for (const warning of document.querySelectorAll("audio + .problem")) {
  warning.previousElementSibling.onerror = () => (warning.hidden = false);
}

// A page that answered a POST would meet Back or a reload with the browser's "send again?".
history.replaceState(null, "");

// A page restored by Back may show a step that has since been answered.
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());
