// Undo, Improve, variants and saving. This script comes last, and starts the page.
let variants = [], variantsAt = -1, overlaid = null;

function fillTools() {
  const { undo, redo, improving, revision } = work.state;
  for (const [id, label] of Object.entries({ undo, redo })) Object.assign(byId(id), { disabled: label === null, title: label ? `${byId(id).textContent}: ${label}` : "" });
  byId("improve").hidden = improving !== null;
  byId("stop").hidden = byId("progress").hidden = improving === null;
  byId("progress").value = improving ?? 0;
  if (revision !== variantsAt) fetchVariants(variantsAt = revision);
}

async function fetchVariants(revision) {
  const answer = await work.ask("variants").catch(error => void work.say(error.message, true));
  if (!answer || revision !== variantsAt) return;
  variants = answer.variants;
  if (overlaid && !variants.some(({ name }) => name === overlaid)) map.overlay(overlaid = null);
  fillVariants();
}

function fillVariants() {
  const table = byId("variants"), focused = table.contains(document.activeElement) && document.activeElement.ariaLabel;
  table.replaceChildren();
  const header = add(table, "tr");
  for (const heading of ["", "GWh", "km", "€/MWh", ""]) add(header, "th", {}, heading);
  const broken = work.exact?.limits.filter(one => one.breaches.length).map(one => one.limit);
  for (const variant of [...work.exact ? [{ ...work.exact, name: "Now", broken, isNow: true }] : [], ...variants]) {
    const row = add(table, "tr", variant.isNow ? { class: "total" } : {}), name = add(row, "td", {}, variant.name);
    if (variant.turbines.length !== baseline.turbines.length) add(name, "small", {}, ` ${variant.turbines.length} turbines`);
    if (variant.broken.length) add(name, "div", { class: "broken" }, `breaks ${variant.broken.join(", ")}`);
    for (const text of [fixed(variant.energy, 2), fixed(variant.cable, 2), fixed(1000 * variant.cost, 2)]) add(row, "td", {}, text);
    const buttons = add(row, "td");
    if (!variant.isNow) addVariantButtons(buttons, variant);
  }
  [...table.querySelectorAll("button")].find(button => button.ariaLabel === focused)?.focus();
}

function addVariantButtons(cell, variant) {
  const { name, isGiven } = variant;
  const button = (text, label, act, more = {}) => add(cell, "button", { type: "button", title: label, "aria-label": label, ...more }, text).addEventListener("click", act);
  button("Show", `Show ${name} on the map`, () => {
    overlaid = overlaid === name ? null : name;
    map.overlay(overlaid && variant);
    fillVariants();
  }, { "aria-pressed": overlaid === name });
  button("Open", `Go on from ${name}`, () => work.edit("open", () => ({ name })));
  if (!isGiven) button("×", `Remove ${name}`, () => confirm(`Remove the variant “${name}”? Undo will not bring it back.`) && work.edit("remove", () => ({ name })));
}

function onSubmit(id, act) {
  byId(id).addEventListener("submit", event => {
    event.preventDefault();
    act();
  });
}

onSubmit("improving", async () => {
  const values = { objective: byId("objective").value, seconds: byId("seconds").valueAsNumber, max_move: byId("max-move").value ? byId("max-move").valueAsNumber : null };
  if (!await work.change("improve", () => values)) return;
  work.say("Improving. Locked turbines stay where they are.");
  byId("stop").focus();
});
onSubmit("keeping", async () => {
  const name = byId("variant-name").value.trim() || `Variant ${variants.filter(one => !one.isGiven).length + 1}`;
  if (await work.edit("keep", () => ({ name }))) byId("variant-name").value = "";
});
byId("save").addEventListener("click", async () => {
  work.say("Saving…");
  try {
    const { folder } = await work.ask("save", { name: byId("variant-name").value.trim() || "edited", with_variants: byId("with-variants").checked });
    work.say(`Saved in ${folder}\nIt has a report.html, and wfo export, report and run take it.`);
  } catch (error) {
    work.say(error.message, true);
  }
});
byId("stop").addEventListener("click", () => work.change("stop", () => ({})));
for (const name of ["undo", "redo", "best-modes"]) byId(name)?.addEventListener("click", () => work.edit(name));
work.on("state", fillTools);
work.on("farm", () => work.farm === work.exact && fillVariants());
map.svg.focus();
work.start();
