// Someone who takes a test by what the page really plays, and the server that collects their answers.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { earpatch, scratch, SITE, until, Visitor } from "./rig.js";

/** `earpatch listen collect`, at any free port or at the one that it had before. */
export async function collect(test, file, port = 0) {
  const server = spawn(join(SITE, "../release/earpatch"), ["listen", "collect", file, "--port", port], {
    cwd: scratch,
  });
  const ended = once(server, "exit");
  const kill = () => [server.kill("SIGKILL"), ended][1];
  test.after(kill);
  let said = "";
  server.stderr.on("data", (text) => (said += text));
  const [url] = await until("it listens", () => said.match(/http:\S+/) ?? (server.exitCode !== null && [said]));
  return { url, port: new URL(url).port, kill };
}

export const summary = (...answers) => JSON.parse(earpatch("listen", "summary", ...answers, "--json"));

/** Runs in the page. Gives what is playing once it has settled, or nothing if it was over too soon. */
async function measure(wantsSound) {
  const { node, context } = window.tapped;
  if (!window.ears) {
    const split = node.connect(new ChannelSplitterNode(context));
    window.ears = [0, 1, 0].map((ear) => split.connect(new AnalyserNode(context, { fftSize: 4096 }), ear));
    split.connect(new GainNode(context, { gain: -1 }), 1).connect(window.ears[2]);
  }
  const read = (ear, samples = new Float32Array(ear.fftSize)) => [ear.getFloatTimeDomainData(samples), samples][1];
  const sounds = (from, to) => window.ears.some((ear) => read(ear).slice(from, to).some(Boolean));
  const passes = async (holds, seconds) => {
    for (const end = context.currentTime + seconds; !holds() && context.currentTime < end;) {
      await new Promise((next) => setTimeout(next, 5));
    }
    return holds();
  };
  if (!wantsSound) {
    return passes(() => !sounds(0, 4096), 2);
  }
  await passes(() => sounds(0, 16), 2);
  await passes(() => false, 0.06);
  const [left, right, difference] = window.ears.map((ear) => read(ear));
  const db = (samples) => 10 * Math.log10(samples.reduce((sum, x) => sum + x * x, 1e-20) / samples.length);
  const rises = [...left.keys()].filter((at) => left[at - 1] < 0 && left[at] >= 0);
  const hz = (context.sampleRate * (rises.length - 1)) / (rises.at(-1) - rises[0]);
  const heard = {
    left: db(left),
    right: db(right),
    difference: db(difference),
    hz,
    mono: db(left.map((x, at) => x + right[at])),
  };
  return sounds(0, 16) && sounds(4080, 4096) && heard;
}

const best = (all, score) => all.map(score).indexOf(Math.max(...all.map(score)));

export class Participant {
  /** All the text that they have been shown. */
  seen = "";

  /** With no `url`, the page comes from the static site in `options.root`. */
  static async arrive(test, url, options = {}) {
    const visitor = await Visitor.arrive(test, options);
    const person = Object.assign(new Participant(), { visitor, page: visitor.page, hasTouch: options.hasTouch });
    await person.page.goto(new URL(url, visitor.site.url).href, { waitUntil: "commit" });
    return person;
  }

  async reach(title) {
    await this.page
      .getByRole("heading", { name: title, exact: true })
      .waitFor()
      .catch(async (error) => {
        throw new Error(`${error.message}\nat: ${await this.page.innerText("body")}\n${this.visitor.said.join("\n")}`);
      });
    this.seen += this.page.url() + (await this.page.content());
  }

  press(name) {
    return this.visitor.button(name)[this.hasTouch ? "tap" : "click"]();
  }

  isTold(words) {
    return this.page.getByText(words).waitFor();
  }

  /** What is playing. */
  listen() {
    return until("something plays", () => this.page.evaluate(measure, true));
  }

  /** Plays each sound, from silence. */
  async hear(...names) {
    const heard = [];
    for (const name of names) {
      const play = async () => {
        await this.press("Stop");
        const isSilent = await this.page.evaluate(measure, false);
        await this.press(name);
        return isSilent && this.page.evaluate(measure, true);
      };
      heard.push(await until(`${name} is heard`, play));
    }
    return heard;
  }

  /** With a loudspeaker, they hear the sum of the channels. */
  async checkHeadphones({ hasLoudspeaker = false } = {}) {
    for (let number = 1; number <= 6; number++) {
      await this.reach(`Headphones, ${number} of 6`);
      const softest = ({ left, mono }) => -(hasLoudspeaker ? mono : left);
      const pick = best(await this.hear("A", "B", "C"), number <= 3 ? softest : ({ difference }) => difference);
      await this.press(`It is ${"ABC"[pick]}`);
    }
  }

  async checkSides({ isSwapped = false } = {}) {
    for (const number of [1, 2]) {
      await this.reach(`Left and right, ${number} of 2`);
      const [{ left, right }] = await this.hear("Play");
      await this.press(left > right !== isSwapped ? "Left" : "Right");
    }
  }

  /** Gives the sound that the level was set by. */
  async begin(title, { name, db = 0 } = {}) {
    await this.reach(title);
    await this.page.getByLabel("Level").fill(`${db}`);
    await (name && this.page.getByLabel("Your name or a code").fill(name));
    const [heard] = await this.hear("Play");
    await this.press("Begin");
    return heard;
  }

  async enrol(title) {
    await this.checkHeadphones();
    await this.checkSides();
    await this.begin(title);
  }

  /** At ear level. */
  async point(azimuth) {
    const { x, y, width } = await this.page.locator(".globe").boundingBox();
    const [sine, cosine] = [Math.sin, Math.cos].map((part) => part((azimuth * Math.PI) / 180));
    const [middle, radius] = [width / 2, (0.6 * 100 * width) / 202];
    const pointer = this.hasTouch ? this.page.touchscreen : this.page.mouse;
    await pointer[this.hasTouch ? "tap" : "click"](x + middle - radius * sine, y + middle - radius * cosine);
  }
}
