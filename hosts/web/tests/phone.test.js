// Chromium emulates a phone's screen, its touches and its sensor. iOS's question and the wake lock are stand-ins.

import assert from "node:assert/strict";
import { test } from "node:test";
import { linkTo, patchText, TONE, TONE_DB, until, Visitor } from "./rig.js";

const PHONE = { viewport: { width: 390, height: 844 }, hasTouch: true, isMobile: true };
/** Places on its screen. */
const NEXT = [358, 26];
const GYRO = [304, 74];
const ZERO = [360, 74];
const FIRST_CONTROL_Y = 128;
const LESSON_2_SLIDER_Y = 595;
const LAST_CONTROL = [44, 786];
const HANDLE = "5b9dff";

class PhoneUser extends Visitor {
  static async arrive(test, options) {
    const user = Object.setPrototypeOf(await Visitor.arrive(test, { ...PHONE, ...options }), PhoneUser.prototype);
    return Object.assign(user, { tools: await user.context.newCDPSession(user.page) });
  }

  hold(alpha, beta, gamma = 0) {
    return this.tools.send("DeviceOrientation.setDeviceOrientationOverride", { alpha, beta, gamma });
  }

  tap(place) {
    return this.page.touchscreen.tap(...place);
  }

  async swipe(from, to) {
    const touch = (type, ...touchPoints) => this.tools.send("Input.dispatchTouchEvent", { type, touchPoints });
    const along = (share) => ({ x: from[0] + share * (to[0] - from[0]), y: from[1] + share * (to[1] - from[1]) });
    await touch("touchStart", along(0));
    await touch("touchMove", along(0.5));
    await touch("touchMove", along(1));
    await touch("touchEnd");
  }
}

/** Stands in for iOS, which sends nothing until it is allowed to, and asks only in answer to a tap. */
function askAsIosDoes() {
  const listen = window.addEventListener;
  window.isAllowed = false;
  DeviceOrientationEvent.requestPermission = async () => {
    if (window.event?.type !== "click") {
      throw new DOMException("It needs a user gesture.", "NotAllowedError");
    }
    window.isAllowed = true;
    return "granted";
  };
  window.addEventListener = (type, ...rest) =>
    (type !== "deviceorientation" || window.isAllowed) && listen.call(window, type, ...rest);
}

function countWakeLocks() {
  window.locks = [];
  navigator.wakeLock.request = async () => {
    const lock = { released: false, release: () => (lock.released = true) };
    window.locks.push(lock);
    return lock;
  };
}

test("a phone asks as iOS does, stays awake, and its turns move the sound the other way", async (t) => {
  const user = await PhoneUser.arrive(t);
  await user.context.addInitScript(askAsIosDoes);
  await user.context.addInitScript(countWakeLocks);
  const { page } = user;
  const nodes = { noise: "Signal()", head: "PhoneTracker()", ears: "Hrir(positions: [Aed(0, 0, 1)])" };
  await user.playUnseen(patchText(nodes, ["noise -> ears -> out", "head -> ears.listener"]));
  await user.hold(100, 60);
  await user.button("Use its sensor").tap();
  for (const [alpha, louder] of [
    [170, 1],
    [30, 0],
  ]) {
    await until("it has settled", async () => {
      await user.hold(100, 60);
      await page.evaluate(() => window.live.set("head.zero"));
      await user.hear("it is ahead", (left, right) => Math.abs(left - right) < 1);
      await user.hold(alpha, 60);
      await page.waitForTimeout(1000);
      const levels = await page.evaluate(() => window.tapped.levels());
      return levels[louder] - levels[1 - louder] > 3;
    });
  }

  const held = (count) => page.waitForFunction((n) => window.locks.filter((one) => !one.released).length === n, count);
  await held(1);
  // A browser takes the lock from a page that is hidden.
  await page.evaluate(() => [window.locks.at(-1).release(), document.dispatchEvent(new Event("visibilitychange"))]);
  await held(1);
  await page.evaluate(() => window.live.stop());
  await held(0);
});

test("with no sensor the tracker says so and rests, and the patch plays", async (t) => {
  const visitor = await Visitor.arrive(t);
  await visitor.playUnseen(patchText({ tone: TONE, head: "PhoneTracker()" }, ["tone -> out"]));
  await visitor.isTold(/no orientation sensor.*so this node rests/);
  await visitor.hearLevel(TONE_DB);
});

test("lessons are played by touch, and turn with the phone when they have a camera that is refused", async (t) => {
  const user = await PhoneUser.arrive(t, { permissions: ["accelerometer", "gyroscope"] });
  await user.open("#open=workshop/02-level");
  await user.start();
  await user.see([195, LESSON_2_SLIDER_Y], HANDLE);
  await user.swipe([195, LESSON_2_SLIDER_Y], [389, LESSON_2_SLIDER_Y]);
  await user.hear("the right ear leads by 20 dB", (left, right) => Math.abs(right - left - 20) < 0.5);

  for (const lesson of ["03", "04", "05"]) {
    await user.tap(NEXT);
    await until(`lesson ${lesson} plays`, async () => (await user.page.title()).startsWith(lesson));
  }
  await user.isTold(/camera is not allowed/);
  await user.hold(100, 60);
  await user.tap(GYRO);
  await until("the source ahead goes to the right ear", async () => {
    await user.hold(100, 60);
    await user.tap(ZERO);
    await user.page.waitForTimeout(1500);
    await user.hold(180, 60);
    await user.page.waitForTimeout(1500);
    const [left, right] = await user.page.evaluate(() => window.tapped.levels());
    return right - left > 2;
  });
  assert.equal(await user.page.evaluate(() => document.documentElement.scrollWidth), PHONE.viewport.width);
});

test("a swipe scrolls a wide panel past its sliders, and text is typed in the phone's own field", async (t) => {
  const user = await PhoneUser.arrive(t);
  const nodes = { tone: TONE, level: "Gain()", script: 'Script(code: "db = 0;", outlets: {"db": Number})' };
  const panel = `panel: [
    Control(of: "tone.db", at: (900, 0)),
    Text(text: "${"A line.\\n".repeat(60)}"),
    Control(of: "script.code"),
  ],\n)`;
  const text = patchText(nodes, ["tone -> level -> out", "script -> level.db"]).replace(/\)\n$/, panel);
  await user.open(`${linkTo(text)}&panel=1`);
  await user.start();
  // A link starts at -20 dB.
  await user.hearLevel(TONE_DB - 20);
  await user.swipe([40, FIRST_CONTROL_Y], [40, 5]);
  await user.swipe([200, 780], [200, 110]);
  await user.tap(LAST_CONTROL);
  await user.page.getByRole("textbox", { name: "script code" }).fill("// Less.\ndb = -6;");
  await user.button("Apply").tap();
  await user.hearLevel(TONE_DB - 26);
});
