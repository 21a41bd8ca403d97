// The entry point: puts the parts together, and names the commands.

import * as vscode from "vscode";

import { AbstractModels } from "./abstract.ts";
import { exportModel, importFiles } from "./convert.ts";
import { activeModelEditor, canonical, messageOf } from "./models.ts";
import { PicturePanel } from "./panel.ts";
import type { Subject } from "./protocol.ts";
import { Server } from "./server.ts";
import { showStatusBar } from "./status-bar.ts";

/** A lens or a code action gives a subject, a menu gives a file, and the palette gives nothing. */
type Argument = Subject | vscode.Uri | undefined;

let running: Server | undefined;

export function activate({ extensionUri, subscriptions }: vscode.ExtensionContext): void {
  const subjectInFront = (): Subject | undefined =>
    timeline.subjectInFront ?? graph.subjectInFront ?? subjectAtCursor();
  const modelInFront = (): string | undefined => subjectInFront()?.uri;
  const server: Server = (running = new Server(extensionUri, modelInFront));
  const timeline: PicturePanel = new PicturePanel("timeline", server, extensionUri);
  const graph: PicturePanel = new PicturePanel("graph", server, extensionUri);
  const abstractModels = new AbstractModels(server);

  const subjectOf = (argument: Argument): Subject => {
    if (argument instanceof vscode.Uri) {
      const atCursor = subjectAtCursor();
      return atCursor?.uri === argument.toString() ? atCursor : { uri: argument.toString() };
    }
    const subject = argument ?? subjectInFront();
    if (subject === undefined) throw new Error("Open a DSEIR model first.");
    return { ...subject, uri: canonical(subject.uri) };
  };

  // Each is also listed in package.json. The client registers the server's own commands, such as `dseir.stop`.
  const commands: Record<string, (argument: Argument, selection: unknown) => unknown> = {
    "dseir.showTimeline": (argument) => timeline.show(subjectOf(argument)),
    "dseir.showGraph": (argument) => graph.show(subjectOf(argument)),
    "dseir.showAbstract": (argument) => abstractModels.show(subjectOf(argument)),
    // The Explorer's menu gives all the selected files.
    "dseir.import": (_, selection) =>
      importFiles(server, Array.isArray(selection) ? (selection as vscode.Uri[]) : undefined),
    "dseir.export": (argument) => exportModel(server, subjectOf(argument).uri),
    "dseir.restart": () => server.restart(),
    "dseir.showLog": () => server.log.show(),
  };
  for (const [name, run] of Object.entries(commands)) {
    subscriptions.push(
      vscode.commands.registerCommand(name, async (argument: Argument, selection: unknown) => {
        try {
          await run(argument, selection);
        } catch (error) {
          void vscode.window.showErrorMessage(messageOf(error));
        }
      }),
    );
  }

  subscriptions.push(timeline, graph, abstractModels, showStatusBar(server, modelInFront), server);
  void server.restart();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}

function subjectAtCursor(): Subject | undefined {
  const editor = activeModelEditor();
  if (editor === undefined) return undefined;
  const { line, character } = editor.selection.active;
  return { uri: editor.document.uri.toString(), position: { line, character } };
}
