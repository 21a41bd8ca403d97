import type { ToPage } from "../src/messages.ts";

export type Picture = Extract<ToPage, { kind: "picture" }>;

/** Chooses the part of a picture that is in view. */
export interface Camera {
  /** `at` is the point in the window that stays in its place. */
  zoom(factor: number, at?: { clientX: number; clientY: number }): void;
  /** Looks further right by so many pixels. */
  pan(pixels: number): void;
  reset(): void;
  showAll(): void;
  resized(): void;
  /** The picture has been put on the stage. */
  shown(picture: Picture, svg: SVGSVGElement): void;
  /** The picture that was asked for will not come. */
  failed(): void;
}
