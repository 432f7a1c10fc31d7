// Measures the page in Chromium, and prints the table of docs/performance.md. Start it with `scripts/bench page`.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { ffmpeg, patchText, portraitClip, run, scratch, SITE, Visitor } from "./tests/rig.js";

const EDITING_MINUTES = 5;

const median = (values, of = (value) => value) => values.toSorted((a, b) => of(a) - of(b))[values.length >> 1];
const megabytes = (bytes) => `${(bytes / 1e6).toFixed(1)} MB`;
const percent = (share) => `${(100 * share).toPrecision(3)} %`;
const row = (...cells) => console.log(`| ${cells.join(" | ")} |`);

async function asVisitor(options, measure) {
  let close;
  const visitor = await Visitor.arrive({ after: (closing) => (close = closing) }, options);
  return measure(visitor).finally(close);
}

async function firstVisit(visitor) {
  await visitor.open();
  const timeToSound = () =>
    new Promise((done) => {
      const listen = (clicked) =>
        window.tapped?.levels()[0] > -80 ? done(performance.now() - clicked) : setTimeout(listen, 5, clicked);
      window.addEventListener("click", (click) => listen(click.timeStamp), true);
    });
  const [ms] = await Promise.all([visitor.page.evaluate(timeToSound), visitor.start()]);
  const names = visitor.site.served.filter((name) => !/\.(onnx|bin)$/.test(name));
  return { ms, bytes: names.reduce((sum, name) => sum + gzipSync(readFileSync(join(SITE, name))).length, 0) };
}

async function movingSources(visitor) {
  ffmpeg("-f", "lavfi", "-i", "anoisesrc=a=0.02:r=48000:seed=1", "-t", "11", "-f", "f32le", "noise.raw");
  ffmpeg("-f", "f32le", "-ar", "48000", "-ac", "64", "-i", "noise.raw", "-c:a", "pcm_f32le", "in.wav");
  const nodes = {
    in: 'Player(file: "in.wav", looped: true, format: Channels)',
    path: "Orbit(count: 64, deg_per_s: 90)",
    ears: "Hrir(taps: 256)",
  };
  const patch = patchText(nodes, ["in -> ears -> out", "path -> ears"]);
  writeFileSync(join(scratch, "p.ron"), patch);
  await visitor.open();
  await visitor.page.evaluate(
    async (base64) => (await import("./earpatch.js")).addFile("in.wav", Uint8Array.fromBase64(base64)),
    readFileSync(join(scratch, "in.wav"), "base64"),
  );
  const longLessShort = async (patch) => {
    const [{ render }, ms] = [await import("./earpatch.js"), []];
    for (const seconds of [1, 21]) {
      const started = performance.now();
      await render(patch, { seconds });
      ms.push(performance.now() - started);
    }
    return (ms[1] - ms[0]) / 20_000;
  };
  const pairs = [];
  while (pairs.length < 11) {
    const desktop = Number(run(join(SITE, "../release/examples/measure"), "no-avx512", "patch", "p.ron", "128"));
    pairs.push([await visitor.page.evaluate(longLessShort, patch), desktop]);
  }
  return median(pairs, ([page, desktop]) => page / desktop);
}

async function editing(visitor) {
  const { page, context } = visitor;
  await context.addInitScript(() => {
    const construct = (Memory, limits) => (window.memory = new Memory(...limits));
    WebAssembly.Memory = new Proxy(WebAssembly.Memory, { construct });
  });
  await visitor.open();
  await visitor.start();
  const tools = await context.newCDPSession(page);
  const readings = [];
  let edits = 0;
  // The first minute is for the compiler, the networks and the caches.
  for (let minute = 0; minute <= EDITING_MINUTES; minute++) {
    for (const end = Date.now() + 60_000; Date.now() < end; edits += Math.sign(minute)) {
      await page.keyboard.press(["Control+a", "Control+d", "Control+z", "Control+a", "l", "Control+z"][edits % 6]);
      await sleep(500);
    }
    await tools.send("HeapProfiler.collectGarbage");
    const [module, dropouts] = await page.evaluate(() => [
      window.memory.buffer.byteLength,
      window.tapped.context.playbackStats.underrunEvents,
    ]);
    readings.push({ module, dropouts, scripts: (await tools.send("Runtime.getHeapUsage")).usedSize });
  }
  return { edits, readings };
}

console.log("\n| The page, in Chromium |  |\n|---|---|");
const visits = [];
while (visits.length < 5) {
  visits.push(await asVisitor({}, firstVisit));
}
row("Download until the first sound, with gzip", megabytes(median(visits.map(({ bytes }) => bytes))));
row("From Start to sound", `${(median(visits.map(({ ms }) => ms)) / 1000).toFixed(2)} s`);
const [inPage, onDesktop] = await asVisitor({}, movingSources);
row("64 moving sources", `${percent(inPage)}, ${(inPage / onDesktop).toFixed(1)} times AVX2's ${percent(onDesktop)}`);
const flags = [`--use-file-for-fake-video-capture=${portraitClip("15*sin(t*PI/2)", 4)}`];
const { edits, readings } = await asVisitor({ flags, permissions: ["camera"] }, editing);
row(`Dropouts in ${EDITING_MINUTES} minutes, with ${edits} edits`, readings.at(-1).dropouts - readings[0].dropouts);
row("The module's memory, by the minute", readings.map(({ module }) => megabytes(module)).join(", "));
row("The scripts' memory, by the minute", readings.map(({ scripts }) => megabytes(scripts)).join(", "));
