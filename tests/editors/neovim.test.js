// Neovim's own client, set up by the lines that the manual gives.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { test } from "node:test";
import { PATIENCE, cellisp, root } from "./support.js";

/** Each file, the column of `twice` in its last line, in bytes, and a line that is wrong. */
const FILES = [
  ["a.lisp", "(func 'twice 'n {[n * 2]})\r\n(print \"😀é\" (twice 4))\r\n", 17, '(print "😀é" ])', 16],
  ["a.sld", "(define twice (lambda (x) (cons x x)))\r\n(cons '😀é (twice '()))\r\n", 15, "'😀é )", 8],
  ["a.cell", 'twice = {:(n) n * 2;};\r\n"😀é"; twice(4);\r\n', 10, '"😀é"; #', 10],
  ["b.cell", 'Int twice(Int n) = n * 2;\r\nInt x = length("😀é") + twice(4);\r\n', 27, 'Int y = length("😀é") + twice(1.5);', 33],
];

for (const [name, text, column, mistake, mistakeColumn] of FILES) {
  test(`Neovim hovers, jumps, completes and underlines in ${name}`, (context) => {
    const folder = mkdtempSync(join(tmpdir(), "my é work "));
    context.after(() => rmSync(folder, { recursive: true }));
    writeFileSync(join(folder, name), text);
    writeFileSync(join(folder, "init.lua"), /```lua\n([^]*?)```/.exec(readFileSync(join(root, "docs/editors.md"), "utf8"))[1]);
    const env = { ...process.env, PATH: dirname(cellisp) + delimiter + process.env.PATH, ASKED: JSON.stringify({ name, column, mistake, patience: PATIENCE }) };
    const script = join(root, "tests/editors/neovim.lua");
    const seen = JSON.parse(execFileSync("nvim", ["--headless", "--clean", "--cmd", "let g:do_filetype_lua = 1", "-n", "-S", script], { cwd: folder, env, encoding: "utf8", timeout: 4 * PATIENCE }));
    assert.match(seen.hover, /twice.[nxI]/);
    assert.deepEqual(seen.definition, [1, text.indexOf("twice")]);
    assert.deepEqual([seen.references, seen.outline[0]], [2, "twice"]);
    assert.ok(seen.completions.includes("twice"));
    assert.deepEqual(seen.problem, [2, mistakeColumn]);
  });
}
