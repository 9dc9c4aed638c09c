// The way that each pointer takes between the boxes.
//
// A pointer runs along the lines of the grid, by the cheapest way that a search finds. Two pointers may
// cross at right angles, but never share a stretch, a corner or an end, so each can be followed by eye.
// One that finds no way is left without points, and is drawn as a letter at each end.

import { GRID, dotOf } from "./shapes.js";

/**
 * @typedef {import("./shapes.js").Placed} Placed
 * @typedef {[number, number]} Point
 * @typedef {{from: Placed, field: number, to: Placed, points: Point[]}} Wire `field` is -1 for a scope's parent
 * @typedef {{node: number, heading: number, cost: number}} Exit the first node outside a box
 */

/** Right, down, left and up. */
const HEADINGS = [[1, 0], [0, 1], [-1, 0], [0, -1]];
/** What a node is used for. */
const USE = { across: 1, down: 2, box: 4, margin: 8, exit: 16 };
/** In steps of the grid. */
const PRICE = { turn: 5, crossing: 6, besideBox: 1, besideWire: 1, badEnd: 6, endBesideWire: 10 };
/** A search that has tried so many nodes gives up, and so do all the rest once one drawing has tried so many. */
const MOST_TRIES = { wire: 40000, drawing: 700000 };
const MOST_ATTEMPTS = 4;
/** Among so many pointers, one that spans so far is easier to follow by its letter. */
const CROWD = { wires: 40, span: 700 };

/** The least of a set of numbers, quickly: a cost is small and whole, so each has a bucket. */
class Frontier {
  constructor() {
    /** @type {number[][]} */
    this.buckets = [];
    this.least = Infinity;
  }

  /**
   * @param {number} cost
   * @param {number} state
   */
  add(cost, state) {
    (this.buckets[cost] ??= []).push(state);
    this.least = Math.min(this.least, cost);
  }

  take() {
    while (this.least < this.buckets.length && !this.buckets[this.least]?.length) this.least++;
    return this.buckets[this.least]?.pop();
  }
}

class Router {
  /**
   * @param {Placed[]} boxes
   * @param {number} width
   * @param {number} height
   */
  constructor(boxes, width, height) {
    this.columns = Math.floor(width / GRID) + 1;
    this.rows = Math.floor(height / GRID) + 1;
    this.steps = HEADINGS.map(([x, y]) => x + y * this.columns);
    this.uses = new Uint8Array(this.columns * this.rows).fill(USE.box);
    this.paint({ x: GRID, y: GRID, width: (this.columns - 3) * GRID, height: (this.rows - 3) * GRID }, 0, () => 0);
    for (const box of boxes) this.paint(box, 1, (use) => use | USE.margin);
    for (const box of boxes) this.paint(box, 0, () => USE.box);
    // For each node and heading: the search that last reached it, at what cost, and from where.
    this.reached = new Int32Array(4 * this.uses.length);
    this.costs = this.reached.slice();
    this.before = this.reached.slice();
    this.searches = 0;
    this.triesLeft = MOST_TRIES.drawing;
  }

  /**
   * @param {import("./shapes.js").Area} area
   * @param {number} border
   * @param {(use: number) => number} change
   */
  paint({ x, y, width, height }, border, change) {
    for (let row = y / GRID - border; row <= Math.min(this.rows - 1, (y + height) / GRID + border); row++) {
      for (let column = x / GRID - border; column <= Math.min(this.columns - 1, (x + width) / GRID + border); column++) {
        this.uses[row * this.columns + column] = change(this.uses[row * this.columns + column]);
      }
    }
  }

  /** @param {Point} point */
  nodeAt([x, y]) {
    return (y / GRID) * this.columns + x / GRID;
  }

  /**
   * @param {number} node
   * @returns {Point}
   */
  pointAt(node) {
    return [(node % this.columns) * GRID, Math.floor(node / this.columns) * GRID];
  }

  /**
   * The ways out of a box that cross none of its text, the best first.
   * @param {Placed} from
   * @param {number} field
   * @returns {Exit[]}
   */
  exits(from, field) {
    /** @type {(point: Point, heading: number, cost: number) => Exit} */
    const exit = ([x, y], heading, cost) => {
      const outside = [[from.x + from.width + GRID, y], [x, from.y + from.height + GRID], [from.x - GRID, y], [x, from.y - GRID]][heading];
      return { node: this.nodeAt(/** @type {Point} */ (outside)), heading, cost };
    };
    if (field < 0) {
      const along = Array.from({ length: from.width / GRID - 3 }, (_, at) => /** @type {Point} */ ([from.x + (at + 2) * GRID, from.y + 2 * GRID]));
      return [...along.flatMap((point) => [exit(point, 3, 0), exit(point, 1, 2)]), exit(along[0], 0, 0), exit(along[0], 2, 0)];
    }
    const headings = { card: [0], row: [1], closure: [0, 1, 3], cell: field === 0 ? [1, 3] : [0, 1, 3] }[from.form];
    return headings.map((heading, rank) => exit(dotOf(from, field), heading, rank > 0 ? PRICE.turn : 0));
  }

  /**
   * The nodes of a way as its corners give them, each with the use that the way makes of it.
   * @param {Point[]} points
   */
  *trail(points) {
    for (let at = 1; at < points.length; at++) {
      const [start, end, isAcross] = [this.nodeAt(points[at - 1]), this.nodeAt(points[at]), points[at - 1][1] === points[at][1]];
      const step = Math.sign(end - start) * (isAcross ? 1 : this.columns);
      for (let node = start; node !== end + step; node += step) yield { node, use: isAcross ? USE.across : USE.down, isEnd: at === 1 || at === points.length - 1 };
    }
  }

  /** @param {Point[]} points */
  claim(points) {
    const trail = [...this.trail(points)];
    for (const { node, use } of trail) this.uses[node] |= use;
    // Nothing may cross the arrow's head.
    if (trail.length > 1) this.uses[trail[trail.length - 2].node] |= USE.across | USE.down;
  }

  /**
   * Whether a way that was found for an earlier drawing is still open.
   * @param {Wire} wire
   * @param {Point[]} points
   */
  isOpen({ from, field, to }, points) {
    const own = this.exits(from, field).map((exit) => exit.node);
    const isIn = (/** @type {Placed} */ box, /** @type {Point} */ [x, y]) => box.x <= x && x <= box.x + box.width && box.y <= y && y <= box.y + box.height;
    return points.every(([x, y]) => x < (this.columns - 1) * GRID && y < (this.rows - 1) * GRID) && [...this.trail(points)].every(({ node, use, isEnd }) => {
      if (this.uses[node] & USE.box) return isEnd && (isIn(from, this.pointAt(node)) || isIn(to, this.pointAt(node)));
      return !(this.uses[node] & use) && (!(this.uses[node] & USE.exit) || (field >= 0 && own.includes(node)));
    });
  }

  /**
   * @param {Wire} wire
   * @returns {Point[] | null}
   */
  search({ from, field, to }) {
    const { uses, steps, columns, reached, costs, before } = this;
    const [left, top, right, bottom] = [to.x, to.y, to.x + to.width, to.y + to.height].map((length) => length / GRID);
    const [frontier, search] = [new Frontier(), ++this.searches];
    /** @type {(node: number, heading: number, cost: number, previous: number) => void} */
    const reach = (node, heading, cost, previous) => {
      const [state, x, y] = [4 * node + heading, node % columns, Math.floor(node / columns)];
      if (reached[state] === search && costs[state] <= cost) return;
      [reached[state], costs[state], before[state]] = [search, cost, previous];
      // Overrating the distance left makes the search much shorter, and the way only a little longer.
      frontier.add(cost + Math.floor(2.5 * (Math.max(left - x, 0, x - right) + Math.max(top - y, 0, y - bottom))), state);
    };
    this.exits(from, field).forEach(({ node, heading, cost }, rank) => {
      const taken = USE.box | USE.across | USE.down | (field >= 0 && rank === 0 ? 0 : USE.exit);
      if (!(uses[node] & taken)) reach(node, heading, cost, -1);
    });
    for (let tries = 0, state; (state = frontier.take()) !== undefined && tries < MOST_TRIES.wire && this.triesLeft-- > 0; tries++) {
      const [node, arrival] = [state >> 2, state & 3];
      if (uses[node] & USE.box) return this.corners(state, from, field);
      for (const heading of uses[node] & (USE.across | USE.down) ? [arrival] : [arrival, (arrival + 1) & 3, (arrival + 3) & 3]) {
        const [next, side, along] = [node + steps[heading], steps[(heading + 1) & 3], heading & 1 ? USE.down : USE.across];
        const isBesideWire = ((uses[node + side] | uses[node - side]) & along) !== 0;
        let cost = costs[state] + 2 + (heading === arrival ? 0 : 2 * PRICE.turn) + (isBesideWire ? 2 * PRICE.besideWire : 0);
        if (uses[next] & USE.box) {
          const [x, y] = [next % columns, Math.floor(next / columns)];
          // An arrow's head needs a straight stretch that nothing crosses, away from the box's corners.
          const isWithin = heading & 1 ? left < x && x < right && top <= y && y <= bottom : top < y && y < bottom && left <= x && x <= right;
          if (!isWithin || heading !== arrival || uses[node] & (USE.across | USE.down)) continue;
          const fromCorner = heading & 1 ? x - left : y - top;
          cost += (heading < 2 ? 0 : 2 * PRICE.badEnd) + (isBesideWire ? 2 * PRICE.endBesideWire : 0) + Math.min(12, Math.abs(fromCorner - 2));
        } else if (uses[next] & (along | USE.exit)) {
          continue;
        } else {
          cost += (uses[next] & (USE.across | USE.down) ? 2 * PRICE.crossing : 0) + (uses[next] & USE.margin ? 2 * PRICE.besideBox : 0);
        }
        reach(next, heading, cost, state);
      }
    }
    return null;
  }

  /**
   * @param {number} last the state at the end of a way
   * @param {Placed} from
   * @param {number} field
   */
  corners(last, from, field) {
    const points = [this.pointAt(last >> 2)];
    let state = last;
    for (let previous; (previous = this.before[state]) >= 0; state = previous) {
      if ((previous & 3) !== (state & 3)) points.unshift(this.pointAt(previous >> 2));
    }
    return [field < 0 ? this.pointAt((state >> 2) - this.steps[state & 3]) : dotOf(from, field), ...points];
  }
}

/** @param {Wire} wire */
function endsOf({ from, field, to }) {
  return [field, field < 0 || dotOf(from, field), ...[from, to].map(({ id, x, y, width, height }) => [id, x, y, width, height])].join();
}

/**
 * Gives each wire its points, in order, and says which found no way.
 * @param {Wire[]} wires
 * @param {Router} router
 * @param {Map<string, Point[]>} memory
 */
function routeInOrder(wires, router, memory) {
  for (const { from, field } of wires) if (field >= 0) router.uses[router.exits(from, field)[0].node] |= USE.exit;
  for (const wire of wires) {
    const known = memory.get(endsOf(wire));
    wire.points = known && router.isOpen(wire, known) ? known : [];
    router.claim(wire.points);
  }
  for (const wire of wires.filter(({ points }) => points.length === 0)) router.claim((wire.points = router.search(wire) ?? []));
  return wires.filter(({ points }) => points.length === 0);
}

/**
 * @param {Map<number, Placed>} placed
 * @param {number} global the scope that a child names instead of pointing at it
 * @param {{width: number, height: number}} size
 * @param {Map<string, Point[]>} memory the ways of the last drawing, which is brought up to date
 */
export function routeWires(placed, global, { width, height }, memory) {
  /** @type {Wire[]} */
  const all = [...placed.values()].flatMap((from) => {
    const targets = [from.box.parent === global ? null : from.box.parent, ...from.box.fields.map((field) => field.target)];
    return targets.flatMap((target, at) => {
      const to = placed.get(target ?? -1);
      return to ? [{ from, field: at - 1, to, points: [] }] : [];
    });
  });
  const span = (/** @type {Wire} */ { from, to }) => Math.abs(from.x + from.width - to.x) + Math.abs(from.y - to.y);
  let wires = all.filter((wire) => all.length < CROWD.wires || span(wire) < CROWD.span).sort((a, b) => span(a) - span(b));
  for (let attempt = 0, triesLeft = MOST_TRIES.drawing; attempt < MOST_ATTEMPTS && triesLeft > MOST_TRIES.drawing / 2; attempt++) {
    const router = new Router([...placed.values()], width, height);
    const lost = routeInOrder(wires, router, memory);
    memory.clear();
    if (lost.length === 0) break;
    // The others have walled these in, so these go first next time.
    wires = [...new Set([...lost, ...wires])];
    triesLeft -= MOST_TRIES.drawing - router.triesLeft;
  }
  for (const wire of wires) if (wire.points.length > 0) memory.set(endsOf(wire), wire.points);
  return all;
}
