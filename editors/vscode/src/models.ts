// Which of VS Code's documents are models that the server checks.

import * as vscode from "vscode";

export const MODELS = ["file", "untitled"].map((scheme) => ({ language: "dseir", scheme }));

export function isModel(document: vscode.TextDocument): boolean {
  return vscode.languages.match(MODELS, document) > 0;
}

export function activeModelEditor(): vscode.TextEditor | undefined {
  const editor = vscode.window.activeTextEditor;
  return editor && isModel(editor.document) ? editor : undefined;
}

/** One spelling for each URI, since the server may escape it differently. */
export function canonical(uri: string): string {
  return vscode.Uri.parse(uri).toString();
}

export function messageOf(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return message.charAt(0).toUpperCase() + message.slice(1);
}
