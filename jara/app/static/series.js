// The table's series: choosing a species, ticking series, and a glance at them beside the questions.
import { matching } from "./columns.js";
import { $, button, element, refill } from "./dom.js";
import { extent, spark } from "./sparks.js";
import { set, state } from "./state.js";
import { plural, short, whole } from "./words.js";

const MOST_SHOWN = 24;
const MOST_AT_A_GLANCE = 6;

const speciesOf = (series) => [...new Set(series.map((each) => each.species))].filter(Boolean);
export const inUse = (view) => view.series.filter((each) => each.used);

// The reader may have a question that offers each of the species.
export function speciesQuestion({ series, questions }) {
  const offers = ({ readings }, name) => readings.slice(1).some(({ keywords }) => keywords.where?.at(-1).endsWith(`=${name}`));
  const species = speciesOf(series);
  return species.length > 1 && questions.find((question) => species.every((name) => offers(question, name)));
}

export function showSeries(view) {
  const [used, species] = [inUse(view), speciesOf(view.series)];
  const [only, another] = speciesOf(used);
  const chosen = species.length > 1 && !another && only;
  const offered = chosen ? view.series.filter((each) => each.species === chosen) : view.series;
  showSpecies(speciesQuestion(view) ? [] : species, chosen);
  // Where each series is a column, it is already plotted there, and can be left out there.
  const headings = new Set(view.columns.map((column) => column.heading));
  const areColumns = offered.length <= MOST_SHOWN && offered.every(({ name }) => headings.has(name)) && !state.options.series;
  $("series-card").hidden = offered.length < 2 || areColumns;
  $("find-series").hidden = offered.length <= MOST_SHOWN;
  $("find-series").oninput = () => showTicks(offered, view.series);
  if ($("find-series").hidden) $("find-series").value = "";
  showTicks(offered, view.series);
  const errors = state.files.se && `standard errors from ${state.files.se.name}`;
  const facts = [plural(view.rows, "row"), view.years && plural(used.length, "series", "series"), view.years?.join(" to "), errors];
  refill($("table-facts"), element("b", {}, state.files.data.name), view.rows > 0 && ` · ${facts.filter(Boolean).join(" · ")}`);
  const more = used.length > MOST_AT_A_GLANCE && element("p.muted", {}, `and ${whole(used.length - MOST_AT_A_GLANCE)} more`);
  const shown = used.slice(0, MOST_AT_A_GLANCE);
  refill($("glance"), element("p.muted", {}, state.files.data.name), shown.map((each) => element("div.series", {}, element("b", {}, each.name), plot(each, shown))), more);
}

function showSpecies(species, chosen) {
  $("which-species").hidden = species.length < 2;
  $("which-species").classList.toggle("asking", !chosen);
  const options = species.toSorted().map((name) => element("option", { value: name, selected: name === chosen }, name));
  const onchange = ({ target }) => set({ series: target.value ? [target.value] : [] });
  refill(
    $("which-species"),
    element("h2", {}, element("label", { htmlFor: "species-name" }, "Which species do you assess?")),
    element("p.muted", {}, `The table has ${whole(species.length)}. To assess them all at once, use jara batch on the command line.`),
    element("select", { id: "species-name", "data-key": "species", onchange }, element("option", { value: "" }, "Choose one"), options),
  );
}

function plot({ x, y }, among) {
  if (!y?.length) return y && element("small", {}, "No values");
  const years = extent(among.flatMap((each) => each.x ?? []));
  return [spark([{ x, y }], years), element("small", {}, `${short(y[0])} in ${x[0]}, ${short(y.at(-1))} in ${x.at(-1)}`)];
}

function showTicks(offered, all) {
  const found = matching(offered, (each) => each.name, $("find-series"));
  const shown = found.slice(0, MOST_SHOWN);
  const use = (chosen) => set({ series: chosen.length < all.length ? chosen.map((each) => each.name) : [] });
  const tick = (series) => {
    const onchange = ({ target }) => {
      // To the command, no names at all would mean every series.
      if (!target.checked && !all.some((each) => each.used && each !== series)) return void (target.checked = true);
      series.used = target.checked;
      use(all.filter((each) => each.used));
    };
    const box = element("input", { type: "checkbox", checked: series.used, value: series.name, "data-key": series.name, onchange });
    return element("label.series", {}, element("span.tick", {}, box, element("b", {}, series.name)), plot(series, shown));
  };
  refill($("series"), shown.map(tick));
  const isSearch = found.length < offered.length;
  refill(
    $("more-series"),
    shown.length < offered.length && `Showing ${whole(shown.length)} of ${plural(offered.length, "series", "series")}. `,
    shown.length < found.length && "Search to see others. To assess each by itself, use jara batch on the command line. ",
    isSearch && found.length > 0 && button(`Use only the ${whole(found.length)} found`, () => use(found)),
  );
}
