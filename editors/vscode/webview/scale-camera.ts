// The graph's camera scales one picture, and scrolls over it.

import type { Camera, Picture } from "./camera.ts";

const LEAST_SCALE = 0.05;
/** The first view scrolls rather than shrink its text any further. */
const LEGIBLE_SCALE = 0.8;
const GREATEST_SCALE = 8;

export class ScaleCamera implements Camera {
  private picture: { svg: SVGSVGElement; width: number; height: number } | undefined;
  private chosenScale: number | undefined;

  constructor(private readonly stage: HTMLElement) {}

  zoom(factor: number, at?: { clientX: number; clientY: number }): void {
    const { stage } = this;
    const box = stage.getBoundingClientRect();
    const [x, y] = at ? [at.clientX - box.left, at.clientY - box.top] : [box.width / 2, box.height / 2];
    const before = this.scale();
    this.chosenScale = Math.min(Math.max(before * factor, LEAST_SCALE), GREATEST_SCALE);
    const growth = this.chosenScale / before;
    const [left, top] = [(stage.scrollLeft + x) * growth - x, (stage.scrollTop + y) * growth - y];
    this.resized();
    stage.scrollTo(left, top);
  }

  pan(pixels: number): void {
    this.stage.scrollBy(pixels, 0);
  }

  reset(): void {
    this.chosenScale = undefined;
    this.resized();
  }

  showAll(): void {
    this.chosenScale = Math.min(this.scaleToFit(), this.stage.clientHeight / (this.picture?.height ?? 1));
    this.resized();
  }

  resized(): void {
    if (this.picture === undefined) return;
    const { svg, width, height } = this.picture;
    svg.setAttribute("width", String(Math.floor(width * this.scale())));
    svg.setAttribute("height", String(Math.floor(height * this.scale())));
  }

  shown(_: Picture, svg: SVGSVGElement): void {
    const { width, height } = svg.viewBox.baseVal;
    this.picture = { svg, width, height };
    this.resized();
  }

  failed(): void {
    // It waits for nothing.
  }

  private scale(): number {
    return this.chosenScale ?? Math.max(this.scaleToFit(), LEGIBLE_SCALE);
  }

  private scaleToFit(): number {
    return Math.min(1, this.stage.clientWidth / (this.picture?.width ?? 1));
  }
}
