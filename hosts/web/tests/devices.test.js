// Chromium plays files as its camera and microphone. Web MIDI and Web Serial are stand-ins that follow their standards.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { ffmpeg, patchText, portraitClip, scratch, TONE, TONE_DB, Visitor } from "./rig.js";

/** The tone, louder by so many decibels as an outlet says. */
function toneSetBy(outlet, nodes, ...wires) {
  return patchText({ tone: TONE, gain: "Gain()", ...nodes }, ["tone -> gain -> out", `${outlet} -> gain.db`, ...wires]);
}

test("a refused camera is explained, and once it is allowed a face is followed", async (t) => {
  const clip = portraitClip("15*clip(2*sin(t*PI/2),-1,1)", 4);
  const visitor = await Visitor.arrive(t, { flags: [`--use-file-for-fake-video-capture=${clip}`], permissions: [] });
  // A camera with a place is not zeroed on the face.
  const nodes = { camera: "FaceTracker(at: Xyz(0.6, 0, 0))", head: "UnpackPose()" };
  await visitor.playUnseen(toneSetBy("head.roll", nodes, "camera -> head"));
  await visitor.isTold(/camera is not allowed; allow it/);
  await visitor.context.grantPermissions(["camera"]);
  // Grace Hopper holds her head nearly straight.
  for (const roll of [15, -15, 15]) {
    await visitor.hear(`the roll is ${roll}°`, (level) => Math.abs(level - TONE_DB - roll) < 3);
  }
  assert.deepEqual(
    visitor.asked.filter((address) => !address.startsWith(visitor.site.url)),
    [],
  );
});

test("the microphone is heard at its own level", async (t) => {
  ffmpeg("-f", "lavfi", "-i", "aevalsrc=0.1*sin(2000*PI*t)|0.05*sin(2000*PI*t):s=48000:d=10", "microphone.wav");
  const flags = [`--use-file-for-fake-audio-capture=${join(scratch, "microphone.wav")}`];
  const visitor = await Visitor.arrive(t, { flags, permissions: ["microphone"] });
  await visitor.playUnseen(patchText({ in: "Input(channels: [2, 1])" }, ["in -> out"]));
  const isNear = (level, wanted) => Math.abs(level - wanted) < 0.2;
  await visitor.hear("both channels", (left, right) => isNear(left, TONE_DB - 6.02) && isNear(right, TONE_DB));
});

test("a MIDI controller is heard", async (t) => {
  const visitor = await Visitor.arrive(t);
  await visitor.context.addInitScript(() => {
    const port = Object.assign(new EventTarget(), { name: "Some Knobs", state: "connected" });
    const turn = () =>
      port.dispatchEvent(Object.assign(new Event("midimessage"), { data: Uint8Array.of(176, 7, 127) }));
    port.open = async () => setInterval(turn, 50);
    navigator.requestMIDIAccess = async () => ({ inputs: new Map([["1", port]]), outputs: new Map() });
  });
  await visitor.playUnseen(toneSetBy("knobs.volume", { knobs: 'MidiIn(device: "knobs", controllers: {"volume": 7})' }));
  await visitor.hearLevel(TONE_DB + 1);
});

test("a serial sensor is chosen by the user, and then followed", async (t) => {
  const visitor = await Visitor.arrive(t);
  await visitor.context.addInitScript(() => {
    // It is zeroed on its first lines.
    const line = (count) => new TextEncoder().encode(`0,${count < 100 ? 0 : -12},0\n`);
    const start = (lines, count = 0) => setInterval(() => lines.enqueue(line(count++)), 20);
    const [chosen, port] = [[], { open: async () => (port.readable = new ReadableStream({ start })) }];
    Object.assign(navigator.serial ?? {}, { getPorts: async () => chosen, requestPort: async () => chosen.push(port) });
  });
  const nodes = { sensor: "SerialTracker()", head: "UnpackPose()" };
  await visitor.playUnseen(toneSetBy("head.pitch", nodes, "sensor -> head"));
  await visitor.button("Choose the port").click();
  await visitor.hearLevel(TONE_DB - 12);
});
