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

/** Resolves once the version's own files are there. The rest goes on behind, since a network may hang. */
export async function cacheThisVersion() {
  /** @type {string[]} */
  const names = await (await fetch(new URL("files.json", VERSION))).json();
  adopt(await cacheMissing(["files.json", ...names])).catch(console.warn);
}

/**
 * The newest cache that has index.html is the one that is used.
 * @param {Cache} cache
 */
async function adopt(cache) {
  const addresses = [START_PACK ?? [], "earpatch.js", "trials.html", "./"]
    .flat()
    .map((name) => new URL(name, SITE).href);
  const responses = await Promise.all(addresses.map((address) => fetch(address, { cache: "no-cache" })));
  // The server may have gone on to another version.
  const index = await responses[responses.length - 1].clone().text();
  if (!responses.every(({ ok }) => ok) || !index.includes(VERSION.href.slice(SITE.href.length))) {
    return;
  }
  for (const [at, address] of addresses.entries()) {
    await cache.put(address, responses[at]);
  }
  // A tab that is still open may need the version before.
  const others = (await caches.keys()).filter((name) => name.startsWith(`${SITE.href} `) && name !== CACHE);
  await Promise.all(others.slice(0, -1).map((name) => caches.delete(name)));
}

/** Once the sound has started, so that a tracker which is added offline works too. */
export async function cacheFaceModels() {
  await cacheMissing(FACE_MODELS);
}

/**
 * A font is fetched when a text first needs it, and is there offline from then on.
 * @param {string} script Its name in Unicode.
 */
export async function fetchFont(script) {
  const name = `fonts/${script}.ttf`;
  await cacheMissing([name]).catch(console.warn);
  const response = await fetch(new URL(name, VERSION));
  if (!response.ok) {
    throw new Error(`${name}: ${response.status}`);
  }
  return new Uint8Array(await response.arrayBuffer());
}
