// The table as it was understood: its series, and each column's role.
import { $, element, keyed, refill, shape } from "./dom.js";
import { options, set } from "./settings.js";

// Okabe and Ito's palette, which colour-blind readers can tell apart.
const COLOURS = ["#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#222222"];
const DASHES = ["none", "5 2", "2 2"];
const IGNORED = "ignored";
const FRAME = { left: 46, right: 388, top: 16, bottom: 170 };
const MOST_COLUMNS = 200;

let roles = [];
let changed;

export function start(known, onChange) {
  [roles, changed] = [[...known, IGNORED], onChange];
}

export function showTable({ columns, years = [], series = [] }) {
  $("reading").hidden = false;
  $("series-set").hidden = !series.length;
  const ticked = (name) => !options.series || options.series.includes(name);
  const isUsed = series.some(({ name }) => ticked(name)) ? ticked : () => true;
  refill($("series"), series.map(({ name }, position) => tick(name, position, isUsed(name))));
  refill($("columns"), columns.slice(0, MOST_COLUMNS).map(row));
  plot(years, series, isUsed);
}

const stroke = (position) => ({
  stroke: COLOURS[position % COLOURS.length],
  "stroke-dasharray": DASHES[Math.floor(position / COLOURS.length) % DASHES.length],
});

function tick(name, position, checked) {
  const box = keyed(element("input", { type: "checkbox", checked, value: name }), name);
  box.addEventListener("change", () => {
    const boxes = [...$("series").querySelectorAll("input")];
    const names = boxes.filter((each) => each.checked).map((each) => each.value);
    // To the command, no names at all would mean every series.
    if (!names.length) return void (box.checked = true);
    set({ series: names.length < boxes.length ? names : [] });
    changed();
  });
  const line = shape("line", { x2: 20, y1: 6, y2: 6, "stroke-width": 3, ...stroke(position) });
  return element("label", { className: "tick" }, box, shape("svg", { "aria-hidden": true }, line), name);
}

function row({ heading, role, reason }) {
  const offered = roles.includes(role) ? roles : [role, ...roles];
  const choices = offered.map((each) => element("option", { selected: each === role, disabled: !roles.includes(each) }, each));
  const select = keyed(element("select", {}, ...choices), heading);
  select.setAttribute("aria-label", `Role of ${heading}`);
  select.addEventListener("change", () => assign(heading, select.value));
  return element("tr", {}, element("td", {}, heading, element("small", {}, reason ?? "")), element("td", {}, select));
}

function assign(heading, role) {
  const parts = (line) => [line.slice(0, line.indexOf("=")), line.slice(line.indexOf("=") + 1)];
  // Naming one column of values leaves out all the others, so those that are values now are named with it.
  const shown = [...$("columns").querySelectorAll("select")];
  const values = shown.filter((each) => each.value === "value").map((each) => `value=${each.dataset.key}`);
  const others = (options.column ?? []).filter((line) => parts(line)[1] !== heading && (parts(line)[0] !== role || ["site", "se"].includes(role)));
  const own = role === IGNORED ? [] : role === "value" ? values : [`${role}=${heading}`];
  const ignored = (options.ignore ?? []).filter((name) => name !== heading);
  set({ column: [...others, ...own], ignore: role === IGNORED ? [...ignored, heading] : ignored, series: [] });
  changed();
}

function plot(years, series, isUsed) {
  const values = series.flatMap((each) => each.values).filter((value) => value !== null);
  $("plot").toggleAttribute("hidden", !values.length);
  if (!values.length) return;
  const most = values.reduce((one, other) => Math.max(one, other)) || 1;
  const least = values.reduce((one, other) => (other > 0 ? Math.min(one, other) : one), most);
  // Series of very different sizes need a log scale. Zeros then lie on the axis.
  const isLog = series.length > 1 && most > 30 * least;
  const share = (value) => (isLog ? Math.max(Math.log(2 * value / least) / Math.log(2 * most / least), 0) : value / most);
  const y = (value) => FRAME.bottom - (FRAME.bottom - FRAME.top) * share(value);
  const x = (year) => FRAME.left + ((FRAME.right - FRAME.left) * (year - years[0])) / (years.at(-1) - years[0] || 1);
  const short = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 2 });
  const levels = isLog ? [least, Math.sqrt(least * most), most] : [0, most / 2, most];
  const marks = [years[0], years[years.length >> 1], years.at(-1)];
  $("plot").replaceChildren(
    shape("path", { d: `M${FRAME.left} ${FRAME.top}V${FRAME.bottom}H${FRAME.right}`, fill: "none", stroke: "#555" }),
    shape("text", { x: FRAME.left, y: 10 }, isLog ? "Log scale" : ""),
    ...levels.map((level) => shape("text", { x: FRAME.left - 5, y: y(level) + 4, "text-anchor": "end" }, short.format(level))),
    ...marks.map((year) => shape("text", { x: x(year) - 2, y: FRAME.bottom + 15, "text-anchor": "middle" }, year)),
    ...series.map(({ name, values }, position) => {
      const points = values.flatMap((value, row) => (value === null ? [] : [`${x(years[row])},${y(value)}`]));
      const dots = { d: points.map((point) => `M${point}h0`).join(""), "stroke-width": 4, "stroke-linecap": "round" };
      const group = { ...stroke(position), fill: "none", opacity: isUsed(name) ? 1 : 0.15 };
      return shape("g", group, shape("title", {}, name), shape("polyline", { points: points.join(" ") }), shape("path", dots));
    }),
  );
}
