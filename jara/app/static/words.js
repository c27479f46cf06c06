// Numbers, settings and messages as people read them.
import { $, button, element, refill } from "./dom.js";
import { answer, field, form } from "./state.js";

const format = (options) => new Intl.NumberFormat("en", options).format;
const signed = (digits) => format({ minimumFractionDigits: digits, maximumFractionDigits: digits, signDisplay: "exceptZero" });
const SIGNED = [signed(0), signed(1)];
const MOST_NAMED = 3;

export const whole = format({ maximumFractionDigits: 0 });
export const amount = format({ maximumSignificantDigits: 3 });
const compact = format({ notation: "compact", maximumSignificantDigits: 3 });
export const short = (value) => (value >= 1e6 ? compact : value >= 100 ? whole : amount)(value);
export const points = (value, digits = 1) => SIGNED[digits](value).replace("-", "−");
export const percent = (value, digits) => (value == null ? "" : value > 900 ? "up over tenfold" : `${points(value, digits)}%`);
export const interval = ({ lower, upper }) => (lower == null || lower === upper ? "" : `${percent(lower)} to ${percent(upper) || "a rise from zero"}`);
export const plural = (count, one, many = `${one}s`) => `${whole(count)} ${count === 1 ? one : many}`;
export const capital = (text) => text[0].toUpperCase() + text.slice(1);
export const chip = (code) => code && element(`span.chip.${code}`, { title: form.categories[code] ?? code }, code);

export function valueInWords(known, value) {
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (!Array.isArray(value)) return known.choices?.find(([choice]) => choice === value)?.[1] ?? value;
  const more = value.length - MOST_NAMED;
  return value.slice(0, MOST_NAMED).join(", ") + (more > 0 ? ` and ${whole(more)} more` : "");
}

const reveal = (name) => document.dispatchEvent(new CustomEvent("reveal", { detail: name }));

// Where a message names a control, that is a link to it. Where it also suggests a value, the link sets it.
function message(parts) {
  return parts.map(({ text, control, keywords }) => {
    if (!control || !field(control)) return text;
    // Unlike a button, a link breaks across lines with its sentence.
    const onclick = (event) => (event.preventDefault(), keywords ? answer(keywords) : reveal(control));
    return element("a", { href: "#", onclick, "data-key": text }, text);
  });
}

export const listed = (messages) => messages.map((parts) => element("li", {}, message(parts)));

export function showError({ message: text, parts = [{ text }], choices = {} }, ...buttons) {
  const answers = Object.entries(choices).map(([words, keywords]) => button(words, () => answer(keywords)));
  const offered = [...answers, ...buttons];
  const words = element("p", { id: "message" }, message(parts));
  refill($("error"), words, offered.length > 0 && element("div.buttons", {}, offered));
}

export const clearError = () => refill($("error"));

export function notify(text, ...buttons) {
  const close = button("Close", () => notify(), "button.quiet");
  refill($("notice"), text && [element("p", {}, text), element("div.buttons", {}, buttons, close)]);
}
