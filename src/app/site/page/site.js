// The page that searches on the device.

import { takeSound } from "./ask.js";
import { Engine } from "./engine.js";
import { NEEDS_HTTPS } from "./microphone.js";
import { clock, complain, counted, element, make, nameOf, part, say, showCard, sureness } from "./parts.js";
import * as shelf from "./shelf.js";

/** Twice what a search listens to, so that the browser's resampler spoils none of that. */
const FILE_RATE = 16000;

/**
 * @typedef {{edition: shelf.Edition, engine: Engine, covers: Blob}} Loaded
 * @typedef {{match: import("./earmark.js").Match, seconds: number, loaded: Loaded}} Found at so many seconds
 */

/** @type {Loaded | undefined} */
let inUse;
/** @type {Promise<Loaded> | undefined} */
let refreshing;

/** @param {string} step */
const progressOf = (step) => (/** @type {number} */ share) => {
  part("loading").hidden = false;
  part("step").textContent = `${step}… ${Math.floor(100 * share)} %`;
  element("progress", HTMLProgressElement).value = share;
};

/** @param {shelf.Edition} edition */
async function load(edition) {
  const files = await shelf.filesOf(edition, progressOf("Loading the songs"));
  const engine = await Engine.open(files.catalogue, progressOf("Getting ready"));
  inUse?.engine.close("The songs have just been updated. Try again.");
  inUse = { edition, engine, covers: files.covers };
  const offline = await shelf.keep(edition, files).then(() => "works offline", (error) => `not offline: ${error.message}`);
  document.title = part("name").textContent = edition.title;
  part("edition").textContent = `${counted(edition.songs, "song")} · ${offline} · no sound leaves this device`;
  return inUse;
}

/** Takes up the host's edition. If that is out of reach or damaged, the last good one serves. */
async function newest() {
  /** @param {shelf.Edition} edition */
  const use = (edition) => (inUse && JSON.stringify(edition) === JSON.stringify(inUse.edition) ? inUse : load(edition));
  const last = inUse?.edition ?? await shelf.kept();
  try {
    return await use(await shelf.latest(Boolean(last)));
  } catch (error) {
    if (!last) throw error;
    return await use(last);
  } finally {
    part("loading").hidden = true;
  }
}

function refresh() {
  refreshing = refreshing ?? newest().finally(() => { refreshing = undefined; });
  return refreshing;
}

/** @param {Found | null} found */
function show(found) {
  say(found ? "Found it." : "No match: this is none of these songs.");
  part("answer").hidden = true;
  if (!found) return;
  const { match: { song, offset, tempo, confidence, also }, seconds, loaded } = found;
  const place = Math.min(Math.max(offset + seconds * tempo, 0), song.duration);
  const cover = loaded.edition.pictures[song.id];
  URL.revokeObjectURL(element("cover", HTMLImageElement).src);
  Object.assign(element("place", HTMLProgressElement), { max: song.duration, value: place });
  showCard(song, `at ${clock(place)} of ${clock(song.duration)} · ${sureness(confidence)}`,
    cover && URL.createObjectURL(loaded.covers.slice(...cover, "image/jpeg")),
    also.map((other) => make("li", "", make("bdi", "", nameOf(other.song)))));
}

/** @type {import("./ask.js").Searcher<Found>["dial"]} */
async function dial(rate, tell) {
  const loaded = inUse ?? await refresh();
  const listener = await loaded.engine.ask("listen", rate);
  let seconds = 0;
  return {
    async send(samples) {
      seconds += samples.length / rate;
      for (const match of await loaded.engine.ask("push", listener, samples)) tell({ match: match && { match, seconds, loaded } });
    },
    close: () => loaded.engine.ask("close", listener).catch(() => {}), // a closed engine has no listeners
  };
}

/** @type {import("./ask.js").Searcher<Found>["open"]} */
async function open(file, current) {
  const sound = await new OfflineAudioContext(1, 1, FILE_RATE).decodeAudioData(await file.arrayBuffer()).catch(() => {
    throw new Error(`${file.name}: this browser finds no sound in it that it can read.`);
  });
  const channels = sound.numberOfChannels;
  const samples = new Float32Array(sound.length * channels);
  for (let channel = 0; channel < channels; channel++)
    sound.getChannelData(channel).forEach((sample, at) => { samples[at * channels + channel] = sample; });
  const loaded = inUse ?? await refresh();
  const match = await loaded.engine.ask("identify", samples, FILE_RATE, channels).catch((error) => {
    throw new Error(`${file.name}: ${error.message}`);
  });
  if (current()) show(match && { match, seconds: 0, loaded });
}

say(isSecureContext ? "Press the button while music plays." : NEEDS_HTTPS, !isSecureContext);
takeSound({ dial, open, show, clear() {} });
// From a home screen, the page may live for days without being loaded again.
document.onvisibilitychange = () => document.hidden || refresh().catch(complain);
addEventListener("online", () => refresh().catch(complain));
refresh().catch(complain);
