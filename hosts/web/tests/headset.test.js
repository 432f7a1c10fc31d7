// The headset is Meta's emulator, iwer, which shows its two eyes side by side in the page.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { ffmpeg, patchText, readScratch, scratch, until, Visitor } from "./rig.js";
import { colourToward, globe, isLike, turned } from "./test-films.js";

const viewport = { width: 1000, height: 500 };
const ENTER_VR = [600, 22];
/** The middle of each eye's view. */
const [LEFT_EYE, RIGHT_EYE] = [250, 750].map((x) => [x, 250]);

function installHeadset() {
  window.headset = new window.IWER.XRDevice(window.IWER.metaQuest3, { stereoEnabled: true });
  window.headset.installRuntime({ forceInstall: true });
  // A real headset gives the page no frames of its own during a session.
  const request = window.requestAnimationFrame;
  window.requestAnimationFrame = (draw) => {
    const session = window.headset.activeSession;
    if (draw.name === "onDeviceFrame") {
      // With no GPU, more frames than this would only queue up.
      return setTimeout(() => request(draw), 100);
    }
    return session ? (session.addEventListener("end", () => request(draw)) ?? 0) : request(draw);
  };
  const pen = OffscreenCanvasRenderingContext2D.prototype;
  const write = pen.fillText;
  window.written = [];
  pen.fillText = function (text, ...place) {
    window.written.push(text);
    write.call(this, text, ...place);
  };
}

class Wearer extends Visitor {
  static async arrive(test) {
    const wearer = Object.setPrototypeOf(await Visitor.arrive(test, { viewport, permissions: [] }), Wearer.prototype);
    await wearer.context.addInitScript({ path: join(import.meta.dirname, "../node_modules/iwer/build/iwer.js") });
    await wearer.context.addInitScript(installHeadset);
    return wearer;
  }

  async enter() {
    await this.see([ENTER_VR[0], 12], "282e39");
    await this.page.mouse.click(...ENTER_VR);
    await this.page.locator("canvas.headset").waitFor();
  }

  turn(yaw, pitch = 0) {
    const [x, y, z, w] = turned(yaw, pitch);
    return this.page.evaluate((parts) => void window.headset.quaternion.set(...parts), [-y, z, -x, w]);
  }

  async squeeze(button) {
    for (const value of [1, 0]) {
      const press = async ([button, value]) => {
        window.headset.controllers.right.updateButtonValue(button, value);
        await new Promise((next) => window.headset.activeSession.requestAnimationFrame(next));
      };
      await this.page.evaluate(press, [button, value]);
    }
  }

  seeThat(what, [x, y], passes) {
    return until(what, async () => {
      await this.page.screenshot({ path: join(scratch, "pixel.png"), clip: { x, y, width: 1, height: 1 } });
      ffmpeg("-i", "pixel.png", "-pix_fmt", "rgb24", "pixel.rgb");
      return passes([...readScratch("pixel.rgb")]);
    });
  }

  reads(text) {
    return until(`${text} is drawn`, () => this.page.evaluate((text) => window.written.includes(text), text));
  }
}

const isOrange = ([red, green, blue]) => red > 180 && green > 100 && blue < 100;

for (const [name, tracker] of [
  ["no tracker", {}],
  ["a camera that is refused", { head: "FaceTracker()" }],
]) {
  test(`with ${name}, a source is seen and heard where it is as the headset turns and moves`, async (t) => {
    const wearer = await Wearer.arrive(t);
    const nodes = { noise: "Signal()", ears: "Hrir(positions: [Aed(70, 0, 2)])", ...tracker };
    await wearer.play(patchText(nodes, ["noise -> ears -> out", ...(tracker.head ? ["head -> ears.listener"] : [])]));
    await wearer.hear("it is on the left", (left, right) => left - right > 3);
    await wearer.enter();
    await wearer.turn(70);
    await wearer.hear("it is ahead", (left, right) => Math.abs(left - right) < 1.5);
    await wearer.seeThat("it is in the middle of the view", LEFT_EYE, isOrange);
    await wearer.reads("noise");
    await wearer.turn(140);
    await wearer.hear("it is on the right", (left, right) => right - left > 3);
    await wearer.turn(0);
    await wearer.hear("it is on the left again", (left, right) => left - right > 3);
    await wearer.page.evaluate(() => void (window.headset.position.x -= 4));
    await wearer.hear("it has been passed", (left, right) => right - left > 3);

    await wearer.page.evaluate(() => window.headset.activeSession.end());
    await wearer.hear("the head is the patch's again", (left, right) => left - right > 3);
    assert.deepEqual(
      wearer.said.filter((line) => !/camera is not allowed/.test(line)),
      [],
    );
  });
}

test("each eye sees its own half of a stereoscopic film, in the direction of the headset", async (t) => {
  const wearer = await Wearer.arrive(t);
  const film = globe(
    "split[left][right];[right]vflip[flipped];[left][flipped]vstack",
    "-metadata:s:v",
    "stereo_mode=top_bottom",
  );
  const nodes = { head: "Puck(yaw: -60, pitch: 20)", screen: 'Panorama(file: "both.webm")' };
  await wearer.play(patchText(nodes, ["head -> screen"]), { "both.webm": film });
  await wearer.page.locator("#film").waitFor();
  const { x, y, width, height } = await wearer.page.locator("#film").boundingBox();
  const middle = [x + width / 2, y + height / 2].map(Math.floor);
  await wearer.seeThat("the window has the left eye's", middle, (seen) => isLike(seen, colourToward(-60, 20)));
  await wearer.enter();
  await wearer.turn(120, 30);
  await wearer.seeThat("the left eye has the globe", LEFT_EYE, (seen) => isLike(seen, colourToward(120, 30)));
  await wearer.seeThat("the right eye has it flipped", RIGHT_EYE, (seen) => isLike(seen, colourToward(120, -30)));
});

test("in the built-in film, a controller switches filter sets, whose names are in view", async (t) => {
  const wearer = await Wearer.arrive(t);
  await wearer.open("#open=video-360-compare");
  await wearer.start();
  await wearer.enter();
  await wearer.reads("1-magls-third-order (1 of 3)");
  await wearer.squeeze("squeeze");
  await wearer.reads("3-cube-first-order (3 of 3)");
  await wearer.squeeze("trigger");
  await wearer.squeeze("trigger");
  await wearer.reads("2-magls-first-order (2 of 3)");
  await wearer.turn(180);
  await wearer.seeThat("the sky is above", [250, 110], ([red, , blue]) => blue > red + 50);
  await wearer.seeThat("the name covers the grass behind too", [250, 341], ([, green, blue]) => blue > green);
});
