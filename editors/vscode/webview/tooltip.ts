// Tells about the thing under the pointer or in focus. The browser's own tooltips come late, and never for the keyboard.

const GAP = 12;

/** Turns each `<title>` into a label, and lets the keyboard reach whatever has one or leads to the source. */
export function labelParts(svg: SVGSVGElement): void {
  for (const title of svg.querySelectorAll("title")) {
    const part = title.parentElement;
    if (part !== (svg as Element)) part?.setAttribute("aria-label", title.textContent);
    title.remove();
  }
  for (const part of svg.querySelectorAll("[aria-label], [data-source]")) {
    part.setAttribute("tabindex", "0");
    part.setAttribute("role", part.hasAttribute("data-source") ? "link" : "img");
  }
  svg.setAttribute("role", "group");
}

export function attachTooltip(stage: HTMLElement, tooltip: HTMLElement): void {
  const show = (target: EventTarget | null, x: number, y: number): void => {
    const label = target instanceof Element ? target.closest("svg [aria-label]")?.getAttribute("aria-label") : null;
    tooltip.hidden = !label;
    if (!label) return;
    tooltip.textContent = label;
    const { offsetWidth, offsetHeight } = tooltip;
    const fitsBelow = y + GAP + offsetHeight <= innerHeight;
    tooltip.style.left = `${Math.max(Math.min(x + GAP, innerWidth - offsetWidth - GAP), 0)}px`;
    tooltip.style.top = `${fitsBelow ? y + GAP : Math.max(y - GAP - offsetHeight, 0)}px`;
  };
  const hide = (): void => {
    tooltip.hidden = true;
  };

  stage.addEventListener("pointermove", (event) => show(event.target, event.clientX, event.clientY));
  stage.addEventListener("focusin", ({ target }) => {
    const { left, bottom } = (target as Element).getBoundingClientRect();
    show(target, left, bottom);
  });
  stage.addEventListener("pointerleave", hide);
  stage.addEventListener("focusout", hide);
  stage.addEventListener("keydown", ({ key }) => {
    if (key === "Escape") hide();
  });
}
