// What the extension and the page in a panel say to each other.

/** Ticks. */
export interface Span {
  from: number;
  to: number;
}

export interface Axis {
  shown: Span;
  run: Span;
  /** Where `shown` lies in the picture, in pixels. */
  left: number;
  width: number;
}

export type ToPage =
  /** Only a timeline has an `axis`. `serial` is that of the last `draw` that it heeds. */
  | { kind: "picture"; svg: string; title: string; serial: number; axis?: Axis }
  /** The picture, if there is one, is not of the current text. */
  | { kind: "stale"; why: string };

export type FromPage =
  /** `span` is `null` for the part that the server finds most telling, and missing to keep the last choice. */
  | { kind: "draw"; serial: number; width: number; span?: Span | null }
  /** `source` is an index into the locations of the picture. */
  | { kind: "reveal"; source: number };
