// A WebXR session: it gives the head's pose, and shows each eye the film and the scene.

import { followHead } from "./core.js";
import { filmPainter } from "./film-painter.js";
import { shownFilm } from "./films.js";
import { scenePainter } from "./headset-scene.js";

/** A headset tells where the eyes are, and the room's origin is where the ears were on entering. */
const EYES_AHEAD_M = 0.09;
const GROUND = /** @type {const} */ ([0.08, 0.09, 0.11, 1]);

/** As JSON. */
let scene = "";

/** @param {string} json */
export function showInHeadset(json) {
  scene = json;
}

/** @param {(isThere: boolean) => void} tell */
export function watchForHeadset(tell) {
  const check = () => navigator.xr?.isSessionSupported("immersive-vr").then(tell, () => tell(false));
  navigator.xr?.addEventListener("devicechange", check);
  check();
}

/**
 * From WebXR's axes, where x is to the right, y up and z behind.
 * @param {XRRigidTransform} transform
 * @param {number} behindM
 */
function poseOf({ position, orientation, matrix }, behindM = 0) {
  const [x, y, z] = [position.x, position.y, position.z].map((part, axis) => part + behindM * matrix[8 + axis]);
  return {
    position: [EYES_AHEAD_M - z, -x, y],
    orientation: [-orientation.z, -orientation.x, orientation.y, orientation.w],
  };
}

/**
 * In answer to a click.
 * @param {AbortSignal} signal Leaves it.
 * @param {(by: number) => void} stepSet
 * @param {() => void} onEnd
 */
export async function enterHeadset(signal, stepSet, onEnd) {
  const canvas = Object.assign(document.createElement("canvas"), { className: "headset" });
  const gl = canvas.getContext("webgl2", { xrCompatible: true, alpha: false });
  if (!navigator.xr || !gl) {
    throw new Error("it needs WebXR and WebGL 2");
  }
  const session = await navigator.xr.requestSession("immersive-vr");
  // Ending one that has ended is refused.
  const leave = () => session.end().catch(() => {});
  if (signal.aborted) {
    return leave();
  }
  signal.addEventListener("abort", leave);
  canvas.addEventListener("webglcontextlost", leave);
  session.addEventListener("end", () => {
    gl.getExtension("WEBGL_lose_context")?.loseContext();
    shownFilm()?.pause();
    onEnd();
  });
  session.addEventListener("selectstart", () => stepSet(1));
  session.addEventListener("squeezestart", () => stepSet(-1));

  const [layer, paintFilm, paintScene] = [new XRWebGLLayer(session, gl), filmPainter(gl), scenePainter(gl)];
  session.updateRenderState({ baseLayer: layer, depthNear: 0.05, depthFar: 500 });
  const space = await session.requestReferenceSpace("local");
  /** @type {XRFrameRequestCallback} */
  const draw = (_, frame) => {
    session.requestAnimationFrame(draw);
    const [viewer, film] = [frame.getViewerPose(space), shownFilm()];
    if (!viewer || signal.aborted) {
      return;
    }
    const head = poseOf(viewer.transform, EYES_AHEAD_M);
    followHead(Float64Array.of(...head.position, ...head.orientation));
    film?.keepStep();
    gl.bindFramebuffer(gl.FRAMEBUFFER, layer.framebuffer);
    gl.clearColor(...GROUND);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    for (const view of viewer.views) {
      const { x = 0, y = 0, width = 0, height = 0 } = layer.getViewport(view) ?? {};
      const eye = { ...poseOf(view.transform), projection: view.projectionMatrix };
      gl.viewport(x, y, width, height);
      if (film) {
        paintFilm(film, eye, view.eye === "right");
      }
      paintScene(scene, eye, head.position, !film);
    }
  };
  session.requestAnimationFrame(draw);
}
