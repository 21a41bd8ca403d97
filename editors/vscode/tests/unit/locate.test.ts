import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { after, test } from "node:test";

import { locateServer, type Places, SERVER_FILE } from "../../src/locate.ts";

const root = mkdtempSync(path.join(tmpdir(), "dseir-"));
after(() => rmSync(root, { recursive: true }));

function server(folder: string, mode = 0o755): string {
  mkdirSync(path.join(root, folder));
  const file = path.join(root, folder, SERVER_FILE);
  writeFileSync(file, "", { mode });
  return file;
}

const [bundled, onPath, inWorkspace, unrunnable] = [
  server("own"),
  server("bin"),
  server("work"),
  server("text", 0o644),
];
const missing = path.join(root, "missing");
const searchPath = [missing, path.dirname(unrunnable), path.dirname(onPath)].join(path.delimiter);
const locate = (places: Partial<Places>): string =>
  locateServer({ setting: "", bundled, searchPath, folder: root, isTrusted: true, ...places });

test("the setting comes first, then the extension's own server, then the PATH", () => {
  assert.equal(locate({ setting: ` ${inWorkspace} ` }), inWorkspace);
  assert.equal(locate({ setting: "dseir-lsp" }), onPath);
  assert.equal(locate({}), bundled);
  assert.equal(locate({ bundled: missing }), onPath);
});

test("a path in the workspace needs trust", () => {
  for (const setting of ["work/dseir-lsp", "./work/dseir-lsp", "${workspaceFolder}/work/dseir-lsp"]) {
    assert.equal(locate({ setting }), inWorkspace);
    assert.throws(() => locate({ setting, isTrusted: false }), /untrusted workspace/);
    assert.throws(() => locate({ setting, folder: undefined }), /no folder is open/);
  }
});

test("a relative folder on the PATH is not searched", () => {
  assert.throws(
    () => locate({ bundled: missing, searchPath: path.relative(".", path.dirname(inWorkspace)) }),
    /cargo install/,
  );
});

test("a wrong setting is reported, and not passed over", () => {
  for (const setting of [missing, unrunnable, root]) assert.throws(() => locate({ setting }), /no executable file/);
  assert.throws(() => locate({ setting: "dseir-lps" }), /"dseir-lps", which is not on the PATH/);
});
