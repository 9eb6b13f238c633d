// The Poincaré sphere.

/** @param {HTMLElement} figure @param {PointView} view @param {{yaw: number, pitch: number}} turn */
function drawSphere(figure, view, {yaw, pitch}) {
  const size = widthOnPage(500) - 60;
  const radius = size / 2 - 45;
  const sheet = new Sheet(figure, size + 60, size, {
    name: `sphere_${view.fileName}`,
    caption:
        `Poincaré sphere: each measured slice (dot)${view.predicted ? " is joined to its prediction (ring)" : ""}. ` +
        "Drag it or use the arrow keys to turn it.",
    rows: () => view.sliceRows()
  });
  /**
   * Screen position, and height towards the viewer.
   * @param {number[]} s @returns {number[]}
   */
  const project = ([s1, s2, s3]) => {
    const across = s2 * Math.cos(yaw) - s1 * Math.sin(yaw);
    const toward = s1 * Math.cos(yaw) + s2 * Math.sin(yaw);
    return [
      size / 2 + radius * across, size / 2 - radius * (s3 * Math.cos(pitch) - toward * Math.sin(pitch)),
      toward * Math.cos(pitch) + s3 * Math.sin(pitch)
    ];
  };
  sheet.circle(size / 2, size / 2, radius, "#f5f7fa", true);
  sheet.circle(size / 2, size / 2, radius, "#888");
  ["HV", "DA", "RL"].forEach((names, axis) => {
    const along = (/** @type {number} */ length) => project([0, 1, 2].map((k) => (k === axis ? length : 0)));
    const around = (/** @type {number} */ step) => project([0, 1, 2].map(
        (k) => (k === axis ? 0 : Math.cos((step * Math.PI) / 45 + (k === (axis + 1) % 3 ? 0 : Math.PI / 2)))));
    for (let step = 0; step < 90; step++)
      sheet.line([around(step), around(step + 1)], around(step)[2] > 0 ? "#999" : "#dcdcdc");
    sheet.line([along(-1), along(1)], "#ccc");
    [1.13, -1.13].forEach((length, end) => {
      const [x, y, height] = along(length);
      sheet.text(
          end === 0 ? `${names[end]} (s${axis + 1})` : names[end], x, y,
          {size: 14, colour: height > -0.01 ? "#1c1c1c" : "#888"});
    });
  });
  const count = view.measured.length;
  view.measured.forEach((measured, slice) => {
    const colour = `rgb(${colourAt(data.colours.sequential, slice / Math.max(count - 1, 1))})`;
    const [x, y, height] = project(measured);
    sheet.pen.globalAlpha = height < 0 ? 0.45 : 1;
    if (view.predicted) {
      const [px, py] = project(view.predicted[slice]);
      sheet.line([[x, y], [px, py]], "#333");
      sheet.circle(px, py, 6, colour);
    }
    sheet.circle(x, y, 4, colour, true);
  });
  sheet.pen.globalAlpha = 1;
  if (count > 1) sheet.colourBar(size + 10, 90, size - 180, data.colours.sequential, 0, count - 1, "slice");
}

/** @param {HTMLElement} figure @param {{yaw: number, pitch: number}} turn @param {() => void} redraw */
function makeTurnable(figure, turn, redraw) {
  const canvas = /** @type {HTMLCanvasElement} */ (figure.querySelector("canvas"));
  const turnBy = (/** @type {number} */ right, /** @type {number} */ down) => {
    turn.yaw -= right / 150;
    turn.pitch = Math.min(Math.max(turn.pitch + down / 150, -Math.PI / 2), Math.PI / 2);
    redraw();
  };
  canvas.tabIndex = 0;
  canvas.onpointerdown = (down) => {
    let last = down;
    canvas.setPointerCapture(down.pointerId);
    canvas.onpointermove = (move) => {
      turnBy(move.clientX - last.clientX, move.clientY - last.clientY);
      last = move;
    };
  };
  canvas.onlostpointercapture = () => (canvas.onpointermove = null);
  canvas.onkeydown = (event) => {
    const step = {ArrowLeft: [-15, 0], ArrowRight: [15, 0], ArrowUp: [0, -15], ArrowDown: [0, 15]}[event.key];
    if (!step) return;
    event.preventDefault();
    turnBy(step[0], step[1]);
  };
}
