// Sums up the status of a text in a few words.

import type { MappingStatus, Status } from "./protocol.ts";

export interface Verdict {
  /** With a `$(codicon)`, so that colour alone says nothing. */
  text: string;
  alarm?: "warning" | "error";
}

/** `status` is missing from an edit until the server has read it. */
export function verdictOf(status: Status | undefined): Verdict {
  if (status === undefined) return { text: "$(sync~spin) checking" };
  const { errors, checking, mappings } = status;
  if (errors > 0) return { text: `$(error) ${errors} ${errors === 1 ? "error" : "errors"}`, alarm: "error" };

  const share = (test: (mapping: MappingStatus) => boolean): string | undefined => {
    const count = mappings.filter(test).length;
    if (count === 0) return undefined;
    return count === mappings.length ? "" : `${count} of ${mappings.length} `;
  };
  const failed = share((mapping) => mapping.verdict === "unschedulable");
  if (failed !== undefined) {
    return { text: `${checking ? "$(sync~spin)" : "$(warning)"} ${failed}unschedulable`, alarm: "warning" };
  }
  if (checking) return { text: "$(sync~spin) checking" };
  if (mappings.length === 0) return { text: "$(circle-slash) no mapping" };
  const open = share((mapping) => mapping.verdict !== "schedulable");
  if (open !== undefined) return { text: `$(question) ${open}inconclusive` };
  // Deadlines that hold earn no tick while a property fails or is undecided, which only the summary tells.
  const qualified = mappings.find((mapping) => mapping.summary !== mapping.verdict);
  if (qualified === undefined) return { text: "$(pass) schedulable" };
  const where = mappings.length > 1 ? `${qualified.name} ` : "";
  return { text: `$(warning) ${where}${qualified.summary.replace(/, as .*/, "")}`, alarm: "warning" };
}
