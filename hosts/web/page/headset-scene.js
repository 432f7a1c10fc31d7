// Draws what an eye sees of the patch's scene, as `crates/ui/src/headset.rs` describes it.

import { makeProgram, makeTexture } from "./webgl.js";

/**
 * @typedef {object} Scene
 * @property {number[][][]} lines
 * @property {{ at: number[], radius: number, colour: number[], label: string }[]} balls
 * @property {string} caption
 */

/** Half the height of a line of text, for each metre that it is away. */
const TEXT_SIZE = 0.025;
const TEXT_PIXELS = 64;
const MOST_TEXTS = 100;
/** From the head: below the horizon in the four directions, so that one is always near the middle of the view. */
const CAPTION_PLACES = [
  [2, 0, -0.7],
  [0, 2, -0.7],
  [-2, 0, -0.7],
  [0, -2, -0.7],
];

const LINE_VERTEX = `
layout(location = 0) in vec3 place;

void main() {
  gl_Position = projected(place);
}`;

const LINE_FRAGMENT = `
out vec4 colour;

void main() {
  colour = vec4(0.35, 0.39, 0.46, 1);
}`;

/** An upright card that faces the head. */
const CARD_VERTEX = `
uniform vec3 centre, head;
uniform vec2 halfSize;
out vec2 corner;

void main() {
  vec3 away = normalize(centre - head), right = normalize(vec3(away.y, -away.x - 1e-6, 0));
  corner = cornerOf(gl_VertexID);
  gl_Position = projected(centre + corner.x * halfSize.x * right + corner.y * halfSize.y * cross(right, away));
}`;

const CARD_FRAGMENT = `
uniform sampler2D text;
uniform bool isBall;
uniform vec3 paint;
in vec2 corner;
out vec4 colour;

void main() {
  colour = texture(text, vec2(1.0 + corner.x, 1.0 - corner.y) / 2.0);
  if (isBall) {
    float depth = 1.0 - dot(corner, corner);
    if (depth < 0.0) {
      discard;
    }
    colour = vec4(paint * (0.55 + 0.45 * dot(vec3(corner, sqrt(depth)), vec3(-0.4, 0.5, 0.77))), 1);
  }
}`;

/**
 * @param {WebGL2RenderingContext} gl
 * @param {string} text
 */
function makeLabel(gl, text) {
  const canvas = new OffscreenCanvas(1, TEXT_PIXELS);
  const pen = /** @type {OffscreenCanvasRenderingContext2D} */ (canvas.getContext("2d"));
  const style = { font: `${0.7 * TEXT_PIXELS}px system-ui, sans-serif`, textAlign: "center", textBaseline: "middle" };
  canvas.width = Object.assign(pen, style).measureText(text).width + TEXT_PIXELS / 2;
  Object.assign(pen, { fillStyle: "#1d2129" }).fillRect(0, 0, canvas.width, canvas.height);
  Object.assign(pen, style, { fillStyle: "#e9ecf1" }).fillText(text, canvas.width / 2, canvas.height / 2);
  const texture = makeTexture(gl);
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, canvas);
  gl.generateMipmap(gl.TEXTURE_2D);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR_MIPMAP_LINEAR);
  return { texture, aspect: canvas.width / canvas.height };
}

/** @param {WebGL2RenderingContext} gl */
export function scenePainter(gl) {
  const [line, card] = [makeProgram(gl, LINE_VERTEX, LINE_FRAGMENT), makeProgram(gl, CARD_VERTEX, CARD_FRAGMENT)];
  const ends = gl.createVertexArray();
  gl.bindVertexArray(ends);
  gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
  gl.enableVertexAttribArray(0);
  gl.vertexAttribPointer(0, 3, gl.FLOAT, false, 0, 0);
  gl.bindVertexArray(null);

  /** @type {Map<string, ReturnType<typeof makeLabel>>} */
  const labels = new Map();
  /** @type {Scene} */
  let scene = { lines: [], balls: [], caption: "" };
  let parsed = "";

  const drawCard = (/** @type {number[]} */ centre, /** @type {number[]} */ halfSize, isBall = false) => {
    gl.uniform3fv(card.uniform("centre"), centre);
    gl.uniform2fv(card.uniform("halfSize"), halfSize);
    gl.uniform1i(card.uniform("isBall"), Number(isBall));
    gl.drawArrays(gl.TRIANGLE_STRIP, 0, 4);
  };
  const drawText = (/** @type {string} */ text, /** @type {number[]} */ centre, /** @type {number} */ halfHeight) => {
    if (labels.size > MOST_TEXTS) {
      labels.forEach(({ texture }) => gl.deleteTexture(texture));
      labels.clear();
    }
    const label = labels.get(text) ?? makeLabel(gl, text);
    labels.set(text, label);
    gl.bindTexture(gl.TEXTURE_2D, label.texture);
    drawCard(centre, [halfHeight * label.aspect, halfHeight]);
  };

  /**
   * @param {string} json
   * @param {import("./webgl.js").Eye} eye
   * @param {number[]} head Its position.
   * @param {boolean} withLines The floor and the walls.
   */
  return (json, eye, head, withLines) => {
    if (json !== parsed) {
      [scene, parsed] = [JSON.parse(json), json];
      gl.bufferData(gl.ARRAY_BUFFER, new Float32Array(scene.lines.flat(2)), gl.DYNAMIC_DRAW);
    }
    gl.enable(gl.DEPTH_TEST);
    if (withLines) {
      line.use(eye);
      gl.bindVertexArray(ends);
      gl.drawArrays(gl.LINES, 0, 2 * scene.lines.length);
      gl.bindVertexArray(null);
    }
    card.use(eye);
    gl.uniform3fv(card.uniform("head"), head);
    for (const { at, radius, colour, label } of scene.balls) {
      const halfHeight = TEXT_SIZE * Math.hypot(...at.map((part, axis) => part - head[axis]));
      gl.uniform3fv(card.uniform("paint"), colour);
      drawCard(at, [radius, radius], true);
      if (label) {
        drawText(label, [at[0], at[1], at[2] + 0.13 + halfHeight], halfHeight);
      }
    }
    gl.disable(gl.DEPTH_TEST);
    for (const place of scene.caption ? CAPTION_PLACES : []) {
      const centre = place.map((part, axis) => part + head[axis]);
      drawText(scene.caption, centre, 1.3 * TEXT_SIZE * Math.hypot(...place));
    }
  };
}
