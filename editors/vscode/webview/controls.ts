// Buttons, keys, wheel and dragging.

import type { Camera } from "./camera.ts";

const ZOOM_STEP = 2;
/** Of the stage's width. */
const PAN_STEP = 0.25;
/** A press that moves fewer pixels is a click. */
const DRAG_START = 4;
const WHEEL_PIXELS_TO_DOUBLE = 200;

export function attachControls(stage: HTMLElement, camera: Camera, reveal: (source: number) => void): void {
  const actions: [button: string, keys: string[], run: () => void][] = [
    ["zoom-in", ["+", "="], () => camera.zoom(ZOOM_STEP)],
    ["zoom-out", ["-"], () => camera.zoom(1 / ZOOM_STEP)],
    ["earlier", ["ArrowLeft"], () => camera.pan(-PAN_STEP * stage.clientWidth)],
    ["later", ["ArrowRight"], () => camera.pan(PAN_STEP * stage.clientWidth)],
    ["whole", ["w", "W"], () => camera.showAll()],
    ["reset", ["0"], () => camera.reset()],
  ];
  for (const [button, , run] of actions) document.getElementById(button)?.addEventListener("click", run);

  const follow = (target: EventTarget | null): void => {
    const source = target instanceof Element ? target.closest("[data-source]")?.getAttribute("data-source") : null;
    if (source) reveal(Number(source));
  };
  stage.addEventListener("click", (event) => follow(event.target));

  document.addEventListener("keydown", (event) => {
    // Those are VS Code's.
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === "Enter") follow(event.target);
    const run = actions.find(([, keys]) => keys.includes(event.key))?.[2];
    if (run === undefined) return;
    event.preventDefault();
    run();
  });

  attachWheel(stage, camera);
  attachDragging(stage, camera);
}

/** The plain wheel is left to scroll through the rows. A pinch arrives as the wheel with Ctrl. */
function attachWheel(stage: HTMLElement, camera: Camera): void {
  const turn = (event: WheelEvent): void => {
    if (event.ctrlKey || event.metaKey) camera.zoom(2 ** (-event.deltaY / WHEEL_PIXELS_TO_DOUBLE), event);
    else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) camera.pan(event.deltaX);
    else if (event.shiftKey) camera.pan(event.deltaY);
    else return;
    event.preventDefault();
  };
  stage.addEventListener("wheel", turn, { passive: false });
}

function attachDragging(stage: HTMLElement, camera: Camera): void {
  let last: PointerEvent | undefined;
  stage.addEventListener("pointerdown", (event) => {
    const isOnScrollBar =
      event.target === stage && (event.offsetX >= stage.clientWidth || event.offsetY >= stage.clientHeight);
    last = event.button === 0 && !isOnScrollBar ? event : undefined;
  });
  stage.addEventListener("pointermove", (event) => {
    if (event.buttons === 0) last = undefined;
    if (last === undefined) return;
    const [dx, dy] = [last.clientX - event.clientX, last.clientY - event.clientY];
    if (!stage.hasPointerCapture(event.pointerId) && Math.hypot(dx, dy) < DRAG_START) return;
    // The capture also sends the closing click to the stage, so a drag never jumps to the source.
    stage.setPointerCapture(event.pointerId);
    last = event;
    if (dx !== 0) camera.pan(dx);
    stage.scrollBy(0, dy);
  });
}
