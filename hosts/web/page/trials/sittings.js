// Keeps sittings and their answers in the browser, so that a reload or a lost connection costs nothing.

import { showBanner } from "../banners.js";
import { finish, result } from "../database.js";
import { messageOf } from "../dom.js";
import { SITE } from "../requirements.js";

/**
 * @typedef {import("./procedure.js").Rows} Rows
 *
 * @typedef {object} Sitting
 * @property {string} key Its secret, which lets it add to its own answers on the server and to no others.
 * @property {number} test The test's fingerprint.
 * @property {number} seed
 * @property {number} begunMs
 * @property {string} invited The participant that its link named, if any.
 * @property {Rows} headers
 * @property {object} [enrolment]
 * @property {number} delivered How many of its answers the server has confirmed.
 * @property {boolean} [isSaved] Its answers have been downloaded.
 * @property {boolean} [isClosed] Someone else has had the browser since.
 *
 * @typedef {{ key: string, trial: number, response: string, rows: Rows }} Answer
 */

const VERSION = 1;

/** @type {IDBDatabase | undefined} */
let database;
/**
 * The oldest first.
 * @type {Sitting[]}
 */
export const sittings = [];
/** @type {Answer[]} */
const answers = [];

/** @param {unknown} error */
function warn(error) {
  showBanner(
    "storage",
    `This browser cannot keep your answers (${messageOf(error)}), so do not reload or close this tab.`,
  );
}

export async function openSittings() {
  try {
    const opening = indexedDB.open(`earpatch answers ${SITE.pathname}`, VERSION);
    opening.onupgradeneeded = () => {
      opening.result.createObjectStore("sittings", { keyPath: "key" });
      opening.result.createObjectStore("answers", { keyPath: ["key", "trial"] });
    };
    const opened = await result(opening);
    const all = (/** @type {string} */ store) => result(opened.transaction(store).objectStore(store).getAll());
    sittings.push(...(await all("sittings")).sort((one, other) => one.begunMs - other.begunMs));
    answers.push(...(await all("answers")));
    database = opened;
  } catch (error) {
    warn(error);
  }
}

/**
 * @param {string} store
 * @param {Sitting | Answer} value
 */
async function put(store, value) {
  try {
    const transaction = database?.transaction(store, "readwrite", { durability: "strict" });
    transaction?.objectStore(store).put(value);
    await (transaction && finish(transaction));
  } catch (error) {
    warn(error);
  }
}

/** @param {Sitting} sitting */
export function keepSitting(sitting) {
  if (!sittings.includes(sitting)) {
    sittings.push(sitting);
  }
  return put("sittings", sitting);
}

/** @param {Answer} answer */
export function keepAnswer(answer) {
  answers.push(answer);
  return put("answers", answer);
}

/**
 * In the order of their trials, up to any that the storage has lost.
 * @param {Sitting} sitting
 */
export function answersOf({ key }) {
  const byTrial = new Map(answers.filter((answer) => answer.key === key).map((answer) => [answer.trial, answer]));
  const found = [];
  for (let next = byTrial.get(1); next; next = byTrial.get(found.length + 1)) {
    found.push(next);
  }
  return found;
}
