// Writes target/site-source, which mdBook makes into the site: the Markdown with its examples made live,
// the playground, and a page for each file of the source that is linked to.

import { copyFileSync, existsSync, mkdirSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, posix } from "node:path";
import { located, read } from "../repository.js";

const BOOK = "target/site-source";
const PLAYGROUND = "target/playground.html";
const LANGUAGES = ["lisp", "sild", "cell", "typed-cell"];
const UNCOLOURED = ["console", "output", "elisp"];
/** The languages that mdBook can colour, by a file's extension. @type {Record<string, string>} */
const COLOURED = { ".rs": "rust", ".patch": "diff", ".js": "javascript", ".py": "python", ".json": "json" };
/** A block of code, and perhaps a paragraph before it that is only a link to its file. */
const BLOCK = /^(?:(\[[^\]\n]+\]\([^ )]+(?: "([^"]*)")?\))\n\n)?```(.*)\n([^]*?)^```$/gm;
const LINK = /(`[^`\n]*`)|\]\(([^ )#]*)(#[^ )]*)?(?: "[^"]*")?\)/g;

/** The files and folders outside the docs that pages link to. @type {Set<string>} */
const sources = new Set();

/** @type {(path: string, text: string) => void} */
function write(path, text) {
  mkdirSync(dirname(located(`${BOOK}/src/${path}`)), { recursive: true });
  writeFileSync(located(`${BOOK}/src/${path}`), text);
}

/** @param {string} path in the repository */
function placeInSite(path) {
  if (path === PLAYGROUND) return "playground.html";
  if (!existsSync(located(path))) throw new Error(`a link leads to ${path}, which doesn't exist`);
  if (path === "README.md" || path.startsWith("docs/")) return path.replace(/^docs\//, "").replace("README.md", "index.md");
  sources.add(path);
  return `source/${path}.md`;
}

/** @type {(page: string, path: string) => string} */
const route = (page, path) => posix.relative(posix.dirname(placeInSite(page)), placeInSite(path));

/** @type {(page: string, fields: string, title: string, kind?: string) => string} */
function frame(page, fields, title, kind = "") {
  const address = `${route(page, PLAYGROUND)}#${fields}`.replaceAll("&", "&amp;");
  if (fields.includes("open=")) kind = "tall";
  const embedded = kind === "lab" ? address : `${address}&amp;embed`;
  const apart = `<p class="apart"><a href="${address}" target="_blank">Open in a window of its own</a></p>`;
  return `<iframe class="live ${kind}" title="${title}" data-address="${embedded}"></iframe>\n${apart}`;
}

/** @type {(page: string, text: string) => string} */
function withLinks(page, text) {
  const labs = text.replace(/^\[(.*)\]\([./]*target\/playground.html#(lab=\d+)\)$/gm, (_, title, fields) => frame(page, fields, title, "lab"));
  return labs.replace(LINK, (whole, code, target, anchor = "") => {
    if (code || target.includes("://") || target === "") return whole;
    return `](${route(page, posix.join(posix.dirname(page), target).replace(/\/$/, ""))}${anchor})`;
  });
}

/**
 * A block in one of our languages is a whole program, unless its link's title lists parts of a file.
 * @type {(page: string, block: RegExpExecArray) => string}
 */
function withPlayground(page, [, link, title = "#", language, code]) {
  const caption = link ? `<div class="caption">\n\n${withLinks(page, link)}\n\n</div>\n\n` : "";
  const listing = `${caption}\`\`\`${[...LANGUAGES, ...UNCOLOURED].includes(language) ? "text" : language || "text"}\n${code}\`\`\``;
  if (!LANGUAGES.includes(language) || !title.startsWith("#")) return listing;
  const fields = [`lang=${language}`, `code=${encodeURIComponent(code.trimEnd())}`, title.slice(1)].filter(Boolean).join("&");
  return `${listing}\n\n${frame(page, fields, "The program above, in the playground")}`;
}

/** @param {string} page */
function convert(page) {
  const text = read(page);
  let [converted, end] = ["", 0];
  for (const block of text.matchAll(BLOCK)) {
    converted += withLinks(page, text.slice(end, block.index)) + withPlayground(page, block);
    end = block.index + block[0].length;
  }
  write(placeInSite(page), converted + withLinks(page, text.slice(end)));
}

/** @param {string} path */
function sourcePage(path) {
  if (statSync(located(path)).isDirectory()) {
    const names = readdirSync(located(path)).filter((name) => !name.startsWith(".") && name !== "node_modules").sort();
    return names.map((name) => `- [${name}](${route(path, `${path}/${name}`)})\n`).join("");
  }
  return `\`\`\`\`\`${COLOURED[posix.extname(path)] ?? "text"}\n${read(path)}\`\`\`\`\`\n`;
}

rmSync(located(BOOK), { recursive: true, force: true });
const contents = read("docs/SUMMARY.md");
const files = readdirSync(located("docs"), { recursive: true, encoding: "utf8" }).map((name) => name.replaceAll("\\", "/"));
for (const name of files.filter((name) => name.endsWith(".md") && name !== "SUMMARY.md")) {
  if (!contents.includes(`](${name})`)) throw new Error(`docs/SUMMARY.md doesn't list ${name}`);
  convert(`docs/${name}`);
}
convert("README.md");
// A folder's page adds the files in it to the set, and so to this loop.
for (const path of sources) write(placeInSite(path), `# ${path}\n\n${sourcePage(path)}`);
write("source/index.md", "# The source\n\nThese are the files that the course and the manual link to, as they were when this site was made.\n");
const listed = [...sources].sort().map((path) => `  - [${path}](${placeInSite(path)})\n`).join("");
write("SUMMARY.md", `${withLinks("docs/SUMMARY.md", contents)}- [The source](source/index.md)\n${listed}`);
for (const path of [PLAYGROUND, ...files.filter((name) => name.endsWith(".png")).map((name) => `docs/${name}`)]) {
  copyFileSync(located(path), located(`${BOOK}/src/${placeInSite(path)}`));
}
for (const name of ["book.toml", "site.css", "live.js"]) copyFileSync(located(`web/site/${name}`), located(`${BOOK}/${name}`));
