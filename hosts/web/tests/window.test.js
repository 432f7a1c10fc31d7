// The first screen and the window, as a user meets them.

import assert from "node:assert/strict";
import { test } from "node:test";
import { TONE, TONE_DB, until, Visitor } from "./rig.js";

const PATCH = `Patch(
    nodes: {"tone": ${TONE}, "twin": ${TONE}, "out": Output()},
    wires: [
        "tone -> out",
    ],
    canvas: {"tone": (40, 20), "twin": (40, 180), "out": (600, 20)},
)`;
/** Places on the screen, with the canvas at actual size. */
const TWIN_OUTLET = [164, 278];
const OUT_INLET = [600, 118];
const TONE_TITLE = [100, 80];
const DB_FIELD = [1276, 645];
const RESTORE = [875, 409];
const [AUDIO, PRESSED, LIT] = ["4fd19b", "374f74", "5b9dff"];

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
  await visitor.see([1100, DB_FIELD[1]], LIT);
  await page.mouse.click(...DB_FIELD);
  await page.keyboard.press("Control+a");
  await page.keyboard.press("Control+c");
  await until("it is copied", async () => (await page.evaluate(() => navigator.clipboard.readText())) === "-20");
  await page.evaluate(() => navigator.clipboard.writeText("-30"));
  await page.keyboard.press("Control+v");
  await page.keyboard.press("Enter");
  await visitor.hearLevel(TONE_DB - 10);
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
