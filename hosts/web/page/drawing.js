// What wgpu and winit need of the browser before the window opens. With no WebGL, iced draws by itself.

/** Where a pixel density is emulated, as in Chromium's tools, this size leaves it out. winit then works the size out. */
async function hideWrongPixelSize() {
  /** @type {ResizeObserverEntry} */
  const entry = await new Promise((found) =>
    new ResizeObserver(([entry], observer) => [observer.disconnect(), found(entry)]).observe(document.body),
  );
  const pixels = entry.devicePixelContentBoxSize?.[0].inlineSize;
  if (Math.abs(pixels - entry.contentRect.width * devicePixelRatio) > 2) {
    Reflect.deleteProperty(ResizeObserverEntry.prototype, "devicePixelContentBoxSize");
  }
}

export async function prepareDrawing() {
  await hideWrongPixelSize();
  // The window is drawn with WebGL in every browser, and wgpu would prefer this.
  Object.defineProperty(navigator, "gpu", { value: undefined, configurable: true });
  const webgl = window.WebGL2RenderingContext?.prototype;
  if (webgl) {
    // wgpu 27 resolves its multisampling within the last shape's scissor, which loses all other shapes.
    const blit = webgl.blitFramebuffer;
    webgl.blitFramebuffer = function (...parts) {
      this.disable(this.SCISSOR_TEST);
      blit.apply(this, parts);
    };
  }
}
