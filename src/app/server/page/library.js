// The list of songs: searching it, and for the admin adding and removing.

import * as api from "./api.js";
import { clock, complain, counted, element, make, nameOf, part, say } from "./parts.js";
import { row } from "./view.js";

const search = element("search", HTMLInputElement);
const picker = element("new-songs", HTMLInputElement);

let searches = 0;
let mayRemove = false;

/** @param {api.Song} song */
async function remove(song) {
  if (!confirm(`Remove ${nameOf(song)} from the library?`)) return;
  await api.removeSong(song);
  await listSongs();
  say(`Removed ${nameOf(song)}.`);
}

/** @param {File[]} files */
async function add(files) {
  /** @type {string[]} */
  const failures = [];
  for (const file of files) {
    say(`Adding ${file.name}…`);
    await api.addSong(file).catch((error) => failures.push(error.message));
  }
  await listSongs();
  say([`Added ${files.length - failures.length} of ${files.length}.`, ...failures].join(" "), failures.length > 0);
}

/** @param {api.Song} song */
function itemOf(song) {
  const item = row(song, clock(song.duration));
  if (mayRemove) {
    item.append(Object.assign(make("button", "remove", "Remove"),
      { type: "button", ariaLabel: `Remove ${nameOf(song)}`, onclick: () => remove(song).catch(complain) }));
  }
  return item;
}

async function listSongs(more = false) {
  const mine = ++searches;
  const list = part("songs");
  const said = part("status").textContent;
  const page = await api.songs(search.value, more ? list.children.length : 0);
  if (mine !== searches) return;
  if (!more) list.replaceChildren();
  list.append(...page.songs.map(itemOf));
  part("count").textContent = counted(page.total, "song");
  part("more").hidden = list.children.length >= page.total;
  if (part("status").textContent === said) dispatchEvent(new Event("succeeded"));
}

/** @param {Awaited<ReturnType<typeof api.role>>} rights */
export async function showLibrary({ role, uploads }) {
  mayRemove = role === "admin";
  part("add").hidden = !uploads;
  part("library").hidden = role === "client";
  if (role !== "client") await listSongs();
}

search.oninput = () => listSongs().catch(complain);
part("more").onclick = () => listSongs(true).catch(complain);
part("add").onclick = () => picker.click();
picker.onchange = () => {
  add(Array.from(picker.files ?? [])).catch(complain);
  picker.value = "";
};
