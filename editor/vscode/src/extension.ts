import { basename } from "node:path";
import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

import { isProgram } from "./detect";
import { type Checker, renderPage } from "./page";

const LANGUAGE = "inilang";
/** What VS Code takes a .ini file for. */
const CONFIGURATION_LANGUAGES = ["ini", "properties"];
const LINES_LOOKED_AT = 500;
/** VS Code gives a web view styles of its own, which clash with the page's. */
const WITHOUT_EDITOR_STYLES =
  '<script>document.getElementById("_defaultStyles")?.remove()</script>';

interface Status {
  uri: string;
  state: "running" | "done" | "outdated";
  text: string;
}

let client: LanguageClient | undefined;

function configuredChecker(): Checker {
  const settings = vscode.workspace.getConfiguration("inicheck");
  return {
    program: settings.get("path", "inicheck"),
    options: settings.get("options", []),
    folder: vscode.workspace.workspaceFolders?.[0]?.uri.fsPath,
  };
}

/** Each document is claimed once at most, so a user who picks another language keeps it. */
function claimPrograms(): vscode.Disposable[] {
  const claimed = new Set<string>();
  const claim = (document: vscode.TextDocument): void => {
    if (
      CONFIGURATION_LANGUAGES.includes(document.languageId) &&
      !claimed.has(document.uri.toString()) &&
      isProgram(document.getText(new vscode.Range(0, 0, LINES_LOOKED_AT, 0)))
    ) {
      claimed.add(document.uri.toString());
      void vscode.languages.setTextDocumentLanguage(document, LANGUAGE);
    }
  };
  vscode.workspace.textDocuments.forEach(claim);
  return [
    vscode.workspace.onDidOpenTextDocument(claim),
    vscode.workspace.onDidChangeTextDocument((event) => {
      claim(event.document);
    }),
    // A change of language is announced as a close too, but leaves the document open.
    vscode.workspace.onDidCloseTextDocument((document) => {
      if (document.isClosed) {
        claimed.delete(document.uri.toString());
      }
    }),
  ];
}

/** Shows the outcome of the last check of the file that is in front. */
class StatusBar {
  readonly item = vscode.window.createStatusBarItem(vscode.StatusBarAlignment.Left);
  private readonly statuses = new Map<string, Status>();

  record(status: Status): void {
    this.statuses.set(status.uri, status);
    this.refresh();
  }

  refresh(): void {
    const status = this.statuses.get(vscode.window.activeTextEditor?.document.uri.toString() ?? "");
    if (!status?.text) {
      this.item.hide();
      return;
    }
    this.item.text = `${status.state === "running" ? "$(sync~spin) " : ""}inicheck: ${status.text}`;
    this.item.command = "inicheck.openPage";
    this.item.show();
  }
}

/** The server starts with the first program, so one who edits only configuration never meets it. */
function startServer(statusBar: StatusBar, watcher: vscode.FileSystemWatcher): void {
  if (client || !vscode.workspace.textDocuments.some((each) => each.languageId === LANGUAGE)) {
    return;
  }
  const { program, options, folder } = configuredChecker();
  const checkOnSave = vscode.workspace.getConfiguration("inicheck").get("checkOnSave", true);
  client = new LanguageClient(
    "inicheck",
    { command: program, args: ["lsp", ...options], options: { cwd: folder } },
    {
      documentSelector: [{ language: LANGUAGE }],
      initializationOptions: { checkOnSave },
      synchronize: { fileEvents: watcher },
    },
  );
  client.onNotification("inicheck/status", (status: Status) => {
    statusBar.record(status);
  });
  client.start().catch(() => {
    void vscode.window.showErrorMessage(
      `'${program} lsp' did not start. Check the settings inicheck.path and inicheck.options.`,
    );
  });
}

async function stopServer(): Promise<void> {
  const stopping = client;
  client = undefined;
  if (stopping?.isRunning()) {
    await stopping.stop();
  }
}

async function openPage(): Promise<void> {
  const document = vscode.window.activeTextEditor?.document;
  if (document?.uri.scheme !== "file" || (document.isDirty && !(await document.save()))) {
    void vscode.window.showErrorMessage("inicheck needs a program that is saved in a file.");
    return;
  }
  const title = `inicheck: ${basename(document.fileName)}`;
  const progress = { location: vscode.ProgressLocation.Notification, title, cancellable: true };
  const cancelling = new AbortController();
  try {
    const page = await vscode.window.withProgress(progress, (_, token) => {
      token.onCancellationRequested(() => {
        cancelling.abort();
      });
      return renderPage(configuredChecker(), document.fileName, cancelling.signal);
    });
    const options = { enableScripts: true, retainContextWhenHidden: true, localResourceRoots: [] };
    const panel = vscode.window.createWebviewPanel(
      "inicheck",
      title,
      vscode.ViewColumn.Beside,
      options,
    );
    panel.webview.html = page + WITHOUT_EDITOR_STYLES;
  } catch (error) {
    if (!cancelling.signal.aborted) {
      // A dialogue shows plain text, where a notification would make links of the program's text.
      const detail = error instanceof Error ? error.message : String(error);
      void vscode.window.showErrorMessage("inicheck made no page.", { modal: true, detail });
    }
  }
}

export function activate(context: vscode.ExtensionContext): void {
  const statusBar = new StatusBar();
  const watcher = vscode.workspace.createFileSystemWatcher("**/*.ini");
  const start = (): void => {
    startServer(statusBar, watcher);
  };
  context.subscriptions.push(
    statusBar.item,
    watcher,
    ...claimPrograms(),
    vscode.commands.registerCommand("inicheck.openPage", openPage),
    vscode.workspace.onDidOpenTextDocument(start),
    vscode.workspace.onDidChangeConfiguration(async (event) => {
      if (event.affectsConfiguration("inicheck")) {
        await stopServer().finally(start);
      }
    }),
    vscode.window.onDidChangeActiveTextEditor(() => {
      statusBar.refresh();
    }),
  );
  start();
}

export function deactivate(): Promise<void> {
  return stopServer();
}
