// What the button, a file and the search box do.

import * as api from "./api.js";
import { NEEDS_HTTPS, record } from "./microphone.js";
import { askForToken, clock, complain, element, part, say } from "./parts.js";
import { clear, row, showHistory, showSong, showTimeline } from "./view.js";

const LISTEN_SECONDS = 20;
const WINDOW_SECONDS = 12;
// The same sound is asked about again and again, so an early answer must be surer than usual.
const SURE = 0.998;
const LONG_SECONDS = 30;

const button = part("listen");
const search = element("search", HTMLInputElement);
const picker = element("file", HTMLInputElement);

// Each new job takes the next number, and an older one that is still waiting then gives up.
let job = 0;
let searches = 0;

const greet = () => say(isSecureContext ? "Press the button while music plays." : NEEDS_HTTPS, !isSecureContext);

/** @param {boolean} listening */
function setButton(listening) {
  button.textContent = listening ? "Stop" : "Listen";
  button.setAttribute("aria-pressed", String(listening));
}

/** @param {(current: () => boolean) => Promise<void>} work */
async function start(work) {
  const mine = ++job;
  const current = () => mine === job;
  setButton(false);
  clear();
  await work(current).catch((error) => current() && complain(error));
  if (current()) setButton(false);
}

/** @param {api.Match | null} match */
function showAnswer(match) {
  say(match ? "Found it." : "No match: this is none of the library's songs.");
  if (match) showSong(match);
  showHistory(match ?? undefined);
}

/** @param {() => boolean} current */
async function listen(current) {
  setButton(true);
  const recording = await record(element("spectrogram", HTMLCanvasElement));
  try {
    if (!current()) return;
    say("Listening…");
    part("spectrogram").hidden = false;
    const deadline = performance.now() + 1000 * LISTEN_SECONDS;
    let best = null;
    while (performance.now() < deadline && !(best && best.confidence >= SURE)) {
      await new Promise((resume) => setTimeout(resume, recording.seconds() < 3 ? 400 : 1000));
      if (!current()) return;
      if (recording.seconds() < 1) continue;
      const match = await api.identify(recording.latest(WINDOW_SECONDS));
      if (match && match.confidence >= (best?.confidence ?? 0)) best = match;
    }
    if (!current()) return;
    if (recording.silent()) throw new Error("The microphone is silent. Check that it is not muted.");
    showAnswer(best);
  } finally {
    recording.stop();
  }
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

/** @param {File | undefined} file */
function open(file) {
  if (!file) return;
  start(async (current) => {
    say(`Searching ${file.name}…`);
    const duration = await durationOf(file);
    const passages = duration > LONG_SECONDS || duration === 0 ? await api.scan(file) : [];
    const plays = passages.flatMap((passage) => (passage.kind === "play" ? [passage] : []));
    const long = duration > LONG_SECONDS || passages.some((passage) => passage.end > LONG_SECONDS);
    const match = long ? null : await api.identify(file);
    if (!current()) return;
    if (long) showTimeline(passages, file.name);
    if (!long || plays.length === 0) return showAnswer(match);
    say(`${plays.length} ${plays.length === 1 ? "play" : "plays"} in ${file.name}.`);
    showSong(plays[0]);
  });
}

async function listSongs(more = false) {
  const mine = ++searches;
  const list = part("songs");
  const said = part("status").textContent;
  const page = await api.songs(search.value, more ? list.children.length : 0);
  if (mine !== searches) return;
  if (!more) list.replaceChildren();
  list.append(...page.songs.map((song) => row(song, clock(song.duration))));
  part("count").textContent = `${page.total} ${page.total === 1 ? "song" : "songs"}`;
  part("more").hidden = list.children.length >= page.total;
  if (part("status").textContent === said) dispatchEvent(new Event("succeeded"));
}

button.onclick = () => start(button.getAttribute("aria-pressed") === "true" ? async () => say("Stopped.") : listen);
part("choose").onclick = () => picker.click();
picker.onchange = () => {
  open(picker.files?.[0]);
  picker.value = "";
};
document.ondragover = (event) => {
  event.preventDefault();
  document.body.classList.add("dragging");
};
document.ondragleave = () => document.body.classList.remove("dragging");
document.ondrop = (event) => {
  event.preventDefault();
  document.body.classList.remove("dragging");
  open(event.dataTransfer?.files[0]);
};
search.oninput = () => listSongs().catch(complain);
part("more").onclick = () => listSongs(true).catch(complain);

part("forget").onclick = () => {
  sessionStorage.removeItem("history");
  showHistory();
};
addEventListener("succeeded", () => part("status").classList.contains("problem") && greet());

function load() {
  greet();
  listSongs().catch(complain);
  api.plays({ from: new Date().toISOString(), limit: "0" }).then(() => { part("monitor").hidden = false; }, () => {});
}

askForToken(load);
showHistory();
load();
