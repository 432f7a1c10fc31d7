// Films in the window, which the browser decodes and the GPU draws.

import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { test } from "node:test";
import { patchText, SITE, TONE, TONE_DB, until, Visitor } from "./rig.js";
import { colourToward, countedFilm, FRAME_RATE, globe, isLike, noteFramesAndSound, turned } from "./test-films.js";

test("the picture comes to within a frame of the sound, stays there, and does so again after the loop", async (t) => {
  const visitor = await Visitor.arrive(t, { viewport: { width: 900, height: 500 } });
  await visitor.context.addInitScript(noteFramesAndSound);
  await visitor.play(...countedFilm());
  const isInStep = ({ frame, heardS }) => Math.abs(frame - Math.floor(heardS * FRAME_RATE)) <= 1;
  const staysInStep = async () => {
    const last = await visitor.page.evaluate(() => window.drawn.slice(-8));
    return last.length === 8 && last.every(isInStep) && last[7].frame > last[0].frame;
  };
  await until("eight drawings in a row are in step", staysInStep);
  const hasLooped = () => window.drawn.some(({ frame }, at, all) => frame < all[at - 1]?.frame - 100);
  await until("it has looped", () => visitor.page.evaluate(hasLooped));
  await until("they are in step again", staysInStep);
});

test("each projection that ffmpeg makes is drawn in the right directions, for each eye", async (t) => {
  const visitor = await Visitor.arrive(t);
  await visitor.open();
  const painter = `./${readdirSync(SITE).find((name) => name.startsWith("earpatch-"))}/film-painter.js`;
  const heads = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11].map((count) => [67 * count - 10, 15 * count - 82]);
  const look = async ([painter, bytes, framing, isRightEye, orientations]) => {
    const video = Object.assign(document.createElement("video"), { muted: true, preload: "auto" });
    video.src = URL.createObjectURL(new Blob([Uint8Array.from(bytes)]));
    await new Promise((onloadeddata, onerror) => Object.assign(video, { onloadeddata, onerror }));
    const gl = new OffscreenCanvas(1, 1).getContext("webgl2");
    const [paint, pixel] = [(await import(painter)).filmPainter(gl), new Uint8Array(4)];
    const projection = Object.assign(new Float32Array(16), { 0: 1, 5: 1 });
    const colourAt = (orientation) => {
      paint({ video, frame: {}, ...framing }, { position: [0, 0, 0], orientation, projection }, isRightEye);
      gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, pixel);
      return [...pixel.subarray(0, 3)];
    };
    // It is black until the picture is there.
    for (let tries = 0; tries < 300 && !colourAt(orientations[0]).some(Boolean); tries++) {
      await new Promise((later) => setTimeout(later, 100));
    }
    return orientations.map(colourAt);
  };
  // The numbers are those of `dsp::panorama`'s `Projection` and `Eye`.
  for (const [filters, projection, packing, padding, isRightEye] of [
    ["null", 0, 0, 0, true],
    ["pad=iw:2*ih:0:ih", 0, 2, 0, false],
    ["v360=e:c3x2,pad=2*iw:ih:iw:0", 1, 3, 0, true],
    ["v360=e:c3x2:w=600:h=400:out_frot=002200:out_pad=0.1", 2, 0, 10, false],
    ["v360=e:eac,pad=2*iw:ih", 3, 4, 2, true],
    ["v360=e:eac,transpose=clock,pad=2*iw:ih", 3, 3, 2, false],
  ]) {
    const [framing, orientations] = [{ projection, packing, padding }, heads.map((head) => turned(...head))];
    const seen = await visitor.page.evaluate(look, [painter, [...globe(filters)], framing, isRightEye, orientations]);
    heads.forEach((head, at) =>
      assert.ok(isLike(seen[at], colourToward(...head)), `${filters}: ${seen[at]} at ${head}`),
    );
  }
});

test("a picture that the browser cannot decode is explained, and the rest plays", async (t) => {
  const visitor = await Visitor.arrive(t);
  const patch = patchText({ tone: TONE, screen: 'Panorama(file: "cut.webm")' }, ["tone -> out"]);
  await visitor.play(patch, { "cut.webm": globe("null").subarray(0, 100) });
  await visitor.isTold(/cut.webm: this browser finds no picture in it that it can decode/);
  await visitor.hearLevel(TONE_DB);
});
