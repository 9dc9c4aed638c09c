// The cellisp command, and its names for the languages.

import * as vscode from "vscode";

export const LANGUAGES = ["lisp", "sild", "cell", "typed-cell"];

export const cellisp = () => vscode.workspace.getConfiguration("cellisp").get("path", "") || "cellisp";

export const cannotRun = () => `Cannot run "${cellisp()}". Install cellisp, or give its place in the setting cellisp.path.`;

/**
 * `undefined` for a document that is in none of ours.
 * @param {vscode.TextDocument} document
 */
export const languageOf = (document) => LANGUAGES.find((name) => document.languageId === `cellisp-${name}`);
