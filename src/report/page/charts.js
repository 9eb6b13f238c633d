// Plots with axes.

/** @param {HTMLElement} figure @param {PointView} view */
function drawStokes(figure, view) {
  const sheet = new Sheet(
      figure, 600, 440,
      "Each slice's measurement with its standard error (often smaller than the dot)." +
          (view.predicted ? " The lines join the predictions." : ""));
  const xs = view.measured.map((_, slice) => data.twists[slice] ?? slice);
  const pad = 0.04 * (Math.max(...xs) - Math.min(...xs)) || 1;
  const place = sheet.axes(
      [56, 28, 590, 396], [Math.min(...xs) - pad, Math.max(...xs) + pad], [-1.1, 1.1],
      [data.twists.length ? "twist (°)" : "slice", "Stokes parameter"]);
  sheet.legend(["s1", "s2", "s3"], 70, 12);
  const order = xs.map((_, slice) => slice).sort((a, b) => xs[a] - xs[b]);
  for (let k = 0; k < 3; k++) {
    const colour = data.colours.series[k];
    if (view.predicted) {
      const line = order.map((slice) => place(xs[slice], view.predicted[slice][k]));
      sheet.line(line.length > 1 ? line : [-30, 30].map((reach) => [line[0][0] + reach, line[0][1]]), colour, 1.5);
    }
    view.measured.forEach((s, slice) => {
      const [x, y] = place(xs[slice], s[k]);
      const ends = [-1, 1].map((way) => place(xs[slice], s[k] + way * view.errors[slice][k]));
      sheet.line(ends, colour);
      for (const [, end] of ends) sheet.line([[x - 5, end], [x + 5, end]], colour);
      sheet.circle(x, y, 3, colour, true);
    });
  }
}

/** @param {HTMLElement} figure @param {PointView} view @param {boolean} isTilt */
function drawDirector(figure, view, isTilt) {
  const {twists, layers} = view.model;
  const name = isTilt ? "tilt" : "twist";
  const sheet =
      new Sheet(figure, 550, 300, `The director's predicted ${name} through the cell, for slices of these twists.`);
  const place =
      sheet.axes([56, 28, 540, 256], [0, 1], [0, isTilt ? 90 : Math.max(1, ...twists)], ["depth z / L", `${name} (°)`]);
  sheet.legend(twists.map((/** @type {number} */ twist) => `${+ twist.toFixed(1)}°`), 70, 12);
  unpack(view.compared.director, layers + 1)
      .filter((_, i) => i % 2 === (isTilt ? 0 : 1))
      .forEach(
          (angles, i) =>
              sheet.line(angles.map((angle, layer) => place(layer / layers, angle)), data.colours.series[i], 1.5));
}

/**
 * @param {HTMLElement} figure @param {number[]} indices the points of one input @param {number} modelIndex
 */
function drawHeatmap(figure, indices, modelIndex) {
  const columns = indices.map((index) => {
    const predicted = unpack(data.models[modelIndex].points[index].slices);
    return unpack(data.points[index].s).map((s, slice) => overlapOf(s, predicted[slice]));
  });
  const low = columns.flat().reduce((least, overlap) => (overlap < least ? overlap : least), 0.999);
  const [left, top, width, height] = [56, 10, 960, 280];
  const slices = columns[0].length;
  const sheet = new Sheet(
      figure, 1120, 340,
      `Input ${data.points[indices[0]].input}, ${data.models[modelIndex].name}, in the order of the points.`);
  const [cellWidth, cellHeight] = [width / columns.length, height / slices];
  columns.forEach((overlaps, column) => {
    overlaps.forEach(
        (overlap, slice) => sheet.box(
            left + column * cellWidth, top + height - (slice + 1) * cellHeight, cellWidth + 0.5, cellHeight + 0.5,
            `rgb(${colourAt(data.colours.sequential, (overlap - low) / (1 - low))})`));
    if (column % Math.ceil(columns.length / 20) === 0)
      sheet.text(
          +data.points[indices[column]].vpp.toPrecision(4), left + (column + 0.5) * cellWidth, top + height + 12);
  });
  for (let slice = 0; slice < slices; slice += Math.ceil(slices / 16))
    sheet.text(slice, left - 6, top + height - (slice + 0.5) * cellHeight, {align: "right"});
  sheet.text("voltage at the cell (Vpp)", left + width / 2, top + height + 32);
  sheet.text("slice", 14, top + height / 2, {upright: true});
  sheet.colourBar(left + width + 32, top, height, data.colours.sequential, low, 1, "overlap");
}
