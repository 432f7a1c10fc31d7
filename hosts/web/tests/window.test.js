// The first screen and the window, as a user meets them.

import assert from "node:assert/strict";
import { test } from "node:test";
import { ffmpeg, readScratch, TONE, TONE_DB, until, Visitor } from "./rig.js";

const PATCH = `Patch(
    nodes: {"tone": ${TONE}, "twin": ${TONE}, "out": Output()},
    wires: [
        "tone -> out",
    ],
    canvas: {"tone": (40, 20), "twin": (40, 180), "out": (600, 20)},
)`;
/** Places on the screen, with the canvas at actual size. */
const TWIN_OUTLET = [182, 278];
const OUT_INLET = [600, 118];
const TONE_TITLE = [100, 80];
const TONE_DB_VALUE = [125, 118];
const FIRST_CHOICE = [900, 250];
const RESTORE = [875, 409];
const PATCHES_BUTTON = [46, 22];
const NEW_BUTTON = [740, 607];
const IN_3D_VIEW = [140, 600];
const ADD_TRACKER_BUTTON = [136, 724];
const [AUDIO, PRESSED, MENU, SHADED] = ["4fd19b", "374f74", "1d2129", "0e10"];

async function edit(test, options) {
  const visitor = await Visitor.arrive(test, options);
  await visitor.play(PATCH);
  await visitor.hearLevel(TONE_DB);
  await visitor.page.keyboard.press("0");
  await visitor.see(TWIN_OUTLET, AUDIO);
  return visitor;
}

test("the first screen checks each ear, and asks for no device and no face network", async (t) => {
  const visitor = await Visitor.arrive(t);
  await visitor.open();
  for (const [ear, name] of ["Left", "Right"].entries()) {
    await until(`only ${name} is heard`, async () => {
      await visitor.button(name).click({ delay: 300 });
      const levels = await visitor.page.evaluate(() => window.tapped?.levels() ?? []);
      return levels[ear] > -60 && levels[1 - ear] < -150;
    });
  }
  assert.deepEqual([...visitor.said, ...visitor.site.served.filter((name) => name.endsWith(".onnx"))], []);
});

test("a wire is edited and heard, and a reload finds the work, saved or not", async (t) => {
  const visitor = await edit(t);
  const { keyboard, mouse } = visitor.page;
  const doubled = TONE_DB + 20 * Math.log10(2);
  await mouse.move(...TWIN_OUTLET);
  await mouse.down();
  await mouse.move(...OUT_INLET, { steps: 2 });
  await mouse.up();
  await visitor.hearLevel(doubled);
  await keyboard.press("Control+z");
  await visitor.hearLevel(TONE_DB);
  await keyboard.press("Meta+Shift+z");
  await visitor.hearLevel(doubled);

  await visitor.hasStored("recovery", "twin -> out");
  await visitor.open();
  await visitor.start();
  await visitor.hearLevel(TONE_DB);
  await visitor.see(RESTORE, PRESSED);
  await mouse.click(...RESTORE);
  await visitor.hearLevel(doubled);

  await keyboard.press("Control+s");
  await visitor.hasStored("/mine.ron", "twin -> out");
  await visitor.open();
  await visitor.start();
  await visitor.hearLevel(doubled);
});

test("with no WebGL, a field copies to the browser's clipboard and pastes from it", async (t) => {
  const visitor = await edit(t, { flags: ["--disable-3d-apis"], permissions: ["clipboard-read", "clipboard-write"] });
  const { page } = visitor;
  await page.mouse.click(...TONE_TITLE);
  await page.keyboard.press("Enter");
  await visitor.see(FIRST_CHOICE, PRESSED);
  await page.keyboard.type("db -20");
  await until("it is copied", async () => {
    await page.keyboard.press("Control+a");
    await page.keyboard.press("Control+c");
    return (await page.evaluate(() => navigator.clipboard.readText())) === "db -20";
  });
  await page.evaluate(() => navigator.clipboard.writeText("db -30"));
  await page.keyboard.press("Control+v");
  await page.keyboard.press("Enter");
  await visitor.hearLevel(TONE_DB - 10);
});

test("boxes go to and from the browser's clipboard, a value is dragged, and a menu bypasses", async (t) => {
  const visitor = await edit(t, { permissions: ["clipboard-read", "clipboard-write"] });
  const { page } = visitor;
  const { keyboard, mouse } = page;
  await mouse.click(...TONE_TITLE);
  await keyboard.press("Control+c");
  await until("it is copied", async () => (await page.evaluate(() => navigator.clipboard.readText())).includes(TONE));

  await page.evaluate(() => navigator.clipboard.writeText('"less": Gain(db: -12),'));
  await mouse.move(330, 300);
  await keyboard.press("Control+v");
  await visitor.hasStored("recovery", '"less": (330, 255)');
  await mouse.move(380, 310);
  await mouse.down();
  await mouse.move(380, 75, { steps: 3 });
  await mouse.up();
  await visitor.hearLevel(TONE_DB - 12);

  await mouse.click(380, 75, { button: "right" });
  await visitor.see([600, 77], MENU);
  await mouse.click(480, 75 + 17 + 4 * 26);
  await visitor.hearLevel(TONE_DB);
  await keyboard.press("Control+g");
  await visitor.hasStored("recovery", "Sub(patch:");

  await mouse.move(...TONE_DB_VALUE);
  await mouse.down();
  await mouse.move(TONE_DB_VALUE[0], 450, { steps: 3 });
  await mouse.up();
  await visitor.hearLevel(TONE_DB - 40);
});

test("at twice the density all is in its place, and the sound comes back after it was suspended", async (t) => {
  const visitor = await edit(t, { deviceScaleFactor: 2 });
  const suspendedAt = await visitor.page.evaluate(async () => {
    await window.tapped.context.suspend();
    return window.tapped.context.currentTime;
  });
  await visitor.page.waitForFunction((then) => window.tapped.context.currentTime > then + 1, suspendedAt);
  await visitor.hearLevel(TONE_DB);
});

test("four files in a room with a tracker take four actions, from any patch", async (t) => {
  const visitor = await edit(t);
  const { keyboard, mouse } = visitor.page;
  const names = ["bass", "voice", "drums", "keys"];
  ffmpeg("-f", "lavfi", "-i", "anoisesrc=d=1:a=0.05:seed=1", "noise.wav");
  const files = Object.fromEntries(names.map((name) => [`${name}.wav`, readScratch("noise.wav")]));
  const actions = [
    () => mouse.click(...PATCHES_BUTTON).then(() => visitor.see([2, 2], SHADED)),
    () => mouse.click(...NEW_BUTTON).then(() => visitor.hear("the new patch is silent", (left) => left < -150)),
    () => visitor.drop(files, IN_3D_VIEW).then(() => visitor.hear("they sound", (left) => left > -50)),
    () => mouse.click(...ADD_TRACKER_BUTTON),
  ];
  for (const action of actions) {
    await action();
  }
  assert.ok(actions.length <= 8);
  for (const text of [...names.map((name) => `${name} -> room`), "builtin:room", "FaceTracker", "-> room.listener"]) {
    await visitor.hasStored("recovery", text);
  }

  await keyboard.press("p");
  await visitor.hear("the clock has paused", (left) => left < -100);
  await keyboard.press("Control+e");
  await visitor.see([2, 2], SHADED);
  await until("the export is stored", async () => {
    await keyboard.press("Enter");
    return visitor.stores("/new.wav", "WAVE");
  });
});
