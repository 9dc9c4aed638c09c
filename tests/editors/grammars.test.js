// The extension's grammars, run by VS Code's own tokenizer, must agree with the interpreter's readers.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { test } from "node:test";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";
import { cellisp, root } from "./support.js";

const extension = join(root, "editors/vscode");
const { contributes } = JSON.parse(readFileSync(join(extension, "package.json"), "utf8"));
/** The scope that each of the readers' categories calls for. Any other token must not look like these. */
const SCOPES = { string: /^string/, number: /^constant.numeric/, integer: /^constant.numeric/, float: /^constant.numeric/, character: /^constant.character/, keyword: /^keyword.control/ };

await oniguruma.loadWASM(readFileSync(createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm")).buffer);
const registry = new textmate.Registry({
  onigLib: Promise.resolve({ createOnigScanner: oniguruma.createOnigScanner, createOnigString: oniguruma.createOnigString }),
  loadGrammar: async (scope) => JSON.parse(readFileSync(join(extension, contributes.grammars.find((it) => it.scopeName === scope).path), "utf8")),
});

/** For each line, a function from a column to the scopes there. */
async function scopesOf(language, text) {
  const grammar = await registry.loadGrammar(`source.cellisp-${language}`);
  let state = textmate.INITIAL;
  return text.split("\n").map((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    return (column) => tokens.find(({ endIndex }) => [...line].slice(0, column).join("").length < endIndex).scopes.slice(1).join(" ");
  });
}

for (const language of ["lisp", "sild", "cell", "typed-cell"]) {
  test(`every token of the examples in ${language} is coloured as what it is`, async () => {
    const files = readdirSync(join(root, "examples", language)).filter((name) => /\.(lisp|sld|cell)$/.test(name));
    let count = 0;
    for (const file of files.map((name) => join(root, "examples", language, name))) {
      const scopes = await scopesOf(language, readFileSync(file, "utf8"));
      for (const [, line, column, category] of execFileSync(cellisp, ["show", "tokens", file], { encoding: "utf8" }).matchAll(/^(\d+):(\d+) +(\S+)/gm)) {
        const found = scopes[line - 1](column - 1);
        if (SCOPES[category]) assert.match(found, SCOPES[category], `${file}:${line}:${column}`);
        else assert.doesNotMatch(found, /^(string|comment|constant.numeric)|invalid/, `${file}:${line}:${column}`);
        count++;
      }
    }
    assert.ok(count > 200, `only ${count} tokens`);
  });
}

test("comments, quotes and look-alikes are told apart", async () => {
  for (const [language, text, scope] of [
    ["lisp", '(print "; no" ‸; yes', /^comment/],
    ["lisp", '"a\\"\n‸b"', /^string/],
    ["lisp", "(‸if-not x)", /^entity/],
    ["lisp", "(func ‸'go {})", /^entity.name.function/],
    ["sild", '(a "b ‸c)', /^variable/],
    ["cell", '"\\" ‸x', /^variable/],
    ["cell", "'it \"is\n‸so'", /^string/],
    ["typed-cell", 'x = `"`; ‸y', /^variable/],
    ["typed-cell", "Key' f(Key' ‸k) ## it", /^variable/],
    ["typed-cell", '"never closed\n‸## so', /^comment/],
    ["typed-cell", "1.‸.5", /^keyword.operator/],
  ]) {
    const before = text.split("‸")[0].split("\n");
    assert.match((await scopesOf(language, text.replace("‸", "")))[before.length - 1](before.at(-1).length), scope, text);
  }
});

test("each language has its brackets and comments, and .lisp is left to others", () => {
  const comments = contributes.languages.map(({ configuration }) => JSON.parse(readFileSync(join(extension, configuration), "utf8")));
  assert.deepEqual(comments.map((it) => [it.comments?.lineComment, it.brackets.flat().join("")]), [[";", "()[]{}"], [";", "()"], [undefined, "(){}"], ["//", "()[]{}"]]);
  assert.deepEqual(contributes.languages.flatMap(({ extensions = [], filenamePatterns = [] }) => [...extensions, ...filenamePatterns]), [".sld", ".cell"]);
});
