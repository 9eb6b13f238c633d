// The boxes that take a number. They are plain text, since a browser's own number box drops what it does not like, and
// so turns 1,5 into 15. Nothing ever writes into them.

class NumberBox {
  /** @param {string} id @param {string} unit */
  constructor(id, unit) {
    this.input = /** @type {HTMLInputElement} */ (document.getElementById(id));
    this.reading = /** @type {HTMLElement} */ (document.getElementById(`${id}-read`));
    this.unit = unit;
    this.remark = "";
    this.input.addEventListener("input", () => this.show());
    this.show();
  }

  /** @returns {number} NaN unless it is digits with at most one decimal point or comma */
  get value() {
    const text = this.input.value.trim();
    return /^(\d+[.,]?\d*|[.,]\d+)$/.test(text) ? Number(text.replace(",", ".")) : NaN;
  }

  get complaint() {
    return `"${this.input.value}" is no number; type one such as 1.5 or 1,5`;
  }

  /** Says under the box what was understood. @param {string} remark stands beside that from now on */
  show(remark = this.remark) {
    this.remark = remark;
    const isRefused = Number.isNaN(this.value) && this.input.value.trim() !== "";
    const understood = Number.isNaN(this.value) ? "" : `read as ${this.value} ${this.unit}`;
    this.reading.textContent = isRefused ? "not a number" : [understood, remark].filter(Boolean).join("; ");
    this.reading.className = isRefused ? "refused" : "";
  }
}
