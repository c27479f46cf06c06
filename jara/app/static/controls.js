// A control for each option that the server describes, grouped under its heading.
import { $, button, element, refill } from "./dom.js";
import { upload } from "./server.js";
import { field, fields, given, set, state, update } from "./state.js";
import { showError, valueInWords } from "./words.js";

const R_JARA = "Repeating R-JARA";

export const helpFor = (name, text) => element("small", { id: `help-${name}` }, text);

export function textInput(name, properties = {}) {
  const oninput = ({ target }) => set({ [name]: target.value.trim() }, { isTyping: true });
  return element("input", { name, id: `set-${name}`, autocomplete: "off", "aria-describedby": `help-${name}`, oninput, ...properties });
}

function input(known) {
  const { name, kind, choices, default: usual } = known;
  const common = { name, id: `set-${name}`, "aria-describedby": `help-${name}` };
  if (kind === "text") return textInput(name, { placeholder: usual });
  if (kind === "switch") {
    const onchange = ({ target }) => set({ [name]: target.checked === usual ? null : target.checked });
    return element("input", { ...common, type: "checkbox", defaultChecked: usual, onchange });
  }
  if (kind === "lines") {
    const oninput = ({ target }) => set({ [name]: target.value.split("\n").filter((line) => line.trim()) }, { isTyping: true });
    return element("textarea", { ...common, rows: 2, placeholder: usual || "One on each line", oninput });
  }
  const options = [["", usual ? valueInWords(known, usual) : "Not set"], ...choices.filter(([choice]) => choice !== usual)];
  const onchange = ({ target }) => set({ [name]: target.value });
  return element("select", { ...common, onchange }, options.map(([value, words]) => element("option", { value }, words)));
}

function tableInput({ name }) {
  const onchange = async ({ target }) => {
    await upload(target.files[0]).then((file) => update({ files: { ...state.files, [name]: file } }), showError);
    target.value = "";
  };
  const picker = element("input", { type: "file", id: `${name}-file`, hidden: true, onchange });
  const remove = () => update({ files: Object.fromEntries(Object.entries(state.files).filter(([role]) => role !== name)) });
  const chosen = element("span", { "data-table": name }, element("b"), " ", button("Remove", remove, "button.quiet"));
  const choose = element("button", { type: "button", id: `set-${name}`, onclick: () => picker.click() }, "Choose a file");
  return element("div.buttons", {}, choose, picker, chosen);
}

function labelled(known) {
  const control = known.kind === "table" ? tableInput(known) : input(known);
  const label = element("label", { htmlFor: `set-${known.name}` }, known.label);
  const parts = known.kind === "switch" ? element("div.tick", {}, control, label) : [label, control];
  return element("div.field", { "data-field": known.name }, parts, helpFor(known.name, known.help));
}

function commandSwitch() {
  const onchange = ({ target }) => update({ command: target.checked ? "fit" : "assess" });
  const box = element("input", { type: "checkbox", id: "as-r-jara", checked: state.command === "fit", "data-key": "as-r-jara", onchange });
  const help = "To check an earlier analysis. With less than three generations of data it is too sure.";
  return element("div.field", {}, element("label.tick", {}, box, "Give R-JARA's answer instead"), element("small", {}, help));
}

// `asked` are the options that have a plain question instead.
export function buildControls(asked) {
  const rest = fields().filter(({ name, reading }) => !reading && !asked.includes(name));
  const group = (heading) =>
    element(
      "details",
      { "data-heading": heading },
      element("summary", {}, heading, element("span.count")),
      element("div.fields", {}, heading === R_JARA && commandSwitch(), rest.filter((each) => each.heading === heading).map(labelled)),
    );
  const isInSwitch = document.activeElement.id === "as-r-jara";
  const ofTable = () => Object.fromEntries(Object.entries(state.options).filter(([name]) => !rest.some((each) => each.name === name)));
  const reset = button("Reset these settings", () => update({ options: ofTable() }), "button.quiet");
  const headings = new Set([...rest.map((each) => each.heading), R_JARA]);
  $("groups").replaceChildren(element("h2", {}, "More settings"), ...[...headings].map(group), reset);
  refill($("reading-controls"), element("div.fields", {}, fields().filter((each) => each.reading).map(labelled)));
  if (isInSwitch) focusOn($("as-r-jara"));
}

// An option that has no effect is hidden, unless it was set and so must be cleared.
export function showControls(idle) {
  const options = given();
  const isSet = (name) => name in options || name in state.files;
  for (const control of document.querySelectorAll("[id^=set-][name]")) {
    const { name, type } = control;
    const shown = type === "select-one" && options[name] === field(name).default ? "" : options[name];
    if (type === "checkbox") control.checked = shown ?? control.defaultChecked;
    else if (control !== document.activeElement) control.value = [shown ?? ""].flat().join("\n");
  }
  for (const chosen of document.querySelectorAll("[data-table]")) {
    const name = state.files[chosen.dataset.table]?.name;
    [chosen.hidden, chosen.firstChild.textContent] = [!name, name];
  }
  for (const node of document.querySelectorAll("[data-field]")) {
    node.hidden = idle.includes(node.dataset.field) && !isSet(node.dataset.field) && !node.contains(document.activeElement);
  }
  for (const group of $("groups").querySelectorAll("details")) {
    const count = [...group.querySelectorAll("[data-field]")].filter((node) => isSet(node.dataset.field)).length;
    group.querySelector(".count").textContent = count ? `${count} changed` : "";
    group.hidden = !group.querySelector(".field:not([hidden])");
  }
}

export function focusOn(control) {
  for (let node = control; node; node = node.parentElement) {
    if (node.matches("details")) node.open = true;
    if (node.matches("[data-field]")) node.hidden = false;
    if (node.matches("[data-heading]")) node.hidden = false;
  }
  control.focus();
  control.scrollIntoView({ block: "center" });
}
