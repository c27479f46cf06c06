// The table's first rows, with each column's role and plot at its head, and what was left out.
import { $, element, refill } from "./dom.js";
import { extent, spark } from "./sparks.js";
import { fields, given, set, state } from "./state.js";
import { capital, listed, plural, valueInWords, whole } from "./words.js";

const IGNORED = "ignored";
const MOST_SHOWN = 40;
const OTHER_ROLES = { "one year": "One year", unknown: "Not known", id: "Identifier" };

export const matching = (items, name, search) => items.filter((each) => name(each).toLowerCase().includes(search.value.trim().toLowerCase()));

export function showColumns(view) {
  const { columns, left_out: leftOut, notes, years } = view;
  $("columns-card").hidden = !columns.length;
  $("find-column").hidden = columns.length <= MOST_SHOWN;
  $("find-column").oninput = () => showRows(view);
  if ($("find-column").hidden) $("find-column").value = "";
  showRows(view);
  refill($("left-out"), years && [element("b", {}, "Left out: "), `${leftOut.join("; ") || "nothing"}.`]);
  refill($("reading-notes"), listed(notes));
}

function showRows(view) {
  const found = matching(view.columns, (column) => column.heading, $("find-column"));
  const shown = found.slice(0, MOST_SHOWN);
  const cell = (tag, column, ...content) => element(tag, { "data-role": column.role }, content);
  const rows = (shown[0]?.cells ?? []).map((_, row) => element("tr", {}, shown.map((column) => cell("td", column, column.cells[row]))));
  const years = extent(shown.flatMap((column) => column.x ?? []));
  const heads = shown.map((column) => cell("th", column, head(column, view, years)));
  refill($("columns"), element("thead", {}, element("tr", {}, heads)), element("tbody", {}, rows));
  const isPart = shown.length < view.columns.length;
  $("more-columns").textContent = isPart ? `Showing ${whole(shown.length)} of ${plural(view.columns.length, "column")}. Search to see others.` : "";
}

function head(column, view, years) {
  const { heading, role, reason } = column;
  const own = role in view.roles ? [] : [element("option", { selected: true, disabled: true }, OTHER_ROLES[role] ?? capital(role))];
  const options = Object.entries(view.roles).map(([value, words]) => element("option", { value, selected: value === role }, words));
  const onchange = ({ target }) => assign(heading, target.value, view);
  const select = element("select", { "aria-label": `Role of ${heading}`, "data-key": heading, onchange }, own, options);
  return [element("b", {}, heading), element("div.glimpse", { title: reason }, glimpse(column, years)), select];
}

function glimpse({ role, x, y, distinct }, years) {
  if (distinct) return plural(distinct, "different entry", "different entries");
  if (!y?.length) return y && "Empty";
  if (role === "year") return extent(x).join(" to ");
  // Down one year's column are different series, and a line through them would look like a trend.
  return spark([{ x, y, isCloud: role === "one year" }], years);
}

function assign(heading, role, { columns, series: all }) {
  const { column = [], ignore = [], series = [] } = state.options;
  const parts = (line) => [line.slice(0, line.indexOf("=")), line.slice(line.indexOf("=") + 1)];
  const others = column.filter((line) => parts(line)[1] !== heading && (parts(line)[0] !== role || ["site", "se"].includes(role)));
  // Naming one column of values leaves out all the others, so those that are values now are named with it.
  const named = columns.filter((each) => each.heading === heading || (role === "value" && each.role === role));
  const own = role === IGNORED ? [] : named.map((each) => `${role}=${each.heading}`);
  const ignored = ignore.filter((name) => name !== heading);
  // A new role may rename the series, but a species keeps its name unless its own column changes.
  const renamesSpecies = [role, columns.find((each) => each.heading === heading).role].some((each) => ["species", "genus"].includes(each));
  const kept = renamesSpecies ? [] : series.filter((name) => all.some((each) => each.species === name));
  set({ column: [...others, ...own], ignore: role === IGNORED ? [...ignored, heading] : ignored, series: kept });
}

// A question goes once it is answered, so this is where an answer can be seen and taken back.
export function showAnswers() {
  const options = given();
  const answers = fields().filter(({ name, reading }) => reading && name in options);
  const undo = (known) => {
    const words = `${known.label}: ${valueInWords(known, options[known.name])}`;
    const properties = { type: "button", "aria-label": `Undo ${words}`, "data-key": known.name, onclick: () => set({ [known.name]: null }) };
    return element("button.answer", properties, words, element("span", { "aria-hidden": true }, " ✕"));
  };
  $("answers").hidden = !answers.length;
  refill($("answers"), element("span.muted", {}, "Your choices"), answers.map(undo));
}
