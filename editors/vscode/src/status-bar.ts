// The verdict of the model in front, in the status bar.

import * as vscode from "vscode";

import type { Server } from "./server.ts";
import { type Verdict, verdictOf } from "./verdict.ts";

export function showStatusBar(server: Server, modelInFront: () => string | undefined): vscode.Disposable {
  const item = vscode.window.createStatusBarItem("dseir.verdict", vscode.StatusBarAlignment.Left);
  item.name = "DSEIR verdict";

  const show = ({ text, alarm }: Verdict, tooltip: string, command: string, ...rest: string[]): void => {
    item.text = text;
    item.tooltip = tooltip;
    item.backgroundColor = alarm && new vscode.ThemeColor(`statusBarItem.${alarm}Background`);
    item.accessibilityInformation = { label: `DSEIR: ${text.replace(/^\S+ /, "")}` };
    item.command = { title: "DSEIR", command, arguments: rest };
    item.show();
  };

  const update = (): void => {
    const uri = modelInFront();
    const document = vscode.workspace.textDocuments.find((open) => open.uri.toString() === uri);
    if (document === undefined) {
      item.hide();
    } else if (server.state === "stopped") {
      show({ text: "$(debug-disconnect) no DSEIR server", alarm: "error" }, "Click to start it again", "dseir.restart");
    } else {
      const status = server.statusOf(document);
      const lines = status?.mappings.map(({ name, summary }) => `${name}: ${summary}`) ?? [];
      const tooltip = [...lines, "Click for the DSEIR commands"].join("\n");
      show(verdictOf(status), tooltip, "workbench.action.quickOpen", ">DSEIR: ");
    }
  };

  update();
  return vscode.Disposable.from(
    item,
    server.onStatus(update),
    server.onState(update),
    vscode.window.onDidChangeActiveTextEditor(update),
    vscode.window.tabGroups.onDidChangeTabs(update),
    vscode.window.tabGroups.onDidChangeTabGroups(update),
    vscode.workspace.onDidChangeTextDocument(update),
    vscode.workspace.onDidOpenTextDocument(update),
  );
}
