// Reads what page_data.cpp packed.
const data = JSON.parse(document.getElementById("data")?.textContent ?? "");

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

/** One point, with one model's prediction if there is any. */
class PointView {
  /** @param {number} index @param {number} modelIndex */
  constructor(index, modelIndex) {
    const point = data.points[index];
    this.model = data.models[modelIndex];
    this.compared = this.model?.points[index];
    this.title = (point.vpp === null ? "" : `${+ point.vpp.toPrecision(6)} Vpp, `) + `input ${point.input}`;
    this.measured = unpack(point.s);
    this.errors = unpack(point.errors);
    this.predicted = this.compared && unpack(this.compared.slices);
    this.sectors = this.compared?.sectors ? unpack(this.compared.sectors) : this.predicted;
    this.preview = bytesOf(point.preview);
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
    const cells = data.geometry.cells;
    const level = this.preview[(plane * cells + Math.floor(y * cells)) * cells + Math.floor(x * cells)];
    if (!level) return NaN;
    return plane === 0 ? (level - 1) / 254 : (level - 1) / 127 - 1;
  }

  /** @param {number} plane @param {number} x @param {number} y @returns {number} */
  predictedAt(plane, x, y) {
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
