// Gives the site's listening test, and sees that its answers get to the researcher.

import { showBanner } from "../banners.js";
import { unpack } from "../bringing.js";
import { describeTest } from "../core.js";
import { button, download, element } from "../dom.js";
import { cacheFaceModels } from "../offline.js";
import { SITE } from "../requirements.js";
import { countWaiting, deliver, failures, hasServer, keepDelivering, outbox } from "./outbox.js";
import { runProcedure } from "./procedure.js";
import { row, show } from "./questions.js";
import { answersOf, keepAnswer, keepSitting, openSittings, sittings } from "./sittings.js";
import { takeTurn } from "./tabs.js";

/**
 * @typedef {import("./sittings.js").Sitting} Sitting
 * @typedef {{ title: string, test: number, trials: number, headers: Sitting["headers"] }} Facts
 */

/** None of them is taken for another, and with no digit a code is never taken for a number. */
const CODE_LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ";
const invited = [...(new URLSearchParams(location.search).get("participant") ?? "")].slice(0, 100).join("");

const random = (/** @type {number} */ count) => Array.from(crypto.getRandomValues(new Uint32Array(count)));

/**
 * The one that this participant has begun, or else a new one.
 * @param {Facts} facts
 * @returns {Sitting}
 */
function sittingFor({ test, headers }) {
  const isOwn = (/** @type {Sitting} */ one) => one.test === test && !one.isClosed && one.invited === invited;
  const key = random(4)
    .map((part) => part.toString(16).padStart(8, "0"))
    .join("");
  return (
    sittings.findLast(isOwn) ?? { key, test, seed: random(1)[0], begunMs: Date.now(), invited, headers, delivered: 0 }
  );
}

/**
 * @param {Sitting} sitting
 * @param {"answers" | "poses"} table
 */
function save(sitting, table) {
  // `listen summary` takes the files in a folder whose names start with a digit.
  const name = `${new Date(sitting.begunMs).toISOString().slice(0, 10)}-${sitting.seed}`;
  const lines = [sitting.headers, ...answersOf(sitting).map(({ rows }) => rows)].map((rows) => rows[table]);
  download(`${name}${table === "poses" ? "-head" : ""}.csv`, lines.join(""));
  if (table === "answers") {
    keepSitting(Object.assign(sitting, { isSaved: true }));
  }
}

/** @param {Sitting} sitting */
async function handOver(sitting) {
  if (confirm("Start again, as another participant? The answers so far are kept.")) {
    // Whoever comes next has no link of their own, and must not go on with anyone else's trials.
    const closing = sittings.filter((one) => one === sitting || !one.invited);
    await Promise.all(closing.map((one) => keepSitting(Object.assign(one, { isClosed: true }))));
    history.replaceState(null, "", location.pathname);
    location.reload();
  }
}

/**
 * @param {Sitting} sitting
 * @param {boolean} isFinished
 */
function deliveryOf(sitting, isFinished) {
  const [waiting, failure] = [countWaiting(sitting), failures.get(sitting)];
  if (!hasServer) {
    return isFinished ? "Download your answers, and send that file to whoever asked you to take part." : "";
  } else if (failure?.isFinal) {
    return `The server has refused an answer (${failure.cause}). At the end, download your answers and pass them on.`;
  } else if (failure) {
    const advice = isFinished ? "Leave this page open, open it again later, or download them." : "You can go on.";
    return `The server cannot be reached. Answers that are kept here until it can: ${waiting}. ${advice}`;
  }
  return !isFinished
    ? ""
    : waiting > 0
      ? "Sending your answers…"
      : "All your answers have arrived. You can close this page.";
}

/**
 * Answers that are getting nowhere, and that the page would otherwise not show again.
 * @param {Sitting} current
 */
function offerEarlierAnswers(current) {
  const isStranded = (/** @type {Sitting} */ one) => !one.isSaved && (!hasServer || failures.has(one));
  const earlier = sittings.filter((one) => one !== current && countWaiting(one) > 0 && isStranded(one));
  const label = (/** @type {Sitting} */ one) => `Answers of ${new Date(one.begunMs).toLocaleString()}`;
  return earlier.map((one) => row(button(label(one), () => save(one, "answers"))));
}

/** @param {Sitting} sitting */
function showEnd(sitting) {
  const text = `That was the last trial.\n\n${deliveryOf(sitting, true)}`;
  const answers = button("Download your answers", () => save(sitting, "answers"));
  const hasPoses = answersOf(sitting).some(({ rows }) => rows.poses);
  const files = row(answers, hasPoses ? button("Download your head's movement", () => save(sitting, "poses")) : "");
  answers.className = "main";
  // The file names the conditions, so nobody gets it who has no need of it.
  const isNeeded = !hasServer || failures.has(sitting);
  const next = row(button("Next participant", () => handOver(sitting)));
  show("Thank you", text, ...(isNeeded ? [files] : []), next, ...offerEarlierAnswers(sitting));
}

/**
 * Says whether the participant has consented.
 * @param {string} path
 * @param {Sitting} sitting
 */
function sit(path, sitting) {
  const [context, delivery] = [new AudioContext(), element("delivery", HTMLElement)];
  const name =
    invited ||
    random(6)
      .map((pick) => CODE_LETTERS[pick % CODE_LETTERS.length])
      .join("");
  const kept = JSON.stringify({ ...sitting, name, responses: answersOf(sitting).map(({ response }) => response) });
  if (sitting.enrolment) {
    delivery.replaceChildren(button("I am someone else", () => handOver(sitting)));
  }
  return runProcedure(
    context,
    (trials, tell) => trials.test(path, context.sampleRate, kept, tell),
    async (result) => {
      if (result.kind === "enrolled") {
        delivery.replaceChildren();
        await keepSitting(Object.assign(sitting, { enrolment: result.enrolment }));
        cacheFaceModels().catch(console.warn);
      } else if (result.kind === "answered") {
        await keepAnswer({ key: sitting.key, trial: result.trial, response: result.response, rows: result.rows });
        deliver();
      }
    },
  );
}

/** @param {string} pack */
export async function takeTest(pack) {
  await takeTurn();
  await openSittings();
  keepDelivering().catch((error) =>
    showBanner("outbox", `Answers are no longer being sent (${error}). Please reload.`),
  );
  const reply = await fetch(new URL(pack, SITE)).catch(() => undefined);
  if (!reply?.ok) {
    throw new Error("The test could not be downloaded, so check the connection and reload.");
  }
  const path = await unpack(await reply.blob());
  /** @type {Facts} */
  const facts = JSON.parse(await describeTest(path));
  const [sitting, delivery] = [sittingFor(facts), element("delivery", HTMLElement)];
  document.title = facts.title;
  const tell = () => answersOf(sitting).length > 0 && (delivery.textContent = deliveryOf(sitting, false));
  outbox.addEventListener("change", tell);
  if (answersOf(sitting).length < facts.trials && !(await sit(path, sitting))) {
    return show("Thank you", "You have not agreed, so nothing has been recorded. You can close this page.");
  }
  outbox.removeEventListener("change", tell);
  delivery.replaceChildren();
  showEnd(sitting);
  let said = "";
  outbox.addEventListener("change", () => {
    // Drawing it again would take the focus, and a button from under a finger.
    const saying = deliveryOf(sitting, true) + offerEarlierAnswers(sitting).length;
    if (said !== (said = saying)) {
      showEnd(sitting);
    }
  });
  window.addEventListener("beforeunload", (event) => hasServer && countWaiting(sitting) > 0 && event.preventDefault());
}
