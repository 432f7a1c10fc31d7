// What the painters of films and scenes share. Their axes are earpatch's: x ahead, y left and z up.

/**
 * @typedef {object} Eye
 * @property {number[]} position
 * @property {number[]} orientation A quaternion.
 * @property {Float32List} projection OpenGL's, for a view along -z.
 */

const PREFACE = `#version 300 es
precision highp float;
uniform vec3 eyePosition;
uniform vec4 eyeOrientation;
uniform mat4 eyeProjection;

vec3 turned(vec4 by, vec3 v) {
  return v + 2.0 * cross(by.xyz, cross(by.xyz, v) + by.w * v);
}

vec4 projected(vec3 place) {
  vec3 seen = turned(vec4(-eyeOrientation.xyz, eyeOrientation.w), place - eyePosition);
  return eyeProjection * vec4(-seen.y, seen.z, -seen.x, 1);
}

// Of a strip of two triangles, from -1 to 1.
vec2 cornerOf(int vertex) {
  return vec2(2 * (vertex % 2) - 1, 2 * (vertex / 2) - 1);
}
`;

/**
 * @param {WebGL2RenderingContext} gl
 * @param {string} vertex
 * @param {string} fragment
 */
export function makeProgram(gl, vertex, fragment) {
  const program = gl.createProgram();
  for (const [stage, code] of new Map([
    [/** @type {number} */ (gl.VERTEX_SHADER), vertex],
    [gl.FRAGMENT_SHADER, fragment],
  ])) {
    const shader = /** @type {WebGLShader} */ (gl.createShader(stage));
    gl.shaderSource(shader, PREFACE + code);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  }
  gl.linkProgram(program);
  if (!gl.getProgramParameter(program, gl.LINK_STATUS)) {
    throw new Error(`the graphics driver refuses a shader: ${gl.getProgramInfoLog(program)}`);
  }
  /** @type {Record<string, WebGLUniformLocation | null>} */
  const places = {};
  const uniform = (/** @type {string} */ name) => (places[name] ??= gl.getUniformLocation(program, name));
  const use = (/** @type {Eye} */ eye) => {
    gl.useProgram(program);
    gl.uniform3fv(uniform("eyePosition"), eye.position);
    gl.uniform4fv(uniform("eyeOrientation"), eye.orientation);
    gl.uniformMatrix4fv(uniform("eyeProjection"), false, eye.projection);
  };
  return { use, uniform };
}

/**
 * It is left bound.
 * @param {WebGL2RenderingContext} gl
 */
export function makeTexture(gl) {
  const texture = gl.createTexture();
  gl.bindTexture(gl.TEXTURE_2D, texture);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_S, gl.CLAMP_TO_EDGE);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_T, gl.CLAMP_TO_EDGE);
  return texture;
}
