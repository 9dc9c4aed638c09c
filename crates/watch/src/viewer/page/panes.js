// Resizing and hiding the panes, and moving them to suit the window.

import { byId, element, setPressed } from "./dom.js";

/** From this width on, the stack and the output have a column of their own. */
const WIDE = matchMedia("(min-width: 1500px)");
const LEAST_PANE = 60;
const KEY_STEP = 24;

/**
 * @param {string} name of a pane
 * @param {boolean} isOpen
 */
export function openPane(name, isOpen) {
  byId(`${name}-pane`).classList.toggle("closed", !isOpen);
  byId(`${name}-toggle`).setAttribute("aria-expanded", String(isOpen));
}

/** @param {boolean} isEnlarged to the whole window */
export function enlargeDrawing(isEnlarged) {
  setPressed("enlarge", document.body.classList.toggle("enlarged", isEnlarged));
}

/** @param {string} name of a pane: whether the reader has opened or closed it themselves */
export function isPaneChosen(name) {
  return byId(`${name}-toggle`).dataset.chosen !== undefined;
}

/**
 * The nearest pane that has room to give, on one side of a splitter.
 * @param {Element} splitter
 * @param {"previousElementSibling" | "nextElementSibling"} side
 */
function neighbour(splitter, side) {
  let pane = splitter[side];
  while (pane?.matches(".splitter, .closed, [hidden]")) pane = pane[side];
  return /** @type {HTMLElement | null} */ (pane);
}

/**
 * @param {HTMLElement} splitter
 * @param {number} distance
 */
function moveSplitter(splitter, distance) {
  const panes = [neighbour(splitter, "previousElementSibling"), neighbour(splitter, "nextElementSibling")];
  if (!panes[0] || !panes[1]) return;
  const isUpright = splitter.getAttribute("aria-orientation") === "vertical";
  const [before, after] = [panes[0], panes[1]].map((pane) => (isUpright ? pane.offsetWidth : pane.offsetHeight));
  const share = Math.max(LEAST_PANE, Math.min(before + after - LEAST_PANE, before + distance)) / (before + after);
  const growth = Number(getComputedStyle(panes[0]).flexGrow) + Number(getComputedStyle(panes[1]).flexGrow);
  [panes[0].style.flexGrow, panes[1].style.flexGrow] = [String(growth * share), String(growth * (1 - share))];
  splitter.setAttribute("aria-valuenow", String(Math.round(100 * share)));
}

/**
 * @param {HTMLElement} pane
 * @param {boolean} isUpright
 */
function splitterBefore(pane, isUpright) {
  const splitter = element("div", "splitter");
  const attributes = { role: "separator", tabindex: "0", "aria-orientation": isUpright ? "vertical" : "horizontal", "aria-valuenow": "50", "aria-label": `Resize ${pane.dataset.name}` };
  for (const [name, value] of Object.entries(attributes)) splitter.setAttribute(name, value);
  splitter.addEventListener("pointerdown", (press) => splitter.setPointerCapture(press.pointerId));
  splitter.addEventListener("pointermove", ({ pointerId, clientX, clientY }) => {
    const { left, top, width, height } = splitter.getBoundingClientRect();
    if (splitter.hasPointerCapture(pointerId)) moveSplitter(splitter, isUpright ? clientX - left - width / 2 : clientY - top - height / 2);
  });
  splitter.addEventListener("keydown", (press) => {
    const direction = (isUpright ? ["ArrowLeft", "ArrowRight"] : ["ArrowUp", "ArrowDown"]).indexOf(press.key);
    if (direction < 0) return;
    moveSplitter(splitter, (2 * direction - 1) * KEY_STEP);
    press.preventDefault();
  });
  pane.before(splitter);
}

function arrange() {
  const isWide = WIDE.matches && !document.body.classList.contains("embed");
  byId(isWide ? "side" : "code").append(byId("stack-pane"), byId("output-pane"));
  byId("side").hidden = !isWide;
  for (const splitter of document.querySelectorAll(".splitter")) splitter.remove();
  for (const pane of document.querySelectorAll(".column:not([hidden]), #code > section, #side > section")) {
    if (pane.previousElementSibling) splitterBefore(/** @type {HTMLElement} */ (pane), pane.matches(".column"));
  }
}

/** @param {boolean} isEmbedded in another page, where there is room for only the main things */
export function arrangePanes(isEmbedded) {
  document.body.classList.toggle("embed", isEmbedded);
  for (const toggle of document.querySelectorAll("h2 > .toggle")) {
    const name = toggle.id.replace("-toggle", "");
    toggle.addEventListener("click", () => {
      byId(toggle.id).dataset.chosen = "";
      openPane(name, toggle.getAttribute("aria-expanded") !== "true");
    });
  }
  if (isEmbedded) openPane("stack", false);
  arrange();
  WIDE.addEventListener("change", arrange);
}
