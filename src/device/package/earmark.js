// earmark_c.h for JavaScript. earmark.d.ts documents it.

import instantiate from "./earmark-core.js";

/**
 * @typedef {import("./earmark.js").Song} Song
 * @typedef {import("./earmark.js").Match} Match
 * @typedef {import("./earmark.js").Options} Options
 */

/** In the order of earmark_status. */
const CODES = ["ok", "bad-input", "past-limit", "bad-catalogue", "newer-catalogue", "no-memory", "fault"];
const ERROR_BYTES = 256;

export class EarmarkError extends Error {
  /**
   * @param {string} code
   * @param {string} message
   */
  constructor(code, message) {
    super(message);
    this.name = "EarmarkError";
    this.code = code;
  }
}

/** One instance of the WebAssembly, and the way in and out of its memory. */
class Core {
  /** @param {Awaited<ReturnType<typeof instantiate>>} wasm */
  constructor(wasm) {
    this.wasm = wasm;
    this.result = wasm._malloc(4);
    this.error = wasm._malloc(ERROR_BYTES);
  }

  /**
   * Calls a function that gives a status, with its earmark_error. Each array is passed as a pointer to a copy.
   * @param {string} name
   * @param {(number | ArrayBufferView)[]} values
   * @returns {number} the pointer that it left at `this.result`
   */
  call(name, ...values) {
    /** @type {number[]} */
    const copies = [];
    /** @param {ArrayBufferView} array */
    const copy = ({ buffer, byteOffset, byteLength }) => {
      const at = byteLength < 2 ** 31 ? this.wasm._malloc(byteLength + 1) : 0;
      if (at === 0) throw new EarmarkError("no-memory", "there is not enough memory");
      this.wasm.HEAPU8.set(new Uint8Array(buffer, byteOffset, byteLength), at);
      copies.push(at);
      return at;
    };
    try {
      const status = this.wasm[`_earmark_${name}`](...values.map((value) => (typeof value === "number" ? value : copy(value))), this.error);
      if (status !== 0) throw new EarmarkError(CODES[status], this.wasm.UTF8ToString(this.error));
      return this.pointer(this.result);
    } finally {
      for (const at of copies) this.wasm._free(at);
    }
  }

  get memory() {
    return new DataView(this.wasm.HEAPU8.buffer);
  }

  /** @param {number} at */
  pointer(at) {
    return this.memory.getUint32(at, true);
  }

  /**
   * @param {number} at an earmark_song
   * @returns {Song}
   */
  song(at) {
    const [title, artist, album, isrc, musicbrainzId, reference] =
      [16, 20, 24, 28, 32, 36].map((member) => this.wasm.UTF8ToString(this.pointer(at + member)));
    const id = Number(this.memory.getBigInt64(at, true));
    return { id, duration: this.memory.getFloat64(at + 8, true), title, artist, album, isrc, musicbrainzId, reference };
  }

  /**
   * Reads an earmark_match, and frees it.
   * @param {number} first
   * @returns {Match | null}
   */
  takeMatch(first) {
    /** @type {Match[]} */
    const tied = [];
    for (let at = first; at !== 0 && this.pointer(at + 48) !== 0; at = this.pointer(at + 52)) {
      const [offset, confidence, tempo, pitch, start, end] = new Float64Array(this.memory.buffer, at, 6);
      tied.push({ song: this.song(this.pointer(at + 48)), offset, confidence, tempo, pitch, start, end, also: [] });
    }
    this.wasm._earmark_match_free(first);
    return tied.length > 0 ? { ...tied[0], also: tied.slice(1) } : null;
  }
}

/** @param {Float32Array} samples */
function samplesFor(samples) {
  if (samples?.[Symbol.toStringTag] !== "Float32Array") throw new TypeError("the samples must be a Float32Array");
  return [samples, samples.length];
}

/**
 * @param {number} rate
 * @param {Options} options
 */
function formatFor(rate, { channels = 1, minConfidence = 0.75, maxChange = 1 }) {
  if (!(Math.abs(rate) < 2 ** 31) || channels !== (channels | 0))
    throw new TypeError("the rate must be a number of hertz, and the channels a whole number");
  return [Math.round(rate), channels, Float64Array.of(minConfidence, maxChange)];
}

class Listener {
  /**
   * @param {Core} core
   * @param {number} handle
   */
  constructor(core, handle) {
    this.core = core;
    this.handle = handle;
  }

  /** @param {Float32Array} samples */
  async push(samples) {
    return this.answersOf("listener_feed", samplesFor(samples));
  }

  async finish() {
    try {
      return this.answersOf("listener_finish", []);
    } finally {
      this.close();
    }
  }

  close() {
    this.core.wasm._earmark_listener_free(this.handle);
    this.handle = 0;
  }

  /**
   * @param {string} name
   * @param {(number | ArrayBufferView)[]} values
   */
  answersOf(name, values) {
    if (this.handle === 0) throw new EarmarkError("bad-input", "the listener has been closed");
    this.core.call(name, this.handle, ...values);
    const answers = [];
    for (let at; (at = this.core.wasm._earmark_listener_take(this.handle) >>> 0) !== 0;) answers.push(this.core.takeMatch(at));
    return answers;
  }
}

export class Catalogue {
  /**
   * @param {ArrayBuffer | ArrayBufferView} bytes
   * @param {{onProgress?: (share: number) => void}} options
   */
  static async open(bytes, { onProgress } = {}) {
    if (typeof bytes?.byteLength !== "number") throw new TypeError("a catalogue's bytes must be an ArrayBuffer or a Uint8Array");
    const core = new Core(await instantiate());
    let told = -1;
    const progress = core.wasm.addFunction((/** @type {number} */ share) => {
      const percent = Math.floor(100 * share);
      if (percent > told) onProgress?.(share);
      told = percent;
    }, "vdi");
    const view = ArrayBuffer.isView(bytes) ? bytes : new Uint8Array(bytes);
    return new Catalogue(core, core.call("catalogue_open", view, view.byteLength, progress, 0, core.result));
  }

  /**
   * @param {Core} core
   * @param {number} handle
   */
  constructor(core, handle) {
    this.core = core;
    this.handle = handle;
    /** @type {Song[]} */
    this.songs = [];
    for (let at; (at = core.wasm._earmark_catalogue_song(handle, this.songs.length) >>> 0) !== 0;) this.songs.push(core.song(at));
  }

  /**
   * @param {Float32Array} samples
   * @param {number} rate
   * @param {Options} options
   */
  async identify(samples, rate, options = {}) {
    const { core } = this;
    return core.takeMatch(core.call("identify", this.handle, ...samplesFor(samples), ...formatFor(rate, options), core.result));
  }

  /**
   * @param {number} rate
   * @param {Options} options
   */
  listen(rate, options = {}) {
    const { core } = this;
    return new Listener(core, core.call("listener_new", this.handle, ...formatFor(rate, options), core.result));
  }
}
