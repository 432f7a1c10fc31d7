// A Web Serial port. A page is not told their names, so the user chooses one, and the browser remembers it.

import { hideBanner, showBanner } from "./banners.js";
import { Lacking } from "./permission.js";

/** @type {Set<SerialPort>} */
const inUse = new Set();
let hasOffered = false;

function offerChoice() {
  const choose = () => navigator.serial.requestPort().catch(offerChoice);
  showBanner("serial", "This patch reads a serial port.", ["Choose the port", choose]);
}

/**
 * @param {import("./lines.js").Line} line
 * @returns {Promise<import("./lines.js").Write>}
 */
export async function openSerial(line) {
  if (!navigator.serial) {
    throw new Lacking("this browser has no Web Serial, as Chrome and Edge have");
  }
  const allowed = await navigator.serial.getPorts();
  const port = allowed.find((port) => !inUse.has(port));
  if (!port) {
    if (!hasOffered) {
      offerChoice();
    }
    hasOffered = true;
    throw new Error("no serial port has been chosen; press “Choose the port”, which a reload brings back");
  }
  hasOffered = false;
  hideBanner("serial");
  inUse.add(port);
  await port.open({ baudRate: line.numbers[0] }).catch((cause) => {
    inUse.delete(port);
    throw new Error("the serial port does not open; another program may be using it", { cause });
  });
  const [reader, writer] = [port.readable?.getReader(), port.writable?.getWriter()];
  line.onClose(async () => {
    // A tracker's farewell has yet to be written.
    await new Promise((done) => setTimeout(done));
    await Promise.allSettled([reader?.cancel(), writer?.close()]);
    [reader, writer].forEach((end) => end?.releaseLock());
    await port.close().catch(console.warn);
    inUse.delete(port);
  });
  const read = async () => {
    for (let part = await reader?.read(); part?.value; part = await reader?.read()) {
      line.give(part.value);
    }
  };
  line.give(new Uint8Array());
  read()
    .catch(console.warn)
    .then(() => line.fail("the serial port was unplugged"));
  return (bytes) => writer?.write(bytes);
}
