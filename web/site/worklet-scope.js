// The bindings make a text decoder and encoder as they load, and a worklet has neither. Only bytes
// pass to and from the engine, so they are never used.

class Unused {
  decode() {
    return "";
  }
}

Object.assign(globalThis, {
  TextDecoder: globalThis.TextDecoder ?? Unused,
  TextEncoder: globalThis.TextEncoder ?? Unused,
});
