// Keeps a silent <video> in step with the sound that is being heard.

import { filmLook } from "./core.js";

/** Further off than this it seeks, unless seeking is slow. Nearer, it plays faster or slower. */
const LONGEST_CATCH_UP_S = 0.3;
/** The time in which it means to make up a difference. */
const CATCH_UP_S = 0.15;
/** Each change of speed costs the browser some work. */
const SPEED_STEP = 0.05;
/** What browsers can play. */
const [SLOWEST, FASTEST] = [0.1, 4];
/** Containers round their times to this. */
const ROUNDING_S = 0.001;
/** What is drawn now is seen at the screen's next refresh. */
const REFRESH_S = 1 / 60;
/** A browser tells of a load or a seek some time before it has the picture to give. */
const SETTLING_MS = 1000;
const LONGEST_LATENCY_S = 1;

export class Film {
  /** Another object whenever the picture may have changed. */
  frame = {};
  fov = 90;
  head = [0, 0, 0, 1];
  /**
   * The film's times as the patch has lately made them.
   * @type {{ contextS: number, timeS: number, speed: number }[]}
   */
  #made = [];
  /** How long the last seek took. */
  #seekS = 0;
  /** @type {number | undefined} */
  #changedMs;

  /**
   * @param {import("./lines.js").Line} line
   * @param {HTMLVideoElement} video
   * @param {AudioContext} context
   */
  constructor({ id, numbers }, video, context) {
    this.line = id;
    this.video = video;
    this.context = context;
    this.projection = numbers[0];
    this.packing = numbers[1];
    this.padding = numbers[2];
    video.onloadeddata = ({ timeStamp }) => (this.#changedMs = timeStamp);
    video.onseeking = ({ timeStamp: startMs }) => {
      video.onseeked = ({ timeStamp }) => ([this.#changedMs, this.#seekS] = [timeStamp, (timeStamp - startMs) / 1000]);
    };
  }

  /** Before each drawing. */
  keepStep() {
    const { video } = this;
    const heard = this.#heard();
    if (this.#changedMs !== undefined) {
      this.frame = {};
      this.#changedMs = performance.now() - this.#changedMs < SETTLING_MS ? this.#changedMs : undefined;
    }
    if (!heard || video.seeking) {
      return;
    }
    const lastS = video.duration - ROUNDING_S;
    const wantedS = Math.min(heard.timeS + heard.speed * REFRESH_S + ROUNDING_S, lastS);
    const behindS = wantedS - video.currentTime;
    if (heard.speed < SLOWEST || wantedS === lastS) {
      this.pause();
      if (Math.abs(behindS) > ROUNDING_S) {
        video.currentTime = wantedS;
      }
    } else if (Math.abs(behindS) > LONGEST_CATCH_UP_S + 2 * this.#seekS) {
      video.currentTime = Math.min(wantedS + heard.speed * this.#seekS, lastS);
    } else if (!video.ended) {
      const speed = SPEED_STEP * Math.round((heard.speed + behindS / CATCH_UP_S) / SPEED_STEP);
      video.playbackRate = Math.min(Math.max(speed, SLOWEST), FASTEST);
      this.frame = {};
      if (video.paused) {
        // A pause may come first.
        video.play().catch(() => {});
      }
    }
  }

  pause() {
    this.video.pause();
  }

  /** The film's time at the loudspeakers, which is some way behind the patch. */
  #heard() {
    const { context } = this;
    const [contextS, look] = [context.currentTime, filmLook(this.line)];
    if (look) {
      const [timeS, speed, fov] = look;
      [this.fov, this.head] = [fov, Array.from(look.subarray(3, 7))];
      this.#made = this.#made.filter(
        (made) => made.contextS < contextS && made.contextS > contextS - LONGEST_LATENCY_S,
      );
      this.#made.push({ contextS, timeS, speed });
    }
    const { contextTime = 0, performanceTime = 0 } = context.getOutputTimestamp();
    const heardS = Math.min(contextTime + (performance.now() - performanceTime) / 1000, contextS);
    const made = this.#made.findLast((made) => made.contextS <= heardS) ?? this.#made[0];
    const speed = context.state === "running" ? made?.speed : 0;
    return made && { timeS: Math.max(made.timeS + speed * (heardS - made.contextS), 0), speed };
  }
}
