// A sweep that was killed cannot say so, but its report then stops changing.

for (const badge of /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("[data-written]"))) {
  const ageS = (Date.now() - Date.parse(badge.dataset.written ?? "")) / 1000;
  if (ageS > Number(badge.dataset.nextWithin)) {
    badge.className = "stopped";
    badge.textContent =
        `This report has not changed for ${
            ageS < 120 ? `${Math.round(ageS)} s` : `${Math.round(ageS / 60)} min`}, which is too long. ` +
        "Unless the sweep is waiting for you, it was killed: see that the generator's output is off, and go on with " +
        "sweep --resume.";
  }
}
