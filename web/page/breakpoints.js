// Breakpoints in the editor's gutter. Each stays with its line as the text is edited.

import { RangeSet, StateEffect, StateField } from "@codemirror/state";
import { GutterMarker, gutter, keymap, lineNumbers } from "@codemirror/view";

/** @type {import("@codemirror/state").StateEffectType<number[]>} */
export const setBreakpoints = StateEffect.define();

class Dot extends GutterMarker {
  toDOM() {
    return document.createTextNode("●");
  }
}

const markers = StateField.define({
  create: () => /** @type {RangeSet<GutterMarker>} */ (RangeSet.empty),
  update(before, { effects, changes, docChanged, newDoc }) {
    const lines = effects.find((effect) => effect.is(setBreakpoints))?.value ?? (docChanged ? linesOf(before.map(changes), newDoc) : null);
    const existing = /** @type {number[] | null} */ (lines)?.filter((line) => line >= 1 && line <= newDoc.lines);
    return existing ? RangeSet.of([...new Set(existing)].map((line) => new Dot().range(newDoc.line(line).from)), true) : before;
  },
});

/**
 * @param {RangeSet<GutterMarker>} set
 * @param {import("@codemirror/state").Text} text
 */
function linesOf(set, text) {
  const lines = [];
  for (const cursor = set.iter(); cursor.value; cursor.next()) lines.push(text.lineAt(cursor.from).number);
  return lines;
}

/** @param {import("@codemirror/state").EditorState} state */
export function breakpointsOf(state) {
  return linesOf(state.field(markers), state.doc);
}

/**
 * @param {import("@codemirror/view").EditorView} view
 * @param {number} position
 */
function toggle(view, position) {
  const [lines, line] = [breakpointsOf(view.state), view.state.doc.lineAt(position).number];
  view.dispatch({ effects: setBreakpoints.of(lines.includes(line) ? lines.filter((other) => other !== line) : [...lines, line]) });
  return true;
}

/** @type {Record<string, (view: import("@codemirror/view").EditorView, line: import("@codemirror/view").BlockInfo) => boolean>} */
const domEventHandlers = { mousedown: (view, line) => toggle(view, line.from) };

export const breakpointGutter = [
  markers,
  gutter({ class: "breakpoints", markers: (view) => view.state.field(markers), renderEmptyElements: true, domEventHandlers }),
  lineNumbers({ domEventHandlers }),
  keymap.of([{ key: "F9", run: (view) => toggle(view, view.state.selection.main.head) }]),
];
