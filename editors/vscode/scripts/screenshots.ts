// Takes the README's screenshots in real VS Code. Run it as `.ci/vscode.sh screenshots`.

import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";

import { example, persist, placeOf, REPOSITORY, Workbench } from "../tests/browser/workbench.ts";

const IMAGES = path.join(REPOSITORY, "docs/images");
const MODEL = example("real/pathfinder.dseir");

const SETTINGS = {
  "breadcrumbs.enabled": false,
  "dseir.lints": { "uppaal-unsupported": "off" },
  "editor.cursorBlinking": "solid",
  "editor.fontSize": 13,
  "editor.occurrencesHighlight": "off",
  "editor.stickyScroll.enabled": false,
  "workbench.activityBar.location": "hidden",
};

/** Leaves out the title bar, and keeps 128 colours, which makes the file a third of the size. */
async function shoot({ page }: Workbench, name: string): Promise<void> {
  const top = (await page.locator(".part.editor").boundingBox())?.y ?? 0;
  const { width, height } = page.viewportSize() ?? { width: 0, height: 0 };
  const input = await page.screenshot({ clip: { x: 0, y: top, width, height: height - top }, caret: "hide" });
  mkdirSync(IMAGES, { recursive: true });
  writeFileSync(path.join(IMAGES, name), execFileSync("pngquant", ["--nofs", "--strip", "128", "-"], { input }));
}

const code = await Workbench.start({
  files: { "pathfinder.dseir": MODEL },
  isTrusted: true,
  settings: SETTINGS,
  viewport: { width: 1100, height: 760 },
  scale: 1.5,
});
try {
  await code.open("pathfinder.dseir");
  await code.verdict("1 of 2 unschedulable").waitFor();
  await code.command("View: Toggle Primary Side Bar Visibility");

  const problems = code.page.locator(".markers-panel").getByText("can miss its deadline").first();
  await code.command("View: Focus Problems", problems);
  await code.goTo(...placeOf(MODEL, "period 5ms; load CPU { lock"));
  await code.editor.getByText("show the timeline").waitFor();
  await persist((timeout) => code.codeAction(/schedulable/, timeout));
  await shoot(code, "warning.png");

  await code.applyCodeAction(/Show the timeline/, code.tab(/^Timeline/));
  await code.command("View: Toggle Panel Visibility");
  await code.page.setViewportSize({ width: 1400, height: 750 });
  await code.page.mouse.move(0, 0);
  const stage = code.panel.locator("#stage:not(.stale)");
  await stage.getByText("held by meteo_task").waitFor();
  await shoot(code, "timeline.png");
} finally {
  await code.close();
}
