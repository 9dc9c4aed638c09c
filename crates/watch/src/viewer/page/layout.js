// Where the boxes go.
//
// Running scopes stand in a column on the left. Objects lie in rows to the right: a row follows a
// chain of pointers, and whatever else its boxes point at hangs below.

import { counted } from "./dom.js";

/**
 * @typedef {import("./recording.js").Box} Box
 * @typedef {import("./recording.js").Picture} Picture
 * @typedef {[number, number]} Point
 * @typedef {{x: number, y: number, width: number, height: number}} Area
 * @typedef {{top: number, bottom: number, index: number}} Row
 *
 * @typedef {object} Shape
 * @property {number} width
 * @property {number} height
 * @property {Area[]} slots where each field's value goes, from the box's corner
 * @property {string[]} notes lines of small print at the bottom
 *
 * @typedef {Shape & {id: number, box: Box, x: number, y: number, row: Row | null}} Placed
 */

export const SIZE = { char: 8.45, smallChar: 6.95, line: 22, note: 15, cell: 28, link: 22, pad: 9 };
export const GAP = { margin: 26, top: 14, cards: 10, channel: 70, boxes: 22, rows: 30 };
const MOST_CELLS_BEFORE_A_TAIL = 4;

/**
 * In columns of a monospaced font, where East Asian characters and emoji take two.
 * @param {string} text
 */
export function columns(text) {
  return [...text].reduce((sum, char) => sum + (char >= "\u2e80" ? 2 : 1), 0);
}

/**
 * @param {string} text
 * @param {number} most
 */
function wrapWords(text, most) {
  const lines = [""];
  for (const word of text.split(" ")) {
    if (lines[lines.length - 1] && columns(lines[lines.length - 1] + word) > most) lines.push("");
    lines[lines.length - 1] += `${word} `;
  }
  return lines.length > 4 ? [...lines.slice(0, 3), "…"] : lines;
}

/** @param {{text: string}} field */
function slotWidth(field) {
  return Math.max(SIZE.cell, columns(field.text) * SIZE.char + 12);
}

/**
 * @param {Box} box
 * @param {number} leastWidth
 * @returns {Shape}
 */
function cardShape(box, leastWidth) {
  const keys = Math.max(0, ...box.fields.map((field) => columns(field.key))) * SIZE.char + 2 * SIZE.pad;
  const values = Math.max(0, ...box.fields.map(slotWidth));
  const noteWidth = box.footnote ? (box.look === "scope" ? 190 : Math.min(440, (columns(box.footnote) + 4) * SIZE.smallChar)) : 0;
  const width = Math.max(leastWidth, keys + values, columns(box.title) * SIZE.char + 2 * SIZE.pad, noteWidth);
  const notes = box.footnote ? wrapWords(box.footnote, (width - 2 * SIZE.pad) / SIZE.smallChar) : [];
  if (box.more > 0) notes.unshift(`… ${box.more} more`);
  const slots = box.fields.map((_, index) => ({ x: keys, y: (index + 1) * SIZE.line + 3, width: width - keys, height: SIZE.line }));
  const widest = Math.max(0, ...notes.map((note) => columns(note.trim()) * SIZE.smallChar + 2 * SIZE.pad));
  return { width: Math.max(width, widest), height: (slots.length + 1) * SIZE.line + notes.length * SIZE.note + 6, slots, notes };
}

/**
 * An indexed list wraps inside its own box.
 * @param {Box} box
 * @param {number} room
 * @returns {Shape}
 */
function rowShape(box, room) {
  let [x, y, width] = [0, 0, 0];
  const height = SIZE.cell + 11;
  const slots = box.fields.map((field) => {
    if (x > 0 && x + slotWidth(field) > room) [x, y] = [0, y + height];
    const slot = { x, y, width: slotWidth(field), height };
    x += slot.width;
    width = Math.max(width, x);
    return slot;
  });
  const notes = box.more > 0 ? [`… ${box.more} more`] : [];
  return { width, height: y + height + notes.length * (SIZE.note + 4), slots, notes };
}

/**
 * @param {Box} box
 * @param {number} room
 * @returns {Shape}
 */
function shapeOf(box, room) {
  if (box.look === "row") return rowShape(box, room);
  if (box.look !== "cell" && box.look !== "closure") return cardShape(box, 0);
  const first = box.look === "cell" ? slotWidth(box.fields[0]) : columns(box.title) * SIZE.char + 2 * SIZE.pad;
  const slots = [{ x: 0, y: 0, width: first, height: SIZE.cell }, { x: first, y: 0, width: SIZE.link, height: SIZE.cell }];
  return { width: first + SIZE.link, height: SIZE.cell, slots: slots.slice(-box.fields.length), notes: [] };
}

/**
 * Where a field's pointer starts.
 * @param {Placed} placed
 * @param {number} field
 * @returns {Point}
 */
export function dotOf(placed, field) {
  const [slot, look] = [placed.slots[field], placed.box.look];
  const across = look === "scope" || look === "table" ? slot.width - 14 : slot.width / 2;
  return [placed.x + slot.x + across, placed.y + slot.y + slot.height / 2 + (look === "row" ? 5 : 0)];
}

export class Layout {
  /**
   * @param {Picture} picture
   * @param {number} width
   */
  constructor(picture, width) {
    this.picture = picture;
    /** @type {Map<number, Placed>} */
    this.placed = new Map();
    /** @type {{x: number, y: number, text: string}[]} */
    this.captions = [];
    /** @type {Row[]} */
    this.rows = [];
    this.column = this.chooseColumn();
    /** The boxes that have a place, or are promised one. */
    this.claimed = new Set(this.column);
    this.columnWidth = Math.max(150, ...this.column.map((id) => cardShape(this.box(id), 0).width));
    this.left = GAP.margin + this.columnWidth + GAP.channel;
    this.right = Math.max(width - 24, this.left + 320);
    this.bottom = GAP.top - GAP.rows;
    const columnBottom = this.placeColumn();
    for (const root of this.column) this.placeFrom(/** @type {Placed} */ (this.placed.get(root)));
    this.placeFreed();
    this.height = Math.max(columnBottom, this.bottom + GAP.rows - 6);
    this.width = Math.max(width, ...[...this.placed.values()].map((placed) => placed.x + placed.width + 24));
  }

  /** @param {number} id */
  box(id) {
    return /** @type {Box} */ (this.picture.boxes.get(id));
  }

  /**
   * True if the box is in the picture and nothing else has claimed it.
   * @param {number | null | undefined} id
   * @returns {id is number}
   */
  claim(id) {
    if (id === null || id === undefined || this.claimed.has(id) || !this.picture.boxes.has(id)) return false;
    this.claimed.add(id);
    return true;
  }

  /** The roots, each after any parent that no closure leads to, and without waiting scopes that hold nothing. */
  chooseColumn() {
    const { boxes, roots, current } = this.picture;
    const held = new Set([...boxes.values()].flatMap((box) => box.fields.map((field) => field.target)));
    const parents = new Set([...boxes.values()].map((box) => box.parent));
    const lineage = roots.flatMap((root) => {
      const line = [root];
      for (let id = this.box(root).parent; id !== null && boxes.has(id) && !held.has(id); id = this.box(id).parent) line.unshift(id);
      return line;
    });
    const matters = (/** @type {number} */ id) => id === roots[0] || id === current || held.has(id) || parents.has(id);
    return [...new Set(lineage)].filter((id) => matters(id) || this.box(id).fields.length > 0);
  }

  placeColumn() {
    let y = 4;
    this.column.forEach((id, index) => {
      if (index === 1 && this.picture.folded > 0) {
        this.captions.push({ x: GAP.margin + SIZE.pad, y: y + 5, text: `… ${counted(this.picture.folded, "older call")}` });
        y += SIZE.line;
      }
      const shape = cardShape(this.box(id), this.columnWidth);
      this.placed.set(id, { ...shape, id, box: this.box(id), x: GAP.margin, y, row: null });
      y += shape.height + GAP.cards;
    });
    return y;
  }

  /** @param {Placed} root */
  placeFrom(root) {
    root.box.fields.forEach(({ target }, field) => {
      if (this.claim(target)) this.placeChain(target, this.left + this.roomBefore(target), dotOf(root, field)[1] - SIZE.cell / 2);
    });
    if (this.claim(root.box.parent)) this.placeChain(root.box.parent, this.left, root.y);
  }

  /**
   * Room for the short lists that will run into a cell, so that a shared tail stands to their right.
   * @param {number} id
   * @param {number} cells how many have been counted already
   * @returns {number}
   */
  roomBefore(id, cells = 0) {
    if (cells === MOST_CELLS_BEFORE_A_TAIL) return 0;
    const before = [...this.picture.boxes].filter(([other, box]) => box.look === "cell" && box.fields[1].target === id && !this.claimed.has(other));
    const widths = before.map(([other, box]) => shapeOf(box, 0).width + GAP.boxes + this.roomBefore(other, cells + 1));
    return Math.min(Math.max(0, ...widths), (this.right - this.left) / 2);
  }

  /** The heads of freed lists come first, so that each list stays in one piece. */
  placeFreed() {
    const { freed } = this.picture;
    if (freed.length === 0) return;
    this.captions.push({ x: this.left, y: this.bottom + GAP.rows, text: "freed: no root reaches these" });
    this.bottom += 14;
    const pointedAt = new Set(freed.flatMap((id) => this.box(id).fields.map((field) => field.target)));
    for (const id of [...freed.filter((id) => !pointedAt.has(id)), ...freed]) {
      if (this.claim(id)) this.placeChain(id, this.left, 0);
    }
  }

  /**
   * Lays out a box and the chain that follows its last pointer, wrapping at the right edge.
   * @param {number} first
   * @param {number} left
   * @param {number} highest
   */
  placeChain(first, left, highest) {
    const chain = [first];
    for (let next = this.follower(first); this.claim(next); next = this.follower(next)) chain.push(next);
    while (chain.length > 0) {
      const top = Math.max(highest, this.bottom + GAP.rows);
      const row = { top, bottom: top, index: this.rows.length };
      /** @type {Placed[]} */
      const members = [];
      for (let x = left; chain.length > 0; x += members[members.length - 1].width + GAP.boxes) {
        const id = chain[0];
        const shape = shapeOf(this.box(id), this.right - left);
        if (members.length > 0 && x + shape.width > this.right) break;
        members.push({ ...shape, id, box: this.box(id), x, y: top, row });
        row.bottom = Math.max(row.bottom, top + shape.height);
        chain.shift();
      }
      members.forEach((member) => this.placed.set(member.id, member));
      this.rows.push(row);
      this.bottom = row.bottom;
      this.hangBelow(members);
    }
  }

  /** @param {number} id */
  follower(id) {
    const { look, fields } = this.box(id);
    if (look === "row") return null;
    return look === "cell" ? fields[1].target : fields.findLast((field) => field.target !== null && !this.claimed.has(field.target))?.target;
  }

  /**
   * Hanging the rightmost first keeps the pointers from crossing what they lead to.
   * @param {Placed[]} members
   */
  hangBelow(members) {
    const hanging = members.flatMap((member) => {
      const targets = member.box.fields.map(({ target }, field) => ({ id: target, x: dotOf(member, field)[0] - SIZE.cell / 2 }));
      const all = [{ id: member.box.parent, x: member.x }, ...targets];
      return all.flatMap(({ id, x }) => (this.claim(id) ? [{ id, x, isCard: isCard(member) }] : []));
    });
    for (const { id, x, isCard } of hanging.reverse()) {
      const fits = x + shapeOf(this.box(id), this.right - x).width <= this.right && (x < this.right - 200 || this.follower(id) === null);
      this.placeChain(id, fits && !isCard ? x : this.left, 0);
    }
  }
}

/** @param {Placed} placed */
export function isCard(placed) {
  return placed.box.look === "scope" || placed.box.look === "table";
}
