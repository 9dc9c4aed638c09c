// The course's lab in the browser: one program, which is kept, and the checks of each stage.

import { byId, counted, element } from "../../crates/watch/src/viewer/page/dom.js";
import { Checker, lispDraft, withCheck } from "./checker.js";
import { helpByName } from "./completion.js";
import { keepDraft, keptDraft } from "./drafts.js";
import { Editor } from "./editor.js";
import { Engine } from "./engine.js";
import { packedDraft } from "./link.js";

/**
 * @typedef {import("./checker.js").Check} Check
 * @typedef {{title: string, checks: Check[], start: string}} Stage
 */

const STORAGE_KEY = "cellisp-lab-evaluator-1";

/** @type {Stage[]} */
const stages = JSON.parse(byId("stages").textContent ?? "");

/** @param {string} text or "" for none */
function showNotice(text) {
  Object.assign(byId("notice"), { textContent: text, hidden: text === "" });
}

/**
 * @param {Check} check
 * @param {import("./checker.js").Verdict} [verdict]
 */
function rowOf({ title, program, expected }, verdict) {
  const wanted = expected.replace(/^error: /, "an error that says: ");
  const fields = [["Program", program], ["Expected", wanted], ["Got", verdict?.passes ? "" : verdict?.got], ["Printed", verdict?.printed]];
  const details = fields.flatMap(([name, text]) => (text ? [element("dt", "", name ?? ""), element("dd", text.includes(" ^") ? "report" : "", text)] : []));
  const state = verdict ? (verdict.passes ? "passed" : "failed") : "";
  return element("li", state, element("details", "", element("summary", "", title), element("dl", "", ...details)));
}

class Lab {
  /** @param {number} number of the stage, from 1 */
  constructor(number) {
    this.number = number;
    const earlier = stages.slice(0, number - 1).flatMap(({ checks }, at) => checks.map((check) => ({ ...check, title: `stage ${at + 1}: ${check.title}` })));
    this.checks = [...stages[number - 1].checks, ...earlier];
    this.firstFailure = this.checks[0];
    this.isChecking = false;
    this.checker = new Checker();
    this.reader = new Engine(() => {});
    const help = this.reader.call("help", "lisp").catch(() => []).then(helpByName);
    this.editor = new Editor(() => help, (isTyped) => isTyped && this.noteEdit());
    this.showKeptProgram();
    byId("checks").replaceChildren(...this.checks.map((check) => rowOf(check)));
  }

  showKeptProgram() {
    this.editor.load(keptDraft("localStorage", STORAGE_KEY) ?? lispDraft(stages[0].start));
    this.review();
  }

  noteEdit() {
    const isKept = keepDraft("localStorage", lispDraft(this.editor.text()), STORAGE_KEY);
    showNotice(isKept ? "" : "This browser won't keep your program. Copy it somewhere before you leave the page.");
    this.review();
  }

  /** Underlines errors and warnings. */
  async review() {
    const [code, score] = [this.editor.text(), byId("score")];
    if (score.textContent) Object.assign(score, { className: "", textContent: "from before the last edit" });
    /** @type {{problems: import("./editor.js").Problem[]}} */
    const { problems } = await this.reader.call("open", lispDraft(code)).catch(() => ({ problems: [] }));
    if (code !== this.editor.text()) return;
    this.editor.showProblems(problems);
    byId("source-name").textContent = problems[0]?.message.split("\n")[0] ?? "";
  }

  async check() {
    if (this.isChecking) return;
    this.isChecking = true;
    Object.assign(byId("score"), { className: "", textContent: "checking…" });
    const [code, verdicts] = [this.editor.text(), /** @type {import("./checker.js").Verdict[]} */ ([])];
    // Each further check would be likely to take as long as an endless one.
    for (const check of this.checks) if (!verdicts.at(-1)?.isEndless) verdicts.push(await this.checker.judge(code, check));
    const rows = this.checks.map((check, at) => rowOf(check, verdicts[at]));
    const [failure, passes] = [verdicts.findIndex((verdict) => !verdict.passes), verdicts.filter((verdict) => verdict.passes).length];
    byId("checks").replaceChildren(...rows);
    rows[failure]?.querySelector("details")?.setAttribute("open", "");
    byId("checks").scrollTop = Math.max(0, (rows[failure]?.offsetTop ?? 0) - 60);
    this.firstFailure = this.checks[Math.max(0, failure)];
    const score = failure < 0 ? `All ${passes} pass. Stage ${this.number} is done.` : `${passes} of ${counted(rows.length, "check")} pass`;
    const isCurrent = code === this.editor.text();
    Object.assign(byId("score"), { className: failure < 0 && isCurrent ? "passed" : "", textContent: isCurrent ? score : "from before the last edit" });
    this.isChecking = false;
  }

  async stepThrough() {
    const code = this.editor.text();
    const draft = { ...withCheck(code, this.firstFailure), breakpoints: this.editor.breakpoints() };
    // The check starts where the student's program has ended. That takes the engine only a moment to find.
    const step = await this.reader.call("length", lispDraft(code)).catch(() => 1);
    open(`#${await packedDraft(draft)}&step=${step}&stride=calls`, "_blank");
  }

  catchUp() {
    const replacement = this.number === 1 ? "the one that the lab starts with" : `our solution to stage ${this.number - 1}`;
    if (!confirm(`Replace your program with ${replacement}? Undo brings yours back, until you leave the page.`)) return;
    this.editor.load(lispDraft(stages[this.number - 1].start));
    this.noteEdit();
  }
}

/** @param {string} asked the stage that the address names */
export function openLab(asked) {
  const number = stages.findIndex((_, at) => String(at + 1) === asked) + 1;
  const layout = /** @type {HTMLTemplateElement} */ (byId("lab")).content;
  for (const part of document.querySelectorAll("body > :is(header, main, footer)")) part.remove();
  document.body.prepend(layout);
  document.title = "Your own evaluator";
  const theme = /&theme=(light|dark)/.exec(location.hash)?.[1];
  if (theme) document.documentElement.dataset.theme = theme;
  const [lab, menu] = [new Lab(number || 1), /** @type {HTMLSelectElement} */ (byId("stage-menu"))];
  if (!number) showNotice(`The lab's stages are 1 to ${stages.length}, so this is the first.`);
  menu.append(...stages.map(({ title }, at) => new Option(`${at + 1}. ${title}`, String(at + 1), false, at + 1 === lab.number)));
  menu.addEventListener("change", () => (location.hash = `lab=${menu.value}`));
  byId("check").addEventListener("click", () => lab.check());
  byId("step").addEventListener("click", () => lab.stepThrough());
  byId("catch-up").addEventListener("click", () => lab.catchUp());
  addEventListener("keydown", (press) => {
    if (press.key !== "Enter" || !(press.ctrlKey || press.metaKey)) return;
    press.preventDefault();
    press.stopPropagation();
    lab.check();
  }, { capture: true });
  // The course's page has a frame for each stage, and all hold the one program.
  addEventListener("storage", ({ key, newValue }) => key === STORAGE_KEY && newValue !== null && lab.showKeptProgram());
}
