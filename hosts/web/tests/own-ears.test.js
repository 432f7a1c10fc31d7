// Fitting a head in the page, and hearing every patch through it.

import assert from "node:assert/strict";
import { test } from "node:test";
import { Participant } from "./participant.js";
import { earpatch, FILES_BUTTON, patchText, readScratch, readSound, writeScratch } from "./rig.js";

const TONE_AT_THE_SIDE = patchText(
  { tone: "Signal(sound: Sine, frequency_hz: 7000, db: -30)", ears: "Hrir(positions: [Aed(60, 20, 1)])" },
  ["tone -> ears -> out"],
);

/** The left ear's, as the desktop renders it. */
function levelDb(rate, ...flags) {
  earpatch("render", "side.ron", "--seconds", "0.5", "--rate", `${rate}`, "-o", "side.wav", ...flags);
  const samples = readSound("side.wav", 2)[0].slice(-rate / 10);
  return 10 * Math.log10(samples.reduce((sum, x) => sum + x * x, 0) / samples.length);
}

test("a fit goes on after a reload, is downloaded, and becomes a patch's head with one switch", async (t) => {
  const person = await Participant.arrive(t, "trials.html?trials=2");
  const { visitor, page } = person;
  const begin = async () => {
    await person.press("Point on the screen");
    await person.isTold("it should be on your left");
    const { left, right } = await person.begin("Your own ears");
    assert.ok(left > right + 3);
  };
  const point = async (title) => {
    await person.reach(title);
    await person.listen();
    await person.point(30);
  };
  await begin();
  for (const number of [1, 2, 3]) {
    await point(`Practice ${number} of 3`);
    await person.press("Next");
  }
  await point("Trial 1 of 2");
  await visitor.hasStored("trials.json", '"answer"');
  await page.reload();
  await begin();
  await point("Trial 2 of 2");
  await person.reach("A blind comparison");
  await visitor.hasStored("my-fit.sofa");

  await visitor.play(TONE_AT_THE_SIDE);
  await page.mouse.click(...FILES_BUTTON);
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.locator("#files section").getByText("Download").click(),
  ]);
  writeScratch("fit.sofa", readScratch(await download.path()));
  writeScratch("side.ron", TONE_AT_THE_SIDE);
  const rate = await page.evaluate(() => window.tapped.context.sampleRate);
  const [generic, own] = [levelDb(rate), levelDb(rate, "--set", "ears.set=fit.sofa")];
  assert.ok(Math.abs(own - generic) > 0.3 && own === levelDb(rate, "--own-ears", "fit.sofa"), `${own} ${generic}`);
  const ownEars = page.getByRole("switch");
  await visitor.hearLevel(generic);
  await ownEars.check();
  await visitor.hearLevel(own);
  await visitor.hasStored("own-ears.sofa");

  await visitor.open();
  assert.ok(await ownEars.isChecked());
  await visitor.start();
  await visitor.hearLevel(own);
  await page.mouse.click(...FILES_BUTTON);
  await ownEars.uncheck();
  await visitor.hearLevel(generic);

  await visitor.open();
  await visitor.drop({ "dropped.sofa": readScratch("fit.sofa") });
  await person.press("Make it my ears");
  await visitor.start();
  await visitor.hearLevel(own);
});
