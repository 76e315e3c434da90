// Where the network's nodes go. A layout sizes the SVG and gives each series' point, the control point of a
// link's curve, the width of the `globe`, and `name`, which writes the names and returns sentences on whatever is left out.

function ringLayout(svg, pairs, links) {
  const { ring: order, shortLabels, names } = pairs.facts;
  const available = Math.min(byId("network").clientWidth, 680);
  const most = available < 500 ? 50 : 90;
  let members = order;
  if (order.length > most || order.length < names.length) {
    const linked = [...new Set(links.flatMap(({ ends }) => ends))].slice(0, most);
    members = linked.sort((a, b) => order.indexOf(a) - order.indexOf(b));
  }
  const font = members.length > (available < 500 ? 12 : 60) ? 9 : 12;
  const margin = 12 + widest(members.map((series) => shortLabels[series]), font);
  const tightest = Math.max(40, (1.15 * font * members.length) / (2 * Math.PI));
  const radius = clamp(available / 2 - margin, tightest, Math.max(tightest, 60 + 12 * members.length));
  const middle = radius + margin;
  const turns = members.map((_, place) => Math.PI + (2 * Math.PI * place) / members.length);
  const at = (turn, reach) => [middle + reach * Math.cos(turn), middle + reach * Math.sin(turn)];
  const top = members.length > 2 ? 0 : middle - 40;
  const [width, height] = members.length ? [2 * middle, 2 * (middle - top)] : [0, 0];
  for (const [name, value] of Object.entries({ width, height, viewBox: `0 ${top} ${width} ${height}` })) {
    svg.setAttribute(name, value);
  }
  return {
    points: new Map(members.map((series, place) => [series, at(turns[place], radius)])),
    globe: Infinity,
    bend(from, to, by) {
      const pull = 0.15 + (from[0] < to[0] ? by : -by) / 2 + (0.4 * Math.hypot(to[0] - from[0], to[1] - from[1])) / radius;
      return [0, 1].map((axis) => ((from[axis] + to[axis]) / 2) * (1 - pull) + middle * pull);
    },
    name() {
      members.forEach((series, place) => {
        const [x, y] = at(turns[place], radius + 9);
        const left = Math.cos(turns[place]) < 0;
        const transform = `rotate(${(turns[place] * 180) / Math.PI + 180 * left} ${x} ${y})`;
        const style = `text-anchor: ${left ? "end" : "start"}`;
        draw(svg, "text", { class: "name", x, y, transform, style, "font-size": font }, shortLabels[series]);
      });
      const partial = members.length && members.length < names.length;
      return partial ? [`The ring has ${members.length} of the ${count(names.length)} series.`] : [];
    },
  };
}

function mapLayout(svg, pairs) {
  const { places, shortLabels, names } = pairs.facts;
  const width = byId("network").clientWidth;
  const { frame, project } = drawMap(svg, pairs.facts, { width, tallest: 540, pad: width < 500 ? 14 : 70 });
  const points = new Map(places.series.map((series, n) => [series, project(places.xy[n])]));
  const bend = ([x0, y0], [x1, y1], by) => [(x0 + x1) / 2 + by * (y1 - y0), (y0 + y1) / 2 - by * (x1 - x0)];
  return {
    points,
    bend,
    globe: places.geographic ? project([360, 0])[0] - project([0, 0])[0] : Infinity,
    name(links) {
      const ends = links.map((link) => link.ends);
      const spots = new Map();
      for (const series of new Set([...ends.flat(), ...places.series])) {
        const point = points.get(series);
        if (!spots.has(`${point}`)) spots.set(`${point}`, { point, here: [] });
        spots.get(`${point}`).here.push(shortLabels[series]);
      }
      const named = [...spots.values()].slice(0, spots.size > MOST_LABELS ? 0 : MOST_LABELS);
      for (const spot of named) {
        spot.text = spot.here.length < 3 ? spot.here.join(", ") : `${spot.here[0]} and ${spot.here.length - 1} more`;
      }
      const busy = ends.slice(0, 200).flatMap((both) => along(...both.map((series) => points.get(series))));
      const font = width < 500 ? 8 : 11;
      const unnamed = spots.size - named.length + drawLabels(svg, named, [...points.values()], busy, frame, font);
      const absent = names.length - points.size;
      return [
        unnamed ? `There is no room for ${named.length ? `${count(unnamed)} of ` : ""}the names: point at a site, or tap it, for its own.` : "",
        absent ? `Not shown: ${count(absent)} series without coordinates.` : "",
      ];
    },
  };
}

function along(from, to) {
  return Array.from({ length: 20 }, (_, n) => from.map((start, axis) => start + ((to[axis] - start) * n) / 20));
}
