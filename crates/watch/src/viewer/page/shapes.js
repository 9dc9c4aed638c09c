// How large each box is, and where its parts go. The unit is a pixel of the drawing at its least size.

/**
 * @typedef {import("./moment.js").Box} Box
 * @typedef {import("./scene.js").Scene} Scene
 * @typedef {{x: number, y: number, width: number, height: number}} Area
 *
 * @typedef {object} Shape
 * @property {"card" | "cell" | "closure" | "row"} form
 * @property {number} width
 * @property {number} height
 * @property {Area[]} slots where each field's value goes, from the box's corner
 * @property {string[]} notes lines below the rest
 * @property {string} aside written after the title
 *
 * @typedef {Shape & {id: number, box: Box, x: number, y: number}} Placed
 */

/** Boxes, and the pointers between them, keep to a grid of this pitch. */
export const GRID = 6;
export const SIZE = { char: 7.25, line: 18, note: 15, title: 21, cell: 24, link: 24, pad: 7 };
const MOST_NOTE_LINES = 5;

/** @param {number} length */
export function snapped(length) {
  return Math.ceil(length / GRID) * GRID;
}

/**
 * In a monospaced font, where East Asian characters and emoji take two columns.
 * @param {string} text
 */
function widthOf(text) {
  return [...text].reduce((sum, char) => sum + (char >= "\u2e80" ? 2 : 1), 0) * SIZE.char;
}

/**
 * @param {string} text
 * @param {number} width
 */
function wrapWords(text, width) {
  const lines = [];
  for (const word of text.split(" ").filter(Boolean)) {
    if (lines.length > 0 && widthOf(`${lines[lines.length - 1]} ${word}`) <= width) lines[lines.length - 1] += ` ${word}`;
    else lines.push(word);
  }
  return lines.length > MOST_NOTE_LINES ? [...lines.slice(0, MOST_NOTE_LINES - 1), "…"] : lines;
}

/** @param {string[]} texts */
function widest(texts) {
  return Math.max(0, ...texts.map(widthOf));
}

/**
 * An even number of pitches, so that its middle is on the grid.
 * @param {{text: string}} field
 */
function slotWidth({ text }) {
  return Math.max(SIZE.cell, 2 * snapped(widthOf(text) / 2 + 3));
}

/**
 * @param {Box} box
 * @param {string} aside
 * @returns {Shape}
 */
function cardShape(box, aside) {
  const keys = widest(box.fields.map((field) => field.key)) + 2.5 * SIZE.pad;
  const values = Math.max(SIZE.link, widest(box.fields.map((field) => field.text)) + SIZE.pad);
  const least = Math.max(keys + values, widthOf(`${box.title} ${aside}`.trim()) + 2 * SIZE.pad);
  const notes = wrapWords(box.footnote, Math.max(least - 2 * SIZE.pad, box.look === "scope" ? 130 : 240));
  if (box.more > 0) notes.unshift(`… ${box.more} more`);
  const width = snapped(Math.max(least, widest(notes) + 2 * SIZE.pad));
  const slots = box.fields.map((_, index) => ({ x: keys, y: SIZE.title + index * SIZE.line, width: width - keys, height: SIZE.line }));
  return { form: "card", width, height: snapped(SIZE.title + slots.length * SIZE.line + notes.length * SIZE.note + 2), slots, notes, aside };
}

/**
 * An indexed list wraps inside its own box.
 * @param {Box} box
 * @param {number} room
 * @returns {Shape}
 */
function rowShape(box, room) {
  let [x, y, width] = [0, 0, 0];
  const height = 2 * SIZE.line;
  const slots = box.fields.map((field) => {
    if (x > 0 && x + slotWidth(field) > room) [x, y] = [0, y + height];
    const slot = { x, y, width: slotWidth(field), height };
    x += slot.width;
    width = Math.max(width, x);
    return slot;
  });
  const notes = box.more > 0 ? [`… ${box.more} more`] : [];
  return { form: "row", width, height: y + height + notes.length * SIZE.line, slots, notes, aside: "" };
}

/**
 * @param {Box} box
 * @param {Scene} scene
 * @returns {Shape}
 */
function closureShape(box, scene) {
  const aside = box.look === "function" ? "↑global" : "";
  const notes = scene.hasBodies ? wrapWords(box.footnote, Math.max(200, widthOf(box.title))) : [];
  const link = aside ? 0 : SIZE.link;
  const first = snapped(widest([`${box.title} ${aside}`.trim(), ...notes]) + 2 * SIZE.pad);
  const height = snapped(SIZE.cell + notes.length * SIZE.note);
  return { form: "closure", width: first + link, height, slots: link ? [{ x: first, y: 0, width: link, height }] : [], notes, aside };
}

/**
 * @param {Box} box
 * @param {Scene} scene
 * @param {number} room the width that a box can be sure of
 * @returns {Shape}
 */
export function shapeOf(box, scene, room) {
  if (box.look === "closure" || box.look === "pair" || box.look === "function") return closureShape(box, scene);
  if (box.look === "cell") {
    const [first, second] = box.fields.map((field, at) => (at === 1 && endsList(field) ? SIZE.link : slotWidth(field)));
    const slots = [{ x: 0, y: 0, width: first, height: SIZE.cell }, { x: first, y: 0, width: second, height: SIZE.cell }];
    return { form: "cell", width: first + second, height: SIZE.cell, slots, notes: [], aside: "" };
  }
  if (box.look === "row") {
    const shape = rowShape(box, room);
    // A pointer from an upper line would have to cross the lines below.
    if (box.fields.every((field, at) => field.target === null || shape.slots[at].y + shape.slots[at].height === shape.height)) return shape;
  }
  return cardShape(box, box.parent === scene.global ? "↑global" : "");
}

/**
 * Whether the second half of a cell is the empty list.
 * @param {import("./moment.js").Field} field
 */
export function endsList({ key, text, target }) {
  return target === null && (key === "next" || text === "None");
}

/**
 * Where a field's pointer starts.
 * @param {Placed} placed
 * @param {number} field
 * @returns {[number, number]}
 */
export function dotOf({ form, x, y, slots }, field) {
  const slot = slots[field];
  const across = form === "card" ? slot.width - 2 * GRID : slot.width / 2;
  const down = { card: SIZE.line / 2, cell: SIZE.cell / 2, closure: SIZE.cell / 2, row: SIZE.cell }[form];
  return [x + slot.x + across, y + slot.y + down];
}
