"use strict";
const data = JSON.parse(document.getElementById("data").textContent);
const [frontView, layoutView] = ["front", "layout"].map(id => document.getElementById(id));
const WIDTH = 520, HEIGHT = 440, BASELINE = -1;
const everything = [...data.front, data.baseline];
const worstLoss = Math.max(1, Math.ceil(everything.reduce((worst, farm) => Math.max(worst, ...farm.losses), 0)));
let picked = data.chosen;

function add(parent, tag, attributes = {}, text = "") {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

function roundStep(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * [1, 2, 5, 10].find(multiple => multiple * power >= rough);
}

function extent(values) {
  return values.reduce(([low, high], value) => [Math.min(low, value), Math.max(high, value)], [Infinity, -Infinity]);
}

function axis(values, from, to) {
  let [low, high] = extent(values);
  const pad = 0.07 * (high - low) || 0.5;
  low -= pad;
  high += pad;
  const step = roundStep((high - low) / 7), ticks = [];
  for (let count = Math.ceil(low / step); count * step <= high; count++) ticks.push(+(count * step).toPrecision(10));
  return Object.assign(value => from + (value - low) / (high - low) * (to - from), { ticks });
}

const plotted = [...everything, data.ideal];
const xOf = axis(plotted.map(farm => farm.cable), 58, WIDTH - 10);
const yOf = axis(plotted.map(farm => farm.power), HEIGHT - 44, 10);
const farmAt = index => index === BASELINE ? data.baseline : data.front[index];
const nameOf = index => index === BASELINE ? data.baselineLabel.replace("b", "B") : `Solution ${index}${index === data.chosen ? " (chosen)" : ""}`;

function drawFront() {
  for (const tick of xOf.ticks) {
    add(frontView, "line", { class: "grid", x1: xOf(tick), x2: xOf(tick), y1: 10, y2: HEIGHT - 44 });
    add(frontView, "text", { x: xOf(tick), y: HEIGHT - 28, "text-anchor": "middle" }, tick);
  }
  for (const tick of yOf.ticks) {
    add(frontView, "line", { class: "grid", x1: 58, x2: WIDTH - 10, y1: yOf(tick), y2: yOf(tick) });
    add(frontView, "text", { x: 52, y: yOf(tick) + 4, "text-anchor": "end" }, tick);
  }
  add(frontView, "text", { x: WIDTH / 2 + 24, y: HEIGHT - 6, "text-anchor": "middle" }, "Cable length (km)");
  add(frontView, "text", { transform: `translate(12 ${HEIGHT / 2 - 17}) rotate(-90)`, "text-anchor": "middle" }, "Mean power (MW)");
  const order = [...data.front.keys()].filter(index => index !== data.chosen).concat(data.chosen);
  for (const index of order) {
    const farm = data.front[index], isChosen = index === data.chosen;
    const look = { class: isChosen ? "point chosen" : "point", r: isChosen ? 5.5 : 3, "data-solution": index };
    add(add(frontView, "circle", { ...look, cx: xOf(farm.cable), cy: yOf(farm.power) }), "title", {}, nameOf(index));
  }
  for (const [farm, label, fill] of [[data.baseline, data.baselineLabel, "#1c2733"], [data.ideal, "ideal: no wakes, least cable", "#fff"]]) {
    const x = xOf(farm.cable), y = yOf(farm.power), isRight = x > WIDTH / 2;
    add(frontView, "path", { d: `M${x} ${y - 6}l6 6l-6 6l-6-6z`, fill, stroke: "#1c2733" });
    add(frontView, "text", { x: x + (isRight ? 8 : -8), y: y + (farm === data.ideal ? -11 : 21), "text-anchor": isRight ? "end" : "start" }, label);
  }
  return add(frontView, "circle", { class: "picked", r: 9 });
}

function drawLayout(farm) {
  layoutView.replaceChildren();
  const points = [...farm.turbines, ...data.boundary.flat(), ...farm.cables.flat()];
  const [[west, east], [south, north]] = [0, 1].map(part => extent(points.map(point => point[part])));
  const scale = Math.min((WIDTH - 60) / (east - west + 0.2), (HEIGHT - 60) / (north - south + 0.2));
  const place = ([x, y]) => [WIDTH / 2 + (x - (west + east) / 2) * scale, HEIGHT / 2 - (y - (south + north) / 2) * scale];
  const trace = (kind, lines) => add(layoutView, "path", { class: kind, d: lines.map(line => "M" + line.map(place).join("L")).join("") });
  trace("boundary", data.boundary);
  trace("exclusion", data.exclusions);
  trace("hull", [farm.hull]);
  trace("cables", farm.cables);
  if (data.substation) {
    const [x, y] = place(data.substation);
    add(add(layoutView, "rect", { x: x - 5, y: y - 5, width: 10, height: 10, fill: "#1c2733" }), "title", {}, "Substation");
  }
  const r = Math.min(6, Math.max(2.2, 0.4 * scale * farm.cable / farm.turbines.length));
  for (const [cx, cy] of data.neighbours.map(place)) {
    add(add(layoutView, "circle", { cx, cy, r: 0.7 * r, fill: "#8a96a3" }), "title", {}, "A neighbour's turbine");
  }
  farm.turbines.forEach((turbine, number) => {
    const [cx, cy] = place(turbine), share = Math.max(farm.losses[number], 0) / worstLoss;
    const fill = `hsl(${52 - 52 * share} ${95 - 15 * share}% ${78 - 46 * share}%)`;
    const isFixed = number < data.fixed, about = [data.types[number], isFixed && "fixed"].filter(Boolean).map(word => `, ${word}`).join("");
    add(add(layoutView, "circle", { class: "turbine", cx, cy, r, fill, "stroke-width": isFixed ? 2 : r > 3 ? 0.5 : 0.15 }), "title", {}, `Turbine ${number}${about}: wake loss ${farm.losses[number]}%`);
  });
  const bar = +roundStep(50 / scale).toPrecision(3);
  add(layoutView, "path", { class: "scale", d: `M14 ${HEIGHT - 17}v5h${bar * scale}v-5M${WIDTH - 20} 50v-22l-4 7m4-7l4 7` });
  add(layoutView, "text", { x: 14, y: HEIGHT - 22 }, `${bar} km`);
  add(layoutView, "text", { x: WIDTH - 20, y: 22, "text-anchor": "middle" }, "N");
}

function pick(index) {
  picked = index;
  const farm = farmAt(index);
  ring.setAttribute("cx", xOf(farm.cable));
  ring.setAttribute("cy", yOf(farm.power));
  frontView.setAttribute("aria-valuenow", index);
  frontView.setAttribute("aria-valuetext", nameOf(index));
  drawLayout(farm);
  document.getElementById("picked-name").textContent = nameOf(index);
  fillRow("picked", farm, true);
}

function fillRow(row, farm, withChange) {
  for (const cell of document.querySelectorAll(`#${row} [data-figure]`)) {
    const { figure, digits, times = 1 } = cell.dataset, change = 100 * (farm[figure] / data.baseline[figure] - 1);
    cell.textContent = (farm[figure] * times).toFixed(digits);
    if (withChange && "change" in cell.dataset && farm !== data.baseline && Number.isFinite(change)) {
      add(cell, "small", {}, ` ${change < 0 ? "−" : "+"}${Math.abs(change).toFixed(2)}%`);
    }
  }
}

frontView.addEventListener("click", event => {
  const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(frontView.getScreenCTM().inverse());
  const distance = index => Math.hypot(xOf(farmAt(index).cable) - at.x, yOf(farmAt(index).power) - at.y);
  pick([...data.front.keys(), BASELINE].reduce((best, index) => distance(index) < distance(best) ? index : best));
});
frontView.addEventListener("keydown", event => {
  const last = data.front.length - 1;
  const steps = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, PageDown: -10, PageUp: 10, Home: -Infinity, End: Infinity };
  if (!(event.key in steps)) return;
  event.preventDefault();
  pick(Math.min(Math.max(picked + steps[event.key], 0), last));
});
document.getElementById("show-chosen").addEventListener("click", () => pick(data.chosen));
document.getElementById("show-baseline").addEventListener("click", () => pick(BASELINE));
document.getElementById("worst-loss").textContent = `${worstLoss}%`;

const ring = drawFront();
fillRow("baseline", data.baseline, false);
pick(data.chosen);
