// The files of the repository, for the scripts that build pages from them.

import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

/** @param {string} path from the top of the repository */
export const located = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

/** @param {string} path */
export const read = (path) => readFileSync(located(path), "utf8").replaceAll("\r\n", "\n");
