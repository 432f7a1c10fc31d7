// A site that starts with a test gives that. The page by itself fits a head.

import { START_PACK } from "../offline.js";
import { loadRuntime } from "../runtime.js";
import { fit } from "./fit.js";
import { takeTest } from "./test.js";

export async function showFirstScreen() {
  await loadRuntime();
  await (START_PACK ? takeTest(START_PACK) : fit());
}
