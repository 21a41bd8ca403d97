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
  const failing = mappings.filter((mapping) => outcomeOf(mapping) === "fails");
  const failed = share((mapping) => failing.includes(mapping));
  // The server goes on for a moment after the last verdict, which is not to hold that back.
  const isBusy = mappings.length === 0 ? checking : mappings.some((mapping) => mapping.checking);
  if (failed !== undefined) {
    const word = failing.every((mapping) => mapping.verdict === "unschedulable") ? "unschedulable" : "failing";
    return { text: `${isBusy ? "$(sync~spin)" : "$(warning)"} ${failed}${word}`, alarm: "warning" };
  }
  if (isBusy) return { text: "$(sync~spin) checking" };
  if (mappings.length === 0) return { text: "$(circle-slash) no mapping" };
  const open = share((mapping) => outcomeOf(mapping) !== "passes");
  return { text: open === undefined ? "$(pass) schedulable" : `$(question) ${open}inconclusive` };
}

/** A server of release 0.1 tells of properties only in the summary. */
function outcomeOf({ outcome, verdict, summary }: MappingStatus): MappingStatus["outcome"] {
  if (outcome !== undefined || verdict === null) return outcome;
  if (verdict === "unschedulable" || summary.includes("failed propert")) return "fails";
  return summary === "schedulable" ? "passes" : "undecided";
}
