// What is shown until the user starts a patch. A browser allows no sound before a click.

import { acceptDrops, bring, unpack } from "./bringing.js";
import { builtinPatches, introduction } from "./core.js";
import { button, element, messageOf, nameOf } from "./dom.js";
import { blobs } from "./files.js";
import { linkedPatch, wantsPanelAlone } from "./links.js";
import { cacheFaceModels, START_PACK } from "./offline.js";
import { isSofa, ownEarsSwitch, watchOwnEars } from "./own-ears.js";
import { SITE } from "./requirements.js";
import { loadRuntime } from "./runtime.js";
import { makePlayer } from "./sound.js";
import { openStorage } from "./storage.js";
import { openWindow } from "./window.js";

const FIRST_PATCH = "head-in-space";
const LAST_PATCH = `earpatch ${SITE.pathname} patch`;
const CHECK_S = 1;

const status = element("status", HTMLElement);
/** @type {AudioContext | undefined} */
let context;
/** @type {import("./core.js").Editor | undefined} */
let editor;

/** @param {string} text */
function warn(text) {
  [status.className, status.textContent] = ["warning", text];
}

/** The tab's own memory, and then the browser's. A browser may refuse even to show them. */
function memories() {
  try {
    return [sessionStorage, localStorage];
  } catch {
    return [];
  }
}

/** @param {string} patch */
function remember(patch) {
  try {
    memories().forEach((memory) => memory.setItem(LAST_PATCH, patch));
  } catch (error) {
    console.warn(error);
  }
}

/** @param {Storage | undefined} memory */
function lastPatch(memory) {
  const patch = memory?.getItem(LAST_PATCH);
  return patch && (blobs.has(patch) || builtinPatches().includes(patch)) ? patch : undefined;
}

async function sitePatch() {
  const response = START_PACK && (await fetch(new URL(START_PACK, SITE)));
  if (response && !response.ok) {
    throw new Error(`the server answers ${response.status}`);
  }
  return response ? unpack(await response.blob()) : undefined;
}

/**
 * @param {string} what
 * @param {Promise<string | undefined>} patch
 */
function orWarn(what, patch) {
  return patch.catch((error) => void warn(`${what} cannot be opened: ${messageOf(error)}.`));
}

/** @param {string} patch */
function titleOf(patch) {
  return nameOf(patch)
    .replace(/\.ron$/i, "")
    .replace(/^0?(\d+)-/, "$1. ")
    .replaceAll("-", " ");
}

/** @param {string} patch */
async function start(patch) {
  const choices = element("choices", HTMLElement);
  choices.inert = true;
  try {
    editor = await openWindow((context ??= new AudioContext()), patch, remember);
  } catch (error) {
    choices.inert = false;
    return warn(messageOf(error));
  }
  // From here on, a reload should find the work and not the link.
  history.replaceState(null, "", location.pathname + location.search + (wantsPanelAlone ? "#panel=1" : ""));
  element("first-screen", HTMLElement).remove();
  document.querySelector("canvas")?.focus();
  setTimeout(() => cacheFaceModels().catch(console.warn), 5000);
}

/** @param {string} patch */
function offer(patch) {
  element("start-name", HTMLElement).textContent = titleOf(patch);
  element("start", HTMLButtonElement).onclick = () => start(patch);
  const about = element("start-introduction", HTMLElement);
  try {
    about.textContent = introduction(patch).trim();
  } catch (error) {
    about.textContent = messageOf(error);
  }
  if (patch.startsWith("/shared/")) {
    about.prepend("This patch was shared with you, so it starts quietly.\n\n");
  }
}

/** @param {string} gains */
async function checkEar(gains) {
  const { player, node, stop } = await makePlayer((context ??= new AudioContext()), 2);
  node.connect(context.destination);
  const noise = `Signal(sound: Bursts, interval_s: 0.3, db: -18, duration_s: ${CHECK_S})`;
  await player.load(
    `Patch(nodes: {"noise": ${noise}, "ear": Matrix(gains: ${gains}), "out": Output()}, wires: ["noise -> ear -> out"])`,
  );
  setTimeout(stop, 1000 * CHECK_S);
}

export async function showFirstScreen() {
  await loadRuntime();
  await openStorage(() => editor?.noteFilesChanged());
  watchOwnEars(() => editor?.noteFilesChanged());
  status.textContent = "";
  const [inTab, inBrowser] = memories();
  const linked = await orWarn("This link", linkedPatch());
  const ofSite = await orWarn("This site's patch", sitePatch());
  offer(linked ?? lastPatch(inTab) ?? ofSite ?? lastPatch(inBrowser) ?? FIRST_PATCH);

  const buttons = (/** @type {string[]} */ patches) =>
    patches.map((patch) => button(titleOf(patch), () => start(patch)));
  const builtin = builtinPatches();
  element("lessons", HTMLElement).append(...buttons(builtin.filter((patch) => patch.startsWith("workshop/"))));
  element("patches", HTMLElement).append(
    ...buttons([ofSite ?? [], builtin.filter((patch) => !patch.includes("/"))].flat()),
  );
  element("patches", HTMLElement).after(ownEarsSwitch());
  element("file-list", HTMLElement).closest(".list")?.after(ownEarsSwitch());
  for (const [id, gains] of [
    ["left", "[1, 0]"],
    ["right", "[0, 1]"],
  ]) {
    element(id, HTMLButtonElement).onclick = () => checkEar(gains).catch((error) => warn(messageOf(error)));
  }
  acceptDrops(async (files) => {
    const path = editor ? undefined : await bring(files);
    if (path && /\.ron$/i.test(path)) {
      offer(path);
    } else if (path && !isSofa(path)) {
      warn(`${nameOf(path)} is kept. Start a patch, and then press Use in Files.`);
    }
  });
  // Another link to this page is not another visit to the browser.
  window.addEventListener("hashchange", () => location.reload());
  element("choices", HTMLElement).hidden = false;
  element("start", HTMLButtonElement).focus();
}
