// The verdict: its category, how sure that is, and its figure. Beside it, any that was pinned.
import { $, button, element, refill } from "./dom.js";
import { reach, trajectory } from "./figures.js";
import { extent } from "./sparks.js";
import { fields, form, keep, state, update } from "./state.js";
import { interval, listed, percent, plural, valueInWords } from "./words.js";

// The result in view, as { view, settings }.
export let current = null;

const codeOf = (summary) => summary.code ?? `${summary.status} under ${summary.criterion}`;
const titleOf = ({ undecided, status }) => (undecided ? "Undecided" : (form.categories[status] ?? status));

// A file's name does not say which of its species was chosen.
function subject({ view: { summary }, settings: { options } }) {
  // A species is chosen by its name, or by keeping its rows as in species=Tern.
  const kept = (options.where ?? []).flatMap((rule) => rule.match(/^[^<>!=]+=(.+)$/)?.[1] ?? []);
  const chosen = options.series?.length ? options.series : kept;
  return !options.name && chosen.length === 1 ? `${chosen[0]} in ${summary.name}` : summary.name;
}

export function showVerdict(result) {
  current = result;
  const { pinned } = state;
  const isPinned = Boolean(result && pinned) && JSON.stringify(pinned.settings) === JSON.stringify(result.settings);
  const shown = [!isPinned && pinned, result].filter(Boolean);
  // On the same axes, two figures can be compared by eye.
  const reaches = shown.map(({ view }) => reach(view.figure));
  const isAlike = new Set(shown.map(({ view, settings }) => view.figure.units + settings.files.data.name)).size === 1;
  const common = { years: extent(reaches.flatMap((each) => each.years)), top: Math.max(...reaches.map((each) => each.top)) };
  const cards = shown.map((each, position) => card(each, isAlike ? common : reaches[position], heading(each, shown, isPinned)));
  refill($("verdicts"), cards);
  $("verdicts").classList.toggle("comparing", shown.length > 1);
  $("verdict-screen").classList.toggle("no-result", !result);
  $("verdict-title").textContent = result ? `The verdict for ${subject(result)}` : "The verdict";
  $("pin").textContent = isPinned ? "Unpin" : pinned ? "Pin this one instead" : "Pin to compare";
  $("pin").onclick = () => pin(isPinned ? null : result);
  const { summary } = result?.view ?? {};
  $("spoken").textContent = summary ? `${titleOf(summary)}, with a change of ${percent(summary.change.median)}.` : "";
}

function pin(result) {
  state.pinned = result;
  keep();
  showVerdict(current);
}

function heading(result, shown, isPinned) {
  if (isPinned) return element("p.tag", {}, element("b", {}, "Pinned. "), "Change a setting to see both side by side.");
  const other = shown.find((each) => each !== result);
  const isThePin = result === state.pinned;
  if (!other && !isThePin) return null;
  const actions = [button("Go back to this", () => update(structuredClone(result.settings)), "button.quiet"), button("Unpin", () => pin(null), "button.quiet")];
  return element(
    "div.tag",
    {},
    element("div.title-row", {}, element("b", {}, isThePin ? "Pinned" : "Now"), isThePin && element("div", {}, actions)),
    other && element("p.differences", {}, differences(result.settings, other.settings).join(" · ")),
  );
}

// How these settings differ from the others, in words.
function differences(own, other) {
  const valueOf = ({ options, files }, name) => options[name] ?? files[name]?.name;
  const known = new Map([...fields(other.command), ...fields(own.command)].map((each) => [each.name, each]));
  const changed = [...known.values()].filter(({ name }) => JSON.stringify(valueOf(own, name)) !== JSON.stringify(valueOf(other, name)));
  const inWords = (each) => `${each.label}: ${valueInWords(each, valueOf(own, each.name) ?? each.default ?? "") || "default"}`;
  return [
    own.files.data.key !== other.files.data.key && `Table: ${own.files.data.name}`,
    own.command !== other.command && (own.command === "fit" ? "R-JARA's rules" : "The Red List's rules"),
    ...changed.map(inWords),
  ].filter(Boolean);
}

function card(result, limits, tag) {
  const { summary, figure, questions, warnings, undecided, pointer: toD } = result.view;
  const { status, change, period, range } = summary;
  const facts = [questions.length > 0 && "Provisional", !undecided && codeOf(summary), range && range !== status && `plausible range ${range}`];
  const cautions = warnings.length > 0 && element("ul.warnings", { tabIndex: -1, "aria-label": "Warnings" }, listed(warnings));
  const pointer = cautions && button(plural(warnings.length, "warning"), () => cautions.focus(), "button.cautions");
  const category = element(
    "div.category",
    {},
    element(`span.badge.${undecided ? "undecided" : status}`, { "aria-hidden": true }, undecided ? "?" : status),
    element("div", {}, element("h2", {}, titleOf(summary)), element("p.code", {}, facts.filter(Boolean).join(" · "), " ", pointer)),
  );
  // Arithmetic on ranges goes from one extreme to the other.
  const level = `${summary.credibility < 1 ? `${+(100 * summary.credibility).toFixed(4)}% interval` : "Range"} ${interval(change)}`;
  const size = element("div.change", {}, element("p", {}, element("b", {}, percent(change.median) || "Up from zero"), ` from ${period[0]} to ${period[1]}`), interval(change) && element("p.muted", {}, level));
  return element(
    result === current ? "article.card.verdict.now" : "article.card.verdict.pinned",
    {},
    tag,
    element("div.headline", {}, category, size),
    element("div", {}, [undecided, toD].filter(Boolean).map((words) => element("p.reason", {}, words)), reasonBesidesChange(summary), chances(result.view)),
    trajectory(figure, summary, limits),
    cautions,
  );
}

// Where the change that is shown does not give the category, this says what does.
function reasonBesidesChange({ reasons, decided_by: deciding, criterion, criteria, status }) {
  if (!reasons) return null;
  const isPlain = deciding.includes(criterion);
  const isMoved = criteria[deciding[0]].status !== status;
  return [!isPlain && reasons[0], isMoved && reasons.at(-1)].filter(Boolean).map((words) => element("p.reason", {}, words));
}

function chances({ chances: found, summary }) {
  if (!found) return element("p.reason", {}, summary.certainty);
  const { criterion, status, shares } = found;
  const chance = ([code, share]) =>
    element(
      code === status && !summary.undecided ? `li.${code}.chosen` : `li.${code}`,
      {},
      element("span", { title: form.categories[code] }, `${code} `, element("b", {}, `${share}%`)),
      element("span.meter", {}, element("i", { style: { width: `${share}%` } })),
    );
  const label = `Probability under ${criterion}`;
  const bars = element("div.chances", {}, element("span.muted", {}, label), element("ul", { "aria-label": label }, Object.entries(shares).map(chance)));
  const isLikeliest = Object.values(shares).every((share) => share <= shares[status]);
  if (isLikeliest || summary.undecided || !summary.risk_tolerance) return bars;
  const rule = `Why not the likeliest? Added up from CR downwards, the probabilities first reach ${+(100 * summary.risk_tolerance).toFixed(4)}% at ${status}.`;
  return [bars, element("p.muted.rule", {}, rule)];
}
