// A link holds its patch after the #, which a browser sends to no server.

import { builtinPatches, receiveLink } from "./core.js";
import { SITE } from "./requirements.js";

/**
 * @param {string} name
 * @param {Uint8Array} deflated
 * @param {boolean} panelAlone
 */
export function linkTo(name, deflated, panelAlone) {
  const base64 = btoa(Array.from(deflated, (byte) => String.fromCharCode(byte)).join(""));
  const patch = base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  return `${SITE.href}#${new URLSearchParams({ v: "1", name, ...(panelAlone && { panel: "1" }), patch })}`;
}

// It is read on loading, since the page then takes the patch out of its address.
export const wantsPanelAlone = new URLSearchParams(location.hash.slice(1)).has("panel");

/** The patch that the page's address holds or names, if any. */
export async function linkedPatch() {
  const fields = new URLSearchParams(location.hash.slice(1));
  const [version, patch, builtin] = [fields.get("v") ?? "1", fields.get("patch"), fields.get("open")];
  if (version !== "1") {
    throw new Error("it is from a newer earpatch");
  } else if (builtin !== null && !builtinPatches().includes(builtin)) {
    throw new Error(`there is no built-in patch ${builtin.slice(0, 60)}`);
  } else if (patch === null) {
    return builtin ?? undefined;
  }
  // What is not a whole number of bytes is cut short, and is then refused as such.
  const base64 = patch
    .replace(/[^\w-]/g, "")
    .replaceAll("-", "+")
    .replaceAll("_", "/");
  const bytes = atob(base64.length % 4 === 1 ? base64.slice(0, -1) : base64);
  return receiveLink(
    Uint8Array.from(bytes, (letter) => letter.charCodeAt(0)),
    fields.get("name") ?? "",
  );
}
