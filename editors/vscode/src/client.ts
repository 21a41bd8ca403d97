// The LSP client for one run of the server.

import type * as vscode from "vscode";
import { CloseAction, ErrorAction, type InitializeParams, LanguageClient } from "vscode-languageclient/node";

import { MODELS } from "./models.ts";

export class Client extends LanguageClient {
  /** `modelInFront` gives the text that a command of the server is for, when it is run from the palette. */
  constructor(command: string, log: vscode.LogOutputChannel, modelInFront: () => string | undefined) {
    super(
      "dseir",
      "DSEIR",
      { command, args: ["--stdio"] },
      {
        documentSelector: MODELS,
        outputChannel: log,
        // The library would retry a broken server five times, each with its own messages.
        initializationFailedHandler: () => false,
        errorHandler: {
          error: () => ({ action: ErrorAction.Continue }),
          closed: () => ({ action: CloseAction.DoNotRestart, message: "The connection to the server has closed." }),
        },
        middleware: {
          executeCommand: (name, given: unknown[], next): unknown => {
            const uri = modelInFront();
            return next(name, given.length === 0 && uri !== undefined ? [uri] : given);
          },
        },
      },
    );
  }

  /** Only to the log, so that the one message which says what to do is not buried. */
  override error(message: string, data?: unknown): void {
    super.error(message, data, false);
  }

  protected override fillInitializeParams(params: InitializeParams): void {
    super.fillInitializeParams(params);
    params.capabilities.experimental = { dseirStatus: true, commands: ["dseir.showTimeline"] };
  }
}
