// A panel beside the text, with a picture that the server draws and that follows edits and the theme.

import * as vscode from "vscode";
import type { Location } from "vscode-languageclient";

import type { Axis, FromPage, Span, ToPage } from "./messages.ts";
import { messageOf } from "./models.ts";
import { pageHtml, type PictureKind } from "./page.ts";
import type { Subject, TraceView, View } from "./protocol.ts";
import type { Server } from "./server.ts";

const KINDS: Record<PictureKind, { method: string; name: string }> = {
  timeline: { method: "dseir/trace", name: "Timeline" },
  graph: { method: "dseir/graph", name: "Graph" },
};

const WAITING = "Waiting for the check…";

export class PicturePanel implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  private subject: Subject | undefined;
  /** What the page last asked for; missing until it has loaded. */
  private page: { serial: number; width: number } | undefined;
  /** Where the user has zoomed or panned to. */
  private span: Span | undefined;
  private locations: Location[] = [];
  private drawing = new vscode.CancellationTokenSource();

  constructor(
    private readonly kind: PictureKind,
    private readonly server: Server,
    private readonly extension: vscode.Uri,
  ) {}

  /** What the panel shows, if it has the focus. */
  get subjectInFront(): Subject | undefined {
    return this.panel?.active ? this.subject : undefined;
  }

  show(subject: Subject): void {
    this.subject = subject;
    this.span = undefined;
    if (this.panel === undefined) {
      this.open();
    } else {
      this.panel.reveal();
      this.outdate(WAITING);
      void this.draw();
    }
  }

  dispose(): void {
    this.panel?.dispose();
  }

  private open(): void {
    const assets = vscode.Uri.joinPath(this.extension, "dist", "page");
    const panel = vscode.window.createWebviewPanel(
      `dseir.${this.kind}`,
      KINDS[this.kind].name,
      vscode.ViewColumn.Beside,
      {
        enableScripts: true,
        enableForms: false,
        localResourceRoots: [assets],
      },
    );
    const icon = (theme: string): vscode.Uri => vscode.Uri.joinPath(this.extension, "icons", `file-${theme}.svg`);
    panel.iconPath = { light: icon("light"), dark: icon("dark") };
    let wasVisible = panel.visible;
    const listeners = vscode.Disposable.from(
      panel.webview.onDidReceiveMessage((message: FromPage) => this.receive(message)),
      panel.onDidChangeViewState(async () => {
        const hasAppeared = panel.visible && !wasVisible;
        wasVisible = panel.visible;
        if (hasAppeared) await this.draw();
      }),
      vscode.window.onDidChangeActiveColorTheme(() => this.draw()),
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        if (contentChanges.length > 0 && document.uri.toString() === this.subject?.uri) this.outdate(WAITING);
      }),
      // A status also follows a change to an import or a setting.
      this.server.onStatus(async ({ uri, checking }) => {
        if (uri !== this.subject?.uri) return;
        if (checking) this.outdate(WAITING);
        await this.draw();
      }),
      this.server.onState(() => {
        if (this.server.state !== "running") this.outdate("The server is not running.");
      }),
    );
    panel.onDidDispose(() => {
      listeners.dispose();
      this.drawing.cancel();
      this.panel = this.page = undefined;
    });
    panel.webview.html = pageHtml(panel.webview, assets, this.kind);
    this.panel = panel;
  }

  private async receive(message: FromPage): Promise<void> {
    if (message.kind === "draw") {
      this.page = message;
      if (message.span !== undefined) this.span = message.span ?? undefined;
      await this.draw();
    } else {
      const location = this.locations[message.source];
      if (location !== undefined) await this.reveal(location);
    }
  }

  private post(message: ToPage): void {
    void this.panel?.webview.postMessage(message);
  }

  private outdate(why: string): void {
    this.drawing.cancel();
    this.post({ kind: "stale", why });
  }

  /** A hidden panel is drawn when it appears. */
  private async draw(): Promise<void> {
    const { panel, subject, page } = this;
    if (!panel?.visible || subject === undefined || page === undefined) return;
    this.drawing.cancel();
    const { token } = (this.drawing = new vscode.CancellationTokenSource());
    try {
      const view = await this.request(subject, page.width, token);
      if (token.isCancellationRequested) return;
      const trace = "plot" in view ? view : undefined;
      // From now on it is asked for by name, since the cursor's place means nothing in an edited text.
      const { task, property, fault } = trace ?? {};
      this.subject = {
        uri: subject.uri,
        mapping: view.mapping,
        task: task ?? undefined,
        property: property ?? undefined,
        fault: fault ?? undefined,
      };
      this.locations = view.locations;
      panel.title = `${KINDS[this.kind].name}: ${task ? `${task} in ` : ""}${view.mapping}`;
      this.post({
        kind: "picture",
        svg: view.content,
        title: view.title,
        serial: page.serial,
        axis: trace && axisOf(trace),
      });
    } catch (error) {
      if (!token.isCancellationRequested) this.outdate(messageOf(error));
    }
  }

  private async request(subject: Subject, width: number, token: vscode.CancellationToken): Promise<View | TraceView> {
    const options = { format: "svg", theme: theme(), ...(this.kind === "timeline" && { width }) };
    const ask = (span?: Span): Promise<View> =>
      this.server.view(KINDS[this.kind].method, subject, { ...options, ...span }, token);
    try {
      return await ask(this.span);
    } catch (error) {
      if (this.span === undefined) throw error;
    }
    // After an edit, the run may no longer reach the ticks that were in view.
    const view = await ask();
    if (!token.isCancellationRequested) this.span = undefined;
    return view;
  }

  private async reveal({ uri, range: { start, end } }: Location): Promise<void> {
    const target = vscode.Uri.parse(uri);
    const columnOf = (wanted: string | undefined): vscode.ViewColumn | undefined =>
      vscode.window.visibleTextEditors.find((editor) => editor.document.uri.toString() === wanted)?.viewColumn;
    const elsewhere =
      this.panel?.viewColumn === vscode.ViewColumn.One ? vscode.ViewColumn.Beside : vscode.ViewColumn.One;
    await vscode.window.showTextDocument(target, {
      viewColumn: columnOf(target.toString()) ?? columnOf(this.subject?.uri) ?? elsewhere,
      selection: new vscode.Range(start.line, start.character, end.line, end.character),
    });
  }
}

function theme(): "light" | "dark" {
  const { Light, HighContrastLight } = vscode.ColorThemeKind;
  return [Light, HighContrastLight].includes(vscode.window.activeColorTheme.kind) ? "light" : "dark";
}

function axisOf({ from, to, first, last, plot }: TraceView): Axis {
  return { shown: { from, to }, run: { from: first, to: last }, ...plot };
}
