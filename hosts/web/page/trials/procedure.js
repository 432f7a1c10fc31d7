// Runs one of the module's procedures: plays its sound, shows its pages, and tells it what the listener does.
// The other end is src/exports/trials.

import { Trials } from "../core.js";
import { element } from "../dom.js";
import { keepRunning, makeWorklet } from "../sound.js";
import { showPage } from "./questions.js";

/**
 * @typedef {[azimuth: number, elevation: number]} Direction
 * @typedef {{ kind: "Wait" | "Ratings" | "Direction" }
 *   | { kind: "Begin", with: { name: string | null } }
 *   | { kind: "Proceed", with: string }
 *   | { kind: "Choice", with: string[] }
 *   | { kind: "Reveal", with: [sound: Direction, answer: Direction] }} Question
 * @typedef {{ title: string, text: string, sounds: string[], question: Question }} Page
 * @typedef {"Proceed" | { Name: string } | { Choice: number } | { Ratings: number[] }
 *   | { Direction: { toward: Direction, is_faced: boolean } }} Answer
 * @typedef {"Stop" | { Play: number } | { VolumeDb: number } | { Answer: Answer }} Action
 * @typedef {{ answers: string, poses: string }} Rows
 * @typedef {{ kind: "enrolled", enrolment: object }
 *   | { kind: "answered", trial: number, response: string, rows: Rows }
 *   | { kind: "fitted", path: string }} Result
 * @typedef {Result
 *   | { kind: "sound", id: number }
 *   | { kind: "page", number: number, page: Page }
 *   | { kind: "nose", toward: Direction | null }
 *   | { kind: "trouble", text: string }} Update
 */

/** Longer than the last fade. */
const ENDING_MS = 200;

/**
 * Gives a function that describes the browser and its sound as they then are.
 * @param {import("../outputs.js").Context} context
 */
function watchEquipment(context) {
  // Only some browsers count dropouts, but in all of them a pause is one.
  let pauses = 0;
  context.addEventListener("statechange", () => (pauses += Number(context.state !== "running")));
  return () =>
    JSON.stringify({
      browser: navigator.userAgent.slice(0, 400),
      output_latency_ms: context.outputLatency
        ? Math.round(1000 * (context.baseLatency + context.outputLatency))
        : null,
      dropouts: context.playbackStats || pauses ? (context.playbackStats?.underrunEvents ?? 0) + pauses : null,
    });
}

/**
 * @template T
 * @param {AudioContext} context
 * @param {(trials: Trials, tell: (update: string) => void) => Promise<T>} start
 * @param {(result: Result) => unknown} keep No later page is shown until it is done.
 */
export async function runProcedure(context, start, keep) {
  const [trials, equipment] = [new Trials(), watchEquipment(context)];
  const [tracking, trouble] = ["tracking", "trouble"].map((id) => element(id, HTMLElement));
  /** @type {Direction | null} */
  let nose = null;
  /** @type {import("./questions.js").Shown | undefined} */
  let shown;
  let hasActed = false;

  const act = (/** @type {number} */ page, /** @type {Action} */ action) => {
    // A browser allows no sound before a click.
    if (!hasActed) {
      hasActed = true;
      keepRunning(context);
    }
    trials.act(page, JSON.stringify(action), equipment());
  };
  const obey = async (/** @type {Update} */ update) => {
    switch (update.kind) {
      case "sound":
        return (await makeWorklet(context, update.id, 2)).connect(context.destination);
      case "page":
        shown = showPage(update.page, (action) => act(update.number, action));
        return shown.showNose(nose);
      case "nose":
        nose = update.toward;
        tracking.textContent = nose ? "Your head is tracked." : "Your head is out of sight.";
        return shown?.showNose(nose);
      case "trouble":
        return (trouble.textContent = update.text);
      default:
        return keep(update);
    }
  };
  /** @type {Promise<unknown>} */
  let obeyed = Promise.resolve();
  /** @type {(error: unknown) => void} */
  let fail;
  /** @type {Promise<never>} */
  const failed = new Promise((_, reject) => (fail = reject));
  const tell = (/** @type {string} */ update) =>
    void (obeyed = obeyed.then(() => obey(JSON.parse(update))).catch(fail));
  const describing = setInterval(() => trials.describe(equipment()), 100);
  try {
    return await Promise.race([start(trials, tell), failed]);
  } finally {
    await obeyed;
    clearInterval(describing);
    setTimeout(() => context.close(), ENDING_MS);
    tracking.textContent = trouble.textContent = "";
    element("controls", HTMLElement).replaceChildren();
  }
}
