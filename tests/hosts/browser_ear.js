// Runs before the page, and records whatever is connected to the loudspeakers.

(() => {
  const Context = globalThis.AudioContext;
  globalThis.AudioContext = class extends Context {
    constructor(options) {
      super({ ...options, sampleRate: 48_000 });
    }
  };

  // An analyser fills on the audio thread, so a busy page loses nothing of it.
  const WINDOW = 32_768;
  let analyser;
  const connect = AudioNode.prototype.connect;
  AudioNode.prototype.connect = function (to) {
    analyser = new AnalyserNode(this.context, { fftSize: WINDOW });
    connect.call(this, analyser);
    return connect.call(this, to);
  };

  globalThis.ear = {
    /** At most the last `WINDOW` samples of that time. */
    async listen(seconds) {
      const { context } = analyser;
      const [end, patience] = [context.currentTime + seconds, performance.now() + 20_000];
      while (context.currentTime < end && performance.now() < patience) {
        await new Promise((done) => setTimeout(done, 20));
      }
      const samples = new Float32Array(WINDOW);
      analyser.getFloatTimeDomainData(samples);
      return [...samples.slice(-Math.round(seconds * context.sampleRate))];
    },
    seconds: () => analyser.context.currentTime,
  };
})();
