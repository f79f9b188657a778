// Everything that is shown. Titles only ever go into textContent.

import { address } from "./api.js";

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
export function element(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`The page lacks #${id}`);
  return found;
}

/** @param {string} id */
export const part = (id) => element(id, HTMLElement);

const player = element("player", HTMLAudioElement);
const cover = element("cover", HTMLImageElement);
cover.onerror = () => {
  if (!cover.src.endsWith("icon.svg")) cover.src = "icon.svg";
};
player.onerror = () => {
  part("detail").append(" · cannot be played here");
};

/** @param {number} seconds */
export function clock(seconds) {
  const whole = Math.floor(Math.max(seconds, 0));
  /** @param {number} value */
  const two = (value) => String(value % 60).padStart(2, "0");
  const minutes = Math.floor(whole / 60);
  return `${minutes < 60 ? minutes : `${Math.floor(minutes / 60)}:${two(minutes)}`}:${two(whole)}`;
}

/** @param {string} text */
export function say(text, problem = false) {
  part("status").textContent = text;
  part("status").classList.toggle("problem", problem);
}

export function clear() {
  player.pause();
  for (const id of ["answer", "timeline", "spectrogram"]) part(id).hidden = true;
}

/** @param {import("./api.js").Song & Partial<import("./api.js").Match>} song */
export function showSong(song) {
  const offset = Math.max(song.offset ?? 0, 0);
  part("title").textContent = song.title;
  part("artist").textContent = song.artist;
  part("detail").textContent = song.confidence === undefined
    ? clock(song.duration)
    : `at ${clock(offset)} · confidence ${Math.min(Math.floor(100 * song.confidence), 99)} %`;
  part("also").replaceChildren(...(song.also ?? []).map((other) => row(other, `at ${clock(other.offset)}`)));
  part("ties").hidden = !song.also;
  cover.src = address(`songs/${song.id}/cover`);
  player.src = `${address(`songs/${song.id}/audio`)}#t=${offset}`;
  part("answer").hidden = false;
  part("answer").scrollIntoView({ block: "nearest" });
}

/** @param {Parameters<typeof showSong>[0]} song */
function play(song) {
  showSong(song);
  player.play().catch(() => {}); // onerror reports it
}

/**
 * A list item that plays the song.
 * @param {Parameters<typeof showSong>[0]} song
 * @param {string} note
 */
export function row(song, note) {
  const name = document.createElement("span");
  name.textContent = song.artist ? `${song.artist} – ${song.title}` : song.title;
  const aside = Object.assign(document.createElement("span"), { className: "quiet", textContent: note });
  const button = Object.assign(document.createElement("button"), { type: "button", onclick: () => play(song) });
  button.append(name, aside);
  const item = document.createElement("li");
  item.append(button);
  return item;
}

/**
 * @param {import("./api.js").Play[]} plays
 * @param {number} duration seconds; 0 if unknown
 */
export function showTimeline(plays, duration) {
  const length = Math.max(duration, ...plays.map((each) => each.end));
  plays.sort((one, other) => one.start - other.start);
  part("plays").replaceChildren(...plays.map((each) => row(each, `${clock(each.start)}–${clock(each.end)}`)));
  part("strip").replaceChildren(...plays.map((each) => {
    const bar = Object.assign(document.createElement("div"), { title: each.title, onclick: () => play(each) });
    bar.style.left = `${(100 * each.start) / length}%`;
    bar.style.width = `${(100 * (each.end - each.start)) / length}%`;
    return bar;
  }));
  part("timeline").hidden = false;
}
