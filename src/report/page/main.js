// The controls. The choice lives in the address's fragment, so that it survives a reload.

const element = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));
const control = (/** @type {string} */ id) => /** @type {HTMLSelectElement} */ (element(id));

const remembered = location.hash.slice(1).split(",").map(parseFloat);
const choice = {
  point: remembered[0] in data.points ? remembered[0] : Math.floor(data.points.length / 2),
  model: remembered[1] in data.models ? remembered[1] : Math.max(data.models.length - 1, 0),
  slice: remembered[4] in unpack(data.points[0].s) ? remembered[4] : 0,
  yaw: Number.isFinite(remembered[2]) ? remembered[2] : 0.6,
  pitch: Number.isFinite(remembered[3]) ? remembered[3] : 0.35,
};
/** @type {string[]} */
const inputs = [...new Set(data.points.map((/** @type {{input: string}} */ point) => point.input))];
const pointsOf =
    (/** @type {string} */ input) => [...data.points.keys()].filter((index) => data.points[index].input === input);
const tableRows = [...element("overlaps").querySelectorAll("tr")].slice(1);

/** @param {string} id @param {string[]} names @param {number} chosen */
function fillSelect(id, names, chosen) {
  control(id).replaceChildren(...names.map((name, i) => new Option(name, String(i), false, i === chosen)));
  /** @type {HTMLElement} */ (control(id).parentElement).hidden = names.length === 0;
}

function remember() {
  history.replaceState(
      null, "", `#${choice.point},${choice.model},${choice.yaw.toFixed(2)},${choice.pitch.toFixed(2)},${choice.slice}`);
}

function showPoint() {
  const input = data.points[choice.point].input;
  const indices = pointsOf(input);
  const repeated = new Set(indices.map((index) => data.points[index].vpp)).size < indices.length;
  const nameOf = (/** @type {number} */ index) => {
    const {vpp, number, name} = data.points[index];
    if (name) return name;
    return (vpp === null ? "none" : `${+ vpp.toPrecision(6)} Vpp`) + (repeated ? ` (point ${number})` : "");
  };
  fillSelect("voltage", indices.map(nameOf), indices.indexOf(choice.point));
  fillSelect("input", inputs, inputs.indexOf(input));
  fillSelect("model", data.models.map((/** @type {{name: string}} */ model) => model.name), choice.model);
  Object.assign(control("slider"), {max: indices.length - 1, value: indices.indexOf(choice.point)});
  tableRows.forEach((row, index) => row.classList.toggle("chosen", index === choice.point));

  const view = new PointView(choice.point, choice.model);
  element("chosen-overlap").textContent = view.overlapText;
  if (data.geometry) {
    drawMaps(
        element("maps"), view, Math.floor((widthOnPage(581) - 86) / 3), 3,
        `Stokes maps at ${view.title}. Grey is not measured.` +
            (view.predicted ? " The difference is measured minus predicted." : ""));
    drawEllipses(element("ellipses"), view);
  }
  drawSphere(element("sphere"), view, choice);
  drawStokes(element("stokes"), view);
  element("by-voltage").hidden = indices.length < 2 || indices.some((index) => data.points[index].vpp === null);
  const nameOfSlice = (/** @type {number} */ slice) =>
      slice in data.twists ? `${slice} (twist ${+ data.twists[slice].toFixed(1)}°)` : `${slice}`;
  fillSelect("slice", view.measured.length > 1 ? [...view.measured.keys()].map(nameOfSlice) : [], choice.slice);
  if (!element("by-voltage").hidden) drawSweep(element("sweep"), input, choice.slice, choice.model);
  element("by-slice").hidden = !view.model;
  if (!view.model) return;
  drawDirector(element("tilt"), view, true);
  drawDirector(element("twist"), view, false);
  drawHeatmap(element("heatmap"), indices, choice.model);
}

// Drawn one at a time, so that a long sweep's page answers at once.
function fillGallery() {
  const step = Math.ceil(data.points.length / 400);
  const gallery = element("gallery");
  const figures = Array.from({length: Math.ceil(data.points.length / step)}, () => document.createElement("figure"));
  gallery.replaceChildren(...figures);
  const drawFrom = (/** @type {number} */ i) => {
    if (!figures[i]?.isConnected) return;
    const view = new PointView(i * step, choice.model);
    drawMaps(figures[i], view, 92, 2, [view.title, view.overlapText].filter(Boolean).join(": "));
    if (i % 16 === 15)
      setTimeout(drawFrom, 0, i + 1);
    else
      drawFrom(i + 1);
  };
  drawFrom(0);
}

/** @param {number} point */
function choosePoint(point) {
  choice.point = point;
  remember();
  showPoint();
}

for (const id of ["voltage", "slider"]) {
  control(id).oninput = control(id).onchange = () =>
      choosePoint(pointsOf(data.points[choice.point].input)[+control(id).value]);
}
control("input").onchange = () => {
  const indices = pointsOf(inputs[+control("input").value]);
  choosePoint(indices.find((index) => data.points[index].vpp === data.points[choice.point].vpp) ?? indices[0]);
};
control("model").onchange = () => {
  choice.model = +control("model").value;
  choosePoint(choice.point);
  if (!element("all-points").hidden) fillGallery();
};
control("slice").onchange = () => {
  choice.slice = +control("slice").value;
  choosePoint(choice.point);
};
tableRows.forEach((row, index) => (row.onclick = () => choosePoint(index)));

showPoint();
makeTurnable(
    element("sphere"), choice, () => drawSphere(element("sphere"), new PointView(choice.point, choice.model), choice));
element("all-points").hidden = !data.geometry || data.points.length === 1;
if (!element("all-points").hidden) fillGallery();
if (data.inProgress) {
  setInterval(() => {
    if (document.querySelector("canvas:active, select:active, input:active")) return;
    remember();
    location.reload();
  }, 4000);
}
