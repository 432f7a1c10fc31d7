// Messages over the window, for what the page knows and the patch does not.

import { button, make } from "./dom.js";

/** @type {Map<string, HTMLElement>} */
const shown = new Map();

/**
 * It replaces any other about the same thing, and stays until it is closed.
 * @param {string} about
 * @param {string} text
 * @param {[label: string, act: () => unknown][]} actions
 */
export function showBanner(about, text, ...actions) {
  hideBanner(about);
  const close = () => {
    hideBanner(about);
    document.querySelector("canvas")?.focus();
  };
  const buttons = actions.map(([label, act]) => button(label, () => [close(), act()]));
  const banner = make("div", make("span", text), ...buttons, button("Close", close));
  shown.set(about, banner);
  // Another page that uses earpatch.js has no place for them, but a button has to be somewhere.
  const place = document.getElementById("banners") ?? (actions.length > 0 ? document.body : undefined);
  place?.append(banner);
  console.warn(text);
}

/** @param {string} about */
export function hideBanner(about) {
  shown.get(about)?.remove();
  shown.delete(about);
}
