// The server's first page.

import * as api from "./api.js";
import { takeSound } from "./ask.js";
import { showLibrary } from "./library.js";
import { NEEDS_HTTPS } from "./microphone.js";
import { complain, counted, part, say } from "./parts.js";
import { askForToken } from "./unlock.js";
import { clear, showHistory, showSong, showTimeline } from "./view.js";

const LONG_SECONDS = 30;

const greet = () => (isSecureContext
  ? say("Press the button while music plays.")
  : say(`${NEEDS_HTTPS} Start earmark serve with --cert and --key.`, true));

/** @param {api.Match | null} match */
function showAnswer(match) {
  say(match ? "Found it." : "No match: this is none of the library's songs.");
  part("answer").hidden = true;
  if (match) showSong(match);
  if (match) showHistory(match);
}

/** @type {import("./ask.js").Searcher<api.Match>["dial"]} */
async function dial(rate, tell) {
  const socket = await api.listen(rate);
  socket.onmessage = ({ data }) => tell(JSON.parse(data));
  socket.onclose = () => tell({ error: "The line to the server broke." });
  return {
    send: (samples) => socket.send(Int16Array.from(samples, (sample) => 32767 * Math.max(-1, Math.min(sample, 1)))),
    close: () => socket.close(),
  };
}

/**
 * Seconds, or 0 if the browser cannot tell.
 * @param {File} file
 * @returns {Promise<number>}
 */
function durationOf(file) {
  const probe = new Audio(URL.createObjectURL(file));
  return new Promise((resolve) => {
    probe.onloadedmetadata = probe.onerror = () => resolve(Number.isFinite(probe.duration) ? probe.duration : 0);
    setTimeout(() => resolve(0), 2000);
  }).finally(() => URL.revokeObjectURL(probe.src));
}

/** @type {import("./ask.js").Searcher<api.Match>["open"]} */
async function open(file, current) {
  // A client's token may not scan, so all its files are clips.
  const duration = document.body.dataset.role === "client" ? LONG_SECONDS : await durationOf(file);
  const passages = duration > LONG_SECONDS || duration === 0 ? await api.scan(file) : [];
  const plays = passages.flatMap((passage) => (passage.kind === "play" ? [passage] : []));
  const long = duration > LONG_SECONDS || passages.some((passage) => passage.end > LONG_SECONDS);
  const match = long ? null : await api.identify(file);
  if (!current()) return;
  if (long) showTimeline(passages, file.name);
  if (!long || plays.length === 0) return showAnswer(match);
  say(`${counted(plays.length, "play")} in ${file.name}.`);
  showSong(plays[0]);
  showHistory(...plays);
}

takeSound({ dial, open, show: showAnswer, clear });
part("forget").onclick = () => {
  sessionStorage.removeItem("history");
  showHistory();
};
addEventListener("succeeded", () => part("status").classList.contains("problem") && greet());

async function load() {
  const rights = await api.role();
  document.body.dataset.role = rights.role;
  await showLibrary(rights);
  api.plays({ from: new Date().toISOString(), limit: "0" }).then(() => { part("monitor").hidden = false; }, () => {});
}

function enter() {
  greet();
  load().catch(complain);
}

askForToken(enter);
showHistory();
enter();
