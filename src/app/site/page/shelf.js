// Fetches the songs, and keeps them on the device. service-worker.js keeps the page itself.

/**
 * What site.json holds. A file's name changes with its content.
 * @typedef {{name: string, bytes: number}} Part
 * @typedef {object} Edition
 * @property {string} title
 * @property {number} songs
 * @property {Part} catalogue
 * @property {Part} covers
 * @property {Record<number, [number, number] | undefined>} pictures where each song's lies among the covers
 * @typedef {{catalogue: Blob, covers: Blob}} Files
 */

const EDITION = "site.json";
const PATIENCE_MILLISECONDS = 4000;

/** Each site of a host has its own. Without HTTPS there is none. */
const openCache = async () => caches.open(`earmark songs ${new URL(".", location.href)}`);

/** @param {string} name */
const stored = (name) => openCache().then((cache) => cache.match(name), () => undefined);

/**
 * @param {string} name
 * @param {AbortSignal} [signal]
 */
async function fetched(name, signal) {
  const response = await fetch(name, { cache: "no-store", signal }).catch(() => {
    throw new Error("The songs cannot be fetched. The first visit needs the network.");
  });
  if (!response.ok) throw new Error(`The songs cannot be fetched: the host answers ${response.status} for ${name}.`);
  return response;
}

/** @returns {Promise<Edition | undefined>} */
export const kept = async () => (await stored(EDITION))?.json();

/**
 * @param {boolean} hurried whether to give up on a network that hardly works
 * @returns {Promise<Edition>}
 */
export async function latest(hurried) {
  const control = new AbortController();
  if (hurried) setTimeout(() => control.abort(), PATIENCE_MILLISECONDS);
  return (await fetched(EDITION, control.signal)).json();
}

/**
 * @param {Edition} edition
 * @param {(share: number) => void} onProgress
 * @returns {Promise<Files>}
 */
export async function filesOf(edition, onProgress) {
  let done = 0;
  /** @param {Part} file */
  const read = async ({ name, bytes }) => {
    const counter = new TransformStream({
      transform(chunk, next) {
        onProgress((done += chunk.length) / (edition.catalogue.bytes + edition.covers.bytes));
        next.enqueue(chunk);
      },
    });
    const blob = await new Response((await stored(name) ?? await fetched(name)).body?.pipeThrough(counter)).blob();
    if (blob.size !== bytes) throw new Error(`The songs cannot be fetched: ${name} has ${blob.size} bytes, and should have ${bytes}.`);
    return blob;
  };
  return { catalogue: await read(edition.catalogue), covers: await read(edition.covers) };
}

/** Waits until the page's own files are kept. */
async function keepPage() {
  const registration = await navigator.serviceWorker.getRegistration(".");
  if (registration?.active && registration.scope === new URL(".", location.href).href) return;
  const { installing, waiting, active } = await navigator.serviceWorker.register("service-worker.js");
  const worker = active ?? waiting ?? installing;
  while (worker?.state !== "activated") {
    if (!worker || worker.state === "redundant") throw new Error("some of the page's files cannot be fetched");
    await new Promise((changed) => worker.addEventListener("statechange", changed, { once: true }));
  }
}

/**
 * Stores an edition that has opened. The one before goes only once this one is whole.
 * @param {Edition} edition
 * @param {Files} files
 */
export async function keep(edition, files) {
  if (!isSecureContext) throw new Error("that needs HTTPS");
  const cache = await openCache();
  for (const kind of /** @type {const} */ (["catalogue", "covers"])) {
    if (!await cache.match(edition[kind].name)) await cache.put(edition[kind].name, new Response(files[kind]));
  }
  await cache.put(EDITION, new Response(JSON.stringify(edition)));
  const needed = [EDITION, edition.catalogue.name, edition.covers.name];
  for (const request of await cache.keys()) {
    if (!needed.some((name) => request.url.endsWith(`/${name}`))) await cache.delete(request);
  }
  await keepPage();
}
