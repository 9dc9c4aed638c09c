// The recording that the Rust side writes, and reading one stop out of it.
//
// Whatever repeats is stored once, in `texts` or in `rows` of numbers, and is referred to by index:
//
//   stop   steps since the stop before, flags, site, rule, sentence, top frame, calls, objects,
//          new output, roots, and then pairs of a box and its new row (-1 takes it away)
//   site   source name, source text, start, end, core text, start, end (in bytes)
//   rule   name, Rust function, its file, the variable that was set
//   frame  the frame below, whether it is a call, text, site
//   roots  current scope, calls left out, number of roots, the roots, and then the boxes just freed
//   box    look, title, footnote, fields left out, parent, and then pairs of a key and a value,
//          which is a text, or a pointer to box n as -1 - n

/**
 * @typedef {object} About
 * @property {string} file
 * @property {string} language
 * @property {number} from
 * @property {number} to
 * @property {"finished" | "failed" | "cut"} ending
 * @property {string} endingText
 * @property {string[]} commentMarks
 * @property {string[]} quoteMarks
 *
 * @typedef {{about: About, lastOutput: string, texts: string[], rows: number[][], stops: number[][], lengths: number[]}} Data
 * @typedef {{text: string, start: number, end: number}} Stretch
 * @typedef {{name: string, source: Stretch, core: Stretch | null}} Site
 * @typedef {{isCall: boolean, text: string, site: Site | null}} Frame
 * @typedef {{key: string, text: string, target: number | null}} Field
 * @typedef {{look: string, title: string, footnote: string, more: number, parent: number | null, fields: Field[]}} Box
 * @typedef {{boxes: Map<number, Box>, roots: number[], freed: number[], current: number, folded: number}} Picture
 */

export const FLAGS = { line: 1, call: 2, assignment: 4, collection: 8 };
const COLUMN = { gap: 0, flags: 1, site: 2, rule: 3, sentence: 4, frame: 5, calls: 6, objects: 7, output: 8, roots: 9, changes: 10 };
const LOOKS = ["scope", "cell", "closure", "row", "table"];
/** The whole picture is kept at every so many stops, so that any stop is quick to reach. */
const KEYFRAME_EVERY = 256;
const MOST_OUTPUT_SHOWN = 20000;

export class Recording {
  /** @param {Data} data */
  constructor(data) {
    this.data = data;
    this.about = data.about;
    this.last = data.stops.length - 1;
    this.calls = data.stops.map((stop) => stop[COLUMN.calls]);
    this.objects = data.stops.map((stop) => stop[COLUMN.objects]);
    let [step, printed] = [0, 0];
    this.steps = data.stops.map((stop) => (step += stop[COLUMN.gap]));
    const outputs = data.stops.map((stop) => data.texts[stop[COLUMN.output]]);
    outputs[this.last] += data.lastOutput;
    this.outputEnds = outputs.map((text) => (printed += text.length));
    this.allOutput = outputs.join("");
    /** @type {Map<number, number>[]} */
    this.keyframes = [];
    const rows = new Map();
    for (let index = 0; index <= this.last; index++) {
      this.applyChanges(rows, index);
      if (index % KEYFRAME_EVERY === 0) this.keyframes.push(new Map(rows));
    }
  }

  /**
   * @param {Map<number, number>} rows the row of each box
   * @param {number} index
   */
  applyChanges(rows, index) {
    const stop = this.data.stops[index];
    for (let at = COLUMN.changes; at < stop.length; at += 2) {
      if (stop[at + 1] < 0) rows.delete(stop[at]);
      else rows.set(stop[at], stop[at + 1]);
    }
  }

  /**
   * The first stop at or after a step, or else the last.
   * @param {number} step
   */
  indexOf(step) {
    const index = this.steps.findIndex((known) => known >= step);
    return index < 0 ? this.last : index;
  }

  /**
   * The nearest stop, in a direction, that passes a test.
   * @param {number} from
   * @param {number} direction 1 or -1
   * @param {(index: number) => boolean} test
   */
  search(from, direction, test) {
    for (let index = from + direction; index >= 0 && index <= this.last; index += direction) {
      if (test(index)) return index;
    }
    return null;
  }

  /**
   * @param {number} index
   * @param {number} flag
   */
  has(index, flag) {
    return (this.data.stops[index][COLUMN.flags] & flag) !== 0;
  }

  /**
   * The stop at which the work that starts at this one is done.
   * @param {number} index
   */
  over(index) {
    return Math.min(index + (this.data.lengths[index] || Infinity), this.last);
  }

  /** @param {number} index */
  explanation(index) {
    const { texts, rows, stops } = this.data;
    const [rule, rustFunction, rustFile, variable] = rows[stops[index][COLUMN.rule]].map((id) => texts[id]);
    const pieces = rows[stops[index][COLUMN.sentence]].map((id) => texts[id]);
    return { rule, rustFunction, rustFile, variable, pieces };
  }

  /** @param {number} index */
  site(index) {
    return this.siteAt(this.data.stops[index][COLUMN.site]);
  }

  /**
   * @param {number} row
   * @returns {Site | null}
   */
  siteAt(row) {
    if (row < 0) return null;
    const { texts, rows } = this.data;
    const [name, text, start, end, core, coreStart, coreEnd] = rows[row];
    return {
      name: texts[name],
      source: { text: texts[text], start, end },
      core: core < 0 ? null : { text: texts[core], start: coreStart, end: coreEnd },
    };
  }

  /**
   * The continuation, from the top down.
   * @param {number} index
   * @returns {Generator<Frame>}
   */
  *frames(index) {
    const { texts, rows, stops } = this.data;
    for (let row = stops[index][COLUMN.frame]; row >= 0; row = rows[row][0]) {
      const [, isCall, text, site] = rows[row];
      yield { isCall: isCall === 1, text: texts[text], site: this.siteAt(site) };
    }
  }

  /** @param {number} index */
  output(index) {
    const end = this.outputEnds[index];
    return (end > MOST_OUTPUT_SHOWN ? "…" : "") + this.allOutput.slice(Math.max(0, end - MOST_OUTPUT_SHOWN), end);
  }

  /**
   * @param {number} index
   * @returns {Picture}
   */
  picture(index) {
    const keyframe = Math.floor(index / KEYFRAME_EVERY);
    const rows = new Map(this.keyframes[keyframe]);
    for (let at = keyframe * KEYFRAME_EVERY + 1; at <= index; at++) this.applyChanges(rows, at);
    const [current, folded, count, ...rest] = this.data.rows[this.data.stops[index][COLUMN.roots]];
    const boxes = new Map([...rows].map(([id, row]) => [id, this.box(row)]));
    return { boxes, current, folded, roots: rest.slice(0, count), freed: rest.slice(count) };
  }

  /**
   * @param {number} row
   * @returns {Box}
   */
  box(row) {
    const { texts, rows } = this.data;
    const [look, title, footnote, more, parent, ...pairs] = rows[row];
    const fields = [];
    for (let at = 0; at < pairs.length; at += 2) {
      const value = pairs[at + 1];
      fields.push({ key: texts[pairs[at]], text: value < 0 ? "" : texts[value], target: value < 0 ? -1 - value : null });
    }
    return { look: LOOKS[look], title: texts[title], footnote: texts[footnote], more, parent: parent < 0 ? null : parent, fields };
  }
}
