// Two tabs must not answer the same trials.

import { element } from "../dom.js";

/** Resolves once no other tab has this page open. It then holds that turn until it is closed. */
export async function takeTurn() {
  const status = element("status", HTMLElement);
  const before = status.textContent;
  const slow = setTimeout(
    () => (status.textContent = "This is open in another tab. Go on there, or close that."),
    1000,
  );
  const name = `earpatch trials ${location.pathname.replace(/index\.html$/, "")}`;
  await new Promise((granted) => navigator.locks.request(name, () => new Promise(() => granted(undefined))));
  clearTimeout(slow);
  status.textContent = before;
}
