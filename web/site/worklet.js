// The audio thread. It plays the engine, and passes bytes between that and the page.

import "./worklet-scope.js";
import { Engine, initSync } from "./springwire.js";

class Springwire extends AudioWorkletProcessor {
  hasBegun = false;

  /** @param {{ processorOptions: { module: WebAssembly.Module } }} options */
  constructor({ processorOptions: { module } }) {
    super();
    initSync({ module });
    this.engine = new Engine(sampleRate);
    this.port.onmessage = ({ data }) => {
      this.engine.obey(data);
      if (!this.hasBegun) this.engine.idle();
      this.report();
    };
  }

  report() {
    const bytes = this.engine.report();
    if (bytes) this.port.postMessage({ bytes, time: currentTime }, [bytes.buffer]);
  }

  /**
   * @param {Float32Array[][]} _inputs
   * @param {[[Float32Array, Float32Array]]} outputs
   */
  process(_inputs, [[left, right]]) {
    this.hasBegun = true;
    this.engine.render(left, right);
    this.report();
    return true;
  }
}

registerProcessor("springwire", Springwire);
