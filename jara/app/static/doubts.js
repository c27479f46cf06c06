// The reader's open questions: each way to read the table, with its plot and what it would give.
import { $, element, refill } from "./dom.js";
import { spark } from "./sparks.js";
import { answer, given } from "./state.js";
import { chip, percent, plural } from "./words.js";

function reading({ words, keywords, change, category, years, series, trend }, position) {
  const curves = series.map((y) => ({ x: years, y, kind: "faint" }));
  if (trend) curves.push({ ...trend, kind: "bold" });
  // With no generation length the change is over other years than the verdict's, so it has no category.
  return element(
    "button.reading",
    { type: "button", onclick: () => answer(keywords), "data-key": words },
    element("b", {}, words),
    element("small", {}, position ? "" : "Used until you choose"),
    curves.length > 0 && spark(curves),
    element("span.outcome", {}, `About ${percent(change, 0)} `, given().generation_length && chip(category)),
  );
}

// One at a time, since each answer changes the others and the table should stay near.
export function showDoubts([question, ...later]) {
  const span = given().generation_length ? "" : " over nearly all the years";
  const card = ({ text, readings }) =>
    element(
      "div.card.asking",
      {},
      element("div.title-row", {}, element("h2", {}, text), later.length > 0 && element("span.muted", {}, `${plural(later.length, "more question")} after this`)),
      element("p.muted", {}, `The verdict depends on this. Choose by what is true of your data: the changes are only rough estimates${span}.`),
      element("div.readings", {}, readings.map(reading)),
    );
  const wasAnswered = $("doubts").contains(document.activeElement);
  refill($("doubts"), question && card(question));
  // The button that had the focus is gone.
  if (wasAnswered && document.activeElement === document.body) ($("doubts").querySelector("button") ?? $("doubts").closest("section").querySelector("h1")).focus();
}
