// Records a run of the current file, and shows the viewer beside it.

import { execFile } from "node:child_process";
import { basename, dirname } from "node:path";
import * as vscode from "vscode";
import { cannotRun, cellisp, languageOf } from "./command.js";

const MOST_PAGE_BYTES = 256 << 20;

/**
 * @param {vscode.TextDocument} document
 * @param {vscode.CancellationToken} cancellation
 * @returns {Promise<string>}
 */
function record(document, cancellation) {
  const { fileName } = document;
  const language = /\.(lisp|os|sld|cell)$/i.test(fileName) ? undefined : languageOf(document);
  const args = ["view", ...(language ? ["--lang", language] : []), "-o", "-", "--", basename(fileName)];
  return new Promise((resolve, reject) => {
    // A run that ends in an error is recorded too, and is as much worth seeing.
    const child = execFile(cellisp(), args, { cwd: dirname(fileName), maxBuffer: MOST_PAGE_BYTES }, (error, page, report) =>
      page.trimEnd().endsWith("</html>") ? resolve(page) : reject(new Error(error?.code === "ENOENT" ? cannotRun() : report.split("\n")[0] || error?.message)));
    child.stdin?.end();
    cancellation.onCancellationRequested(() => child.kill());
  });
}

export async function openViewer() {
  const document = vscode.window.activeTextEditor?.document;
  if (!document || document.isUntitled) return void vscode.window.showErrorMessage("Open a program, and save it as a file, to view its run.");
  if (document.isDirty && !(await document.save())) return;
  const title = `Run of ${basename(document.fileName)}`;
  const progress = { location: vscode.ProgressLocation.Notification, title: "Recording the run", cancellable: true };
  await vscode.window.withProgress(progress, async (_, cancellation) => {
    try {
      const page = await record(document, cancellation);
      const options = { enableScripts: true, retainContextWhenHidden: true, localResourceRoots: [] };
      vscode.window.createWebviewPanel("cellisp.viewer", title, vscode.ViewColumn.Beside, options).webview.html = page;
    } catch (error) {
      if (!cancellation.isCancellationRequested) vscode.window.showErrorMessage(/** @type {Error} */ (error).message);
    }
  });
}
