// The settings, as the command line's options, and the form that shows them.
import { $, element } from "./dom.js";

const USUAL = { engine: "fast", seed: "1" };
let fields = {};
export let options = { ...USUAL };

export const command = () => ($("as-r-jara").checked ? "fit" : "assess");

// The other command's settings are kept, but not sent.
export const given = () =>
  Object.fromEntries(fields[command()].filter(({ name }) => name in options).map(({ name }) => [name, options[name]]));

export function set(changes) {
  for (const [name, value] of Object.entries(changes)) {
    if (value === "" || value === null || value.length === 0) delete options[name];
    else options[name] = value;
  }
  show(document.activeElement);
}

// One answer to the reader's question adds to the earlier ones.
export function answer(keywords) {
  for (const [name, value] of Object.entries(keywords)) {
    const isList = fields[command()].some((field) => field.name === name && field.kind === "lines");
    set({ [name]: isList ? [...new Set([...(options[name] ?? []), ...lines(value)])] : value });
  }
}

export function reset(start = {}) {
  options = { ...USUAL, ...start };
  show();
}

// These name the columns and rows of one file, and would mislead for the next.
export function forgetFile() {
  for (const { name, heading } of fields[command()]) if (heading.startsWith("Reading")) delete options[name];
  show();
}

export function start(described, changed) {
  fields = described;
  build();
  $("as-r-jara").addEventListener("change", () => (build(), changed()));
  $("reset").addEventListener("click", () => (reset(), changed()));
  $("settings").addEventListener("submit", (event) => event.preventDefault());
  for (const kind of ["input", "change"]) {
    $("settings").addEventListener(kind, ({ target }) => {
      const before = JSON.stringify(options);
      if (target.name) set({ [target.name]: read(target) });
      if (JSON.stringify(options) !== before) changed({ isTyping: ["text", "textarea"].includes(target.type) });
    });
  }
}

function lines(value) {
  if (typeof value !== "object") return [String(value)];
  if (Array.isArray(value)) return value.map(String);
  return Object.entries(value).flatMap(([name, items]) => [items].flat().map((item) => `${name}=${item}`));
}

function read(control) {
  if (control.type === "checkbox") return control.checked === control.defaultChecked ? null : control.checked;
  if (control.type === "textarea") return control.value.split("\n").filter((line) => line.trim());
  return control.value.trim();
}

function show(beingEdited) {
  for (const control of $("settings").querySelectorAll("[name]")) {
    const value = options[control.name];
    if (control === beingEdited) continue;
    if (control.type === "checkbox") control.checked = value ?? control.defaultChecked;
    else control.value = Array.isArray(value) ? value.join("\n") : (value ?? "");
  }
}

function build() {
  $("more").replaceChildren();
  for (const label of document.querySelectorAll("[data-command]")) label.hidden = label.dataset.command !== command();
  const inView = [...$("settings").querySelectorAll("label:not([hidden]) [name]")].map((control) => control.name);
  const folded = fields[command()].filter(({ name }) => !inView.includes(name));
  for (const heading of new Set(folded.map((field) => field.heading))) {
    const controls = folded.filter((field) => field.heading === heading).flatMap(labelled);
    $("more").append(element("details", {}, element("summary", {}, heading), ...controls));
  }
  show();
}

function labelled(field) {
  const title = field.name[0].toUpperCase() + field.name.slice(1).replaceAll("_", " ");
  const input = Object.assign(control(field), { name: field.name });
  const help = element("small", { id: `help-${field.name}` }, field.help, field.kind === "lines" ? " One a line." : "");
  input.setAttribute("aria-describedby", help.id);
  const isTick = field.kind === "switch";
  return [isTick ? element("label", { className: "tick" }, input, title) : element("label", {}, title, input), help];
}

function control({ name, kind, choices, default: usual }) {
  if (kind === "switch") return element("input", { type: "checkbox", defaultChecked: usual });
  if (kind === "lines") return element("textarea", { rows: 2, placeholder: usual });
  if (!choices) return element("input", { placeholder: usual, autocomplete: "off" });
  const value = (choice) => (choice === usual && !(name in USUAL) ? "" : choice);
  const all = usual ? choices : ["", ...choices];
  return element("select", {}, ...all.map((choice) => element("option", { value: value(choice) }, choice)));
}
