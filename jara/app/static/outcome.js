// The result, or why there is none.
import { $, element } from "./dom.js";

const NAMES = { LC: "Least Concern", NT: "Near Threatened", VU: "Vulnerable", EN: "Endangered", CR: "Critically Endangered" };
const number = new Intl.NumberFormat("en", { minimumFractionDigits: 1, maximumFractionDigits: 1, signDisplay: "exceptZero" });
const percent = (value) => `${number.format(value).replace("-", "−")}%`;

function only(shown) {
  for (const id of ["prompt", "error", "result"]) $(id).hidden = id !== shown;
  $("again").hidden = true;
}

export function showPrompt(text) {
  only("prompt");
  $("prompt").textContent = text;
}

export function showError({ message, choices = {} }, choose) {
  only("error");
  $("message").textContent = message;
  const button = ([words, keywords]) => element("button", { type: "button", onclick: () => choose(keywords) }, words);
  $("choices").replaceChildren(...Object.entries(choices).map(button));
}

export function showResult({ summary, text }) {
  only("result");
  const { status, change, period } = summary;
  const interval = `${+(100 * summary.credibility).toFixed(4)}% interval`;
  const limits = change.lower == null ? "" : ` (${interval} ${percent(change.lower)} to ${percent(change.upper)})`;
  $("verdict").textContent = `${NAMES[status] ?? status}: ${summary.code ?? `${status} under ${summary.criterion}`}`;
  $("change").textContent =
    `A change of ${percent(change.median)} from ${period[0]} to ${period[1]}${limits}.` +
    (summary.range ? ` Plausible range: ${summary.range}.` : "");
  const chip = ([code, share]) =>
    element("li", { className: code === status ? `${code} likely` : code, title: NAMES[code] }, `${code} `, element("b", {}, `${share.toFixed(1)}%`));
  $("probabilities").replaceChildren(...Object.entries(summary.probabilities ?? {}).map(chip));
  $("warnings").replaceChildren(...summary.warnings.map((line) => element("li", {}, line)));
  $("scope").textContent = summary.scope ?? "";
  $("command").textContent = summary.command;
  $("text").textContent = text;
  $("copied").textContent = "";
}

export function showFigure(image) {
  $("figure").src = `data:image/png;base64,${image}`;
  $("result").classList.remove("stale");
}

export function showProgress({ label, done, total }) {
  $("busy-label").textContent = label;
  if (total) Object.assign($("progress"), { max: total, value: done });
  else $("progress").removeAttribute("value");
}
