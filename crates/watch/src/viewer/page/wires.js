// The way that each pointer takes between the boxes.
//
// A pointer goes straight, or round one corner, if nothing is in the way. Otherwise it keeps to the
// lanes between rows and to the channel between the scopes and the rows. Pointers to one box merge.

import { GAP, SIZE, dotOf, isCard } from "./layout.js";

/**
 * @typedef {import("./layout.js").Layout} Layout
 * @typedef {import("./layout.js").Placed} Placed
 * @typedef {import("./layout.js").Point} Point
 * @typedef {{from: number, to: number, points: Point[], isParent: boolean}} Wire
 */

const TRACKS = { inChannel: 7, inLane: 3 };

/**
 * @param {Layout} layout
 * @returns {Wire[]}
 */
export function wiresOf(layout) {
  const router = new Router(layout);
  return [...layout.placed.values()].flatMap((from) => {
    const ends = from.box.fields.map(({ target }, field) => ({ target, field }));
    return [...ends, { target: from.box.parent, field: -1 }].flatMap(({ target, field }) => {
      const to = layout.placed.get(target ?? -1);
      // A finished scope under the global one says so in words, which saves a long line.
      if (!to || (field < 0 && from.row && to.id === layout.column[0])) return [];
      return [{ from: from.id, to: to.id, isParent: field < 0, points: router.route(from, field, to) }];
    });
  });
}

class Router {
  /** @param {Layout} layout */
  constructor(layout) {
    this.layout = layout;
    this.boxes = [...layout.placed.values()];
    /** A number for each box that is reached through the channel. @type {Map<number, number>} */
    this.tracks = new Map();
  }

  /**
   * @param {Placed} from
   * @param {number} field -1 for the link to a scope's parent
   * @param {Placed} to
   * @returns {Point[]}
   */
  route(from, field, to) {
    /** @type {Point} */
    const start = field < 0 ? [from.x + from.width, from.y + SIZE.cell / 2] : dotOf(from, field);
    if (from.row) return this.fromRow(from, start, to, isCard(from) || field === from.box.fields.length - 1);
    const [y, side] = [start[1], to.y + SIZE.cell / 2];
    if (!to.row && field < 0) {
      const gutter = GAP.margin - (to.id === this.layout.column[0] ? 20 : 13);
      return [[from.x, y], [gutter, y], [gutter, side], [to.x, side]];
    }
    const isFarAlong = to.row && to.x > this.layout.left;
    return (isFarAlong && this.direct(from, start, to)) || [start, ...this.throughChannel(y, to)];
  }

  /**
   * The way to the right and round at most one corner, if it is clear.
   * @param {Placed} from
   * @param {Point} start
   * @param {Placed} to
   */
  direct(from, start, to) {
    const [y, door, bottom] = [start[1], doorOf(to), to.y + to.height];
    const isLevel = y > to.y + 4 && y < bottom - 4;
    if (to.x < from.x + from.width || (!isLevel && y > to.y - 12 && y < bottom + 12)) return null;
    /** @type {Point[]} */
    const points = isLevel ? [start, [to.x, y]] : [start, [door, y], [door, y < to.y ? to.y : bottom]];
    return this.isClear(points, from, to) ? points : null;
  }

  /**
   * @param {Placed} from
   * @param {Point} start
   * @param {Placed} to
   * @param {boolean} leavesRight whether nothing of its own box is to the right of the pointer
   * @returns {Point[]}
   */
  fromRow(from, start, to, leavesRight) {
    const [[x, y], door, side] = [start, doorOf(to), to.y + SIZE.cell / 2];
    const rowsDown = to.row && from.row ? to.row.index - from.row.index : NaN;
    if (rowsDown === 0 && leavesRight && Math.abs(to.x - from.x - from.width - GAP.boxes) < 1) {
      return [start, [to.x - 12, y], [to.x - 12, side], [to.x, side]];
    }
    /** @type {Point[]} */
    const drop = [start, [x, to.y]];
    if (rowsDown > 0 && !isCard(from) && Math.abs(door - x) < 1 && this.isClear(drop, from, to)) return drop;
    const direct = leavesRight && this.direct(from, start, to);
    if (direct) return direct;
    const exit = isCard(from) ? from.x + from.width + 5 : x;
    const lane = rowsDown === -1 ? from.y - 10 : (from.row?.bottom ?? y) + 7;
    /** @type {Point[]} */
    const departure = [start, [exit, y], [exit, lane]];
    if (Math.abs(rowsDown) <= 1) return [...departure, [door, lane], [door, rowsDown > 0 ? to.y : to.y + to.height]];
    return [...departure, ...this.throughChannel(lane, to)];
  }

  /**
   * @param {number} y where the pointer meets the channel
   * @param {Placed} to
   * @returns {Point[]}
   */
  throughChannel(y, to) {
    const side = to.y + SIZE.cell / 2;
    const isBeside = !to.row || to.x === this.layout.left;
    if (to.row && isBeside && Math.abs(y - side) < 1) return [[to.x, side]];
    const track = this.tracks.get(to.id) ?? this.tracks.size;
    this.tracks.set(to.id, track);
    const channel = this.layout.left - 17 - (track % TRACKS.inChannel) * 7;
    if (isBeside) return [[channel, y], [channel, side], [to.row ? to.x : to.x + to.width, side]];
    const lane = to.y - 11 - (track % TRACKS.inLane) * 4;
    return [[channel, y], [channel, lane], [doorOf(to), lane], [doorOf(to), to.y]];
  }

  /**
   * Whether a path of level and upright pieces meets no box but its own two.
   * @param {Point[]} points
   * @param {Placed} from
   * @param {Placed} to
   */
  isClear(points, from, to) {
    return points.slice(1).every(([x, y], at) => {
      const [lastX, lastY] = points[at];
      const meets = (/** @type {Placed} */ box) =>
        Math.min(x, lastX) < box.x + box.width + 5 && Math.max(x, lastX) > box.x - 5 &&
        Math.min(y, lastY) < box.y + box.height + 5 && Math.max(y, lastY) > box.y - 5;
      return !this.boxes.some((box) => box !== from && box !== to && meets(box));
    });
  }
}

/**
 * Where a pointer from above or below meets a box.
 * @param {Placed} box
 */
function doorOf(box) {
  return box.x + Math.min(box.width, SIZE.cell) / 2;
}
