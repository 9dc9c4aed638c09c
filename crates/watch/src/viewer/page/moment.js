// One stop of a run, as the Rust side writes it and as the panes read it.
//
// Whatever repeats is stored once, in `texts` or in `rows` of numbers, and is referred to by index:
//
//   stop       steps since the stop before, flags, site, rule, sentence, top frame, calls, objects, new output,
//              reduction, question, census, roots, and then pairs of a box and its new state
//   site       source name, source text, start, end, core text, start, end (in bytes)
//   rule       name, Rust function, its file, the variable that was set
//   frame      the frame below, whether it is a call, text, site
//   reduction  for each piece, 4 × its text + 2 if it is in focus + 1 if it is a value
//   question   the answer, and then the pieces of the question
//   census     the objects that a collection here marks, and those that it frees
//   roots      current scope, global scope, calls left out of the near roots, calls left out of all,
//              number of near roots, and then the roots, innermost first
//   state      -1 if the box is gone, or else 2 × its row + 1 if it is garbage
//   box        look, title, footnote, fields left out, parent, and then pairs of a key and a value,
//              which is a text, or a pointer to box n as -1 - n

/**
 * @typedef {{file: string, language: string, commentMarks: string[], quoteMarks: string[]}} About
 * @typedef {{texts: string[], rows: number[][]}} Tables
 * @typedef {{text: string, start: number, end: number}} Stretch
 * @typedef {{name: string, source: Stretch, core: Stretch | null}} Site
 * @typedef {{isCall: boolean, text: string, site: Site | null}} Frame
 * @typedef {{key: string, text: string, target: number | null}} Field
 * @typedef {"scope" | "cell" | "closure" | "row" | "table" | "function" | "hand" | "pair"} Look
 *
 * @typedef {object} Box
 * @property {Look} look
 * @property {string} title
 * @property {string} footnote
 * @property {number} more how many fields were left out
 * @property {number | null} parent
 * @property {Field[]} fields
 * @property {number} objects how many of the heap's objects it stands for
 * @property {boolean} hasVariables whether steps give its fields their values
 * @property {boolean} isGarbage
 *
 * @typedef {object} Picture
 * @property {Map<number, Box>} boxes
 * @property {number} current
 * @property {number} global
 * @property {{roots: number[], callsLeftOut: number}} near the innermost few calls
 * @property {{roots: number[], callsLeftOut: number}} all
 *
 * @typedef {object} Place what only the run as a whole knows of a stop
 * @property {number} step
 * @property {number} position on the timeline
 * @property {boolean} isFirst
 * @property {["finished" | "failed" | "cut", string] | null} ending present at the last stop
 * @property {string} output
 */

export const FLAGS = { line: 1, call: 2, assignment: 4, collection: 8, value: 16, return: 32 };
export const COLUMN = {
  gap: 0, flags: 1, site: 2, rule: 3, sentence: 4, frame: 5, calls: 6, objects: 7, output: 8,
  reduction: 9, question: 10, census: 11, roots: 12, changes: 13,
};
/** The kinds of box that catalogue.rs numbers. @type {Pick<Box, "look" | "objects" | "hasVariables">[]} */
const KINDS = [
  { look: "scope", objects: 0, hasVariables: true },
  { look: "cell", objects: 1, hasVariables: false },
  { look: "closure", objects: 1, hasVariables: false },
  { look: "row", objects: 1, hasVariables: false },
  { look: "table", objects: 1, hasVariables: false },
  { look: "scope", objects: 1, hasVariables: true },
  { look: "function", objects: 1, hasVariables: false },
  { look: "hand", objects: 0, hasVariables: false },
  { look: "pair", objects: 1, hasVariables: false },
  { look: "table", objects: 1, hasVariables: true },
];

/**
 * @param {Map<number, number>} states of each box, as of the stop before
 * @param {number[]} stop
 */
export function applyChanges(states, stop) {
  for (let at = COLUMN.changes; at < stop.length; at += 2) {
    if (stop[at + 1] < 0) states.delete(stop[at]);
    else states.set(stop[at], stop[at + 1]);
  }
  return states;
}

/**
 * @param {Tables} tables
 * @param {number} row
 * @returns {Site | null}
 */
export function siteAt({ texts, rows }, row) {
  if (row < 0) return null;
  const [name, text, start, end, core, coreStart, coreEnd] = rows[row];
  return {
    name: texts[name],
    source: { text: texts[text], start, end },
    core: core < 0 ? null : { text: texts[core], start: coreStart, end: coreEnd },
  };
}

/**
 * @param {Tables} tables
 * @param {number} state
 * @returns {Box}
 */
function boxOf({ texts, rows }, state) {
  const [kind, title, footnote, more, parent, ...pairs] = rows[state >> 1];
  const fields = [];
  for (let at = 0; at < pairs.length; at += 2) {
    const value = pairs[at + 1];
    fields.push({ key: texts[pairs[at]], text: value < 0 ? "" : texts[value], target: value < 0 ? -1 - value : null });
  }
  const isGarbage = state % 2 === 1;
  return { ...KINDS[kind], title: texts[title], footnote: texts[footnote], more, parent: parent < 0 ? null : parent, fields, isGarbage };
}

/**
 * @param {Tables} tables
 * @param {number[]} stop
 * @param {Map<number, number>} states of each box
 * @returns {Picture}
 */
export function pictureOf(tables, stop, states) {
  const [current, global, farCalls, callsLeftOut, nearCount, ...roots] = tables.rows[stop[COLUMN.roots]];
  const boxes = new Map([...states].map(([id, state]) => [id, boxOf(tables, state)]));
  return { boxes, current, global, near: { roots: roots.slice(0, nearCount), callsLeftOut: farCalls }, all: { roots, callsLeftOut } };
}

export class Moment {
  /**
   * @param {Tables} tables
   * @param {number[]} stop
   * @param {Map<number, number>} states of each box
   * @param {Place} place
   */
  constructor(tables, stop, states, place) {
    const { texts, rows } = tables;
    const textsOf = (/** @type {number} */ column) => rows[stop[column]].map((id) => texts[id]);
    this.tables = tables;
    this.place = place;
    this.topFrame = stop[COLUMN.frame];
    this.calls = stop[COLUMN.calls];
    this.objects = stop[COLUMN.objects];
    this.isCollection = (stop[COLUMN.flags] & FLAGS.collection) !== 0;
    this.site = siteAt(tables, stop[COLUMN.site]);
    const [name, rustFunction, rustFile, variable] = textsOf(COLUMN.rule);
    this.rule = { name, rustFunction, rustFile };
    /** The one that was just set, or "". */
    this.variable = variable;
    /** Every second piece is program text. */
    this.sentence = textsOf(COLUMN.sentence);
    this.reduction = rows[stop[COLUMN.reduction]].map((piece) => ({ text: texts[piece >> 2], isFocus: (piece & 2) > 0, isValue: (piece & 1) > 0 }));
    const [answer, ...asking] = stop[COLUMN.question] < 0 ? [] : textsOf(COLUMN.question);
    this.question = answer === undefined ? null : { answer, asking };
    const [marked, freed] = rows[stop[COLUMN.census]] ?? [];
    this.census = marked === undefined ? null : { marked, freed };
    this.picture = pictureOf(tables, stop, states);
  }

  /**
   * The continuation, from the top down.
   * @returns {Generator<Frame>}
   */
  *frames() {
    const { texts, rows } = this.tables;
    for (let row = this.topFrame; row >= 0; row = rows[row][0]) {
      const [, isCall, text, site] = rows[row];
      yield { isCall: isCall === 1, text: texts[text], site: siteAt(this.tables, site) };
    }
  }
}

/**
 * Where to go. `number` is the flags of a stop (0 for any), or a step, or a position on the timeline.
 * @typedef {{to: "stop" | "step" | "position" | "over" | "out" | "breakpoint", number?: number, backwards?: boolean}} Goal
 *
 * @typedef {object} Extent
 * @property {number} last the last step known
 * @property {boolean} isWhole whether the run ends there
 * @property {[number, number]} positions the two ends of the timeline
 * @property {{calls: number[], objects: number[], collections: number[]}} profile evenly spaced along it
 *
 * @typedef {{text: string, step: number | null}} Answer
 * @typedef {{step: number, picture: Picture}} Sample
 *
 * A run that the page can play: a recording, or a live one.
 * @typedef {object} Run
 * @property {About} about
 * @property {Extent} extent
 * @property {(goal: Goal) => Promise<{moment: Moment, isFound: boolean}>} move stops at an end if the goal isn't found
 * @property {(steps: number, count: number) => Promise<Sample[]>} samples so many, from up to so many steps around the present
 * @property {() => Promise<Moment>} collect the nearest stop for which it is known what a collection would do
 * @property {(box: number, field: number) => Promise<Answer>} [why]
 * @property {(box: number) => Promise<Answer>} [alive]
 */
