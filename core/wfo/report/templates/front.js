// The chart of the front: annual energy against cable length. At first it shows only the layouts near the chosen one.
const chart = (() => {
  const svg = byId("front"), WIDTH = 380, HEIGHT = 400, LEFT = 56, BOTTOM = HEIGHT - 42;
  if (!svg) return { mark() {} };
  const whole = byId("whole-front"), solutions = [...Array(data.solutions).keys()];
  let xOf, yOf, ring, marked = data.chosen;

  // Returns a function from a value to its pixel, which also has the axis's `ticks` and a test `holds(value)`.
  function axis(values, from, to, count) {
    let [low, high] = extent(values);
    const pad = 0.08 * (high - low) || 0.5;
    low -= pad;
    high += pad;
    const step = roundStep((high - low) / count), ticks = [];
    for (let number = Math.ceil(low / step); number * step <= high; number++) ticks.push(+(number * step).toPrecision(10));
    return Object.assign(value => from + (value - low) / (high - low) * (to - from), { ticks, holds: value => low <= value && value <= high });
  }

  const isInView = index => xOf.holds(data.farms[index].cable) && yOf.holds(data.farms[index].energy);

  function draw() {
    const near = (whole.checked ? solutions : data.near).map(index => data.farms[index]), [short, long] = extent(near.map(farm => farm.cable));
    const isClose = whole.checked || Math.abs(baseline.cable - (short + long) / 2) < 2 * (long - short) || near.length < 3;
    const plotted = isClose ? [...near, baseline] : near;
    xOf = axis(plotted.map(farm => farm.cable), LEFT, WIDTH - 8, 5);
    yOf = axis(plotted.map(farm => farm.energy), BOTTOM, 8, 7);
    svg.replaceChildren();
    for (const tick of xOf.ticks) {
      add(svg, "line", { class: "grid", x1: xOf(tick), x2: xOf(tick), y1: 8, y2: BOTTOM });
      add(svg, "text", { x: xOf(tick), y: BOTTOM + 16, "text-anchor": "middle" }, tick);
    }
    for (const tick of yOf.ticks) {
      add(svg, "line", { class: "grid", x1: LEFT, x2: WIDTH - 8, y1: yOf(tick), y2: yOf(tick) });
      add(svg, "text", { x: LEFT - 5, y: yOf(tick) + 4, "text-anchor": "end" }, tick);
    }
    add(svg, "text", { x: (LEFT + WIDTH) / 2, y: HEIGHT - 6, "text-anchor": "middle" }, "Cable length (km)");
    add(svg, "text", { transform: `translate(11 ${BOTTOM / 2}) rotate(-90)`, "text-anchor": "middle" }, "Annual energy (GWh)");
    for (const index of [...solutions.filter(index => index !== data.chosen), data.chosen].filter(isInView)) {
      const farm = data.farms[index], look = index === data.chosen ? { class: "point chosen", r: 5.5 } : { class: "point", r: 3 };
      add(add(svg, "circle", { ...look, "data-solution": index, cx: xOf(farm.cable), cy: yOf(farm.energy) }), "title", {}, farm.name);
    }
    if (isInView(data.baseline)) {
      const x = xOf(baseline.cable), y = yOf(baseline.energy), isRight = x > WIDTH / 2;
      add(svg, "path", { d: `M${x} ${y - 6}l6 6l-6 6l-6-6z`, fill: "#1c2733" });
      add(svg, "text", { x: x + (isRight ? 8 : -8), y: y + 20, "text-anchor": isRight ? "end" : "start" }, baseline.name);
    } else {
      add(svg, "text", { x: WIDTH - 12, y: BOTTOM - 8, "text-anchor": "end" }, `Baseline: ${fixed(baseline.cable, 1)} km, ${fixed(baseline.energy, 1)} GWh`);
    }
    ring = add(svg, "circle", { class: "picked", r: 9 });
    place();
  }

  // Move the ring to the layout that is on the map.
  function place() {
    const farm = data.farms[marked];
    ring.style.display = marked <= data.baseline && isInView(marked) ? "" : "none";
    ring.setAttribute("cx", xOf(farm.cable));
    ring.setAttribute("cy", yOf(farm.energy));
    svg.setAttribute("aria-valuenow", marked);
    svg.setAttribute("aria-valuetext", farm.name);
  }

  function mark(index) {
    marked = index;
    if (index >= data.solutions || isInView(index)) return place();
    whole.checked = true;
    draw();
  }

  svg.addEventListener("click", event => {
    const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
    const distance = index => Math.hypot(xOf(data.farms[index].cable) - at.x, yOf(data.farms[index].energy) - at.y);
    pick([...solutions, data.baseline].filter(isInView).reduce((best, index) => distance(index) < distance(best) ? index : best));
  });
  svg.addEventListener("keydown", event => {
    const steps = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, PageDown: -10, PageUp: 10, Home: -Infinity, End: Infinity };
    if (!(event.key in steps)) return;
    event.preventDefault();
    pick(Math.min(Math.max((marked < data.solutions ? marked : data.chosen) + steps[event.key], 0), data.solutions - 1));
  });
  whole.addEventListener("change", draw);
  draw();
  return { mark };
})();
