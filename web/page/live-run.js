// A run that the stepper makes in a worker, as the page moves through it.

import { COLUMN, Moment, applyChanges, pictureOf } from "../../crates/watch/src/viewer/page/moment.js";
import { Stopped } from "./engine.js";

/**
 * @typedef {import("../../crates/watch/src/viewer/page/moment.js").Extent} Extent
 * @typedef {import("../../crates/watch/src/viewer/page/moment.js").Tables} Tables
 * @typedef {Omit<import("../../crates/watch/src/viewer/page/moment.js").Place, "step" | "position">} Place
 * @typedef {Tables & {stop: number[], place: Place, extent: Omit<Extent, "positions">}} Description the tables have only what is new
 */

export class LiveRun {
  /**
   * @param {import("./engine.js").Engine["call"]} call
   * @param {import("../../crates/watch/src/viewer/page/moment.js").About} about
   * @param {() => number[]} breakpoints
   */
  constructor(call, about, breakpoints) {
    this.call = call;
    this.about = about;
    this.breakpoints = breakpoints;
    /** @type {Tables} */
    this.tables = { texts: [], rows: [] };
    /** @type {Extent} */
    this.extent = { last: 1, isWhole: false, positions: [1, 1], profile: { calls: [], objects: [], collections: [] } };
  }

  /** @param {Description["extent"]} extent */
  learn(extent) {
    if (extent.last !== this.extent.last || extent.isWhole !== this.extent.isWhole) this.extent = { ...extent, positions: [1, extent.last] };
  }

  /** @param {Tables} added */
  extendTables({ texts, rows }) {
    for (const text of texts) this.tables.texts.push(text);
    for (const row of rows) this.tables.rows.push(row);
  }

  /** @param {Description} description */
  momentOf({ stop, place, extent, ...added }) {
    this.extendTables(added);
    this.learn(extent);
    return new Moment(this.tables, stop, applyChanges(new Map(), stop), { ...place, step: stop[COLUMN.gap], position: stop[COLUMN.gap] });
  }

  /** @param {import("../../crates/watch/src/viewer/page/moment.js").Goal} goal */
  async move(goal) {
    const arrival = await this.call("move", goal, this.breakpoints());
    if (!arrival) throw new Stopped();
    return { moment: this.momentOf(arrival), isFound: /** @type {boolean} */ (arrival.isFound) };
  }

  /**
   * @param {number} steps
   * @param {number} count
   */
  async samples(steps, count) {
    /** @type {(Tables & {stop: number[]})[]} */
    const sketches = await this.call("samples", steps, count);
    sketches.forEach((sketch) => this.extendTables(sketch));
    return sketches.slice(0, -1).map(({ stop }) => ({ step: stop[COLUMN.gap], picture: pictureOf(this.tables, stop, applyChanges(new Map(), stop)) }));
  }

  async collect() {
    return this.momentOf(await this.call("collect"));
  }

  /** Learns how long the run is, if it ends soon. */
  async survey() {
    if (!this.extent.isWhole) this.learn(await this.call("survey"));
  }

  /**
   * @param {number} box
   * @param {number} field
   */
  why(box, field) {
    return this.call("why", box, field);
  }

  /** @param {number} box */
  alive(box) {
    return this.call("alive", box);
  }
}
