import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

const LANGUAGES: readonly string[] = ["avalancha", "flecha", "tiny", "setc", "cabs"];

let client: LanguageClient | undefined;

function executable(): string {
  return vscode.workspace.getConfiguration("avac").get<string>("path", "avac");
}

/** No shell is involved, so any file name stays one argument. */
async function runFile(): Promise<void> {
  const document = vscode.window.activeTextEditor?.document;
  if (document === undefined || document.isUntitled) {
    void vscode.window.showErrorMessage("Save the file before running it.");
    return;
  }
  if (document.isDirty && !(await document.save())) {
    return;
  }
  const folder = vscode.Uri.joinPath(document.uri, "..").fsPath;
  const flags = ["run", "--lang", document.languageId, "--", document.uri.fsPath];
  const execution = new vscode.ProcessExecution(executable(), flags, { cwd: folder });
  const task = new vscode.Task({ type: "process" }, vscode.TaskScope.Workspace, "run", "avac", execution);
  task.presentationOptions = { clear: true, focus: true };
  await vscode.tasks.executeTask(task);
}

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  context.subscriptions.push(vscode.commands.registerCommand("avac.run", runFile));
  const documentSelector = LANGUAGES.map((language) => ({ language }));
  client = new LanguageClient("avac", "avac", { command: executable(), args: ["lsp"] }, { documentSelector });
  try {
    await client.start();
  } catch {
    client = undefined;
    void vscode.window.showErrorMessage("avac could not be started. Install it, or set `avac.path`.");
  }
}

export async function deactivate(): Promise<void> {
  await client?.stop();
}
