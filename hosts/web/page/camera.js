// Gives a camera's frames to the face tracker. They go nowhere else.

import { openTrack } from "./permission.js";

/** @param {import("./lines.js").Line} line */
export async function openCamera(line) {
  const track = await openTrack(
    line,
    "camera",
    { width: 640, height: 480, frameRate: 60, facingMode: "user" },
    line.numbers[0],
  );
  const canvas = document.createElement("canvas");
  const drawing = canvas.getContext("2d", { willReadFrequently: true });
  /**
   * @param {CanvasImageSource} frame
   * @param {number} width
   * @param {number} height
   */
  const give = (frame, width, height) => {
    if (canvas.width !== width || canvas.height !== height) {
      Object.assign(canvas, { width, height });
    }
    drawing?.drawImage(frame, 0, 0);
    line.give(new Uint8Array(drawing?.getImageData(0, 0, width, height).data.buffer ?? new ArrayBuffer(0)), width);
  };

  // A video element gets no frames while its tab is hidden, so it is only for browsers that have nothing else.
  if (typeof MediaStreamTrackProcessor === "function") {
    const frames = new MediaStreamTrackProcessor({
      track: /** @type {MediaStreamVideoTrack} */ (track),
      maxBufferSize: 1,
    }).readable;
    const write = (/** @type {VideoFrame} */ frame) => {
      give(frame, frame.displayWidth, frame.displayHeight);
      frame.close();
    };
    await frames.pipeTo(new WritableStream({ write }), { signal: line.signal });
  } else {
    const video = Object.assign(document.createElement("video"), {
      muted: true,
      playsInline: true,
      srcObject: new MediaStream([track]),
    });
    await video.play();
    while (!line.signal.aborted) {
      await new Promise((next) => video.requestVideoFrameCallback(next));
      give(video, video.videoWidth, video.videoHeight);
    }
  }
}
