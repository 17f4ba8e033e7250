// Data and helpers for the scripts of the report and of the editor, which follow this one in the same scope.
// `data` is made by explorer.py. A "farm" is an entry of `data.farms`: one layout with its cables and figures.
"use strict";
const data = JSON.parse(document.getElementById("data").textContent);
const byId = id => document.getElementById(id);
const baseline = data.farms[data.baseline];

function add(parent, tag, attributes = {}, text = "") {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

// The least step of 1, 2 or 5 times a power of ten that is at least `rough`.
function roundStep(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * [1, 2, 5, 10].find(multiple => multiple * power >= rough);
}

function extent(values) {
  return values.reduce(([low, high], value) => [Math.min(low, value), Math.max(high, value)], [Infinity, -Infinity]);
}

const formats = [0, 1, 2, 3].map(digits => new Intl.NumberFormat("en", { minimumFractionDigits: digits, maximumFractionDigits: digits }));
const fixed = (value, digits) => formats[digits].format(value);
const nameOf = (farm, turbine) => farm.names[turbine] ?? `T${turbine}`;
// A cable ends at a node: 0, 1, ... are turbines, and -1, -2, ... are substations.
const nodeOf = (farm, node) => node < 0 ? farm.substations[-1 - node] : farm.turbines[node];
const pathOf = (farm, turbine) => [farm.turbines[turbine], ...farm.bends[turbine] ?? [], nodeOf(farm, farm.to[turbine])];
const inMetres = place => place.map((km, axis) => +(1000 * km + data.origin[axis]).toFixed(4));
const OPERATION = data.isOperated ? "curtailment and other operation" : "night modes";
const lostToOperation = (farm, turbine) => farm.gross[turbine] * (1 - farm.losses[turbine] / 100) - farm.gwh[turbine];
const cableColour = type => data.cableColours[type % data.cableColours.length];
