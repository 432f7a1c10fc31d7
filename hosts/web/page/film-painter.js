// Draws what an eye sees of a film. It is `dsp::panorama` for the GPU, and has that module's numbers for its choices.

import { makeProgram, makeTexture } from "./webgl.js";

const EQUI_ANGULAR = 3;
/** By `Eye`, the left and the right eye's part of a frame: left, top, width and height. */
const [WHOLE, TOP, BOTTOM, LEFT, RIGHT] = [
  [0, 0, 1, 1],
  [0, 0, 1, 0.5],
  [0, 0.5, 1, 0.5],
  [0, 0, 0.5, 1],
  [0.5, 0, 0.5, 1],
];
const PARTS = [
  [WHOLE, WHOLE],
  [TOP, BOTTOM],
  [BOTTOM, TOP],
  [LEFT, RIGHT],
  [RIGHT, LEFT],
];

const VERTEX = `
out vec3 ray;

void main() {
  vec2 corner = cornerOf(gl_VertexID);
  vec2 slope = (corner + eyeProjection[2].xy) / vec2(eyeProjection[0].x, eyeProjection[1].y);
  ray = turned(eyeOrientation, vec3(1, -slope.x, slope.y));
  gl_Position = vec4(corner, 0, 1);
}`;

const FRAGMENT = `
uniform sampler2D frame;
uniform int projection;
uniform vec4 part;
uniform float padding;
uniform bool isOnEnd;
in vec3 ray;
out vec4 colour;

const float PI = 3.14159265;
const vec3 X = vec3(1, 0, 0), Y = vec3(0, 1, 0), Z = vec3(0, 0, 1);
// Where a face's centre is, and which ways are right and down on it.
const mat3 RIGHT = mat3(-Y, -X, -Z), LEFT = mat3(Y, X, -Z), FRONT = mat3(X, -Y, -Z), BACK = mat3(-X, Y, -Z);
const mat3 FACES[18] = mat3[](
  RIGHT, LEFT, mat3(Z, -Y, X), mat3(-Z, -Y, -X), FRONT, BACK,
  RIGHT, LEFT, mat3(Z, Y, -X), mat3(-Z, Y, X), FRONT, BACK,
  LEFT, FRONT, RIGHT, mat3(-Z, -X, Y), mat3(-X, Z, Y), mat3(Z, X, Y));

// From 0 to 1. It stays in the tile, since the next one shows another part of the sphere.
vec2 inTile(vec2 tile, vec2 tiles, vec2 offset, vec2 size) {
  vec2 start = ceil(size * tile / tiles), pixels = ceil(size * (tile + 1.0) / tiles) - start;
  return (start + clamp(pixels / 2.0 + offset * (pixels / 2.0 - padding), vec2(0.5), pixels - 0.5)) / size;
}

vec2 placeOfRay(vec2 size) {
  if (projection == 0) {
    return inTile(vec2(0), vec2(1), -vec2(atan(ray.y, ray.x), 2.0 * atan(ray.z, length(ray.xy))) / PI, size);
  }
  int face = 0;
  vec3 inFace = vec3(0);
  for (int other = 0; other < 6; other++) {
    vec3 inOther = ray * FACES[6 * (projection - 1) + other];
    if (inOther.x > inFace.x) {
      face = other;
      inFace = inOther;
    }
  }
  vec2 tile = vec2(face % 3, face / 3), offset = inFace.yz / inFace.x;
  if (projection != ${EQUI_ANGULAR}) {
    return inTile(tile, vec2(3, 2), offset, size);
  }
  // The three faces of a row join up, so a row is one tile.
  offset = atan(offset) * 4.0 / PI;
  return inTile(vec2(0, tile.y), vec2(1, 2), vec2((offset.x + 2.0 * tile.x - 2.0) / 3.0, offset.y), size);
}

void main() {
  vec2 size = vec2(textureSize(frame, 0)) * part.zw;
  vec2 place = placeOfRay(isOnEnd ? size.yx : size);
  colour = vec4(textureLod(frame, part.xy + part.zw * (isOnEnd ? vec2(1.0 - place.y, place.x) : place), 0.0).rgb, 1);
}`;

/** @param {WebGL2RenderingContext} gl */
export function filmPainter(gl) {
  const [{ use, uniform }, texture] = [makeProgram(gl, VERTEX, FRAGMENT), makeTexture(gl)];
  /** @type {unknown} */
  let loaded;
  /**
   * @param {import("./film.js").Film} film
   * @param {import("./webgl.js").Eye} eye
   */
  return ({ video, frame, projection, packing, padding }, eye, isRightEye = false) => {
    gl.bindTexture(gl.TEXTURE_2D, texture);
    if (frame !== loaded && video.readyState >= video.HAVE_CURRENT_DATA) {
      gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, video);
      loaded = frame;
    }
    const part = PARTS[packing][Number(isRightEye)];
    // YouTube stands each eye's picture on end, so that the two fit side by side.
    const isOnEnd = projection === EQUI_ANGULAR && part[2] < 1 && video.videoHeight > video.videoWidth / 2;
    use(eye);
    gl.uniform1i(uniform("projection"), projection);
    gl.uniform4fv(uniform("part"), part);
    gl.uniform1f(uniform("padding"), padding);
    gl.uniform1i(uniform("isOnEnd"), Number(isOnEnd));
    gl.drawArrays(gl.TRIANGLE_STRIP, 0, 4);
  };
}
