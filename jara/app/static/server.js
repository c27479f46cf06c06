const GONE = "jara is not running any more. Start it again with: jara app";

async function post(address, body, signal) {
  const response = await fetch(address, { method: "POST", body, signal }).catch((error) => {
    throw signal?.aborted ? error : new Error(GONE);
  });
  if (response.ok) return response;
  const refusal = await response.json().catch(() => null);
  throw new Error(refusal?.error.message ?? `jara could not answer (${response.status}).`);
}

export const loadForm = async () => (await fetch("form")).json();
export const loadExample = async (name) => (await post(`examples/${name}`)).json();
export const upload = async (file) => (await post(`tables?name=${encodeURIComponent(file.name)}`, file)).json();

export async function* events(request, signal) {
  const response = await post("run", JSON.stringify(request), signal);
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = "", piece; !(piece = await reader.read()).done; ) {
    const lines = (rest + piece.value).split("\n");
    rest = lines.pop();
    yield* lines.map((line) => JSON.parse(line));
  }
}
