// The buttons and keys that the viewer and the playground share.

import { byId, isPressed, setPressed } from "./dom.js";
import { FLAGS } from "./moment.js";
import { enlargeDrawing, openPane } from "./panes.js";

/** @typedef {import("./player.js").Player} Player */

/** The stops of each stride. @type {Record<string, number>} */
const STRIDES = { steps: 0, values: FLAGS.value, calls: FLAGS.call | FLAGS.return | FLAGS.assignment, lines: FLAGS.line };

/** The button that each key presses. @type {Record<string, string>} */
const KEYS = {
  arrowleft: "back", pageup: "back", arrowright: "step", pagedown: "step", arrowdown: "over", arrowup: "out",
  c: "call", a: "assignment", g: "collection", r: "continue", p: "predict", k: "collect", e: "full", l: "pairs", x: "as-text",
  m: "enlarge", t: "theme", "+": "zoom-in", "=": "zoom-in", "-": "zoom-out", f: "fit", ",": "phase-back", ".": "phase-on",
};
/** How far Shift and an arrow pan the drawing. @type {Record<string, [number, number]>} */
const PANS = { ArrowLeft: [-80, 0], ArrowRight: [80, 0], ArrowUp: [0, -80], ArrowDown: [0, 80] };

const strideMenu = /** @type {HTMLSelectElement} */ (byId("stride"));

/** @param {Player} player */
function switchTheme(player) {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = isDark ? "light" : "dark";
  player.drawProfile();
}

/** @param {Player} player */
function switchPrediction(player) {
  setPressed("predict", !isPressed("predict"));
  player.prediction.settle?.(null);
  // The start of a line has no value to ask for.
  if (isPressed("predict") && strideMenu.value === "lines") strideMenu.value = "values";
}

/**
 * @param {Player} player
 * @returns {Record<string, (backwards: boolean) => unknown>}
 */
function actionsOf(player) {
  /** @type {(kind: "call" | "assignment" | "collection", advice?: string) => (backwards: boolean) => unknown} */
  const jump = (kind, advice = "") => (backwards) => player.jump(FLAGS[kind], backwards, `There is no ${backwards ? "earlier" : "later"} ${kind}.${advice}`);
  return {
    back: () => player.go({ to: "stop", number: STRIDES[strideMenu.value], backwards: true }),
    step: () => player.advance({ to: "stop", number: STRIDES[strideMenu.value] }),
    over: () => player.advance({ to: "over" }),
    out: () => player.moment?.calls && player.advance({ to: "out" }),
    call: jump("call"),
    assignment: jump("assignment"),
    collection: jump("collection", " Collect shows what one would do here."),
    predict: () => switchPrediction(player),
    collect: () => player.collect(),
    "phase-back": () => player.collection.turn(-1, false),
    "phase-on": () => player.collection.turn(1, false),
    "answer-step": () => player.go({ to: "step", number: Number(/** @type {HTMLButtonElement} */ (byId("answer-step")).value) }),
    "answer-close": () => (byId("answer").hidden = true),
    enlarge: () => enlargeDrawing(!isPressed("enlarge")),
    theme: () => switchTheme(player),
  };
}

/**
 * @param {Player} player
 * @param {KeyboardEvent} press
 */
function pressKey(player, press) {
  const [key, target] = [press.key.toLowerCase(), /** @type {HTMLElement} */ (press.target)];
  const isTyping = target.isContentEditable || target.matches("input:not([type=range]), textarea, select");
  if (isTyping || press.defaultPrevented || press.ctrlKey || press.metaKey || press.altKey) return;
  // A pane that was reached by keyboard keeps the keys that scroll it.
  if (target.matches(".scrolls:focus-visible") && /^(arrow|page|home|end)/.test(key) && target.dataset.tabbed) return;
  if (press.shiftKey && press.key in PANS) byId("memory").scrollBy(...PANS[press.key]);
  else if (key in KEYS) document.getElementById(KEYS[key])?.dispatchEvent(new MouseEvent("click", { shiftKey: press.shiftKey }));
  else if (key === "home" || key === "end") player.go({ to: "step", number: key === "home" ? 1 : Infinity });
  else if (key === "s") strideMenu.selectedIndex = (strideMenu.selectedIndex + 1) % strideMenu.length;
  else if (key === "escape") byId("answer").hidden = true;
  else return;
  press.preventDefault();
}

/** @param {Player} player */
export function connectControls(player) {
  const [stepField, scrubber] = /** @type {HTMLInputElement[]} */ ([byId("number"), byId("scrubber")]);
  for (const [id, act] of Object.entries(actionsOf(player))) byId(id).addEventListener("click", (click) => act(click.shiftKey));
  scrubber.addEventListener("input", () => {
    // Only the latest place of a drag matters.
    player.dropWaiting();
    player.go({ to: "position", number: Number(scrubber.value) });
  });
  stepField.addEventListener("change", () => {
    const step = Number(stepField.value.replace(/[\s,_]/g, "") || NaN);
    stepField.blur();
    if (Number.isNaN(step)) player.showPosition();
    else player.go({ to: "step", number: step });
  });
  // After a choice from a menu with the mouse, the arrows should step again, and not choose another.
  let isPointing = false;
  for (const kind of ["pointerdown", "keydown"]) addEventListener(kind, () => (isPointing = kind === "pointerdown"), { capture: true });
  addEventListener("change", ({ target }) => isPointing && target instanceof HTMLSelectElement && target.blur());
  addEventListener("keyup", ({ key, target }) => key === "Tab" && target instanceof HTMLElement && (target.dataset.tabbed = "yes"));
  addEventListener("focusout", ({ target }) => target instanceof HTMLElement && delete target.dataset.tabbed);
  addEventListener("keydown", (press) => pressKey(player, press));
  new ResizeObserver(() => player.drawProfile()).observe(byId("timeline"));
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => player.drawProfile());
}

/**
 * Applies the settings that an address gives after its `#`.
 * @param {URLSearchParams} address
 */
export function applySettings(address) {
  const [stride, theme] = [address.get("stride") ?? "", address.get("theme")];
  if (Object.hasOwn(STRIDES, stride)) strideMenu.value = stride;
  if (theme === "light" || theme === "dark") document.documentElement.dataset.theme = theme;
  for (const id of ["full", "predict"]) if (address.has(id)) setPressed(id, true);
  const open = ["core", "stack", "timeline"].filter((name) => address.get("open")?.split(",").includes(name));
  document.body.dataset.open = open.join(",");
  for (const name of open.filter((name) => name !== "timeline")) {
    byId(`${name}-toggle`).dataset.chosen = "";
    openPane(name, true);
  }
}

/** The settings that differ from the usual, as an address gives them. */
export function settingsAsAddress() {
  const settings = [strideMenu.value !== "steps" && `stride=${strideMenu.value}`, isPressed("full") && "full", isPressed("predict") && "predict"];
  const { classList, dataset } = document.body;
  return [...settings, dataset.open && `open=${dataset.open}`, classList.contains("embed") && "embed"].flatMap((setting) => (setting ? [`&${setting}`] : [])).join("");
}

/**
 * The step that an address names: a number, or `end`. It is NaN for anything else.
 * @param {string} text
 */
export function stepNamed(text) {
  return text === "end" ? Infinity : /^\d+$/.test(text) ? Number(text) : NaN;
}
