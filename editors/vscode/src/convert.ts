// Import and export: runs the program's conversions, and opens what they print as an unsaved text.

import { execFile } from "node:child_process";
import path from "node:path";

import * as vscode from "vscode";

import type { Server } from "./server.ts";

interface Conversion {
  title: string;
  /** What the user may have to add when it is refused. */
  exampleOptions: string;
  language: string;
  words: string[];
  folder: string | undefined;
  input?: string;
}

const MOST_OUTPUT_BYTES = 256 << 20;

/** Without `chosen` files, it asks for them. */
export async function importFiles(server: Server, chosen: vscode.Uri[] | undefined): Promise<void> {
  const filters = { "Task tables and AADL": ["csv", "tsv", "xlsx", "aadl"], "All files": ["*"] };
  const files = chosen ?? (await vscode.window.showOpenDialog({ canSelectMany: true, filters, openLabel: "Import" }));
  if (files?.[0] === undefined) return;
  const folder = path.dirname(files[0].fsPath);
  const words = ["import", "--", ...files.map((file) => path.relative(folder, file.fsPath))];
  await convert(server, { title: "Import", exampleOptions: "--root NAME", language: "dseir", words, folder });
}

/** The text may be unsaved, so it goes in on standard input, which finds its imports from the working folder. */
export async function exportModel(server: Server, uri: string): Promise<void> {
  const document = await vscode.workspace.openTextDocument(vscode.Uri.parse(uri));
  await convert(server, {
    title: "Export",
    exampleOptions: "--abstract --mapping NAME",
    language: "xml",
    words: ["export", "--to", "uppaal", "-"],
    folder: document.isUntitled ? undefined : path.dirname(document.uri.fsPath),
    input: document.getText(),
  });
}

async function convert(server: Server, conversion: Conversion): Promise<void> {
  const { title, exampleOptions, language } = conversion;
  for (let options: string | undefined = ""; options !== undefined;) {
    const { content, notes } = await run(server.program(), conversion, options);
    if (notes !== "") server.log.info(notes);
    if (content !== undefined) {
      await vscode.window.showTextDocument(await vscode.workspace.openTextDocument({ language, content }));
      return;
    }
    const choice = await vscode.window.showErrorMessage(`${title} was refused. ${notes}`, "Give Options", "Show Log");
    if (choice === "Show Log") server.log.show();
    if (choice !== "Give Options") return;
    options = await vscode.window.showInputBox({ title, prompt: notes, value: options, placeHolder: exampleOptions });
  }
}

/** `content` is absent if the program refused. */
function run(program: string, conversion: Conversion, options: string): Promise<{ content?: string; notes: string }> {
  const { words, folder, input } = conversion;
  const added = (options.match(/(?:[^\s"]|"[^"]*")+/g) ?? []).map((word) => word.replaceAll('"', ""));
  const settings = { cwd: folder, env: { ...process.env, NO_COLOR: "1" }, maxBuffer: MOST_OUTPUT_BYTES };
  return new Promise((resolve) => {
    const child = execFile(
      program,
      [...words.slice(0, 1), ...added, ...words.slice(1)],
      settings,
      (error, out, err) => {
        resolve(error === null ? { content: out, notes: err.trim() } : { notes: err.trim() || error.message });
      },
    );
    // A program that refuses its options ends without reading.
    child.stdin?.on("error", () => undefined).end(input);
  });
}
