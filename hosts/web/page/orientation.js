// A phone's orientation sensor, in the packets that `tracking::protocol::phone` reads.

import { hideBanner, showBanner } from "./banners.js";
import { Lacking } from "./permission.js";

/** A browser tells only of changes, and a tracker that hears nothing counts as lost. */
const REPEAT_MS = 100;

/** @type {Set<(packet: Uint8Array) => void>} */
const followers = new Set();
/**
 * While it has followers.
 * @type {{ opened: Promise<unknown>, closing: AbortController } | undefined}
 */
let sensor;

/** iOS asks the user, and only in answer to a tap. */
function askPermission() {
  const events = /** @type {{ requestPermission?(): Promise<string> } | undefined} */ (window.DeviceOrientationEvent);
  const request = async () => (await events?.requestPermission?.()) ?? "granted";
  const afterTap = () =>
    new Promise((answer) =>
      showBanner("orientation", "The sound can turn with this phone.", ["Use its sensor", () => answer(request())]),
    );
  return request().catch(afterTap);
}

/**
 * Resolves with the first reading.
 * @param {AbortSignal} signal
 */
async function open(signal) {
  const lack = new Lacking("this device has no orientation sensor, or its browser keeps that from pages");
  if (!window.DeviceOrientationEvent) {
    throw lack;
  } else if ((await askPermission()) !== "granted") {
    throw new Lacking("the phone's sensor is not allowed; see the site's settings, or on iOS restart the browser");
  }
  let timer = 0;
  const send = (/** @type {Uint8Array} */ packet) => {
    clearTimeout(timer);
    timer = setTimeout(() => signal.aborted || send(packet), REPEAT_MS);
    // A hidden page is told nothing, so its last packet is out of date.
    followers.forEach((give) => document.hidden || give(packet));
  };
  await new Promise((started, failed) => {
    const hear = (/** @type {DeviceOrientationEvent} */ { alpha, beta, gamma }) => {
      if (alpha === null || beta === null || gamma === null) {
        return failed(lack);
      }
      send(new Uint8Array(Float64Array.of(alpha, beta, gamma, screen.orientation?.angle ?? 0).buffer));
      started(undefined);
    };
    window.addEventListener("deviceorientation", hear, { signal });
  });
}

/**
 * Resolves once packets are coming.
 * @param {(packet: Uint8Array) => void} give
 * @param {AbortSignal} signal
 */
export async function followOrientation(give, signal) {
  const closing = sensor?.closing ?? new AbortController();
  sensor ??= { opened: open(closing.signal), closing };
  followers.add(give);
  signal.addEventListener("abort", () => {
    followers.delete(give);
    if (followers.size === 0) {
      closing.abort();
      hideBanner("orientation");
      sensor = undefined;
    }
  });
  await sensor.opened;
}

/** @param {import("./lines.js").Line} line */
export function openOrientation(line) {
  return followOrientation(line.give, line.signal);
}
