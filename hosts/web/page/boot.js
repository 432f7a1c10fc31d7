// Finds out whether this browser will do, before anything that might not run in it is loaded.

import { element, messageOf } from "./dom.js";
import { cacheThisVersion } from "./offline.js";
import { checkBrowser, isolate, registerServiceWorker } from "./requirements.js";

async function boot() {
  checkBrowser();
  await isolate();
  // A server that isolates the page itself still needs it for working offline.
  registerServiceWorker().catch(console.warn);
  await cacheThisVersion().catch(console.warn);
  const isForTrials = document.getElementById("trials") !== null;
  await (await (isForTrials ? import("./trials/main.js") : import("./first-screen.js"))).showFirstScreen();
}

const status = element("status", HTMLElement);
status.className = "faint";
status.textContent = "Loading…";
boot().catch((error) => {
  status.className = "warning";
  status.textContent = messageOf(error);
});
