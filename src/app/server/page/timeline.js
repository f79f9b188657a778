// What shows and saves plays, on both of the server's pages.

import { make } from "./parts.js";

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
