import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const cellisp = process.env.CELLISP ?? join(root, "target/debug", process.platform === "win32" ? "cellisp.exe" : "cellisp");
/** In milliseconds: how long to wait for something before calling it hung. */
export const PATIENCE = 60000;
