// What earpatch.js exports.

import * as core from "./core.js";
import { add } from "./files.js";
import { isolate } from "./requirements.js";
import { loadRuntime } from "./runtime.js";
import { keepRunning, makePlayer, MOST_CHANNELS } from "./sound.js";

// If there has to be a reload, it is better now than after a click. A failure is told by the first call.
isolate().catch(() => {});

/**
 * @param {boolean} holds
 * @param {string} otherwise
 */
function check(holds, otherwise) {
  if (!holds) {
    throw new TypeError(otherwise);
  }
}

/** @type {typeof import("./earpatch.js").render} */
export async function render(patchText, { seconds, rate = 48_000, block = 128 } = {}) {
  check(typeof patchText === "string", "a patch is given as its text");
  check(
    [rate, block].every((number) => number === number >>> 0),
    "the rate and the block are whole numbers",
  );
  await loadRuntime();
  return core.render(patchText, seconds === undefined ? undefined : Number(seconds), rate, block);
}

/** @type {typeof import("./earpatch.js").start} */
export async function start({ context: given, channels = 2 } = {}) {
  check(
    Number.isInteger(channels) && channels >= 1 && channels <= MOST_CHANNELS,
    `there are 1 to ${MOST_CHANNELS} channels`,
  );
  const context = given ?? new AudioContext();
  const { player, node, stop } = await makePlayer(context, channels);
  if (!given) {
    node.connect(context.destination);
    keepRunning(context);
  }
  /** @type {Promise<unknown>} */
  let loading = Promise.resolve();
  return {
    node,
    async load(patchText) {
      check(typeof patchText === "string", "a patch is given as its text");
      const loaded = loading.then(() => player.load(patchText));
      loading = loaded.catch(() => {});
      return loaded;
    },
    async set(parameter, value = []) {
      const items = /** @type {unknown[]} */ (Array.isArray(value) ? value : [value]);
      const arePositions = items.length > 0 && items.every((item) => Array.isArray(item) && item.length === 3);
      const numbers = (arePositions ? items.flat() : items).map((item) =>
        typeof item === "boolean" ? Number(item) : item,
      );
      check(numbers.every(Number.isFinite), `${parameter} takes a number, a list of them, or a list of [x, y, z]`);
      return player.set(String(parameter), Float64Array.from(numbers, Number), arePositions);
    },
    async recall(preset, fadeSeconds = 0) {
      return player.recall(String(preset), Number(fadeSeconds));
    },
    async blend(from, to, amount) {
      return player.blend(String(from), String(to), Number(amount));
    },
    async stop() {
      await stop();
      if (!given && context.state !== "closed") {
        await context.close();
      }
    },
  };
}

/** @type {typeof import("./earpatch.js").addFile} */
export async function addFile(name, contents) {
  await loadRuntime();
  await add(core.libraryPath(name), new Blob([contents]));
}
