// What an audio worklet may use, which TypeScript's own libraries lack.
declare class AudioWorkletProcessor {
  readonly port: MessagePort;
}
declare function registerProcessor(name: string, processor: typeof AudioWorkletProcessor): void;

// What `earmark site` puts before its service worker.
declare const PAGE: { files: string[]; checksum: string };
