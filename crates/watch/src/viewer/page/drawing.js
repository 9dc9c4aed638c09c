// Draws boxes and pointers that have their places.

import { figure } from "./dom.js";
import { SIZE, dotOf, endsList } from "./shapes.js";

/**
 * @typedef {import("./shapes.js").Placed} Placed
 * @typedef {import("./router.js").Point} Point
 * @typedef {import("./router.js").Wire} Wire
 */

const ARROW = { length: 7, halfWidth: 3 };

/**
 * @param {string} className
 * @param {number} x
 * @param {number} y
 * @param {string} text
 */
function label(className, x, y, text) {
  return figure("text", { class: className, x, y }, text);
}

/** @param {string} path */
function divider(path) {
  return figure("path", { class: "divider", d: path });
}

/**
 * @param {Point} from
 * @param {Point} to
 * @param {number} distance
 * @returns {Point}
 */
function towards([x, y], [toX, toY], distance) {
  const part = Math.min(1, distance / (Math.hypot(toX - x, toY - y) || 1));
  return [x + (toX - x) * part, y + (toY - y) * part];
}

/** @param {Wire} wire */
function drawWire({ from, field, to, points }) {
  const [tip, last] = [points[points.length - 1], points[points.length - 2]];
  const base = towards(tip, last, ARROW.length);
  const [dx, dy] = [tip[0] - base[0], tip[1] - base[1]].map((length) => (length * ARROW.halfWidth) / ARROW.length);
  const corners = points.slice(1, -1).map((corner, at) => `L${towards(corner, points[at], 3)} Q${corner} ${towards(corner, points[at + 2], 3)}`);
  const way = `${corners.join(" ")} L${base}`;
  return figure(
    "g",
    { class: `wire to-${to.box.look}${field < 0 ? " parent" : ""}`, "data-from": from.id, "data-to": to.id, "data-points": points.join(" ") },
    // The gap that this leaves in the pointers below tells a crossing from a join.
    figure("path", { class: "halo", d: `M${field < 0 ? points[0] : towards(points[0], points[1], SIZE.link - 9)} ${way}` }),
    figure("path", { class: "line", d: `M${points[0]} ${way}` }),
    figure("path", { class: "head", d: `M${tip} L${base[0] - dy},${base[1] + dx} L${base[0] + dy},${base[1] - dx} z` }),
  );
}

/**
 * A, B and so on, and after Z two letters. A number would look like a value.
 * @param {number} index
 * @returns {string}
 */
function letters(index) {
  return (index < 26 ? "" : letters(Math.floor(index / 26) - 1)) + String.fromCharCode(65 + (index % 26));
}

/**
 * Pointers that have no line. Each is a letter in a ring, and the same ring stands on the box that it leads to.
 * @param {Wire[]} wires
 */
function drawLettered(wires) {
  const targets = [...new Set(wires.map((wire) => wire.to))];
  /** @type {(to: Placed, centre: Point) => Element[]} */
  const ring = (to, [x, y]) => [figure("rect", { class: "ring", x: x - 11, y: y - 7, width: 22, height: 14, rx: 7 }), label("middle", x, y, letters(targets.indexOf(to)))];
  return wires.map(({ from, field, to }) => {
    const start = field < 0 ? /** @type {Point} */ ([from.x + from.width - 12, from.y - 5]) : dotOf(from, field);
    return figure("g", { class: `wire lettered to-${to.box.look}`, "data-from": from.id, "data-to": to.id }, ...ring(to, start), ...ring(to, [to.x + 2, to.y - 5]));
  });
}

/**
 * @param {Placed} placed
 * @param {number} index
 * @param {Map<number, Placed>} all
 */
function drawField(placed, index, all) {
  const [field, slot, { form }] = [placed.box.fields[index], placed.slots[index], placed];
  const [x, y, [dotX, dotY]] = [placed.x + slot.x, placed.y + slot.y, dotOf(placed, index)];
  const group = figure("g", { class: "field", "data-field": index });
  if (form === "card") {
    group.append(figure("rect", { class: "band", x: placed.x + 2, y, width: placed.width - 4, height: SIZE.line, rx: 3 }));
    group.append(label("key", placed.x + SIZE.pad, dotY, field.key));
  } else if (slot.x > 0) {
    group.append(divider(`M${x},${y} v${slot.height}`));
  }
  if (form === "row") {
    group.append(label("note middle", dotX, y + 9, field.key));
    if (slot.y > 0 && slot.x === 0) group.append(divider(`M${x},${y} h${placed.width}`));
    if (slot.x + slot.width < placed.width && !placed.slots[index + 1]?.x) group.append(divider(`M${x + slot.width},${y} v${slot.height}`));
  }
  if (field.target !== null) {
    group.append(all.has(field.target) ? figure("circle", { class: "dot", cx: dotX, cy: dotY, r: 3 }) : label("middle", dotX, dotY, "…"));
  } else if (form === "cell" && index === 1 && endsList(field)) {
    group.append(divider(`M${x + 5},${y + slot.height - 5} L${x + slot.width - 5},${y + 5}`));
  } else {
    group.append(form === "card" ? label("value", x, dotY, field.text) : label("value middle", dotX, dotY, field.text));
  }
  return group;
}

/**
 * @param {Placed} placed
 * @param {Map<number, Placed>} all
 */
function drawBox(placed, all) {
  const { id, box, form, x, y, width, height, slots, notes, aside } = placed;
  const group = figure("g", { class: `box ${box.look}`, "data-box": id });
  group.append(figure("rect", { class: "outline", x, y, width, height, rx: form === "closure" ? 10 : 4 }));
  if (form === "card" || form === "closure") group.append(label(form === "card" ? "title" : "heading", x + SIZE.pad, y + SIZE.cell / 2, box.title));
  if (aside) group.append(label("note right", x + width - SIZE.pad + 2, y + SIZE.cell / 2, aside));
  group.append(...slots.map((_, index) => drawField(placed, index, all)));
  const top = form === "closure" || slots.length === 0 ? SIZE.title : slots[slots.length - 1].y + slots[slots.length - 1].height;
  group.append(...notes.map((note, index) => label("note", x + SIZE.pad, y + top + (index + 0.5) * SIZE.note, note)));
  return group;
}

/**
 * @param {Map<number, Placed>} placed
 * @param {Wire[]} wires
 * @param {{width: number, height: number}} size
 */
export function draw(placed, wires, { width, height }) {
  const svg = figure("svg", { viewBox: `0 0 ${width} ${height}`, "aria-hidden": "true" });
  svg.append(...[...placed.values()].map((box) => drawBox(box, placed)), ...wires.filter((wire) => wire.points.length > 0).map(drawWire));
  svg.append(...drawLettered(wires.filter((wire) => wire.points.length === 0)));
  svg.addEventListener("pointerover", ({ target }) => {
    const id = /** @type {Element} */ (target).closest(".box")?.getAttribute("data-box");
    for (const wire of svg.querySelectorAll(".wire")) {
      wire.classList.toggle("lit", wire.getAttribute("data-from") === id || wire.getAttribute("data-to") === id);
    }
  });
  return svg;
}
