// Completing names, and showing the help of the prologue's functions.

import { autocompletion } from "@codemirror/autocomplete";
import { syntaxTree } from "@codemirror/language";
import { hoverTooltip } from "@codemirror/view";
import { element } from "../../crates/watch/src/viewer/page/dom.js";
import { SYNTAXES } from "./syntax.js";

/** @typedef {Map<string, {signature: string, text: string}>} Help by name */

/**
 * @param {{name: string, signature: string, text: string}[]} entries of which several may share a name
 * @returns {Help}
 */
export function helpByName(entries) {
  const help = new Map();
  for (const { name, signature, text } of entries) {
    help.set(name, { signature: help.get(name)?.signature ?? signature, text: (help.get(name)?.text ?? "") + text });
  }
  return help;
}

/**
 * @param {import("@codemirror/state").EditorState} state
 * @param {number} position
 */
function isInProse(state, position) {
  return ["comment", "string"].includes(syntaxTree(state).resolveInner(position, -1).name);
}

/**
 * @param {string} language
 * @param {() => Promise<Help>} help
 */
export function completion(language, help) {
  const { word, keywords } = SYNTAXES[language];
  const words = new RegExp(word, "g");
  /** @param {import("@codemirror/autocomplete").CompletionContext} context */
  async function options(context) {
    const typed = context.matchBefore(word);
    if (isInProse(context.state, context.pos) || !(context.explicit || (typed && /^[A-Za-z_]./.test(typed.text)))) return null;
    const [from, prologue] = [typed?.from ?? context.pos, await help()];
    const own = [...context.state.doc.toString().matchAll(words)].filter((found) => /^[A-Za-z_]/.test(found[0]) && found.index !== from && !isInProse(context.state, found.index + 1));
    const others = new Set([...own.map((found) => found[0]), ...keywords.split(" ")].filter((name) => !prologue.has(name)));
    const documented = [...prologue].map(([label, { signature, text }]) => ({ label, detail: signature, info: text.trimEnd() }));
    return { from, options: [...[...others].map((label) => ({ label, boost: 1 })), ...documented], validFor: new RegExp(`^(?:${word.source})$`) };
  }
  const hover = hoverTooltip(async ({ state }, position) => {
    const line = state.doc.lineAt(position);
    const found = [...line.text.matchAll(words)].find(({ 0: name, index }) => index <= position - line.from && position - line.from <= index + name.length);
    const text = found && !isInProse(state, position) && (await help()).get(found[0])?.text;
    return text ? { pos: line.from + found.index, end: line.from + found.index + found[0].length, create: () => ({ dom: element("div", "help", text.trimEnd()) }) } : null;
  });
  return [autocompletion({ override: [options], icons: false }), hover];
}
