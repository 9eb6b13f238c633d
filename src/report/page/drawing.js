// A canvas with text, colour bars and axes. Whatever is drawn is also noted as SVG.

/** @param {number[][]} scale @param {number} share @returns {number[]} */
function colourAt(scale, share) {
  if (Number.isNaN(share)) return [200, 200, 200];
  const position = Math.min(Math.max(share, 0), 1) * (scale.length - 1);
  const stop = Math.min(Math.floor(position), scale.length - 2);
  return scale[stop].map((part, i) => Math.round(part + (scale[stop + 1][i] - part) * (position - stop)));
}

/** @param {number} low @param {number} high @returns {number[]} */
function ticksBetween(low, high) {
  const decade = 10 ** Math.floor(Math.log10((high - low) / 7));
  const step = [1, 2, 5, 10].map((factor) => factor * decade).find((size) => (high - low) / size <= 7) ?? decade;
  const first = Math.ceil(low / step - 1e-9);
  return Array.from(
      {length: Math.floor(high / step + 1e-9) - first + 1}, (_, i) => +((first + i) * step).toPrecision(8));
}

/** @param {number} width @returns {number} no more than the page has room for */
function widthOnPage(width) {
  return Math.max(320, Math.min(width, document.querySelector("header")?.clientWidth ?? width));
}

/**
 * @typedef {{name: string, caption: string, rows?: () => (string | number)[][]}} Subject
 * A figure's file name and caption, and its numbers under their heading. Without those it cannot be saved.
 */

class Sheet {
  /**
   * Draws into `figure`, which also gets the caption and the buttons to save it.
   * @param {HTMLElement} figure @param {number} width @param {number} height @param {Subject} subject
   * @param {number} density
   */
  constructor(figure, width, height, {name, caption, rows}, density = 2) {
    const canvas = figure.querySelector("canvas") ?? figure.appendChild(document.createElement("canvas"));
    Object.assign(canvas, {width: density * width, height: density * height, role: "img", ariaLabel: caption});
    canvas.style.width = `${width}px`;
    /** @type {(() => string)[]} */
    this.shapes = [];
    const svg = () => `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}" ` +
        `height="${height}" font-family="Helvetica,Arial,sans-serif">${
                          this.shapes.map((shape) => shape()).join("\n")}</svg>\n`;
    const cell = (/** @type {string | number} */ value) => typeof value === "string" ? value :
        Number.isNaN(value)                                                          ? "" :
                                                                                       +value.toPrecision(6);
    const line = (/** @type {(string | number)[]} */ row, /** @type {number} */ i) =>
        `${row.map(cell)},${i === 0 ? "simulated" : data.simulated}\n`;
    if (rows) offerSaving(figure, name, caption, svg, () => rows().map(line).join(""));
    this.pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    this.pen.scale(density, density);
    this.box(0, 0, width, height, "#fff");
    if (data.simulated) this.text("simulated", width - 2, height - 7, {align: "right", colour: "#888", size: 10});
  }

  /** @param {string} tag @param {Record<string, string | number>} attributes @param {string} text */
  note(tag, attributes, text = "") {
    if (this.pen.globalAlpha < 1) attributes.opacity = this.pen.globalAlpha;
    if (Object.values(attributes).some((value) => Number.isNaN(value))) return;
    this.shapes.push(() => {
      const listed = Object.entries(attributes)
                         .map(([key, value]) => `${key}="${typeof value === "number" ? +value.toFixed(2) : value}"`);
      return `<${tag} ${listed.join(" ")}>${text.replace(/&/g, "&amp;").replace(/</g, "&lt;")}</${tag}>`;
    });
  }

  /**
   * @param {number} x @param {number} y @param {number} width @param {number} height @param {string} colour
   */
  box(x, y, width, height, colour) {
    this.pen.fillStyle = colour;
    this.pen.fillRect(x, y, width, height);
    this.note("rect", {x, y, width, height, fill: colour});
  }

  /** @param {HTMLCanvasElement} picture @param {number} x @param {number} y @param {number} side */
  picture(picture, x, y, side) {
    this.pen.drawImage(picture, x, y, side, side);
    this.shapes.push(() => `<image x="${x}" y="${y}" width="${side}" height="${side}" href="${picture.toDataURL()}"/>`);
  }

  /**
   * @param {string | number} text @param {number} x @param {number} y
   * @param {{align?: "left" | "center" | "right", colour?: string, size?: number, upright?: boolean}} style
   */
  text(text, x, y, {align = "center", colour = "#1c1c1c", size = 12, upright = false} = {}) {
    this.pen.save();
    Object.assign(this.pen, {textAlign: align, fillStyle: colour, font: `${size}px Helvetica, Arial, sans-serif`});
    this.pen.translate(x, y);
    if (upright) this.pen.rotate(-Math.PI / 2);
    const drop = 0.35 * size;
    this.pen.fillText(String(text), 0, drop);
    this.pen.restore();
    const transform = `translate(${x.toFixed(2)} ${y.toFixed(2)})${upright ? " rotate(-90)" : ""}`;
    const anchor = {left: "start", center: "middle", right: "end"}[align];
    this.note("text", {transform, y: drop, fill: colour, "font-size": size, "text-anchor": anchor}, String(text));
  }

  /** @param {number[][]} points @param {string} colour @param {number} width @param {number[]} dashes */
  line(points, colour, width = 1, dashes = []) {
    const known = points.filter(([x, y]) => Number.isFinite(x + y));
    Object.assign(this.pen, {strokeStyle: colour, lineWidth: width});
    this.pen.setLineDash(dashes);
    this.pen.beginPath();
    for (const [x, y] of known) this.pen.lineTo(x, y);
    this.pen.stroke();
    this.pen.setLineDash([]);
    this.note("polyline", {
      points: known.map(([x, y]) => `${x.toFixed(2)},${y.toFixed(2)}`).join(" "),
      fill: "none",
      stroke: colour,
      "stroke-width": width,
      "stroke-dasharray": dashes.join(" ") || "none"
    });
  }

  /**
   * @param {number} x @param {number} y @param {number} radius @param {string} colour @param {boolean} filled
   */
  circle(x, y, radius, colour, filled = false) {
    Object.assign(this.pen, {strokeStyle: colour, fillStyle: colour, lineWidth: 1.2});
    this.pen.beginPath();
    this.pen.arc(x, y, radius, 0, 2 * Math.PI);
    if (filled)
      this.pen.fill();
    else
      this.pen.stroke();
    this.note("circle", {cx: x, cy: y, r: radius, fill: filled ? colour : "none", stroke: filled ? "none" : colour});
  }

  /**
   * @param {number} x @param {number} y @param {number} height @param {number[][]} scale @param {number}
   *     low @param {number} high @param {string} label
   */
  colourBar(x, y, height, scale, low, high, label) {
    for (let i = 0; i < height; i++) this.box(x, y + i, 12, 1.5, `rgb(${colourAt(scale, 1 - i / height)})`);
    for (const tick of ticksBetween(low, high))
      this.text(tick, x + 16, y + (height * (high - tick)) / (high - low), {align: "left", size: 11});
    this.text(label, x - 8, y + height / 2, {upright: true, size: 11});
  }

  /**
   * Draws labelled axes around a rectangle, and returns the map from values to positions.
   * @param {number[]} frame left, top, right, bottom @param {number[]} xRange @param {number[]}
   *     yRange @param {string[]} labels
   * @param {string} grid its colour, if any @returns {(x: number, y: number) => number[]}
   */
  axes([left, top, right, bottom], xRange, yRange, labels, grid = "#e4e4e4") {
    const place = (/** @type {number} */ x, /** @type {number} */ y) =>
        [left + ((right - left) * (x - xRange[0])) / (xRange[1] - xRange[0]),
         bottom + ((top - bottom) * (y - yRange[0])) / (yRange[1] - yRange[0]),
    ];
    for (const tick of ticksBetween(Math.min(...xRange), Math.max(...xRange))) {
      if (grid) this.line(yRange.map((y) => place(tick, y)), grid);
      this.text(tick, place(tick, 0)[0], bottom + 11);
    }
    for (const tick of ticksBetween(Math.min(...yRange), Math.max(...yRange))) {
      if (grid) this.line(xRange.map((x) => place(x, tick)), grid);
      this.text(tick, left - 5, place(0, tick)[1], {align: "right"});
    }
    this.line([[left, top], [right, top], [right, bottom], [left, bottom], [left, top]], "#555");
    this.text(labels[0], (left + right) / 2, bottom + 28);
    this.text(labels[1], left - 42, (top + bottom) / 2, {upright: true});
    return place;
  }

  /** @param {string[]} names @param {number} x @param {number} y */
  legend(names, x, y) {
    names.forEach((name, i) => {
      this.circle(x + 54 * i, y, 4, data.colours.series[i], true);
      this.text(name, x + 54 * i + 8, y, {align: "left"});
    });
  }
}
