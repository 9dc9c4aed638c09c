// Draws the scopes and the heap.

import { figure } from "./dom.js";
import { Layout, SIZE, dotOf, isCard } from "./layout.js";
import { wiresOf } from "./wires.js";

/**
 * @typedef {import("./recording.js").Picture} Picture
 * @typedef {import("./layout.js").Placed} Placed
 * @typedef {import("./layout.js").Point} Point
 */

/** The drawing takes the first of these sizes at which it fits its pane, and scrolls at the last. */
const ZOOMS = [1.25, 1.05, 0.88, 0.74];
/** Up to this many boxes, there is room to say that a finished scope is under the global one. */
const UNCROWDED = 30;

let drawnState = "";

/**
 * @param {string} className
 * @param {number} x
 * @param {number} y
 * @param {string} text
 */
function label(className, x, y, text) {
  return figure("text", { class: className, x, y }, text);
}

/**
 * A path through points, with its corners rounded.
 * @param {Point[]} given
 */
function rounded(given) {
  const points = given.filter(([x, y], at) => at === 0 || Math.hypot(x - given[at - 1][0], y - given[at - 1][1]) > 0.5);
  const towards = (/** @type {Point} */ [x, y], /** @type {Point} */ [toX, toY]) => {
    const part = Math.min(0.5, 7 / Math.hypot(toX - x, toY - y));
    return `${x + (toX - x) * part},${y + (toY - y) * part}`;
  };
  const corners = points.slice(1, -1).map((corner, at) => `L${towards(corner, points[at])} Q${corner} ${towards(corner, points[at + 2])}`);
  return `M${points[0]} ${corners.join(" ")} L${points[points.length - 1]}`;
}

/**
 * @param {Placed} placed
 * @param {number} index
 * @param {Layout} layout
 */
function drawField(placed, index, layout) {
  const [{ key, text, target }, slot, look] = [placed.box.fields[index], placed.slots[index], placed.box.look];
  const [x, y, [dotX, dotY]] = [placed.x + slot.x, placed.y + slot.y, dotOf(placed, index)];
  const parts = [];
  if (isCard(placed)) parts.push(label("key", placed.x + SIZE.pad, dotY, key));
  else if (slot.x > 0) parts.push(figure("path", { class: "divider", d: `M${x},${y} v${slot.height}` }));
  if (look === "row") parts.push(label("note middle", dotX, y + 9, key));
  if (look === "row" && slot.y > 0 && slot.x === 0) parts.push(figure("path", { class: "divider", d: `M${x},${y} h${placed.width}` }));
  if (look === "row" && slot.x + slot.width < placed.width && !placed.slots[index + 1]?.x) {
    parts.push(figure("path", { class: "divider", d: `M${x + slot.width},${y} v${slot.height}` }));
  }
  if (target !== null) {
    parts.push(layout.placed.has(target) ? figure("circle", { class: "dot", cx: dotX, cy: dotY, r: 3.2 }) : label("middle", dotX, dotY, "…"));
  } else if (look === "cell" && index === 1) {
    parts.push(figure("path", { class: "divider", d: `M${x + 4},${y + slot.height - 5} L${x + slot.width - 4},${y + 5}` }));
  } else {
    parts.push(isCard(placed) ? label("value", x, dotY, text) : label("value middle", dotX, dotY, text));
  }
  return parts;
}

/**
 * @param {Placed} placed
 * @param {Layout} layout
 * @param {string} fate a class for what the collector did to it
 * @param {number} changed the field that was just set, or -1
 */
function drawBox(placed, layout, fate, changed) {
  const [{ id, box, x, y, width, height }, { current, roots }] = [placed, layout.picture];
  const role = id === current ? "current" : !placed.row && box.look === "table" ? "scope hand" : "";
  const group = figure("g", { class: `box ${box.look} ${role} ${fate}`, "data-box": id });
  group.append(figure("rect", { class: "outline", x, y, width, height, rx: box.look === "closure" ? 12 : 5 }));
  if (changed >= 0) {
    group.append(figure("rect", { class: "changed", x: x + 3, y: y + placed.slots[changed].y, width: width - 6, height: SIZE.line, rx: 3 }));
  }
  if (isCard(placed) || box.look === "closure") group.append(label(isCard(placed) ? "title" : "", x + SIZE.pad, y + SIZE.cell / 2, box.title));
  if (placed.row && box.parent === roots[0] && layout.placed.size <= UNCROWDED) group.append(label("note right", x + width - 2, y - 7, "↑ global"));
  box.fields.forEach((_, index) => group.append(...drawField(placed, index, layout)));
  placed.notes.forEach((note, index) => {
    group.append(label("note", x + SIZE.pad, y + height - 4 - (placed.notes.length - index - 0.5) * SIZE.note, note));
  });
  return group;
}

/**
 * The nearest scope, from the current one outwards, that has a variable.
 * @param {Picture} picture
 * @param {string} variable
 */
function scopeWith({ boxes, current }, variable) {
  let box = boxes.get(current);
  while (box && !box.fields.some((field) => field.key === variable)) box = boxes.get(box.parent ?? -1);
  return box;
}

/**
 * @param {HTMLElement} pane
 * @param {Picture} picture
 * @param {{variable: string, isCollection: boolean}} event
 */
export function showDiagram(pane, picture, { variable, isCollection }) {
  // Most steps change nothing here, and drawing is the slowest part of a step.
  const state = JSON.stringify([picture, [...picture.boxes], variable, isCollection, pane.offsetWidth, pane.offsetHeight]);
  if (state === drawnState) return;
  drawnState = state;
  const unit = parseFloat(getComputedStyle(pane).fontSize) / 16;
  let [layout, scale] = [/** @type {Layout | null} */ (null), unit];
  for (const zoom of ZOOMS) {
    scale = unit * zoom;
    layout = new Layout(picture, (pane.offsetWidth - 14) / scale);
    if (layout.height * scale <= pane.clientHeight) break;
  }
  if (!layout) return;
  const { width, height } = layout;
  const svg = figure("svg", { viewBox: `0 0 ${width} ${height}`, width: width * scale, height: height * scale, role: "img", "aria-label": "Scopes and heap" });
  const head = { id: "head", viewBox: "0 0 10 10", refX: 9, refY: 5, markerWidth: 9, markerHeight: 9, markerUnits: "userSpaceOnUse", orient: "auto" };
  svg.append(figure("marker", head, figure("path", { d: "M0,0.8 L10,5 L0,9.2 z" })));
  const changedScope = variable ? scopeWith(picture, variable) : undefined;
  for (const placed of layout.placed.values()) {
    const fate = picture.freed.includes(placed.id) ? "freed" : isCollection && placed.row ? "marked" : "";
    const changed = placed.box === changedScope ? placed.box.fields.findLastIndex((field) => field.key === variable) : -1;
    svg.append(drawBox(placed, layout, fate, changed));
  }
  for (const { from, to, points, isParent } of wiresOf(layout)) {
    const className = `wire ${isParent ? "parent" : ""} ${picture.freed.includes(from) ? "freed" : ""}`;
    svg.append(figure("path", { class: className, d: rounded(points), "marker-end": "url(#head)", "data-from": from, "data-to": to }));
  }
  svg.append(...layout.captions.map(({ x, y, text }) => label("note", x, y, text)));
  svg.addEventListener("pointerover", ({ target }) => {
    const id = /** @type {Element} */ (target).closest(".box")?.getAttribute("data-box");
    for (const wire of svg.querySelectorAll(".wire")) {
      wire.classList.toggle("lit", wire.getAttribute("data-from") === id || wire.getAttribute("data-to") === id);
    }
  });
  pane.replaceChildren(svg);
  // Only a change of scope scrolls, so that one can step while looking at something else.
  if (pane.dataset.current !== String(picture.current)) svg.querySelector(".current")?.scrollIntoView({ block: "nearest" });
  pane.dataset.current = String(picture.current);
}
