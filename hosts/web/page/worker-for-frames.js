// Takes cameras' frames, so that the head is never kept waiting by the window's drawing.

import { failLine, initSync } from "./core.js";
import { frameFeeder } from "./frames.js";

self.onmessage = ({ data: { module, memory, line, frames } }) => {
  initSync({ module, memory });
  const feed = frameFeeder(line);
  const write = (/** @type {VideoFrame} */ frame) => {
    feed(frame, frame.displayWidth, frame.displayHeight);
    frame.close();
  };
  frames
    .pipeTo(new WritableStream({ write }))
    .catch((/** @type {Error} */ error) => failLine(line, error.message, false));
};
