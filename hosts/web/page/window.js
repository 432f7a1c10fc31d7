// Opens the iced window, and is the page around it.

import { acceptDrops, bring, choose } from "./bringing.js";
import { Editor } from "./core.js";
import { nameOf } from "./dom.js";
import { prepareDrawing } from "./drawing.js";
import { showFiles } from "./files-dialog.js";
import { placeFilm, showFilms } from "./films.js";
import { chooseHead } from "./head.js";
import { showInHeadset, watchForHeadset } from "./headset.js";
import { readClipboard, routeKeys, writeClipboard } from "./keys.js";
import { wantsPanelAlone } from "./links.js";
import { fetchFont } from "./offline.js";
import { Outputs } from "./outputs.js";
import { askText, isPhone } from "./phone.js";
import { showShare } from "./share-dialog.js";
import { keepRunning, makePlayer, MOST_CHANNELS } from "./sound.js";

/**
 * Resolves once the window is shown.
 * @param {AudioContext} context
 * @param {string} patch A path, or the name of a built-in patch.
 * @param {(patch: string) => void} remember
 */
export async function openWindow(context, patch, remember) {
  const { destination } = context;
  destination.channelCount = Math.min(Math.max(destination.maxChannelCount, 2), MOST_CHANNELS);
  destination.channelInterpretation = "discrete";
  const { player, node, stop } = await makePlayer(context, destination.channelCount);
  node.connect(destination);
  const outputs = new Outputs(context, player);
  document.body.classList.toggle("phone", isPhone);
  await prepareDrawing();

  let playing = patch;
  let noteShown = () => {};
  const shown = new Promise((resolve) => (noteShown = () => resolve(undefined)));
  /** @type {import("./core.js").Frame} */
  const frame = {
    listOutputs: () => outputs.list(),
    chooseOutput: (id) => outputs.choose(id),
    chooseFile: async (isPatch) => bring(await choose(isPatch ? { accept: ".ron,.earpatch" } : {}), editor),
    isMac: () => /Macintosh|iPad/.test(navigator.userAgent),
    wantsPanelAlone: () => wantsPanelAlone,
    readClipboard,
    writeClipboard,
    fetchFont,
    showFiles: () => showFiles(editor),
    showShare: () => showShare(editor, playing),
    notePlaying(name) {
      playing = name;
      document.title = `${nameOf(name)} - earpatch`;
      // Help is a step aside from the work.
      if (!name.startsWith("help/")) {
        remember(name);
      }
    },
    noteShown,
    isPhone: () => isPhone,
    askText: (title, text) => askText(title, text, (typed) => editor.noteTyped(typed)),
    placeFilm,
    chooseHead: (source) => chooseHead(source, editor),
    showInHeadset,
  };
  /** @type {Editor} */
  let editor;
  try {
    editor = new Editor(player, frame, patch);
  } catch (error) {
    stop();
    throw error;
  }
  keepRunning(context);
  showFilms(context, (hasFilm) => editor.noteFilm(hasFilm));
  watchForHeadset((isThere) => editor.noteHeadset(isThere));
  routeKeys();
  acceptDrops(async (files, at) => {
    // A file that the patch was missing is in use already.
    const dropSounds = (/** @type {string[]} */ paths) =>
      !paths.some((path) => editor.names(path)) && editor.dropSounds(paths, new Float32Array(at));
    const path = await bring(files, editor, dropSounds);
    editor.noteFilesChanged();
    if (path && !editor.names(path)) {
      editor.useFile(path);
    }
  });
  await shown;
  return editor;
}
