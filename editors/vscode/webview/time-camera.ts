// The timeline's camera has the server draw each view, so text keeps its size and a long run costs no more than a short one.

import type { Axis, FromPage, Span } from "../src/messages.ts";
import type { Camera, Picture } from "./camera.ts";
import { inWholeTicks, panned, zoomed } from "./span.ts";

/** A narrower panel scrolls. */
const LEAST_WIDTH = 480;

export class TimeCamera implements Camera {
  private axis: Axis | undefined;
  /** Where the user is heading, which may be ahead of the picture. */
  private wanted: Span | undefined;
  private serial = 0;
  private width = 0;
  /** One request is under way at a time. Of those that come up meanwhile, only the last is sent. */
  private isWaiting = false;
  private next: { span?: Span | null } | undefined;

  constructor(
    private readonly stage: HTMLElement,
    private readonly post: (message: FromPage) => void,
  ) {}

  zoom(factor: number, at?: { clientX: number }): void {
    const x = at && at.clientX - this.stage.getBoundingClientRect().left + this.stage.scrollLeft;
    this.move((span, { left, width, run }) => {
      const anchor = x === undefined ? 0.5 : Math.min(Math.max((x - left) / width, 0), 1);
      return zoomed(span, factor, anchor, run);
    });
  }

  pan(pixels: number): void {
    this.move((span, { width, run }) => panned(span, pixels / width, run));
  }

  showAll(): void {
    this.move((_, { run }) => run);
  }

  reset(): void {
    this.wanted = undefined;
    this.ask(null);
  }

  resized(): void {
    if (this.widthToFill() !== this.width) this.ask(this.next?.span);
  }

  shown({ axis, serial }: Picture): void {
    this.axis = axis;
    if (serial !== this.serial) return;
    const asked = this.wanted && inWholeTicks(this.wanted);
    if (this.next === undefined && (asked?.from !== axis?.shown.from || asked?.to !== axis?.shown.to)) {
      this.wanted = undefined;
    }
    this.goOn();
  }

  failed(): void {
    this.goOn();
  }

  private goOn(): void {
    this.isWaiting = false;
    if (this.next !== undefined) this.ask(this.next.span);
  }

  private move(change: (span: Span, axis: Axis) => Span): void {
    if (this.axis === undefined) return;
    const { shown, run } = this.axis;
    // The first view may have a margin beyond the run.
    const limits = { from: Math.min(run.from, shown.from), to: Math.max(run.to, shown.to) };
    this.wanted = change(this.wanted ?? shown, { ...this.axis, run: limits });
    this.ask(inWholeTicks(this.wanted));
  }

  private ask(span: Span | null | undefined): void {
    this.next = this.isWaiting ? { span } : undefined;
    if (this.isWaiting) return;
    this.isWaiting = true;
    this.width = this.widthToFill();
    this.post({ kind: "draw", serial: ++this.serial, width: this.width, span });
  }

  private widthToFill(): number {
    return Math.max(this.stage.clientWidth, LEAST_WIDTH);
  }
}
