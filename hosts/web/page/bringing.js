// Files and folders that are dropped, pasted or chosen.

import { hideBanner, showBanner } from "./banners.js";
import { checkFileSize, receivePack } from "./core.js";
import { make, messageOf, nameOf } from "./dom.js";
import { add, areSame, blobs, forget } from "./files.js";
import { isSofa, offerAsOwnEars } from "./own-ears.js";
import { storeFiles } from "./storage.js";

/** @typedef {[relativePath: string, file: File][]} Brought */

const MOST_FILES = 20_000;
const TOO_MANY = `At most ${MOST_FILES} files can be brought in at once.`;

const isHidden = (/** @type {string} */ path) => /(^|\/)\./.test(path);

/**
 * @param {{ accept?: string, multiple?: boolean, webkitdirectory?: boolean }} options
 * @returns {Promise<Brought>}
 */
export async function choose(options) {
  const input = Object.assign(make("input"), { type: "file" }, options);
  await new Promise((done) => Object.assign(input, { onchange: done, oncancel: done }).click());
  return Array.from(input.files ?? [], (file) => [file.webkitRelativePath || file.name, file]);
}

/**
 * @param {FileSystemEntry} entry
 * @param {Brought} found
 */
async function gather(entry, found) {
  if (found.length > MOST_FILES) {
    throw new Error(TOO_MANY);
  } else if (entry.isFile) {
    found.push([
      entry.fullPath.slice(1),
      await new Promise((...ends) => /** @type {FileSystemFileEntry} */ (entry).file(...ends)),
    ]);
  } else if (!isHidden(entry.name)) {
    const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
    /** @type {() => Promise<FileSystemEntry[]>} */
    const next = () => new Promise((...ends) => reader.readEntries(...ends));
    for (let entries = await next(); entries.length > 0; entries = await next()) {
      await Promise.all(entries.map((inner) => gather(inner, found)));
    }
  }
}

/** @param {DataTransfer} transfer */
export async function filesOf(transfer) {
  /** @type {Brought} */
  const found = [];
  // The items are gone after the first wait.
  const items = Array.from(transfer.items, (item) => ({ entry: item.webkitGetAsEntry(), file: item.getAsFile() }));
  for (const { entry, file } of items) {
    if (entry?.isDirectory) {
      await gather(entry, found);
    } else if (file) {
      found.push([file.name, file]);
    }
  }
  return found;
}

/**
 * Unpacks it into the storage, and gives the path of its patch.
 * @param {Blob} pack
 */
export async function unpack(pack) {
  const path = `/.cache/${crypto.randomUUID()}.earpatch`;
  await add(path, pack);
  return receivePack(path).finally(() => forget(path));
}

/**
 * Stores them beside the open patch, unless they include a patch that it does not name. Gives the one thing among them
 * that is to be opened or used, if there is one. Failures are shown.
 * @param {Brought} all
 * @param {import("./core.js").Editor} [editor]
 * @param {(paths: string[]) => boolean} [takeAll] Is offered them first, and says whether it has used them.
 */
export async function bring(all, editor, takeAll) {
  const isPack = (/** @type {string} */ path) => /\.earpatch$/i.test(path);
  const beside = editor?.folder().replace(/\/$/, "") ?? "";
  const files = all.filter(([path]) => !isHidden(path) && !isPack(path));
  const depth = (/** @type {string} */ path) => path.split("/").length;
  const patches = files
    .map(([path]) => path)
    .filter((path) => /\.ron$/i.test(path))
    .sort((a, b) => depth(a) - depth(b) || a.localeCompare(b));
  const folder = patches.length === 0 || patches.some((path) => editor?.names(`${beside}/${path}`)) ? beside : "";
  const tops = [...new Set(files.map(([path]) => path.split("/")[0]))];
  const unpacked = [];
  const slow = setTimeout(showBanner, 1000, "reading", "Reading the files…");
  let blamed = tops.join(", ");
  try {
    if (files.length > MOST_FILES) {
      throw new Error(TOO_MANY);
    }
    for (const [name, pack] of all.filter(([path]) => !isHidden(path) && isPack(path))) {
      blamed = name;
      unpacked.push(await unpack(pack));
    }
    const [fresh, differing] = /** @type {Brought[]} */ ([[], []]);
    for (const [name, file] of files) {
      blamed = name;
      checkFileSize(file.size);
    }
    blamed = tops.join(", ");
    const sort = async (/** @type {Brought[0]} */ [name, file]) => {
      const [path, old] = [`${folder}/${name}`, blobs.get(`${folder}/${name}`)];
      if (!old || !(await areSame(old, file))) {
        (old ? differing : fresh).push([path, file]);
      }
    };
    await Promise.all(files.map(sort));
    const more = differing.length > 1 ? ` and ${differing.length - 1} more` : "";
    if (
      differing.length > 0 &&
      !confirm(`Replace ${nameOf(differing[0][0])}${more}, which this browser has in another version?`)
    ) {
      return undefined;
    }
    await storeFiles([...fresh, ...differing]);
  } catch (error) {
    showBanner("bringing", `${blamed} cannot be used: ${messageOf(error)}`);
    return undefined;
  } finally {
    clearTimeout(slow);
    hideBanner("reading");
  }
  if (files.length > 0 && patches.length === 0) {
    editor?.noteFilesAdded();
  }
  const main = patches[0] ?? (tops.length === 1 ? tops[0] : undefined);
  if (main && isSofa(main)) {
    await offerAsOwnEars(`${folder}/${main}`);
  }
  if (takeAll?.(tops.map((top) => `${folder}/${top}`))) {
    return undefined;
  } else if (!patches[0] && unpacked[0]) {
    return unpacked[0];
  } else if (!main && files.length > 0) {
    showBanner(
      "bringing",
      `${files.length} files were added beside the patch. Name them in a node, or press Use in Files.`,
    );
  }
  return main && `${folder}/${main}`;
}

/** @param {(files: Brought, at: number[]) => unknown} take A paste has no place. */
export function acceptDrops(take) {
  const mark = (/** @type {boolean} */ isOver) => document.body.classList.toggle("dropping", isOver);
  window.addEventListener("dragleave", () => mark(false));
  window.addEventListener("dragover", (event) => {
    event.preventDefault();
    mark(true);
  });
  const receive = (/** @type {DataTransfer | null} */ transfer, /** @type {number[]} */ at) => {
    if (transfer?.types.includes("Files")) {
      filesOf(transfer)
        .then((files) => take(files, at))
        .catch((error) => showBanner("bringing", messageOf(error)));
    }
  };
  window.addEventListener("paste", (event) => receive(event.clipboardData, []));
  window.addEventListener("drop", (event) => {
    event.preventDefault();
    mark(false);
    receive(event.dataTransfer, [event.clientX, event.clientY]);
  });
}
