// The patch as a link, a file or a sound.

import { Progress } from "./core.js";
import { download, element, messageOf, nameOf, showDialog } from "./dom.js";
import { linkTo } from "./links.js";

/** Chat and mail programs cut longer ones. */
const LONG_LINK = 8000;

const dialog = element("share", HTMLDialogElement);
const status = element("share-status", HTMLElement);

/**
 * @param {string} id
 * @param {() => Promise<string>} act Gives what to say afterward.
 */
function onPress(id, act) {
  const pressed = element(id, HTMLButtonElement);
  pressed.onclick = async () => {
    [pressed.disabled, status.textContent] = [true, ""];
    [status.className, status.textContent] = await act().then(
      (said) => ["", said],
      (error) => ["warning", messageOf(error)],
    );
    pressed.disabled = false;
  };
}

/**
 * @param {import("./core.js").Editor} editor
 * @param {string} name
 */
async function render(editor, name) {
  const [bar, cancel, field] = [
    element("progress", HTMLProgressElement),
    element("cancel", HTMLButtonElement),
    element("seconds", HTMLInputElement),
  ];
  const progress = new Progress();
  const showing = setInterval(() => (bar.value = progress.share()), 100);
  cancel.onclick = () => progress.cancel();
  [bar.hidden, cancel.hidden, bar.value] = [false, false, 0];
  try {
    const [wav, peak] = await editor.render(
      field.value === "" && field.validity.valid ? undefined : field.valueAsNumber,
      progress,
    );
    download(`${name}.wav`, wav);
    const clipping = ` It peaks at +${(20 * Math.log10(peak)).toFixed(1)} dBFS, which most players will clip.`;
    return `${name}.wav is rendered.${peak > 1 ? clipping : ""}`;
  } finally {
    clearInterval(showing);
    [bar.hidden, cancel.hidden] = [true, true];
  }
}

/**
 * @param {import("./core.js").Editor} editor
 * @param {string} path
 */
export function showShare(editor, path) {
  const name = nameOf(path).replace(/\.\w+$/, "");
  const [{ deflated, leftBehind, hasPanel }, field] = [editor.link(), element("link", HTMLInputElement)];
  const panelAlone = element("panel-alone", HTMLInputElement);
  element("panel-choice", HTMLElement).hidden = !hasPanel;
  const writeLink = () => (field.value = linkTo(name, deflated, hasPanel && panelAlone.checked));
  panelAlone.onchange = writeLink;
  writeLink();
  const lack =
    leftBehind.length > 0
      ? `The link does not bring ${leftBehind.join(", ")}. Download the patch with its files to pass those on.`
      : "";
  element("link-warning", HTMLElement).textContent =
    lack || (field.value.length > LONG_LINK ? "This link is so long that chat or mail may cut it." : "");
  element("share-name", HTMLElement).textContent = name;
  status.textContent = "";

  onPress("copy-link", async () => {
    field.select();
    await navigator.clipboard.writeText(field.value);
    return "The link is copied.";
  });
  onPress("download-text", async () => {
    download(`${name}.ron`, editor.text());
    return "";
  });
  onPress("download-pack", async () => {
    download(`${name}.earpatch`, await editor.pack());
    return "";
  });
  onPress("render", () => render(editor, name));
  showDialog(dialog);
}
