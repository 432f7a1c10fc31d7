// earpatch.js, beside the desktop.

import assert from "node:assert/strict";
import { cpSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { test } from "node:test";
import {
  earpatch,
  errorDb,
  ffmpeg,
  patchText,
  readScratch,
  readSound,
  run,
  scratch,
  TONE,
  TONE_DB,
  Visitor,
  writeScratch,
} from "./rig.js";

async function render(visitor, text, options, files = []) {
  const inPage = async ([text, options, files]) => {
    const { addFile, render } = await import("./earpatch.js");
    for (const [name, base64] of files) {
      await addFile(
        name,
        Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0)),
      );
    }
    return render(text, options);
  };
  return visitor.page.evaluate(inPage, [
    text,
    options,
    files.map((name) => [name, readScratch(name).toString("base64")]),
  ]);
}

function onDesktop(text, channels, ...flags) {
  writeScratch("p.ron", text);
  earpatch("render", "p.ron", "-o", "desktop.wav", ...flags);
  return readSound("desktop.wav", channels);
}

test("a room renders as on the desktop, at any rate and block", async (t) => {
  const visitor = await Visitor.arrive(t);
  await visitor.open();
  const nodes = { noise: "Signal(count: 2)", path: "Orbit(count: 2)", room: "Room()", ears: "AmbiBinaural()" };
  const text = patchText(nodes, ["noise -> room -> ears -> out", "path -> room.positions"]);
  const wanted = onDesktop(text, 2, "--seconds", "0.5", "--rate", "44100", "--block", "64");
  assert.ok(errorDb(await render(visitor, text, { seconds: 0.5, rate: 44100, block: 64 }), wanted) < -80);
});

test("every built-in patch renders as on the desktop", async (t) => {
  const visitor = await Visitor.arrive(t);
  await visitor.open();
  const folder = join(import.meta.dirname, "../../../patches");
  // A patch that is only text has one folder, so all their files go there.
  for (const inner of ["help", "listening", ""]) {
    cpSync(join(folder, inner), scratch, { recursive: true });
  }
  const all = readdirSync(folder, { recursive: true }).filter((name) => name.includes("."));
  const files = [...all, ...all.filter((name) => /^(help|listening)\//.test(name)).map((name) => basename(name))];
  const patches = all.filter((name) => /(?<!\.test)\.ron$/.test(name));
  const texts = patches.map((name) => [name, readScratch(name).toString().replaceAll('"../', '"')]);
  const audible = texts.filter(([, text]) => text.includes("Output("));
  assert.ok(audible.length > 80);
  for (const [name, text] of audible) {
    const got = await render(visitor, text, { seconds: 0.2 }, files.splice(0));
    const error = errorDb(got, onDesktop(text, got.length, "--seconds", "0.2"));
    assert.ok(error < -80, `${name}: ${error} dB`);
  }
});

test("what the desktop leaves to ffmpeg comes from the browser's decoder, with each channel in its place", async (t) => {
  const visitor = await Visitor.arrive(t);
  await visitor.open();
  for (const [name, layout, channels, ...coding] of [
    ["stereo.opus", "stereo", 2],
    ["stereo.m4a", "stereo", 2],
    ["surround.opus", "5.1", 6],
    ["field.opus", "4.0", 4, "-mapping_family", "255"],
  ]) {
    const tones = Array.from({ length: channels }, (_, channel) => `0.1*sin(${100 + 40 * channel}*PI*t)`).join("|");
    ffmpeg("-f", "lavfi", "-i", `aevalsrc=${tones}:s=48000:d=0.5:c=${layout}`, ...coding, name);
    const text = patchText({ player: `Player(file: "${name}")` }, ["player -> out"]);
    const got = await render(visitor, text, { seconds: 0.4 }, [name]);
    assert.ok(errorDb(got, onDesktop(text, channels, "--seconds", "0.4")) < -80, name);
  }
});

test("a mistake, a damaged file or a script that never ends is refused, and the last patch plays on", async (t) => {
  const visitor = await Visitor.arrive(t);
  await visitor.playUnseen(patchText({ tone: TONE }, ["tone -> out"]));
  earpatch("filters", "convert", "builtin:kemar", "-o", "whole.sofa");
  writeScratch("cut.sofa", readScratch("whole.sofa").subarray(0, 30_000));
  writeScratch("noise.m4a", "This is no sound.");
  for (const [node, cause, ...files] of [
    ["Gian()", /patch:3:\d+[^]*Gain/],
    ['Script(code: "loop {}")', /operations/],
    ['Script(code: "fn deeper(n) { deeper(n + 1) } deeper(0);")', /[Ss]tack overflow/],
    ['Hrir(set: "cut.sofa")', /cut\.sofa/, "cut.sofa"],
    ['Player(file: "noise.m4a")', /noise\.m4a/, "noise.m4a"],
  ]) {
    const text = patchText({ it: node }, ["it -> out"]);
    await assert.rejects(render(visitor, text, { seconds: 0.1 }, files), cause);
    await assert.rejects(
      visitor.page.evaluate((text) => window.live.load(text), text),
      cause,
    );
  }
  await assert.rejects(
    visitor.page.evaluate(() => window.live.set("tone.dv", 1)),
    /did you mean `db`/,
  );
  await visitor.page.evaluate(() => window.live.set("tone.db", -30));
  await visitor.hearLevel(TONE_DB - 10);
});

test("presets are recalled and blended", async (t) => {
  const visitor = await Visitor.arrive(t);
  const presets = `presets: {"a": {"level.db": -20}, "b": {"level.db": 0}}`;
  const nodes = `nodes: {"tone": ${TONE}, "level": Gain(), "out": Output()}`;
  await visitor.playUnseen(`Patch(${nodes}, wires: ["tone -> level -> out"], ${presets})`);
  await visitor.page.evaluate(() => window.live.recall("a", 0.1));
  await visitor.hearLevel(TONE_DB - 20);
  await visitor.page.evaluate(() => window.live.blend("a", "b", 0.5));
  await visitor.hearLevel(TONE_DB - 10);
  await assert.rejects(
    visitor.page.evaluate(() => window.live.recall("c")),
    /this patch has `a`, `b`/,
  );
});

test("edits leave neither a gap nor a click", async (t) => {
  const visitor = await Visitor.arrive(t);
  const versions = ["a", "b"].map((name) => patchText({ tone: TONE, [name]: "Gain()" }, [`tone -> ${name} -> out`]));
  await visitor.playUnseen(versions[0]);
  await visitor.hearLevel(TONE_DB);
  const [rate, samples] = await visitor.page.evaluate(async (versions) => {
    const { context } = window.live.node;
    const ear = window.live.node.connect(new AnalyserNode(context, { fftSize: 32768 }));
    for (let edit = 1; edit < 30; edit++) {
      await window.live.load(versions[edit % 2]);
      for (const then = context.currentTime; context.currentTime < then + 0.1;) {
        await new Promise((next) => setTimeout(next, 10));
      }
    }
    const samples = new Float32Array(ear.fftSize);
    ear.getFloatTimeDomainData(samples);
    return [context.sampleRate, samples];
  }, versions);
  // Each sample of a sine follows from the two before it.
  const factor = 2 * Math.cos((2 * Math.PI * 1000) / rate);
  const surprises = samples.slice(2).map((sample, at) => Math.abs(sample - factor * samples[at + 1] + samples[at]));
  assert.ok(Math.max(...surprises) < 1e-4 && Math.max(...samples) > 0.099, `${Math.max(...surprises)}`);
});

test("Code and Faust play live, through edits that keep state, and Faust's source asks for a desktop", async (t) => {
  const visitor = await Visitor.arrive(t);
  const withCode = (text) =>
    patchText({ tone: TONE, it: `Code(code: "${text} y = state.gain * x;")` }, ["tone -> it -> out"]);
  const load = (text) => visitor.page.evaluate((text) => window.live.load(text), text);
  await visitor.playUnseen(withCode("state.gain = db_to_gain(-10 + 0 * x);"));
  await visitor.hearLevel(TONE_DB - 10);
  await load(withCode("x /= 10;"));
  await visitor.hearLevel(TONE_DB - 30);

  const gain = 'pow(10, hslider("level [unit: dB]", 0, -60, 0, 0.1) / 20)';
  writeScratch("sine.dsp", `import("stdfaust.lib"); process = 0.1 * os.osc(1000) * ${gain};`);
  const withFaust = (file) => patchText({ it: `Faust(file: "${file}", level: -6)` }, ["it -> out"]);
  await assert.rejects(render(visitor, withFaust("sine.dsp"), { seconds: 0.1 }, ["sine.dsp"]), /needs a desktop/);
  run("faust", "-lang", "wasm", "sine.dsp", "-o", "sine.wasm");
  const got = await render(visitor, withFaust("sine.wasm"), { seconds: 0.2 }, ["sine.wasm"]);
  assert.ok(errorDb(got, onDesktop(withFaust("sine.dsp"), 1, "--seconds", "0.2")) < -120);
  await load(withFaust("sine.wasm"));
  await visitor.hearLevel(TONE_DB - 6);
  await visitor.page.evaluate(() => window.live.set("it.level", -20));
  await visitor.hearLevel(TONE_DB - 20);
});

test("the example page turns the head", async (t) => {
  const visitor = await Visitor.arrive(t);
  await visitor.page.goto(`${visitor.site.url}example.html`, { waitUntil: "commit" });
  await visitor.page.waitForFunction(() => window.crossOriginIsolated && document.querySelector("#play")?.onclick);
  await visitor.button("Play").click();
  await visitor.page.locator("#yaw").fill("90");
  await visitor.hear("the sound is on the right", (left, right) => right > -60 && right > left + 3);
});
