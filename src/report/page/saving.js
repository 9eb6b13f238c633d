// The buttons under a figure.

/** @param {string} name @param {Blob | null} content */
function download(name, content) {
  if (!content) return;
  const address = URL.createObjectURL(content);
  Object.assign(document.createElement("a"), {href: address, download: name}).click();
  setTimeout(() => URL.revokeObjectURL(address), 60000);
}

/**
 * At four times the figure's own size, whatever the screen's: about 400 dots to the inch.
 * @param {string} name @param {string} svg
 */
async function downloadPng(name, svg) {
  const picture = Object.assign(new Image(), {src: `data:image/svg+xml,${encodeURIComponent(svg)}`});
  await picture.decode();
  const canvas =
      Object.assign(document.createElement("canvas"), {width: 4 * picture.width, height: 4 * picture.height});
  canvas.getContext("2d")?.drawImage(picture, 0, 0, canvas.width, canvas.height);
  canvas.toBlob((blob) => download(name, blob));
}

/**
 * The files are named for the run and the figure.
 * @param {HTMLElement} figure @param {string} name @param {string} caption @param {() => string} svg
 * @param {() => string} csv
 */
function offerSaving(figure, name, caption, svg, csv) {
  const stem = `${document.querySelector("h1")?.textContent}_${name}`.replace(/[^\p{L}\p{N}.+-]+/gu, "_");
  const actions = {
    SVG: () => download(`${stem}.svg`, new Blob([svg()], {type: "image/svg+xml"})),
    PNG: () => downloadPng(`${stem}.png`, svg()),
    CSV: () => download(`${stem}.csv`, new Blob([csv()], {type: "text/csv"})),
  };
  const buttons = Object.entries(actions).map(
      ([kind, onclick]) => Object.assign(document.createElement("button"), {textContent: `Save ${kind}`, onclick}));
  const label = figure.querySelector("figcaption") ?? figure.appendChild(document.createElement("figcaption"));
  const group = document.createElement("span");
  group.append(...buttons);
  label.replaceChildren(caption, " ", group);
}

for (const figure of /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("figure[data-name]"))) {
  const drawing = /** @type {Element} */ (figure.querySelector("svg"));
  offerSaving(
      figure, figure.dataset.name ?? "", "", () => new XMLSerializer().serializeToString(drawing),
      () => figure.dataset.csv ?? "");
}
