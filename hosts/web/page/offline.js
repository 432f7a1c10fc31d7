// Keeps a copy of the page for service-worker.js. Each version has a cache of its own, so two are never mixed.

import { SITE } from "./requirements.js";

const VERSION = new URL(".", import.meta.url);
const CACHE = `${SITE.href} ${VERSION.href}`;
const FACE_MODELS = ["landmarks.onnx", "finder.onnx", "seeta_frontal.bin"];

/** The pack that `earpatch web` has made this site's start. */
export const START_PACK = document.documentElement.dataset.earpatchStart || undefined;

/** @param {string[]} names */
async function cacheMissing(names) {
  const cache = await caches.open(CACHE);
  const addresses = names.map((name) => new URL(name, VERSION).href);
  const found = await Promise.all(addresses.map((address) => cache.match(address)));
  await cache.addAll(addresses.filter((_, index) => !found[index]));
  return cache;
}

export async function cacheThisVersion() {
  /** @type {string[]} */
  const names = await (await fetch(new URL("files.json", VERSION))).json();
  const cache = await cacheMissing(["files.json", ...names]);
  // These come last, since the newest cache that has index.html is the one that is used.
  const unversioned = ["./", "earpatch.js", START_PACK ?? []].flat();
  await cache.addAll(unversioned.map((name) => new Request(new URL(name, SITE), { cache: "no-cache" })));
  // A tab that is still open may need the version before.
  const others = (await caches.keys()).filter((name) => name.startsWith(`${SITE.href} `) && name !== CACHE);
  await Promise.all(others.slice(0, -1).map((name) => caches.delete(name)));
}

/** Once the sound has started, so that a tracker which is added offline works too. */
export async function cacheFaceModels() {
  await cacheMissing(FACE_MODELS);
}
