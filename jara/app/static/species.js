// The plain questions: what the series are, the generation length, the criteria and the population's size.
import { helpFor, textInput } from "./controls.js";
import { $, button, element, refill } from "./dom.js";
import { lifeHistory } from "./server.js";
import { field, form, given, set, state } from "./state.js";
import { capital } from "./words.js";

export const ASKED = ["model", "generation_length", "assessment_year", "criteria", "mature_individuals"];
const KINDS = {
  census: "Such as colonies or roosts. Different animals are at each, so the counts are added up.",
  relative: "Such as surveys or catch rates. Each follows the same animals, in units of its own.",
  "mixed.trends": "Their trends are averaged.",
};
const OF_ONE_SERIES = {
  census: ["A count of the animals", "The number of animals, pairs or nests."],
  relative: ["An index of their number", "Such as a catch rate, a density or a biomass."],
};
const FOR_C2 = ["largest_subpopulation", "extreme_fluctuations"];

// Usual criteria that the last verdict did not count, such as C1 with no data in its window. Ticking one insists on it.
let passedOver = [];

const hasSize = () => "mature_individuals" in state.options;
const criteriaThat = (test) => form.criteria.filter(test).map((each) => each.name);
// C2 needs more than a size.
const comesWithSize = ({ name, needs_size }) => needs_size && (name !== "C2" || FOR_C2.some((option) => option in state.options));
const usualCriteria = (size) => criteriaThat((each) => each.name === "A2" || (size && comesWithSize(each) && !passedOver.includes(each.name)));
const chosenCriteria = () => state.options.criteria?.toUpperCase().split(/[, ]+/) ?? usualCriteria(hasSize());
const asOption = (names, size) => (String(names) === String(usualCriteria(size)) ? null : names.join(","));

// What must still be answered before a verdict: an error that names its control, or nothing.
export function unanswered(seriesCount) {
  const lacking = (control, before, after) => ({ parts: [{ text: before }, { text: after, control }, { text: "." }] });
  if (seriesCount > 1 && !given().model) return lacking("model", "First say whether these are ", "separate sites or one population");
  if (state.command === "assess" && !given().generation_length) return lacking("generation_length", "First give the ", "generation length");
}

// `summary` is the latest verdict's, or nothing for a new table.
export function noteCounted(summary) {
  if (summary && state.options.criteria) return;
  passedOver = Object.keys(summary?.criteria ?? {}).filter((name) => !summary.criteria[name].counts);
}

// Whoever gave a life history and no generation length means the one that follows from it.
export function useWorkedOut() {
  if (!given().generation_length) $("worked-out").querySelector("button")?.click();
}

export function buildQuestions() {
  refill($("plain"), kindOfData(), generationLength(), field("criteria") && [criteria(), sizeAndYear()]);
}

export function showQuestions(seriesCount) {
  const isOne = seriesCount === 1;
  $("model-question").textContent = isOne ? "Is this a count, or an index?" : "Are these counts of separate sites, or measures of one population?";
  for (const radio of document.getElementsByName("model")) {
    const usual = [field("model").choices.find(([choice]) => choice === radio.value)[1], KINDS[radio.value]];
    const [title, help] = radio.parentElement.querySelectorAll("b, small");
    [title.textContent, help.textContent] = (isOne && OF_ONE_SERIES[radio.value]) || usual;
    radio.checked = radio.value === (given().model ?? (isOne && field("model").default));
  }
  for (const box of document.getElementsByName("criteria")) {
    box.checked = chosenCriteria().includes(box.value);
    box.parentElement.hidden = !box.checked && !hasSize() && form.criteria.find(({ name }) => name === box.value).needs_size;
  }
}

function kindOfData() {
  const offered = Object.keys(KINDS).filter((kind) => field("model").choices.some(([choice]) => choice === kind));
  const choice = (value) => {
    const radio = element("input", { type: "radio", name: "model", value, onchange: () => set({ model: value }) });
    return element("label.option", {}, radio, element("span", {}, element("b"), element("small")));
  };
  return element("fieldset.question", {}, element("legend", { id: "model-question" }), element("div.options", {}, offered.map(choice)));
}

function generationLength() {
  return element(
    "div.question",
    {},
    element("label", { htmlFor: "set-generation_length" }, "How long is a generation?"),
    element("div.with-unit", {}, textInput("generation_length"), "years"),
    helpFor("generation_length", "The average age of parents. If unsure, give a range and a best value, as in 8-12,10."),
    element("details", {}, element("summary", {}, "Work it out from life history"), fromTraits()),
  );
}

function fromTraits() {
  const outcome = element("div.buttons", { id: "worked-out", role: "status" });
  const inputs = Object.keys(form.traits).map((trait) => element("input", { id: trait, inputMode: "decimal", autocomplete: "off", oninput }));
  let latest = 0;
  async function oninput() {
    const turn = ++latest;
    const traits = Object.fromEntries(inputs.filter(({ value }) => value.trim()).map(({ id, value }) => [id, value]));
    const isEnough = "age_at_maturity" in traits && Object.keys(traits).length > 1;
    const found = isEnough ? await lifeHistory(traits).catch((error) => error) : {};
    const years = found.generation_length && String(+found.generation_length.toFixed(1));
    if (turn === latest) refill(outcome, years ? button(`Use ${years} years`, () => set({ generation_length: years })) : found.message);
  }
  const help = "Give the first age, and one of the other two. A generation is halfway between the ages (often too long: in mammals it is about 0.29 of the way), or the first age plus 1 ÷ mortality (0.1 for 10%).";
  return [element("div.traits", {}, inputs.map((each) => element("label", {}, form.traits[each.id], each))), element("small", {}, help), outcome];
}

function criteria() {
  const onchange = ({ target }) => {
    const names = [...document.getElementsByName("criteria")].filter((box) => box.checked).map((box) => box.value);
    // One criterion at least must count.
    if (names.length) set({ criteria: asOption(names, hasSize()) });
    else target.checked = true;
  };
  const tick = ({ name, words }) =>
    element("label.tick", {}, element("input", { type: "checkbox", name: "criteria", value: name, onchange }), element("span", {}, element("b", {}, name), ` ${capital(words)}`));
  return element("fieldset.question", {}, element("legend", {}, "Which criteria should count?"), element("div.ticks", {}, form.criteria.map(tick)));
}

function sizeAndYear() {
  // The criteria for small populations come and go with the size.
  const oninput = ({ target }) => {
    const size = target.value.trim();
    const counts = (each) => (each.needs_size && Boolean(size) !== hasSize() ? size && comesWithSize(each) : chosenCriteria().includes(each.name));
    set({ mature_individuals: size, criteria: asOption(criteriaThat(counts), size) }, { isTyping: true });
  };
  const question = (name, words, help, properties) =>
    element("div.question", {}, element("label", { htmlFor: `set-${name}` }, words), textInput(name, properties), helpFor(name, help));
  return element(
    "div.pair",
    {},
    question("mature_individuals", "How many mature individuals?", "If known, as in 2400 or 2000-3000. It adds criteria C and D.", { oninput }),
    question("assessment_year", "In which year do you assess?", "If empty, the last year with data.", { inputMode: "numeric" }),
  );
}
