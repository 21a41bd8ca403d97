// Runs real VS Code, as code-server, with the packaged extension and a profile of its own.

import { execFileSync, spawn } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { createInterface } from "node:readline";

/** Only a failing test waits this long, so it can be ample for a loaded machine. */
export const PATIENCE = 240_000;

const QUIET = {
  "chat.disableAIFeatures": true,
  "editor.minimap.enabled": false,
  "extensions.autoCheckUpdates": false,
  "extensions.ignoreRecommendations": true,
  "files.autoSave": "off",
  "git.enabled": false,
  "security.workspace.trust.banner": "never",
  "security.workspace.trust.startupPrompt": "never",
  "telemetry.telemetryLevel": "off",
  "update.mode": "none",
  "workbench.enableExperiments": false,
  "workbench.reduceMotion": "on",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.startupEditor": "none",
};

const FLAGS = ["telemetry", "update-check", "getting-started-override", "proxy"].map((name) => `--disable-${name}`);

export interface CodeServer {
  url: string;
  stop(): void;
}

export function required(variable: string): string {
  const value = process.env[variable];
  if (!value) throw new Error(`${variable} is not set; run this through .ci/vscode.sh`);
  return value;
}

export async function startCodeServer(home: string, settings: object, flags: string[]): Promise<CodeServer> {
  const data = path.join(home, "data");
  mkdirSync(path.join(data, "User"), { recursive: true });
  writeFileSync(path.join(data, "User", "settings.json"), JSON.stringify({ ...QUIET, ...settings }));
  // Those would make code-server listen elsewhere, or talk to the VS Code in whose terminal this runs.
  const inherited = Object.entries(process.env).filter(([name]) => !/^(PORT$|VSCODE_|CODE_SERVER_|NODE_)/.test(name));
  const env = {
    ...Object.fromEntries(inherited),
    XDG_CONFIG_HOME: home,
    XDG_DATA_HOME: home,
    EXTENSIONS_GALLERY: "{}",
  };
  const command = [required("CODE_SERVER"), "--user-data-dir", data, "--extensions-dir", path.join(home, "extensions")];
  execFileSync(process.execPath, [...command, "--install-extension", required("DSEIR_VSIX")], {
    env,
    timeout: PATIENCE,
  });

  // Its own process group holds the extension host and the language server too, so one signal ends them all.
  const child = spawn(
    process.execPath,
    [...command, "--bind-addr", "127.0.0.1:0", "--auth", "none", ...FLAGS, ...flags],
    {
      env,
      detached: true,
      stdio: ["ignore", "pipe", "pipe"],
    },
  );
  let group = child.pid;
  const stop = (): void => {
    try {
      if (group !== undefined) process.kill(-group, "SIGKILL");
    } catch {
      // It has ended already.
    }
    group = undefined;
  };
  process.once("exit", stop);
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.once(signal, () => process.exit(1));

  const log: string[] = [];
  const url = await new Promise<string>((resolve, reject) => {
    const fail = (): void => {
      stop();
      reject(new Error(`code-server did not start:\n${log.join("\n")}`));
    };
    const timer = setTimeout(fail, PATIENCE).unref();
    child.once("exit", fail);
    const read = (line: string): void => {
      log.push(line);
      const address = /listening on (http:\/\/127\.0\.0\.1:\d+)/.exec(line)?.[1];
      if (address === undefined) return;
      clearTimeout(timer);
      child.off("exit", fail);
      resolve(address);
    };
    for (const input of [child.stdout, child.stderr]) createInterface({ input }).on("line", read);
  });
  return { url, stop };
}
