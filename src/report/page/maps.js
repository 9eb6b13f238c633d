// Pictures of the plate.

/**
 * Paints a square from `colourOf(x, y)`, with x and y from 0 to 1. A null colour stays white.
 * @param {Sheet} sheet @param {number} left @param {number} top @param {number} side @param {number} cells
 * @param {(x: number, y: number) => number[] | null} colourOf
 */
function paint(sheet, left, top, side, cells, colourOf) {
  const image = new ImageData(cells, cells);
  for (let i = 0; i < cells * cells; i++) {
    const colour = colourOf(((i % cells) + 0.5) / cells, (Math.floor(i / cells) + 0.5) / cells);
    if (colour) image.data.set([...colour, 255], 4 * i);
  }
  const canvas = Object.assign(document.createElement("canvas"), {width: cells, height: cells});
  canvas.getContext("2d")?.putImageData(image, 0, 0);
  sheet.picture(canvas, left, top, side);
}

/**
 * @param {Sheet} sheet @param {number} left @param {number} top @param {number} side @param {number} limit
 * @param {(x: number, y: number) => number} valueAt
 */
function stokesMap(sheet, left, top, side, limit, valueAt) {
  const {inner, outer} = data.geometry;
  paint(sheet, left, top, side, side > 100 ? 2 * side : side, (x, y) => {
    const radius = Math.hypot(x - 0.5, y - 0.5);
    return radius < inner || radius > outer ? null : colourAt(data.colours.diverging, (valueAt(x, y) / limit + 1) / 2);
  });
  sheet.circle(left + side / 2, top + side / 2, outer * side, "#999");
}

/**
 * Rows of s1, s2 and s3: measured, predicted and, if `rowCount` is 3, their difference.
 * @param {HTMLElement} figure @param {PointView} view @param {number} side @param {number} rowCount @param {string}
 *     caption
 */
function drawMaps(figure, view, side, rowCount, caption) {
  const gaps =
      view.predicted ? view.measured.flatMap((s, i) => s.map((part, k) => Math.abs(part - view.predicted[i][k]))) : [];
  const widest = Math.max(0, ...gaps.filter(Number.isFinite));
  /** @type {{name: string, limit: number, value: (k: number, x: number, y: number) => number}[]} */
  const rows = [
    {name: "measured", limit: 1, value: (k, x, y) => view.measuredAt(k, x, y)},
    {name: "predicted", limit: 1, value: (k, x, y) => view.predictedAt(k, x, y)},
    {
      name: "difference",
      limit: [0.1, 0.2, 0.5, 1].find((size) => size >= widest) ?? 2,
      value: (k, x, y) => view.measuredAt(k, x, y) - view.predictedAt(k, x, y)
    },
  ];
  rows.length = view.predicted ? rowCount : 1;
  const sheet = new Sheet(
      figure, 20 + 3 * side + 66, 30 + rows.length * side,
      {name: `maps_${view.fileName}`, caption, rows: () => view.mapRows()}, rowCount === 3 ? 2 : 1);
  rows.forEach(({name, limit, value}, row) => {
    const top = 18 + row * side;
    sheet.text(name, 10, top + side / 2, {upright: true});
    for (let k = 1; k <= 3; k++) {
      if (row === 0) sheet.text(`s${k}`, 20 + (k - 0.5) * side, 10, {size: 14});
      stokesMap(sheet, 20 + (k - 1) * side, top, side, limit, (x, y) => value(k, x, y));
    }
    sheet.colourBar(36 + 3 * side, top + 0.1 * side, 0.8 * side, data.colours.diverging, -limit, limit, "");
  });
}

/**
 * @param {Sheet} sheet @param {(x: number, y: number) => number[]} place from shares of the viewport @param {number}
 *     slices
 */
function drawGeometry(sheet, place, slices) {
  const {inner, outer, rotation} = data.geometry;
  const polar = (/** @type {number} */ radius, /** @type {number} */ turns) => {
    const angle = mirrored(rotation + 2 * Math.PI * turns);
    return place(0.5 + radius * Math.cos(angle), 0.5 - radius * Math.sin(angle));
  };
  const colour = "#f0e442";
  for (const radius of [inner, outer]) sheet.line(Array.from({length: 91}, (_, i) => polar(radius, i / 90)), colour);
  for (const turns of [0, 0.25]) sheet.line([polar(0.015, turns), polar(-0.015, turns)], colour);
  for (let slice = 0; slices > 1 && slice < slices; slice += Math.ceil(slices / 48)) {
    sheet.line([polar(inner, slice / slices), polar(outer, slice / slices)], colour, 0.5);
    const [x, y] = polar(outer + 0.03, (slice + 0.5) / slices);
    sheet.text(slice, x, y, {colour, size: 11});
  }
}

/** @param {HTMLElement} figure @param {PointView} view */
function drawEllipses(figure, view) {
  const {left, top, side, cells, outer} = data.geometry;
  const size = widthOnPage(526) - 126;
  const sheet = new Sheet(figure, size + 126, size + 50, {
    name: `ellipses_${view.fileName}`,
    caption: "Polarization over the intensity: orange is right-handed, blue left-handed, white nearly linear. " +
        "Yellow: the centre, radii and slices used.",
    rows: () => view.mapRows()
  });
  const place = (/** @type {number} */ x, /** @type {number} */ y) => [56 + x * size, 8 + y * size];
  const grey = [[0, 0, 0], [150, 150, 150]];
  paint(sheet, 56, 8, size, cells, (x, y) => colourAt(grey, view.measuredAt(0, x, y) || 0));
  sheet.axes([56, 8, 56 + size, 8 + size], [left, left + side], [top + side, top], ["column (px)", "row (px)"], "");
  sheet.colourBar(size + 80, 8, size, grey, 0, 1, "intensity (relative)");
  drawGeometry(sheet, place, view.measured.length);
  const count = Math.round(size / 21);
  for (let i = 0; i < count * count; i++) {
    const [x, y] = [((i % count) + 0.5) / count, (Math.floor(i / count) + 0.5) / count];
    const [s1, s2, s3] = [1, 2, 3].map((k) => view.measuredAt(k, x, y));
    if (Math.hypot(x - 0.5, y - 0.5) > outer || Number.isNaN(s1 + s2)) continue;
    const ellipticity = Math.atan2(s3 || 0, Math.hypot(s1, s2)) / 2;
    const [px, py] = place(x, y);
    const azimuth = -mirrored(Math.atan2(s2, s1) / 2);
    const outline = Array.from({length: 25}, (_, step) => {
      const along = 9 * Math.cos(ellipticity) * Math.cos((step * Math.PI) / 12);
      const across = 9 * Math.sin(ellipticity) * Math.sin((step * Math.PI) / 12);
      return [
        px + along * Math.cos(azimuth) - across * Math.sin(azimuth),
        py + along * Math.sin(azimuth) + across * Math.cos(azimuth)
      ];
    });
    sheet.line(outline, Math.abs(s3) > 0.1 ? (s3 > 0 ? "#ffb14e" : "#6fc8ff") : "#fff", 1.3);
  }
}
