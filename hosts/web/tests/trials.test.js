// Listening tests, from a link to their summary.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { collect, Participant, summary } from "./participant.js";
import { earpatch, patchText, portraitClip, readScratch, scratch, TONE, TONE_DB, until, writeScratch } from "./rig.js";

const PHONE = { viewport: { width: 390, height: 844 }, hasTouch: true, isMobile: true };
const atHz = (hz) => `(set: "tone.frequency_hz=${hz}")`;
const pitches = (heard) => heard.map(({ hz }) => 100 * Math.round(hz / 100));
const columns = (rows, ...names) => rows.map((row) => names.map((name) => row[name]));

/** Both ears get the tone as it is. */
function writeTest(name, fields, nodes = {}, wires = ["tone -> out"]) {
  writeScratch(`${name}-patch.ron`, patchText({ tone: TONE, ...nodes }, wires));
  writeScratch(`${name}.ron`, `Test(patch: "${name}-patch.ron", ${fields})`);
  return `${name}.ron`;
}

/** The rows of a table. A comma in quotes is dropped. */
function readTable(file) {
  const text = `${readScratch(file)}`.replace(/"[^"]*"/g, (quoted) => quoted.replace(/[",]/g, ""));
  const [header, ...rows] = text
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  return rows.map((cells) => Object.fromEntries(header.map((name, at) => [name, cells[at]])));
}

test("an ABX outlasts wrong headphones, a killed server and a reload, and names no condition", async (t) => {
  const turns = Array.from({ length: 41 }, (_, at) => `${at / 10},${40 * Math.sin((at * Math.PI) / 20)},0,0`);
  writeScratch("turns.csv", ["t,yaw_deg,pitch_deg,roll_deg", ...turns].join("\n"));
  const file = writeTest(
    "abx",
    `method: Abx, repeats: 6, consent: "<b>May we?</b>", conditions: {"secret one": (), "secret two": ${atHz(700)}}`,
    { head: 'PoseFile(file: "turns.csv", looped: true)', angles: "UnpackPose()" },
    ["tone -> out", "head -> angles"],
  );
  let server = await collect(t, file);
  const person = await Participant.arrive(t, server.url);
  await person.reach("abx");
  await person.isTold("<b>May we?</b>");
  await person.press("I agree");
  await person.checkHeadphones({ hasLoudspeaker: true });
  await person.press("Try again");
  await person.checkHeadphones();
  await person.checkSides({ isSwapped: true });
  await person.isTold("the wrong way round");
  await person.press("Try again");
  await person.checkSides();
  const { left } = await person.begin("abx", { name: "=Jo", db: -10 });
  await person.press("Follow my head");

  const answer = async (trial) => {
    await person.reach(`Trial ${trial} of 6`);
    assert.ok(await person.visitor.button("X is A").isDisabled());
    const heard = await person.hear("A", "B", "X");
    const [a, , x] = pitches(heard);
    assert.ok(
      heard.every((sound) => Math.abs(sound.left - left) < 1),
      "the level stays",
    );
    await person.press((a === x) === (trial !== 4) ? "X is A" : "X is B");
  };
  await answer(1);
  await answer(2);
  await until("two have arrived", () => readTable("abx-answers/001.csv").length === 2);
  await server.kill();
  await answer(3);
  await person.isTold("kept here until it can: 1");
  await person.page.reload();
  await person.isTold("You are at trial 4 of 6");
  await person.press("Go on");
  await answer(4);
  server = await collect(t, file, server.port);
  await answer(5);
  await answer(6);
  await person.isTold("All your answers have arrived");

  // Five or more of six come by chance in 7 of 64 tries.
  assert.deepEqual(columns(summary("abx-answers").rows, "condition", "answers", "correct_percent", "p"), [
    ["secret two", 6, 83.3, 0.1094],
  ]);
  assert.ok(Math.abs(left - (TONE_DB - 10)) < 1 && !person.seen.includes("secret"));
  const rate = await person.page.evaluate(() => window.tapped.context.sampleRate);
  for (const row of readTable("abx-answers/001.csv")) {
    assert.deepEqual(columns([row], "participant", "volume_db", "headphone_tries", "rate_hz"), [
      ["'=Jo", "-10.0", "2", `${rate}`],
    ]);
    assert.ok(/Chrome/.test(row.browser) && row.output_latency_ms > 0 && row.head_turned_deg > 0, JSON.stringify(row));
  }
  assert.deepEqual(new Set(readTable("abx-answers/001-head.csv").map(({ trial }) => trial)), new Set("123456"));
  assert.ok(person.visitor.asked.every((address) => address.startsWith(server.url)));
});

test("a MUSHRA is rated by touch on a phone", async (t) => {
  const file = writeTest(
    "mushra",
    `method: Mushra, repeats: 2, conditions: {"1000": (), "700": ${atHz(700)}, "400": ${atHz(400)}}`,
  );
  const person = await Participant.arrive(t, `${(await collect(t, file)).url}?participant=P7`, PHONE);
  await person.enrol("mushra");
  for (const trial of [1, 2]) {
    await person.reach(`Trial ${trial} of 2`);
    const [reference, ...rated] = pitches(await person.hear("Reference", "A", "B", "C"));
    for (const [at, hz] of rated.entries()) {
      const scale = person.page.getByLabel(`Rating of ${"ABC"[at]}`);
      const { width, height } = await scale.boundingBox();
      assert.ok(height >= 44);
      await (hz === reference
        ? scale.tap({ position: { x: width - 1, y: height / 2 } })
        : scale.fill(`${hz / 10 - 10 * trial}`));
    }
    assert.ok(
      await person.page.locator("main").evaluate((main) => main.scrollWidth <= 390 && main.scrollHeight <= 844),
    );
    await person.press("Next");
  }
  await person.isTold("All your answers have arrived");
  assert.deepEqual(columns(summary("mushra-answers").rows, "condition", "rating"), [
    ["1000", 100],
    ["400", 25],
    ["700", 55],
  ]);
  assert.equal(readTable("mushra-answers/001.csv")[0].participant, "P7");
});

test("a localisation test follows the camera in place of the lab's tracker, once that is allowed", async (t) => {
  const file = writeTest(
    "where",
    `method: Localisation, conditions: {"dry": ()}, directions: [(80, 0), (-80, 0)], repeats: 2`,
    { tone: "Signal(sound: White)", head: "OpenTrack()", ears: "Hrir()" },
    ["tone -> ears -> out", "head -> ears.listener"],
  );
  const flags = [
    "--use-fake-ui-for-media-stream",
    `--use-file-for-fake-video-capture=${portraitClip("10*sin(2*PI*t)", 1)}`,
  ];
  const person = await Participant.arrive(t, (await collect(t, file)).url, { flags });
  await person.enrol("where");
  await person.reach("Your head");
  assert.ok(!person.visitor.asked.join().includes(".onnx"), "no tracker has started");
  await person.press("Follow my head");
  await person.isTold("Slowly turn your head to the left");
  await person.press("Skip this");
  for (const trial of [1, 2, 3, 4]) {
    await person.reach(`Trial ${trial} of 4`);
    const { left, right } = await person.listen();
    const frames = await person.page.locator(".globe .nose").evaluate((nose) => nose.getAttribute("transform"));
    await until(
      "the head moves",
      async () => (await person.page.locator(".globe .nose").getAttribute("transform")) !== frames,
    );
    await person.point(left > right ? 70 : -50);
  }
  await person.isTold("All your answers have arrived");
  // Off by 10° on the left and by 30° on the right, to within a pixel.
  const [{ error_deg, answers }] = summary("where-answers").rows;
  assert.ok(answers === 4 && Math.abs(error_deg - 20) < 0.6, `${error_deg}`);
  const rows = readTable("where-answers/001.csv");
  assert.ok(
    rows.every((row) => row.tracker_fps > 0 && row.head_tracked_percent > 0),
    JSON.stringify(rows),
  );
});

test("a staircase closes in on the difference that the listener stops hearing", async (t) => {
  const staircase = `staircase: (parameter: "tone.frequency_hz", standard: 1000, start: 1640)`;
  const file = writeTest("stairs", `method: Staircase, ${staircase}, repeats: 15, conditions: {"pitch": ()}`);
  const person = await Participant.arrive(t, (await collect(t, file)).url);
  await person.enrol("stairs");
  const played = [];
  for (let trial = 1; trial <= 15; trial++) {
    await person.reach(`Trial ${trial} of 15`);
    const above = (await person.hear("A", "B", "C")).map(({ hz }) => hz - 1000);
    const odd = above.indexOf(Math.max(...above));
    played.push(above[odd]);
    await person.press(`${"ABC"[above[odd] > 100 ? odd : (odd + 1) % 3]} differs`);
  }
  await person.isTold("All your answers have arrived");
  const steps = [640, 640, 320, 320, 160, 160, 80, 160, 160, 113, 113, 80, 113, 113, 80];
  assert.ok(
    steps.every((step, at) => Math.abs(played[at] - step) < 2),
    `${played}`,
  );
  const [{ low, threshold, high }] = summary("stairs-answers").rows;
  assert.ok(low < 100 && high > 100 && threshold > 80 && threshold < 160, `${[low, threshold, high]}`);
});

test("with no server, the participant downloads a file that the summary takes", async (t) => {
  const question = `question: "Which is lower?"`;
  const file = writeTest(
    "pairs",
    `method: Pairs, ${question}, conditions: {"1000": (), "700": ${atHz(700)}, "400": ${atHz(400)}}`,
  );
  earpatch("web", file, "-o", "pairs-site");
  const person = await Participant.arrive(t, "", { root: join(scratch, "pairs-site") });
  await person.enrol("pairs");
  for (const trial of [1, 2, 3]) {
    await person.reach(`Trial ${trial} of 3`);
    await person.isTold("Which is lower?");
    const [a, b] = pitches(await person.hear("A", "B"));
    if (trial === 2) {
      await person.page.evaluate(() => window.tapped.context.suspend());
      await until("it plays again", () => person.page.evaluate(() => window.tapped.context.state === "running"));
    }
    await person.page.keyboard.press(a < b ? "ArrowLeft" : "ArrowRight");
  }
  await person.reach("Thank you");
  await person.page.reload();
  const answers = await person.visitor.download("Download your answers");
  assert.deepEqual(columns(summary(answers).rows, "condition", "chosen_percent"), [
    ["1000", 0],
    ["400", 100],
    ["700", 50],
  ]);
  assert.ok(readTable(answers).find(({ trial }) => trial === "2").dropouts > 0);
});
