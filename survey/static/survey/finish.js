// For the pages after a visit, whether it was finished or erased.

import { forgetVisit } from "./draft.js";

forgetVisit(document.querySelector("[data-forget]").dataset.forget);

// The device may have been handed over since. Only the server knows.
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());
