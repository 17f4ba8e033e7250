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

  // A name that has been typed is taken as soon as the user goes on to anything else.
  async function rename() {
    const [old] = names, name = byId("name").value.trim();
    if (names.size !== 1 || !byId("name").dataset.isTyped) return;
    delete byId("name").dataset.isTyped;
    const rowsOf = noted();
    // The old name leaves the selection with the change. The new one takes its place, unless the user has selected another.
    if (name !== old && await work.edit("rename", () => ({ turbine: rowsOf()[0], name })) && !nodes().length) {
      set([work.plan.turbines.findIndex(turbine => turbine.name === name)]);
    }
  }

  function choose(chosen) {
    rename();
    set(chosen);
  }

  function set(chosen) {
    names = new Set(chosen.filter(node => node >= 0).map(row => work.plan.turbines[row].name));
    substation = names.size || !chosen.length ? null : -1 - chosen[0];
    fillList();
    fillFields();
    self.dispatchEvent(new Event("changed"));
  }

  function fillList() {
    const list = byId("names"), chosen = new Set(nodes());
    const isMixed = new Set(work.plan.turbines.map(turbine => turbine.type)).size > 1;
    const labelOf = ({ name, type, is_locked }) => name + (is_locked ? " (locked)" : "") + (isMixed ? `, ${type}` : "");
    const labels = allNodes().map(node => node < 0 ? `Substation ${-node}` : labelOf(work.plan.turbines[node]));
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
    if (!byId("name").dataset.isTyped) Object.assign(byId("name"), { value: chosen.length === 1 ? chosen[0].name : "", disabled: chosen.length !== 1 });
    ["x", "y"].forEach((axis, place) => Object.assign(byId(axis), { value: isOne ? placeOf(first)[place] : "", disabled: !isOne }));
    byId("apply").disabled = !isOne;
    fillChoice("type", Object.keys(data.types), chosen.map(turbine => turbine.type));
    fillChoice("mode", data.types[chosen[0]?.type] ?? [], chosen.map(turbine => turbine.mode));
    byId("lock").textContent = areLocked() ? "Unlock" : "Lock";
    byId("lock").disabled = byId("delete").disabled = !chosen.length;
  }

  const areLocked = () => names.size > 0 && turbines().every(turbine => turbine.is_locked);
  // A request may wait for earlier ones, which can shift the rows, and meanwhile the selection can change. So the selected
  // turbines are noted now, and this returns a function that finds their rows later.
  function noted() {
    const chosen = [...names];
    return () => chosen.map(name => {
      const row = work.plan.turbines.findIndex(turbine => turbine.name === name);
      if (row < 0) throw new Error(`${name} is no longer in the layout.`);
      return row;
    }).sort((first, second) => first - second);
  }

  function change(edit, values = {}) {
    const rowsOf = noted();
    if (names.size) work.edit(edit, () => ({ turbines: rowsOf(), ...values }));
  }

  const toggleLock = () => change("lock", { locked: !areLocked() });

  // A function that gives the request to move the selection. `placeFrom` turns its first node's place into the new one.
  function moving(placeFrom, snap = byId("snap").value) {
    const rowsOf = noted(), number = substation;
    return () => {
      const [x, y] = placeFrom(placeOf(number === null ? rowsOf()[0] : -1 - number));
      return number === null ? { edit: "move", turbines: rowsOf(), x, y, snap } : { edit: "substation", substation: number, x, y, snap };
    };
  }

  // Typed coordinates are meant exactly, so they are not snapped.
  function place(event) {
    event.preventDefault();
    const typed = ["x", "y"].map(axis => byId(axis).valueAsNumber);
    if (typed.some(Number.isNaN)) return work.say("Give both x and y, in the site's metres.", true);
    if (typed.some((metres, axis) => metres !== placeOf(nodes()[0])[axis])) work.change("edit", moving(() => typed, "off"));
    rename();
  }

  byId("names").addEventListener("change", event => choose([...event.target.selectedOptions].map(option => +option.value)));
  byId("selection").addEventListener("submit", place);
  byId("name").addEventListener("input", event => event.target.dataset.isTyped = true);
  byId("name").addEventListener("blur", rename);
  byId("lock").addEventListener("click", toggleLock);
  byId("delete").addEventListener("click", () => change("delete"));
  for (const id of ["type", "mode"]) byId(id).addEventListener("change", ({ target: { value } }) => change(id, { [id]: value }));
  work.on("plan", () => set(nodes().filter(node => placeOf(node))));
  work.on("farm", () => work.farm === work.exact && fillList());
  return Object.assign(self, { set: choose, rows, nodes, turbines, allNodes, placeOf, moving, toggleLock, remove: () => change("delete") });
})();
