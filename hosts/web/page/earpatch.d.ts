// earpatch for your own page, which has to be in or below the folder of earpatch.js, or be cross-origin isolated.
// On a first visit, importing this may reload the page once. Every promise is rejected with an Error that says why.

export interface RenderOptions {
  /** Without it, the render lasts as long as the patch's sounds do. */
  seconds?: number;
  /** In hertz: 48000 unless it is given. */
  rate?: number;
  /** Frames processed at a time: 128 unless it is given. */
  block?: number;
}

export interface StartOptions {
  /** Play in your own context. The node is then yours to connect, and the context yours to resume. */
  context?: AudioContext;
  /** How many channels the node has: 2 unless it is given, and at most 32. */
  channels?: number;
}

/** x is ahead, y to the left and z up, in metres. */
export type Position = readonly [x: number, y: number, z: number];

export interface Live {
  /** The sound, after the limiter. */
  readonly node: AudioNode;
  /** Fades to a patch, and gives its warnings. After an error, the last patch plays on. */
  load(patchText: string): Promise<string[]>;
  /**
   * Sets a live parameter, as in `set("head.yaw", 30)`. With no value, it bangs an inlet.
   * The clock has `clock.play`, `clock.pause`, `clock.locate` and `clock.loop`.
   */
  set(parameter: string, value?: number | boolean | readonly number[] | readonly Position[]): Promise<void>;
  /** Goes to one of the patch's presets, at once unless a fade is given. */
  recall(preset: string, fadeSeconds?: number): Promise<void>;
  /** Sets what lies so far between two presets, from 0 to 1. */
  blend(from: string, to: string, amount: number): Promise<void>;
  /** Fades out, and lets go of the patch and its devices. */
  stop(): Promise<void>;
}

/** A patch's sound, a Float32Array for each channel, as `earpatch render` makes it. */
export function render(patchText: string, options?: RenderOptions): Promise<Float32Array[]>;

/** Starts playing, silently until a patch is loaded. Call it in answer to a click. */
export function start(options?: StartOptions): Promise<Live>;

/** Gives patches a file to name, such as "voice.wav" or "sets/mine.sofa", until the page is closed. */
export function addFile(name: string, contents: Blob | BufferSource | string): Promise<void>;
