// Connects the recording, the panes and the controls.

import { showDiagram } from "./diagram.js";
import { byId, counted, element } from "./dom.js";
import { Listing } from "./listing.js";
import { FLAGS, Recording } from "./recording.js";
import { showStack } from "./stack.js";
import { drawTimeline } from "./timeline.js";

const run = new Recording(JSON.parse(byId("recording").textContent ?? ""));
const stepField = /** @type {HTMLInputElement} */ (byId("number"));
const scrubber = /** @type {HTMLInputElement} */ (byId("scrubber"));
/** For each source text, the stops that arrive at each of its lines. @type {Map<string, Map<number, number[]>>} */
const visits = new Map();
const sourcePane = new Listing(byId("source"), run.about, (text, line) => visits.get(text)?.has(line) ?? false);
const corePane = new Listing(byId("core"), { commentMarks: [], quoteMarks: ['"'] });
const everCollects = run.search(-1, 1, (index) => run.has(index, FLAGS.collection)) !== null;
let here = 0;
let addressTimer = 0;

/** @type {(flag: number) => (direction: number) => number | null} */
const nextWith = (flag) => (direction) => run.search(here, direction, (index) => run.has(index, flag));

/** Where each button leads from here, if anywhere. @type {Record<string, (direction: number) => number | null>} */
const MOVES = {
  back: () => (here > 0 ? here - 1 : null),
  step: () => (here < run.last ? here + 1 : null),
  over: () => (here < run.last ? run.over(here) : null),
  out: () => (run.calls[here] > 0 ? (run.search(here, 1, (index) => run.calls[index] < run.calls[here]) ?? run.last) : null),
  call: nextWith(FLAGS.call),
  assignment: nextWith(FLAGS.assignment),
  collection: nextWith(FLAGS.collection),
};

/** @type {Record<string, string>} */
const KEYS = {
  arrowleft: "back", pageup: "back", arrowright: "step", pagedown: "step", arrowdown: "over", arrowup: "out",
  c: "call", a: "assignment", g: "collection",
};

const LEGENDS = {
  usual: "a dashed line leads to a scope's parent",
  collection: "green was marked and red was freed; the program's own code is not drawn",
  noCollection: "nothing is freed in this run; record it with --gc-every 500 to see the collector work",
};

/**
 * @param {string} name
 * @param {boolean} backwards
 */
function move(name, backwards) {
  goTo(MOVES[name](backwards ? -1 : 1));
  if (name === "collection" && !everCollects) byId("legend").replaceChildren(element("mark", "", LEGENDS.noCollection));
}

function showExplanation() {
  const { rule, rustFunction, rustFile, pieces } = run.explanation(here);
  const { ending, endingText } = run.about;
  byId("rule").textContent = rule;
  byId("rule").dataset.family = rule.split(" ")[0];
  byId("sentence").replaceChildren(...pieces.map((piece, index) => (index % 2 ? element("code", "", piece) : piece)));
  if (here === run.last && ending === "finished") byId("sentence").append(" ", element("b", "", endingText));
  byId("ending").hidden = !(here === run.last && ending === "failed");
  byId("function").textContent = rustFunction;
  byId("rust-file").textContent = rustFile;
}

function showPosition() {
  const address = `#step=${run.steps[here]}`;
  stepField.value = String(run.steps[here]);
  scrubber.value = String(here);
  byId("link").setAttribute("href", address);
  byId("cursor").style.left = `${(100 * here) / Math.max(1, run.last)}%`;
  byId("calls-key").textContent = `stack: ${counted(run.calls[here], "call")}`;
  byId("objects-key").textContent = `heap: ${counted(run.objects[here], "object")}`;
  for (const name in MOVES) byId(name).setAttribute("aria-disabled", String(MOVES[name](1) === null));
  // Browsers refuse a page that changes its address too often.
  clearTimeout(addressTimer);
  addressTimer = setTimeout(() => history.replaceState(null, "", address), 200);
}

/** @param {number | null} index */
function goTo(index) {
  if (index === null) return;
  here = index;
  const [site, isCollection] = [run.site(here), run.has(here, FLAGS.collection)];
  showExplanation();
  showPosition();
  sourcePane.mark(site?.source ?? null);
  corePane.mark(site?.core ?? null);
  byId("source-name").textContent = site && site.name !== run.about.file ? site.name : "click a line to go to its next visit";
  showStack(byId("stack"), run.frames(here), run.calls[here]);
  byId("legend").textContent = isCollection ? LEGENDS.collection : LEGENDS.usual;
  showDiagram(byId("memory"), run.picture(here), { variable: run.explanation(here).variable, isCollection });
  byId("output").textContent = run.output(here);
  byId("output").scrollTop = byId("output").scrollHeight;
}

function goToAddress() {
  const step = /^#(?:step=)?(\d+)$/.exec(location.hash)?.[1];
  goTo(step ? run.indexOf(Number(step)) : here);
}

function findVisits() {
  for (let index = 0; index <= run.last; index++) {
    const source = run.has(index, FLAGS.line) ? run.site(index)?.source : undefined;
    if (!source) continue;
    const [lines, line] = [visits.get(source.text) ?? new Map(), sourcePane.lines(source.text).lineOf(source.start)];
    if (!lines.has(line)) lines.set(line, []);
    lines.get(line).push(index);
    visits.set(source.text, lines);
  }
}

/** @param {MouseEvent} click goes to the line's next visit, or with Shift its last one, wrapping round */
function visitLine(click) {
  const line = /** @type {Element} */ (click.target).closest("[data-line]")?.getAttribute("data-line");
  const stops = visits.get(sourcePane.shown.text)?.get(Number(line) - 1);
  if (!stops) return;
  goTo(click.shiftKey ? (stops.findLast((stop) => stop < here) ?? stops[stops.length - 1]) : (stops.find((stop) => stop > here) ?? stops[0]));
}

function switchTheme() {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = isDark ? "light" : "dark";
  drawTimeline(run);
}

function resizeMemory() {
  document.body.classList.toggle("enlarged");
  goTo(here);
}

/** @param {KeyboardEvent} press */
function pressKey(press) {
  if (press.target === stepField || press.ctrlKey || press.metaKey || press.altKey) return;
  const key = press.key.toLowerCase();
  if (key in KEYS) move(KEYS[key], press.shiftKey);
  else if (key === "home" || key === "end") goTo(key === "home" ? 0 : run.last);
  else if (key === "t") switchTheme();
  else if (key === "m") resizeMemory();
  else return;
  press.preventDefault();
}

function showAbout() {
  const { file, language, from, to, ending, endingText } = run.about;
  document.title = `${file} · cellisp`;
  byId("file").textContent = file.split(/[/\\]/).pop() ?? file;
  byId("file").title = file;
  byId("language").textContent = language;
  byId("total").textContent = `of ${to}${ending === "cut" ? "+" : ""}`;
  byId("ending").textContent = endingText.trimEnd();
  byId("notice").textContent = [from > 1 ? `This page starts at step ${from}.` : "", ending === "cut" ? endingText : ""].join(" ").trim();
  byId("notice").hidden = !byId("notice").textContent;
  if (!everCollects) byId("collection").title = LEGENDS.noCollection;
  scrubber.max = String(run.last);
  // A short program leaves the room that it doesn't need to the heap.
  const site = run.site(run.search(-1, 1, (index) => run.site(index) !== null) ?? 0);
  const lines = Math.max(sourcePane.lines(site?.source.text ?? "").starts.length, corePane.lines(site?.core?.text ?? "").starts.length);
  document.body.style.setProperty("--code-height", `min(42%, ${Math.max(lines, 5) * 1.4 + 3.8}rem)`);
  sourcePane.mark(site?.source ?? null);
  corePane.mark(site?.core ?? null);
}

function listen() {
  for (const name in MOVES) byId(name).addEventListener("click", (click) => move(name, click.shiftKey));
  byId("source").addEventListener("click", visitLine);
  byId("theme").addEventListener("click", switchTheme);
  byId("enlarge").addEventListener("click", resizeMemory);
  scrubber.addEventListener("input", () => goTo(Number(scrubber.value)));
  stepField.addEventListener("change", () => {
    const step = Number(stepField.value.replace(/[\s,_]/g, "") || NaN);
    goTo(Number.isNaN(step) ? here : run.indexOf(step));
    stepField.blur();
  });
  addEventListener("keydown", pressKey);
  addEventListener("hashchange", goToAddress);
  addEventListener("resize", () => {
    drawTimeline(run);
    goTo(here);
  });
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => drawTimeline(run));
}

findVisits();
showAbout();
listen();
goToAddress();
drawTimeline(run);
