// What earpatch needs of a browser, and of the server.

/** The folder that holds index.html. */
export const SITE = new URL("..", import.meta.url);
const SERVICE_WORKER = new URL("service-worker.js", SITE);

/**
 * Whether a WebAssembly function with this body is understood.
 * @param {number[]} body
 */
function understands(...body) {
  const [header, type, declaration] = [
    [0, 97, 115, 109, 1, 0, 0, 0],
    [1, 4, 1, 96, 0, 0],
    [3, 2, 1, 0],
  ];
  const code = [10, body.length + 4, 1, body.length + 2, 0, ...body, 11];
  return WebAssembly.validate(new Uint8Array([...header, ...type, ...declaration, ...code]));
}

/** Throws one sentence if something is lacking. */
export function checkBrowser() {
  if (!window.isSecureContext || location.protocol === "file:") {
    throw new Error("earpatch has to be opened from an https:// address, or from a server on localhost.");
  }
  /** @type {[string, () => boolean][]} */
  const needs = [
    ["WebAssembly", () => typeof WebAssembly === "object"],
    // i32.const 0, i8x16.splat, drop
    ["WebAssembly's SIMD", () => understands(65, 0, 253, 15, 26)],
    // try, end
    ["WebAssembly's exceptions", () => understands(6, 64, 11)],
    ["audio worklets", () => typeof AudioWorkletNode === "function"],
    ["web workers", () => typeof Worker === "function"],
  ];
  const lacking = needs.find(([, isThere]) => !isThere());
  if (lacking) {
    throw new Error(`earpatch needs ${lacking[0]}, which this browser lacks or has turned off.`);
  }
}

export async function registerServiceWorker() {
  const registration = await navigator.serviceWorker.register(SERVICE_WORKER);
  // `navigator.serviceWorker.ready` could be about another site's, in a folder above.
  while (!registration.active) {
    const coming = registration.installing ?? registration.waiting;
    if (!coming) {
      throw new Error("the service worker did not start");
    }
    await new Promise((changed) => coming.addEventListener("statechange", changed, { once: true }));
  }
}

/** Shared memory takes two headers. Where the server sends neither, the service worker adds them, after one reload. */
export async function isolate() {
  if (window.crossOriginIsolated) {
    return;
  } else if (window !== window.top) {
    throw new Error("earpatch cannot run in this frame, so open it in a tab of its own.");
  } else if (!location.href.startsWith(SITE.href)) {
    throw new Error(`A page that uses earpatch has to be in or below ${SITE.href}, or be cross-origin isolated.`);
  }
  const wasServedByWorker = navigator.serviceWorker?.controller?.scriptURL === SERVICE_WORKER.href;
  await registerServiceWorker().catch((cause) => {
    throw new Error(
      "earpatch needs a service worker, which this browser has turned off, as some do in private windows.",
      { cause },
    );
  });
  if (wasServedByWorker) {
    throw new Error("earpatch needs shared memory, which this browser does not give it.");
  }
  location.reload();
  await new Promise(() => {});
}
