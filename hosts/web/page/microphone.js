// Connects a microphone to the input of a worklet that an `Input` node reads.

import { openTrack } from "./permission.js";

/**
 * By player.
 * @type {Map<number, AudioWorkletNode>}
 */
export const worklets = new Map();

/** @param {import("./lines.js").Line} line */
export async function openMicrophone(line) {
  const [player, input, channels] = line.numbers;
  // What helps a call would spoil a measurement.
  const raw = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
  const track = await openTrack(line, "microphone", { ...raw, channelCount: Math.max(channels, 2) });
  const worklet = worklets.get(player);
  const has = track.getSettings().channelCount ?? 2;
  if (has < channels) {
    throw new Error(`${track.label} has no channel ${channels} in this browser, but only ${has}`);
  } else if (worklet?.context instanceof AudioContext) {
    const source = worklet.context.createMediaStreamSource(new MediaStream([track]));
    source.connect(worklet, 0, input);
    line.onClose(() => source.disconnect());
    line.give(new TextEncoder().encode(track.label || "the microphone"));
  }
}
