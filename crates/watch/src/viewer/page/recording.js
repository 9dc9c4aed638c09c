// A run that was recorded beforehand, and moving through it.

import { COLUMN, FLAGS, Moment, applyChanges, pictureOf, siteAt } from "./moment.js";

/**
 * @typedef {import("./moment.js").About & {from: number, to: number, ending: "finished" | "failed" | "cut", endingText: string}} AboutRecording
 * @typedef {import("./moment.js").Tables & {about: AboutRecording, lastOutput: string, stops: number[][], lengths: number[]}} Data
 */

/** The whole picture is kept at every so many stops, so that any stop is quick to reach. */
const KEYFRAME_EVERY = 256;
const MOST_OUTPUT_SHOWN = 20000;

export class Recording {
  /** @param {Data} data */
  constructor(data) {
    this.data = data;
    this.about = data.about;
    this.here = 0;
    this.last = data.stops.length - 1;
    const column = (/** @type {number} */ number) => data.stops.map((stop) => stop[number]);
    const collections = column(COLUMN.flags).map((flags) => flags & FLAGS.collection);
    /** @type {import("./moment.js").Extent} */
    this.extent = {
      last: data.about.to,
      isWhole: data.about.ending !== "cut",
      positions: [0, this.last],
      profile: { calls: column(COLUMN.calls), objects: column(COLUMN.objects), collections },
    };
    let [step, printed] = [0, 0];
    this.steps = column(COLUMN.gap).map((gap) => (step += gap));
    const outputs = column(COLUMN.output).map((text) => data.texts[text]);
    outputs[this.last] += data.lastOutput;
    this.outputEnds = outputs.map((text) => (printed += text.length));
    this.allOutput = outputs.join("");
    /** @type {Map<number, number>[]} */
    this.keyframes = [];
    const states = new Map();
    data.stops.forEach((stop, index) => {
      applyChanges(states, stop);
      if (index % KEYFRAME_EVERY === 0) this.keyframes.push(new Map(states));
    });
  }

  /**
   * The nearest stop, in a direction, that passes a test.
   * @param {boolean} backwards
   * @param {(stop: number[]) => boolean} test
   */
  search(backwards, test) {
    const direction = backwards ? -1 : 1;
    for (let index = this.here + direction; index >= 0 && index <= this.last; index += direction) {
      if (test(this.data.stops[index])) return index;
    }
    return null;
  }

  /** @param {import("./moment.js").Goal} goal */
  find({ to, number = 0, backwards = false }) {
    const { stops, lengths } = this.data;
    if (to === "position") return number;
    if (to === "over") return Math.min(this.here + (lengths[this.here] || Infinity), this.last);
    if (to === "out") return this.search(false, (stop) => stop[COLUMN.calls] < stops[this.here][COLUMN.calls]);
    if (to === "stop") return this.search(backwards, (stop) => number === 0 || (stop[COLUMN.flags] & number) !== 0);
    const index = this.steps.findIndex((known) => known >= number);
    return index < 0 ? null : index;
  }

  /** @param {import("./moment.js").Goal} goal */
  async move(goal) {
    const found = this.find(goal);
    this.here = found ?? (goal.backwards ? 0 : this.last);
    return { moment: this.moment(), isFound: found !== null };
  }

  /** A long recording knows what a collection would do at only some of its stops. */
  async collect() {
    const isKnown = (/** @type {number[]} */ stop) => stop[COLUMN.census] >= 0;
    if (!isKnown(this.data.stops[this.here])) this.here = this.search(true, isKnown) ?? this.here;
    return this.moment();
  }

  /** The stops that arrive at a line, each with its place in the source. */
  *arrivals() {
    for (const [index, stop] of this.data.stops.entries()) {
      const site = stop[COLUMN.flags] & FLAGS.line ? siteAt(this.data, stop[COLUMN.site]) : null;
      if (site) yield { index, source: site.source };
    }
  }

  /** @param {number} index */
  statesAt(index) {
    const keyframe = Math.floor(index / KEYFRAME_EVERY);
    const states = new Map(this.keyframes[keyframe]);
    for (let at = keyframe * KEYFRAME_EVERY + 1; at <= index; at++) applyChanges(states, this.data.stops[at]);
    return states;
  }

  /**
   * @param {number} steps
   * @param {number} count
   */
  async samples(steps, count) {
    const [first, last] = [-steps, steps].map((distance) => this.find({ to: "step", number: this.steps[this.here] + distance }) ?? this.last);
    const indexes = new Set(Array.from({ length: count }, (_, at) => Math.round(first + ((last - first) * at) / (count - 1))));
    return [...indexes].map((index) => ({ step: this.steps[index], picture: pictureOf(this.data, this.data.stops[index], this.statesAt(index)) }));
  }

  moment() {
    const { here, data } = this;
    const end = this.outputEnds[here];
    return new Moment(data, data.stops[here], this.statesAt(here), {
      step: this.steps[here],
      position: here,
      isFirst: here === 0,
      ending: here === this.last ? [data.about.ending, data.about.endingText] : null,
      output: (end > MOST_OUTPUT_SHOWN ? "…" : "") + this.allOutput.slice(Math.max(0, end - MOST_OUTPUT_SHOWN), end),
    });
  }
}
