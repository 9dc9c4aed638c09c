// The viewer's page, as a person would use it.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { after, describe, test } from "node:test";
import { pathToFileURL } from "node:url";
import { click, page, pointers, press, root, seriousViolations, settled, step, text, textAtEveryStop, texts, until, useBrowser } from "./support.js";

const cellisp = resolve(root, process.env.CARGO_TARGET_DIR ?? "target", "debug/cellisp");
const folder = mkdtempSync(join(tmpdir(), "cellisp-viewer-"));
let pages = 0;

async function open(program, options = [], address = "") {
  const html = join(folder, `${pages++}.html`);
  execFileSync(cellisp, ["view", program, "-o", html, ...options], { cwd: root, stdio: "pipe" });
  await page.goto(pathToFileURL(html) + address);
  await settled();
}

function saved(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

describe("the viewer", () => {
  useBrowser({ width: 1600, height: 900 });
  after(() => rmSync(folder, { recursive: true }));

  test("shows two lists that share a tail", async () => {
    await open("examples/tour/cells.sld");
    assert.equal(await text("#output"), "");
    await press("End");
    assert.deepEqual((await pointers()).filter((pointer) => !pointer.startsWith("global")).sort(), ["a -> c", "b -> c", "c -> d"]);
    assert.equal(await text("#output"), "(a c d)\n(b c d)\n");
  });

  test("shows closures keeping their scopes alive, and hides dead scopes", async () => {
    await open("examples/tour/counter.lisp");
    await press("End");
    assert.deepEqual((await pointers()).filter((pointer) => pointer.startsWith("λ")), ["λ() -> make-counter count 3", "λ() -> make-counter #2 count 1"]);
    assert.deepEqual(await texts(".scope .title"), ["global", "make-counter", "make-counter #2"]);
  });

  test("shows a tail call leaving the stack flat", async () => {
    await open("examples/tour/sum-tail.lisp");
    assert.deepEqual(new Set(await textAtEveryStop("calls-key")), new Set(["stack: 0 calls", "stack: 1 call"]));
    await press("Home", "c", "c", "c");
    assert.deepEqual(await texts("#stack b"), ["(sum 18 39)", "top level"]);
  });

  test("moves by key and by button, and marks the source and the core", async () => {
    await open("examples/tour/sum.lisp");
    await press("c", "c", "ArrowRight");
    assert.deepEqual([await text("#source mark"), await text("#core mark")], ["[n == 0]", "(== n 0)"]);
    assert.deepEqual([await text("#rule"), await text("#function")], ["eval call", "Machine::eval"]);
    await press("ArrowDown");
    assert.match(await text("#sentence"), /^The value is false/);
    await click("#out");
    assert.match(await text("#sentence"), /^\(sum 19\) returns 190/);
    const returned = await step();
    await click("#back");
    assert.ok((await step()) < returned);
    await click("#step");
    assert.equal(await step(), returned);
    await press("Shift+C");
    assert.equal(await text("#stack b"), "(sum 0)");
  });

  test("goes to a line's next visit, to an assignment, and to a link's step", async () => {
    await open("examples/tour/average.lisp");
    await click('#source [data-line="7"]');
    await click('#source [data-line="7"]');
    await press("a");
    assert.match(await text("#sentence"), /^count changes from 2 to 3/);
    assert.equal(await page.locator(".changed").count(), 1);
    await open("examples/tour/average.lisp", [], await page.getAttribute("#link", "href"));
    assert.match(await text("#sentence"), /^count changes from 2 to 3/);
    await page.fill("#number", "1");
    await press("Enter");
    assert.match(await text("#source mark"), /^\(func 'average/);
    await click("#scrubber", { position: { x: 800, y: 10 } });
    assert.ok((await step()) > 100);
  });

  test("shows what a collection marked and freed", async () => {
    await open("examples/tour/garbage.lisp", ["--gc-stress"]);
    await press("End", "Shift+G");
    await until("#rule", "sweep");
    assert.deepEqual(await texts(".freed .value"), ["7", "7"]);
    assert.deepEqual(await texts(".marked .value"), ["0", "0", "8", "8"]);
  });

  test("shows a collection at any step of a run that makes none", async () => {
    await open("examples/tour/garbage.lisp", [], "#step=end");
    await press("g");
    assert.match(await text("#sentence"), /^There is no later collection/);
    await press("k");
    await until("#rule", "sweep");
    assert.equal((await texts(".freed .value")).sort().join(""), "11223344556677");
    await press("k");
    assert.equal(await page.locator(".freed").count(), 0);
  });

  test("goes to the nearest recorded collection in a long run", async () => {
    await open(saved("long.lisp", "(def 'n 0) (while {true} {(cons n ()) (mutate 'n + 1)})"), [], "#step=90000");
    await press("k");
    await until("#rule", "sweep");
    assert.ok((await step()) > 89000 && (await step()) <= 90010);
    assert.equal(await page.locator(".box.freed").count(), 40);
  });

  test("has the playground's strides, full diagram and predictions", async () => {
    await open("examples/tour/sum.lisp", [], "#step=1&stride=calls&full");
    await press("c", "c", "c", "c", "c");
    assert.deepEqual(await texts(".scope .title"), ["global", "sum", "sum #2", "sum #3", "sum #4", "sum #5"]);
    await press("p", "ArrowDown");
    await page.fill("#guess", "136");
    await press("Enter");
    assert.match(await text("#sentence"), /^Right/);
  });

  test("has no serious fault of accessibility", async () => {
    await open("examples/tour/map.lisp", [], "#step=300");
    assert.deepEqual(await seriousViolations(), []);
  });

  test("says where a run is cut or fails", async () => {
    await open(saved("endless.lisp", "(def 'n 0) (while {true} {(mutate 'n + 1)})"));
    assert.match(await text("#notice:visible"), /cut after step 100000/);
    await press("End");
    assert.ok((await step()) > 99990);
    await open(saved("fails.lisp", "(print 1) (car 5)"));
    await press("End");
    assert.match(await text("#ending:visible"), /`car` expects a list/);
  });

  test("only displays the program's text", async () => {
    const markup = "</script><!--<script><img src=x onerror=alert(1)>/* SCRIPT */";
    const program = `; 😀 ${markup}\n(def '<b>x</b> (cons "<img onerror=a>" ()))\n(print "${markup}" <b>x</b>)\n(error "${markup}")`;
    await open(saved("<img src=x onerror=alert(1)>.lisp", program));
    assert.ok((await textAtEveryStop("sentence")).some((sentence) => sentence.includes("<b>x</b>")));
    assert.equal(await text("#source mark"), `(error "${markup}")`);
    for (const pane of ["#output", "#source", "#core", "#ending"]) assert.ok((await text(pane)).includes(markup), pane);
    assert.equal(await text("#file"), "<img src=x onerror=alert(1)>.lisp");
    assert.equal(await text(".cell .value"), '"<img onerror=a>"');
    assert.deepEqual([await page.locator("img").count(), await page.locator("script").count()], [0, 2]);
  });

  test("follows the system's theme, and can be switched", async () => {
    const isDark = () => page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)) < 128);
    await open("examples/tour/cells.sld");
    assert.equal(await isDark(), false);
    await page.emulateMedia({ colorScheme: "dark" });
    assert.equal(await isDark(), true);
    await press("t");
    assert.equal(await isDark(), false);
  });

  for (const program of readdirSync(join(root, "tests/browser/programs"))) {
    test(`stays readable with 30 items and 20 calls in ${program}`, async () => {
      await open(`tests/browser/programs/${program}`);
      await press("End", "Shift+C");
      assert.ok((await texts("#stack li")).length >= 21);
      assert.ok(await page.$eval("#stack", (stack) => stack.scrollHeight <= stack.clientHeight), "the stack fits");
      const areas = await page.$$eval(".outline", (boxes) => boxes.map((box) => box.getBoundingClientRect().toJSON()));
      const meet = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
      assert.ok((await texts("#memory .value")).length >= 30);
      assert.ok(areas.every((a) => !areas.some((b) => meet(a, b))), "no boxes overlap");
      assert.ok(await page.$eval("#memory", (pane) => pane.scrollWidth <= pane.clientWidth), "nothing is off to the side");
    });
  }
});
