// The server's routes. A token comes from the address (#token=…) or from the form, and lasts for the tab.

function takeTokenFromAddress() {
  // A plus stays a plus, as tokens are often in base64.
  const given = new URLSearchParams(location.hash.slice(1).replaceAll("+", "%2B")).get("token");
  if (!given) return;
  history.replaceState(null, "", location.pathname);
  setToken(given);
}

takeTokenFromAddress();
addEventListener("hashchange", takeTokenFromAddress);

/** @param {string} token */
export function setToken(token) {
  sessionStorage.setItem("token", token.trim());
  dispatchEvent(new Event("token"));
}

/**
 * A route's address with the token in it, since <audio> and <img> cannot send a header.
 * @param {string} route
 * @param {Record<string, string>} [query]
 */
export function address(route, query = {}) {
  const token = sessionStorage.getItem("token");
  return `${route}?${new URLSearchParams(token ? { ...query, token } : query)}`;
}

/**
 * @param {string} url
 * @param {RequestInit} [options]
 * @returns {Promise<Response>}
 */
async function ask(url, options) {
  const token = sessionStorage.getItem("token");
  const response = await fetch(url, options).catch(() => {
    throw new Error("The server does not answer. Is earmark serve still running?");
  });
  if (response.status === 401) {
    if (token === sessionStorage.getItem("token")) dispatchEvent(new Event("locked"));
    throw new Error(token ? "That token is wrong." : "");
  }
  if (response.ok) return response;
  // A proxy's refusal is no JSON.
  throw new Error((await response.json().catch(() => ({ error: `The server answers ${response.status}.` }))).error);
}

/** @param {File} file */
function upload(file) {
  const body = new FormData();
  body.append("file", file);
  return { method: "POST", body };
}

/**
 * @typedef {{id: number, title: string, artist: string, duration: number, album: string, track_start?: number}} Song
 * @typedef {Song & {offset: number, confidence: number, also?: (Song & {offset: number})[]}} Match
 * @typedef {Match & {start: number, end: number}} Play
 * @typedef {Play & {kind: "play"} | {kind: "music" | "talk" | "silence", start: number, end: number}} Passage
 * @typedef {{station: string, started_at: string, ended_at: string}} OnAir
 * @typedef {OnAir & {kind: string}} Stretch
 * @typedef {Play & OnAir} Aired
 * @typedef {{name: string, state: string, cause?: string, playing: Aired[]}} Station
 */

/** @returns {Promise<{role: "client" | "reader" | "admin", uploads: boolean}>} */
export async function role() {
  return (await ask(address("role"))).json();
}

/**
 * A line for live sound, in 16-bit samples.
 * @param {number} rate
 * @returns {Promise<WebSocket>}
 */
export function listen(rate) {
  const url = new URL(address("listen", { rate: String(rate), encoding: "s16" }), location.href);
  const socket = new WebSocket(url.href.replace(/^http/, "ws"));
  return new Promise((resolve, reject) => {
    socket.onopen = () => resolve(socket);
    // A browser hides why a handshake failed, so another route is asked.
    socket.onerror = () => role().then(() => reject(new Error("The server is too busy to listen. Try again.")), reject);
  });
}

/** @param {File} file */
export async function addSong(file) {
  await ask(address("songs"), upload(file));
}

/** @param {Song} song */
export async function removeSong(song) {
  await ask(address(`songs/${song.id}`), { method: "DELETE" });
}

/**
 * Calls back at each of the monitor's events.
 * @param {() => void} then
 */
export function followEvents(then) {
  const source = new EventSource(address("events"));
  for (const type of ["play.started", "play.ended", "play.withdrawn", "station.down", "station.up"])
    source.addEventListener(type, then);
  return source;
}

/**
 * @param {File} file
 * @returns {Promise<Match | null>}
 */
export async function identify(file) {
  return (await (await ask(address("identify"), upload(file))).json()).match;
}

/**
 * @param {File} file
 * @returns {Promise<Passage[]>}
 */
export async function scan(file) {
  const lines = await (await ask(address("scan", { all: "true" }), upload(file))).text();
  return lines.split("\n").filter(Boolean).map((line) => JSON.parse(line));
}

/**
 * @param {string} q
 * @param {number} offset
 * @returns {Promise<{total: number, songs: Song[]}>}
 */
export async function songs(q, offset) {
  return (await ask(address("songs", { q, offset: String(offset), limit: "20" }))).json();
}

/**
 * @param {Record<string, string>} query
 * @returns {Promise<{stations: Station[], plays: Aired[], gaps: Stretch[], interludes: Stretch[], more: boolean}>}
 */
export async function plays(query) {
  return (await ask(address("plays", query))).json();
}
