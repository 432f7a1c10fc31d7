// Films whose pictures tell their own direction or time.

import { ffmpeg, patchText, readScratch, writeScratch } from "./rig.js";

export const RADIANS = Math.PI / 180;
export const FRAME_RATE = 25;
const VP9 = ["-c:v", "libvpx-vp9", "-deadline", "realtime", "-cpu-used", "8", "-crf", "8", "-b:v", "0"];
const AS_SRGB =
  "scale=out_color_matrix=bt601,format=yuv420p,setparams=colorspace=smpte170m:color_primaries=bt709:color_trc=iec61966-2-1";

export function colourToward(azimuth, elevation) {
  const [across, up] = [azimuth * RADIANS, elevation * RADIANS];
  const toward = [Math.cos(across) * Math.cos(up), Math.sin(across) * Math.cos(up), Math.sin(up)];
  return toward.map((part) => 127.5 + 127 * part);
}

/** 8 in 255 is under 4°. */
export const isLike = (seen, wanted) => wanted.every((part, index) => Math.abs(seen[index] - part) < 8);

/** The quaternion of a head that is turned to the left and then up, in earpatch's axes. */
export function turned(yaw, pitch) {
  const [[sinYaw, cosYaw], [sinPitch, cosPitch]] = [yaw, pitch].map((angle) =>
    [Math.sin, Math.cos].map((part) => part((angle * RADIANS) / 2)),
  );
  return [sinYaw * sinPitch, -cosYaw * sinPitch, sinYaw * cosPitch, cosYaw * cosPitch];
}

/** One frame, with the colour of its direction at each place, before ffmpeg's filters. */
export function globe(filters, ...options) {
  const colour = (_, at) => colourToward(179.75 - (at % 720) / 2, 89.75 - Math.floor(at / 720) / 2);
  const pixels = Buffer.from(Array.from({ length: 720 * 360 }, colour).flat());
  writeScratch("globe.ppm", Buffer.concat([Buffer.from("P6 720 360 255\n"), pixels]));
  ffmpeg("-i", "globe.ppm", "-vf", `${filters},${AS_SRGB}`, ...VP9, ...options, "globe.webm");
  return readScratch("globe.webm");
}

/** Eight bars ahead are the bits of each frame's number, and each sample of its 16 channels is its time / 20. */
export function countedFilm() {
  const bars = `nullsrc=s=32x2:r=${FRAME_RATE}:d=10,geq=255*mod(floor(N/pow(2\\,X-12))\\,2):128:128,scale=256:128:flags=neighbor`;
  const inputs = [bars, `aevalsrc=t/20${"|t/20".repeat(15)}:s=8000:d=10`].flatMap((source) => [
    "-f",
    "lavfi",
    "-i",
    source,
  ]);
  ffmpeg(...inputs, ...VP9, "-g", `${FRAME_RATE}`, "-c:a", "pcm_s24le", "counted.mkv");
  const nodes = { film: 'Player(file: "counted.mkv", looped: true)', screen: "Panorama(fov: 90)" };
  const patch = patchText(nodes, ["film -> out", "film.path -> screen", "film.time_s -> screen"]);
  return [patch, { "counted.mkv": readScratch("counted.mkv") }];
}

/** Runs in the page. At each drawing of that film, `window.drawn` gains the frame's number and the time that is heard. */
export function noteFramesAndSound() {
  const draw = WebGL2RenderingContext.prototype.drawArrays;
  const samples = new Float32Array(32);
  let ear;
  window.drawn = [];
  // With no GPU, drawing the rest of the window would hold the film up for several of its frames.
  const request = window.requestAnimationFrame;
  window.requestAnimationFrame = (next) => (window.drawn.length === 0 || next.name === "draw" ? request(next) : 0);
  WebGL2RenderingContext.prototype.drawArrays = function (...parts) {
    draw.apply(this, parts);
    if (this.canvas.id !== "film") {
      return;
    }
    const { context, node } = window.tapped;
    (ear ??= node.connect(new AnalyserNode(context, { fftSize: 32 }))).getFloatTimeDomainData(samples);
    const { contextTime, performanceTime } = context.getOutputTimestamp();
    const unheardS = context.currentTime - contextTime - (performance.now() - performanceTime) / 1000;
    const row = new Uint8Array(4 * this.canvas.width);
    this.readPixels(0, this.canvas.height >> 1, this.canvas.width, 1, this.RGBA, this.UNSIGNED_BYTE, row);
    const column = (bit) => Math.floor((this.canvas.width * (1 + Math.tan(((bit - 3.5) * Math.PI) / 16))) / 2);
    const frame = [0, 1, 2, 3, 4, 5, 6, 7].reduce((sum, bit) => sum + ((row[4 * column(bit)] > 128) << bit), 0);
    window.drawn.push({ frame, heardS: 20 * samples[31] - unheardS });
  };
}
