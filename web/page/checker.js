// Runs one of the lab's checks on a student's program.

import { Engine, Stopped } from "./engine.js";

/**
 * @typedef {{title: string, program: string, expected: string}} Check
 * @typedef {{passes: boolean, got: string, printed: string, isEndless: boolean}} Verdict
 */

const PATIENCE_SECONDS = 5;
const MOST_CHARACTERS = 2000;

/** @param {string} code */
export const lispDraft = (code) => ({ language: "lisp", code, input: "", args: "", breakpoints: [] });

/**
 * The student's program, and then one that prints the check's value on a line of its own.
 * @param {string} code
 * @param {Check} check
 */
export function withCheck(code, { program }) {
  return lispDraft(`${code.trimEnd()}\n\n(display (do\n  ${program.replaceAll("\n", "\n  ")}))\n`);
}

export class Checker {
  constructor() {
    this.output = "";
    this.engine = new Engine((/** @type {{pieces: import("./runner.js").Piece[]}} */ { pieces }) => {
      this.output = (this.output + pieces.map(({ text, isError }) => (isError ? "" : text)).join("")).slice(-MOST_CHARACTERS);
    });
  }

  /**
   * @param {string} code
   * @param {Check} check
   * @returns {Promise<Verdict>}
   */
  async judge(code, check) {
    // A worker's start must not count against the program.
    await this.engine.call("halt");
    this.output = "";
    const timer = setTimeout(() => this.engine.restart(), PATIENCE_SECONDS * 1000);
    try {
      const { failure, report } = await this.engine.call("run", withCheck(code, check));
      if (report) {
        const [message, parts] = [failure?.message.split("\n")[0] ?? "", /^error: (.*)/.exec(check.expected)?.[1].split(" … ")];
        const verdict = { passes: false, got: report.trimEnd(), printed: this.output, isEndless: false };
        // An error counts only if the check brought it about.
        const passes = Boolean(parts?.every((part) => message.includes(part))) && !(await this.engine.call("run", lispDraft(code))).report;
        return { ...verdict, passes };
      }
      const [, printed = "", got = ""] = /^([^]*\n)?(.*)\n$/.exec(this.output) ?? [];
      return { passes: got === check.expected, got, printed, isEndless: false };
    } catch (error) {
      const isEndless = error instanceof Stopped;
      return { passes: false, got: isEndless ? `no end after ${PATIENCE_SECONDS} seconds` : String(error), printed: this.output, isEndless };
    } finally {
      clearTimeout(timer);
    }
  }
}
