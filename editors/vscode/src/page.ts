// The HTML of a panel. It may load the extension's own script and style sheet, and nothing else.

import { randomUUID } from "node:crypto";

import * as vscode from "vscode";

export type PictureKind = "timeline" | "graph";

const HINT = "Drag or arrows to pan · Ctrl+wheel or + − to zoom · click or Enter for the source";

export function pageHtml(webview: vscode.Webview, assets: vscode.Uri, kind: PictureKind): string {
  const nonce = randomUUID();
  const asset = (name: string): string => webview.asWebviewUri(vscode.Uri.joinPath(assets, name)).toString();
  const policy = `default-src 'none'; base-uri 'none'; form-action 'none'; style-src 'nonce-${nonce}'; script-src 'nonce-${nonce}'`;
  const button = (id: string, label: string, key: string, text: string): string =>
    `<button id="${id}" aria-label="${label}" title="${label} (${key})">${text}</button>`;
  const alongTime = button("earlier", "Earlier", "←", "←") + button("later", "Later", "→", "→");
  const whole = kind === "timeline" ? "Whole run" : "Whole graph";
  return `<!DOCTYPE html>
<html lang="en">
<head>
  <meta charset="utf-8">
  <meta http-equiv="Content-Security-Policy" content="${policy}">
  <link rel="stylesheet" nonce="${nonce}" href="${asset("page.css")}">
  <title>DSEIR ${kind}</title>
</head>
<body data-kind="${kind}">
  <header>
    ${button("zoom-in", "Zoom in", "+", "+")}
    ${button("zoom-out", "Zoom out", "−", "−")}
    ${kind === "timeline" ? alongTime : ""}
    ${button("whole", whole, "W", whole)}
    ${button("reset", "Reset", "0", "Reset")}
    <span id="hint" title="${HINT}">${HINT}</span>
  </header>
  <p id="notice" role="status">Waiting for the check…</p>
  <main id="stage" tabindex="0"></main>
  <div id="tooltip" role="tooltip" hidden></div>
  <script nonce="${nonce}" src="${asset("page.js")}"></script>
</body>
</html>`;
}
