// What browsers have and TypeScript's library does not.

declare class AudioWorkletProcessor {
  readonly port: MessagePort;
}
declare const sampleRate: number;
declare const currentTime: number;
declare function registerProcessor(name: string, processor: unknown): void;

interface Navigator {
  audioSession?: { type: string };
}
