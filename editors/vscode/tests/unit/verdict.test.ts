import assert from "node:assert/strict";
import { test } from "node:test";

import type { MappingStatus } from "../../src/protocol.ts";
import { verdictOf } from "../../src/verdict.ts";

function mapping(verdict: MappingStatus["verdict"], detail = ""): MappingStatus {
  return { name: "M", checking: verdict === null, verdict, summary: `${verdict ?? "checking…"}${detail}` };
}

function text(mappings: MappingStatus[], errors = 0): string {
  return verdictOf({ uri: "", version: 1, checking: mappings.some((one) => one.checking), errors, mappings }).text;
}

test("only a text of which everything is proved gets a tick", () => {
  const proved = mapping("schedulable");
  assert.equal(text([proved, proved]), "$(pass) schedulable");
  assert.equal(text([proved, mapping(null)]), "$(sync~spin) checking");
  assert.equal(text([proved, mapping("inconclusive")]), "$(question) 1 of 2 inconclusive");
  assert.equal(text([mapping("schedulable", ": 1 failed property")]), "$(warning) failing");
  assert.equal(text([]), "$(circle-slash) no mapping");
  assert.equal(text([], 2), "$(error) 2 errors");
  assert.equal(verdictOf(undefined).text, "$(sync~spin) checking");
});

test("the outcome counts, whatever the verdict", () => {
  const jammed: MappingStatus = { ...mapping("schedulable"), outcome: "fails" };
  assert.equal(text([jammed]), "$(warning) failing");
  assert.equal(text([{ ...mapping("inconclusive"), outcome: "fails" }]), "$(warning) failing");
  assert.equal(text([{ ...mapping(null), outcome: "fails" }]), "$(sync~spin) failing");
  assert.equal(text([{ ...mapping("schedulable"), outcome: "undecided" }]), "$(question) inconclusive");
  assert.equal(text([{ ...mapping("schedulable"), outcome: "passes" }, jammed]), "$(warning) 1 of 2 failing");
});

test("a failure shows at once, and above all else", () => {
  const failed = mapping("unschedulable", ": 1 late task");
  assert.equal(text([failed]), "$(warning) unschedulable");
  assert.equal(text([mapping("inconclusive"), failed]), "$(warning) 1 of 2 unschedulable");
  assert.equal(text([mapping(null), failed]), "$(sync~spin) 1 of 2 unschedulable");
});
