// The verdict's figures. They are drawn again for each width, so that their text stays the size of the page's.
import { element, shape } from "./dom.js";
import { dots, extent, line, scale } from "./sparks.js";
import { percent, short } from "./words.js";

// Okabe and Ito's palette, which colour-blind readers can tell apart, less the two colours of the curve.
const COLOURS = ["#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#222222"];
const [RIGHT, TOP, BOTTOM, LETTER, NARROWEST] = [18, 28, 28, 8.5, 150];

// `draw` gets the width and height, in sixteenths of the page's letter size.
function fitted(kind, label, draw) {
  const picture = shape("svg", { role: "img", "aria-label": label });
  const holder = element(`div.${kind}`, {}, picture);
  new ResizeObserver(() => {
    const unit = parseFloat(getComputedStyle(document.documentElement).fontSize) / 16;
    const [width, height] = [holder.clientWidth / unit, holder.clientHeight / unit];
    picture.setAttribute("viewBox", `0 0 ${width} ${height}`);
    if (width > NARROWEST) picture.replaceChildren(shape("g", {}, draw(width, height)));
  }).observe(holder);
  return holder;
}

function ticks([low, high], count, least = 0) {
  const rough = Math.max((high - low) / count, least, Number.MIN_VALUE);
  const step = [1, 2, 5, 10].map((each) => each * 10 ** Math.floor(Math.log10(rough))).find((each) => each >= rough);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, position) => (first + position) * step);
}

const text = (x, y, words, anchor = "middle", kind = "") => shape("text", { x, y, "text-anchor": anchor, class: kind }, words);

function axes(width, height, years, levels, inWords) {
  const marked = ticks(levels, height / 40);
  const left = 10 + LETTER * Math.max(...marked.map((value) => inWords(value).length));
  const [x, y] = [scale(years, [left + 8, width - RIGHT]), scale(levels, [height - BOTTOM, TOP])];
  const level = (value) => [
    shape("path", { class: value ? "grid" : "axis", d: `M${left} ${y(value)}H${width - RIGHT}` }),
    text(left - 6, y(value) + 5, inWords(value), "end"),
  ];
  const marks = [marked.map(level), ticks(years, width / 75, 1).map((year) => text(x(year), height - 6, year))];
  return { x, y, marks };
}

// A year with no change to measure has no point. An interval ends at the top of the plot, clear of the labels.
function curve(all, x, y, kind) {
  const rows = all.filter((row) => row.median !== null);
  if (!rows.length) return null;
  const along = (name) => rows.map((row) => [x(row.year), Math.max(y(row[name] ?? Number.MAX_SAFE_INTEGER), TOP)]);
  const band = rows[0].lower !== null && shape("path", { class: "band", d: `${line([...along("upper"), ...along("lower").reverse()])}Z` });
  return shape("g", { class: kind }, band, shape("path", { class: "curve", d: line(along("median")) }));
}

// The years and levels that a trajectory needs. A wide interval is cut off rather than flattening the curve.
export function reach({ rows, points }) {
  const highest = extent([...rows.map((row) => row.median), ...points.flatMap((each) => each.value)])[1];
  const upper = extent(rows.map((row) => row.upper ?? 0))[1];
  return { years: extent(rows.map((row) => row.year)), top: 1.05 * Math.max(highest, Math.min(upper, 1.4 * highest)) };
}

// The data, the fitted population, what is extrapolated, and the window that the change is measured over.
export function trajectory(figure, summary, { years, top }) {
  const { rows, points, units } = figure;
  const [start, end] = summary.period;
  const [first, last] = extent(rows.filter((row) => !row.extrapolated).map((row) => row.year));
  const beyond = [rows.filter((row) => row.year <= first), rows.filter((row) => row.year >= last)].filter((part) => part.length > 1);
  const isNamed = points.length <= COLOURS.length;
  const colour = (series, position) => (series.partial ? "#9aa5a9" : isNamed && points.filter((each) => !each.partial).length > 1 ? COLOURS[position] : "#1b2a30");
  const draw = (width, height) => {
    const { x, y, marks } = axes(width, height, years, [0, top], short);
    const cloud = (series, position) =>
      shape("path", { class: isNamed ? "data" : "data many", stroke: colour(series, position), d: dots(series.year.map((year, row) => [x(year), y(series.value[row])])) });
    const within = rows.filter((row) => !row.extrapolated);
    const middle = Math.min(Math.max((x(start) + x(end)) / 2, 55), width - 55);
    return [
      shape("rect", { class: "window", x: x(start), y: 1, width: x(end) - x(start), height: height - BOTTOM - 1 }),
      marks,
      curve(within, x, y, "fitted"),
      beyond.map((part) => curve(part, x, y, "beyond")),
      text(middle, 19, `${start} to ${end}`, "middle", "strong"),
      points.map(cloud),
      rows.filter((row) => row.year === start || row.year === end).map((row) => shape("circle", { class: "end", cx: x(row.year), cy: y(row.median), r: 6 })),
    ];
  };
  const key = (kind, words, style = {}) => element("li", {}, element(`i.${kind}`, { style }), words);
  const legend = [
    isNamed ? points.map((series, position) => key("dot", series.name, { background: colour(series, position) })) : key("dot", `${points.length} series`),
    key("fitted", rows[0].lower === null ? "Joined" : "Estimate and interval"),
    beyond.length > 0 && key("beyond", "Extrapolated"),
    key("window", "Years compared"),
  ];
  const label = `${units} from ${rows[0].year} to ${rows.at(-1).year}, with data from ${first} to ${last}. The change is measured from ${start} to ${end}.`;
  return element("figure", {}, element("figcaption", {}, units), fitted("trajectory", label, draw), element("ul.legend", {}, legend));
}

// The change that an assessment in each year would find, under a strip of its categories.
export function history(rows) {
  const runs = [];
  for (const { year, status } of rows) {
    if (runs.at(-1)?.status === status) runs.at(-1).last = year;
    else runs.push({ status, first: year, last: year });
  }
  const draw = (width, height) => {
    const [low, high] = extent([0, ...rows.flatMap((row) => [row.lower ?? row.median, row.median, Math.min(row.upper ?? 0, 100)])]);
    const years = [rows[0].year - 0.5, rows.at(-1).year + 0.5];
    const { x, y, marks } = axes(width, height, years, [low - 5, high + 0.12 * (high - low) + 5], (value) => percent(value, 0));
    const run = ({ status, first, last }) => {
      const [left, right] = [x(first - 0.5), x(last + 0.5)];
      const box = shape("rect", { x: left, width: Math.max(right - left - 1, 0.5), height: 24, rx: 3 });
      return shape("g", { class: `run ${status}` }, box, right - left > 26 && text((left + right) / 2, 17, status));
    };
    return [marks, curve(rows, x, y, "fitted"), runs.map(run)];
  };
  const label = runs.map(({ status, first, last }) => `${status} ${first === last ? `in ${first}` : `from ${first} to ${last}`}`).join(", ");
  return fitted("history", label, draw);
}
