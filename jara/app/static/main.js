import { $, element } from "./dom.js";
import { showError, showFigure, showProgress, showPrompt, showResult } from "./outcome.js";
import * as reading from "./reading.js";
import * as server from "./server.js";
import * as settings from "./settings.js";

const TYPING_PAUSE = 250;
// Cancelling restarts the worker, so a run that is about to end is left to do so.
const PATIENCE = 1500;

const files = { data: null, se: null };
let running = Promise.resolve();
let control = null;
let latest = 0;
let typing;

function changed({ isTyping } = {}) {
  clearTimeout(typing);
  latest += 1;
  $("result").classList.add("stale");
  typing = setTimeout(run, isTyping ? TYPING_PAUSE : 0);
}

async function run(download) {
  const [turn, earlier] = [++latest, control];
  const impatience = setTimeout(() => earlier?.abort(), PATIENCE);
  await running;
  clearTimeout(impatience);
  if (turn === latest && files.data) running = follow(turn, download);
}

async function follow(turn, download) {
  const isReady = settings.command() === "fit" || "generation_length" in settings.options;
  const step = download ? "save" : isReady ? "fit" : "read";
  const request = { step, command: settings.command(), data: files.data.key, se: files.se?.key, options: settings.given() };
  const handlers = {
    progress: showProgress,
    table: (table) => (reading.showTable(table), isReady || showPrompt("Now enter the species' generation length.")),
    result: showResult,
    figure: showFigure,
    download: (key) => element("a", { href: `downloads/${key}/${download}`, download }).click(),
    error: refuse,
  };
  control = new AbortController();
  showProgress({ label: "Reading" });
  $("busy").hidden = false;
  try {
    for await (const event of server.events(request, control.signal)) {
      if (turn === latest) for (const [kind, content] of Object.entries(event)) handlers[kind]?.(content);
    }
  } catch (error) {
    if (turn === latest && !control.signal.aborted) refuse(error);
    else if (turn === latest && !download) showCancelled();
  } finally {
    $("busy").hidden = true;
    control = null;
  }
}

function showCancelled() {
  showPrompt("Cancelled.");
  $("again").hidden = false;
  $("again").focus();
}

function refuse(error) {
  showError(error, (keywords) => (settings.answer(keywords), changed()));
  if (error.headings?.length && $("reading").hidden) {
    reading.showTable({ columns: error.headings.map((heading) => ({ heading, role: "not known" })) });
  }
}

function use(chosen) {
  if (chosen.data) $("reading").hidden = true;
  Object.assign(files, chosen);
  $("chosen").hidden = !files.data;
  $("se-chosen").hidden = !files.se;
  $("data-name").textContent = files.data?.name;
  $("se-name").textContent = files.se?.name;
  changed();
}

async function take(file, role) {
  try {
    const uploaded = await server.upload(file);
    // The same file again is most likely a corrected one.
    const isOther = role === "data" && uploaded.name !== files.data?.name;
    if (isOther && files.data) settings.forgetFile();
    use({ [role]: uploaded, ...(isOther && files.data && { se: null }) });
  } catch (error) {
    refuse(error);
  }
}

async function takeExample(name) {
  const { data, se = null, options } = await server.loadExample(name);
  settings.reset(options);
  use({ data, se });
}

async function copyCommand() {
  getSelection().selectAllChildren($("command"));
  const copying = navigator.clipboard.writeText($("command").textContent);
  $("copied").textContent = await copying.then(() => "Copied. Run it in the table's folder.", () => "Press Ctrl-C.");
}

const form = await server.loadForm();
settings.start(form.fields, changed);
reading.start(form.roles, changed);
for (const [name, title] of Object.entries(form.examples)) {
  $("examples").append(element("button", { type: "button", onclick: () => takeExample(name).catch(refuse) }, title));
}
for (const [id, role] of [["file", "data"], ["se-file", "se"]]) {
  $(id).addEventListener("change", async () => {
    if ($(id).files.length) await take($(id).files[0], role);
    // So that choosing the same file again counts as a change.
    $(id).value = "";
  });
}
for (const kind of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(kind, (event) => {
    event.preventDefault();
    document.body.classList.toggle("dragging", kind === "dragover");
    if (kind === "drop" && event.dataTransfer.files.length) take(event.dataTransfer.files[0], "data");
  });
}
for (const button of document.querySelectorAll("[data-download]")) {
  button.addEventListener("click", () => $("result").classList.contains("stale") || run(button.dataset.download));
}
$("se-remove").addEventListener("click", () => use({ se: null }));
$("cancel").addEventListener("click", () => control?.abort());
$("again").addEventListener("click", () => changed());
$("copy").addEventListener("click", copyCommand);
