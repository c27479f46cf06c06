// Small plots without axes. Each starts at zero, so that its slope is not exaggerated.
import { shape } from "./dom.js";

const [WIDTH, HEIGHT, MARGIN] = [120, 36, 3];

export const extent = (values) => values.reduce(([low, high], value) => [Math.min(low, value), Math.max(high, value)], [Infinity, -Infinity]);
export const scale = ([low, high], [from, to]) => (value) => from + (to - from) * (high > low ? (value - low) / (high - low) : 0.5);
export const line = (points) => points.map(([x, y], position) => `${position ? "L" : "M"}${x.toFixed(1)} ${y.toFixed(1)}`).join("");
export const dots = (points) => points.map(([x, y]) => `M${x.toFixed(1)} ${y.toFixed(1)}h0`).join("");

// Each of `curves` has `x`, `y` and perhaps a `kind`, which is its class, or `isCloud`. Each has its own vertical scale.
export function spark(curves, years = extent(curves.flatMap((each) => each.x))) {
  const across = scale(years, [MARGIN, WIDTH - MARGIN]);
  const draw = ({ x, y, kind = "", isCloud = false }) => {
    const known = y.flatMap((value, row) => (value === null ? [] : [[x[row], value]])).sort(([one], [other]) => one - other);
    const up = scale(extent([0, 1e-300, ...known.map(([, value]) => value)]), [HEIGHT - MARGIN, MARGIN]);
    const points = known.map(([year, value]) => [across(year), up(value)]);
    // Several values in a year belong to several series, which no one line should join.
    isCloud ||= new Set(known.map(([year]) => year)).size < known.length || known.length === 1;
    return shape("path", { class: isCloud ? `${kind} cloud` : kind, d: (isCloud ? dots : line)(points) });
  };
  const ground = shape("path", { class: "ground", d: `M0 ${HEIGHT - MARGIN}H${WIDTH}` });
  const frame = { class: "spark", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, preserveAspectRatio: "none", "aria-hidden": true };
  return shape("svg", frame, ground, curves.map(draw));
}
