// Opens the films that `Panorama` nodes name, and draws the newest where the window has left room for it.

import { readFile } from "./core.js";
import { filmPainter } from "./film-painter.js";
import { Film } from "./film.js";
import { blobs } from "./files.js";
import { Lacking } from "./permission.js";

/** @type {Film[]} */
const films = [];
/** @type {{ context: AudioContext, tell: (hasFilm: boolean) => void } | undefined} */
let viewer;
/** @type {ReturnType<typeof makeScreen> | undefined} */
let screen;
/**
 * Left, top, width and height, or nothing.
 * @type {number[]}
 */
let bounds = [];
let isDrawing = false;

export const shownFilm = () => films.at(-1);

/**
 * @param {AudioContext} context The one that the window plays in.
 * @param {(hasFilm: boolean) => void} tell
 */
export function showFilms(context, tell) {
  viewer = { context, tell };
}

/** @param {Iterable<number>} place */
export function placeFilm(place) {
  bounds = [...place];
  if (!isDrawing && bounds.length > 0) {
    isDrawing = true;
    requestAnimationFrame(draw);
  }
}

function makeScreen() {
  const canvas = Object.assign(document.createElement("canvas"), { id: "film", hidden: true });
  // Under a canvas with no alpha, Chromium's software compositor leaves out the wrong part of the window.
  const gl = canvas.getContext("webgl2", { antialias: false, depth: false });
  if (!gl) {
    throw new Lacking("its picture needs WebGL 2, which this browser lacks or has turned off");
  }
  let paint = filmPainter(gl);
  canvas.addEventListener("webglcontextlost", (event) => event.preventDefault());
  canvas.addEventListener("webglcontextrestored", () => (paint = filmPainter(gl)));
  document.body.append(canvas);
  /** @type {unknown[]} */
  let drawn = [];
  const show = (/** @type {Film} */ film) => {
    const subject = [paint, film.frame, film.fov, ...film.head, ...bounds];
    if (subject.every((part, index) => part === drawn[index])) {
      return;
    }
    drawn = subject;
    const [left, top, width, height] = bounds.map((pixels) => `${pixels}px`);
    Object.assign(canvas.style, { left, top, width, height });
    const [columns, rows] = bounds.slice(2).map((pixels) => Math.max(Math.round(pixels * devicePixelRatio), 1));
    if (canvas.width !== columns || canvas.height !== rows) {
      Object.assign(canvas, { width: columns, height: rows });
    }
    const zoom = 1 / Math.tan((film.fov * Math.PI) / 360);
    const projection = Object.assign(new Float32Array(16), { 0: zoom, 5: (zoom * columns) / rows });
    gl.viewport(0, 0, columns, rows);
    paint(film, { position: [0, 0, 0], orientation: film.head, projection });
  };
  return { canvas, show };
}

function draw() {
  const film = shownFilm();
  isDrawing = Boolean(film) && bounds.length > 0;
  if (screen) {
    screen.canvas.hidden = !isDrawing;
  }
  if (film && isDrawing) {
    requestAnimationFrame(draw);
    film.keepStep();
    screen?.show(film);
  } else {
    film?.pause();
  }
}

/**
 * The parts of a file with some bytes replaced. Nothing is copied.
 * @param {Blob} file
 * @param {Uint32Array} edits Rising places, each followed by its new byte.
 */
function edited(file, edits) {
  const parts = [];
  let start = 0;
  for (let at = 0; at < edits.length; at += 2) {
    parts.push(file.slice(start, edits[at]), Uint8Array.of(edits[at + 1]));
    start = edits[at] + 1;
  }
  return [...parts, file.slice(start)];
}

/** @param {import("./lines.js").Line} line */
export async function openFilm(line) {
  if (!viewer) {
    throw new Lacking("only earpatch's own window shows a film's picture");
  }
  const { context, tell } = viewer;
  screen ??= makeScreen();
  const file = blobs.get(line.name) ?? new Blob([readFile(line.name)]);
  // Safari goes by the type.
  const type = /\.(webm|mkv)$/i.test(line.name) ? "video/webm" : "video/mp4";
  const src = URL.createObjectURL(new Blob(edited(file, line.numbers.subarray(3)), { type }));
  const video = document.createElement("video");
  line.onClose(() => {
    video.removeAttribute("src");
    video.load();
    URL.revokeObjectURL(src);
  });
  const refusal = "this browser finds no picture in it that it can decode; try H.264 in MP4";
  video.onerror = () => line.fail(refusal);
  Object.assign(video, { muted: true, playsInline: true, preservesPitch: false, preload: "auto", src });
  await new Promise((loaded) => (video.onloadedmetadata = loaded));
  if (video.videoWidth === 0) {
    throw new Error(refusal);
  }
  const film = new Film(line, video, context);
  shownFilm()?.pause();
  films.push(film);
  tell(true);
  line.onClose(() => {
    films.splice(films.indexOf(film), 1);
    tell(films.length > 0);
  });
  line.give(new TextEncoder().encode(`${video.videoWidth} by ${video.videoHeight} pixels`));
}
