// core.js makes these as it loads. A worklet has neither, and passes no text.

Object.assign(globalThis, {
  TextDecoder:
    Reflect.get(globalThis, "TextDecoder") ??
    class {
      decode() {
        return "";
      }
    },
  TextEncoder:
    Reflect.get(globalThis, "TextEncoder") ??
    class {
      encodeInto() {}
    },
});

export {};
