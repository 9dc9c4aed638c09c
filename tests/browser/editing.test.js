// The playground's editor, Run and Stop.

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { click, linkTo, openPlayground, page, press, read, settled, step, text, texts, until, useBrowser } from "./support.js";

const code = async () => (await texts(".cm-line")).join("\n");

async function write(program) {
  await page.click(".cm-content");
  await page.keyboard.press("Control+a");
  await page.keyboard.insertText(program);
  await settled();
}

async function run() {
  await page.click("#run");
  await until("#output-about", /after [\d.]+ m?s$/);
  return text("#run-output");
}

describe("the playground's editor", () => {
  useBrowser({ width: 1280, height: 720 });

  const programs = {
    lisp: ["(print [6 * 7]) ; sum", "42\n", "6"],
    sild: ["(display (cdr '(a \"b\")))", "(\"b\")\n", '"b"'],
    cell: ["print(6 * 7);", "42\n", "6"],
    "typed-cell": ['Main(String* args) { Print(_print_(6 * 7) & "\\n"); }', "42\n", "6"],
  };
  for (const [language, [program, output, literal]] of Object.entries(programs)) {
    test(`colours, runs and steps ${language}`, async () => {
      await openPlayground();
      await page.selectOption("#language-menu", language);
      await write(program);
      assert.ok((await texts(".cm-content :is(.number, .string)")).includes(literal));
      assert.equal(await run(), output);
      await click("#step");
      await press("End");
      assert.equal(await text("#output:visible"), output);
      assert.match(await text("#sentence"), /The program has finished/);
    });
  }

  test("has examples that print what they should", async () => {
    await openPlayground();
    for (const name of ["lisp/maze.lisp", "lisp/word-count.lisp", "sild/hanoi.sld", "cell/primes.cell", "typed-cell/routes.cell"]) {
      await page.selectOption("#example-menu", { label: name.split("/")[1] });
      await until(".cm-line", read(`examples/${name}`).split("\n")[0]);
      assert.equal(await run(), read(`examples/${name.replace(/\.\w+$/, ".out")}`), name);
    }
    await page.goBack();
    await until(".cm-line", read("examples/cell/primes.cell").split("\n")[0]);
  });

  test("marks errors, warnings and type errors as they are typed", async () => {
    await openPlayground(linkTo("lisp", ""));
    await write('(print "é😀") (car');
    assert.deepEqual([await texts(".cm-lintRange-error"), await text("#rule")], [["("], "error"]);
    assert.match(await text("#ending"), /^main\.lisp:1:14: error/);
    await page.keyboard.type(" '(1))");
    await settled();
    assert.equal(await page.locator(".cm-lintRange").count(), 0);
    await write("(if true (print 1) (print 2))");
    assert.ok((await page.locator(".cm-lintRange-warning").count()) > 0);
    await page.selectOption("#language-menu", "typed-cell");
    await write('Int f(Int n) = n + "a";\nMain(String* args) { Print("a"); }');
    assert.match((await texts(".cm-lintRange-error")).join(""), /\+|"a"/);
    assert.match(await text("#source-name"), /^1 error/);
  });

  test("marks where a run fails", async () => {
    await openPlayground(linkTo("lisp", "(print 1)\n(car 5)"));
    assert.match(await run(), /^1\nmain\.lisp:2:1: error: `car` expects a list/);
    assert.equal((await texts(".cm-lintRange-error")).join(""), "(car 5)");
  });

  test("indents, matches brackets, and completes with help", async () => {
    await openPlayground(linkTo("lisp", ""));
    await page.click(".cm-content");
    await page.keyboard.type("(func 'tally 'n {\n(list-red");
    await until(".cm-completionInfo", /\(list-reduce /);
    await page.waitForTimeout(100);
    await page.keyboard.press("Tab");
    await page.keyboard.type(")\n}");
    assert.equal(await code(), "(func 'tally 'n {\n  (list-reduce)\n}");
    assert.deepEqual(await texts(".cm-matchingBracket"), ["{", "}"]);
    await page.keyboard.type(") (tal");
    await until(".cm-completionLabel", /^tally$/);
  });

  test("keeps its step through an edit, and its text through a reload", async () => {
    await openPlayground(linkTo("lisp", "(def 'a 1) (def 'b 2)", "&step=end"));
    await write("(def 'a 5) (def 'b 6)");
    assert.deepEqual(await texts("#memory .value"), ["5", "6"]);
    await page.keyboard.type(" ; just typed");
    await page.reload();
    assert.equal(await code(), "(def 'a 5) (def 'b 6) ; just typed");
    await openPlayground();
    assert.equal(await code(), "(def 'a 5) (def 'b 6) ; just typed");
  });

  test("keeps the user's own text for the next visit, whatever else is looked at", async () => {
    await openPlayground();
    await write('(print "mine")');
    await page.click("#example-menu");
    await page.selectOption("#example-menu", { label: "sum.lisp" });
    await until(".cm-line", "sum");
    assert.notEqual(await page.evaluate(() => document.activeElement.id), "example-menu");
    await page.selectOption("#language-menu", "cell");
    await page.click('.cm-lineNumbers :text-is("1")');
    await openPlayground();
    assert.equal(await code(), '(print "mine")');
    await press("m", "Control+Enter");
    await until("#run-output:visible", "mine");
    await write("1");
    assert.match(await text("#output-about"), /before the last edit$/);
  });

  test("gives a program its input and arguments", async () => {
    await openPlayground(linkTo("lisp", '(print (read-line stdin) args)'));
    await page.click("#input-toggle");
    await page.fill("#input", "naïve\n");
    await page.fill("#arguments", 'one "two three"');
    assert.match(await run(), /^naïve \["one", "two three"\]/);
    await click("#step");
    await press("End", "Home", "End");
    assert.match(await text("#output"), /^naïve \["one", "two three"\]\n$/);
  });

  test("shows tokens, cells and core", async () => {
    await openPlayground(linkTo("lisp", "[1 + 2]"));
    assert.equal(await page.isVisible("#core"), false);
    await page.click("#show-tokens");
    await until("#reading:visible", /1:4 +\w+ +\+/);
    await page.click("#show-cells");
    await until("#reading:visible", /#1 +LIST/);
    await page.click("#show-core");
    assert.equal(await text("#core:visible"), "(+ 1 2)");
    await openPlayground(linkTo("cell", "f = {:(a) a;};"));
    assert.equal(await page.isVisible("#core"), true);
  });
});

describe("a program that misbehaves", () => {
  useBrowser({ width: 1280, height: 720 });

  test("is stopped by Stop, with its output so far, and the next run works", async () => {
    await openPlayground(linkTo("lisp", '(print "started") (while {true})'));
    await page.click("#run");
    await until("#run-output", "started");
    await page.click("#stop");
    await until("#output-about", "stopped");
    assert.deepEqual([await text("#run-output"), await page.isDisabled("#stop")], ["started\n", true]);
    await write("(print 2)");
    assert.equal(await run(), "2\n");
  });

  test("is stopped by Stop while the stepper runs on, and can be stepped from there", async () => {
    await openPlayground(linkTo("lisp", "(def 'n 0) (while {true} {(mutate 'n + 1)})"));
    await page.click("#continue");
    await click("#stop");
    const stopped = await step();
    assert.ok(stopped > 100000 && stopped < 50000000);
    await press("ArrowLeft");
    assert.ok((await step()) < stopped && (await step()) > stopped - 10);
  });

  test("meets the usual limits", async () => {
    const limits = [
      ["(while {true})", /took more than \d+ steps/],
      ["(func 'f 'n {[1 + (f n)]}) (f 0)", /error: .*(calls|memory)/],
      ["(def 'l ()) (while {true} {(set 'l (cons (range 1000) l))})", /error: .*memory/],
      ['(open "/etc/hostname")', /the sandbox does not allow/],
    ];
    for (const [program, error] of limits) {
      await openPlayground(linkTo("lisp", program));
      assert.match(await run(), error);
    }
  });

  test("can't drown the page in output", async () => {
    await openPlayground(linkTo("lisp", "(list-for (range 1000000) print)"));
    const output = await run();
    assert.ok(output.length < 110000 && output.startsWith("… Only the end") && output.endsWith("\n999999\n"));
  });

  test("can recurse deeply, and be nested deeply", async () => {
    await openPlayground(linkTo("lisp", "(func 'f 'n {(if [n == 0] {0} {[1 + (f [n - 1])]})}) (print (f 1000000))"));
    assert.equal(await run(), "1000000\n");
    await write(`(print (atom '${"(".repeat(100000)}${")".repeat(100000)}))`);
    assert.equal(await run(), "()\n");
    await page.selectOption("#language-menu", "typed-cell");
    await write(`type Chain = end, link(Int, Chain);\nChain upto(Int n) = if n == 0 then :end else :link(n, upto(n - 1));
      Main(String* args) { s = []; for i < 200 s = _insert_(s, upto(9000 + i)); Print(_print_((length(_print_(upto(50000))), s(upto(9007))))); }`);
    assert.equal(await run(), "(638897, true)");
    await write(`Main(String* args) { Print(_print_(${"(".repeat(4000)}1${")".repeat(4000)})); }`);
    assert.match(await run(), /^1$|nested too deeply/);
    await write('Main(String* args) { Print("still here"); }');
    assert.equal(await run(), "still here");
    assert.notEqual(await text("#rule"), "error");
  });
});
