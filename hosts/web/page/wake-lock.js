// Keeps the screen on. A phone that locks itself stops its sensors and its camera, and often the sound.

/**
 * It does nothing where the browser has no wake lock, or refuses one to save its battery.
 * @returns {() => void} Lets the screen sleep again.
 */
export function keepAwake() {
  const ending = new AbortController();
  const { signal } = ending;
  /** @type {Promise<WakeLockSentinel | undefined>} */
  let lock = Promise.resolve(undefined);
  const renew = (/** @type {WakeLockSentinel | undefined} */ held) =>
    (held && !held.released) || document.hidden || signal.aborted
      ? held
      : navigator.wakeLock?.request("screen").catch(() => undefined);
  const hold = () => void (lock = lock.then(renew));
  // A hidden page loses its lock, and Safari gives one only in answer to a touch.
  for (const event of ["visibilitychange", "pointerup"]) {
    window.addEventListener(event, hold, { capture: true, signal });
  }
  hold();
  return () => {
    ending.abort();
    lock.then((held) => held?.release());
  };
}
