// Gives a camera's frames to the face tracker. They go nowhere else.

import { frameFeeder } from "./frames.js";
import { openTrack } from "./permission.js";
import { startWorker } from "./threads.js";

/** @type {Worker | undefined} */
let worker;

/** @param {import("./lines.js").Line} line */
export async function openCamera(line) {
  const wanted = { width: 640, height: 480, frameRate: 60, facingMode: "user" };
  const track = /** @type {MediaStreamVideoTrack} */ (await openTrack(line, "camera", wanted, line.numbers[0]));
  if (typeof MediaStreamTrackProcessor === "function") {
    const frames = new MediaStreamTrackProcessor({ track, maxBufferSize: 1 }).readable;
    worker ??= startWorker("worker-for-frames.js");
    worker.postMessage({ ...line.shared, line: line.id, frames }, [frames]);
    return;
  }
  // This gets no frames while its tab is hidden, so it is only for browsers that have nothing else.
  const [video, feed] = [document.createElement("video"), frameFeeder(line.id)];
  await Object.assign(video, { muted: true, playsInline: true, srcObject: new MediaStream([track]) }).play();
  while (!line.signal.aborted) {
    await new Promise((next) => video.requestVideoFrameCallback(next));
    feed(video, video.videoWidth, video.videoHeight);
  }
}
