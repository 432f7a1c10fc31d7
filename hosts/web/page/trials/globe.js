// The sphere of directions, opened out from above as in the desktop's window: overhead is the middle, and the bold ring
// is level with the ears.

/** @typedef {import("./procedure.js").Direction} Direction */

const RADIUS = 100;
/** The elevation of the rim. */
const LOWEST = -60;
const RADIANS = Math.PI / 180;
/** @type {[string, ...Direction][]} */
const LABELS = [
  ["front", 0, -15],
  ["left", 90, -15],
  ["back", 180, -15],
  ["right", -90, -15],
  ["above", 180, 70],
  ["ear level", 165, 10],
  ["below", 165, -45],
];

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, `${value}`));
  made.append(...children);
  return made;
}

const radiusOf = (/** @type {number} */ elevation) => (RADIUS * (90 - Math.max(elevation, LOWEST))) / (90 - LOWEST);

/** @param {Direction} toward */
function place([azimuth, elevation]) {
  return [Math.sin, Math.cos].map((part) => -part(azimuth * RADIANS) * radiusOf(elevation));
}

function grid() {
  const ring = (/** @type {number} */ elevation) =>
    shape("circle", { r: radiusOf(elevation), class: elevation === 0 ? "ring level" : "ring" });
  const spokes = Array.from({ length: 12 }, (_, hour) => {
    const [[x1, y1], [x2, y2]] = [60, LOWEST].map((elevation) => place([30 * hour, elevation]));
    return shape("line", { x1, y1, x2, y2 });
  });
  const labels = LABELS.map(([words, ...toward]) => shape("text", { x: place(toward)[0], y: place(toward)[1] }, words));
  const head = [shape("circle", { r: 6, class: "head" }), shape("path", { d: "M-3 -5 0 -10 3 -5", class: "head" })];
  return [...[LOWEST, -30, 0, 30, 60].map(ring), ...spokes, ...labels, ...head];
}

/** @param {(toward: Direction) => void} onPoint */
export function makeGlobe(onPoint) {
  const side = 2 * RADIUS + 2;
  const about = { role: "img", "aria-label": "Every direction, seen from above" };
  const picture = shape(
    "svg",
    { viewBox: `${-side / 2} ${-side / 2} ${side} ${side}`, class: "globe", ...about },
    ...grid(),
  );
  picture.onclick = ({ clientX, clientY }) => {
    const { x, y, width, height } = picture.getBoundingClientRect();
    const [left, ahead] = [x + width / 2 - clientX, y + height / 2 - clientY].map(
      (way) => (way * side) / width / RADIUS,
    );
    if (Math.hypot(left, ahead) <= 1) {
      onPoint([Math.atan2(left, ahead) / RADIANS, 90 - Math.hypot(left, ahead) * (90 - LOWEST)]);
    }
  };
  /**
   * @param {"nose" | "sound" | "answer"} what
   * @param {Direction | null} toward
   */
  const mark = (what, toward) => {
    // It is moved and not replaced, since a click on a shape that has gone is no click.
    const dot = picture.querySelector(`.${what}`) ?? picture.appendChild(shape("circle", { r: 3.5, class: what }));
    dot.setAttribute("visibility", toward ? "visible" : "hidden");
    dot.setAttribute("transform", `translate(${place(toward ?? [0, 0])})`);
  };
  return { picture, mark };
}
