// The abstract model, as a read-only text that follows edits.

import path from "node:path";

import * as vscode from "vscode";

import { messageOf } from "./models.ts";
import type { Subject } from "./protocol.ts";
import type { Server } from "./server.ts";

const SCHEME = "dseir-abstract";

export class AbstractModels implements vscode.TextDocumentContentProvider, vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<vscode.Uri>();
  private readonly subscriptions: vscode.Disposable;
  readonly onDidChange = this.changed.event;

  constructor(private readonly server: Server) {
    this.subscriptions = vscode.Disposable.from(
      this.changed,
      vscode.workspace.registerTextDocumentContentProvider(SCHEME, this),
      server.onStatus((status) => {
        for (const { uri } of vscode.workspace.textDocuments) {
          if (uri.scheme === SCHEME && subjectOf(uri).uri === status.uri) this.changed.fire(uri);
        }
      }),
    );
  }

  async show(subject: Subject): Promise<void> {
    const { mapping } = await this.server.view("dseir/abstract", subject);
    const file = path.posix.basename(vscode.Uri.parse(subject.uri).path, ".dseir");
    const query = JSON.stringify({ uri: subject.uri, mapping } satisfies Subject);
    const uri = vscode.Uri.from({ scheme: SCHEME, path: `${file}.${mapping}.abstract.dseir`, query });
    await vscode.window.showTextDocument(uri, { viewColumn: vscode.ViewColumn.Beside });
  }

  async provideTextDocumentContent(uri: vscode.Uri, token: vscode.CancellationToken): Promise<string> {
    try {
      return (await this.server.view("dseir/abstract", subjectOf(uri), {}, token)).content;
    } catch (error) {
      return messageOf(error).replace(/^/gm, "// ");
    }
  }

  dispose(): void {
    this.subscriptions.dispose();
  }
}

function subjectOf(uri: vscode.Uri): Subject {
  return JSON.parse(uri.query) as Subject;
}
