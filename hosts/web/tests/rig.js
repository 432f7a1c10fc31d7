// Serves the built page as a plain static host would, and drives it in Chromium.

import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { extname, join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { deflateRawSync } from "node:zlib";
import { chromium } from "playwright-core";

const TARGET = resolve(import.meta.dirname, "../../../target");
export const SITE = join(TARGET, "web");
/** Only a test that fails waits this long. */
const PATIENCE_MS = 90_000;
const FOLDER = "/some/class/";
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml" };
const PORTRAIT = "/usr/share/matplotlib/mpl-data/sample_data/grace_hopper.jpg";

export const scratch = mkdtempSync(join(tmpdir(), "earpatch-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

export function run(program, ...words) {
  return execFileSync(program, words, { cwd: scratch, encoding: "utf8", stdio: "pipe" });
}

export const earpatch = (...words) => run(join(TARGET, "release/earpatch"), ...words);
export const ffmpeg = (...words) => run("ffmpeg", "-y", "-v", "error", ...words);

/** The channels of a sound file, as ffmpeg reads them. */
export function readSound(file, channels) {
  ffmpeg("-i", file, "-f", "f32le", "read.raw");
  const samples = new Float32Array(Uint8Array.from(readFileSync(join(scratch, "read.raw"))).buffer);
  return Array.from({ length: channels }, (_, channel) => samples.filter((_, at) => at % channels === channel));
}

export const readScratch = (name) => readFileSync(resolve(scratch, name));
export const writeScratch = (name, contents) => writeFileSync(join(scratch, name), contents);

export function errorDb(got, wanted) {
  const sum = (term) =>
    wanted.reduce((all, row, c) => all + row.reduce((s, x, at) => s + term(x, got[c][at]) ** 2, 0), 0);
  return (
    10 *
    Math.log10(
      sum((x, y) => x - y) /
        Math.max(
          sum((x) => x),
          1e-20,
        ),
    )
  );
}

/** A camera's clip of a portrait, turned clockwise by an ffmpeg expression of `t`, in degrees. */
export function portraitClip(degrees, seconds) {
  const turn = `pad=900:900:185:240,rotate='(${degrees})*PI/180',crop=640:480`;
  ffmpeg("-loop", "1", "-r", "30", "-i", PORTRAIT, "-t", `${seconds}`, "-vf", turn, "-q:v", "3", "portrait.mjpeg");
  return join(scratch, "portrait.mjpeg");
}

export function patchText(nodes, wires) {
  const lines = Object.entries({ ...nodes, out: "Output()" }).map(([name, node]) => `        "${name}": ${node},\n`);
  return `Patch(\n    nodes: {\n${lines.join("")}    },\n    wires: ${JSON.stringify(wires)},\n)\n`;
}

export const TONE = "Signal(sound: Sine, frequency_hz: 1000, db: -20)";
/** Its RMS. */
export const TONE_DB = -20 - 10 * Math.log10(2);
export const FILES_BUTTON = [166, 22];
export const SHARE_BUTTON = [224, 22];

export const linkTo = (text) => `#v=1&name=sent&patch=${deflateRawSync(text).toString("base64url")}`;

export async function until(what, holds) {
  for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await sleep(100)) {
    const found = await holds();
    if (found) {
      return found;
    }
  }
  throw new Error(`gave up waiting until ${what}`);
}

/**
 * Below a folder, with no special header. Its `root` can be changed, and is undefined for a server that is down. A file
 * waits for whatever `delay` gives for its name.
 */
async function serve(root) {
  const site = { root, served: [] };
  const server = createServer(async (request, response) => {
    const name = new URL(request.url, site.url).pathname.replace(FOLDER, "").replace(/^$/, "index.html");
    if (!site.root) {
      return request.socket.destroy();
    }
    await site.delay?.(name);
    const bytes = await readFile(join(site.root, name)).catch(() => undefined);
    site.served.push(...(bytes ? [name] : []));
    response.writeHead(bytes ? 200 : 404, { "Content-Type": TYPES[extname(name)] ?? "application/octet-stream" });
    response.end(bytes);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  site.url = `http://127.0.0.1:${server.address().port}${FOLDER}`;
  site.close = () => server.close().closeAllConnections();
  return site;
}

/** Runs in the page, before its own scripts: listens to whatever is connected to the loudspeakers. */
export function tapTheSound() {
  const connect = AudioNode.prototype.connect;
  AudioNode.prototype.connect = function (target, ...rest) {
    if (target instanceof AudioDestinationNode) {
      const split = connect.call(this, new ChannelSplitterNode(this.context));
      const ears = [0, 1].map((ear) => connect.call(split, new AnalyserNode(this.context, { fftSize: 8192 }), ear));
      const level = (ear, samples = new Float32Array(ear.fftSize)) => {
        ear.getFloatTimeDomainData(samples);
        return 10 * Math.log10(samples.reduce((sum, x) => sum + x * x, 1e-20) / samples.length);
      };
      window.tapped = { node: this, context: this.context, levels: () => ears.map((ear) => level(ear)) };
    }
    return connect.call(this, target, ...rest);
  };
}

/** One user, with a browser that has never seen the page. */
export class Visitor {
  /** What the page has logged, and any error that it did not catch. */
  said = [];
  /** Every address that it asked for. */
  asked = [];

  /** `test` is node:test's, and closes it. */
  static async arrive(test, { root = SITE, flags = [], ...options } = {}) {
    const visitor = Object.assign(new Visitor(), { site: await serve(root) });
    visitor.context = await chromium.launchPersistentContext(mkdtempSync(join(scratch, "profile-")), {
      executablePath: process.env.CHROMIUM ?? run("sh", "-c", "command -v chromium").trim(),
      args: ["--enable-unsafe-swiftshader", "--disable-quic", "--use-fake-device-for-media-stream", ...flags],
      viewport: { width: 1366, height: 768 },
      ...options,
    });
    test.after(() => visitor.context.close().finally(visitor.site.close));
    visitor.context.setDefaultTimeout(PATIENCE_MS);
    visitor.context.on("console", (line) => /GL Driver/.test(line.text()) || visitor.said.push(line.text()));
    visitor.context.on("weberror", (thrown) => visitor.said.push(`uncaught: ${thrown.error().stack}`));
    visitor.context.on("request", (request) => visitor.asked.push(request.url()));
    await visitor.context.addInitScript(tapTheSound);
    [visitor.page] = visitor.context.pages();
    return visitor;
  }

  /** Up to the first screen. */
  async open(address = "") {
    await this.page.goto("about:blank");
    await this.page.goto(this.site.url + address, { waitUntil: "commit" });
    await this.page.locator("#start").waitFor();
  }

  button(name) {
    return this.page.getByRole("button", { name, exact: true });
  }

  async start(button = "Start") {
    await this.button(button).click();
    await this.page.locator("#first-screen").waitFor({ state: "detached" });
  }

  /** Waits until the RMS levels of the two ears, in dBFS, pass. */
  async hear(what, pass) {
    let levels;
    const passes = async () => pass(...(levels = await this.page.evaluate(() => window.tapped?.levels() ?? [])));
    await until(what, passes).catch((error) => {
      throw new Error(`${error.message}; it is at ${levels} dB, after:\n${this.said.join("\n")}`);
    });
    return levels;
  }

  hearLevel(db) {
    return this.hear(`the left ear has ${db} dB`, (left) => Math.abs(left - db) < 0.1);
  }

  isTold(pattern) {
    return until(`${pattern} is said`, () => this.said.find((line) => pattern.test(line))).catch((error) => {
      throw new Error(`${error.message}, after:\n${this.said.join("\n")}`);
    });
  }

  /** Waits until a pixel has a colour, such as "4fd19b". */
  async see([x, y], colour) {
    await until(`${x}, ${y} is ${colour}`, async () => {
      await this.page.screenshot({ path: join(scratch, "pixel.png"), clip: { x, y, width: 1, height: 1 } });
      ffmpeg("-i", "pixel.png", "-pix_fmt", "rgb24", "pixel.rgb");
      return readFileSync(join(scratch, "pixel.rgb"), "hex").startsWith(colour);
    });
  }

  /** Whether the browser's storage has a file with this in its path, and that in its text. */
  async stores(inPath, inText = "") {
    const texts = async (inPath) => {
      const result = (request) => new Promise((done) => (request.onsuccess = () => done(request.result)));
      const database = await result(indexedDB.open(`earpatch ${new URL(".", location).pathname}`));
      const files = await result(database.transaction("files").objectStore("files").getAll());
      return Promise.all(files.filter(({ path }) => path.includes(inPath)).map(({ blob }) => blob.text()));
    };
    return (await this.page.evaluate(texts, inPath)).some((text) => text.includes(inText));
  }

  hasStored(inPath, inText = "") {
    return until(`${inPath} is stored with ${inText}`, () => this.stores(inPath, inText));
  }

  /** Files by name, as if from a file manager. */
  async drop(files, [clientX, clientY] = [0, 0]) {
    const encoded = Object.entries(files).map(([name, bytes]) => [name, Buffer.from(bytes).toString("base64")]);
    await this.page.evaluate(
      ([encoded, at]) => {
        const dataTransfer = new DataTransfer();
        for (const [name, base64] of encoded) {
          dataTransfer.items.add(new File([Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))], name));
        }
        window.dispatchEvent(new DragEvent("drop", { dataTransfer, ...at }));
      },
      [encoded, { clientX, clientY }],
    );
  }

  /** Starts a patch of the user's own. */
  async play(text, files = {}) {
    await this.open();
    await this.drop({ "mine.ron": text, ...files });
    await this.page.locator("#start-name", { hasText: "mine" }).waitFor();
    await this.start();
  }

  /** Starts `earpatch.js`, as `window.live`, with no window. */
  async playUnseen(text) {
    await this.open();
    await this.page.evaluate(async (text) => {
      window.live = await (await import("./earpatch.js")).start();
      await window.live.load(text);
    }, text);
  }

  /** Gives the path of what the button downloads. */
  async download(button) {
    const [download] = await Promise.all([this.page.waitForEvent("download"), this.button(button).click()]);
    const path = join(scratch, download.suggestedFilename());
    await download.saveAs(path);
    return path;
  }
}
