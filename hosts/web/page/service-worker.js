// Adds the headers that shared memory needs, and answers from the caches that offline.js fills.

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
const site = worker.registration.scope;
const PATIENCE_MS = 4000;

/** @param {string} address */
async function cached(address) {
  const newestFirst = (await caches.keys()).filter((name) => name.startsWith(`${site} `)).reverse();
  for (const cacheName of newestFirst) {
    const found = await caches.match(address.replace(/\/index\.html(?=$|[?#])/, "/"), {
      cacheName,
      ignoreSearch: true,
    });
    if (found) {
      return found;
    }
  }
  return undefined;
}

/** @param {Request} request */
async function find(request) {
  const kept = await cached(request.url).catch(() => undefined);
  if (!kept || /\/earpatch-[0-9a-f]{12}\//.test(request.url)) {
    return kept ?? fetch(request);
  }
  // What is outside a version's folder may have changed. A network that hangs is as good as none.
  const fresh = fetch(request, { cache: "no-cache" }).then(
    (response) => (response.status < 500 ? response : kept),
    () => kept,
  );
  /** @type {Promise<Response>} */
  const late = new Promise((give) => setTimeout(give, PATIENCE_MS, kept));
  // offline.js is filling its cache, and can wait.
  return request.cache === "no-cache" && request.mode !== "navigate" ? fresh : Promise.race([fresh, late]);
}

/** @param {Response} response */
function isolated(response) {
  if (response.status === 0) {
    return response;
  }
  const headers = new Headers(response.headers);
  headers.set("Cross-Origin-Opener-Policy", "same-origin");
  headers.set("Cross-Origin-Embedder-Policy", "require-corp");
  return new Response(response.body, { status: response.status, statusText: response.statusText, headers });
}

worker.addEventListener("install", () => worker.skipWaiting());
worker.addEventListener("fetch", (event) => {
  if (event.request.method === "GET" && event.request.url.startsWith(site)) {
    event.respondWith(find(event.request).then(isolated));
  }
});
