// What the user has chosen, as the command line's options. The tab keeps it across a reload.
import { loadForm } from "./server.js";

export const form = await loadForm();
// `files` has the key and name of each uploaded table, by its role. `pinned` is a result with its settings.
export const state = { command: "assess", options: {}, files: {}, pinned: null, ...JSON.parse(sessionStorage.jara ?? "{}") };

export const fields = (command = state.command) => form.fields[command];
export const field = (name, command) => fields(command).find((each) => each.name === name);
export const settings = () => structuredClone({ command: state.command, options: given(), files: state.files });

export function keep() {
  try {
    sessionStorage.jara = JSON.stringify(state);
  } catch {
    // A very large pinned result must not cost the settings.
    sessionStorage.jara = JSON.stringify({ ...state, pinned: null });
  }
}

// What only the other command takes is kept, but not sent.
export function given() {
  const fits = (known, value) => known && (known.kind !== "choice" || known.choices.some(([choice]) => choice === value));
  return Object.fromEntries(Object.entries(state.options).filter(([name, value]) => fits(field(name), value)));
}

export function request(step, { command, options, files } = settings()) {
  return { step, command, options, ...Object.fromEntries(Object.entries(files).map(([role, file]) => [role, file.key])) };
}

export function update(changes, how = {}) {
  Object.assign(state, changes);
  keep();
  document.dispatchEvent(new CustomEvent("settings", { detail: how }));
}

// An empty value means the default.
export function set(changes, how) {
  const entries = Object.entries({ ...state.options, ...changes });
  const options = Object.fromEntries(entries.filter(([, value]) => value !== null && value.length !== 0));
  if (JSON.stringify(options) !== JSON.stringify(state.options)) update({ options }, how);
}

// One answer to the reader's question adds to the earlier ones.
export function answer(keywords) {
  const added = ([name, value]) => {
    const kind = field(name)?.kind;
    if (kind === "lines") return [name, [...new Set([...(state.options[name] ?? []), ...lines(value)])]];
    return [name, kind === "switch" ? value : String(value)];
  };
  set(Object.fromEntries(Object.entries(keywords).map(added)));
}

function lines(value) {
  if (typeof value !== "object") return [String(value)];
  if (Array.isArray(value)) return value.map(String);
  return Object.entries(value).flatMap(([name, items]) => [items].flat().map((item) => `${name}=${item}`));
}
