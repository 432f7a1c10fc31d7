// A Web MIDI port.

import { isCalled, Lacking, withPermission } from "./permission.js";

const [CLOCK, ACTIVE_SENSING] = [0xf8, 0xfe];

/** @type {MIDIAccess | undefined} */
let access;

/**
 * @param {import("./lines.js").Line} line
 * @returns {Promise<import("./lines.js").Write>}
 */
export async function openMidi(line) {
  if (!navigator.requestMIDIAccess) {
    throw new Lacking("this browser has no Web MIDI, as Chrome and Firefox have");
  }
  // Head trackers are started with system exclusive messages.
  const { inputs, outputs } = (access ??= await withPermission("midi", "MIDI", () =>
    navigator.requestMIDIAccess({ sysex: true }),
  ));
  /**
   * @template {MIDIPort} Port
   * @param {ReadonlyMap<string, Port>} ports
   */
  const find = (ports) => {
    const found = [...ports.values()].find((port) => port.state === "connected" && isCalled(port.name, line.name));
    if (!found) {
      throw new Error(`no MIDI port has "${line.name}" in its name`);
    }
    return found;
  };
  const [input, { signal }] = [find(inputs), line];
  await input.open();
  line.give(new Uint8Array());
  input.addEventListener(
    "midimessage",
    ({ data }) => data && ![CLOCK, ACTIVE_SENSING].includes(data[0]) && line.give(data),
    { signal },
  );
  input.addEventListener("statechange", () => input.state !== "connected" && line.fail(`${input.name} was unplugged`), {
    signal,
  });
  return (bytes) => find(outputs).send(bytes);
}
