// Lets the phone in the hand, or a headset, take the place of the patch's trackers.

import { showBanner } from "./banners.js";
import { HeadSource, PhoneHead, releaseHead } from "./core.js";
import { messageOf } from "./dom.js";
import { enterHeadset } from "./headset.js";
import { followOrientation } from "./orientation.js";

/** Aborted when another is chosen. */
let leading = new AbortController();

/**
 * @param {HeadSource} source
 * @param {import("./core.js").Editor} editor
 */
export async function chooseHead(source, editor) {
  const [former, ending] = [leading, (leading = new AbortController())];
  const { signal } = ending;
  const giveBack = () => signal.aborted || chooseHead(HeadSource.Patch, editor);
  let started;
  if (source === HeadSource.Phone) {
    const phone = PhoneHead.start();
    started = followOrientation((packet) => phone.follow(packet), signal);
  } else if (source === HeadSource.Headset) {
    started = enterHeadset(signal, (by) => editor.stepSet(by), giveBack);
  } else {
    releaseHead();
  }
  // Only now, so that the phone's sensor stays open when it is chosen again.
  former.abort();
  editor.noteHead(source);
  await started?.catch((error) => {
    showBanner(
      "head",
      `${source === HeadSource.Phone ? "The sound cannot turn" : "VR did not start"}: ${messageOf(error)}`,
    );
    giveBack();
  });
}
