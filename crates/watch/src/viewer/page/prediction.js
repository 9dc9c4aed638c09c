// Predict mode: asking for a value before it is shown, and keeping the score.

import { byId, element, withCode } from "./dom.js";
import { setBusy } from "./explanation.js";

/**
 * A text as its words and brackets, without the quotes.
 * @param {string} text
 */
function wordsOf(text) {
  const words = text.replace(/^\s*'(?=\()/, "").match(/"(?:\\.|[^"\\])*"|[()[\]]|[^\s,()[\]]+/g) ?? [];
  return words.map((word) => (word === "#t" ? "true" : word.replace(/^"(.*)"$|^[':]/s, "$1")));
}

/**
 * Spacing, commas and quotes don't matter, and nor does the way that a number is written.
 * @param {string} guess
 * @param {string} answer
 */
function isRight(guess, answer) {
  const string = /^(["'])(.*)\1$/s.exec(answer)?.[2];
  if (string !== undefined) return [string, string.trim(), `"${string}"`, `'${string}'`].includes(guess.trim());
  const [given, wanted] = [wordsOf(guess), wordsOf(answer)];
  /** @type {(a: string, b: string) => boolean} JavaScript would round a large integer. */
  const isSameNumber = (a, b) => /^-?\d/.test(a) && Number(a) === Number(b) && (Math.abs(Number(b)) < 2 ** 53 || /[.e]/.test(b));
  return given.length === wanted.length && given.every((word, at) => word === wanted[at] || isSameNumber(word, wanted[at]));
}

export class Prediction {
  constructor() {
    this.field = /** @type {HTMLInputElement} */ (byId("guess"));
    this.score = { right: 0, asked: 0 };
    /** Settles the question that is open. @type {((guess: string | null) => void) | null} */
    this.settle = null;
    byId("prediction").addEventListener("submit", (submit) => {
      submit.preventDefault();
      if (this.field.value.trim() !== "") this.settle?.(this.field.value);
    });
    byId("reveal").addEventListener("click", () => this.settle?.(null));
    this.field.addEventListener("keydown", ({ key }) => key === "Escape" && this.settle?.(null));
  }

  /**
   * Gives the verdict, or `null` if there was no guess.
   * @param {{answer: string, asking: string[]}} question
   */
  async ask({ answer, asking }) {
    byId("question").replaceChildren(...withCode(asking));
    byId("explanation").classList.add("asking");
    setBusy(false);
    this.field.value = "";
    this.field.focus({ preventScroll: true });
    /** @type {string | null} */
    const guess = await new Promise((resolve) => (this.settle = resolve));
    this.settle = null;
    if (byId("prediction").contains(document.activeElement)) byId("step").focus({ preventScroll: true });
    byId("explanation").classList.remove("asking");
    if (guess === null) return null;
    const wasRight = isRight(guess, answer);
    this.score = { right: this.score.right + Number(wasRight), asked: this.score.asked + 1 };
    const tally = `(${this.score.right} of ${this.score.asked})`;
    return wasRight ? element("b", "right", `Right ${tally}.`) : element("b", "wrong", ...withCode(["Not ", guess, " but ", answer, ` ${tally}.`]));
  }
}
