// The button that listens, and the file that is chosen or dropped. Each page brings its own way to search.

import { record } from "./microphone.js";
import { complain, element, part, say } from "./parts.js";

const SEND_MILLISECONDS = 250;

/**
 * @template Match
 * @typedef {{match?: Match | null, error?: string}} News
 */
/**
 * @template Match
 * @typedef {object} Searcher
 * @property {(rate: number, tell: (news: News<Match>) => void) =>
 *   Promise<{send(samples: Float32Array): unknown, close(): void}>} dial opens a line for live sound
 * @property {(file: File, current: () => boolean) => Promise<void>} open searches a file, and shows the result
 * @property {(match: Match | null) => void} show
 * @property {() => void} clear
 */

const button = part("listen");

// Each new job takes the next number, and an older one that is still waiting then gives up.
let job = 0;

/** @param {boolean} listening */
function setButton(listening) {
  button.textContent = listening ? "Stop" : "Listen";
  button.setAttribute("aria-pressed", String(listening));
}

/**
 * Sends the sound until there is an answer, or with "Keep listening" until it is stopped.
 * @template Match
 * @param {Searcher<Match>} searcher
 * @param {Awaited<ReturnType<typeof record>>} recording
 * @param {() => boolean} current
 */
async function converse(searcher, recording, current) {
  /** @type {News<Match>[]} */
  const news = [];
  const line = await searcher.dial(recording.rate, (each) => news.push(each));
  try {
    while (current()) {
      const answer = news.shift();
      if (answer?.error) throw new Error(answer.error);
      if (answer && recording.silent()) throw new Error("The microphone is silent. Check that it is not muted.");
      if (answer) searcher.show(answer.match ?? null);
      if (answer && !element("follow", HTMLInputElement).checked) return;
      await Promise.all([line.send(recording.take()), new Promise((resume) => setTimeout(resume, SEND_MILLISECONDS))]);
    }
  } finally {
    line.close();
  }
}

/**
 * @template Match
 * @param {Searcher<Match>} searcher
 * @param {() => boolean} current
 */
async function listen(searcher, current) {
  setButton(true);
  const recording = await record(element("spectrogram", HTMLCanvasElement));
  try {
    if (!current()) return;
    say("Listening…");
    part("spectrogram").hidden = false;
    await converse(searcher, recording, current);
  } finally {
    recording.stop();
  }
}

/**
 * @template Match
 * @param {Searcher<Match>} searcher
 */
export function takeSound(searcher) {
  /** @param {(current: () => boolean) => Promise<void>} work */
  async function start(work) {
    const mine = ++job;
    const current = () => mine === job;
    setButton(false);
    part("answer").hidden = part("spectrogram").hidden = true;
    searcher.clear();
    await work(current).catch((error) => current() && complain(error));
    if (current()) setButton(false);
  }

  /** @param {File | undefined} file */
  const open = (file) => file && start((current) => {
    say(`Searching ${file.name}…`);
    return searcher.open(file, current);
  });

  button.onclick = () => start(button.getAttribute("aria-pressed") === "true"
    ? async () => say("Stopped.")
    : (current) => listen(searcher, current));
  const picker = element("file", HTMLInputElement);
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
}
