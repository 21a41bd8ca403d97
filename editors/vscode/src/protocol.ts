// The server's extensions of LSP, as docs/language-server.md gives them.

import type { Location, Position } from "vscode-languageclient";

export interface MappingStatus {
  name: string;
  checking: boolean;
  verdict: "schedulable" | "unschedulable" | "inconclusive" | null;
  /** A server of release 0.1 sends none. */
  outcome?: "passes" | "fails" | "undecided" | null;
  summary: string;
}

export interface Status {
  uri: string;
  version: number;
  checking: boolean;
  errors: number;
  mappings: MappingStatus[];
}

/** What a view is of. The server chooses whatever is left out, by `position` if there is one. */
export interface Subject {
  uri: string;
  mapping?: string;
  task?: string;
  property?: number;
  fault?: string;
  position?: Position;
}

/** The answer to `dseir/trace`, `dseir/graph` or `dseir/abstract`. */
export interface View {
  title: string;
  content: string;
  mapping: string;
  locations: Location[];
}

export interface TraceView extends View {
  task?: string | null;
  property?: number | null;
  fault?: string | null;
  from: number;
  to: number;
  first: number;
  last: number;
  plot: { left: number; width: number };
}
