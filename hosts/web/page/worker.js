// One thread of the pool.

import { initSync, work } from "./core.js";

/** Room for a script at the deepest that its limits allow. */
const STACK_BYTES = 8 << 20;

self.onmessage = ({ data: { module, memory, pageStartMs } }) => {
  const exports = initSync({ module, memory, thread_stack_size: STACK_BYTES });
  // See builder/src/waiting.rs.
  Reflect.get(exports, "mayWait").value = 1;
  work(Date.now() - pageStartMs);
};
