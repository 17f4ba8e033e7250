// What is selected: some turbines, or one substation. Turbines are held by name, since rows shift when one is deleted.
// A "node" is a turbine's row, or -1, -2, ... for a substation, as in shared.js.
const selection = (() => {
  const self = new EventTarget();
  let names = new Set(), substation = null;

  const rows = () => work.plan.turbines.flatMap((turbine, row) => names.has(turbine.name) ? [row] : []);
  const nodes = () => substation === null ? rows() : [-1 - substation];
  const turbines = () => rows().map(row => work.plan.turbines[row]);
  // Where the cable plugin places the substations, only the figures say where they are.
  const substations = () => work.plan.substations.length ? work.plan.substations : (work.exact ?? work.farm)?.substations.map(inMetres) ?? [];
  const placeOf = node => node < 0 ? substations()[-1 - node] : [work.plan.turbines[node].x, work.plan.turbines[node].y];
  const allNodes = () => [...work.plan.turbines.keys(), ...substations().map((_, number) => -1 - number)];

  function set(chosen) {
    names = new Set(chosen.filter(node => node >= 0).map(row => work.plan.turbines[row].name));
    substation = names.size || !chosen.length ? null : -1 - chosen[0];
    fillList();
    fillFields();
    self.dispatchEvent(new Event("changed"));
  }

  function fillList() {
    const list = byId("names"), chosen = new Set(nodes());
    const labels = allNodes().map(node => node < 0 ? `Substation ${-node}` : work.plan.turbines[node].name + (work.plan.turbines[node].is_locked ? " (locked)" : ""));
    if (labels.join("\n") !== [...list.options].map(option => option.textContent).join("\n")) {
      list.replaceChildren();
      allNodes().forEach((node, place) => add(list, "option", { value: node }, labels[place]));
    }
    for (const option of list.options) option.selected = chosen.has(+option.value);
  }

  // A choice shows a value only if all the selected turbines share it.
  function fillChoice(id, choices, values) {
    byId(id).replaceChildren();
    for (const choice of choices) add(byId(id), "option", { value: choice }, choice);
    byId(id).value = new Set(values).size === 1 ? values[0] : "";
    byId(id).disabled = !values.length;
  }

  function fillFields() {
    const chosen = turbines(), [first] = nodes(), isOne = nodes().length === 1;
    byId("fields").disabled = first === undefined;
    Object.assign(byId("name"), { value: chosen.length === 1 ? chosen[0].name : "", disabled: chosen.length !== 1 });
    ["x", "y"].forEach((axis, place) => Object.assign(byId(axis), { value: isOne ? placeOf(first)[place] : "", disabled: !isOne }));
    byId("apply").disabled = !isOne;
    fillChoice("type", Object.keys(data.types), chosen.map(turbine => turbine.type));
    fillChoice("mode", data.types[chosen[0]?.type] ?? [], chosen.map(turbine => turbine.mode));
    byId("lock").textContent = areLocked() ? "Unlock" : "Lock";
    byId("lock").disabled = byId("delete").disabled = !chosen.length;
  }

  const areLocked = () => names.size > 0 && turbines().every(turbine => turbine.is_locked);
  const change = (edit, values = () => ({})) => names.size && work.edit(edit, () => ({ turbines: rows(), ...values() }));
  const toggleLock = () => change("lock", () => ({ locked: !areLocked() }));

  // The request that takes the first selected node to a place, and the others along with it.
  function moveTo([x, y], snap = byId("snap").value) {
    return substation === null ? { edit: "move", turbines: rows(), x, y, snap } : { edit: "substation", substation, x, y };
  }

  // Typed coordinates are meant exactly, so they are not snapped.
  async function applyFields(event) {
    event.preventDefault();
    const [node] = nodes(), typed = ["x", "y"].map(axis => byId(axis).valueAsNumber), name = byId("name").value.trim();
    if (typed.some(Number.isNaN)) return work.say("Give both x and y, in the site's metres.", true);
    if (typed.some((metres, axis) => metres !== placeOf(node)[axis])) await work.change("edit", () => moveTo(typed, "off"));
    if (node >= 0 && name !== work.plan.turbines[node].name && await work.edit("rename", () => ({ turbine: node, name }))) set([node]);
  }

  byId("names").addEventListener("change", event => set([...event.target.selectedOptions].map(option => +option.value)));
  byId("selection").addEventListener("submit", applyFields);
  byId("lock").addEventListener("click", toggleLock);
  byId("delete").addEventListener("click", () => change("delete"));
  for (const id of ["type", "mode"]) byId(id).addEventListener("change", ({ target: { value } }) => change(id, () => ({ [id]: value })));
  work.on("plan", () => set(nodes().filter(node => placeOf(node))));
  work.on("farm", () => work.farm === work.exact && fillList());
  return Object.assign(self, { set, rows, nodes, turbines, allNodes, placeOf, moveTo, toggleLock, remove: () => change("delete") });
})();
