// Asking for a device. A node tries again and again, and the user must be asked only once.

/** This browser will never have the device, so the node rests. */
export class Lacking extends Error {}

/** @type {Set<string>} */
const refused = new Set();

/**
 * @template T
 * @param {PermissionName} name
 * @param {string} what
 * @param {() => Promise<T>} ask
 */
export async function withPermission(name, what, ask) {
  const refusal = new Error(`${what} is not allowed; allow it with the icon beside the page's address`);
  if (refused.has(name)) {
    throw refusal;
  }
  try {
    return await ask();
  } catch (error) {
    if (!(error instanceof DOMException && ["NotAllowedError", "SecurityError"].includes(error.name))) {
      throw error;
    }
    refused.add(name);
    const permission = await navigator.permissions?.query({ name }).catch(() => undefined);
    if (!permission) {
      refusal.message += ", and reload";
    }
    permission?.addEventListener("change", () => permission.state !== "denied" && refused.delete(name));
    throw refusal;
  }
}

/**
 * A camera's or a microphone's track, which is stopped when the line closes.
 * @param {import("./lines.js").Line} line
 * @param {"camera" | "microphone"} what
 * @param {MediaTrackConstraints} constraints
 * @param {number} [number] Its place in the browser's list, if it has no name.
 */
export async function openTrack(line, what, constraints, number) {
  if (!navigator.mediaDevices?.getUserMedia) {
    throw new Lacking(`this browser gives pages no ${what}`);
  }
  const kind = what === "camera" ? "video" : "audio";
  const open = async (/** @type {MediaTrackConstraints} */ wanted) => {
    const stream = await withPermission(what, `the ${what}`, () =>
      navigator.mediaDevices.getUserMedia({ [kind]: wanted }),
    ).catch((cause) => {
      const known = {
        NotFoundError: `there is no ${what}`,
        NotReadableError: `the ${what} does not start; another program may be using it`,
      };
      throw new Error(Reflect.get(known, cause.name) ?? cause.message, { cause });
    });
    const [track] = stream.getTracks();
    line.onClose(() => track.stop());
    track.onended = () => line.fail(`the ${what} has been unplugged or turned off`);
    return track;
  };
  const list = async () =>
    (await navigator.mediaDevices.enumerateDevices()).filter((device) => device.kind === `${kind}input`);
  if (!line.name && number === undefined) {
    return open(constraints);
  }
  // Devices have no names until one has been allowed.
  const first = (await list()).some(({ label }) => label) ? undefined : await open(constraints);
  const devices = await list();
  first?.stop();
  const chosen = number === undefined ? devices.find(({ label }) => isCalled(label, line.name)) : devices[number];
  if (!chosen) {
    throw new Error(
      `there is no ${what} ${number ?? `"${line.name}"`}, but only: ${devices.map(({ label }) => label).join(", ")}`,
    );
  }
  return open({ ...constraints, deviceId: { exact: chosen.deviceId } });
}

/**
 * @param {string | null} name
 * @param {string} part
 */
export function isCalled(name, part) {
  return (name ?? "").toLowerCase().includes(part.toLowerCase());
}
