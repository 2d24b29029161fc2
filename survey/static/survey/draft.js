// What a participant has done on a page and not yet sent, kept across reloads and shared by tabs.
// A key is "VISIT STEP KIND". Each visit also has an entry "VISIT visit": {address, opened}.

const PREFIX = "chordjury ";
const ENTRY = "visit";
// Drafts expire with the visit's cookie.
const KEPT_MS = 30 * 24 * 3600 * 1000;

// Where cookies are blocked, storage throws. The page then works without it.
function withStorage(action) {
  try {
    return action(localStorage);
  } catch {
    return null;
  }
}

export function recall(key) {
  return withStorage((storage) => JSON.parse(storage.getItem(PREFIX + key)));
}

function store(key, value) {
  withStorage((storage) => storage.setItem(PREFIX + key, JSON.stringify(value)));
}

// A tab that is still open must not bring back what another has finished or erased.
export function keep(key, value) {
  if (entryOf(visitOf(key))) store(key, value);
}

// Calls back when another tab keeps something under this key.
export function watch(key, changed) {
  addEventListener("storage", (event) => {
    if (event.key === PREFIX + key && event.newValue) changed();
  });
}

// Forgets this visit's earlier steps. Other visits may be open in other tabs, and keep theirs.
export function beginStep(step, address) {
  const [own, opened] = [visitOf(step), Date.now()];
  forget((key) => visitOf(key) === own && !key.startsWith(`${step} `) && key !== `${own} ${ENTRY}`);
  store(`${own} ${ENTRY}`, { address, opened });
  for (const visit of visits()) {
    const entry = entryOf(visit);
    if (!entry) store(`${visit} ${ENTRY}`, { opened }); // release 1.1.0 kept no entry
    else if (opened - entry.opened > KEPT_MS) forgetVisit(visit);
  }
}

// By its own name, or by that of its address.
export function forgetVisit(name) {
  const named = visits().filter((visit) => visit === name || entryOf(visit)?.address === name);
  forget((key) => named.includes(visitOf(key)));
}

function visitOf(key) {
  return key.split(" ")[0];
}

function entryOf(visit) {
  return recall(`${visit} ${ENTRY}`);
}

function keys() {
  const ours = (withStorage(Object.keys) ?? []).filter((key) => key.startsWith(PREFIX));
  return ours.map((key) => key.slice(PREFIX.length));
}

function visits() {
  return [...new Set(keys().map(visitOf))];
}

function forget(isUnwanted) {
  for (const key of keys().filter(isUnwanted)) localStorage.removeItem(PREFIX + key);
}
