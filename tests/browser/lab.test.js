// The course's lab in the browser.

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { labStages } from "../../web/lab-stages.js";
import { page, playground, seriousViolations, settled, text, texts, until, useBrowser } from "./support.js";

const stages = labStages();
const CHECKED = /pass/;

useBrowser({ width: 1000, height: 620 });

async function openStage(number) {
  await page.goto("about:blank");
  await page.goto(`${playground}#lab=${number}`);
  await page.waitForSelector("#checks li");
}

async function type(code) {
  await page.click(".cm-content");
  await page.keyboard.press("ControlOrMeta+A");
  await page.keyboard.insertText(code);
}

async function check() {
  await page.click("#check");
  await until("#score", CHECKED);
  return text("#score");
}

const failures = () => texts("#checks .failed summary");
const keptCode = () => page.evaluate(() => JSON.parse(localStorage.getItem("cellisp-lab-evaluator-1")).code);

describe("the lab", () => {
  test("has stages that fail as they start, and pass when solved", async () => {
    assert.equal(stages.length, 6);
    page.on("dialog", (dialog) => dialog.accept());
    for (const [at, { start, solution, checks }] of stages.entries()) {
      await openStage(at + 1);
      await page.click("#catch-up");
      assert.equal(await keptCode(), start);
      await check();
      const failed = await failures();
      assert.ok(failed.length >= checks.length / 2 && !failed.some((title) => title.startsWith("stage")), `stage ${at + 1}: ${failed}`);
      await type(solution);
      assert.match(await check(), /^All \d+ pass/, await text("#checks"));
      assert.equal(await text("#source-name"), "");
    }
  });

  test("explains the first failure, with what was printed", async () => {
    await openStage(1);
    await type('(define run (lambda (form) (do (print "got" form) 41)))');
    assert.equal(await check(), "0 of 8 checks pass");
    assert.deepEqual(await texts("#checks details[open] dd"), ["(run 42)", "42", "41", "got 42\n"]);
    assert.deepEqual(await seriousViolations(), []);
  });

  test("passes no check for a program that can't be read, or that fails by itself", async () => {
    await openStage(1);
    for (const code of ["(define run (lambda (form) 42)", '(error "unknown name oops sqrt")']) {
      await type(code);
      assert.equal(await check(), "0 of 8 checks pass", code);
    }
  });

  test("stops an endless loop, and can then check again", async () => {
    await openStage(1);
    await type("(define run (lambda (form) (run form)))");
    await check();
    assert.match(await text("#checks details[open]"), /no end after/);
    await type(stages[0].solution);
    assert.match(await check(), /^All/);
  });

  test("keeps one program through reloads, stages and tabs, unless told to replace it", async () => {
    await openStage(1);
    const [other] = await Promise.all([page.context().waitForEvent("page"), page.evaluate(() => void open("#lab=4"))]);
    await other.waitForSelector("#checks li");
    await type("; mine é");
    await other.locator(".cm-line", { hasText: "; mine é" }).waitFor();
    await page.selectOption("#stage-menu", "3");
    await until("#checks", "let names a value");
    await page.click("#catch-up");
    assert.deepEqual(await texts(".cm-line"), ["; mine é"]);
  });

  test("opens a failing check in the playground", async () => {
    await openStage(1);
    await check();
    const [other] = await Promise.all([page.context().waitForEvent("page"), page.click("#step")]);
    await other.locator(".current", { hasText: "display" }).waitFor();
    await other.click("#run");
    await other.locator("#run-output", { hasText: "cannot evaluate true yet" }).waitFor();
  });

  test("says when there is no such stage, and gives way to a program's link", async () => {
    await openStage("99");
    assert.match(await text("#notice"), /stages are 1 to 6/);
    await page.evaluate(() => (location.hash = "code=(print%2042)"));
    await until(".cm-line", "(print 42)");
    await settled();
  });
});
