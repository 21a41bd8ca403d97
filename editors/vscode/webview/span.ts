// Zooming and panning along the time axis. Spans keep their fractions, so that small moves add up.

import type { Span } from "../src/messages.ts";

const LEAST_TICKS = 2;

/** The tick at `anchor`, a share of the width, stays in its place. */
export function zoomed({ from, to }: Span, factor: number, anchor: number, run: Span): Span {
  const length = Math.max((to - from) / factor, LEAST_TICKS);
  return within(run, from + (to - from - length) * anchor, length);
}

/** `share` is of the width; a positive one leads to later ticks. */
export function panned({ from, to }: Span, share: number, run: Span): Span {
  return within(run, from + (to - from) * share, to - from);
}

/** The length is rounded by itself, so that panning does not change the scale. */
export function inWholeTicks({ from, to }: Span): Span {
  const length = Math.max(Math.round(to - from), 1);
  const start = Math.round((from + to - length) / 2);
  return { from: start, to: start + length };
}

function within(run: Span, from: number, wanted: number): Span {
  const length = Math.min(wanted, run.to - run.from);
  const start = Math.min(Math.max(from, run.from), run.to - length);
  return { from: start, to: start + length };
}
