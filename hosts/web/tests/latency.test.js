// The page's sound is looped back to its microphone through a delay of Web Audio's own.

import { test } from "node:test";
import { patchText, TONE, TONE_DB, until, Visitor } from "./rig.js";

/** Web Audio adds a block to a loop. */
const BLOCK = 128;

test("a loopback of known delay is measured", async (t) => {
  const visitor = await Visitor.arrive(t, { permissions: ["microphone"] });
  await visitor.context.addInitScript(() => {
    AudioContext.prototype.createMediaStreamSource = function () {
      return (window.loop = window.live.node.connect(new DelayNode(this, { delayTime: 0.25 })));
    };
  });
  // The result leaves in the right ear, as a tone that is a decibel lower for each 10 ms.
  const nodes = {
    microphone: "Input()",
    trip: "SoundLatency()",
    db: "Scale(from: (0, 1000), to: (0, -100))",
    tone: TONE,
    level: "Gain()",
    ears: "Pack()",
  };
  const wires = [
    "microphone -> trip -> ears.in1",
    "trip.ms -> db -> level.db",
    "tone -> level -> ears.in2",
    "ears -> out",
  ];
  await visitor.playUnseen(patchText(nodes, wires));
  await until("the loop is closed", () => visitor.page.evaluate(() => Boolean(window.loop)));
  await visitor.page.evaluate(() => window.live.set("trip.start"));
  const wantedMs = 250 + (1000 * BLOCK) / (await visitor.page.evaluate(() => window.tapped.context.sampleRate));
  await visitor.hear(`it is ${wantedMs} ms`, (_, right) => Math.abs(10 * (TONE_DB - right) - wantedMs) < 0.2);
});
