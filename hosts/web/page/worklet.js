// The audio thread. It copies blocks in and out of the module's memory, and allocates nothing once it has started.

import "./worklet-globals.js";
import { initSync, Playback } from "./core.js";

const BLOCK = 128;
const CHANNELS = 32;

class Processor extends AudioWorkletProcessor {
  hasEnded = false;

  /** @param {{ processorOptions: { module: WebAssembly.Module, memory: WebAssembly.Memory, player: number } }} options */
  constructor({ processorOptions: { module, memory, player } }) {
    super();
    initSync({ module, memory });
    this.playback = Playback.claim(player);
    // Views of shared memory stay good when it grows.
    const blocksAt = (/** @type {number} */ address) =>
      Array.from(
        { length: CHANNELS },
        (_, channel) => new Float32Array(memory.buffer, address + 4 * BLOCK * channel, BLOCK),
      );
    const blocks = Array.from(this.playback?.addresses() ?? [], blocksAt);
    this.output = blocks[0];
    this.inputs = blocks.slice(1);
  }

  /**
   * @param {Float32Array[][]} inputs
   * @param {Float32Array[][]} outputs
   */
  process(inputs, outputs) {
    // A browser may call again while a microphone is connected, and by then the blocks have been freed.
    if (this.hasEnded) {
      return false;
    }
    for (let input = 0; input < inputs.length; input++) {
      for (let channel = 0; channel < inputs[input].length && channel < CHANNELS; channel++) {
        this.inputs[input][channel].set(inputs[input][channel]);
      }
    }
    const channels = this.playback?.process() ?? 0;
    for (let channel = 0; channel < outputs[0].length && channel < channels; channel++) {
      outputs[0][channel].set(this.output[channel]);
    }
    this.hasEnded = channels === 0;
    return !this.hasEnded;
  }
}

registerProcessor("earpatch", Processor);
