// Just enough of each language's syntax to colour and indent half-typed text. The real readers find the errors.

import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { tags } from "@lezer/highlight";

/**
 * @typedef {object} Syntax
 * @property {string} [comment] what starts one
 * @property {Record<string, RegExp>} strings for each opening quote, the rest of a string
 * @property {RegExp} word
 * @property {RegExp} [constant]
 * @property {RegExp} [type]
 * @property {RegExp} [continued] a line whose statement goes on in the next
 * @property {string} keywords
 *
 * @typedef {{quote: string, openers: number[], continuedFrom: number | null}} State `openers` has the indent of each open bracket's line
 */

const ESCAPED_STRING = { '"': /^(?:\\.|[^"\\])*"/ };

/** @type {Record<string, Syntax>} */
export const SYNTAXES = {
  lisp: {
    comment: ";", strings: ESCAPED_STRING, word: /[^\s()[\]{}'";.]+/, constant: /^'[^\s()[\]{}'";.]+/,
    keywords: "func lambda def set mutate if case while do with try error import quote cond define true false none",
  },
  sild: { comment: ";", strings: ESCAPED_STRING, word: /[^\s()'";]+/, constant: /^'[^\s()'";]+/, keywords: "quote cond lambda define" },
  cell: { strings: { '"': /^[^"]*"/, "'": /^[^']*'/ }, word: /[A-Za-z_]\w*/, keywords: "if set None" },
  "typed-cell": {
    comment: "//", strings: { ...ESCAPED_STRING, "`": /^(?:\\.|[^`\\])*`/ }, word: /[A-Za-z_]\w*/, constant: /^:[a-z]\w*/, type: /^[A-Z]/,
    continued: /(?:=|^\s*(?:for|if|else|elif|while)\b[^;{]*)\s*$/,
    keywords: "type schema protocol implicit using let if then else elif for in while loop break return match fail assert print " +
      "insert update delete set and or not true false undefined this",
  },
};

/**
 * @param {Syntax} syntax
 * @param {import("@codemirror/language").StringStream} stream
 * @param {State} state
 */
function token(syntax, stream, state) {
  if (stream.sol()) state.continuedFrom = syntax.continued?.test(stream.string) ? stream.indentation() : null;
  if (!state.quote && stream.eatSpace()) return null;
  if (!state.quote && Object.hasOwn(syntax.strings, stream.peek() ?? "")) state.quote = stream.next() ?? "";
  if (state.quote) {
    if (stream.match(syntax.strings[state.quote])) state.quote = "";
    else stream.skipToEnd();
    return "string";
  }
  if (syntax.comment && stream.match(syntax.comment)) {
    stream.skipToEnd();
    return "comment";
  }
  if (stream.eat(/[()[\]{}]/)) {
    if ("([{".includes(stream.current())) state.openers.push(stream.indentation());
    else state.openers.pop();
    return "bracket";
  }
  if (stream.match(/^\d+(?:\.\d+)?(?:e[-+]?\d+)?(?!\w)/) || (syntax.constant && stream.match(syntax.constant))) return "number";
  if (!stream.match(new RegExp(`^${syntax.word.source}`))) {
    stream.next();
    return null;
  }
  const word = stream.current();
  return syntax.keywords.split(" ").includes(word) ? "keyword" : syntax.type?.test(word) ? "typeName" : "variableName";
}

/** @param {string} language */
export function languageSupport(language) {
  const syntax = SYNTAXES[language];
  return StreamLanguage.define({
    startState: () => /** @type {State} */ ({ quote: "", openers: [], continuedFrom: null }),
    token: (stream, state) => token(syntax, stream, state),
    indent({ quote, openers, continuedFrom }, textAfter, { unit }) {
      const opener = openers.at(-1);
      if (quote) return null;
      if (opener !== undefined && /^[)\]}]/.test(textAfter)) return opener;
      return Math.max(opener ?? -unit, continuedFrom ?? -unit) + unit;
    },
    languageData: { commentTokens: { line: syntax.comment }, indentOnInput: /^\s*[)\]}]$/ },
  });
}

export const colouring = syntaxHighlighting(HighlightStyle.define([
  { tag: tags.comment, class: "comment" },
  { tag: tags.string, class: "string" },
  { tag: tags.number, class: "number" },
  { tag: tags.bracket, class: "bracket" },
  { tag: tags.keyword, class: "keyword" },
  { tag: tags.typeName, class: "type" },
]));
