// The live view. It asks for the next frame only when it has drawn the last, so a slow browser just sees fewer.

const part = (/** @type {string} */ id) => /** @type {HTMLInputElement} */ (document.getElementById(id));
const shown = {
  frames: 0,
  tomographies: 0,
  framesDrawn: 0,
  question: 0,
  askedAt: 0,
  fileName: "",
  refusal: ""
};
const boxes = {
  vpp: new NumberBox("vpp", "Vpp"),
  exposure: new NumberBox("exposure", "ms"),
  stride: new NumberBox("stride", "px")
};

/** @param {string} path @param {number[]} numbers */
function post(path, numbers = []) {
  const patience = new AbortController();
  setTimeout(() => patience.abort(), 4000);
  return fetch(path + location.search, {method: "POST", body: numbers.join(" "), signal: patience.signal});
}

// Wishes go one after another, since requests can overtake each other.
let lastWish = Promise.resolve();

/** @param {string} path @param {number[]} numbers */
function wish(path, numbers = []) {
  lastWish = lastWish
                 .then(async () => {
                   const reply = await post(path, numbers);
                   shown.refusal = reply.ok ? "" : `Refused: ${await reply.text()}`;
                 })
                 .catch(() => {});
}

// At once, and again behind any wish that is still on its way.
function switchOff() {
  post("/off").catch(() => {});
  wish("/off");
}

/** @param {any} frame */
function drawPicture(frame) {
  const levels = bytesOf(frame.picture);
  const image = new ImageData(frame.width, frame.height);
  levels.forEach((level, i) => {
    image.data.fill(level === 255 ? 0 : level, 4 * i, 4 * i + 3);
    image.data[4 * i] = level;
    image.data[4 * i + 3] = 255;
  });
  const small = Object.assign(document.createElement("canvas"), {width: frame.width, height: frame.height});
  small.getContext("2d")?.putImageData(image, 0, 0);
  const scale = widthOnPage(600) / Math.max(frame.width, frame.height);
  const sheet = new Sheet(
      part("picture"), scale * frame.width, scale * frame.height, {name: "", caption: "The camera's picture"}, 1);
  sheet.pen.drawImage(small, 0, 0, scale * frame.width, scale * frame.height);
  const [plate, beam] = [frame.plate, frame.beam].map(
      (center) => center?.map((/** @type {number} */ at) => ((at + 0.5) / frame.bin) * scale));
  if (plate) {
    sheet.line([[plate[0] - 18, plate[1]], [plate[0] + 18, plate[1]]], "#f0e442", 3);
    sheet.line([[plate[0], plate[1] - 18], [plate[0], plate[1] + 18]], "#f0e442", 3);
  }
  for (const radius of beam ? [10, 11, 12] : []) sheet.circle(beam[0], beam[1], radius, "#56b4e9");
}

/** @param {any} frame */
function drawHistogram(frame) {
  const width = widthOnPage(480);
  const sheet = new Sheet(part("histogram"), width, 170, {name: "", caption: "Histogram of the counts"});
  const heights = frame.histogram.map((/** @type {number} */ pixels) => Math.log10(1 + pixels));
  const place = sheet.axes(
      [56, 8, width - 14, 126], [0, frame.ceiling], [0, Math.ceil(Math.max(...heights))], ["counts", "log₁₀ pixels"]);
  heights.forEach((/** @type {number} */ height, /** @type {number} */ bar) => {
    const [left, top] = place((bar * frame.ceiling) / heights.length, height);
    const isSaturated = frame.saturated > 0 && bar === heights.length - 1;
    sheet.box(left, top, (width - 70) / heights.length, 126 - top, isSaturated ? "#d00" : "#0072b2");
  });
}

/** @param {any} frame */
function showFrame(frame) {
  drawPicture(frame);
  drawHistogram(frame);
  const pair = (/** @type {number[] | null} */ place) => place?.map((at) => at.toFixed(1)).join(", ") ?? "not seen";
  const offset = frame.plate && frame.beam && [0, 1].map((k) => frame.plate[k] - frame.beam[k]);
  part("distance").textContent = offset ? `${Math.hypot(...offset).toFixed(1)} px` : "–";
  part("offset").textContent = offset ? pair(offset) : "–";
  part("plate").textContent = pair(frame.plate);
  part("beam").textContent = pair(frame.beam);
  part("saturated").textContent = `${frame.saturated} saturated pixel${frame.saturated === 1 ? "" : "s"}`;
  part("saturated").className = frame.saturated > 0 ? "alarm" : "";
  shown.framesDrawn++;
}

/** @param {any} tomography */
function showTomography({report, warnings}) {
  data = report;
  const view = new PointView(0, 0);
  part("result").hidden = false;
  part("overlap").textContent = [view.title, view.overlapText].filter(Boolean).join(": ");
  part("warnings").hidden = warnings.length === 0;
  part("warnings")
      .replaceChildren(...warnings.map(
          (/** @type {string} */ textContent) => Object.assign(document.createElement("li"), {textContent})));
  drawMaps(part("maps"), view, Math.floor((widthOnPage(551) - 86) / 3), 3, `Stokes maps at ${view.title}.`);
  drawStokes(part("stokes"), view);
}

/**
 * No one turns an optic within a second, so a click by then was meant for something else.
 * @param {string} text @param {number} number
 */
function showQuestion(text, number) {
  if (number !== shown.question) Object.assign(shown, {question: number, askedAt: performance.now()});
  part("question").hidden = !text;
  part("asked").textContent = text;
  part("answer").disabled = !text || performance.now() - shown.askedAt < 1000;
}

/** @param {any} status */
function showStatus(status) {
  data.simulated = status.simulated;
  const volts = `${+ status.vpp.toPrecision(4)} Vpp`;
  const state =
      status.on ? `Output ON, ${volts}. Switch off` : `Output off${status.vpp > 0 ? ` (${volts} remain)` : ""}`;
  showButton(status.changing ? "Output changing. Switch off" : state, status.on || status.changing ? "on" : "off");
  part("limit").textContent = `Vpp, up to ${+ status.maxVpp.toPrecision(6)}`;
  part("practice").hidden = part("caution").hidden = part("badge").hidden = !status.simulated;
  part("badge").textContent =
      status.simulatedGenerator ? "Simulated bench" : "Simulated camera, but the generator is driven";
  if (part("setting").children.length === 0)
    part("setting").append(
        ...status.settings.map((/** @type {string} */ name, /** @type {number} */ i) => new Option(name, String(i))));
  if (document.activeElement !== part("setting")) part("setting").value = status.setting ?? "";
  boxes.exposure.show(`now ${+ status.exposureMs.toPrecision(5)} ms`);
  part("remark").textContent =
      [status.activity && `${status.activity}…`, status.remark, shown.refusal].filter(Boolean).join(" ");
  part("tomography").disabled = status.takesTomography;
  part("cancel").disabled = !status.takesTomography;
  showQuestion(status.question, status.questions);
  // The simulator's centre and exposure must not take the place of a real bench's.
  shown.fileName = (status.simulated ? "simulated-" : "") + status.fileName;
}

/** @param {{text: string, changes: string}} file */
function showFile({text, changes}) {
  part("save").disabled = false;
  part("changes").textContent = changes;
  if (part("lines").textContent !== text) part("lines").textContent = text;
}

/** @param {string} text @param {string} state */
function showButton(text, state) {
  if (part("output").textContent !== text) Object.assign(part("output"), {textContent: text, className: state});
}

async function watch() {
  let pauseMs = 15;
  try {
    const {status, frame, file, tomography} = await (await post("/watch", [shown.frames, shown.tomographies])).json();
    Object.assign(shown, {frames: status.frames, tomographies: status.tomographies});
    showStatus(status);
    if (frame) showFrame(frame);
    if (file) showFile(file);
    if (tomography) showTomography(tomography);
  } catch {
    showButton("No contact. The output MAY BE ON: look at the generator", "lost");
    pauseMs = 1000;
  }
  setTimeout(watch, pauseMs);
}

/** @param {NumberBox} box @param {(value: number) => void} use */
function withNumber(box, use) {
  if (Number.isNaN(box.value))
    shown.refusal = `Refused: ${box.complaint}.`;
  else
    use(box.value);
}

// This button never switches on, and no click on it is ever ignored.
part("output").onclick = switchOff;
onClick("hold", () => withNumber(boxes.vpp, (vpp) => wish("/hold", [vpp])), true);
onClick("automatic", () => wish("/find-exposure"));
onClick("tomography", () => wish("/tomography"));
onClick("cancel", () => wish("/cancel"), true);
onClick(
    "save", () => download(shown.fileName, new Blob([part("lines").textContent ?? ""], {type: "application/yaml"})));
onClick("answer", () => wish("/answer", [shown.question]));
for (const [id, way] of Object.entries({left: [-1, 0], right: [1, 0], up: [0, -1], down: [0, 1]}))
  onClick(id, () => withNumber(boxes.stride, (px) => wish("/nudge", way.map((share) => share * px))), true);
part("setting").onchange = () => wish("/setting", [+part("setting").value]);
part("exposure").onchange = () => withNumber(boxes.exposure, (ms) => wish("/exposure", [ms]));
watch();
