// What the window needs of the page on a phone.

import { element, showDialog } from "./dom.js";

/** The full window would not fit, and fingers could not work it. */
export const isPhone = matchMedia("(pointer: coarse) and ((max-width: 899px) or (max-height: 479px))").matches;

/**
 * @param {string} title
 * @param {string} text
 * @param {(typed: string) => void} apply
 */
export function askText(title, text, apply) {
  const field = element("typed", HTMLTextAreaElement);
  element("typing-title", HTMLElement).textContent = title;
  Object.assign(field, { value: text, rows: text.includes("\n") ? 14 : 2 });
  element("apply-typed", HTMLButtonElement).onclick = () => apply(field.value);
  showDialog(element("typing", HTMLDialogElement));
}
