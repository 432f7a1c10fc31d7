// The files that the module knows of, as the page holds them.

import { addFile, checkFileSize, forgetFile } from "./core.js";

/** The window reads patches and scripts itself, and cannot wait for them. Larger files are read when they are opened. */
const SMALL_BYTES = 4 << 20;
/** It also compares the built-in sounds with the copies that it has saved. */
const SMALL_SOUND_BYTES = 256 << 10;

/**
 * By path.
 * @type {Map<string, Blob>}
 */
export const blobs = new Map();

/**
 * @param {string} path
 * @param {Blob} blob
 */
export async function add(path, blob, modifiedMs = Date.now()) {
  checkFileSize(blob.size);
  const isSmall =
    blob.size <= (/\.(wav|flac|ogg|mp3|sofa|mat|earpatch)$/i.test(path) ? SMALL_SOUND_BYTES : SMALL_BYTES);
  addFile(path, blob.size, modifiedMs, isSmall ? new Uint8Array(await blob.arrayBuffer()) : undefined);
  blobs.set(path, blob);
}

/** @param {string} path */
export function forget(path) {
  forgetFile(path);
  blobs.delete(path);
}

/**
 * @param {Blob} one
 * @param {Blob} other
 */
export async function areSame(one, other) {
  for (let start = 0; start < one.size && one.size === other.size; start += SMALL_BYTES) {
    const part = async (/** @type {Blob} */ blob) =>
      new Uint8Array(await blob.slice(start, start + SMALL_BYTES).arrayBuffer());
    const [these, those] = await Promise.all([part(one), part(other)]);
    if (these.some((byte, index) => byte !== those[index])) {
      return false;
    }
  }
  return one.size === other.size;
}
