// The script of a panel: shows the pictures that the extension sends.

import type { FromPage, ToPage } from "../src/messages.ts";
import type { Camera, Picture } from "./camera.ts";
import { attachControls } from "./controls.ts";
import { ScaleCamera } from "./scale-camera.ts";
import { TimeCamera } from "./time-camera.ts";
import { attachTooltip, labelParts } from "./tooltip.ts";

function element(id: string): HTMLElement {
  const found = document.getElementById(id);
  if (found === null) throw new Error(`the page has no #${id}`);
  return found;
}

const [stage, notice, tooltip] = [element("stage"), element("notice"), element("tooltip")];
const vscode = acquireVsCodeApi();
const post = (message: FromPage): void => vscode.postMessage(message);
const isTimeline = document.body.dataset.kind === "timeline";
const camera: Camera = isTimeline ? new TimeCamera(stage, post) : new ScaleCamera(stage);
let shownText = "";

function showPicture(picture: Picture): void {
  const old = stage.querySelector("svg");
  // Keeping an unchanged picture keeps the focus and the tooltip on it.
  const svg = old !== null && picture.svg === shownText ? old : replacePicture(picture.svg);
  if (svg === undefined) return showStale("The server's picture cannot be read.");
  stage.setAttribute("aria-label", picture.title);
  stage.classList.remove("stale");
  notice.textContent = "";
  camera.shown(picture, svg);
}

function replacePicture(text: string): SVGSVGElement | undefined {
  const svg = new DOMParser().parseFromString(text, "image/svg+xml").querySelector(":root");
  if (!(svg instanceof SVGSVGElement)) return undefined;
  labelParts(svg);
  const hadFocus = stage.contains(document.activeElement);
  stage.replaceChildren(svg);
  // The picture's paper goes on to the edges of the panel.
  stage.style.background = svg.querySelector(":scope > rect")?.getAttribute("fill") ?? "";
  if (hadFocus) stage.focus({ preventScroll: true });
  tooltip.hidden = true;
  shownText = text;
  return svg;
}

function showStale(why: string): void {
  stage.classList.add("stale");
  notice.textContent = stage.hasChildNodes() ? `Out of date. ${why}` : why;
  camera.failed();
}

addEventListener("message", ({ data }: MessageEvent<ToPage>) => {
  if (data.kind === "picture") showPicture(data);
  else showStale(data.why);
});
attachControls(stage, camera, (source) => post({ kind: "reveal", source }));
attachTooltip(stage, tooltip);
// The observer also fires at the start, upon which the timeline asks for its first picture.
new ResizeObserver(() => camera.resized()).observe(stage);
if (!isTimeline) post({ kind: "draw", serial: 0, width: 0 });
