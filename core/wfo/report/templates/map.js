// The map of one layout, in the report and in the editor. "World" coordinates are km with y up, and "screen" coordinates
// are pixels. Symbols and lines are sized in pixels, so that zooming does not blow them up. "Ghosts" are the turbines of
// another layout, and "furniture" is the substations, the scale bar and the north arrow.
const map = (() => {
  const svg = byId("layout"), tip = byId("tip"), world = add(svg, "g"), labels = add(svg, "g", { class: "names" }), furniture = add(svg, "g");
  const MOST_ZOOM = 300, LABEL_ROOM = 46, MOST_LABELS = 400, MOST_HOUSE_LABELS = 6;
  const LIMIT_COLOURS = ["#b5179e", "#1b9e77", "#3a56d4", "#7a8794", "#a6761d", "#00a5cf", "#66a61e"];
  // The two ways in which a turbine can stand to a limit: the words for each, and the limit's turbines that do so.
  const AT_A_LIMIT = { "Breaks": one => one.breaking, "At the limit": one => one.turbines.filter(turbine => !one.breaking.includes(turbine)) };
  const [leastLoss, mostLoss] = extent(data.farms.flatMap((farm, index) => index >= data.solutions || data.near.includes(index) ? extent(farm.losses) : []));
  const lowest = Math.floor(leastLoss), highest = Math.max(Math.ceil(mostLoss), lowest + 1);
  const pointers = new Map();
  let farm, width, height, home, view, spacing, beneath, ghost, dots = [], ringsOf = [], pixels = 0;

  const trace = (parent, look, lines) => add(parent, "path", { ...look, d: lines.map(line => "M" + line.map(([x, y]) => `${x} ${-y}`).join("L")).join("") });
  trace(world, { class: "sea" }, data.boundary);
  const underlay = add(world, "image", { id: "underlay", preserveAspectRatio: "none" });
  for (const kind of ["boundary", "exclusions", "obstacles"]) trace(world, { class: kind }, data[kind]);
  const [neighbours, houses, ghosts, cables, rings, turbines, quiet] = ["neighbours", "receptors", "ghosts", "cables", "rings", "turbines", "quiet"].map(kind => add(world, "g", { class: kind }));
  for (const [cx, cy] of data.neighbours) add(neighbours, "circle", { cx, cy: -cy });
  const squares = data.receptors.places.map(([x, y]) => add(houses, "rect", { transform: `translate(${x} ${-y})` }));

  const onScreen = ([x, y]) => [width / 2 + (x - view.x) * view.scale, height / 2 - (y - view.y) * view.scale];
  const inWorld = ([x, y]) => [view.x + (x - width / 2) / view.scale, view.y - (y - height / 2) / view.scale];
  const isZoomed = () => view && view.scale > 1.001 * home.scale;

  function placeOf(event) {
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
    return [x, y];
  }

  // The houses that are near a limit belong in view. Those far from any would only shrink the map.
  const nearHouses = () => receptors.states(farm).flatMap((state, row) => state === data.receptors.states.at(-1) ? [] : [data.receptors.places[row]]);

  // Fit the `home` view to the layout and the boundary, and go to it unless the user has zoomed in.
  function frame() {
    const kept = isZoomed() && view;
    [width, height] = [svg.clientWidth || 700, svg.clientHeight || 560];
    svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    const points = [...farm.turbines, ...farm.substations, ...data.boundary.flat(), ...nearHouses(), ...ghost?.turbines ?? []];
    const [[west, east], [south, north]] = [0, 1].map(axis => extent(points.map(point => point[axis])));
    home = { x: (west + east) / 2, y: (south + north) / 2, scale: Math.min((width - 44) / (east - west + 0.2), (height - 56) / (north - south + 0.2)) };
    view = kept || { ...home };
    redraw();
  }

  function redraw() {
    world.setAttribute("transform", `translate(${onScreen([0, 0])}) scale(${view.scale})`);
    svg.style.touchAction = isZoomed() ? "none" : "pan-y";
    pixels = Math.min(Math.max(0.42 * spacing * view.scale, 0.9), 7.5);
    const r = pixels / view.scale;
    world.style.setProperty("--edge", pixels > 3 ? 0.8 : 0.25);
    world.style.setProperty("--cable", Math.min(Math.max(pixels / 5, 0.5), 1.3));
    dots.forEach((dot, turbine) => dot.tagName === "circle" ? dot.setAttribute("r", r) : dot.setAttribute("d", outline(farm.types[turbine], farm.turbines[turbine], r)));
    for (const ring of rings.children) ring.setAttribute("r", r * (1.45 + 0.45 * ring.dataset.rank));
    for (const dot of [...neighbours.children, ...ghosts.children]) dot.setAttribute("r", 0.75 * r);
    for (const dot of quiet.children) dot.setAttribute("r", 0.45 * r);
    const half = Math.min(Math.max(20 * view.scale / 1000, 2.2), 4.5) / view.scale;
    for (const square of squares) for (const [name, value] of Object.entries({ x: -half, y: -half, width: 2 * half, height: 2 * half })) square.setAttribute(name, value);
    labels.replaceChildren();
    const seen = farm.turbines.map((place, turbine) => [...onScreen(place), turbine]).filter(([x, y]) => x > 0 && x < width && y > 0 && y < height);
    if (spacing * view.scale > LABEL_ROOM && seen.length <= MOST_LABELS) {
      for (const [x, y, turbine] of seen) add(labels, "text", { x, y: y - pixels * (1 + 0.5 * ringsOf[turbine]) - 3 }, nameOf(farm, turbine) + (farm.isQuiet[turbine] ? ` · ${farm.modes[turbine]}` : ""));
    }
    const over = receptors.states(farm).flatMap((state, row) => state === data.receptors.states[0] ? [row] : []);
    for (const row of over.length <= MOST_HOUSE_LABELS ? over : []) {
      const [x, y] = onScreen(data.receptors.places[row]);
      add(labels, "text", { class: "house", x, y: y + 15 }, data.receptors.names[row]);
    }
    furniture.replaceChildren();
    for (const [x, y] of farm.substations.map(onScreen)) add(furniture, "rect", { class: "substation", x: x - 5, y: y - 5, width: 10, height: 10 });
    const bar = +roundStep(50 / view.scale).toPrecision(3);
    add(furniture, "path", { class: "scale", d: `M14 ${height - 17}v5h${bar * view.scale}v-5` });
    add(furniture, "text", { x: 14, y: height - 22 }, bar < 1 ? `${1000 * bar} m` : `${bar} km`);
    const north = add(furniture, "g", { transform: `translate(22 34) rotate(${data.north})` });
    add(north, "path", { class: "scale", d: "M0 14v-22l-4 7m4-7l4 7" });
    add(north, "text", { y: -13, "text-anchor": "middle" }, "N");
    svg.dispatchEvent(new Event("redrawn"));
  }

  function pan(right, down) {
    view.x -= right / view.scale;
    view.y += down / view.scale;
    redraw();
  }

  function zoom(factor, at = [width / 2, height / 2]) {
    const before = inWorld(at);
    view.scale = Math.min(Math.max(view.scale * factor, home.scale / 8), home.scale * MOST_ZOOM);
    const after = inWorld(at);
    view.x += before[0] - after[0];
    view.y += before[1] - after[1];
    redraw();
  }

  function about(turbine) {
    const kind = [farm.types[turbine], turbine < data.fixed && "fixed"].filter(Boolean).map(word => `, ${word}`).join("");
    const lines = [nameOf(farm, turbine) + kind, `${fixed(farm.gwh[turbine], 2)} GWh a year, wake loss ${fixed(farm.losses[turbine], 1)}%`];
    if (lostToOperation(farm, turbine) > 0.005) lines.push(`${fixed(lostToOperation(farm, turbine), 2)} GWh lost to ${OPERATION}`);
    if (farm.modes.length) lines.push(`Night mode ${farm.modes[turbine]}`);
    if (farm.ground.length) lines.push(`Ground at ${fixed(farm.ground[turbine], 1)} m`);
    if (farm.depths[turbine]) lines.push(`${fixed(farm.depths[turbine], 1)} m of water`);
    for (const [words, turbinesOf] of Object.entries(AT_A_LIMIT)) {
      const limits = binding().filter(one => turbinesOf(one).includes(turbine)).map(one => one.limit);
      if (limits.length) lines.push(`${words}: ${limits.join(", ")}`);
    }
    if (farm.to) lines.push(`Its cable carries ${farm.loads[turbine]}, to ${farm.to[turbine] < 0 ? `substation ${-farm.to[turbine]}` : nameOf(farm, farm.to[turbine])}`);
    return [...lines, inMetres(farm.turbines[turbine]).map(metres => metres.toFixed(0)).join(", ")];
  }

  function hover(at) {
    const things = [
      ...farm.turbines.map((place, turbine) => [place, () => about(turbine)]),
      ...farm.substations.map((place, number) => [place, () => [`Substation ${number + 1}`]]),
      ...data.receptors.places.map((place, row) => [place, () => receptors.about(farm, row)]),
      ...data.neighbours.map(place => [place, () => ["A neighbour's turbine"]]),
    ].map(([place, words]) => ({ place: onScreen(place), words }));
    const distance = ({ place }) => Math.hypot(place[0] - at[0], place[1] - at[1]);
    const nearest = things.reduce((best, thing) => distance(thing) < distance(best) ? thing : best);
    tip.hidden = distance(nearest) > 18;
    if (tip.hidden) return;
    tip.replaceChildren();
    nearest.words().forEach((line, place) => add(tip, place ? "div" : "b", {}, line));
    const [x, y] = nearest.place;
    tip.style.left = `${Math.max(Math.min(x + 12, width - tip.offsetWidth - 4), 4)}px`;
    tip.style.top = `${y > height / 2 ? y - tip.offsetHeight - 12 : y + 14}px`;
  }

  function drawKey() {
    const key = byId("map-key");
    const ramp = (label, low, high, colours) => {
      const entry = add(key, "span", {}, `${label} ${low}`);
      add(entry, "i", { class: "ramp", style: `background: linear-gradient(90deg, ${colours})` });
      entry.append(high);
    };
    const mark = (look, label) => add(key, "span").append(add(key, "i", look), label);
    key.replaceChildren();
    ramp("Wake loss", `${lowest}%`, `${highest}%`, [0, 0.5, 1].map(lossColour));
    if (beneath) ramp(beneath.label, ...beneath.range.map(value => fixed(value, 0)), beneath.colours);
    farm.materials.forEach(({ type, cables }, place) => cables && mark({ class: "line", style: `border-top: ${2 + place}px solid ${cableColour(place)}` }, `Cable ${type}`));
    for (const type of data.typeNames.filter(one => farm.types.includes(one))) {
      const entry = add(key, "span"), symbol = entry.appendChild(document.createElementNS(svg.namespaceURI, "svg"));
      add(symbol, "path", { d: outline(type, [8, -8], 5) });
      entry.append(type);
    }
    if (farm.substations.length) mark({ class: "swatch substation" }, "Substation");
    for (const one of binding()) {
      for (const [words, turbinesOf] of Object.entries(AT_A_LIMIT)) {
        const look = { class: `swatch ring ${words === "Breaks" ? "breaks" : ""}`, style: `border-color: ${limitColour(one)}` };
        if (turbinesOf(one).length) mark(look, `${words}: ${one.limit}`);
      }
      if (!one.turbines.length) add(key, "span", {}, `${one.breaches.length ? "Breaks" : "At the limit"}: ${one.limit}`);
    }
    if (farm.isQuiet.includes(true)) mark({ class: "swatch quiet" }, "In a quieter mode by night");
    const states = receptors.states(farm), judgedBy = receptors.judgedBy(farm);
    if (states.length) add(key, "span", {}, judgedBy ? `Receptors, by ${judgedBy}:` : "The squares are receptors.");
    for (const state of data.receptors.states.filter(one => judgedBy && states.includes(one))) {
      mark({ class: "swatch", style: `background: ${state.colour}` }, `${states.filter(one => one === state).length} ${state.label}`);
    }
    if (data.exclusions.length) mark({ class: "swatch exclusions" }, "No turbines");
    if (data.obstacles.length) mark({ class: "swatch obstacles" }, "No cables");
    if (data.neighbours.length) mark({ class: "swatch neighbours" }, "Neighbours");
    if (ghost) mark({ class: "swatch ghosts" }, ghost.name);
  }

  // Put a picture from explorer.py beneath the layout, or none.
  function lay(picture) {
    beneath = picture;
    underlay.style.display = beneath ? "" : "none";
    if (beneath) {
      const [[west, south], [east, north]] = beneath.corners;
      for (const [name, value] of Object.entries({ href: beneath.image, x: west, y: -north, width: east - west, height: north - south })) underlay.setAttribute(name, value);
    }
    if (farm) drawKey();
  }

  // Draw another farm's turbines as ghosts, or none.
  function overlay(other) {
    ghost = other;
    ghosts.replaceChildren();
    for (const [cx, cy] of ghost?.turbines ?? []) add(ghosts, "circle", { cx, cy: -cy });
    if (!farm) return;
    drawKey();
    frame();
  }

  // A limit has one colour in all layouts. Those beyond the site's plain limits come first, for the strongest colours.
  const binding = () => farm.limits.filter(one => one.binds);
  const limitNames = [...new Set(data.farms.flatMap(one => one.limits).sort((a, b) => a.in_ground - b.in_ground).map(one => one.limit))];
  const limitColour = ({ limit }) => LIMIT_COLOURS[(limitNames.indexOf(limit) + LIMIT_COLOURS.length) % LIMIT_COLOURS.length];

  // Ring each turbine once for each limit that it presses on or breaks.
  function drawRings() {
    ringsOf = farm.turbines.map(() => 0);
    rings.replaceChildren();
    for (const one of binding()) {
      for (const turbine of one.turbines) {
        const [cx, cy] = farm.turbines[turbine];
        add(rings, "circle", { cx, cy: -cy, stroke: limitColour(one), class: one.breaking.includes(turbine) ? "breaks" : "", "data-limit": one.limit, "data-rank": ringsOf[turbine]++ });
      }
    }
  }

  // In a farm of mixed types, the case's main type is a circle. The next four are polygons of three to six corners, and
  // four more are the same turned by half a corner.
  const polygonOf = type => data.typeNames.indexOf(type) - 1;
  const cornersOf = type => polygonOf(type) < 0 ? 0 : 3 + polygonOf(type) % 4;

  function outline(type, [x, y], r) {
    const corners = cornersOf(type) || 24, reach = r / Math.sqrt(Math.cos(Math.PI / corners));  // The corners stick out, so that the shape looks as large as the circle.
    const turns = Array.from({ length: corners }, (_, corner) => Math.PI * (2 * corner + Math.floor(polygonOf(type) / 4)) / corners);
    return `M${turns.map(turn => `${x + reach * Math.sin(turn)} ${-y - reach * Math.cos(turn)}`).join("L")}z`;
  }

  const lossColour = share => `hsl(${52 - 52 * share} ${95 - 15 * share}% ${78 - 42 * share}%)`;

  // With `keepsView`, neither the view nor the size of the symbols follows the new layout.
  function show(shown, keepsView = false) {
    farm = shown;
    spacing = keepsView ? spacing : farm.spacing;
    cables.replaceChildren();
    turbines.replaceChildren();
    if (farm.segments) trace(cables, { stroke: cableColour(0), style: "--width: 1" }, farm.segments);
    farm.materials.forEach((_, type) => {
      const paths = farm.typeOf.flatMap((own, turbine) => own === type ? [pathOf(farm, turbine)] : []);
      trace(cables, { stroke: cableColour(type), style: `--width: ${1 + 0.6 * Math.min(type, 3)}`, "data-type": type }, paths);
    });
    dots = farm.turbines.map(([cx, cy], turbine) => {
      const fill = lossColour(Math.min(Math.max((farm.losses[turbine] - lowest) / (highest - lowest), 0), 1));
      const look = { class: turbine < data.fixed ? "turbine fixed" : "turbine", fill, "aria-label": about(turbine).join("; ") };
      return cornersOf(farm.types[turbine]) ? add(turbines, "path", look) : add(turbines, "circle", { ...look, cx, cy: -cy });
    });
    quiet.replaceChildren();
    for (const [cx, cy] of farm.turbines.filter((_, turbine) => farm.isQuiet[turbine])) add(quiet, "circle", { cx, cy: -cy });
    receptors.states(farm).forEach((state, row) => squares[row].setAttribute("fill", state.colour));
    tip.hidden = true;
    drawRings();
    drawKey();
    keepsView ? redraw() : frame();
  }

  svg.addEventListener("wheel", event => {
    event.preventDefault();
    tip.hidden = true;
    zoom(Math.exp(-0.002 * event.deltaY * (event.deltaMode ? 30 : 1)), placeOf(event));
  }, { passive: false });
  svg.addEventListener("pointerdown", event => {
    svg.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, placeOf(event));
    hover(placeOf(event));
  });
  svg.addEventListener("pointermove", event => {
    const at = placeOf(event), before = pointers.get(event.pointerId);
    if (!before) return hover(at);
    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1], apart = place => Math.hypot(place[0] - other[0], place[1] - other[1]) + 1;
    pointers.set(event.pointerId, at);
    tip.hidden = true;
    if (other) return zoom(apart(at) / apart(before), other);
    pan(at[0] - before[0], at[1] - before[1]);
  });
  for (const kind of ["pointerup", "pointercancel"]) svg.addEventListener(kind, event => pointers.delete(event.pointerId));
  svg.addEventListener("pointerleave", event => tip.hidden ||= event.pointerType === "mouse");
  svg.addEventListener("dblclick", event => zoom(2, placeOf(event)));
  byId("zoom-in").addEventListener("click", () => zoom(1.6));
  byId("zoom-out").addEventListener("click", () => zoom(1 / 1.6));
  byId("zoom-home").addEventListener("click", () => { view = null; frame(); });
  new ResizeObserver(() => farm && frame()).observe(svg);
  return { svg, show, lay, overlay, zoom, pan, placeOf, onScreen, inWorld, radius: () => pixels };
})();
