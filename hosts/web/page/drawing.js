// What wgpu needs of the browser before the window opens. With no WebGL, iced draws by itself.

export function prepareDrawing() {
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
