// Lines that bring a file's bytes or a sound's samples, in parts, and then an empty packet.

import { blobs } from "./files.js";

/** @typedef {import("./lines.js").Line} Line */

const PART_BYTES = 4 << 20;

/**
 * @param {Line} line
 * @param {Blob} blob
 */
async function giveBlob(line, blob) {
  for (let start = 0; start < blob.size; start += PART_BYTES) {
    line.give(new Uint8Array(await blob.slice(start, start + PART_BYTES).arrayBuffer()));
  }
  line.give(new Uint8Array());
}

/** @param {Line} line */
export async function openStored(line) {
  const blob = blobs.get(line.name);
  if (!blob) {
    throw new Error("the browser's storage no longer has it");
  }
  await giveBlob(line, blob);
}

/** @param {Line} line */
export async function openBundled(line) {
  const response = await fetch(new URL(line.name, import.meta.url)).catch(() => undefined);
  if (!response?.ok) {
    throw new Error(response ? `the server answers ${response.status}` : "there is no connection");
  }
  await giveBlob(line, await response.blob());
}

/**
 * It is written a file's bytes, and gives each channel's floats.
 * @param {Line} line
 * @returns {Promise<import("./lines.js").Write>}
 */
export async function openDecoder(line) {
  const [rate, mostBytes] = line.numbers;
  return async (bytes) => {
    const sound = await new OfflineAudioContext(1, 1, rate).decodeAudioData(bytes.buffer).catch((cause) => {
      throw new Error("this browser cannot decode its sound; convert it to WAV or FLAC, or use earpatch on a desktop", {
        cause,
      });
    });
    if (4 * sound.length * sound.numberOfChannels > mostBytes) {
      throw new Error(
        `a sound that the browser decodes may come to ${mostBytes >> 20} MB; shorten it, or convert it to FLAC`,
      );
    }
    for (let channel = 0; channel < sound.numberOfChannels; channel++) {
      const samples = sound.getChannelData(channel);
      line.give(new Uint8Array(samples.buffer, samples.byteOffset, samples.byteLength), channel);
    }
    line.give(new Uint8Array());
  };
}
