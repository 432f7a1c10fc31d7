// A player in an audio context, and keeping that context running.

import { hideBanner, showBanner } from "./banners.js";
import { Player } from "./core.js";
import { worklets } from "./microphone.js";
import { loadRuntime } from "./runtime.js";
import { reportCrash } from "./threads.js";
import { keepAwake } from "./wake-lock.js";

export const MOST_CHANNELS = 32;
/** Far longer than the fade takes. */
const STOPPING_MS = 500;

/**
 * A node that plays the module's sound of this id. It is not yet connected.
 * @param {AudioContext} context
 * @param {number} id
 * @param {number} channels
 */
export async function makeWorklet(context, id, channels, inputs = 0) {
  await context.audioWorklet.addModule(new URL("worklet.js", import.meta.url));
  const node = new AudioWorkletNode(context, "earpatch", {
    numberOfInputs: inputs,
    outputChannelCount: [channels],
    channelInterpretation: "discrete",
    processorOptions: { ...(await loadRuntime()), player: id },
  });
  return Object.assign(node, { onprocessorerror: reportCrash });
}

/**
 * The node is not yet connected.
 * @param {AudioContext} context
 * @param {number} channels
 */
export async function makePlayer(context, channels) {
  await loadRuntime();
  const player = new Player(context.sampleRate, channels);
  const node = await makeWorklet(context, player.id, channels, Player.inputs());
  worklets.set(player.id, node);
  const stop = async () => {
    player.stop();
    await new Promise((done) => setTimeout(done, STOPPING_MS));
    worklets.delete(player.id);
    node.disconnect();
  };
  return { player, node, stop };
}

/**
 * A browser suspends a context for a call, a sleep or a lost device, and may want a click before it goes on.
 * While it runs, the screen stays on.
 * @param {AudioContext} context
 */
export function keepRunning(context) {
  const isPaused = () => context.state !== "running" && context.state !== "closed";
  const resume = () => void (isPaused() && context.resume().catch(console.warn));
  const tell = () => {
    if (isPaused()) {
      showBanner("paused", "The browser has paused the sound.", ["Play", resume]);
    }
  };
  let letSleep = () => {};
  const check = () => {
    letSleep();
    letSleep = context.state === "running" ? keepAwake() : () => {};
    hideBanner("paused");
    resume();
    setTimeout(tell, 2000);
  };
  context.addEventListener("statechange", check);
  const signal = new AbortController();
  for (const event of ["pointerdown", "keydown", "visibilitychange", "pageshow", "resume"]) {
    window.addEventListener(event, resume, { capture: true, signal: signal.signal });
  }
  navigator.mediaDevices?.addEventListener("devicechange", resume, signal);
  context.addEventListener("statechange", () => context.state === "closed" && signal.abort());
  check();
}
