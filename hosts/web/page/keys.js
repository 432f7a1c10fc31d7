// The window takes every key that reaches its canvas, and knows neither Cmd nor the browser's clipboard.

/** With Ctrl or Cmd, all others are the browser's. */
const WINDOW_SHORTCUTS = /^([acdefgkopsxyz+=-]|Arrow.*|Home|End|Backspace|Delete|Enter|Control|Meta|Shift)$/i;

let clipboard = "";

export const readClipboard = () => clipboard;

/** @param {string} text */
export function writeClipboard(text) {
  clipboard = text;
  navigator.clipboard?.writeText(text).catch(console.warn);
}

/** @param {KeyboardEvent} event */
function route(event) {
  if (!(event.target instanceof HTMLCanvasElement) || !event.isTrusted) {
    return;
  }
  // AltGr counts as Ctrl and Alt.
  const isShortcut = (event.ctrlKey || event.metaKey) && !event.altKey;
  if (
    isShortcut
      ? !WINDOW_SHORTCUTS.test(event.key) || (/^c$/i.test(event.key) && event.shiftKey)
      : /^F([2-9]|1\d)$/.test(event.key)
  ) {
    event.stopPropagation();
  } else if (event.metaKey) {
    Object.defineProperties(event, { ctrlKey: { value: true }, metaKey: { value: false } });
  }
}

export function routeKeys() {
  window.addEventListener("keydown", route, true);
  window.addEventListener("keyup", route, true);
  // The clipboard can be read only now, so the window gets its Ctrl+V afterward.
  window.addEventListener("paste", ({ clipboardData }) => {
    const canvas = document.activeElement;
    if (canvas instanceof HTMLCanvasElement && clipboardData?.types.includes("text/plain")) {
      clipboard = clipboardData.getData("text/plain");
      for (const type of ["keydown", "keyup"]) {
        canvas.dispatchEvent(new KeyboardEvent(type, { key: "v", code: "KeyV", ctrlKey: true }));
      }
    }
  });
}
