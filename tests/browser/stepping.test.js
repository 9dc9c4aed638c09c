// Stepping in the playground.

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { click, linkTo, openPlayground, page, press, read, step, text, textAtEveryStop, texts, until, useBrowser } from "./support.js";

const FIB = "(func 'fib 'n {\n  (if [n < 2] {n} {[(fib [n - 1]) + (fib [n - 2])]})})\n(print (fib 6))";
const COUNT = "(def 'n 0)\n(while {[n < 100000]} {\n  (mutate 'n + 1)})\n\n(print n)";
const marked = async () => (await texts(".cm-content .current")).join("");

describe("the playground's stepper", () => {
  useBrowser({ width: 1280, height: 720 });

  test("goes both ways past a million steps", async () => {
    await openPlayground(linkTo("lisp", COUNT, "&step=1500000"));
    const [here, sentence] = [await step(), await text("#sentence")];
    assert.ok(here >= 1500000 && here < 1500010);
    await press("ArrowLeft", "ArrowLeft", "ArrowRight", "ArrowRight");
    assert.deepEqual([await step(), await text("#sentence")], [here, sentence]);
    await press("End");
    assert.equal(await text("#output"), "100000\n");
    await press("Home");
    assert.deepEqual([await text("#output"), await marked()], ["", "(def 'n 0)"]);
  });

  test("stops at breakpoints in the gutter, which stay with their lines", async () => {
    await openPlayground(linkTo("lisp", COUNT));
    await page.click('.cm-lineNumbers :text-is("4")');
    await page.click(".cm-content");
    await press("Control+Home", "Enter", "Escape", "r");
    assert.deepEqual([await marked(), await texts("#memory .value")], ["(print n)", ["100000"]]);
    await page.click('.cm-line:has-text("mutate")');
    await press("F9", "Escape", "Shift+R");
    assert.deepEqual([await marked(), await texts("#memory .value")], ["(mutate 'n + 1)", ["99999"]]);
  });

  test("says why a variable has its value, in a scope that is not the current one", async () => {
    await openPlayground(linkTo("lisp", read("tests/watching/bank.lisp"), "&step=520"));
    await click('#memory .scope:has-text("Bob") .field:has-text("balance")');
    assert.match(await text("#answer"), /^\s*balance is 80\. It was last set at step \d+/);
    await click("#answer-step");
    assert.match(await text("#sentence"), /^balance changes from 60 to 80/);
  });

  test("says why a member of an automaton has its value", async () => {
    await openPlayground(linkTo("typed-cell", read("tests/watching/shop.cell"), "&step=end"));
    await press("Shift+A");
    await click('#memory .field:has-text("takings")');
    assert.match(await text("#answer"), /shop\.takings is 8.*set takings = /s);
  });

  test("says why an object is alive, also by keyboard", async () => {
    await openPlayground(linkTo("lisp", read("tests/watching/gc.lisp"), "&step=end"));
    await click("#memory .cell >> nth=1");
    const path = /is alive, because.*the global keep holds the closure.*its scope is.*its data is.*its next is/s;
    assert.match(await text("#answer"), path);
    await press("Escape", "x");
    await page.focus('#heap-text [aria-label^="Why is cell"] >> nth=1');
    await press("Enter");
    assert.match(await text("#answer:visible"), path);
  });

  test("has strides, which Back takes too", async () => {
    await openPlayground(linkTo("lisp", FIB));
    const rules = {};
    for (const stride of ["steps", "values", "calls", "lines"]) {
      await press("Home");
      await page.selectOption("#stride", stride);
      rules[stride] = await textAtEveryStop("rule");
    }
    assert.equal(rules.steps.length - 1, 464);
    assert.deepEqual(new Set(rules.values.slice(1)), new Set(["value", "return"]));
    assert.equal(rules.calls.filter((rule) => rule === "return").length, 25);
    assert.ok(rules.calls.length < 55 && rules.lines.length < rules.values.length);
    await page.selectOption("#stride", "calls");
    await click("#back");
    assert.match(await text("#sentence"), /^\(fib 6\) returns 8/);
  });

  test("shows an expression with its finished parts as values", async () => {
    const reductions = async (language, program) => {
      await openPlayground(linkTo(language, program));
      return [...new Set(await textAtEveryStop("reduction"))].filter(Boolean);
    };
    assert.deepEqual((await reductions("lisp", "(def 'a 2) (print [[a + 1] * (if true {[a - 7]})])")).slice(1, -1), [
      "(print [[a + 1] * (if true {[a - 7]})])", "(print [[2 + 1] * (if true {[a - 7]})])", "(print [3 * (if true {[a - 7]})])",
      "(print [3 * {[a - 7]}])", "(print [3 * [a - 7]])", "(print [3 * [2 - 7]])", "(print [3 * -5])", "(print -15)",
    ]);
    const typed = await reductions("typed-cell", "Int sq(Int n) = n * n;\nMain(String* args) { x = sq(3) + sq(4); }");
    for (const line of ["3 * 3", "x = 9 + sq(4)", "x = 9 + 16"]) assert.ok(typed.some((seen) => seen.startsWith(line)), `${line} in ${typed}`);
  });

  test("shows what a question is about, and judges the answer by its meaning", async () => {
    await openPlayground(linkTo("lisp", "(def 'x 1) (func 'f 'n {[n * x]}) (set 'x 10) (f 4)", "&stride=values&predict"));
    while (!(await page.isVisible("#guess"))) await press("ArrowRight");
    assert.deepEqual([await text("#question"), await texts("#memory .value")], ["What does (f 4) return?", ["10", "4"]]);
    const guesses = [["lisp", "[1 / 4]", "0.250", "Right"], ["lisp", '(string "a" "b")', "ab ", "Right"], ["lisp", "(dict 'a 2)", "(dict 'a 2)", "Right"],
      ["sild", "(eq 'a 'a)", "true", "Right"], ["lisp", "(cons 1 ())", "(1 1)", "Not"],
      ["typed-cell", "Main(String* args) { a = 9007199254740992 + 1; }", "9007199254740992", "Not"]];
    for (const [language, program, guess, verdict] of guesses) {
      await openPlayground(linkTo(language, program, "&predict"));
      while (!(await page.isVisible("#guess"))) await press("ArrowRight");
      await page.keyboard.type(guess);
      await press("Enter");
      await until("#sentence", new RegExp(`^${verdict}`));
    }
  });

  test("asks for a value before it shows it", async () => {
    await openPlayground(linkTo("lisp", '(def \'x [6 * 7]) (def \'y (string "a" x)) (cons x ())', "&stride=calls&predict"));
    await press("ArrowRight");
    assert.equal(await text("#question"), "What does x become?");
    assert.doesNotMatch(await page.innerText("body"), /42/);
    await page.keyboard.type("41");
    await press("Enter");
    await until("#sentence", /^Not 41 but 42 \(0 of 1\)/);
    await press("ArrowRight");
    await page.keyboard.type("a42");
    await press("Enter");
    await until("#sentence", /^Right \(1 of 2\)/);
    await press("s", "s", "s", "ArrowRight", "Escape");
    await until("#sentence", /^The value is \(42\)/);
  });
});
