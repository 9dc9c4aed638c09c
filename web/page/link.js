// A program in an address. docs/playground.md has the format.

import { bytesOf } from "./engine.js";

/** @typedef {{language: string, code: string, input: string, args: string, breakpoints: number[]}} Draft */

const VERSION = "1";
const LANGUAGES = ["lisp", "sild", "cell", "typed-cell"];
/** A few kilobytes of link could otherwise unpack into gigabytes. */
const MOST_BYTES = 5_000_000;

/**
 * A form writes a space as `+`, and a person writes a plus as `+`. Only a form encodes all punctuation and has no %20.
 * @param {string} text
 */
function decoded(text) {
  try {
    return decodeURIComponent(/%20|[^\w%+*.~-]/.test(text) ? text : text.replaceAll("+", " "));
  } catch {
    throw new Error("it has a % that starts no character; a percent sign is written %25");
  }
}

/** @param {string} hash what follows an address's `#` */
export function fieldsOf(hash) {
  return new URLSearchParams(hash.split("&").filter(Boolean).map((field) => {
    const [name, ...value] = field.split("=");
    return [name, decoded(value.join("="))];
  }));
}

/** @param {string} packed */
async function unpack(packed) {
  const bytes = bytesOf(packed.replaceAll("-", "+").replaceAll("_", "/"));
  const reader = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")).getReader();
  const pieces = [];
  for (let size = 0, piece; !(piece = await reader.read()).done; pieces.push(piece.value)) {
    if ((size += piece.value.length) > MOST_BYTES) return null;
  }
  return JSON.parse(await new Blob(pieces).text()) ?? {};
}

/**
 * Fails with the reason if something that should be a draft isn't one.
 * @param {any} given
 * @returns {Draft}
 */
export function checkedDraft({ language, code, input = "", args = "", breakpoints = [] }) {
  if (!LANGUAGES.includes(language)) throw new Error(`its language is "${String(language).slice(0, 40)}", and the languages are ${LANGUAGES.join(", ")}`);
  const isWhole = [code, input, args].every((text) => typeof text === "string") && Array.isArray(breakpoints) && breakpoints.every(Number.isInteger);
  if (!isWhole) throw new Error("it does not hold a program");
  return { language, code: code.replace(/^\ufeff/, ""), input, args, breakpoints };
}

/**
 * The program in an address, or `null` if it has none. Fails with the reason if it is damaged.
 * @param {URLSearchParams} fields
 */
export async function draftOf(fields) {
  const [language, code, packed] = [fields.get("lang")?.toLowerCase() ?? "lisp", fields.get("code"), fields.get("z")];
  if ((fields.get("v") ?? VERSION) !== VERSION) throw new Error("it was made by a later version of the playground");
  if (packed === null && code === null) {
    if (fields.has("v")) throw new Error("it ends before its program");
    checkedDraft({ language, code: "" });
    return null;
  }
  if (packed === null) return checkedDraft({ language, code, input: fields.get("input") ?? "", args: fields.get("args") ?? "" });
  const unpacked = await unpack(packed).catch(() => {
    throw new Error("part of it is missing or has been changed");
  });
  if (unpacked === null) throw new Error("its program is larger than 5 MB");
  return checkedDraft({ ...unpacked, language });
}

/**
 * What follows the `#` of a link, up to its step.
 * @param {Draft} draft
 */
export async function packedDraft({ language, ...rest }) {
  const filled = Object.fromEntries(Object.entries(rest).filter(([name, value]) => name === "code" || value.length > 0));
  const stream = new Blob([JSON.stringify(filled)]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return `v=${VERSION}&lang=${language}&z=${base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
}
