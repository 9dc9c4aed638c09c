// The places of the boxes over a stretch of a run, and the size that they are drawn at.
//
// Boxes that are placed as they come end up in a tangle, because nothing has left room for the later ones.
// So a few pictures from the stretch are placed beforehand, from the last to the first. Each structure is
// then first seen whole, and its parts appear where they will stay.

import { GAP, Placement } from "./placement.js";
import { shapeOf } from "./shapes.js";

/**
 * @typedef {import("./scene.js").Scene} Scene
 * @typedef {import("./shapes.js").Placed} Placed
 * @typedef {Map<number, import("./placement.js").Spot>} Places
 * @typedef {{places: Places, pictures: {step: number, boxes: Placed[]}[]}} Plan
 */

/** The largest size of a drawing against the page's own text, and how much each next size is smaller. */
const SCALE = { most: 1.25, shrinking: 1.12 };
/** More would not fit in any pane, and take long to place. */
const MOST_BOXES_PLANNED = 90;
/** The parts of a pane that boxes may cover: with room for what the samples miss, with room for pointers, and with ease. */
const COVERAGE = { planned: 0.27, most: 0.4, easy: 0.2 };
const COLUMN_WIDTH = { least: 132, most: 210 };
const MOST_PLACES_REMEMBERED = 2000;
const SCROLLBAR = 12;

export class Layout {
  /**
   * @param {number} width of the pane
   * @param {number} height
   */
  constructor(width, height) {
    const unit = parseFloat(getComputedStyle(document.documentElement).fontSize) / 12;
    this.pane = { width, height };
    /** They end at 1, where text is 12 pixels high. */
    this.scales = [1, 1];
    for (let scale = SCALE.most * unit; scale > 1.04; scale /= SCALE.shrinking) this.scales.splice(-2, 0, scale);
    /** The last level, at which the drawing may be larger than its pane. */
    this.scrolling = this.scales.length - 1;
    /** The size in use. It doesn't go back to a larger one, so that the drawing doesn't pulse. */
    this.level = 0;
    this.column = COLUMN_WIDTH.least;
    /** @type {Plan} */
    this.planned = { places: new Map(), pictures: [] };
    /** The boxes in sight, in the order in which they came. @type {Map<number, Placed>} */
    this.placed = new Map();
    /** Where those that have gone were, in case they come back. @type {Places} */
    this.vacated = new Map();
  }

  /** A copy, for boxes that are shown only for a moment and should leave no trace. */
  fork() {
    return Object.assign(new Layout(1, 1), this, { vacated: new Map() });
  }

  /** @param {number} level */
  room(level) {
    if (level === this.scrolling) return { width: this.pane.width - SCROLLBAR, height: Infinity, column: this.column };
    return { width: this.pane.width / this.scales[level], height: this.pane.height / this.scales[level], column: this.column };
  }

  /**
   * @param {Placement} placement
   * @param {number} level
   */
  isGood({ fits, coverage }, level) {
    return fits && coverage <= (level < this.scrolling - 1 ? COVERAGE.planned : COVERAGE.most);
  }

  /**
   * Plans from the last scene back, for as long as they fit.
   * @param {{step: number, scene: Scene}[]} scenes
   * @param {number} level
   * @returns {Plan}
   */
  planBackwards(scenes, level) {
    /** @type {Plan} */
    const plan = { places: new Map(), pictures: [] };
    for (const { step, scene } of scenes.toReversed()) {
      const placement = scene.boxes.size <= MOST_BOXES_PLANNED && new Placement(scene, this.room(level), plan.places, plan.pictures[0]?.boxes ?? []);
      if (!placement || !this.isGood(placement, level)) break;
      // The scopes of calls come and go between the samples, so they find their places as they come.
      const boxes = [...placement.placed.values()].filter(({ id }) => id === scene.global || plan.places.has(id) || !scene.roots.includes(id));
      for (const { id, x, y } of boxes) if (!plan.places.has(id)) plan.places.set(id, { x, y });
      plan.pictures.unshift({ step, boxes });
    }
    return plan;
  }

  /**
   * Takes the largest size at which all the scenes fit, or else plans for as many as do from a step on.
   * @param {{step: number, scene: Scene}[]} scenes
   * @param {number} step
   */
  plan(scenes, step) {
    const roots = scenes.flatMap(({ scene }) => scene.roots.map((id) => shapeOf(/** @type {import("./moment.js").Box} */ (scene.boxes.get(id)), scene, 0).width));
    this.column = Math.min(COLUMN_WIDTH.most, Math.max(COLUMN_WIDTH.least, ...roots));
    const fullest = scenes.reduce((a, b) => (b.scene.boxes.size > a.scene.boxes.size ? b : a), scenes[0]);
    for (let level = 0; level < this.scrolling; level++) {
      // A size that is too large is usually found out by the fullest scene alone.
      if (fullest && level < this.scrolling - 1 && this.planBackwards([fullest], level).pictures.length === 0) continue;
      const plan = this.planBackwards(scenes, level);
      if (plan.pictures.length === scenes.length) return Object.assign(this, { planned: plan, level });
    }
    for (const level of [this.scrolling - 1, this.scrolling]) {
      for (let count = scenes.length; count > 0 && scenes[count - 1].step >= step; count -= Math.ceil(count / 5)) {
        const plan = this.planBackwards(scenes.slice(0, count), level);
        const reachesBack = plan.pictures.length === count || plan.pictures[0]?.step <= step;
        if (reachesBack) return Object.assign(this, { planned: plan, level });
      }
    }
    return this;
  }

  /**
   * Keeps every place if that fits at some size, and otherwise starts afresh if that is much better.
   * @param {Scene} scene
   * @param {number} step
   */
  arrange(scene, step) {
    const [memory, wasScrolling] = [new Map(), this.level === this.scrolling];
    for (const [id, spot] of this.placed) memory.set(id, spot);
    // Garbage would come back to places that others have taken since.
    for (const [id, spot] of [...this.planned.places, ...this.vacated]) if (!memory.has(id) && !scene.boxes.get(id)?.isGarbage) memory.set(id, spot);
    const coming = this.planned.pictures.find((picture) => picture.step >= step)?.boxes ?? [];
    for (; this.level < this.scrolling; this.level++) {
      const room = this.room(this.level);
      const kept = new Placement(scene, room, memory, coming);
      if (kept.fits && kept.coverage <= COVERAGE.most) return kept;
      // Moving a box that has grown out of sight, or that is only now coming back, disturbs less than shrinking all.
      const stays = (/** @type {Placed} */ { id, y, height }) => y + height + GAP.edge <= room.height && (this.placed.has(id) || this.planned.places.has(id));
      const mended = new Placement(scene, room, new Map([...kept.placed].filter(([, box]) => stays(box))), []);
      if (mended.fits && mended.coverage <= COVERAGE.most) return mended;
    }
    const kept = new Placement(scene, this.room(this.scrolling), memory, coming);
    if (kept.width <= this.pane.width && kept.height <= this.pane.height) return kept;
    const level = scene.boxes.size <= MOST_BOXES_PLANNED ? this.scrolling - 1 : this.scrolling;
    const fresh = new Placement(scene, this.room(level), new Map(), []);
    const isBetter = level < this.scrolling ? fresh.fits && fresh.coverage <= (wasScrolling ? COVERAGE.easy : COVERAGE.most) : kept.height > 1.5 * fresh.height;
    if (!isBetter) return kept;
    Object.assign(this, { level, planned: { places: new Map(), pictures: [] }, vacated: new Map() });
    return fresh;
  }

  /**
   * @param {Scene} scene
   * @param {number} step
   */
  place(scene, step) {
    const { placed, width, height } = this.arrange(scene, step);
    if (this.vacated.size > MOST_PLACES_REMEMBERED) this.vacated.clear();
    // What is in hand has no place of its own, and follows the innermost call.
    for (const [id, { x, y, box }] of this.placed) if (!placed.has(id) && box.look !== "hand") this.vacated.set(id, { x, y });
    this.placed = new Map([...[...this.placed].filter(([id]) => placed.has(id)), ...placed]);
    const scale = this.scales[this.level];
    // Pointers may need a way round the outermost boxes.
    const [spare, border] = this.level === this.scrolling ? [SCROLLBAR, 2 * GAP.edge] : [0, 0];
    const [across, down] = [this.pane.width, this.pane.height].map((length) => Math.floor((length - spare) / scale));
    return { placed, size: { width: width > across ? width + border : across, height: height > down ? height + border : down }, scale };
  }
}
