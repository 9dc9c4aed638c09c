// The site, as a static host would serve it from a folder that is not its top.

import assert from "node:assert/strict";
import { readFile, readdirSync } from "node:fs";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { after, before, describe, test } from "node:test";
import { pathToFileURL } from "node:url";
import { page, root, useBrowser } from "./support.js";

const SITE = join(root, "target/site");
const TYPES = { ".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml" };
const files = readdirSync(SITE, { recursive: true }).map((name) => name.replaceAll("\\", "/"));
const pages = files.filter((name) => name.endsWith(".html") && !["playground.html", "404.html", "toc.html"].includes(name));
const server = createServer(({ url }, response) => {
  readFile(join(SITE, decodeURIComponent(url.split("?")[0]).replace(/^\/teaching\//, "")), (error, bytes) => {
    response.writeHead(error ? 404 : 200, { "content-type": TYPES[extname(url.split("?")[0])] ?? "application/octet-stream", "cache-control": "max-age=600" }).end(bytes);
  });
});
let base;

before(async () => {
  await new Promise((done) => server.listen(0, "127.0.0.1", done));
  base = `http://127.0.0.1:${server.address().port}/teaching/`;
});
after(() => server.close().closeAllConnections());
useBrowser({ width: 1400, height: 900 }, (url) => url.startsWith(base) || url.startsWith(pathToFileURL(SITE).href));

async function shownFrame(locator) {
  await locator.scrollIntoViewIfNeeded();
  const frame = locator.contentFrame();
  await frame.locator('#explanation[aria-busy="false"], #checks li').first().waitFor({ state: "attached" });
  return frame;
}

describe("the site", () => {
  test("has no link to a page, a heading or an image that is missing", async () => {
    await page.goto(`${base}index.html`);
    const { links, ids } = await page.evaluate(async ([base, pages]) => {
      const [links, ids] = [[], {}];
      for (const name of pages) {
        const parsed = new DOMParser().parseFromString(await (await fetch(base + name)).text(), "text/html");
        ids[name] = [...parsed.querySelectorAll("[id]")].map(({ id }) => id);
        for (const part of parsed.querySelectorAll("main :is(a, img, iframe)")) {
          links.push([name, new URL(part.getAttribute("href") ?? part.getAttribute("src") ?? part.dataset.address, base + name).href]);
        }
      }
      return { links, ids };
    }, [base, pages]);
    const broken = links.filter(([, url]) => !url.startsWith("https:")).filter(([, url]) => {
      const [file, anchor] = decodeURIComponent(url.slice(base.length)).split("#");
      return !files.includes(file) || (anchor && file !== "playground.html" && !ids[file].includes(anchor));
    });
    assert.deepEqual(broken, []);
    assert.ok(links.length > 500, `only ${links.length} links`);
  });

  test("has one copy of the interpreter, and every example runs in it without a complaint", async () => {
    const seen = { examples: 0, labs: 0, playgrounds: new Set() };
    for (const name of pages.filter((name) => !name.startsWith("source/"))) {
      await page.goto(base + name);
      for (const live of await page.locator("iframe.live").all()) {
        const [frame, address] = [await shownFrame(live), await live.getAttribute("data-address")];
        seen.playgrounds.add(new URL(address.split("#")[0], base + name).href);
        if (address.includes("#lab=")) {
          assert.equal(await frame.locator("#stage-menu").inputValue(), String(++seen.labs));
          continue;
        }
        assert.equal(await frame.locator("#notice").textContent(), "", name);
        await frame.locator("#run").click();
        await frame.locator("#output-about", { hasText: /after/ }).waitFor();
        assert.match(await frame.locator("#output-about").textContent(), /^finished/, name);
        assert.equal(await frame.locator("#run-output .error").allTextContents().then((all) => all.join("")), "", name);
        seen.examples++;
      }
    }
    assert.deepEqual([...seen.playgrounds], [`${base}playground.html`]);
    assert.ok(seen.examples >= 25 && seen.labs === 6, JSON.stringify(seen));
  });

  test("works from a disk, where an example can be edited, and the lab's frames share a program", async () => {
    await page.goto(pathToFileURL(join(SITE, "course/12-types.html")).href);
    const frame = await shownFrame(page.locator("iframe.live"));
    await frame.locator(".cm-line", { hasText: "return if" }).click();
    await page.keyboard.press("End");
    await page.keyboard.insertText(" x = value(m);");
    await frame.locator("#source-name", { hasText: "error" }).waitFor();

    await page.goto(pathToFileURL(join(SITE, "course/lab-evaluator.html")).href);
    const [second, first] = [await shownFrame(page.locator("iframe.live").nth(1)), await shownFrame(page.locator("iframe.live").first())];
    await first.locator(".cm-line").first().click();
    await page.keyboard.insertText(" Mine.");
    await page.locator("iframe.live").nth(1).scrollIntoViewIfNeeded();
    await second.locator(".cm-line", { hasText: "Mine." }).waitFor();
  });

  test("finds a word by search, in the course and not in the source", async () => {
    await page.goto(`${base}index.html?search=unwinding`);
    await page.waitForSelector("#mdbook-searchresults a");
    const found = await page.$$eval("#mdbook-searchresults a", (links) => links.map(({ pathname }) => pathname));
    assert.ok(found[0].endsWith("09-errors.html") && !found.some((path) => path.includes("/source/")), String(found));
  });
});
