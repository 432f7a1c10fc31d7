// Turns a camera's frames into pixels, on whichever thread gets them.

import { feedLine } from "./core.js";

/** @param {number} line */
export function frameFeeder(line) {
  const canvas = new OffscreenCanvas(1, 1);
  const drawing = canvas.getContext("2d", { willReadFrequently: true });
  /**
   * @param {CanvasImageSource} frame
   * @param {number} width
   * @param {number} height
   */
  return (frame, width, height) => {
    if (canvas.width !== width || canvas.height !== height) {
      Object.assign(canvas, { width, height });
    }
    drawing?.drawImage(frame, 0, 0);
    feedLine(line, new Uint8Array(drawing?.getImageData(0, 0, width, height).data.buffer ?? new ArrayBuffer(0)), width);
  };
}
