// What the first page shows.

import { address } from "./api.js";
import { clock, element, make, nameOf, part, showCard, sureness } from "./parts.js";
import { INTERLUDES, bar, exportPlays, ticks } from "./timeline.js";

const MOST_REMEMBERED = 30;

const player = element("player", HTMLAudioElement);
player.onerror = () => {
  part("detail").append(" · cannot be played here");
};

export function clear() {
  player.pause();
  part("timeline").hidden = true;
}

/** @param {import("./api.js").Song & Partial<import("./api.js").Match>} song */
export function showSong(song) {
  const offset = Math.max(song.offset ?? 0, 0);
  player.hidden = document.body.dataset.role === "client";
  if (!player.hidden) player.src = `${address(`songs/${song.id}/audio`)}#t=${(song.track_start ?? 0) + offset}`;
  showCard(song, song.confidence === undefined ? clock(song.duration) : `at ${clock(offset)} · ${sureness(song.confidence)}`,
    player.hidden ? undefined : address(`songs/${song.id}/cover`),
    (song.also ?? []).map((other) => row(other, `at ${clock(other.offset)}`)));
}

/** @param {Parameters<typeof showSong>[0]} song */
function play(song) {
  showSong(song);
  dispatchEvent(new Event("succeeded"));
  player.play().catch(() => {}); // onerror reports it
}

/**
 * A list item that plays the song.
 * @param {Parameters<typeof showSong>[0]} song
 * @param {string} note
 */
export function row(song, note) {
  const button = make("button", "", make("bdi", "", nameOf(song)), make("span", "quiet", note));
  return make("li", "", Object.assign(button, { type: "button", onclick: () => play(song) }));
}

/**
 * @param {import("./api.js").Passage[]} passages
 * @param {string} name the recording's
 */
export function showTimeline(passages, name) {
  const length = Math.max(...passages.map((each) => each.end));
  const plays = passages.flatMap((each) => (each.kind === "play" ? [each] : []));
  part("plays").replaceChildren(...plays.map((each) => row(each, `${clock(each.start)}–${clock(each.end)}`)));
  part("strip").replaceChildren(...passages.map((each) => (each.kind === "play"
    ? Object.assign(bar(each.start / length, each.end / length, each.title, "play"), { onclick: () => play(each) })
    : bar(each.start / length, each.end / length, INTERLUDES[each.kind], each.kind))));
  part("ticks").replaceChildren(...ticks((share) => clock(share * length)));
  part("export").onclick = () => exportPlays(`${name.replace(/\.[^.]*$/, "")}.csv`, ["start", "end"], plays);
  part("timeline").hidden = false;
}

/**
 * Shows the answers that this tab has had, newest first, after adding these.
 * @param {import("./api.js").Match[]} matches
 */
export function showHistory(...matches) {
  /** @type {{match: import("./api.js").Match, time: number}[]} */
  const before = JSON.parse(sessionStorage.getItem("history") ?? "[]");
  const history = [...matches.map((match) => ({ match, time: Date.now() })), ...before].slice(0, MOST_REMEMBERED);
  sessionStorage.setItem("history", JSON.stringify(history));
  part("answers").replaceChildren(...history.map((entry) =>
    row(entry.match, new Date(entry.time).toLocaleTimeString([], { timeStyle: "short" }))));
  part("history").hidden = history.length === 0;
}
