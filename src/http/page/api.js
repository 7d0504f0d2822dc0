// The public API. It asks for a key when the server wants one, and keeps it for this tab alone.

import { byId } from "./dom.js";

const KEY = "sboxeq-key";

/** @type {Promise<boolean> | null} */
let asking = null;

/** @type {() => boolean} */
export const hasKey = () => sessionStorage.getItem(KEY) !== null;

/**
 * Requests that are refused together share one question.
 * @type {() => Promise<boolean>}
 */
function askForKey() {
  const [dialog, input] = [byId("key-dialog", HTMLDialogElement), byId("key", HTMLInputElement)];
  asking ??= new Promise((resolve) => {
    byId("key-note", HTMLElement).textContent = hasKey()
      ? "The server does not know that key."
      : "It is kept until this tab is closed.";
    dialog.returnValue = "";
    dialog.onclose = () => {
      if (dialog.returnValue) sessionStorage.setItem(KEY, input.value.trim());
      input.value = "";
      asking = null;
      resolve(dialog.returnValue !== "");
    };
    dialog.showModal();
  });
  return asking;
}

/**
 * Throws the problem's detail unless the answer is a success.
 * @type {(path: string, options?: RequestInit) => Promise<Response>}
 */
async function send(path, options = {}) {
  for (;;) {
    const key = sessionStorage.getItem(KEY);
    const headers = { "Content-Type": "application/json", ...(key && { Authorization: `Bearer ${key}` }) };
    const response = await fetch(`v1/${path}`, { ...options, headers }).catch(() => {
      throw new Error("The server cannot be reached.");
    });
    if (response.ok) return response;
    if (response.status === 401 && (key !== sessionStorage.getItem(KEY) || (await askForKey()))) continue;
    const answer = await response.json().catch(() => ({ detail: `The server answered ${response.status}.` }));
    throw new Error(answer.detail);
  }
}

/** @type {<T>(path: string) => Promise<T>} */
export const get = async (path) => (await send(path)).json();

/** @type {<T>(path: string, body?: unknown) => Promise<T>} */
export const post = async (path, body) => (await send(path, { method: "POST", body: JSON.stringify(body) })).json();

/** @type {(sbox: SBoxInput | undefined) => Promise<Parsed>} */
export const parse = (sbox) => post("sboxes/parse", { sbox });

/**
 * Shows each state of a job until its last. EventSource cannot send a key, so the stream is read here.
 * @type {(id: string, signal: AbortSignal, show: (job: Job) => void) => Promise<Job>}
 */
export async function follow(id, signal, show) {
  for (;;) {
    const response = await send(`jobs/${encodeURIComponent(id)}/events`, { signal });
    const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
    let line = "";
    for (let chunk = await reader?.read(); chunk && !chunk.done; chunk = await reader?.read()) {
      const [rest, ...starts] = chunk.value.split("\n");
      line += rest;
      for (const start of starts) {
        if (line.startsWith("data: ")) {
          /** @type {Job} */
          const job = JSON.parse(line.slice("data: ".length));
          if (job.finished_at) return job;
          show(job);
        }
        line = start;
      }
    }
    // The stream ends early when a replica stops. Another may answer in a moment.
    await new Promise((resolve) => setTimeout(resolve, 1000));
  }
}
