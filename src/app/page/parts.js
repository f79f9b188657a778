// What every page is made of. Titles only ever go into textContent.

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

/** @param {{title: string, artist: string}} song */
export const nameOf = (song) => (song.artist ? `${song.artist} – ${song.title}` : song.title);

/** @param {string} text */
export function say(text, problem = false) {
  part("status").textContent = text;
  part("status").classList.toggle("problem", problem);
}

/** @param {unknown} error */
export const complain = (error) => say(error instanceof Error ? error.message : String(error), true);

const cover = () => element("cover", HTMLImageElement);

/**
 * Fills in the card of the answer, and shows it.
 * @param {{title: string, artist: string, album: string}} song
 * @param {string} detail
 * @param {string | undefined} picture the address of its cover
 * @param {HTMLElement[]} ties a row for each other song with the same sound
 */
export function showCard(song, detail, picture, ties) {
  part("title").textContent = song.title;
  part("artist").textContent = [song.artist, song.album].filter(Boolean).join(" · ");
  part("detail").textContent = detail;
  cover().onerror = () => Object.assign(cover(), { onerror: null, src: "icon.svg" });
  cover().src = picture ?? "icon.svg";
  part("also").replaceChildren(...ties);
  part("ties").hidden = ties.length === 0;
  part("answer").hidden = false;
  part("answer").scrollIntoView({ block: "nearest" });
}

/** @param {number} confidence */
export const sureness = (confidence) => `confidence ${Math.min(Math.floor(100 * confidence), 99)} %`;
