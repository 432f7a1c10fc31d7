// The static host and the browser's storage, when they fail or change.

import assert from "node:assert/strict";
import { cpSync, readdirSync, renameSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import {
  ffmpeg,
  FILES_BUTTON,
  patchText,
  readScratch,
  scratch,
  SITE,
  TONE,
  TONE_DB,
  until,
  Visitor,
  writeScratch,
} from "./rig.js";

test("a new version replaces the cached one, and then plays with no server", async (t) => {
  const visitor = await Visitor.arrive(t);
  await visitor.open();
  const [old, newer] = [readdirSync(SITE).find((name) => name.startsWith("earpatch-")), "earpatch-000000000000"];
  cpSync(SITE, join(scratch, "next"), { recursive: true });
  renameSync(join(scratch, "next", old), join(scratch, "next", newer));
  writeScratch("next/index.html", readScratch("next/index.html").toString().replaceAll(old, newer));
  visitor.site.root = join(scratch, "next");
  await visitor.open();
  const isCached = (newer) =>
    caches.match("./", { cacheName: `${location.href} ${location.href}${newer}/` }).then(Boolean);
  await until("it is cached", () => visitor.page.evaluate(isCached, newer));

  visitor.site.root = undefined;
  visitor.asked.length = 0;
  await visitor.open("#open=workshop/01-time");
  await visitor.start();
  await visitor.hear("the lesson plays", (left) => left > -60);
  assert.deepEqual(
    [old, newer].map((version) => visitor.asked.join().includes(version)),
    [false, true],
  );
});

test("a browser that lacks something is told what", async (t) => {
  const visitor = await Visitor.arrive(t);
  await visitor.context.addInitScript(() => delete window.AudioWorkletNode);
  await visitor.page.goto(visitor.site.url);
  await visitor.page.getByText("earpatch needs audio worklets, which this browser lacks or has turned off.").waitFor();
  assert.ok(await visitor.button("Start").isHidden());
});

test("a file that is too large or finds the storage full is named, and nothing is lost", async (t) => {
  const visitor = await Visitor.arrive(t);
  const { page } = visitor;
  const tools = await visitor.context.newCDPSession(page);
  await tools.send("Storage.overrideQuotaForOrigin", { origin: new URL(visitor.site.url).origin, quotaSize: 1e6 });
  await visitor.play(patchText({ tone: TONE }, ["tone -> out"]));
  await page.evaluate(() => {
    const [dataTransfer, megabyte] = [new DataTransfer(), new Blob([new Uint8Array(1 << 20)])];
    dataTransfer.items.add(new File(Array(501).fill(megabyte), "huge.wav"));
    window.dispatchEvent(new DragEvent("drop", { dataTransfer }));
  });
  await visitor.isTold(/huge\.wav cannot be used: .*500 MB/);

  ffmpeg("-f", "lavfi", "-i", "aevalsrc=0.05*sin(2000*PI*t):s=48000:d=100", "long.wav");
  await visitor.drop({ "long.wav": readScratch("long.wav") });
  await visitor.isTold(/storage is full, and has not kept long\.wav/);
  await visitor.hearLevel(TONE_DB - 6.02);
  await page.mouse.click(...FILES_BUTTON);
  const row = page.locator("tr", { hasText: "long.wav (not yet stored)" });
  const [download] = await Promise.all([page.waitForEvent("download"), row.getByText("Download").click()]);
  assert.ok(readScratch(await download.path()).equals(readScratch("long.wav")));
});
