// Plots with axes.

/**
 * @param {Sheet} sheet @param {(x: number, y: number) => number[]} place @param {number[]} measurement x, y and error
 * @param {string} colour @param {boolean} filled
 */
function drawMeasurement(sheet, place, [x, y, error], colour, filled = true) {
  const [across, down] = place(x, y);
  const ends = [-1, 1].map((way) => place(x, y + way * error));
  sheet.line(ends, colour);
  for (const [, end] of ends) sheet.line([[across - 5, end], [across + 5, end]], colour);
  sheet.circle(across, down, filled ? 3 : 4.5, colour, filled);
}

/**
 * One slice against voltage, with the model's curve.
 * @param {HTMLElement} figure @param {string} input @param {number} slice @param {number} modelIndex
 */
function drawSweep(figure, input, slice, modelIndex) {
  const model = data.models[modelIndex];
  /** @type {{falling: boolean, measured: number[][], curve: number[][]}[]} */
  const branches = data.branches.filter((/** @type {{input: string}} */ branch) => branch.input === input)
                       .map((/** @type {{falling: boolean, points: number[]}} */ {falling, points}) => ({
                              falling,
                              measured: points.map(
                                  (p) =>
                                      [data.points[p].vpp, ...unpack(data.points[p].s)[slice],
                                       ...unpack(data.points[p].errors)[slice]]),
                              curve: (model ? points : [])
                                         .flatMap((p) => [...model.points[p].approach, {
                                                    vpp: data.points[p].vpp,
                                                    slices: model.points[p].slices
                                                  }])
                                         .map((step) => [step.vpp, ...unpack(step.slices)[slice]]),
                            }));
  const width = widthOnPage(900);
  const sheet = new Sheet(figure, width, 380, {
    name: [`stokes_against_voltage_slice${slice}_in${input}`, model?.name].filter(Boolean).join("_"),
    caption: `Slice ${slice}, input ${input}. Dots are measured.` +
        (model ? ` The curves are the ${model.name}'s.` : "") +
        (branches.some((branch) => branch.falling) ? " Rings and dashes are the way down." : ""),
    rows: () => [
        ["series,branch,vpp,s1,s2,s3,s1_err,s2_err,s3_err"],
        ...branches.flatMap(
            ({falling, measured, curve}) =>
                [...measured.map((row) => ["measured", falling ? "down" : "up", ...row]),
                 ...curve.map((row) => [model.name, falling ? "down" : "up", ...row, NaN, NaN, NaN])])]
  });
  const voltages = branches.flatMap((branch) => branch.measured.map(([vpp]) => vpp));
  const place = sheet.axes(
      [56, 28, width - 10, 336], paddedRange(voltages), [-1.1, 1.1], ["voltage at the cell (Vpp)", "Stokes parameter"]);
  sheet.legend(["s1", "s2", "s3"], 70, 12);
  for (const {falling, measured, curve} of branches) {
    for (let k = 1; k <= 3; k++) {
      const colour = data.colours.series[k - 1];
      sheet.line(curve.map((row) => place(row[0], row[k])), colour, 1.5, falling ? [5, 3] : []);
      for (const row of measured) drawMeasurement(sheet, place, [row[0], row[k], row[k + 3]], colour, !falling);
    }
  }
}

/** @param {number[]} values @returns {number[]} */
function paddedRange(values) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const pad = 0.04 * (high - low) || 1;
  return [low - pad, high + pad];
}

/** @param {HTMLElement} figure @param {PointView} view */
function drawStokes(figure, view) {
  const width = widthOnPage(600);
  const sheet = new Sheet(figure, width, 440, {
    name: `slices_${view.fileName}`,
    caption: "Each slice's measurement with its standard error (often smaller than the dot)." +
        (view.predicted ? " The lines join the predictions." : ""),
    rows: () => view.sliceRows()
  });
  const xs = view.measured.map((_, slice) => data.twists[slice] ?? slice);
  const place = sheet.axes(
      [56, 28, width - 10, 396], paddedRange(xs), [-1.1, 1.1],
      [data.twists.length ? "twist (°)" : "slice", "Stokes parameter"]);
  sheet.legend(["s1", "s2", "s3"], 70, 12);
  const order = xs.map((_, slice) => slice).sort((a, b) => xs[a] - xs[b]);
  for (let k = 0; k < 3; k++) {
    const colour = data.colours.series[k];
    if (view.predicted) {
      const line = order.map((slice) => place(xs[slice], view.predicted[slice][k]));
      sheet.line(line.length > 1 ? line : [-30, 30].map((reach) => [line[0][0] + reach, line[0][1]]), colour, 1.5);
    }
    view.measured.forEach(
        (s, slice) => drawMeasurement(sheet, place, [xs[slice], s[k], view.errors[slice][k]], colour));
  }
}

/** @param {HTMLElement} figure @param {PointView} view @param {boolean} isTilt */
function drawDirector(figure, view, isTilt) {
  const {twists, layers} = view.model;
  const name = isTilt ? "tilt" : "twist";
  const profiles = unpack(view.compared.director, layers + 1).filter((_, i) => i % 2 === (isTilt ? 0 : 1));
  const width = widthOnPage(550);
  const sheet = new Sheet(figure, width, 300, {
    name: `${name}_${view.fileName}`,
    caption: `The director's predicted ${name} through the cell, for slices of these twists.`,
    rows: () => [
        [`whole_twist_deg,z,${name}_deg`],
        ...profiles.flatMap((angles, i) => angles.map((angle, layer) => [twists[i], layer / layers, angle]))]
  });
  const place = sheet.axes(
      [56, 28, width - 10, 256], [0, 1], [0, isTilt ? 90 : Math.max(1, ...twists)], ["depth z / L", `${name} (°)`]);
  sheet.legend(twists.map((/** @type {number} */ twist) => `${+ twist.toFixed(1)}°`), 70, 12);
  profiles.forEach(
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
  const [left, top, width, height] = [56, 10, widthOnPage(1120) - 160, 280];
  const slices = columns[0].length;
  const [input, model] = [data.points[indices[0]].input, data.models[modelIndex].name];
  const sheet = new Sheet(figure, width + 160, 340, {
    name: `overlap_by_slice_in${input}_${model}`,
    caption: `Input ${input}, ${model}, in the order of the points.`,
    rows: () => [
        ["vpp,slice,overlap"],
        ...columns.flatMap(
            (overlaps, i) => overlaps.map((overlap, slice) => [data.points[indices[i]].vpp, slice, overlap]))]
  });
  const [cellWidth, cellHeight] = [width / columns.length, height / slices];
  columns.forEach((overlaps, column) => {
    overlaps.forEach(
        (overlap, slice) => sheet.box(
            left + column * cellWidth, top + height - (slice + 1) * cellHeight, cellWidth + 0.5, cellHeight + 0.5,
            `rgb(${colourAt(data.colours.sequential, (overlap - low) / (1 - low))})`));
    if (column % Math.ceil(48 * columns.length / width) === 0)
      sheet.text(
          +data.points[indices[column]].vpp.toPrecision(4), left + (column + 0.5) * cellWidth, top + height + 12);
  });
  for (let slice = 0; slice < slices; slice += Math.ceil(slices / 16))
    sheet.text(slice, left - 6, top + height - (slice + 0.5) * cellHeight, {align: "right"});
  sheet.text("voltage at the cell (Vpp)", left + width / 2, top + height + 32);
  sheet.text("slice", 14, top + height / 2, {upright: true});
  sheet.colourBar(left + width + 32, top, height, data.colours.sequential, low, 1, "overlap");
}
