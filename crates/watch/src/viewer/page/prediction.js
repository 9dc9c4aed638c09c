// Predict mode: asking for a value before it is shown, and keeping the score.

import { byId, element, withCode } from "./dom.js";
import { setBusy } from "./explanation.js";

/**
 * Spacing, commas and the quotes round a string don't matter, and numbers are compared as numbers.
 * @param {string} guess
 * @param {string} answer
 */
function isRight(guess, answer) {
  const string = /^(["'])(.*)\1$/s.exec(answer)?.[2];
  if (string !== undefined) return [string, `"${string}"`, `'${string}'`].includes(guess) || guess.trim() === answer;
  const words = (/** @type {string} */ text) => text.trim().replace(/^['`:]/, "").match(/"[^"]*"|[()[\]]|[^\s,()[\]]+/g) ?? [];
  const [given, wanted] = [words(guess), words(answer)];
  return given.length === wanted.length && given.every((word, at) => word === wanted[at] || Number(word) === Number(wanted[at]));
}

export class Prediction {
  constructor() {
    this.field = /** @type {HTMLInputElement} */ (byId("guess"));
    this.score = { right: 0, asked: 0 };
    /** Settles the question that is open. @type {((guess: string | null) => void) | null} */
    this.settle = null;
    byId("prediction").addEventListener("submit", (submit) => {
      submit.preventDefault();
      if (this.field.value !== "") this.settle?.(this.field.value);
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
