// The page that `cellisp view` writes: a player with a recording in it.

import { applySettings, connectControls, settingsAsAddress, stepNamed } from "./controls.js";
import { byId } from "./dom.js";
import { Listing } from "./listing.js";
import { arrangePanes } from "./panes.js";
import { Player } from "./player.js";
import { Recording } from "./recording.js";

const recording = new Recording(JSON.parse(byId("recording").textContent ?? ""));
/** For each source text, the stops that arrive at each of its lines. @type {Map<string, Map<number, number[]>>} */
const visits = new Map();
const sourcePane = new Listing(byId("source"), recording.about, (text, line) => visits.get(text)?.has(line) ?? false);
const viewer = new Player({ markSource, onArrival: showAddress, onTrouble: reportError });
let addressTimer = 0;

/** @param {import("./moment.js").Site | null} site */
function markSource(site) {
  sourcePane.mark(site?.source ?? null);
  byId("source-name").textContent = site && site.name !== recording.about.file ? site.name : "click a line to go to its next visit";
}

/** @param {import("./moment.js").Moment} moment */
function showAddress({ place }) {
  const address = `#step=${place.step}${settingsAsAddress()}`;
  byId("link").setAttribute("href", address);
  // Browsers refuse a page that changes its address too often.
  clearTimeout(addressTimer);
  addressTimer = setTimeout(() => history.replaceState(null, "", address), 200);
}

/** @param {string} address */
function fieldsIn(address) {
  return new URLSearchParams(new URL(address).hash.slice(1).replace(/^\d+$/, "step=$&"));
}

/** @param {string} address */
function goToAddress(address) {
  applySettings(fieldsIn(address));
  const step = stepNamed(fieldsIn(address).get("step") ?? "");
  viewer.go(Number.isNaN(step) ? { to: "position", number: recording.here } : { to: "step", number: step });
}

function findVisits() {
  for (const { index, source } of recording.arrivals()) {
    const [lines, line] = [visits.get(source.text) ?? new Map(), sourcePane.lines(source.text).lineOf(source.start)];
    if (!lines.has(line)) lines.set(line, []);
    lines.get(line).push(index);
    visits.set(source.text, lines);
  }
}

/** @param {MouseEvent} click goes to the line's next visit, or with Shift its last one, wrapping round */
function visitLine(click) {
  const line = /** @type {Element} */ (click.target).closest("[data-line]")?.getAttribute("data-line");
  const [stops, { here }] = [visits.get(sourcePane.shown.text)?.get(Number(line) - 1), recording];
  if (!stops) return;
  const number = click.shiftKey ? (stops.findLast((stop) => stop < here) ?? stops[stops.length - 1]) : (stops.find((stop) => stop > here) ?? stops[0]);
  viewer.go({ to: "position", number });
}

function showAbout() {
  const { file, language, from, ending, endingText } = recording.about;
  document.title = `${file} · cellisp`;
  byId("file").textContent = file.split(/[/\\]/).pop() ?? file;
  byId("file").title = file;
  byId("language").textContent = language;
  byId("notice").textContent = [from > 1 ? `This page starts at step ${from}.` : "", ending === "cut" ? endingText : ""].join(" ").trim();
  byId("notice").hidden = !byId("notice").textContent;
  // A stop may have no place of its own, and the source should be there all the same.
  sourcePane.mark(recording.arrivals().next().value?.source ?? null);
}

findVisits();
arrangePanes(fieldsIn(location.href).has("embed"));
showAbout();
connectControls(viewer);
byId("source").addEventListener("click", visitLine);
addEventListener("hashchange", ({ newURL }) => goToAddress(newURL));
viewer.load(recording);
goToAddress(location.href);
