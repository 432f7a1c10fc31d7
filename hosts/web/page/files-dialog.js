// The list of stored files.

import { bring, choose } from "./bringing.js";
import { button, download, element, make, nameOf, showDialog } from "./dom.js";
import { blobs } from "./files.js";
import { isOwnEars, showOwnEars } from "./own-ears.js";
import { deleteFiles, unstored } from "./storage.js";

/** A folder with more files than this is one row, as a database's set of responses is. */
const MOST_LISTED = 40;

const dialog = element("files", HTMLDialogElement);

/** @param {number} bytes */
function size(bytes) {
  return bytes < 1 << 20 ? `${Math.ceil(bytes / 1024)} kB` : `${(bytes / (1 << 20)).toFixed(1)} MB`;
}

/** Each row's path, with the files that it stands for. */
function rows() {
  const paths = [...blobs.keys()].filter((path) => !path.startsWith("/.") && !isOwnEars(path)).sort();
  const folderOf = (/** @type {string} */ path) => path.slice(0, path.lastIndexOf("/"));
  /** @type {Map<string, string[]>} */
  const folders = new Map();
  paths.forEach((path) => folders.get(folderOf(path))?.push(path) ?? folders.set(folderOf(path), [path]));
  const isSet = (/** @type {string} */ folder, /** @type {string[]} */ files) =>
    folder !== "" && files.length > MOST_LISTED && !files.some((path) => /\.ron$/i.test(path));
  return [...folders].flatMap(([folder, files]) =>
    isSet(folder, files) ? [{ path: folder, files }] : files.map((path) => ({ path, files: [path] })),
  );
}

/** @param {import("./core.js").Editor} editor */
function list(editor) {
  const use = (/** @type {string} */ path) => [dialog.close(), editor.useFile(path)];
  const row = (/** @type {{ path: string, files: string[] }} */ { path, files }) => {
    const [blob, name] = [blobs.get(path), path.slice(1)];
    const remove = async () => {
      if (confirm(`Delete ${name} from this browser?`)) {
        await deleteFiles(files);
        editor.noteFilesChanged();
        list(editor);
      }
    };
    const cells = [
      name +
        (blob ? "" : `, ${files.length} files`) +
        (files.some((file) => unstored.has(file)) ? " (not yet stored)" : ""),
      size(files.reduce((sum, file) => sum + (blobs.get(file)?.size ?? 0), 0)),
      button(/\.ron$/i.test(path) ? "Open" : "Use", () => use(path)),
      blob ? button("Download", () => download(nameOf(path), blob)) : "",
      button("Delete", remove),
    ];
    return make("tr", ...cells.map((cell) => make("td", cell)));
  };
  showOwnEars();
  const all = rows().map(row);
  const empty = make(
    "tr",
    make("td", "Nothing yet. Save a patch, or drop sounds, SOFA sets, patches or folders on the window."),
  );
  element("file-list", HTMLElement).replaceChildren(...(all.length > 0 ? all : [empty]));
}

/** @param {import("./core.js").Editor} editor */
export function showFiles(editor) {
  const add = async (/** @type {Parameters<typeof choose>[0]} */ options) => {
    await bring(await choose(options), editor);
    editor.noteFilesChanged();
    // A banner cannot be read behind the dialog.
    if (document.querySelector("#banners > *")) {
      dialog.close();
    }
    list(editor);
  };
  element("add-files", HTMLButtonElement).onclick = () => add({ multiple: true });
  element("add-folder", HTMLButtonElement).onclick = () => add({ webkitdirectory: true });
  list(editor);
  showDialog(dialog);
}
