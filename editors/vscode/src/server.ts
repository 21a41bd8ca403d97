// Starts and stops the language server, and speaks its extensions of LSP.

import { once } from "node:events";
import { setTimeout } from "node:timers/promises";

import * as vscode from "vscode";
import { LSPErrorCodes, ResponseError, State } from "vscode-languageclient/node";

import { Client } from "./client.ts";
import { locateServer, SERVER_FILE } from "./locate.ts";
import { canonical, messageOf } from "./models.ts";
import type { Status, Subject, View } from "./protocol.ts";

/** A server that ends sooner than this after its last crash is left to the user. */
const CRASH_INTERVAL_MS = 60_000;
/** How long a server that is no longer wanted may go on starting. Only one that has started can be stopped cleanly. */
const GRACE_MS = 5_000;

export class Server implements vscode.Disposable {
  readonly log = vscode.window.createOutputChannel("DSEIR", { log: true });
  private client: Client | undefined;
  /** Starts and stops take turns, so that there is never more than one server. */
  private turn = Promise.resolve();
  private lastTurn = new AbortController();
  private isLaunching = true;
  private lastCrash = 0;
  private readonly statuses = new Map<string, Status>();
  private readonly statusChanged = new vscode.EventEmitter<Status>();
  private readonly stateChanged = new vscode.EventEmitter<void>();
  private readonly subscriptions: vscode.Disposable;

  readonly onStatus = this.statusChanged.event;
  readonly onState = this.stateChanged.event;

  constructor(
    private readonly extension: vscode.Uri,
    private readonly modelInFront: () => string | undefined,
  ) {
    this.subscriptions = vscode.Disposable.from(
      this.log,
      this.statusChanged,
      this.stateChanged,
      vscode.workspace.onDidCloseTextDocument((document) => this.statuses.delete(document.uri.toString())),
      vscode.workspace.onDidGrantWorkspaceTrust(() => this.restart()),
      vscode.workspace.onDidChangeConfiguration(async (change) => {
        if (change.affectsConfiguration("dseir.server.path")) await this.restart();
      }),
    );
  }

  get state(): "starting" | "running" | "stopped" {
    if (this.client?.state === State.Running) return "running";
    return this.isLaunching ? "starting" : "stopped";
  }

  /** The status of the text as it is now, never that of an earlier version. */
  statusOf(document: vscode.TextDocument): Status | undefined {
    const status = this.statuses.get(document.uri.toString());
    return status?.version === document.version ? status : undefined;
  }

  restart(): Promise<void> {
    this.isLaunching = true;
    return this.takeTurn(async (superseded) => {
      await this.shutDown();
      try {
        // A program that never answers must not keep the user from naming another.
        const abandoned = once(superseded, "abort").then(() => setTimeout(GRACE_MS));
        if (!superseded.aborted) await Promise.race([this.launch(), abandoned]);
      } catch (error) {
        void this.offerHelp(messageOf(error));
      }
      this.isLaunching = superseded.aborted;
      this.announceState();
    });
  }

  stop(): Promise<void> {
    return this.takeTurn(() => {
      this.isLaunching = false;
      return this.shutDown();
    });
  }

  /** Asks for a view of the current text, again if an edit gets in between. */
  async view<Result extends View>(
    method: string,
    { uri, ...choice }: Subject,
    options: object = {},
    token: vscode.CancellationToken = new vscode.CancellationTokenSource().token,
  ): Promise<Result> {
    for (;;) {
      while (this.isLaunching) await this.turn;
      // VS Code closes a text along with its last editor.
      await vscode.workspace.openTextDocument(vscode.Uri.parse(uri));
      if (!this.client?.isRunning()) throw new Error('The server is not running. Run "DSEIR: Restart Server".');
      try {
        return await this.client.sendRequest<Result>(method, { textDocument: { uri }, ...choice, ...options }, token);
      } catch (error) {
        const wasEdited = error instanceof ResponseError && error.code === LSPErrorCodes.ContentModified;
        if (!wasEdited || token.isCancellationRequested) throw error;
      }
    }
  }

  /** The path of dseir-lsp. Throws an error that says what to do if there is none. */
  program(): string {
    return locateServer({
      setting: vscode.workspace.getConfiguration("dseir").get<string | null>("server.path") ?? "",
      bundled: vscode.Uri.joinPath(this.extension, "dist", SERVER_FILE).fsPath,
      searchPath: process.env.PATH ?? "",
      folder: vscode.workspace.workspaceFolders?.[0]?.uri.fsPath,
      isTrusted: vscode.workspace.isTrusted,
    });
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private takeTurn(act: (superseded: AbortSignal) => Promise<void>): Promise<void> {
    this.lastTurn.abort();
    const { signal } = (this.lastTurn = new AbortController());
    return (this.turn = this.turn.then(() => act(signal)));
  }

  private async launch(): Promise<void> {
    const command = this.program();
    this.log.info(`Starting ${command}`);
    const client = new Client(command, this.log, this.modelInFront);
    this.client = client;
    client.onDidChangeState(({ oldState }) => {
      if (oldState === State.Running) {
        this.statuses.clear();
        if (this.client === client) this.recover();
      }
      this.announceState();
    });
    client.onNotification("dseir/status", (sent: Status) => {
      const status = { ...sent, uri: canonical(sent.uri) };
      this.statuses.set(status.uri, status);
      this.statusChanged.fire(status);
    });
    // The client logs the cause, and does not always reject.
    await client.start().catch(() => undefined);
    if (this.client === client && !client.isRunning()) {
      const cure = "See the log, or name a dseir-lsp that runs on this machine in the setting dseir.server.path.";
      throw new Error(`The server ${command} did not start. ${cure}`);
    }
  }

  private recover(): void {
    const isRepeated = Date.now() - this.lastCrash < CRASH_INTERVAL_MS;
    this.lastCrash = Date.now();
    void (isRepeated ? this.offerHelp("The DSEIR server keeps ending unexpectedly. See the log.") : this.restart());
  }

  private async shutDown(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    try {
      await client?.dispose();
    } catch (error) {
      this.log.warn(`The server did not stop cleanly: ${messageOf(error)}`);
    }
  }

  private announceState(): void {
    void vscode.commands.executeCommand("setContext", "dseir.running", this.state === "running");
    this.stateChanged.fire();
  }

  private async offerHelp(problem: string): Promise<void> {
    this.log.error(problem);
    const choice = await vscode.window.showErrorMessage(problem, "Open Setting", "Show Log", "Try Again");
    if (choice === "Open Setting")
      await vscode.commands.executeCommand("workbench.action.openSettings", "dseir.server.path");
    if (choice === "Show Log") this.log.show();
    if (choice === "Try Again") await this.restart();
  }
}
