// Builds a .vsix for one platform, with the server inside.

import { execFileSync } from "node:child_process";
import { chmodSync, copyFileSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { parseArgs } from "node:util";

import { createVSIX } from "@vscode/vsce";
import { build, type Metafile } from "esbuild";

import manifest from "../package.json" with { type: "json" };

const USAGE = `npm run package -- [--server FILE [--target PLATFORM]] [--out FILE]

  --server FILE      the dseir-lsp to put inside; by default a release build is made
  --target PLATFORM  what that server runs on, as vsce names it (such as darwin-arm64); by default this machine
  --out FILE         by default dseir-PLATFORM-VERSION.vsix`;

const EXTENSION = path.resolve(import.meta.dirname, "..");
const REPOSITORY = path.resolve(EXTENSION, "../..");
const DIST = path.join(EXTENSION, "dist");

function thisPlatform(): string {
  const system = existsSync("/etc/alpine-release") ? "alpine" : process.platform;
  return `${system}-${process.arch === "arm" ? "armhf" : process.arch}`;
}

/** Cargo says where the program is, which depends on its configuration. */
function buildServer(): string {
  const options = ["--release", "--locked", "--package", "dseir-lsp", "--message-format", "json-render-diagnostics"];
  const output = execFileSync("cargo", ["build", ...options], {
    cwd: REPOSITORY,
    encoding: "utf8",
    stdio: ["ignore", "pipe", "inherit"],
    maxBuffer: Infinity,
  });
  const messages = output
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line) as { executable?: string | null });
  const program = messages.findLast((message) => message.executable)?.executable;
  if (!program) throw new Error("cargo built no program");
  return program;
}

async function bundle(): Promise<Metafile> {
  const common = { absWorkingDir: EXTENSION, bundle: true, minify: true, target: "es2022" };
  await build({ ...common, entryPoints: ["webview/page.ts", "webview/page.css"], outdir: "dist/page" });
  const { metafile } = await build({
    ...common,
    entryPoints: ["src/extension.ts"],
    outfile: manifest.main,
    platform: "node",
    external: ["vscode"],
    metafile: true,
  });
  return metafile;
}

/** Ours, and those of the packages in the bundle. */
function licences({ inputs }: Metafile): string {
  const packages = new Set(
    Object.keys(inputs).flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []),
  );
  const inFolder = (owner: string, folder: string): string[] =>
    readdirSync(folder)
      .filter((name) => /^licen[cs]e/i.test(name))
      .map((name) => `# ${owner}\n\n${readFileSync(path.join(folder, name), "utf8")}`);
  const theirs = [...packages].flatMap((folder) => inFolder(path.basename(folder), path.join(EXTENSION, folder)));
  return [...inFolder("dseir-lsp", REPOSITORY), ...theirs].join("\n");
}

async function main(): Promise<void> {
  const text = { type: "string" } as const;
  const { values } = parseArgs({ options: { server: text, target: text, out: text, help: { type: "boolean" } } });
  if (values.help) {
    console.log(USAGE);
    return;
  }
  const target = values.target ?? thisPlatform();
  if (values.server === undefined && target !== thisPlatform()) {
    throw new Error(`a package for ${target} needs --server, with a dseir-lsp built for it`);
  }
  // npm runs scripts in the package's folder, but the user's paths start where npm was called.
  const given = (file: string): string => path.resolve(process.env.INIT_CWD ?? ".", file);
  const server = values.server === undefined ? buildServer() : given(values.server);
  if (!existsSync(server)) throw new Error(`there is no server at ${server}`);

  rmSync(DIST, { recursive: true, force: true });
  writeFileSync(path.join(DIST, "LICENSES.txt"), licences(await bundle()));
  const inside = path.join(DIST, target.startsWith("win32") ? "dseir-lsp.exe" : "dseir-lsp");
  copyFileSync(server, inside);
  chmodSync(inside, 0o755);
  await createVSIX({
    cwd: EXTENSION,
    packagePath: given(values.out ?? `${manifest.name}-${target}-${manifest.version}.vsix`),
    target,
    dependencies: false,
    allowMissingRepository: true,
    skipLicense: true,
  });
}

main().catch((error: unknown) => {
  console.error(`error: ${error instanceof Error ? error.message : String(error)}`);
  process.exitCode = 1;
});
