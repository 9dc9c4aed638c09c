// Starts cellisp's language server and debug adapter, and adds the commands.

import * as vscode from "vscode";
import { LanguageClient, TransportKind } from "vscode-languageclient/node.js";
import { cannotRun, cellisp, languageOf, LANGUAGES } from "./command.js";
import { openViewer } from "./viewer.js";

const THIS_FILE = { type: "cellisp", request: "launch", name: "Debug this file", program: "${file}" };

/** @type {LanguageClient | undefined} */
let client;

async function restartServer() {
  await deactivate();
  const documentSelector = LANGUAGES.flatMap((name) => ["file", "untitled"].map((scheme) => ({ scheme, language: `cellisp-${name}` })));
  // With this transport the client adds `--stdio`, so a file named `lsp` can't be run in the server's place.
  client = new LanguageClient("cellisp", { command: cellisp(), args: ["lsp"], transport: TransportKind.stdio }, { documentSelector });
  try {
    await client.start();
    vscode.workspace.textDocuments.forEach(tellTheCellsApart);
  } catch {
    vscode.window.showErrorMessage(cannotRun());
  }
}

/**
 * Cell and Typed Cell share an extension, and only the interpreter knows which a file is in.
 * @param {vscode.TextDocument} document
 */
async function tellTheCellsApart(document) {
  if (!client?.isRunning() || !/^cellisp-.*cell$/.test(document.languageId) || !/\.cell$/i.test(document.fileName)) return;
  const language = await client.sendRequest("cellisp/language", { uri: document.uri.toString() }).catch(() => null);
  if (language && language !== languageOf(document) && !document.isClosed) await vscode.languages.setTextDocumentLanguage(document, `cellisp-${language}`);
}

/** Other extensions use `.lisp` for other Lisps, so it is taken only on request. */
function claimLisp() {
  const files = vscode.workspace.getConfiguration("files");
  const isInWorkspace = vscode.workspace.workspaceFolders !== undefined;
  const before = files.inspect("associations")?.[isInWorkspace ? "workspaceValue" : "globalValue"] ?? {};
  return files.update("associations", { ...before, "*.lisp": "cellisp-lisp", "*.os": "cellisp-lisp" }, !isInWorkspace);
}

/** @type {vscode.DebugConfigurationProvider} */
const configurations = {
  /** With no launch.json, F5 debugs the file that is open. */
  resolveDebugConfiguration: (folder, given) => ({ ...THIS_FILE, cwd: folder?.uri.fsPath, ...given }),
};

/** @param {vscode.ExtensionContext} context */
export async function activate({ subscriptions }) {
  subscriptions.push(
    vscode.commands.registerCommand("cellisp.view", openViewer),
    vscode.commands.registerCommand("cellisp.claimLisp", claimLisp),
    vscode.commands.registerCommand("cellisp.restart", restartServer),
    vscode.debug.registerDebugConfigurationProvider("cellisp", configurations),
    vscode.debug.registerDebugAdapterDescriptorFactory("cellisp", {
      createDebugAdapterDescriptor: () => new vscode.DebugAdapterExecutable(cellisp(), ["dap", "--stdio"]),
    }),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("cellisp.path") && restartServer()),
    // The server hears of a document from a listener of the client's, which may come after this one.
    vscode.workspace.onDidOpenTextDocument((document) => setTimeout(tellTheCellsApart, 100, document)),
    vscode.workspace.onDidSaveTextDocument(tellTheCellsApart),
  );
  await restartServer();
}

export async function deactivate() {
  const running = client?.isRunning() ? client : undefined;
  client = undefined;
  await running?.stop();
}
