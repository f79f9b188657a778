// What both pages are made of. Titles only ever go into textContent.

import { setToken } from "./api.js";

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

/**
 * @param {keyof HTMLElementTagNameMap} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 */
export function make(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

/** @param {number} seconds */
export function clock(seconds) {
  const whole = Math.round(Math.max(seconds, 0));
  /** @param {number} value */
  const two = (value) => String(value % 60).padStart(2, "0");
  const minutes = Math.floor(whole / 60);
  return `${minutes < 60 ? minutes : `${Math.floor(minutes / 60)}:${two(minutes)}`}:${two(whole)}`;
}

/** @type {(count: number, noun: string) => string} */
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** @param {import("./api.js").Song} song */
export const nameOf = (song) => (song.artist ? `${song.artist} – ${song.title}` : song.title);

/** @param {string} text */
export function say(text, problem = false) {
  part("status").textContent = text;
  part("status").classList.toggle("problem", problem);
}

/** @param {unknown} error */
export const complain = (error) => say(error instanceof Error ? error.message : String(error), true);

/** @type {Record<string, string>} */
export const INTERLUDES = { music: "Unknown music", talk: "Talk", silence: "Silence" };

/**
 * A bar on a strip. `from` and `to` are shares of its length.
 * @param {number} from
 * @param {number} to
 * @param {string} label
 */
export function bar(from, to, label, className = "") {
  const made = Object.assign(make("div", className, make("span", "", label)), { title: label });
  made.style.left = `${100 * from}%`;
  made.style.width = `${100 * (to - from)}%`;
  return made;
}

/**
 * Evenly spread labels, to go under a strip.
 * @param {(share: number) => string} label
 */
export const ticks = (label) => [0, 0.25, 0.5, 0.75, 1].map((share) => make("span", "", label(share)));

/**
 * Saves a file with these fields of each play. No text in it can become a formula.
 * @param {string} name
 * @param {string[]} first the fields that come before the song's
 * @param {Record<string, unknown>[]} plays
 */
export function exportPlays(name, first, plays) {
  const fields = [...first, "artist", "title", "album", "isrc", "reference", "path", "offset", "confidence"];
  /** @param {unknown} value */
  const cell = (value) => typeof value === "number"
    ? value
    : `"${String(value ?? "").replace(/^\s*[=+@-]/, "'$&").replaceAll('"', '""')}"`;
  const lines = [fields, ...plays.map((play) => fields.map((field) => cell(play[field])))];
  const href = URL.createObjectURL(new Blob(lines.map((line) => `${line.join(",")}\r\n`), { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/**
 * Asks for the token whenever the server wants one.
 * @param {() => void} then
 */
export function askForToken(then) {
  addEventListener("locked", () => {
    if (!part("unlock").hidden) return;
    part("unlock").hidden = false;
    part("token").focus();
  });
  part("unlock").onsubmit = (event) => {
    event.preventDefault();
    setToken(element("token", HTMLInputElement).value);
  };
  addEventListener("token", () => {
    element("token", HTMLInputElement).value = "";
    part("unlock").hidden = true;
    then();
  });
}
