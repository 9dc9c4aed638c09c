// The editor, which also marks the current expression and the program's problems.

import { acceptCompletion } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, indentOnInput } from "@codemirror/language";
import { lintKeymap, setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { Compartment, StateEffect, StateField } from "@codemirror/state";
import { Decoration, EditorView, highlightSpecialChars, keymap, tooltips } from "@codemirror/view";
import { byId } from "../../crates/watch/src/viewer/page/dom.js";
import { offsetsOf } from "../../crates/watch/src/viewer/page/listing.js";
import { breakpointGutter, breakpointsOf, setBreakpoints } from "./breakpoints.js";
import { completion } from "./completion.js";
import { colouring, languageSupport } from "./syntax.js";

/** @typedef {{start: number, end: number, message: string, isWarning: boolean, report: string}} Problem its place is in bytes */

/** @type {import("@codemirror/state").StateEffectType<import("@codemirror/view").DecorationSet>} */
const setCurrent = StateEffect.define();

const currentExpression = StateField.define({
  create: () => Decoration.none,
  update: (before, { effects, docChanged }) => effects.find((effect) => effect.is(setCurrent))?.value ?? (docChanged ? Decoration.none : before),
  provide: (field) => EditorView.decorations.from(field),
});

/** A line that wraps goes on a little to the right of where it began. */
const hangingIndents = EditorView.decorations.of(({ viewport, state: { doc } }) => {
  const [first, last] = [doc.lineAt(Math.min(viewport.from, doc.length)).number, doc.lineAt(Math.min(viewport.to, doc.length)).number];
  return Decoration.set(Array.from({ length: last - first + 1 }, (_, at) => {
    const { from, text } = doc.line(first + at);
    const hang = Math.min(20, text.search(/[^ ]|$/)) + 2;
    return Decoration.line({ attributes: { style: `padding-left: ${hang + 0.8}ch; text-indent: -${hang}ch` } }).range(from);
  }));
});

export class Editor {
  /**
   * @param {(language: string) => Promise<import("./completion.js").Help>} help
   * @param {(isText: boolean) => void} onEdit hears of a change to the text or to the breakpoints
   */
  constructor(help, onEdit) {
    this.help = help;
    this.language = new Compartment();
    this.isLoading = false;
    /** The offsets of the text that was last asked about. */
    this.known = { text: "", offsets: offsetsOf("") };
    const pane = byId("source");
    for (const name of ["class", "tabindex", "role", "aria-label"]) pane.removeAttribute(name);
    const leave = () => {
      byId("step").focus();
      return true;
    };
    const keys = [{ key: "Tab", run: acceptCompletion }, ...searchKeymap, ...lintKeymap, { key: "Escape", run: leave }];
    const extensions = [
      this.language.of([]), breakpointGutter, currentExpression, colouring, history(), bracketMatching(), indentOnInput(), highlightSpecialChars(),
      EditorView.lineWrapping, hangingIndents, tooltips({ parent: document.querySelector("main") ?? undefined }),
      EditorView.contentAttributes.of({ "aria-label": "Source. Escape leaves it, and F9 sets a breakpoint.", tabindex: "0" }),
      keymap.of([...keys, ...defaultKeymap, ...historyKeymap]),
      EditorView.updateListener.of(({ docChanged, transactions }) => {
        const setsBreakpoints = transactions.some(({ effects }) => effects.some((effect) => effect.is(setBreakpoints)));
        if (!this.isLoading && (docChanged || setsBreakpoints)) onEdit(docChanged);
      }),
    ];
    this.view = new EditorView({ parent: pane, extensions });
  }

  text() {
    return this.view.state.doc.toString();
  }

  breakpoints() {
    return breakpointsOf(this.view.state);
  }

  /**
   * Undo brings back the text that this replaces.
   * @param {import("./link.js").Draft} draft
   */
  load({ language, code, breakpoints }) {
    const support = [languageSupport(language), completion(language, () => this.help(language))];
    const changes = code === this.text() ? [] : { from: 0, to: this.view.state.doc.length, insert: code };
    this.isLoading = true;
    this.view.dispatch({ changes, effects: [this.language.reconfigure(support), setBreakpoints.of(breakpoints)] });
    this.isLoading = false;
  }

  /** @param {{start: number, end: number}} stretch */
  rangeOf({ start, end }) {
    const text = this.text();
    if (this.known.text !== text) this.known = { text, offsets: offsetsOf(text) };
    return { from: this.known.offsets[start] ?? text.length, to: this.known.offsets[end] ?? text.length };
  }

  /**
   * @param {import("../../crates/watch/src/viewer/page/moment.js").Stretch | null} stretch
   * @param {boolean} scrolls false while the user types, which must not be disturbed
   */
  mark(stretch, scrolls) {
    const range = stretch?.text === this.text() ? this.rangeOf(stretch) : { from: 0, to: 0 };
    const isMarked = range.from < range.to;
    const marks = isMarked ? Decoration.set(Decoration.mark({ class: "current" }).range(range.from, range.to)) : Decoration.none;
    const scrolling = isMarked && scrolls ? [EditorView.scrollIntoView(range.from, { yMargin: 30 })] : [];
    this.view.dispatch({ effects: [setCurrent.of(marks), ...scrolling] });
  }

  /** @param {Problem[]} problems */
  showProblems(problems) {
    const diagnostics = problems.map((problem) => ({ ...this.rangeOf(problem), message: problem.message, severity: /** @type {"warning" | "error"} */ (problem.isWarning ? "warning" : "error") }));
    this.view.dispatch(setDiagnostics(this.view.state, diagnostics));
  }
}
