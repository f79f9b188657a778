// What each station plays now, and its day.

import * as api from "./api.js";
import { INTERLUDES, askForToken, bar, complain, element, exportPlays, make, nameOf, part, say, ticks } from "./parts.js";

const NOW_MILLISECONDS = 3000;
const DAY_MILLISECONDS = 60000;

/** @type {Record<string, string>} */
const WORDS = {
  live: "None of the library's songs",
  connecting: "Connecting",
  outage: "No signal",
  silence: "Dead air",
  unsearched: "A part of the library is out of reach",
  off: "Not monitored",
};

const day = element("day", HTMLInputElement);
/** @type {Map<string, {item: HTMLElement, now: HTMLElement, strip: HTMLElement, list: HTMLDetailsElement}>} */
const cards = new Map();
/** @type {api.Aired[]} */
let plays = [];
let playing = "";

/** @param {string | number} moment */
const timeOf = (moment, seconds = true) =>
  new Date(moment).toLocaleTimeString([], { hourCycle: "h23", timeStyle: seconds ? "medium" : "short" });

/** The chosen day, which is not 24 hours long when the clocks change. */
function chosenDay() {
  const from = new Date(`${day.value}T00:00`);
  const to = new Date(from);
  to.setDate(from.getDate() + 1);
  return { from, to };
}

/** @param {string} name */
function cardOf(name) {
  let card = cards.get(name);
  if (card) return card;
  const { from, to } = chosenDay();
  const [now, strip, list] = [make("span", "now"), make("div", "strip"), document.createElement("details")];
  const axis = make("div", "ticks", ...ticks((share) => (share < 1 ? timeOf(+from + share * (+to - +from), false) : "24:00")));
  card = { item: make("li", "station", make("div", "bar", make("h2", "", name), now), strip, axis, list), now, strip, list };
  cards.set(name, card);
  part("stations").append(card.item);
  return card;
}

/** @param {api.Station[]} stations */
function showNow(stations) {
  for (const station of stations) {
    const { now } = cardOf(station.name);
    const trouble = station.state !== "live";
    const state = `${WORDS[station.state] ?? station.state}${station.cause ? `: ${station.cause}` : ""}`;
    now.textContent = !trouble && station.playing.length > 0 ? `▶ ${nameOf(station.playing[0])}` : state;
    now.className = `now ${trouble ? "problem" : station.playing.length > 0 ? "" : "quiet"}`;
  }
}

async function showDay() {
  if (!day.value) return;
  const { from, to } = chosenDay();
  const page = await api.plays({ from: from.toISOString(), to: to.toISOString() });
  if (+chosenDay().from !== +from) return;
  /** @param {string} moment */
  const share = (moment) => (Date.parse(moment) - +from) / (+to - +from);
  plays = page.plays;
  for (const { name, playing: underWay } of page.stations) {
    const { strip, list } = cardOf(name);
    const own = plays.filter((play) => play.station === name);
    strip.replaceChildren(
      ...page.interludes.filter((each) => each.station === name).map((each) =>
        bar(share(each.started_at), share(each.ended_at), INTERLUDES[each.kind], each.kind)),
      ...page.gaps.filter((gap) => gap.station === name).map((gap) =>
        bar(share(gap.started_at), share(gap.ended_at), WORDS[gap.kind] ?? gap.kind, "gap")),
      ...[...own, ...underWay].map((play) => bar(share(play.started_at), share(play.ended_at), nameOf(play), "play")));
    list.replaceChildren(make("summary", "quiet", `${own.length} ${own.length === 1 ? "play" : "plays"}`),
      ...own.map((play) => make("p", "bar", make("bdi", "", nameOf(play)),
        make("span", "quiet", `${timeOf(play.started_at)}–${timeOf(play.ended_at)}`))));
  }
  showNow(page.stations);
  say(page.more ? `Only the day's first ${plays.length} plays are shown; earmark plays lists them all.` : "");
}

async function refresh() {
  const { stations } = await api.plays({ from: new Date().toISOString(), limit: "0" });
  showNow(stations);
  const latest = stations.map((station) => `${station.state} ${station.playing.map((play) => play.id)}`).join();
  const changed = latest !== playing;
  playing = latest;
  // With many stations something changes all the time, and a day is a lot to fetch.
  if ((changed && stations.length <= 10) || part("status").classList.contains("problem")) await showDay();
}

const today = new Date();
day.valueAsNumber = Date.UTC(today.getFullYear(), today.getMonth(), today.getDate());
day.onchange = () => {
  cards.clear();
  part("stations").replaceChildren();
  showDay().catch(complain);
};
part("export").onclick = () => exportPlays(`plays-${day.value}.csv`, ["station", "started_at", "ended_at"], plays);
askForToken(() => showDay().catch(complain));
showDay().catch(complain);
setInterval(() => refresh().catch(complain), NOW_MILLISECONDS);
setInterval(() => showDay().catch(complain), DAY_MILLISECONDS);
