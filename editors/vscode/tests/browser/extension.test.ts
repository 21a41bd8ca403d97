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
    await code.applyCodeAction(/Show the timeline/, code.tab(/^Timeline/));
    await job(code, 805).first().waitFor();
    assert.equal(await job(code, 700).count(), 0);
    const policy = await code.panel.locator('meta[http-equiv="Content-Security-Policy"]').getAttribute("content");
    assert.match(policy ?? "", /^default-src 'none';/);
    assert.doesNotMatch(policy ?? "", /unsafe|http|\*/);
  },

  async "a job tells about itself, and leads to its source"(code) {
    const miss = job(code, 805)
      .and(code.panel.getByRole("link", { name: "missed deadline" }))
      .first();
    await persist(async (timeout) => {
      await miss.hover({ force: true, timeout });
      await code.panel.getByRole("tooltip").filter({ hasText: "4 ms late" }).waitFor({ timeout });
    });
    await persist(async (timeout) => {
      await miss.click({ force: true, timeout });
      await code.statusItem(new RegExp(`Ln ${MAP_LINE}, Col \\d+ \\(\\d+ selected\\)`)).waitFor({ timeout });
    });
  },

  async "the timeline zooms and pans by keyboard, and resets"(code) {
    const press = (keys: string[], number: number, state: "attached" | "detached"): Promise<void> =>
      persist(async (timeout) => {
        for (const key of keys) await stage(code).press(key, { timeout });
        await job(code, number).first().waitFor({ state, timeout });
      });
    await press(["-", "-", "-"], 795, "attached");
    await press(["ArrowLeft", "ArrowLeft", "ArrowLeft"], 805, "detached");
    await press(["0"], 805, "attached");
    assert.equal(await job(code, 780).count(), 0);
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
    // Any will do, since on a loaded machine the search may run out of time for the later ones.
    await code.applyCodeAction(/Shared becomes schedulable/, code.verdict("schedulable"));
    await code.editor.locator(".squiggly-warning").waitFor({ state: "detached" });
    await stage(code)
      .and(code.panel.locator(`:not([aria-label=${JSON.stringify(before)}])`))
      .waitFor();
  },

  async "the graph and the abstract model open"(code) {
    await persist(async (timeout) => {
      const tab = code.tab(/^Timeline/);
      if (await tab.isVisible()) await tab.click({ button: "middle", timeout });
      await code.page.locator("iframe.webview").waitFor({ state: "detached", timeout });
    });
    await code.goTo(MAP_LINE, 1);
    await code.command("DSEIR: Show Graph", code.tab(/^Graph/));
    await stage(code).locator("text").filter({ hasText: "cpu" }).first().waitFor();
    await code.goTo(MAP_LINE, 1);
    await code.command("DSEIR: Show Abstract Model", code.tab(/abstract\.dseir/));
    await code.page
      .locator('.monaco-editor[data-uri^="dseir-abstract:"]')
      .getByText(/application/)
      .first()
      .waitFor();
  },

  async "a task table is imported from the Explorer, and exported unsaved"(code) {
    const unsaved = code.page.locator('.monaco-editor[data-uri^="untitled:"]');
    const imported = unsaved.getByText(/Sampler/).first();
    await persist(async (timeout) => {
      if (await imported.isVisible()) return;
      await code.page.keyboard.press("Escape");
      await code.page.getByRole("treeitem", { name: "tasks.csv" }).click({ button: "right", timeout });
      await code.page.getByRole("menuitem", { name: /Import Task Table/ }).click({ delay: 300, timeout });
      await imported.waitFor({ timeout });
    });
    await code.command("DSEIR: Export to Uppaal", unsaved.getByText(/^nta$/).first());
  },

  async "once trusted, the workspace names the server; a broken one says what to do"(code) {
    const trust = code.page.getByRole("button", { name: /^Trust\b/ }).first();
    await code.command("Manage Workspace Trust", trust);
    await persist(async (timeout) => {
      if (await trust.isVisible()) await trust.click({ timeout });
      const advice = code.page.getByText(/server\.sh did not start.*dseir\.server\.path/).first();
      await advice.waitFor({ state: "attached", timeout });
    });
    assert.ok(existsSync(path.join(code.folder, "server.sh.ran")));
  },
};

test("the packaged extension in VS Code", async (context) => {
  const code = await Workbench.start({
    files: {
      "two-tasks.dseir": MODEL,
      "tasks.csv": "name,period_ms,wcet_ms\nSampler,5,1\n",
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
