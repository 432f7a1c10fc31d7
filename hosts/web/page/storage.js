// Keeps the files in IndexedDB, and in step between tabs.

import { hideBanner, showBanner } from "./banners.js";
import { takeChanges } from "./core.js";
import { finish, result } from "./database.js";
import { messageOf, nameOf } from "./dom.js";
import { add, blobs, forget } from "./files.js";
import { SITE } from "./requirements.js";
import { events } from "./runtime.js";

/**
 * @typedef {{ path: string, blob: Blob, modifiedMs: number, tab: string }} Stored
 * @typedef {[path: string, blob: Blob | undefined]} Change
 */

const NAME = `earpatch ${SITE.pathname}`;
const VERSION = 1;
const TAB = crypto.randomUUID();
/** The window's copies of unsaved edits. Those of a tab that is still open are its own. */
const RECOVERY = "/.data/";

const otherTabs = new BroadcastChannel(NAME);
/**
 * What the storage has refused, or has yet to confirm.
 * @type {Map<string, Blob | undefined>}
 */
export const unstored = new Map();
/** @type {IDBDatabase | undefined} */
let database;

/** @param {IDBTransactionMode} mode */
function store(mode) {
  if (!database) {
    throw new Error("it is turned off");
  }
  return database.transaction("files", mode).objectStore("files");
}

/** @param {Stored} stored */
async function addStored({ path, blob, modifiedMs }) {
  await add(path, blob, modifiedMs).catch((error) =>
    showBanner("unreadable", `${path} cannot be read from the browser's storage: ${messageOf(error)}`),
  );
}

/** @param {() => void} onOtherTabsChange */
export async function openStorage(onOtherTabsChange) {
  try {
    navigator.locks.request(TAB, () => new Promise(() => {})).catch(console.warn);
    const opening = indexedDB.open(NAME, VERSION);
    opening.onupgradeneeded = () => opening.result.createObjectStore("files", { keyPath: "path" });
    database = await result(opening);
    /** @type {Stored[]} */
    const all = await result(store("readonly").getAll());
    const openTabs = (await navigator.locks.query()).held?.map(({ name }) => name);
    await Promise.all(
      all.filter(({ path, tab }) => !(path.startsWith(RECOVERY) && openTabs?.includes(tab))).map(addStored),
    );
  } catch (error) {
    showBanner(
      "storage",
      `This browser keeps nothing for earpatch (${messageOf(error)}). Download your work before you leave.`,
    );
  }
  otherTabs.onmessage = async (/** @type {MessageEvent<string[]>} */ { data: paths }) => {
    for (const path of paths.filter((path) => !unstored.has(path))) {
      const stored = await result(store("readonly").get(path));
      await (stored ? addStored(stored) : forget(path));
    }
    onOtherTabsChange();
  };
  events.addEventListener("fileschanged", storeChanges);
  window.addEventListener("beforeunload", (event) => unstored.size > 0 && event.preventDefault());
  storeChanges();
}

/**
 * All of them or none.
 * @param {Change[]} changes
 */
async function commit(changes) {
  const files = store("readwrite");
  for (const [path, blob] of changes) {
    if (blob) {
      files.put({ path, blob, modifiedMs: Date.now(), tab: TAB });
    } else {
      files.delete(path);
    }
  }
  await finish(files.transaction);
  changes.filter(([path, blob]) => unstored.get(path) === blob).forEach(([path]) => unstored.delete(path));
  const shown = changes.map(([path]) => path).filter((path) => !path.startsWith("/."));
  if (shown.length > 0) {
    otherTabs.postMessage(shown);
  }
}

/** @param {Change[][]} batches */
async function commitEach(batches) {
  const outcomes = await Promise.allSettled(batches.map(commit));
  const failed = outcomes.find((outcome) => outcome.status === "rejected");
  if (failed) {
    const cause = failed.reason?.name === "QuotaExceededError" ? "is full" : `has failed (${messageOf(failed.reason)})`;
    const names = new Set(
      [...unstored]
        .filter(([, blob]) => blob)
        .map(([path]) => (path.startsWith("/.") ? "your latest changes" : nameOf(path))),
    );
    const text = `The browser's storage ${cause}, and has not kept ${[...names].slice(0, 3).join(", ")}${names.size > 3 ? " and more" : ""}.`;
    showBanner(
      "storage",
      `${text} Nothing is lost while this tab is open: download your work, or delete something in Files.`,
    );
  } else if (unstored.size === 0) {
    hideBanner("storage");
  }
}

const isPatchOrSetting = (/** @type {Change} */ [path]) => /^\/\.|\.ron$/i.test(path);

/**
 * Patches go together, so that a recovery copy is only removed along with the save that replaces it. They go apart from
 * other files, which must not keep a patch from being saved.
 * @param {Change[]} changes
 */
function keep(changes) {
  changes.forEach(([path, blob]) => unstored.set(path, blob));
  const batches = [[...unstored].filter(isPatchOrSetting), changes.filter((change) => !isPatchOrSetting(change))];
  return commitEach(batches.filter((batch) => batch.length > 0));
}

function storeChanges() {
  const changes = takeChanges().map(([path, bytes]) => /** @type {Change} */ ([path, bytes && new Blob([bytes])]));
  changes.forEach(([path, blob]) => (blob ? blobs.set(path, blob) : blobs.delete(path)));
  if (changes.length > 0) {
    keep(changes);
  }
}

/**
 * Files from outside. They can be used even if the storage refuses them.
 * @param {[path: string, file: Blob][]} files
 */
export async function storeFiles(files) {
  // All at once, since each turn of the page's thread may wait for a drawing.
  await Promise.all(files.map(([path, file]) => add(path, file)));
  await keep(files);
  // The user's own file may be moved or changed at any time, and the stored copy will not.
  const useStored = async (/** @type {[string, Blob]} */ [path, file]) =>
    blobs.set(path, (await result(store("readonly").get(path)))?.blob ?? file);
  await Promise.all(files.filter(([path]) => !unstored.has(path)).map(useStored));
}

/** @param {string[]} paths */
export async function deleteFiles(paths) {
  paths.forEach(forget);
  paths.forEach((path) => unstored.set(path, undefined));
  await commitEach([paths.map((path) => [path, undefined])]);
  // There may be room for them now.
  await keep([...unstored]);
}
