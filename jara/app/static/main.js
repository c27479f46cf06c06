// Which screen is shown, and what is asked of jara whenever that or a setting changes.
import { showAnswers, showColumns } from "./columns.js";
import { buildControls, focusOn, showControls } from "./controls.js";
import { dropVariants, showDetails } from "./details.js";
import { $, button, download } from "./dom.js";
import { showDoubts } from "./doubts.js";
import { offerFiles } from "./files.js";
import { inUse, showSeries, speciesQuestion } from "./series.js";
import { Lane } from "./server.js";
import { ASKED, buildQuestions, noteCounted, showQuestions, unanswered, useWorkedOut } from "./species.js";
import { field, request, settings, state } from "./state.js";
import { current, showVerdict } from "./verdict.js";
import { clearError, notify, showError } from "./words.js";

const SCREENS = ["start", "table", "species", "verdict"];
const NO_TABLE = { rows: 0, columns: [], series: [], questions: [], notes: [], left_out: [], idle: [] };
const TYPING_PAUSE = 200;

const [fitting, saving] = [new Lane(), new Lane()];
const busy = new Map();
let [table, screen, builtFor, typing] = [NO_TABLE];

function showScreen() {
  const wanted = location.hash.slice(1);
  screen = state.files.data && SCREENS.includes(wanted) ? wanted : "start";
  for (const name of SCREENS) $(`${name}-screen`).hidden = name !== screen;
  for (const slot of $(`${screen}-screen`).querySelectorAll("[data-slot]")) slot.append($(slot.dataset.slot));
  for (const link of $("steps").children) link.ariaCurrent = link.hash === `#${screen}` ? "step" : null;
  $("steps").hidden = $("save-settings").hidden = !state.files.data;
  $(`${screen}-screen`).querySelector("h1").focus();
  scrollTo(0, 0);
  clearError();
  refresh();
}

function go(name) {
  if (location.hash !== `#${name}`) history.pushState(null, "", `#${name}`);
  notify();
  showScreen();
}

function showSettings() {
  if (builtFor !== state.command) {
    builtFor = state.command;
    buildQuestions();
    buildControls(ASKED);
  }
  showQuestions(inUse(table).length);
  showControls(table.idle);
  showAnswers();
}

function showTable(view) {
  table = view;
  // A table that was refused has no years.
  $("to-species").disabled = view !== NO_TABLE && !view.years;
  showColumns(view);
  showSeries(view);
  // The choice of species changes all the rest, so it comes first.
  const first = speciesQuestion(view);
  showDoubts(view.questions.toSorted((one, other) => (other === first) - (one === first)));
  showSettings();
}

function showResult(result) {
  showVerdict(result);
  showDetails(result);
  noteCounted(result.view.summary);
  showSettings();
}

// Without `progress`, the lane is at rest.
function showBusy(lane, progress) {
  if (progress) busy.set(lane, progress);
  else busy.delete(lane);
  const { label, done, total } = busy.get(fitting) ?? busy.get(saving) ?? {};
  [$("busy").hidden, $("busy-label").textContent] = [!busy.size, label];
  if (total) Object.assign($("progress"), { max: total, value: done });
  else $("progress").removeAttribute("value");
}

function refresh({ isTyping } = {}) {
  clearTimeout(typing);
  fitting.ignore();
  dropVariants();
  document.body.classList.toggle("stale", screen !== "start");
  if (screen !== "start") return void (typing = setTimeout(run, isTyping ? TYPING_PAUSE : 0));
  fitting.cancel();
  showBusy(fitting);
}

function run() {
  const lacking = () => screen === "verdict" && unanswered(inUse(table).length);
  // What must be answered depends on the table, so that is read first.
  const [asked, isFitting] = [settings(), screen === "verdict" && table !== NO_TABLE && !lacking()];
  let hasFailed = false;
  const fail = (error, ...buttons) => {
    hasFailed = true;
    showError(error, ...buttons);
    showVerdict(null);
  };
  showBusy(fitting, { label: "Reading the table" });
  fitting.run(request(isFitting ? "fit" : "read", asked), {
    progress: (progress) => showBusy(fitting, progress),
    table: showTable,
    result: (view) => showResult({ view, settings: asked }),
    error: (error) => fail(error, table === NO_TABLE && button("Choose the table", () => $("file").click())),
    cancelled: () => (fail({ message: "Cancelled." }, button("Run again", () => refresh())), $("error").querySelector("button").focus()),
    ended: () => {
      if (!hasFailed && lacking()) fail(lacking());
      if (!hasFailed && screen === "verdict" && !isFitting) return run();
      if (!hasFailed) clearError();
      showBusy(fitting);
      document.body.classList.remove("stale");
    },
  });
}

// The file is made from the settings of the result in view, whatever has been typed since.
function save(name) {
  showBusy(saving, { label: "Preparing the download" });
  saving.run(request("save", current.settings), {
    download: (key) => download(`downloads/${key}/${name}`, name),
    error: showError,
    ended: () => showBusy(saving),
  });
}

async function copy(control) {
  const [source, words] = [$(control.dataset.copy), (control.dataset.words ??= control.textContent)];
  try {
    await navigator.clipboard.writeText(source.textContent);
    control.textContent = "Copied";
  } catch {
    focusOn(source);
    getSelection().selectAllChildren(source);
    control.textContent = "Now press Ctrl-C";
  }
  setTimeout(() => (control.textContent = words), 3000);
}

function reveal(name) {
  const home = field(name).reading ? "table" : screen === "table" ? "species" : screen;
  if (home !== screen) go(home);
  focusOn(document.getElementsByName(name)[0] ?? $(`set-${name}`));
}

function toVerdict() {
  useWorkedOut();
  const lacking = unanswered(inUse(table).length);
  if (!lacking) return go("verdict");
  showError(lacking);
  reveal(lacking.parts[1].control);
}

document.addEventListener("settings", ({ detail }) => {
  showSettings();
  if (!detail.isNewTable) return refresh(detail);
  noteCounted();
  // A life history is in no setting, and must not pass to another species.
  buildQuestions();
  showTable(NO_TABLE);
  showVerdict(null);
  go("table");
});
document.addEventListener("reveal", ({ detail }) => reveal(detail));
addEventListener("hashchange", () => (notify(), showScreen()));
$("to-species").onclick = () => go("species");
$("to-verdict").onclick = toVerdict;
$("plain").addEventListener("keydown", ({ key, target }) => key === "Enter" && screen === "species" && target.name && toVerdict());
$("cancel").onclick = () => (busy.has(fitting) ? fitting : saving).cancel();
for (const each of document.querySelectorAll("[data-download]")) each.onclick = () => save(each.dataset.download);
for (const each of document.querySelectorAll("[data-copy]")) each.onclick = () => copy(each);
offerFiles();
showSettings();
showVerdict(null);
showScreen();
