// What stands below the verdict: its sites, what would change it, its history, its criteria and its paragraph.
import { $, button, element, refill, table } from "./dom.js";
import { history } from "./figures.js";
import { Lane } from "./server.js";
import { form, request } from "./state.js";
import { amount, chip, interval, listed, percent, plural, points, whole } from "./words.js";

const MOST_PARTS = 6;
// After a fit that took more seconds than this, the variants wait to be asked for.
const QUICK_FIT = 10;
const lane = new Lane();

const size = (value) => (value < 100 ? whole : amount)(value);
const intro = (words) => element("p.muted", {}, words);
const folded = (words, ...content) => element("details", {}, element("summary", { "data-key": words }, words), content);

function fill(id, isShown, content) {
  $(id).hidden = !isShown;
  refill($(id), isShown && content());
}

export function showDetails({ view, settings }) {
  const { summary } = view;
  const { sites, subpopulations, history: years, five_year_rule: rule, text: paragraph } = summary;
  fill("sites-card", sites?.length > 1, () => sitesTable(sites, summary.period));
  fill("subpopulations-card", subpopulations?.length > 2, () => subpopulationsTable(subpopulations));
  fill("history-card", Boolean(years), () => [
    element("h2", {}, "The category through the years"),
    years.length > 1
      ? [intro("The past reduction (A2) that an assessment in each year would find, with all the data that there are now."), history(years)]
      : intro("These data and settings give no category for earlier years."),
    rule && element("p", {}, rule.text),
  ]);
  fill("criteria-card", Boolean(summary.criteria), () => criteriaTable(summary));
  $("paragraph-card").hidden = $("variants-card").hidden = !paragraph;
  $("paragraph").textContent = paragraph;
  $("command").textContent = summary.command;
  refill($("notes"), element("li", {}, summary.scope), view.convergence && element("li", {}, view.convergence), listed(view.notes));
  if (!paragraph) return;
  if ((summary.seconds.sampling ?? 0) < QUICK_FIT) vary(settings);
  else refill($("variants"), button("Try the variants", () => vary(settings)));
}

function sitesTable(sites, [start, end]) {
  const most = Math.max(...sites.map((each) => Math.abs(each.points))) || 1;
  const bar = (value) => element("span.pull", {}, element(value < 0 ? "i.down" : "i.up", { style: { width: `${(50 * Math.abs(value)) / most}%` } }));
  const row = (each) => [each.site, size(each.start), size(each.end), percent(each.change, 0), element("span.with-bar", {}, bar(each.points), points(each.points))];
  const headings = ["Site", `In ${start}`, `In ${end}`, "Its own change", "Points of the total change"];
  const rest = sites.slice(MOST_PARTS);
  return [
    element("h2", {}, "Which sites drive the change?"),
    intro("The estimated size of each site, and how much of the whole population's change comes from it."),
    table("Sites", headings, sites.slice(0, MOST_PARTS).map(row)),
    rest.length > 0 && folded(plural(rest.length, "more site"), table("More sites", headings, rest.map(row))),
  ];
}

function subpopulationsTable(parts) {
  const change = (reduction) => (reduction == null ? null : -reduction);
  const spread = (each) => interval({ lower: change(each.reduction_upper), upper: change(each.reduction_lower) });
  const row = (each) => [[each.name, element("small", {}, each.counts)], size(each.start), size(each.end), percent(change(each.reduction)), spread(each)];
  const headings = ["Subpopulation", `In ${parts[0].start_year}`, `In ${parts[0].end_year}`, "Change", "Range"];
  return [
    element("h2", {}, "Which subpopulations drive the change?"),
    intro("The overall change is the mean of the others, weighted by their size at the start."),
    table("Subpopulations", headings, parts.map(row)),
  ];
}

function criteriaTable({ criteria, reasons, not_assessed: others }) {
  const row = ([name, { period, change, status, counts }]) => [
    [element("b", {}, name), ` ${form.criteria.find((each) => each.name === name).words}`],
    period?.join(" to "),
    percent(change?.median),
    chip(status),
    counts ? element("b", {}, "Yes") : "No",
  ];
  const rows = table("Criteria", ["Criterion", "Years", "Change", "Category", "Counted"], Object.entries(criteria).map(row));
  return [element("h2", {}, "What each criterion gives"), reasons.map((words) => element("p", {}, words)), rows, intro(`Not assessed: ${others.join(", ")}.`)];
}

// The variants take many fits, which would slow the next verdict.
export function dropVariants() {
  lane.ignore();
  lane.cancel();
}

function vary(settings) {
  refill($("variants"), element("p.muted.waiting", {}, "Fitting again, with one thing changed at a time…"));
  lane.run(request("vary", settings), {
    variants: showVariants,
    error: (error) => refill($("variants"), element("p", {}, error.message)),
  });
}

function showVariants({ rows: [assessed, ...variants], paragraph }) {
  const done = variants.filter((each) => each.status);
  const [moved, same] = [false, true].map((isSame) => done.filter((each) => (each.status === assessed.status) === isSame));
  const row = (each) => [[each.variant, each.converged === false && " (not converged)"], percent(each.median), interval(each), chip(each.status)];
  const rows = (label, some) => table(label, ["Variant", "Change", "Interval", "Category"], some.map(row));
  const tried = plural(done.length, "variant");
  refill(
    $("variants"),
    intro(moved.length ? `With one thing changed at a time, ${moved.length} of ${tried} ${moved.length > 1 ? "give" : "gives"} another category.` : `Nothing that was tried: it is ${assessed.status} in ${tried}, each with one thing changed.`),
    moved.length > 0 && rows("Variants with another category", moved),
    same.length > 0 && folded(`${plural(same.length, "variant")} with the same category`, rows("Variants with the same category", same)),
  );
  $("paragraph").textContent = paragraph;
}
