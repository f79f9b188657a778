// A catalogue in a worker, so that the page stays alive while it searches.

/** @typedef {typeof import("./worker.js").calls} Calls */

export class Engine {
  /**
   * @param {Blob} catalogue
   * @param {(share: number) => void} onProgress
   */
  static async open(catalogue, onProgress) {
    const engine = new Engine(onProgress);
    await engine.ask("open", catalogue).catch((error) => {
      engine.close(error.message);
      throw new Error(`The songs cannot be opened: ${error.message}.`);
    });
    return engine;
  }

  /** @param {(share: number) => void} onProgress */
  constructor(onProgress) {
    /** @type {{resolve: (value: any) => void, reject: (error: Error) => void}[]} */
    this.waiting = [];
    this.closed = "";
    this.worker = new Worker("worker.js", { type: "module" });
    this.worker.onerror = () => this.close("the search does not start in this browser");
    this.worker.onmessage = ({ data }) => {
      if ("share" in data) onProgress(data.share);
      else if ("error" in data) this.waiting.shift()?.reject(new Error(data.error));
      else this.waiting.shift()?.resolve(data.value);
    };
  }

  /**
   * Calls are answered in order.
   * @template {keyof Calls} Name
   * @param {Name} name
   * @param {Parameters<Calls[Name]>} values
   * @returns {Promise<Awaited<ReturnType<Calls[Name]>>>}
   */
  ask(name, ...values) {
    if (this.closed) return Promise.reject(new Error(this.closed));
    this.worker.postMessage({ name, values });
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }

  /** @param {string} why what calls then fail with */
  close(why) {
    this.closed = why;
    this.worker.terminate();
    for (const { reject } of this.waiting.splice(0)) reject(new Error(why));
  }
}
