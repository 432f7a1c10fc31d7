// Opens what the module's workers ask for, and feeds them its bytes. The other end is src/browser/line.rs.

import { openCamera } from "./camera.js";
import { failLine, feedLine } from "./core.js";
import { messageOf } from "./dom.js";
import { openBundled, openDecoder, openStored } from "./file-lines.js";
import { openFilm } from "./films.js";
import { openMicrophone } from "./microphone.js";
import { openMidi } from "./midi.js";
import { openOrientation } from "./orientation.js";
import { Lacking } from "./permission.js";
import { openSerial } from "./serial.js";

/**
 * @typedef {object} Line
 * @property {number} id
 * @property {string} name
 * @property {Uint32Array} numbers
 * @property {import("./threads.js").Shared} shared For feeding it from another thread.
 * @property {(bytes: Uint8Array, number?: number) => void} give
 * @property {(error: unknown) => void} fail
 * @property {AbortSignal} signal Aborted when the line is closed.
 * @property {(release: () => unknown) => void} onClose Called at once if it is closed already.
 *
 * @typedef {(bytes: Uint8Array<ArrayBuffer>) => unknown} Write
 */

/** @type {Record<string, (line: Line) => Promise<Write | void>>} */
const OPENERS = {
  bundled: openBundled,
  camera: openCamera,
  decoder: openDecoder,
  film: openFilm,
  microphone: openMicrophone,
  midi: openMidi,
  orientation: openOrientation,
  serial: openSerial,
  stored: openStored,
};

/** @type {Map<number, { write: Write, close: () => void }>} */
const lines = new Map();

/**
 * @param {Line["shared"]} shared
 * @param {number} id
 * @param {string} kind
 * @param {string} name
 * @param {Uint32Array} numbers
 */
export function openLine(shared, id, kind, name, numbers) {
  const closing = new AbortController();
  const { signal } = closing;
  /** @type {Line} */
  const line = {
    id,
    name,
    numbers,
    shared,
    signal,
    give: (bytes, number = 0) => feedLine(id, bytes, number),
    fail: (error) => failLine(id, messageOf(error), error instanceof Lacking),
    onClose: (release) => void (signal.aborted ? release() : signal.addEventListener("abort", release)),
  };
  const opened = OPENERS[kind](line).catch(line.fail);
  lines.set(id, {
    write: (bytes) => opened.then((write) => write?.(bytes)).catch(line.fail),
    close: () => closing.abort(),
  });
}

/** @type {import("./core.js").Page["writeLine"]} */
export function writeLine(id, bytes) {
  // It is a copy, and not in shared memory.
  lines.get(id)?.write(/** @type {Uint8Array<ArrayBuffer>} */ (bytes));
}

/** @type {import("./core.js").Page["closeLine"]} */
export function closeLine(id) {
  lines.get(id)?.close();
  lines.delete(id);
}
