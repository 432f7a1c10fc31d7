// Links, packs, sites and renders, between the page and the desktop.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import {
  earpatch,
  errorDb,
  ffmpeg,
  linkTo,
  patchText,
  readScratch,
  readSound,
  scratch,
  SHARE_BUTTON,
  TONE,
  TONE_DB,
  Visitor,
  writeScratch,
} from "./rig.js";

const QUIETLY_DB = TONE_DB - 20;
const PLAYER = patchText({ player: 'Player(file: "tone.wav", looped: true)' }, ["player -> out"]);
ffmpeg("-f", "lavfi", "-i", "aevalsrc=0.1*sin(2000*PI*t):s=48000:d=1", "tone.wav");

test("a link brings its patch to another browser, quietly, as text, and with no address in reach", async (t) => {
  const [sender, receiver] = [await Visitor.arrive(t), await Visitor.arrive(t)];
  const markup = '<img src="missing.png"> & <b>bold</b>';
  const nodes = { tone: TONE, head: "Puck()", send: "PoseSend()" };
  await sender.play(`// ${markup}\n${patchText(nodes, ["tone -> out", "head -> send"])}`);
  await sender.page.mouse.click(...SHARE_BUTTON);
  await sender.button("Copy").waitFor();
  const { hash } = new URL(await sender.page.locator("#link").inputValue());
  await sender.page.close();

  await receiver.open(hash.slice(0, -40));
  assert.match(await receiver.page.locator("#status").innerText(), /cut short/);
  await receiver.open(hash);
  assert.ok((await receiver.page.locator("#start-introduction").innerText()).includes(markup));
  await receiver.start();
  await receiver.hearLevel(QUIETLY_DB);
  await receiver.isTold(/send: .*UDP needs earpatch on a desktop/);
  const isOfThePage = (address) => address.startsWith(receiver.site.url) && !address.includes("missing");
  assert.ok(receiver.asked.every(isOfThePage), receiver.asked.join());
});

test("a link can open a panel alone, whose presets are played", async (t) => {
  const [sender, receiver] = [await Visitor.arrive(t), await Visitor.arrive(t)];
  const sections = 'panel: [Presets(at: (10, 10))], presets: {"soft": {"tone.db": -30}})';
  await sender.play(patchText({ tone: TONE }, ["tone -> out"]).replace(/\)\s*$/, sections));
  await sender.page.mouse.click(...SHARE_BUTTON);
  await sender.page.getByLabel("panel alone").check();
  const { hash } = new URL(await sender.page.locator("#link").inputValue());
  await sender.page.close();

  await receiver.open(hash);
  await receiver.start();
  await receiver.hearLevel(QUIETLY_DB);
  // With the wiring shown, the panel would be on the right.
  await receiver.page.mouse.click(40, 98);
  await receiver.hearLevel(QUIETLY_DB - 10);
  assert.equal(new URL(receiver.page.url()).hash, "#panel=1");
});

test("a link of version 1 opens, takes the subpatch that it lacks, and is quiet however much that gains", async (t) => {
  const visitor = await Visitor.arrive(t);
  await visitor.open(linkTo(patchText({ loud: 'Sub(file: "loud.ron")' }, ["loud -> out"])));
  await visitor.start();
  await visitor.isTold(/loud\.ron/);
  const loud = patchText({ tone: TONE, gain: "Gain(db: 40)" }, ["tone -> gain -> out"]);
  await visitor.drop({ "loud.ron": loud.replace("Output", "Outlet") });
  // The limiter leaves a sine at 0.99.
  await visitor.hearLevel(20 * Math.log10(0.99 / Math.SQRT2) - 20);
});

test("a site starts with its patch and files, whose pack and render are the desktop's", async (t) => {
  writeScratch("lesson.ron", PLAYER);
  earpatch("web", "lesson.ron", "-o", "site");
  const visitor = await Visitor.arrive(t, { root: join(scratch, "site") });
  await visitor.open();
  await visitor.start();
  await visitor.hearLevel(QUIETLY_DB);

  await visitor.page.mouse.click(...SHARE_BUTTON);
  await visitor.page.locator("#link-warning", { hasText: "does not bring tone.wav" }).waitFor();
  await visitor.page.locator("#seconds").fill("1");
  earpatch("render", await visitor.download("Download it with its files"), "--seconds", "1", "-o", "desktop.wav");
  const rendered = readSound(await visitor.download("Render to WAV"), 1);
  assert.ok(errorDb(rendered, readSound("desktop.wav", 1)) < -100 && errorDb(rendered, readSound("tone.wav", 1)) < -30);
});

test("a lesson that is given a sound becomes the user's, and its text plays on the desktop", async (t) => {
  const visitor = await Visitor.arrive(t);
  await visitor.open("#open=workshop/01-time");
  await visitor.start();
  await visitor.drop({ "tone.wav": readScratch("tone.wav") });
  await visitor.hasStored("recovery", '"tone.wav"');
  await visitor.hasStored("/01-time.ron");
  await visitor.page.mouse.click(...SHARE_BUTTON);
  assert.match(earpatch("pack", await visitor.download("Download the patch"), "-o", "a.earpatch"), /and 1 file/);
});

test("a pack from the desktop is dropped on the window", async (t) => {
  writeScratch("given.ron", PLAYER);
  earpatch("pack", "given.ron", "-o", "given.earpatch");
  const visitor = await Visitor.arrive(t);
  await visitor.play(patchText({ tone: TONE }, ["tone -> out"]));
  await visitor.drop({ "cut.earpatch": readScratch("given.earpatch").subarray(0, 300) });
  await visitor.isTold(/cut\.earpatch cannot be used: this is not a whole pack/);
  await visitor.drop({ "given.earpatch": readScratch("given.earpatch") });
  await visitor.hearLevel(QUIETLY_DB);
});
