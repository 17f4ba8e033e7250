// The tables and the CSV download for the layout on view. `pick` puts a layout on view throughout the page.
let picked = data.chosen;

function fillTable(id, header, rows) {
  const table = byId(id);
  if (!table) return;
  table.replaceChildren();
  for (const cells of [header, ...rows]) {
    const row = add(table, "tr", cells.isTotal ? { class: "total" } : {});
    for (const cell of cells) {
      const element = add(row, cells === header ? "th" : "td", {}, cell.bar === undefined ? cell : "");
      if (cell.bar !== undefined) add(element, "i", { class: `bar ${cell.look ?? ""}`, style: `margin-left: ${100 * (cell.from ?? 0)}%; width: ${100 * cell.bar}%` });
    }
  }
}

const total = cells => Object.assign(cells, { isTotal: true });
const sum = values => values.reduce((all, value) => all + value, 0);
const titled = word => word[0].toUpperCase() + word.slice(1);

function fillFigures(row, farm) {
  for (const cell of document.querySelectorAll(`#${row} [data-figure]`)) {
    const { figure, digits, times = 1 } = cell.dataset, change = 100 * (farm[figure] / baseline[figure] - 1);
    cell.textContent = (farm[figure] * times).toFixed(digits);
    if ("change" in cell.dataset && farm !== baseline && Number.isFinite(change)) {
      add(cell, "small", {}, ` ${change < 0 ? "−" : "+"}${Math.abs(change).toFixed(2)}%`);
    }
  }
}

function fillBreakdowns(farm) {
  const others = farm === baseline ? [] : [baseline], gross = farm.steps[0][1], all = sum(farm.costs.map(([, cost]) => cost));
  const beside = (key, name, scale, digits, sign = "") => others.map(other => sign + fixed((Object.fromEntries(other[key])[name] ?? 0) * scale, digits));
  const theirs = others.map(() => data.solutions ? "Baseline" : baseline.name);
  let left = gross;
  fillTable("energy", ["", "", "GWh a year", "Of gross", ...theirs], farm.steps.map(([name, gwh]) => {
    const isLoss = name !== "gross" && name !== "net", sign = isLoss ? "−" : "";
    left -= isLoss ? gwh : 0;
    const cells = [titled(name), isLoss ? { bar: gwh / gross, from: left / gross, look: "loss" } : { bar: gwh / gross }, sign + fixed(gwh, 1), `${fixed(100 * gwh / gross, 2)}%`, ...beside("steps", name, 1, 1, sign)];
    return name === "net" ? total(cells) : cells;
  }));
  fillTable("costs", ["", "", "M€", "€/MWh", ...theirs.map(name => `${name}, M€`)], [
    ...farm.costs.map(([name, cost]) => [titled(name), { bar: cost / all }, fixed(cost / 1e6, 1), fixed(1000 * farm.cost * cost / all, 2), ...beside("costs", name, 1e-6, 1)]),
    total(["All", "", all ? fixed(all / 1e6, 1) : "", fixed(1000 * farm.cost, 2), ...others.map(other => fixed(sum(other.costs.map(([, cost]) => cost)) / 1e6, 1))]),
    ...farm.value === null ? [] : [total(["Net present value", "", fixed(farm.value / 1e6, 1), "", ...others.map(other => fixed(other.value / 1e6, 1))])],
  ]);
  const parts = farm.materials, totalOf = key => sum(parts.map(part => part[key]));
  fillTable("materials", ["Cable type", "Cables", "Length (km)", "Price (€/m)", "Cost (M€)"], [
    ...parts.map(part => [titled(part.type), part.cables, fixed(part.length_km, 3), fixed(part.cost_eur_m, 1), fixed(part.cost_eur / 1e6, 2)]),
    total([`All${farm.isGiven ? ", as the case's file has them" : ""}, with ${farm.to?.filter(to => to < 0).length} feeders`, totalOf("cables"), fixed(totalOf("length_km"), 3), "", fixed(totalOf("cost_eur") / 1e6, 2)]),
  ]);
}

function fillLimits(farm) {
  const others = farm === baseline ? [] : [baseline];
  const theirs = (other, name) => other.limits.find(({ limit }) => limit === name)?.words ?? "–";
  const state = ({ binds, breaches }) => breaches.length ? "broken" : binds ? "binds" : "";
  fillTable("limits", ["Limit", "Worst margin", "", ...others.map(other => other.name)],
    farm.limits.map(one => [one.limit, one.words, state(one), ...others.map(other => theirs(other, one.limit))]));
}

function turbineRows(farm) {
  const columns = [
    ["turbine", turbine => turbine], ["name", turbine => nameOf(farm, turbine)],
    ["x", turbine => inMetres(farm.turbines[turbine])[0]], ["y", turbine => inMetres(farm.turbines[turbine])[1]],
    farm.types.length && ["type", turbine => farm.types[turbine]],
    ["aep_gwh", turbine => farm.gwh[turbine]], ["wake_loss", turbine => +(farm.losses[turbine] / 100).toFixed(4)],
    farm.depths.length && ["depth_m", turbine => farm.depths[turbine] || ""],
    farm.modes.length && ["night_mode", turbine => farm.modes[turbine]],
    farm.ground.length && ["ground_m", turbine => farm.ground[turbine]],
    farm.to && ["cable_to", turbine => farm.to[turbine]],
  ].filter(Boolean);
  return [columns.map(([name]) => name), ...farm.turbines.map((_, turbine) => columns.map(([, value]) => value(turbine)))];
}

function fillTurbines(farm) {
  if (!byId("each").open) return;
  const columns = [
    ["Turbine", turbine => nameOf(farm, turbine)], ["Gross (GWh)", turbine => fixed(farm.gross[turbine], 2)],
    farm.types.length && ["Type", turbine => farm.types[turbine]],
    ["Wake loss (%)", turbine => fixed(farm.losses[turbine], 2)],
    farm.modes.length && ["Night mode", turbine => farm.modes[turbine]],
    [`After wakes${data.isOperated ? " and operation" : farm.modes.length ? " and modes" : ""} (GWh)`, turbine => fixed(farm.gwh[turbine], 2)],
    farm.depths.length && ["Depth (m)", turbine => farm.depths[turbine] ? fixed(farm.depths[turbine], 1) : "–"],
    farm.ground.length && ["Ground (m)", turbine => fixed(farm.ground[turbine], 1)],
    ...Object.entries(farm.byTurbine).map(([name, values]) => [receptors.heading(name), turbine => typeof values[turbine] === "number" ? fixed(values[turbine], 2) : values[turbine]]),
    ...["x (m)", "y (m)"].map((name, axis) => [name, turbine => inMetres(farm.turbines[turbine])[axis].toFixed(0)]),
  ].filter(Boolean);
  fillTable("turbines", columns.map(([name]) => name), farm.turbines.map((_, turbine) => columns.map(([, value]) => value(turbine))));
}

function fillReceptors(farm) {
  if (byId("each-receptor")?.open) fillTable("receptors", ...receptors.rows(farm));
}

function download() {
  const farm = data.farms[picked];
  // A name from a user's file must not run as a formula when a spreadsheet opens the CSV.
  const cell = value => typeof value === "number" ? value : /^\w*$/.test(value) ? value : `"${value.replace(/^[-=+@\t\r]/, "'$&").replaceAll('"', '""')}"`;
  const link = document.createElement("a"), text = turbineRows(farm).map(row => row.map(cell).join(",") + "\n").join("");
  link.href = `data:text/csv;charset=utf-8,${encodeURIComponent(text)}`;
  link.download = `${farm.name.replace(/ \(chosen\)|\.\w+$/, "").toLowerCase().replace(/\W+/g, "-")}.csv`;
  link.click();
}

function pick(index) {
  const farm = data.farms[picked = index];
  map.show(farm);
  chart.mark(index);
  for (const element of document.querySelectorAll(".picked-name")) element.textContent = farm.name;
  if (byId("farm-choice")) byId("farm-choice").value = index;
  if (byId("baseline")) byId("baseline").hidden = farm === baseline;
  fillFigures("picked", farm);
  fillBreakdowns(farm);
  fillLimits(farm);
  fillTurbines(farm);
  fillReceptors(farm);
}

if (byId("farm-choice")) {
  data.farms.forEach((farm, index) => add(byId("farm-choice"), "option", { value: index }, farm.name));
  byId("farm-choice").addEventListener("change", event => pick(+event.target.value));
}
for (const button of document.querySelectorAll("[data-show]")) button.addEventListener("click", () => pick(+button.dataset.show));
for (const [id, follow] of Object.entries({
  "underlay-choice": choice => map.lay(data.underlays[choice?.value]),
  "show-ghosts": box => map.overlay(box?.checked ? baseline : null),
})) {
  byId(id)?.addEventListener("change", event => follow(event.target));
  follow(byId(id));
}
byId("download").addEventListener("click", download);
byId("each").addEventListener("toggle", () => fillTurbines(data.farms[picked]));
byId("each-receptor")?.addEventListener("toggle", () => fillReceptors(data.farms[picked]));
if (byId("baseline")) byId("baseline-name").textContent = baseline.name;
fillFigures("baseline", baseline);
pick(data.chosen);
