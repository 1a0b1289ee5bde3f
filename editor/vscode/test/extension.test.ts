// The extension's own logic, bundled against a stand-in for VS Code and its client library.
import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { test } from "node:test";
import { runInNewContext } from "node:vm";
import { buildSync } from "esbuild";

type Listener = (event: unknown) => void;

class Document {
  isClosed = false;
  readonly uri = { toString: () => this.name };

  constructor(
    readonly name: string,
    public text: string,
    public languageId = "ini",
  ) {}

  getText(): string {
    return this.text;
  }
}

/** Activates the extension among these documents. */
function launch(...textDocuments: Document[]): {
  servers: unknown[];
  fire: (name: string, event: unknown) => void;
} {
  const servers: unknown[] = [];
  const listeners: [string, Listener][] = [];
  const on = (name: string) => (listener: Listener) => listeners.push([name, listener]);
  const fire = (name: string, event: unknown): void => {
    listeners
      .filter(([each]) => each === name)
      .forEach(([, listener]) => {
        listener(event);
      });
  };
  const vscode = {
    Range: Object,
    StatusBarAlignment: {},
    commands: { registerCommand: Object },
    window: { createStatusBarItem: Object, onDidChangeActiveTextEditor: on("front") },
    languages: {
      setTextDocumentLanguage(document: Document, language: string) {
        document.languageId = language;
        fire("close", document);
        fire("open", document);
      },
    },
    workspace: {
      textDocuments,
      createFileSystemWatcher: Object,
      getConfiguration: () => ({ get: (_: string, fallback: unknown) => fallback }),
      onDidOpenTextDocument: on("open"),
      onDidChangeTextDocument: on("change"),
      onDidCloseTextDocument: on("close"),
      onDidChangeConfiguration: on("settings"),
    },
  };
  class LanguageClient {
    onNotification = Object;
    start = () => Promise.resolve();

    constructor(_: string, server: { command: string; args: string[] }) {
      servers.push([server.command, ...server.args].join(" "));
    }
  }
  const modules: Record<string, unknown> = {
    vscode,
    "vscode-languageclient/node": { LanguageClient },
  };
  const bundle = buildSync({
    entryPoints: ["src/extension.ts"],
    bundle: true,
    platform: "node",
    packages: "external",
    write: false,
  });
  const module = { exports: {} as { activate(context: unknown): void } };
  runInNewContext(bundle.outputFiles[0]?.text ?? "", {
    module,
    require: (name: string) => modules[name] ?? (createRequire(__filename)(name) as unknown),
  });
  module.exports.activate({ subscriptions: [] });
  return { servers, fire };
}

void test("a configuration file keeps its language and starts no server", () => {
  const settings = new Document("php.ini", "[server]\nprocess = 4\n");
  assert.deepEqual(launch(settings).servers, []);
  assert.equal(settings.languageId, "ini");
});

void test("a file becomes a program as it is typed, unless the user says otherwise", () => {
  const document = new Document("new.ini", "");
  const { servers, fire } = launch(document, new Document("old.ini", "process main() {}"));
  document.text = "function main(";
  fire("change", { document });
  assert.equal(document.languageId, "inilang");
  assert.deepEqual(servers, ["inicheck lsp"]);
  document.languageId = "ini";
  fire("close", document);
  fire("open", document);
  assert.equal(document.languageId, "ini");
});
