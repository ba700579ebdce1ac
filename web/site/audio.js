// The page's end of the audio thread.

import { retract, tell } from "./dom.js";

/** Milliseconds. An engine that fails twice within this time is not started again. */
const SHORTEST_LIFE = 5000;
const CLICK = "Click anywhere once, so that the browser allows sound.";

/** @typedef {{ take(report: Uint8Array, time: number): void, startOver(): void }} Listener */

/** @type {AudioWorkletNode | undefined} */
let node;

/** A MIDI keyboard is not enough for that, so the visitor is asked for a click. */
export function allowsSound() {
  const isRunning = node?.context.state === "running";
  if (node && !isRunning) tell(CLICK);
  return isRunning;
}

/** @param {Uint8Array} bytes valid only during the call */
export function order(bytes) {
  const own = bytes.slice();
  node?.port.postMessage(own, [own.buffer]);
}

/**
 * @param {WebAssembly.Module} module
 * @param {Listener} page
 */
export async function start(module, page) {
  // On an iPhone, only playback is heard with the ringer off.
  if (navigator.audioSession) navigator.audioSession.type = "playback";
  const context = new AudioContext({ latencyHint: "interactive" });
  await context.audioWorklet.addModule("worklet.js");
  // Browsers differ in which of these lets a page make sound.
  for (const gesture of ["pointerdown", "pointerup", "touchend", "click", "keydown", "drop"]) {
    addEventListener(gesture, () => context.state !== "running" && context.resume(), true);
  }
  context.onstatechange = () => retract(CLICK);
  let failedAt = -Infinity;
  const run = () => {
    node?.disconnect();
    node = new AudioWorkletNode(context, "springwire", {
      numberOfInputs: 0,
      outputChannelCount: [2],
      processorOptions: { module },
    });
    node.port.onmessage = ({ data }) => page.take(data.bytes, whenHeard(context, data.time));
    node.onprocessorerror = () => {
      if (performance.now() - failedAt < SHORTEST_LIFE) {
        return tell("The sound has failed. Your settings are safe; reload the page.");
      }
      failedAt = performance.now();
      tell("The sound had a fault and has started afresh. Your settings are unchanged.");
      run();
    };
    node.connect(context.destination);
    page.startOver();
  };
  run();
}

/**
 * From seconds of audio to the clock of `performance`.
 * @param {AudioContext} context
 * @param {number} time
 */
function whenHeard(context, time) {
  const { contextTime = 0, performanceTime = 0 } = context.getOutputTimestamp();
  return performanceTime > 0 ? performanceTime + 1000 * (time - contextTime) : 0;
}
