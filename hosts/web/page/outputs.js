// Where the window's sound goes.

import { showBanner } from "./banners.js";
import { messageOf } from "./dom.js";

/**
 * What only some browsers have.
 * @typedef {AudioContext & { setSinkId?(id: string): Promise<void>, playbackStats?: { underrunEvents: number } }} Context
 */

/** Firefox says that its buffer is empty. */
const BLOCK = 128;
const DEFAULT = "System default";

export class Outputs {
  label = DEFAULT;

  /**
   * @param {Context} context
   * @param {import("./core.js").Player} player
   */
  constructor(context, player) {
    this.context = context;
    const describe = () => {
      const buffer = Math.max(Math.round(context.baseLatency * context.sampleRate), BLOCK);
      player.describe(this.label, buffer, context.playbackStats?.underrunEvents ?? 0);
    };
    describe();
    setInterval(describe, 1000);
  }

  /**
   * A browser names the others only to a page that may use the microphone.
   * @returns {Promise<[id: string, label: string][]>}
   */
  async list() {
    const devices = this.context.setSinkId ? await navigator.mediaDevices.enumerateDevices() : [];
    const named = devices.filter(
      ({ kind, label, deviceId }) => kind === "audiooutput" && label && deviceId !== "default",
    );
    return [["", DEFAULT], ...named.map(({ deviceId, label }) => /** @type {[string, string]} */ ([deviceId, label]))];
  }

  /** @param {string} id */
  async choose(id) {
    try {
      await this.context.setSinkId?.(id);
      this.label = new Map(await this.list()).get(id) ?? DEFAULT;
    } catch (error) {
      showBanner("output", `That output cannot be used: ${messageOf(error)}`);
    }
  }
}
