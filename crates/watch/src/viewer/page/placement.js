// Where the boxes go.
//
// A box keeps the place that it had. A new one takes the free place nearest to where it would best be:
// a running scope in the column on the left, and an object beside whatever points at it.

import { targetsOf } from "./scene.js";
import { GRID, SIZE, dotOf, shapeOf, snapped } from "./shapes.js";

/**
 * @typedef {import("./scene.js").Scene} Scene
 * @typedef {import("./shapes.js").Area} Area
 * @typedef {import("./shapes.js").Placed} Placed
 * @typedef {{x: number, y: number}} Spot
 * @typedef {{width: number, height: number}} Size
 * @typedef {Size & {column: number}} Room with the width to keep for the scopes
 */

/** The least distances between boxes, which leave lanes for pointers, and from the edge. */
export const GAP = { across: 24, down: 18, edge: 12, channel: 42 };
/** A drawing that scrolls can spare more. */
const WIDE_GAP = { across: 30, down: 30 };
const HAND_WIDTH = 102;
/** In pixels of distance: what a place costs for being out of sight, or for taking room from the scopes. */
const COST = { outOfSight: 100000, inColumn: 500, upwards: 1.5, leftwards: 1.5 };

/**
 * @param {Area} a
 * @param {Area} b
 * @param {number} across
 * @param {number} down
 */
function areNear(a, b, across, down) {
  return a.x < b.x + b.width + across && b.x < a.x + a.width + across && a.y < b.y + b.height + down && b.y < a.y + a.height + down;
}

/**
 * A box with the lanes that its pointers need, on the right of a card or below a row.
 * @param {Placed} box
 * @returns {Area}
 */
function withLanes({ x, y, width, height, form, box }) {
  const lanes = GRID * Math.max(0, box.fields.filter((field) => field.target !== null).length - 1);
  return { x, y, width: width + (form === "card" ? lanes : 0), height: height + (form === "row" ? lanes : 0) };
}

/** @param {Placed} box the cell after it, if it is a cell */
function nextOf(box) {
  return box.form === "cell" ? (box.box.fields[1].target ?? -1) : -1;
}

export class Placement {
  /**
   * @param {Scene} scene
   * @param {Room} room
   * @param {Map<number, Spot>} memory the places that boxes should keep, those with the best claim first
   * @param {Placed[]} coming boxes as they will soon be, which a new box keeps clear of if it can
   */
  constructor(scene, room, memory, coming) {
    this.scene = scene;
    this.coming = coming;
    this.gap = room.height === Infinity ? WIDE_GAP : GAP;
    this.room = { width: room.width - GAP.edge, height: room.height - GAP.edge };
    const rowRoom = Math.max(200, room.width - room.column - 3 * GAP.channel);
    /** The boxes that have no place yet. @type {Map<number, Placed>} */
    this.waiting = new Map([...scene.boxes].map(([id, box]) => [id, { ...shapeOf(box, scene, rowRoom), id, box, x: 0, y: 0 }]));
    /** @type {Map<number, Placed>} */
    this.placed = new Map();
    const column = GAP.edge + Math.max(room.column, this.waiting.get(scene.global)?.width ?? 0) + GAP.channel;
    /** Where objects start. A narrow drawing can't spare a column. */
    this.left = room.width > 2.2 * column ? column : GAP.edge;
    /** The boxes whose pointers have been followed. @type {Set<number>} */
    this.followed = new Set();
    this.keepPlaces(memory);
    this.placeRoots();
    scene.roots.forEach((root) => this.follow(root));
    this.placeGarbage();
    const all = [...this.placed.values()];
    this.width = Math.max(...all.map((box) => box.x + box.width)) + GAP.edge;
    this.height = Math.max(...all.map((box) => box.y + box.height)) + GAP.edge;
    this.fits = room.height === Infinity || (this.width <= room.width && this.height <= room.height);
    /** The part of the room that the boxes take. */
    this.coverage = all.reduce((sum, box) => sum + box.width * box.height, 0) / (room.width * room.height);
  }

  /**
   * @param {Placed} box
   * @param {Spot} spot
   */
  put(box, { x, y }) {
    this.placed.set(box.id, Object.assign(box, { x, y }));
    this.waiting.delete(box.id);
  }

  /**
   * A box that has grown may crowd its neighbours a little before the younger has to move.
   * @param {Map<number, Spot>} memory
   */
  keepPlaces(memory) {
    for (const [id, spot] of memory) {
      const box = this.waiting.get(id);
      if (!box || (spot.x > (this.gap === WIDE_GAP ? this.left : GAP.edge) && spot.x + box.width > this.room.width + GRID)) continue;
      const area = { x: spot.x, y: spot.y, width: box.width, height: box.height };
      if (![...this.placed.values()].some((other) => areNear(area, other, 3 * GRID, 2 * GRID))) this.put(box, spot);
    }
  }

  /**
   * @param {number} id
   * @param {Size} size
   * @param {Spot} wish
   * @param {number} left
   */
  freePlace(id, size, wish, left) {
    const present = [...this.placed.values()].map(withLanes);
    const clear = this.nearest(size, wish, left, [...present, ...this.coming.filter((box) => box.id !== id).map(withLanes)]);
    return clear.cost < COST.outOfSight || this.coming.length === 0 ? clear : this.nearest(size, wish, left, present);
  }

  /**
   * The place for something of a size that is nearest to a wish, and clear of others.
   * @param {Size} size
   * @param {Spot} wish
   * @param {number} left the edge that it would rather not cross
   * @param {Area[]} others
   */
  nearest({ width, height }, wish, left, others) {
    // What is too wide for a drawing that scrolls makes it wider.
    const rightmost = Math.max(this.gap === WIDE_GAP ? left : GAP.edge, Math.floor((this.room.width - width) / GRID) * GRID);
    const lowest = Math.floor((this.room.height - height) / GRID) * GRID;
    const ys = [wish.y, GAP.edge, Math.min(lowest, wish.y), ...others.flatMap((box) => [box.y + box.height + this.gap.down, box.y - this.gap.down - height])];
    const costDown = (/** @type {number} */ y) => (y < wish.y ? (wish.y - y) * COST.upwards : y - wish.y) + (y > lowest ? COST.outOfSight : 0);
    let best = { x: GAP.edge, y: GAP.edge, cost: Infinity };
    for (const y of [...new Set(ys)].filter((y) => y >= GAP.edge).sort((a, b) => costDown(a) - costDown(b))) {
      if (costDown(y) >= best.cost) break;
      const band = others.filter((box) => y < box.y + box.height + this.gap.down && box.y < y + height + this.gap.down);
      for (const x of [wish.x, left, GAP.edge, rightmost, ...band.flatMap((box) => [box.x + box.width + this.gap.across, box.x - this.gap.across - width])]) {
        const cost = costDown(y) + (x < wish.x ? (wish.x - x) * COST.leftwards : x - wish.x) + (x < left ? (this.gap === WIDE_GAP ? Infinity : COST.inColumn) : 0);
        const isFree = () => band.every((box) => x >= box.x + box.width + this.gap.across || box.x >= x + width + this.gap.across);
        if (x >= GAP.edge && x <= rightmost && cost < best.cost && isFree()) best = { x, y, cost };
      }
    }
    return best;
  }

  placeRoots() {
    let y = GAP.edge;
    for (const id of this.scene.roots) {
      const box = this.waiting.get(id);
      const isHand = box?.box.look === "hand";
      // A scope may get another variable, and the hand another operand.
      const size = box && { width: Math.max(withLanes(box).width, isHand ? HAND_WIDTH : 0), height: box.height + SIZE.line };
      if (box && size) this.put(box, this.freePlace(id, size, { x: GAP.edge, y: y + (isHand ? SIZE.line : 0) }, GAP.edge));
      const root = /** @type {Placed} */ (this.placed.get(id));
      if (root.x === GAP.edge) y = root.y + root.height + this.gap.down;
    }
  }

  /**
   * Places whatever a box points at, and so on from there.
   * @param {number | null} id
   */
  follow(id) {
    const from = this.placed.get(id ?? -1);
    if (!from || this.followed.has(from.id)) return;
    if (from.form === "cell") return this.followList(from);
    this.followed.add(from.id);
    const beside = Math.max(this.left, from.x + withLanes(from).width + this.gap.across);
    let below = from.y + withLanes(from).height + this.gap.across;
    /** @type {(target: number | null, y: number) => Spot} */
    const besideOrBelow = (target, y) => (beside + (this.waiting.get(target ?? -1)?.width ?? 0) <= this.room.width ? { x: beside, y } : { x: this.left, y: below });
    const fields = from.box.fields.map(({ target }, field) => ({ target, field }));
    // The rows of a table stand in order, one under another. Other items hang from the right, so that no pointers cross.
    const widest = Math.max(...fields.map(({ target }) => this.waiting.get(target ?? -1)).map((item) => (item?.form === "row" ? item.width : Infinity)));
    const tableX = from.form === "row" && widest < Infinity ? Math.min(from.x + from.width + GRID, snapped(this.room.width - widest - GRID)) : null;
    (from.form === "row" && tableX === null ? fields.reverse() : fields).forEach(({ target, field }) => {
      if (target === null) return;
      const [x, y] = dotOf(from, field);
      this.placeAt(target, from.form === "row" ? { x: tableX ?? x - SIZE.cell / 2, y: below } : besideOrBelow(target, y - SIZE.cell / 2));
      const item = this.placed.get(target);
      if (tableX !== null && item) below = Math.max(below, item.y + withLanes(item).height + this.gap.down);
      // The items of a list hang below it, where the next field's object would otherwise be.
      if (["cell", "row"].includes(item?.form ?? "")) this.follow(target);
    });
    this.placeAt(from.box.parent, besideOrBelow(from.box.parent, from.y));
    targetsOf(from.box).forEach((target) => this.follow(target));
  }

  /**
   * The cells of a list come before their items, and the last item first, so that pointers down don't cross.
   * @param {Placed} first
   */
  followList(first) {
    const cells = [];
    for (let cell = first; cell.form === "cell" && !this.followed.has(cell.id); cell = this.placed.get(cell.box.fields[1].target ?? -1) ?? cell) {
      this.followed.add(cell.id);
      cells.push(cell);
      const x = cell.x + cell.width + this.gap.across;
      const wraps = x + (this.waiting.get(cell.box.fields[1].target ?? -1)?.width ?? 0) > this.room.width;
      this.placeAt(cell.box.fields[1].target, wraps ? { x: this.left, y: cell.y + cell.height + this.gap.across } : { x, y: cell.y });
    }
    for (const cell of cells.reverse()) {
      this.placeAt(cell.box.fields[0].target, { x: cell.x, y: cell.y + cell.height + this.gap.across });
      cell.box.fields.forEach(({ target }) => this.follow(target));
    }
  }

  /**
   * A box that has no place yet, and if it is a cell, as many more of its list as fit in a line.
   * @param {Placed} first
   */
  lineThrough(first) {
    const line = [first];
    let room = this.room.width - this.left - first.width;
    /** @type {(box: Placed | undefined) => box is Placed} */
    const fits = (box) => box?.form === "cell" && first.form === "cell" && !line.includes(box) && box.box.isGarbage === first.box.isGarbage && (room -= this.gap.across + box.width) >= 0;
    for (let next = this.waiting.get(nextOf(first)); fits(next); next = this.waiting.get(nextOf(next))) line.push(next);
    const before = () => (first.form === "cell" && room > 0 ? [...this.waiting.values()].find((box) => nextOf(box) === line[0].id) : undefined);
    for (let earlier = before(); fits(earlier); earlier = before()) line.unshift(earlier);
    return line;
  }

  /**
   * How much of a line each box takes. Cells stand as far apart as their items are wide, if there is room for that.
   * @param {Placed[]} line
   */
  widthsIn(line) {
    const total = (/** @type {number[]} */ widths) => widths.reduce((sum, width) => sum + this.gap.across + width);
    const [tight, room] = [line.map((box) => withLanes(box).width), this.room.width - this.left];
    const itemWidths = line.map((cell) => {
      const item = this.waiting.get(line.length > 1 ? (cell.box.fields[0].target ?? -1) : -1);
      return Math.max(withLanes(cell).width, item ? total(this.lineThrough(item).map((box) => withLanes(box).width)) : 0);
    });
    const widths = total(itemWidths) <= room ? itemWidths : tight;
    return { widths, width: total(widths) };
  }

  /**
   * @param {number | null} id of a box, which may have a place already
   * @param {Spot} wish
   */
  placeAt(id, wish) {
    const first = this.waiting.get(id ?? -1);
    if (!first) return;
    const line = this.lineThrough(first);
    const { widths, width } = this.widthsIn(line);
    const spot = this.freePlace(first.id, { width, height: withLanes(first).height }, this.beforeTail(line, width) ?? wish, this.left);
    line.forEach((box, at) => {
      this.put(box, spot);
      spot.x += widths[at] + this.gap.across;
    });
  }

  /**
   * Lists grow at the front, so new cells stand before the tail that they share, or else end the next line.
   * @param {Placed[]} line
   * @param {number} width
   */
  beforeTail(line, width) {
    const tail = this.placed.get(nextOf(line[line.length - 1]));
    if (tail?.form !== "cell") return null;
    const x = tail.x - this.gap.across - width;
    return x >= this.left ? { x, y: tail.y } : { x: snapped(this.room.width - width - this.gap.across), y: tail.y + tail.height + this.gap.across };
  }

  /** Garbage goes below the rest, with the heads of its lists first so that each stays in one piece. */
  placeGarbage() {
    const garbage = [...this.scene.boxes].filter(([, box]) => box.isGarbage);
    const pointedAt = new Set(garbage.flatMap(([, box]) => box.fields.map((field) => field.target)));
    const y = Math.max(GAP.edge, ...[...this.placed.values()].filter((box) => box.x >= this.left && !box.box.isGarbage).map((box) => box.y + box.height + this.gap.down));
    for (const [id] of [...garbage.filter(([id]) => !pointedAt.has(id)), ...this.scene.boxes]) {
      this.placeAt(id, { x: this.left, y });
      this.follow(id);
    }
  }
}
