// The figures and the limits of the layout on view, against where the last move began and against the baseline.
const FIGURES = [
  { label: "Energy (GWh)", of: farm => farm.energy, digits: 2, better: 1 },
  { label: "Wake loss (%)", of: farm => 100 * farm.loss, digits: 2, better: -1 },
  { label: "Cable (km)", of: farm => farm.cable, digits: 2, better: -1 },
  { label: "Cost (€/MWh)", of: farm => 1000 * farm.cost, digits: 2, better: -1 },
  { label: "Value (M€)", of: farm => farm.value / 1e6, digits: 1, better: 1, isOptional: true },
].filter(figure => !figure.isOptional || baseline.value !== null);

function addChange(row, { of, digits, better }, farm, other) {
  const change = of(farm) - of(other), size = fixed(Math.abs(change), digits + 1), isNone = /^[0.]+$/.test(size);
  add(row, "td", { class: isNone ? "" : change * better > 0 ? "better" : "worse" }, isNone ? "–" : (change < 0 ? "−" : "+") + size);
}

function fillFigures(farm) {
  const table = byId("figures");
  table.replaceChildren();
  const header = add(table, "tr");
  for (const heading of [`${farm.turbines.length} turbines`, "Now", work.isMoving ? "This move" : "Last step", "vs baseline"]) add(header, "th", {}, heading);
  for (const figure of FIGURES) {
    const row = add(table, "tr");
    add(row, "td", {}, figure.label);
    add(row, "td", {}, fixed(figure.of(farm), figure.digits));
    for (const other of [work.began ?? farm, baseline]) addChange(row, figure, farm, other);
  }
}

function fillLimits(farm) {
  byId("limits").replaceChildren();
  for (const { limit, words, breaches } of farm.limits) {
    const row = add(byId("limits"), "tr", breaches.length ? { class: "broken", title: breaches.join("; ") } : {});
    for (const cell of [limit, words]) add(row, "td", {}, cell);
  }
}

function fillAbout() {
  const farm = work.farm, rows = selection.turbines().map(turbine => farm?.names.indexOf(turbine.name)).filter(row => row >= 0);
  const sum = values => rows.reduce((all, row) => all + values[row], 0);
  const loss = rows.length && sum(farm.gross.map((gwh, row) => gwh * farm.losses[row])) / sum(farm.gross);
  const lost = rows.reduce((all, row) => all + lostToOperation(farm, row), 0), more = lost > 0.005 ? `, and ${fixed(lost, 2)} GWh lost to ${OPERATION}` : "";
  byId("about").textContent = rows.length ? `${rows.length > 1 ? `${rows.length} turbines make` : "It makes"} ${fixed(sum(farm.gwh), 2)} GWh a year, with a wake loss of ${fixed(loss, 2)}%${more}.` : "";
}

function fillExactness() {
  const isExact = work.exact && work.farm === work.exact, estimate = baseline.to ? "Cables are estimated until you let go." : "";
  byId("exactness").textContent = isExact ? "As wfo evaluate gives them." : work.isMoving ? estimate : "Scoring in full…";
}

let hasShown = false;
work.on("farm", () => {
  map.show(work.farm, hasShown);
  hasShown = true;
  fillFigures(work.farm);
  fillLimits(work.farm);
  fillAbout();
});
work.on("farm plan", fillExactness);
selection.addEventListener("changed", fillAbout);
