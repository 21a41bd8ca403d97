import assert from "node:assert/strict";
import { test } from "node:test";

import { inWholeTicks, panned, zoomed } from "../../webview/span.ts";

const run = { from: 0, to: 1000 };

test("zooming keeps the tick under the pointer in its place", () => {
  assert.deepEqual(zoomed({ from: 100, to: 200 }, 2, 0.2, run), { from: 110, to: 160 });
  assert.deepEqual(zoomed({ from: 110, to: 160 }, 0.5, 0.2, run), { from: 100, to: 200 });
});

test("the view stays within the run, and never shrinks to nothing", () => {
  assert.deepEqual(zoomed({ from: 900, to: 1000 }, 0.5, 0.5, run), { from: 800, to: 1000 });
  assert.deepEqual(zoomed({ from: 900, to: 1000 }, 0.01, 0.5, run), run);
  assert.deepEqual(zoomed({ from: 10, to: 14 }, 100, 0.5, run), { from: 11, to: 13 });
  assert.deepEqual(panned({ from: 10, to: 110 }, -1, run), { from: 0, to: 100 });
});

test("moves of less than a tick add up, at one scale", () => {
  let span = { from: 10, to: 13.5 };
  for (let move = 0; move < 100; move++) {
    span = panned(span, 1 / 7, run);
    const { from, to } = inWholeTicks(span);
    assert.equal(to - from, 4);
  }
  assert.deepEqual(inWholeTicks(span), { from: 60, to: 64 });
});
