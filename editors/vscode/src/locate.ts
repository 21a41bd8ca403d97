// Decides which server to run.

import { accessSync, constants, statSync } from "node:fs";
import { homedir } from "node:os";
import path from "node:path";

export const SERVER_FILE = process.platform === "win32" ? "dseir-lsp.exe" : "dseir-lsp";

export interface Places {
  /** `dseir.server.path` */
  setting: string;
  /** Where the extension's own server is, if it has one. */
  bundled: string;
  /** The `PATH` variable. */
  searchPath: string;
  /** The first workspace folder. */
  folder: string | undefined;
  isTrusted: boolean;
}

/** The absolute path of the server. Throws an error that says what to do if there is none. */
export function locateServer(places: Places): string {
  const setting = places.setting.trim();
  if (setting !== "") return fromSetting(setting, places);
  const found = isProgram(places.bundled) ? places.bundled : search(SERVER_FILE, places.searchPath);
  if (found !== undefined) return found;
  throw new Error(
    "This copy of the extension has no dseir-lsp that it can run, and none is on the PATH. Install one with " +
      '"cargo install --locked --path crates/dseir-lsp" in its source folder, or name one in the setting dseir.server.path.',
  );
}

function fromSetting(setting: string, { searchPath, folder, isTrusted }: Places): string {
  const refuse = (why: string): Error =>
    new Error(
      `The setting dseir.server.path names "${setting}", ${why}, or clear it to use the extension's own server.`,
    );

  let file = setting.replace(/^~(?=[/\\])/, homedir).replace(/^\$\{workspaceFolder\}/, ".");
  if (path.basename(file) === file) {
    const found = search(file, searchPath);
    if (found === undefined) throw refuse("which is not on the PATH. Install it, correct the setting");
    return found;
  }
  if (!path.isAbsolute(file)) {
    if (folder === undefined) throw refuse("but no folder is open. Make the setting an absolute path");
    // Even the user's own setting would run a file that the workspace supplies.
    if (!isTrusted) throw refuse("which lies in an untrusted workspace. Trust the workspace, change the setting");
    file = path.resolve(folder, file);
  }
  const found = spellings(file).find(isProgram);
  if (found === undefined) throw refuse("which is no executable file. Correct the setting");
  return found;
}

/** Relative entries are skipped, since they would depend on the folder that is open. */
function search(name: string, searchPath: string): string | undefined {
  const folders = searchPath.split(path.delimiter).filter((folder) => path.isAbsolute(folder));
  return folders.flatMap((folder) => spellings(path.join(folder, name))).find(isProgram);
}

function spellings(file: string): string[] {
  return process.platform === "win32" ? [`${file}.exe`, file] : [file];
}

function isProgram(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}
