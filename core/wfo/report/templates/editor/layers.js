// The picture beneath the map. The site's own came with the page; the server draws the others for each plan.
const layers = (() => {
  const SELECT_ONE = "Select one turbine, to see what the farm would gain with it at each place.";
  const choice = byId("layer");
  let isAsking = false, isStale = false, beforeGains = "none";

  // What to ask the server for, or null if the chosen layer needs nothing of it.
  function request() {
    const layer = choice.value, rows = selection.rows();
    if (layer === "gains") return rows.length === 1 ? { layer, turbine: rows[0] } : null;
    if (layer === "wakes") return { layer, direction: byId("direction").valueAsNumber, speed: byId("speed").valueAsNumber };
    return layer.startsWith("limit:") ? { layer } : null;
  }

  // One picture is drawn at a time. One that is out of date when it comes is dropped, and asked for again.
  async function refresh() {
    byId("wind").hidden = choice.value !== "wakes";
    if (!request()) map.lay(data.underlays[choice.value]);
    else if (byId("message").textContent === SELECT_ONE) work.say("");
    isStale = true;
    if (isAsking) return;
    for (isAsking = true; isStale && request(); ) {
      isStale = false;
      const picture = await work.ask("layer", request()).catch(error => void work.sayUnlessOutOfDate(error));
      if (!isStale) map.lay(picture);
    }
    isAsking = false;
  }

  function choose() {
    if (choice.value === "gains" && !request()) work.say(SELECT_ONE);
    refresh();
  }

  function toggleGains() {
    [choice.value, beforeGains] = choice.value === "gains" ? [beforeGains, "none"] : ["gains", choice.value];
    choose();
  }

  choice.addEventListener("change", choose);
  for (const id of ["direction", "speed"]) byId(id).addEventListener("change", refresh);
  work.on("plan", () => choice.value === "gains" || refresh());
  selection.addEventListener("changed", () => choice.value === "gains" && refresh());
  return { toggleGains };
})();
