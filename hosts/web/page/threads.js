// Starts workers, and tells of any thread that stops.

import { showBanner } from "./banners.js";

/**
 * What a thread needs to run the module.
 * @typedef {{ module: WebAssembly.Module, memory: WebAssembly.Memory }} Shared
 */

/** @param {Event} event */
export function reportCrash(event) {
  const cause = event instanceof ErrorEvent ? ` (${event.message})` : "";
  showBanner("crash", `A part of earpatch has stopped${cause}. Your work is kept.`, [
    "Reload",
    () => location.reload(),
  ]);
}

/** @param {string} script */
export function startWorker(script) {
  const worker = new Worker(new URL(script, import.meta.url), { type: "module", name: "earpatch" });
  return Object.assign(worker, { onerror: reportCrash });
}
