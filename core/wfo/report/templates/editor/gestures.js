// Selecting and moving on the map, by pointer and by keys. Whatever is not taken here goes on to map.js, which pans and zooms.
(() => {
  const GRAB_PIXELS = 11, LEAST_DRAG_PIXELS = 3, PAN_PIXELS = 60;
  const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
  const marks = add(map.svg, "g", { class: "marks" }), holder = map.svg.parentNode;
  // `offset` is how far the selection is being moved, in metres. `box` has the corners of a selecting drag, on the screen.
  let pressed = null, offset = null, box = null, pointer = null, cursor = -1;

  const onScreen = node => map.onScreen(inKm(selection.placeOf(node)));
  const metresAt = pixels => inMetres(map.inWorld(pixels));
  const shifted = (place, by) => place.map((metres, axis) => metres + by[axis]);

  function nodeAt([x, y]) {
    const distances = selection.allNodes().map(node => [node, Math.hypot(onScreen(node)[0] - x, onScreen(node)[1] - y)]);
    const [node, distance] = distances.reduce((best, one) => one[1] < best[1] ? one : best);
    return distance <= GRAB_PIXELS ? node : null;
  }

  function drawMarks() {
    if (!work.farm) return;
    const r = map.radius() + 3.5;
    marks.replaceChildren();
    for (const node of selection.nodes()) {
      const [cx, cy] = offset && nodeOf(work.farm, node) ? map.onScreen(nodeOf(work.farm, node)) : onScreen(node);
      add(marks, "circle", { class: "selected", cx, cy, r });
      if (!offset) continue;
      const [x, y] = map.onScreen(inKm(shifted(selection.placeOf(node), offset)));
      add(marks, "circle", { class: "wanted", cx: x, cy: y, r });
    }
    work.plan.turbines.forEach((turbine, row) => {
      if (turbine.is_locked) add(marks, "path", { class: "lock", d: `M${shifted(onScreen(row), [r - 3, r - 3])}h6v4h-6zm1 0v-2a2 2 0 0 1 4 0v2v-2a2 2 0 0 0 -4 0z` });
    });
    if (box) add(marks, "path", { class: "box", d: `M${box[0]}H${box[1][0]}V${box[1][1]}H${box[0][0]}z` });
  }

  const wantedMove = (by = offset) => selection.moving(place => shifted(place, by));

  function moveBy(metres) {
    const locked = selection.turbines().find(turbine => turbine.is_locked);
    if (locked) return work.say(`${locked.name} is locked. Press L to unlock it.`, true);
    if (work.state.improving !== null) return work.say("Improve is at work on this layout. Wait for it, or stop it.", true);
    offset = metres;
    work.preview(wantedMove());
    drawMarks();
  }

  function endMove(isKept) {
    if (offset) work.release(isKept && selection.nodes().length ? wantedMove() : null);
    pressed = offset = box = null;
    drawMarks();
  }

  function press(event) {
    if (event.button || !work.farm || !map.svg.contains(event.target)) return;
    const at = map.placeOf(event), node = nodeAt(at), chosen = selection.nodes(), adds = event.shiftKey || event.ctrlKey || event.metaKey;
    pressed = { at, node, adds, from: metresAt(at) };
    if (node === null && !adds) return;
    event.stopPropagation();
    map.svg.setPointerCapture(event.pointerId);
    byId("tip").hidden = true;
    if (node === null) box = [at, at];
    else if (adds) selection.set(chosen.includes(node) ? chosen.filter(other => other !== node) : [...chosen, node]);
    else if (!chosen.includes(node)) selection.set([node]);
    cursor = node ?? cursor;
  }

  function drag(event) {
    if (!work.farm) return;
    pointer = map.placeOf(event);
    if (!pressed) return map.svg.classList.toggle("over-a-thing", nodeAt(pointer) !== null);
    pressed.hasMoved ||= Math.hypot(pointer[0] - pressed.at[0], pointer[1] - pressed.at[1]) >= LEAST_DRAG_PIXELS;
    if (pressed.node === null && !box) return;
    event.stopPropagation();
    if (box) {
      box[1] = pointer;
      drawMarks();
    } else if (pressed.hasMoved && !pressed.adds) moveBy(metresAt(pointer).map((metres, axis) => metres - pressed.from[axis]));
  }

  function letGo() {
    const isInBox = row => onScreen(row).every((pixels, axis) => (pixels - box[0][axis]) * (pixels - box[1][axis]) <= 0);
    if (box) selection.set([...selection.rows(), ...[...work.plan.turbines.keys()].filter(isInBox)]);
    else if (pressed && !pressed.hasMoved && !pressed.adds) selection.set(pressed.node === null ? [] : [pressed.node]);
    endMove(true);
  }

  async function addTurbine() {
    const [x, y] = metresAt(pointer ?? [map.svg.clientWidth / 2, map.svg.clientHeight / 2]);
    if (await work.edit("add", () => ({ x, y, snap: byId("snap").value }))) selection.set([work.plan.turbines.length - 1]);
    map.svg.focus();
  }

  function selectNext(step, adds) {
    const count = work.plan.turbines.length;
    cursor = selection.rows().includes(cursor) ? cursor : selection.rows()[0] ?? (step > 0 ? -1 : 0);
    cursor = (cursor + step + count) % count;
    selection.set(adds ? [...selection.rows(), cursor] : [cursor]);
    bringIntoView(cursor);
  }

  function selectNextSubstation() {
    const all = selection.allNodes().filter(node => node < 0);
    if (!all.length) return work.say("This layout has no substation.");
    selection.set([all[(all.indexOf(selection.nodes()[0]) + 1) % all.length]]);
    bringIntoView(selection.nodes()[0]);
  }

  function bringIntoView(node) {
    const [x, y] = onScreen(node), { clientWidth: width, clientHeight: height } = map.svg;
    if (x < 0 || x > width || y < 0 || y > height) map.pan(width / 2 - x, height / 2 - y);
  }

  // A held arrow key is one drag, which ends when the key comes up.
  function arrow([east, north], event) {
    const metres = event.shiftKey ? 100 : event.altKey ? 1 : 10;
    if (selection.nodes().length) moveBy(shifted(offset ?? [0, 0], [east * metres, north * metres]));
    else map.pan(-east * PAN_PIXELS, north * PAN_PIXELS);
  }

  function actionOf(event) {
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    if (key === "Escape") return () => offset || box ? endMove(false) : selection.set([]);
    if (pressed) return null;
    if (key in ARROWS) return event.target.matches("select, aside *") ? null : () => arrow(ARROWS[key], event);
    if (offset) return null;
    if (event.ctrlKey || event.metaKey) {
      return { z: () => work.edit(event.shiftKey ? "redo" : "undo"), y: () => work.edit("redo"), a: () => selection.set([...work.plan.turbines.keys()]) }[key];
    }
    return event.target.matches("select") || event.altKey ? null : {
      n: () => selectNext(1, event.shiftKey), p: () => selectNext(-1, event.shiftKey), s: selectNextSubstation,
      a: addTurbine, Delete: selection.remove, Backspace: selection.remove, l: selection.toggleLock, g: () => layers.toggleGains(),
      "+": () => map.zoom(1.6), "=": () => map.zoom(1.6), "-": () => map.zoom(1 / 1.6),
    }[key];
  }

  holder.addEventListener("pointerdown", press, { capture: true });
  holder.addEventListener("pointermove", drag, { capture: true });
  holder.addEventListener("pointerup", letGo);
  holder.addEventListener("pointercancel", () => endMove(false));
  map.svg.addEventListener("pointerleave", () => pointer = null);
  document.addEventListener("keydown", event => {
    const action = work.farm && !event.target.matches("input:not([type=checkbox])") && actionOf(event);
    if (!action) return;
    event.preventDefault();
    action();
  });
  document.addEventListener("keyup", event => event.key in ARROWS && !pressed && endMove(true));
  window.addEventListener("blur", () => endMove(!pressed));
  byId("add").addEventListener("click", addTurbine);
  map.svg.addEventListener("redrawn", drawMarks);
  selection.addEventListener("changed", drawMarks);
})();
