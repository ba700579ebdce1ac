// What the browser lacks, and fetching the instrument.

import { WASM_BYTES } from "./size.js";

/** A module of one function, which splats a zero. */
// biome-ignore format: bytes
const WITH_SIMD = Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0, 1, 5, 1, 96, 0, 1, 123, 3, 2, 1, 0, 10, 8, 1, 6, 0, 65, 0, 253, 15, 11);

/** @returns {string | undefined} why nothing at all can work here */
export function obstacle() {
  const newer = "Current browsers have it, Safari from 16.4.";
  if (!globalThis.WebAssembly) return `This browser lacks WebAssembly. ${newer}`;
  if (!WebAssembly.validate(WITH_SIMD)) {
    return `This browser lacks WebAssembly SIMD, which the piano needs. ${newer}`;
  }
  return undefined;
}

/** @returns {string | undefined} why there can be no sound */
export function silence() {
  if (globalThis.AudioWorkletNode) return undefined;
  return isSecureContext
    ? "This browser lacks AudioWorklet, so nothing plays. Music can still be saved as a file."
    : "Browsers play this only over HTTPS or from localhost. Music can still be saved as a file.";
}

/** @param {HTMLProgressElement} progress */
export async function load(progress) {
  const response = await fetch("springwire_bg.wasm");
  if (!response.ok || !response.body) throw new Error(`the server answered ${response.status}`);
  // A host that compresses it gives another length, and one that is plain gives it no type.
  progress.max = WASM_BYTES;
  const counter = new TransformStream({
    transform(/** @type {Uint8Array} */ chunk, stream) {
      progress.value += chunk.length;
      stream.enqueue(chunk);
    },
  });
  const headers = { "Content-Type": "application/wasm" };
  return WebAssembly.compileStreaming(
    new Response(response.body.pipeThrough(counter), { headers }),
  );
}
