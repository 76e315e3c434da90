// Where the network's nodes go. A layout sizes the SVG and gives each series' point, the control point of a
// link's curve, and `name`, which writes the names and returns sentences on whatever is left out.

function ringLayout(svg, pairs, links) {
  const { orders, shortLabels, names } = pairs.facts;
  const available = Math.min(byId("network").clientWidth, 680);
  const order = orders.group ?? orders.cluster;
  const most = available < 500 ? 50 : 90;
  let members = order;
  if (order.length > most || order.length < names.length) {
    const linked = [...new Set(links.flatMap((pair) => pairs.ends(pair)))].slice(0, most);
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
    bend(from, to) {
      const pull = 0.15 + (0.4 * Math.hypot(to[0] - from[0], to[1] - from[1])) / radius;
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
  const [xs, ys] = [0, 1].map((axis) => places.xy.map((xy) => xy[axis]).sort((a, b) => a - b));
  const [across, up] = [xs.at(-1) - xs[0], (ys.at(-1) - ys[0]) * places.aspect];
  const [left, bottom, pad] = [48, 20, width < 500 ? 14 : 70];
  const zoom = across || up ? Math.min((width - left - 2 * pad) / across, 520 / up) : 1;
  const height = Math.max(300, up * zoom + 100 + bottom);
  svg.setAttribute("width", width);
  svg.setAttribute("height", height);
  const frame = [left, 0, width, height - bottom];
  const axes = [
    { centre: (xs[0] + xs.at(-1)) / 2, middle: (left + width) / 2, pixels: zoom },
    { centre: (ys[0] + ys.at(-1)) / 2, middle: frame[3] / 2, pixels: -zoom * places.aspect },
  ];
  const project = (xy) => axes.map(({ centre, middle, pixels }, axis) => middle + (xy[axis] - centre) * pixels);
  graticule(svg, frame, axes, places.geographic);
  const points = new Map(places.series.map((series, n) => [series, project(places.xy[n])]));
  const bend = ([x0, y0], [x1, y1]) => [(x0 + x1) / 2 + 0.08 * (y1 - y0), (y0 + y1) / 2 - 0.08 * (x1 - x0)];
  return {
    points,
    bend,
    name(links) {
      const ends = links.map((pair) => pairs.ends(pair));
      const spots = new Map();
      for (const series of new Set([...ends.flat(), ...places.series])) {
        const point = points.get(series);
        if (!spots.has(`${point}`)) spots.set(`${point}`, { point, here: [] });
        spots.get(`${point}`).here.push(shortLabels[series]);
      }
      const named = [...spots.values()].slice(0, spots.size > MOST_LABELS ? 20 : MOST_LABELS);
      for (const spot of named) {
        spot.text = spot.here.length < 3 ? spot.here.join(", ") : `${spot.here[0]} and ${spot.here.length - 1} more`;
      }
      const busy = ends.slice(0, 200).flatMap((both) => along(...both.map((series) => points.get(series))));
      const font = width < 500 ? 8 : 11;
      const unnamed = spots.size - named.length + drawLabels(svg, named, [...points.values()], busy, frame, font);
      const absent = names.length - points.size;
      return [
        unnamed ? `There is no room for ${count(unnamed)} of the names: point at a site, or tap it, for its own.` : "",
        absent ? `Not shown: ${count(absent)} series without coordinates.` : "",
      ];
    },
  };
}

function along(from, to) {
  return Array.from({ length: 20 }, (_, n) => from.map((start, axis) => start + ((to[axis] - start) * n) / 20));
}

function graticule(svg, frame, axes, geographic) {
  axes.forEach(({ centre, middle, pixels }, axis) => {
    const least = 75 / Math.abs(pixels);
    const step = [1, 2, 5, 10].map((n) => n * 10 ** Math.floor(Math.log10(least))).find((size) => size >= least);
    const reach = ((frame[axis + 2] - frame[axis]) / 2 - (axis ? 8 : 26)) / Math.abs(pixels);
    for (let n = Math.ceil((centre - reach) / step); n * step <= centre + reach; n++) {
      const value = Number((n * step).toPrecision(10));
      if (geographic && axis && Math.abs(value) > 90) continue;
      const at = middle + (value - centre) * pixels;
      const text = geographic ? degrees(value, axis) : String(value);
      const size = Math.min(11, (11 * (axis ? frame[0] - 5 : 50)) / textWidth(text, 11));
      const place = axis ? { x: frame[0] - 4, y: at, style: "text-anchor: end" } : { x: at, y: frame[3] + 10 };
      draw(svg, "path", { class: "grid", d: axis ? `M${frame[0]},${at}H${frame[2]}` : `M${at},0V${frame[3]}` });
      draw(svg, "text", { class: "tick", "font-size": size, ...place }, text);
    }
  });
}

function degrees(value, axis) {
  const signed = Number((axis ? value : ((value + 540) % 360) - 180).toFixed(6));
  return `${Math.abs(signed)}°${signed % 180 ? ["WE", "SN"][axis][Number(signed > 0)] : ""}`;
}
