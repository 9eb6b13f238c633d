// Reads what page_data.cpp packed.
let data = JSON.parse(document.getElementById("data")?.textContent ?? "");

/** @param {string} text @returns {Uint8Array} */
function bytesOf(text) {
  return Uint8Array.from(atob(text), (c) => c.charCodeAt(0));
}

/**
 * Groups of `size` numbers, NaN where unknown.
 * @param {{scale: number, bytes: string}} packed @param {number} size @returns {number[][]}
 */
function unpack(packed, size = 3) {
  const view = new DataView(bytesOf(packed.bytes).buffer);
  const value = (/** @type {number} */ i) => {
    const level = view.getInt16(2 * i, true);
    return level === -32768 ? NaN : (level / 32767) * packed.scale;
  };
  return Array.from(
      {length: view.byteLength / 2 / size}, (_, g) => Array.from({length: size}, (_, k) => value(g * size + k)));
}

/** @param {number[]} measured @param {number[]} predicted @returns {number} */
function overlapOf(measured, predicted) {
  const dot = measured.reduce((sum, part, k) => sum + part * predicted[k], 0);
  return (1 + dot / Math.hypot(...measured) / Math.hypot(...predicted)) / 2;
}

/**
 * From -1 to 1. `x` and `y` are shares of the viewport.
 * @param {Uint8Array} planes @param {number} plane @param {number} x @param {number} y @returns {number}
 */
function planeValue(planes, plane, x, y) {
  const cells = data.geometry.cells;
  const level = planes[(plane * cells + Math.floor(y * cells)) * cells + Math.floor(x * cells)];
  return level ? (level - 1) / 127 - 1 : NaN;
}

/** One point, with one model's prediction if there is any. */
class PointView {
  /** @param {number} index @param {number} modelIndex */
  constructor(index, modelIndex) {
    const point = data.points[index];
    this.model = data.models[modelIndex];
    this.compared = this.model?.points[index];
    this.title = (point.name && `${point.name}, `) + (point.vpp === null ? "" : `${+ point.vpp.toPrecision(6)} Vpp, `) +
        `input ${point.input}`;
    this.measured = unpack(point.s);
    this.errors = unpack(point.errors);
    this.predicted = this.compared && unpack(this.compared.slices);
    this.sectors = this.compared?.sectors ? unpack(this.compared.sectors) : this.predicted;
    this.preview = bytesOf(point.preview);
    this.picture = this.compared?.picture && bytesOf(this.compared.picture);
    this.fileName = [
      `point${point.number}`, point.vpp === null ? "" : `${+ point.vpp.toPrecision(6)}Vpp`, `in${point.input}`,
      this.model?.name
    ].filter(Boolean).join("_");
  }

  /** @returns {(string | number)[][]} */
  sliceRows() {
    const heading =
        "slice,twist_deg,s1,s2,s3,s1_err,s2_err,s3_err" + (this.predicted ? ",pred_s1,pred_s2,pred_s3" : "");
    return [
      [heading],
      ...this.measured.map(
          (s, i) => [i, data.twists[i] ?? NaN, ...s, ...this.errors[i], ...(this.predicted?.[i] ?? [])])
    ];
  }

  /** @returns {(string | number)[][]} the cells of the maps that hold a measurement */
  mapRows() {
    const {cells, left, top, side} = data.geometry;
    /** @type {(string | number)[][]} */
    const rows = [["column_px,row_px,relative_s0,s1,s2,s3" + (this.predicted ? ",pred_s1,pred_s2,pred_s3" : "")]];
    for (let i = 0; i < cells * cells; i++) {
      const [x, y] = [((i % cells) + 0.5) / cells, (Math.floor(i / cells) + 0.5) / cells];
      const measured = [0, 1, 2, 3].map((plane) => this.measuredAt(plane, x, y));
      const predicted = this.predicted ? [1, 2, 3].map((plane) => this.predictedAt(plane, x, y)) : [];
      if (!measured.every(Number.isNaN)) rows.push([left + x * side, top + y * side, ...measured, ...predicted]);
    }
    return rows;
  }

  get overlapText() {
    if (!this.compared || this.compared.mean === null) return "";
    return `overlap ${this.compared.mean.toFixed(4)}` +
        (this.compared.sem === null ? "" : ` ± ${this.compared.sem.toFixed(4)}`);
  }

  /**
   * Plane 0 is S0, from 0 to 1. `x` and `y` are shares of the viewport.
   * @param {number} plane @param {number} x @param {number} y @returns {number}
   */
  measuredAt(plane, x, y) {
    const value = planeValue(this.preview, plane, x, y);
    return plane === 0 ? (value + 1) / 2 : value;
  }

  /** @param {number} plane @param {number} x @param {number} y @returns {number} */
  predictedAt(plane, x, y) {
    if (this.picture) return planeValue(this.picture, plane - 1, x, y);
    const turns = (mirrored(Math.atan2(0.5 - y, x - 0.5)) - data.geometry.rotation) / (2 * Math.PI);
    return this.sectors[Math.floor((turns - Math.floor(turns)) * this.sectors.length) % this.sectors.length][plane - 1];
  }
}

/**
 * Between an angle in the laboratory and one in the picture.
 * @param {number} angle @returns {number}
 */
function mirrored(angle) {
  return [angle, Math.PI - angle, -angle][data.geometry.mirror];
}
