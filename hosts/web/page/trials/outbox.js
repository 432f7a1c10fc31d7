// Sends the answers that are kept to `earpatch listen collect`, in order, for as long as it takes.

import { messageOf } from "../dom.js";
import { SITE } from "../requirements.js";
import { answersOf, keepSitting, sittings } from "./sittings.js";

/** @typedef {import("./sittings.js").Sitting} Sitting */

const ADDRESS = document.documentElement.dataset.earpatchAnswers;
const PATIENCE_MS = 60_000;
const [FIRST_PAUSE_MS, LONGEST_PAUSE_MS] = [500, 8000];
/** The server will never take this answer. */
const REFUSALS = [400, 413, 422];

export const hasServer = Boolean(ADDRESS);
/** Has the event "change", when something has been delivered or has failed. */
export const outbox = new EventTarget();
/**
 * Why each sitting's next answer did not get through, and whether that is for good.
 * @type {Map<Sitting, { cause: string, isFinal: boolean }>}
 */
export const failures = new Map();
let wake = () => {};

/** @param {Sitting} sitting */
export const countWaiting = (sitting) => Math.max(answersOf(sitting).length - sitting.delivered, 0);

/** @param {Sitting} sitting */
async function sendNext(sitting) {
  const reply = await fetch(new URL(`${ADDRESS}`, SITE), {
    method: "POST",
    headers: { "Content-Type": "application/json", "Earpatch-Sitting": sitting.key },
    body: answersOf(sitting)[sitting.delivered].response,
    signal: AbortSignal.timeout(PATIENCE_MS),
  });
  // A hotel's network may answer in the server's place, so only a count is believed.
  const text = await reply.text();
  const count = /^\d+$/.test(text) ? Number(text) : NaN;
  if ((reply.ok && count > sitting.delivered) || (reply.status === 409 && count < sitting.delivered)) {
    failures.delete(sitting);
    await keepSitting(Object.assign(sitting, { delivered: count }));
  } else {
    failures.set(sitting, { cause: text.slice(0, 200), isFinal: REFUSALS.includes(reply.status) });
  }
}

/** Call it once. Then call `deliver` after each answer. */
export async function keepDelivering() {
  let pauseMs = FIRST_PAUSE_MS;
  window.addEventListener("online", () => wake());
  while (hasServer) {
    const waiting = sittings.filter((sitting) => countWaiting(sitting) > 0 && !failures.get(sitting)?.isFinal);
    // One that keeps failing must not hold up the others.
    const due =
      waiting.find((sitting) => !failures.has(sitting)) ?? waiting[Math.floor(Math.random() * waiting.length)];
    if (due) {
      await sendNext(due).catch((error) => failures.set(due, { cause: messageOf(error), isFinal: false }));
      outbox.dispatchEvent(new Event("change"));
    }
    if (due && !failures.has(due)) {
      pauseMs = FIRST_PAUSE_MS;
      continue;
    }
    await new Promise((woken) => {
      wake = () => woken(undefined);
      // At random, so that a whole class does not come back at once.
      setTimeout(wake, pauseMs * (0.5 + Math.random()));
    });
    pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS);
  }
}

export function deliver() {
  wake();
}
