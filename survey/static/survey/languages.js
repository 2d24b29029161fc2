// Carries what is typed or ticked into another language. A visit's steps have drafts instead.

const KEY = `chordjury switch ${location.pathname}`;
const fields = [...document.querySelectorAll("main input:not([type=hidden])")];
const isTick = ({ type }) => type === "checkbox" || type === "radio";

try {
  // It is used once, so that the next person on this device finds an empty form.
  const carried = JSON.parse(sessionStorage.getItem(KEY)) ?? {};
  sessionStorage.removeItem(KEY);
  for (const field of fields.filter(({ name }) => carried[name])) {
    if (isTick(field)) field.checked = field.value === carried[field.name];
    else field.value = carried[field.name];
  }
  for (const link of document.querySelectorAll(".languages a")) {
    link.addEventListener("click", ({ ctrlKey, metaKey, shiftKey }) => {
      if (ctrlKey || metaKey || shiftKey) return; // opens another tab
      const given = fields.filter((field) => field.checked || !isTick(field));
      const values = Object.fromEntries(given.map(({ name, value }) => [name, value]));
      sessionStorage.setItem(KEY, JSON.stringify(values));
    });
  }
} catch {
  // Where cookies are blocked, storage throws. The menu still works.
}
