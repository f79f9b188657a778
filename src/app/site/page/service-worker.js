// Keeps the page's own files, so that it opens with no network. `earmark site` puts the value of PAGE before this:
// the files' names, and a checksum of them all. So a browser takes up a new page whole, or not at all.

/* global PAGE */

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
const { scope } = worker.registration;
const family = `earmark page ${scope} `;
const cacheName = family + PAGE.checksum;

async function install() {
  const cache = await caches.open(cacheName);
  await Promise.all(PAGE.files.map(async (name) => {
    const response = await fetch(name, { cache: "no-cache" });
    if (!response.ok) throw new Error(`the host answers ${response.status} for ${name}`);
    // A copy forgets that a host redirected index.html, which a browser would not accept for a page.
    await cache.put(name, new Response(response.body, response));
  }));
  await worker.skipWaiting();
}

async function activate() {
  for (const name of await caches.keys()) {
    if (name.startsWith(family) && name !== cacheName) await caches.delete(name);
  }
  await worker.clients.claim();
}

worker.addEventListener("install", (event) => event.waitUntil(install()));
worker.addEventListener("activate", (event) => event.waitUntil(activate()));
worker.addEventListener("fetch", (event) => {
  const [address] = event.request.url.split(/[?#]/);
  const name = address.slice(scope.length) || "index.html";
  if (address.startsWith(scope) && PAGE.files.includes(name))
    event.respondWith(caches.match(name, { cacheName }).then((kept) => kept ?? fetch(event.request)));
});
