// The receptors of the layout on view. `farm.receptors` has a list for each column; those that end in "_margin" are
// the shares that a limit has to spare.
const receptors = (() => {
  const UNITS = { db: "dB", h: "h", m: "m", min_day: "minutes a day" };
  const isMargin = name => name.endsWith("_margin");
  const heading = name => name.replace(/_(db|h|m|min_day)$/, (_, unit) => ` (${UNITS[unit]})`).replaceAll("_", " ").replace(/^./, first => first.toUpperCase());
  const shown = farm => Object.keys(farm.receptors).filter(name => !isMargin(name));
  const cell = (name, value) => typeof value === "number" ? fixed(value, name.endsWith("_min_day") ? 0 : 1) : value ?? "–";

  // A receptor is coloured by the limits that are held, or by all that are shown if none is.
  function judges(farm) {
    const all = Object.keys(farm.receptors).filter(isMargin);
    const held = all.filter(name => farm.limits.some(one => one.is_held && `${one.limit.replaceAll("-", "_")}_margin` === name));
    return held.length ? held : all;
  }

  function states(farm) {
    const names = judges(farm);
    return data.receptors.places.map((_, row) => {
      const margin = Math.min(...names.map(name => farm.receptors[name][row]));
      return data.receptors.states.findLast(state => margin >= state.least_margin) ?? data.receptors.states[0];
    });
  }

  const about = (farm, row) => [data.receptors.names[row], ...shown(farm).map(name => `${heading(name)}: ${cell(name, farm.receptors[name][row])}`)];

  function rows(farm) {
    const over = row => Object.keys(farm.receptors).filter(name => isMargin(name) && farm.receptors[name][row] < 0).map(name => name.replace("_margin", ""));
    const each = data.receptors.names.map((name, row) => [name, ...shown(farm).map(column => cell(column, farm.receptors[column][row])), over(row).join(", ")]);
    return [["Receptor", ...shown(farm).map(heading), "Over"], each];
  }

  return { heading, states, about, rows, judgedBy: farm => judges(farm).map(name => name.replace("_margin", "")).join(" and ") };
})();
