// What the button and a file do.

import * as api from "./api.js";
import { showLibrary } from "./library.js";
import { NEEDS_HTTPS, record } from "./microphone.js";
import { askForToken, complain, counted, element, part, say } from "./parts.js";
import { clear, showHistory, showSong, showTimeline } from "./view.js";

const SEND_MILLISECONDS = 250;
const LONG_SECONDS = 30;

const button = part("listen");
const picker = element("file", HTMLInputElement);
const follow = element("follow", HTMLInputElement);

// Each new job takes the next number, and an older one that is still waiting then gives up.
let job = 0;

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
  part("answer").hidden = true;
  if (match) showSong(match);
  if (match) showHistory(match);
}

/**
 * Sends the sound until there is an answer, or with "Keep listening" until it is stopped.
 * @param {Awaited<ReturnType<typeof record>>} recording
 * @param {() => boolean} current
 */
async function converse(recording, current) {
  const socket = await api.listen(recording.rate);
  /** @type {{match?: api.Match | null, error?: string}[]} */
  const news = [];
  socket.onmessage = ({ data }) => news.push(JSON.parse(data));
  socket.onclose = () => news.push({ error: "The line to the server broke." });
  try {
    while (current()) {
      const answer = news.shift();
      if (answer?.error) throw new Error(answer.error);
      if (answer && recording.silent()) throw new Error("The microphone is silent. Check that it is not muted.");
      if (answer) showAnswer(answer.match ?? null);
      if (answer && !follow.checked) return;
      socket.send(recording.take());
      await new Promise((resume) => setTimeout(resume, SEND_MILLISECONDS));
    }
  } finally {
    socket.close();
  }
}

/** @param {() => boolean} current */
async function listen(current) {
  setButton(true);
  const recording = await record(element("spectrogram", HTMLCanvasElement));
  try {
    if (!current()) return;
    say("Listening…");
    part("spectrogram").hidden = false;
    await converse(recording, current);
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
  });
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
