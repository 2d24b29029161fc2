// Carries a typed ID or a ticked box into another language. A visit's steps have drafts instead.

const KEY = `chordjury switch ${location.pathname}`;
const fields = [...document.querySelectorAll("main input:not([type=hidden])")];
const stateOf = (field) => (field.type === "checkbox" ? "checked" : "value");

try {
  // It is used once, so that the next person on this device finds an empty form.
  const carried = JSON.parse(sessionStorage.getItem(KEY)) ?? {};
  sessionStorage.removeItem(KEY);
  for (const field of fields.filter(({ name }) => carried[name])) {
    field[stateOf(field)] = carried[field.name];
  }
  for (const link of document.querySelectorAll(".languages a")) {
    link.addEventListener("click", ({ ctrlKey, metaKey, shiftKey }) => {
      if (ctrlKey || metaKey || shiftKey) return; // opens another tab
      const typed = fields.map((field) => [field.name, field[stateOf(field)]]);
      sessionStorage.setItem(KEY, JSON.stringify(Object.fromEntries(typed)));
    });
  }
} catch {
  // Where cookies are blocked, storage throws. The menu still works.
}
