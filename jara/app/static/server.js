// Talking to jara. Whatever goes wrong is thrown as an object with a `message`, and perhaps `parts` and `choices`.
const GONE = { message: "jara is not running any more. Start it again with: jara app" };
// Cancelling restarts the worker, so a run that is about to end is left to do so.
const PATIENCE = 1500;

async function post(address, body, signal) {
  const response = await fetch(address, { method: "POST", body, signal }).catch(() => Promise.reject(GONE));
  if (response.ok) return response;
  throw (await response.json().catch(() => null))?.error ?? { message: `jara could not answer (${response.status}).` };
}

const postFile = async (address, file) => (await post(`${address}?name=${encodeURIComponent(file.name)}`, file)).json();

export const loadForm = async () => (await fetch("form")).json();
export const loadExample = async (name) => (await post(`examples/${name}`)).json();
export const upload = (file) => postFile("tables", file);
export const openSettings = (file) => postFile("settings/open", file);
export const settingsFile = async (settings) => (await post("settings/save", JSON.stringify(settings))).blob();
export const lifeHistory = async (traits) => (await post("life-history", JSON.stringify(traits))).json();

async function* events(request, signal) {
  const response = await post("run", JSON.stringify(request), signal);
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = "", piece; !(piece = await reader.read().catch(() => Promise.reject(GONE))).done; ) {
    const lines = (rest + piece.value).split("\n");
    rest = lines.pop();
    yield* lines.map((line) => JSON.parse(line));
  }
}

// Requests of one kind. One runs at a time, and only the latest is heard.
export class Lane {
  #latest = 0;
  #running = Promise.resolve();
  #control = null;

  // `handlers` has a function for each kind of event, and may have `cancelled` and `ended`.
  async run(request, handlers) {
    const turn = ++this.#latest;
    const impatience = setTimeout(() => turn === this.#latest && this.cancel(), PATIENCE);
    await this.#running;
    clearTimeout(impatience);
    const hear = (kind, content) => turn === this.#latest && handlers[kind]?.(content);
    if (turn === this.#latest) this.#running = this.#follow(request, hear);
  }

  ignore() {
    this.#latest += 1;
  }

  cancel() {
    this.#control?.abort();
  }

  async #follow(request, hear) {
    const { signal } = (this.#control = new AbortController());
    try {
      for await (const event of events(request, signal)) {
        for (const [kind, content] of Object.entries(event)) hear(kind, content);
      }
    } catch (error) {
      // A fault of the page's own belongs in the console too.
      if (error instanceof Error) console.error(error);
      hear(signal.aborted ? "cancelled" : "error", error);
    }
    this.#control = null;
    hear("ended");
  }
}
