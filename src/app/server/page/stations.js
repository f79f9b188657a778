// What each station plays now, and its day.

import * as api from "./api.js";
import { complain, counted, element, make, nameOf, part, say } from "./parts.js";
import { INTERLUDES, bar, exportPlays, ticks } from "./timeline.js";
import { askForToken } from "./unlock.js";

const NEWS_MILLISECONDS = 1000;
const DAY_MILLISECONDS = 60000;
const MOST_REDRAWN = 10;

/** @type {Record<string, string>} */
const WORDS = {
  live: "None of the library's songs",
  connecting: "Connecting",
  outage: "No signal",
  silence: "Dead air",
  unsearched: "A part of the library is out of reach",
  off: "Not monitored",
  removed: "No longer monitored",
};

const day = element("day", HTMLInputElement);
/** @type {Map<string, {item: HTMLElement, now: HTMLElement, strip: HTMLElement, list: HTMLDetailsElement}>} */
const cards = new Map();
/** @type {api.Aired[]} */
let plays = [];
let hasNews = false;
/** @type {EventSource | undefined} */
let events;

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
    const gaps = page.gaps.filter((gap) => gap.station === name);
    const outages = gaps.filter((gap) => gap.kind === "outage");
    /** @type {(stretch: api.OnAir, label: string, kind: string) => HTMLElement} */
    const barOf = (stretch, label, kind) => bar(share(stretch.started_at), share(stretch.ended_at), label, kind);
    // Each bar has a least width, and so may cover its neighbours. What matters most comes last, on top.
    strip.replaceChildren(
      ...page.interludes.filter((each) => each.station === name).map((each) => barOf(each, INTERLUDES[each.kind], each.kind)),
      ...gaps.filter((gap) => gap.kind !== "outage").map((gap) => barOf(gap, WORDS[gap.kind] ?? gap.kind, "gap")),
      ...[...own, ...underWay].map((play) => barOf(play, nameOf(play), "play")),
      ...outages.map((gap) => barOf(gap, WORDS.outage, "gap outage")));
    /** @type {[api.OnAir, string][]} */
    const lines = [];
    for (const play of own) lines.push([play, nameOf(play)]);
    for (const gap of outages) lines.push([gap, WORDS.outage]);
    lines.sort(([one], [other]) => one.started_at.localeCompare(other.started_at));
    list.replaceChildren(
      make("summary", "quiet", counted(own.length, "play") + (outages.length > 0 ? `, ${counted(outages.length, "outage")}` : "")),
      ...lines.map(([stretch, label]) => make("p", "bar", make("bdi", "", label),
        make("span", "quiet", `${timeOf(stretch.started_at)}–${timeOf(stretch.ended_at)}`))));
  }
  showNow(page.stations);
  say(page.more ? `Only the day's first ${plays.length} plays are shown; earmark plays lists them all.` : "");
}

/** Events come in bursts, and with many stations a day is a lot to fetch. */
async function refresh() {
  if (!hasNews) return;
  hasNews = false;
  if (cards.size <= MOST_REDRAWN) return showDay();
  showNow((await api.plays({ from: new Date().toISOString(), limit: "0" })).stations);
}

function enter() {
  events?.close();
  events = api.followEvents(() => { hasNews = true; });
  events.onopen = events.onerror = () => { hasNews = true; };
  showDay().catch(complain);
}

const today = new Date();
day.valueAsNumber = Date.UTC(today.getFullYear(), today.getMonth(), today.getDate());
day.onchange = () => {
  cards.clear();
  part("stations").replaceChildren();
  showDay().catch(complain);
};
part("export").onclick = () => exportPlays(`plays-${day.value}.csv`, ["station", "started_at", "ended_at"], plays);
askForToken(enter);
enter();
setInterval(() => refresh().catch(complain), NEWS_MILLISECONDS);
// A monitor that is killed sends no event, and a browser gives up on events that a proxy has refused.
setInterval(() => (events?.readyState === EventSource.CLOSED ? enter() : showDay().catch(complain)), DAY_MILLISECONDS);
