// The playground's links.

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { deflateSync } from "node:zlib";
import { click, linkTo, openPlayground, page, press, read, settled, step, text, textAtEveryStop, texts, until, useBrowser } from "./support.js";

const code = async () => (await texts(".cm-line")).join("\n");
const packed = (json) => `#v=1&lang=lisp&z=${deflateSync(json).toString("base64url")}`;

describe("a link", () => {
  useBrowser({ width: 1280, height: 720 });

  test("from Share holds the program, its language, its input, its breakpoints and the step", async () => {
    const program = 'x = "100% é😀 & + #";\nprint(x);';
    await openPlayground(linkTo("cell", program, "&input=a%0Ab"));
    await page.click('.cm-lineNumbers :text-is("2")');
    await click("#continue");
    await page.selectOption("#stride", "lines");
    const state = async () => [await code(), await step(), await text("#sentence"), await texts(".breakpoints div"),
      ...(await Promise.all(["#language-menu", "#input", "#stride"].map((field) => page.inputValue(field))))];
    const before = await state();
    await page.click("#share");
    const link = await page.locator("#shared-link:visible").inputValue();
    assert.match(link, /#v=1&lang=cell&z=[\w-]+&step=\d+&stride=lines$/);
    await page.evaluate(() => [localStorage, sessionStorage].forEach((storage) => storage.clear()));
    await openPlayground(link.slice(link.indexOf("#")));
    assert.deepEqual(await state(), before);
    assert.ok(before[0] === program && before[1] > 1);
  });

  test("is in the address, which follows the step", async () => {
    await openPlayground(linkTo("lisp", "(print 1 2)"));
    await press("End");
    await page.waitForURL(/#v=1&lang=lisp&z=[\w-]+&step=end$/);
    await openPlayground(new URL(page.url()).hash);
    assert.equal(await text("#output"), "1 2\n");
  });

  test("of version 1 still opens", async () => {
    await openPlayground(read("tests/fixtures/playground-link-1.txt").trim());
    assert.deepEqual([await code(), await text("#output"), await texts(".breakpoints div")], ["(print (read-line stdin))\n(print args)", 'é\n["a"]\n', ["", "●"]]);
  });

  test("can be written by hand, or by a form", async () => {
    for (const written of ["(print%20(+%201%202))", "(print (+ 1 2))", "%28print+%28%2B+1+2%29%29", "%EF%BB%BF(print%0D%0A3)"]) {
      await openPlayground(`#lang=lisp&code=${written}&step=end`);
      assert.equal(await text("#output"), "3\n", written);
    }
    await page.evaluate(() => (location.hash = "#lang=cell&code=x=1+2;&step=3"));
    await until(".cm-line", "x=1+2;");
    await settled();
    assert.ok((await step()) >= 3);
  });

  test("is followed even if the page rewrites the address at that moment", async () => {
    await openPlayground(linkTo("lisp", "(print 1)"));
    await page.evaluate(() => {
      const before = location.hash;
      location.hash = "#lang=lisp&code=(print%202)";
      history.replaceState(null, "", before);
    });
    await until(".cm-line", "(print 2)");
  });

  test("that is damaged gets a message", async () => {
    const whole = packed('{"code":"(print 12345)"}');
    const damaged = [
      [whole.slice(0, -6), /missing or has been changed/], [`${whole.slice(0, 30)}A${whole.slice(31)}`, /missing or has been changed/],
      [`${whole}!`, /missing or has been changed/], ["#v=1&lang=lisp", /ends before its program/], [whole.replace("v=1", "v=2"), /later version/],
      [packed("[1]"), /does not hold a program/], [packed("null"), /does not hold a program/], [packed(" ".repeat(9e6)), /larger than 5 MB/],
      ["#lang=cobol&code=1", /"cobol"/], ["#lang=cobol", /"cobol"/], ["#lang=lisp&code=100%", /%25/], ["#lang=lisp&code=1&step=soon", /neither a number nor end/],
    ];
    for (const [address, message] of damaged) {
      await openPlayground(address);
      assert.match(await text("#notice:visible"), message, address);
    }
  });

  test("only ever puts text in the page", async () => {
    const markup = "</script><img src=x onerror=alert(1)>";
    await openPlayground(linkTo("lisp", `(def '<b>x</b> (cons "<img onerror=a>" ())) (print "${markup}") (error "${markup}")`));
    await press("x");
    assert.ok((await textAtEveryStop("sentence")).some((sentence) => sentence.includes("<b>x</b>")));
    await click("#heap-text [data-field] button");
    await page.click("#run");
    await until("#output-about", "failed");
    for (const pane of ["#run-output", "#ending", ".cm-content"]) assert.ok((await text(pane)).includes(markup), pane);
    assert.ok((await text("#answer")).includes("<img onerror=a>"));
    assert.equal(await page.locator("img:not(.cm-widgetBuffer)").count(), 0);
    await openPlayground(`#lang=${encodeURIComponent("<img src=x>")}&code=1`);
    assert.ok((await text("#notice")).includes("<img src=x>"));
  });
});
