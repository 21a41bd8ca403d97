// One visit to real VS Code with the packaged extension. Each step goes on from where the last one ended.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";

import type { Locator } from "playwright-core";

import { example, persist, placeOf, Workbench } from "./workbench.ts";

const MODEL = example("papers/two-tasks.dseir");
const RESULTS = path.resolve(import.meta.dirname, "../../test-results");

const [MAP_LINE] = placeOf(MODEL, "map B");
const DEADLINE_COLUMN = placeOf(MODEL, "priority 1 deadline")[1] + "priority 1 ".length;

const stage = (code: Workbench): Locator => code.panel.locator("#stage:not(.stale)");
const job = (code: Workbench, number: number): Locator =>
  stage(code).getByRole("link", { name: new RegExp(`^B, job ${number}\\b`) });

const STEPS: Record<string, (code: Workbench) => Promise<void>> = {
  async "a missed deadline is underlined, by the extension's own server"(code) {
    await code.open("two-tasks.dseir");
    await code.editor.locator(".squiggly-warning").waitFor();
    await code.verdict("unschedulable").waitFor();
    await code.statusItem("Restricted Mode").waitFor();
    assert.ok(!existsSync(path.join(code.folder, "server.sh.ran")), "an untrusted workspace chose the server");
  },

  async "the warning opens the timeline on the late job"(code) {
    await code.goTo(MAP_LINE, DEADLINE_COLUMN);
    await code.applyCodeAction(/timeline|Show the run/i);
    await job(code, 805).first().waitFor();
    assert.equal(await job(code, 700).count(), 0);
    const policy = await code.panel.locator('meta[http-equiv="Content-Security-Policy"]').getAttribute("content");
    assert.match(policy ?? "", /^default-src 'none';/);
    assert.doesNotMatch(policy ?? "", /unsafe|http|\*/);
  },

  async "a job tells about itself, and leads to its source"(code) {
    await persist(async (timeout) => {
      await job(code, 805).first().hover({ timeout });
      await code.panel.getByRole("tooltip").filter({ hasText: "805" }).waitFor({ timeout });
    });
    await persist(async (timeout) => {
      await job(code, 805).first().click({ timeout });
      await code.statusItem(/\(\d+ selected\)/).waitFor({ timeout });
    });
  },

  async "the timeline zooms and pans by keyboard, and resets"(code) {
    const pressUntil = (key: string, number: number, state: "attached" | "detached"): Promise<void> =>
      persist(async (timeout) => {
        await stage(code).press(key, { timeout });
        await job(code, number).first().waitFor({ state, timeout });
      });
    for (let presses = 0; presses < 3; presses++) await stage(code).press("-");
    await job(code, 802).first().waitFor({ state: "attached" });
    for (let presses = 0; presses < 6; presses++) await stage(code).press("ArrowLeft");
    await job(code, 805).first().waitFor({ state: "detached" });
    await pressUntil("0", 805, "attached");
  },

  async "the timeline follows the theme"(code) {
    const fill = await stage(code).locator("rect[fill]").first().getAttribute("fill");
    await code.page.emulateMedia({ colorScheme: "dark" });
    await stage(code)
      .locator("rect[fill]")
      .first()
      .and(code.panel.locator(`:not([fill="${fill ?? ""}"])`))
      .waitFor();
  },

  async "the timeline is out of date while the text has an error"(code) {
    await code.goTo(MAP_LINE, 1);
    await code.page.keyboard.type("?");
    await code.verdict("1 error").waitFor();
    await code.panel
      .getByRole("status")
      .filter({ hasText: /^Out of date\..*error/ })
      .waitFor();
    await code.page.keyboard.press("Backspace");
    await job(code, 805).first().waitFor();
  },

  async "the fix takes the warning away, and the timeline follows"(code) {
    const before = await stage(code).getAttribute("aria-label");
    await code.goTo(MAP_LINE, DEADLINE_COLUMN);
    await code.applyCodeAction(/deadline of B to 10 ms/);
    await code.editor
      .locator(".view-line")
      .filter({ hasText: /deadline\s10ms/ })
      .waitFor();
    await code.verdict("schedulable").waitFor();
    await code.editor.locator(".squiggly-warning").waitFor({ state: "detached" });
    await stage(code)
      .and(code.panel.locator(`:not([aria-label=${JSON.stringify(before)}])`))
      .waitFor();
  },

  async "the graph and the abstract model open"(code) {
    await code.page.getByRole("tab", { name: /^Timeline/ }).click({ button: "middle" });
    await code.page.locator("iframe.webview").waitFor({ state: "detached" });
    await code.command("DSEIR: Show Graph");
    await stage(code).locator("text").filter({ hasText: "cpu" }).first().waitFor();
    await code.goTo(MAP_LINE, 1);
    await code.command("DSEIR: Show Abstract Model");
    await code.page
      .locator('.monaco-editor[data-uri^="dseir-abstract:"]')
      .getByText(/application/)
      .first()
      .waitFor();
  },

  async "once trusted, the workspace names the server; a broken one says what to do"(code) {
    await code.command("Manage Workspace Trust");
    await code.page
      .getByRole("button", { name: /^Trust\b/ })
      .first()
      .click();
    // A notification may fade unseen, but it is always announced.
    await code.page
      .getByText(/server\.sh did not start.*dseir\.server\.path/)
      .first()
      .waitFor({ state: "attached" });
    assert.ok(existsSync(path.join(code.folder, "server.sh.ran")));
  },
};

test("the packaged extension in VS Code", async (context) => {
  const code = await Workbench.start({
    files: {
      "two-tasks.dseir": MODEL,
      "server.sh": '#!/bin/sh\ntouch "$0.ran"\n',
      ".vscode/settings.json": JSON.stringify({ "dseir.server.path": "./server.sh" }),
    },
    isTrusted: false,
    // A loaded machine must not turn a verdict into a time-out.
    settings: { "dseir.timeout": 600 },
  });
  try {
    for (const [name, step] of Object.entries(STEPS)) {
      await step(code).catch(async (cause: unknown) => {
        const picture = path.join(RESULTS, "failure.png");
        await code.page.screenshot({ path: picture }).catch(() => undefined);
        throw new Error(`not true: ${name} (see ${picture})`, { cause });
      });
      context.diagnostic(name);
    }
  } finally {
    await code.close();
  }
});
