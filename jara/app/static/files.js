// Files coming in and going out: tables, examples and saved settings.
import { $, button, download, element } from "./dom.js";
import * as server from "./server.js";
import { spark } from "./sparks.js";
import { field, form, settings, state, update } from "./state.js";
import { notify, showError } from "./words.js";

const AFRESH = { command: "assess", options: {} };

async function takeTable(file) {
  const [data, before] = [await server.upload(file), settings()];
  // The same name again is most likely a corrected file. Another table is most likely of another species.
  const isOther = before.files.data && before.files.data.name !== data.name;
  update(isOther ? { ...AFRESH, files: { data } } : { files: { ...state.files, data } }, { isNewTable: true });
  // Those of reading name the columns and rows of the earlier file.
  const options = Object.fromEntries(Object.entries(before.options).filter(([name]) => !field(name, before.command).reading));
  const restore = () => (update({ command: before.command, options: { ...state.options, ...options } }), notify());
  if (isOther && Object.keys(options).length) notify("This is another table, so the settings start afresh.", button("Use the earlier settings", restore));
}

async function takeExample(name) {
  const { options, ...files } = await server.loadExample(name);
  update({ ...AFRESH, options, files }, { isNewTable: true });
}

async function takeSettings(file) {
  const { command, options, tables, left } = await server.openSettings(file);
  const isWanted = ([role, { name }]) => role === "data" || tables[role]?.split(/[\\/]/).at(-1) === name;
  const files = Object.fromEntries(Object.entries(state.files).filter(isWanted));
  update({ command, options, files });
  const lacking = Object.keys(tables).filter((role) => !files[role]);
  const sentences = [
    `The settings of ${file.name} are in use.`,
    !files.data && "Now choose the table.",
    ...lacking.map((role) => `They also need ${tables[role]}: choose it under “${field(role).label}”.`),
    left.length > 0 && `Only the command line can use these, so they were left out: ${left.join(", ")}.`,
  ];
  notify(sentences.filter(Boolean).join(" "));
}

async function saveSettings() {
  const { command, options, files } = settings();
  const names = Object.fromEntries(Object.entries(files).map(([role, { name }]) => [role, name]));
  const address = URL.createObjectURL(await server.settingsFile({ command, options, ...names }));
  download(address, `${names.data.replace(/\.\w+$/, "")}-settings.toml`);
}

function exampleCard([name, { title, shows, years, series }]) {
  const onclick = () => takeExample(name).catch(showError);
  const plot = spark(series.map((y) => ({ x: years, y })));
  return element("button.example", { type: "button", onclick }, plot, element("b", {}, title), element("span.muted", {}, shows));
}

export function offerFiles() {
  $("examples").append(...Object.entries(form.examples).map(exampleCard));
  for (const [id, take] of [["file", takeTable], ["settings-file", takeSettings]]) {
    $(id).onchange = async () => {
      if ($(id).files.length) await take($(id).files[0]).catch(showError);
      // So that choosing the same file again counts as a change.
      $(id).value = "";
    };
  }
  for (const each of document.querySelectorAll("[data-choose]")) each.onclick = () => $("file").click();
  $("open-settings").onclick = () => $("settings-file").click();
  $("save-settings").onclick = () => saveSettings().catch(showError);
  for (const kind of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(kind, (event) => {
      event.preventDefault();
      document.body.classList.toggle("dragging", kind === "dragover");
      const [file] = kind === "drop" ? event.dataTransfer.files : [];
      if (file) (file.name.endsWith(".toml") ? takeSettings : takeTable)(file).catch(showError);
    });
  }
}
