// Starts the WebAssembly module on the page's thread and in workers, all in one memory.

import init, { begin } from "./core.js";
import { closeLine, openLine, writeLine } from "./lines.js";
import { checkBrowser, isolate } from "./requirements.js";
import { startWorker } from "./threads.js";

/** @typedef {import("./threads.js").Shared} Shared */

const PAGES_IN_A_MEGABYTE = 16;

/** Has the event "fileschanged", when the module has written or removed a file. */
export const events = new EventTarget();

/** @type {Promise<Shared> | undefined} */
let loading;

export function loadRuntime() {
  return (loading ??= load());
}

function makeMemory() {
  // Shared memory reserves its addresses at once, and a phone has fewer to give.
  for (const megabytes of [4096, 2048, 1024, 512]) {
    try {
      return new WebAssembly.Memory({
        initial: 32 * PAGES_IN_A_MEGABYTE,
        maximum: megabytes * PAGES_IN_A_MEGABYTE,
        shared: true,
      });
    } catch (error) {
      console.warn(error);
    }
  }
  throw new Error("earpatch needs 512 MB of memory, which this browser cannot spare.");
}

async function compile() {
  const response = await fetch(new URL("core_bg.wasm", import.meta.url)).catch(() => undefined);
  if (!response?.ok) {
    throw new Error("earpatch could not be downloaded, so check the connection and reload.");
  }
  // Not every server knows the type.
  const isTyped = response.headers.get("Content-Type") === "application/wasm";
  return isTyped ? WebAssembly.compileStreaming(response) : WebAssembly.compile(await response.arrayBuffer());
}

/** @returns {Promise<Shared>} */
async function load() {
  checkBrowser();
  await isolate();
  const shared = { module: await compile(), memory: makeMemory() };
  await init({ module_or_path: shared.module, memory: shared.memory });
  const addThread = () =>
    startWorker("worker.js").postMessage({ ...shared, pageStartMs: Date.now() - performance.now() });
  const noteFilesChanged = () => void events.dispatchEvent(new Event("fileschanged"));
  const page = {
    startWorker: addThread,
    openLine: openLine.bind(null, shared),
    writeLine,
    closeLine,
    noteFilesChanged,
  };
  begin(page, performance.now());
  return shared;
}
