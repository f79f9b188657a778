// The worker's side of engine.js.

import { Catalogue } from "./earmark.js";

/** @type {Catalogue} */
let catalogue;
/** @type {import("./earmark.js").Listener[]} */
const listeners = [];

export const calls = {
  /** @param {Blob} file */
  async open(file) {
    catalogue = await Catalogue.open(await file.arrayBuffer(), { onProgress: (share) => postMessage({ share }) });
  },
  /** @type {(samples: Float32Array, rate: number, channels: number) => ReturnType<Catalogue["identify"]>} */
  identify: (samples, rate, channels) => catalogue.identify(samples, rate, { channels }),
  /** @param {number} rate */
  listen: (rate) => listeners.push(catalogue.listen(rate)) - 1,
  /** @type {(listener: number, samples: Float32Array) => Promise<(import("./earmark.js").Match | null)[]>} */
  push: (listener, samples) => listeners[listener].push(samples),
  /** @param {number} listener */
  close: (listener) => listeners[listener].close(),
};

let turn = Promise.resolve();
onmessage = ({ data: { name, values } }) => {
  turn = turn.then(() => Reflect.get(calls, name)(...values))
    .then((value) => postMessage({ value }), (error) => postMessage({ error: error.message }));
};
