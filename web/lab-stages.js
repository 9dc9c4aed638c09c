// The stages of the evaluator lab, from labs/browser and labs/solutions/evaluator.

import { existsSync } from "node:fs";
import { located, read } from "./repository.js";

/**
 * @typedef {{title: string, program: string, expected: string}} Check
 * @typedef {{title: string, checks: Check[], start: string, solution: string}} Stage
 */

/** @param {string} text */
const paragraphs = (text) => text.trim().split("\n\n");
/** @param {string} paragraph */
const definedName = (paragraph) => /^\(define (\S+)/m.exec(paragraph)?.[1];

/**
 * Each definition replaces the one of its name. A new one goes before `evaluate`.
 * @param {string} program
 * @param {string} definitions
 */
function merged(program, definitions) {
  const parts = paragraphs(program);
  /** @param {string | undefined} name */
  const placeOf = (name) => parts.findIndex((part) => definedName(part) === name);
  for (const definition of paragraphs(definitions)) {
    const at = placeOf(definedName(definition));
    parts.splice(at < 0 ? placeOf("evaluate") : at, at < 0 ? 0 : 1, definition);
  }
  return `${parts.join("\n\n")}\n`;
}

/** @param {string} paragraph `# title`, then a program, then `-> value` or `-> error: part … part` */
function checkOf(paragraph) {
  const [, title, program, expected] = /^# (.*)\n([^]*)\n-> (.*)$/.exec(paragraph) ?? [];
  if (!expected) throw new Error(`this is no check:\n${paragraph}`);
  return { title, program, expected };
}

export function labStages() {
  /** @type {Stage[]} */
  const stages = [];
  for (let number = 1; existsSync(located(`labs/browser/${number}.checks`)); number++) {
    const [heading, ...checks] = paragraphs(read(`labs/browser/${number}.checks`));
    const start = stages.at(-1)?.solution ?? read("labs/browser/start.lisp");
    const solution = merged(start, read(`labs/solutions/evaluator/${number}.lisp`));
    stages.push({ title: heading.slice(2), checks: checks.map(checkOf), start, solution });
  }
  return stages;
}
