// Does in VS Code what a user does. Every step waits for what it needs to see, and none for a fixed time.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";

import { type Browser, chromium, errors, type FrameLocator, type Locator, type Page } from "playwright-core";

import { type CodeServer, PATIENCE, startCodeServer } from "./code-server.ts";

export const REPOSITORY = path.resolve(import.meta.dirname, "../../../..");

const OFFLINE = [
  "--disable-gpu",
  "--disable-quic",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];

/** How long the first try of a gesture waits for its effect. */
const FIRST_TRY = 10_000;

export interface Setup {
  /** The workspace: texts by path. */
  files: Record<string, string>;
  isTrusted: boolean;
  settings?: object;
  viewport?: { width: number; height: number };
  scale?: number;
}

export function example(name: string): string {
  return readFileSync(path.join(REPOSITORY, "test-data/models", name), "utf8");
}

/** The line and column of `text`, counted from 1. */
export function placeOf(model: string, text: string): [number, number] {
  assert.ok(model.includes(text), `the model has no "${text}"`);
  const lines = model.slice(0, model.indexOf(text)).split("\n");
  return [lines.length, (lines.at(-1) ?? "").length + 1];
}

/** A busy VS Code may close a menu or drop a key, so a gesture that is safe to repeat is tried until it works. */
export async function persist(gesture: (timeout: number) => Promise<unknown>): Promise<void> {
  const end = Date.now() + PATIENCE;
  for (let timeout = FIRST_TRY; ; timeout *= 1.5) {
    try {
      await gesture(timeout);
      return;
    } catch (error) {
      if (!(error instanceof errors.TimeoutError) || Date.now() > end) throw error;
    }
  }
}

/** As `persist`, but a gesture is not repeated once its effect is there. */
async function achieve(effect: Locator | undefined, gesture: (timeout: number) => Promise<void>): Promise<void> {
  await persist(async (timeout) => {
    if (await effect?.isVisible()) return;
    await gesture(timeout);
    await effect?.waitFor({ timeout });
  });
}

export class Workbench {
  private constructor(
    readonly page: Page,
    readonly folder: string,
    readonly close: () => Promise<void>,
  ) {}

  static async start({
    files,
    isTrusted,
    settings = {},
    viewport = { width: 1400, height: 900 },
    scale,
  }: Setup): Promise<Workbench> {
    const home = mkdtempSync(path.join(tmpdir(), "dseir-"));
    const folder = path.join(home, "models");
    let server: CodeServer | undefined;
    let browser: Browser | undefined;
    const close = async (): Promise<void> => {
      server?.stop();
      await browser?.close();
      rmSync(home, { recursive: true, force: true, maxRetries: 10 });
    };
    try {
      for (const [name, text] of Object.entries(files)) {
        mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
        writeFileSync(path.join(folder, name), text, { mode: text.startsWith("#!") ? 0o755 : 0o644 });
      }
      const theme = { "window.autoDetectColorScheme": true };
      server = await startCodeServer(home, { ...theme, ...settings }, isTrusted ? ["--disable-workspace-trust"] : []);
      const executablePath = execFileSync("sh", ["-c", 'command -v "${CHROMIUM:-chromium}"'], {
        encoding: "utf8",
      }).trim();
      browser = await chromium.launch({ executablePath, args: OFFLINE, timeout: PATIENCE });
      const page = await browser.newPage({ viewport, deviceScaleFactor: scale, colorScheme: "light" });
      page.setDefaultTimeout(PATIENCE);
      await page.goto(`${server.url}/?folder=${encodeURIComponent(folder)}`);
      return new Workbench(page, folder, close);
    } catch (error) {
      await close();
      throw error;
    }
  }

  /** The text in the first column. */
  get editor(): Locator {
    return this.page.locator(".editor-group-container").first().locator(".monaco-editor").first();
  }

  /** The page in the panel that is on view. */
  get panel(): FrameLocator {
    return this.page.locator("iframe.webview:visible").contentFrame().frameLocator("#active-frame");
  }

  statusItem(text: string | RegExp): Locator {
    return this.page.locator(".statusbar-item").filter({ hasText: text });
  }

  verdict(words: string): Locator {
    return this.page.locator(`.statusbar-item[aria-label^="DSEIR: ${words}"]`);
  }

  async open(file: string): Promise<void> {
    const item = this.page.getByRole("treeitem", { name: file });
    await item.waitFor();
    await persist(async (timeout) => {
      await item.dblclick({ timeout });
      await this.page.locator(`.monaco-editor.focused[data-uri$="/${file}"]`).waitFor({ timeout });
    });
  }

  /** Runs a command from the palette. Without an `effect` to wait for, it is run only once. */
  async command(title: string, effect?: Locator): Promise<void> {
    await achieve(effect, (timeout) => this.quickInput(`>${title}`, title, timeout));
  }

  async goTo(line: number, column: number): Promise<void> {
    await persist(async (timeout) => {
      await this.page.locator(".editor-group-container").first().locator(".tab.active").click({ timeout });
      await this.quickInput(`:${line}:${column}`, `line ${line}`, timeout);
      await this.statusItem(new RegExp(`Ln ${line}, Col ${column}$`)).waitFor({ timeout });
      await this.editor.and(this.page.locator(".focused")).waitFor({ timeout });
    });
  }

  /** Opens the list of code actions at the cursor, and finds one in it. */
  async codeAction(title: RegExp, timeout: number): Promise<Locator> {
    const list = this.page.locator(".action-widget").first();
    if (await list.isVisible()) await this.page.keyboard.press("Escape");
    await this.page.keyboard.press("Control+.");
    const row = list.locator(".monaco-list-row").filter({ hasText: title }).first();
    await row.waitFor({ timeout });
    return row;
  }

  async applyCodeAction(title: RegExp, effect: Locator): Promise<void> {
    await achieve(effect, async (timeout) => {
      const row = await this.codeAction(title, timeout);
      // A shield lies over the list until the pointer moves, so Playwright would wait for it in vain.
      await row.hover({ force: true, position: { x: 20, y: 5 }, timeout });
      await row.click({ timeout });
    });
  }

  tab(name: RegExp): Locator {
    return this.page.locator(".editor-group-container").getByRole("tab", { name }).first();
  }

  private async quickInput(text: string, choice: string, timeout: number): Promise<void> {
    const widget = this.page.locator(".quick-input-widget").first();
    // Unlike a key, this works wherever the focus is.
    if (!(await widget.isVisible())) await this.page.locator(".command-center-center").click({ timeout });
    await widget.locator("input").first().fill(text, { timeout });
    await widget.locator(".monaco-list-row").filter({ hasText: choice }).first().click({ timeout });
  }
}
