// The switch that makes one SOFA file the head of every patch. While it is on, the module finds a copy at `ownEarsPath`.

import { showBanner } from "./banners.js";
import { checkSet, ownEarsPath } from "./core.js";
import { button, download, make, messageOf, nameOf } from "./dom.js";
import { blobs } from "./files.js";
import { SITE } from "./requirements.js";
import { deleteFiles, storeFiles } from "./storage.js";

const CHOICE = `earpatch ${SITE.pathname} own ears`;

/** @type {(() => void)[]} */
const switches = [];
let onChange = () => {};
let chosen = "";

export const isSofa = (/** @type {string} */ path) => /\.sofa$/i.test(path);
export const isOwnEars = (/** @type {string} */ path) => path === ownEarsPath();
const isOn = () => blobs.has(ownEarsPath());

function choices() {
  return [...blobs.keys()].filter((path) => isSofa(path) && !isOwnEars(path) && !/^\/(\.|shared\/)/.test(path)).sort();
}

function currentChoice() {
  try {
    chosen ||= localStorage.getItem(CHOICE) ?? "";
  } catch (error) {
    console.warn(error);
  }
  return blobs.has(chosen) ? chosen : isOn() ? ownEarsPath() : choices()[0];
}

/** @param {() => void} changed */
export function watchOwnEars(changed) {
  onChange = changed;
}

export function showOwnEars() {
  switches.forEach((show) => show());
}

/** @param {string | undefined} path Nothing turns it off. */
async function use(path) {
  const blob = path && blobs.get(path);
  try {
    await (blob ? checkSet(path).then(() => storeFiles([[ownEarsPath(), blob]])) : deleteFiles([ownEarsPath()]));
    onChange();
  } catch (error) {
    showBanner("own ears", `${nameOf(path ?? "")} cannot be your ears: ${messageOf(error)}.`);
  }
  showOwnEars();
}

/**
 * It is heard at once if the switch is on.
 * @param {string} path
 */
export async function chooseOwnEars(path, isWanted = isOn()) {
  chosen = path;
  try {
    localStorage.setItem(CHOICE, path);
  } catch (error) {
    console.warn(error);
  }
  await (isWanted ? use(path) : showOwnEars());
}

/**
 * A SOFA file may also hold a room or a source's pattern, and then nothing is said.
 * @param {string} path
 */
export async function offerAsOwnEars(path) {
  if (
    isOwnEars(path) ||
    !(await checkSet(path).then(
      () => true,
      () => false,
    ))
  ) {
    return;
  }
  await (isOn() ? showOwnEars() : chooseOwnEars(path));
  const text = isOn()
    ? `Every patch is heard through ${nameOf(currentChoice())}, and not through ${nameOf(path)}.`
    : `${nameOf(path)} can be the head of every patch.`;
  showBanner("own ears", text, ["Make it my ears", () => chooseOwnEars(path, true)]);
}

export function ownEarsSwitch({ offersMore = true } = {}) {
  const [toggle, list] = [Object.assign(make("input"), { type: "checkbox", role: "switch" }), make("select")];
  toggle.onchange = () => (toggle.checked ? chooseOwnEars(list.value, true) : use(undefined));
  Object.assign(list, { ariaLabel: "Your own ears", onchange: () => chooseOwnEars(list.value) });
  const save = button("Download", () => download(nameOf(list.value), blobs.get(list.value) ?? ""));
  const label = make("label", toggle, " Every patch through ");
  const fit = Object.assign(make("a", "Fit a head to your ears"), { href: new URL("trials.html", SITE) });
  const hint = Object.assign(make("span", "or drop a SOFA file."), { className: "faint" });
  const show = () => {
    const current = currentChoice();
    const paths = new Set([...choices(), current ?? []].flat());
    list.replaceChildren(...Array.from(paths, (path) => new Option(path.slice(1), path, false, path === current)));
    [label, list, save].forEach((part) => (part.hidden = !current));
    toggle.checked = isOn();
  };
  switches.push(show);
  show();
  const parts = Object.assign(make("div", label, list, save, ...(offersMore ? [fit, hint] : [])), { className: "row" });
  return make("section", offersMore ? make("h3", "Your own ears") : "", parts);
}
