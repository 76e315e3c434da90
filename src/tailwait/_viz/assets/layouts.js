// Where the network's nodes go. A layout sizes the SVG, and gives:
//   points  each series' point
//   bend    the control point of a link's curve
//   globe   the width after which the picture repeats
//   marks   entries for the key
//   name    a function that writes the names, and returns sentences on the layout and on whatever it leaves out

const POINT_FOR_NAME = "To see a name, move the mouse over its point, or tap it.";
const TRAVEL_KEY = "M-9,-2H2V-5L9,0L2,5V2H-9z";

function ringLayout(svg, pairs, links) {
  const { ring: order, shortLabels, names } = pairs.facts;
  const available = Math.min(byId("network").clientWidth, roomBelow(byId("network")));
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
  // Many long names need a larger ring than there is room for, so all of it shrinks.
  const scale = Math.min(1, available / (width || 1));
  svg.setAttribute("width", scale * width);
  svg.setAttribute("height", scale * height);
  svg.setAttribute("viewBox", `0 ${top} ${width} ${height}`);
  return {
    points: new Map(members.map((series, place) => [series, at(turns[place], radius)])),
    globe: Infinity,
    marks: [],
    bend(from, to, by) {
      // The longer a chord, the further its curve is pulled towards the centre.
      const chord = Math.hypot(to[0] - from[0], to[1] - from[1]);
      const bow = from[0] < to[0] ? by : -by;
      const pull = 0.15 + bow / 2 + (0.4 * chord) / radius;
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

/** The control point of a curve that bows to its left, by this share of its length. */
function bowed([x0, y0], [x1, y1], by) {
  return [(x0 + x1) / 2 + by * (y1 - y0), (y0 + y1) / 2 - by * (x1 - x0)];
}

function flowLayout(svg, pairs) {
  const { flow, shortLabels, names } = pairs.facts;
  const width = byId("network").clientWidth;
  const font = width < 500 ? 9 : 12;
  const across = Math.max(...flow.xy.map(([x]) => x));
  const down = Math.max(...flow.xy.map(([, y]) => y));
  const labels = flow.series.map((series) => shortLabels[series]);
  const margin = clamp(widest(labels, font) / 2 + 8, 24, width / 5);
  const columnWidth = Math.min(170, (width - 2 * margin) / across);
  const rowHeight = Math.min(75, (roomBelow(byId("network")) - 48) / down);
  const height = down * rowHeight + 48;
  svg.setAttribute("width", width);
  svg.setAttribute("height", height);
  const project = ([x, y]) => [width / 2 + (x - across / 2) * columnWidth, 24 + y * rowHeight];
  const points = new Map(flow.series.map((series, n) => [series, project(flow.xy[n])]));
  return {
    points,
    bend: bowed,
    bows: new Map(flow.bows.map(([source, target, bow]) => [pairs.key(source, target), bow])),
    globe: Infinity,
    marks: [],
    name(links) {
      // Among points closer than a line of type, a name would pass for a neighbour's.
      const named = Math.min(columnWidth, rowHeight) > font ? flow.series : [];
      const spots = named.map((series) => ({ series: [series], text: shortLabels[series] }));
      const frame = [0, 0, width, height];
      const nUnnamed = nameSpots(svg, spots, points, links, { boxes: [], frame, font });
      const nAbsent = names.length - points.size;
      const absent = nAbsent ? `Not shown: ${count(nAbsent)} series.` : "";
      return [flow.words, remarkOnNames(spots, nUnnamed), absent];
    },
  };
}

function mapLayout(svg, pairs) {
  const { places, names, travel } = pairs.facts;
  const width = byId("network").clientWidth;
  const { pad, apart, font } = width < 500 ? { pad: 20, apart: 8, font: 8 } : { pad: 50, apart: 11, font: 11 };
  const tallest = roomBelow(byId("network"));
  const { frame, project } = drawMap(svg, pairs.facts, { width, tallest, pad });
  const placed = placePoints(places, project, apart);
  const points = new Map(places.series.map((series, n) => [series, placed[n]]));
  const discs = sharedPlaces(places).map(project);
  for (const [cx, cy] of discs) draw(svg, "circle", { class: "shared", cx, cy, r: apart + 4 });
  const marks = [];
  if (discs.length) marks.push([places.sharedWords, { class: "shared", d: MARKERS[0], transform: "scale(1.5)" }]);
  if (travel) marks.push([TRAVEL_WORDS, { class: "travel", d: TRAVEL_KEY }]);
  return {
    points,
    bend: bowed,
    globe: places.geographic ? project([360, 0])[0] - project([0, 0])[0] : Infinity,
    marks,
    name(links) {
      const boxes = discs.map((centre) => around(centre, apart + 1));
      if (travel) {
        const arrowBox = drawTravel(svg, travel, frame);
        boxes.push(arrowBox);
      }
      const spots = places.spots.map((spot) => ({ ...spot, radius: spot.series.length > 1 ? apart : 0 }));
      const nUnnamed = nameSpots(svg, spots, points, links, { boxes, frame, font });
      const nAbsent = names.length - points.size;
      const absent = nAbsent ? `Not shown: ${count(nAbsent)} series without coordinates.` : "";
      return [remarkOnNames(spots, nUnnamed), absent];
    },
  };
}

/** The coordinates of each place that has several series, once. */
function sharedPlaces({ xy, offsets }) {
  const shared = xy.filter((_, n) => offsets[n].some((offset) => offset !== 0));
  const byText = new Map(shared.map((place) => [String(place), place]));
  return [...byText.values()];
}

function remarkOnNames(spots, nUnnamed) {
  if (!spots.length) return POINT_FOR_NAME;
  return nUnnamed ? `There is no room for ${count(nUnnamed)} of the names. ${POINT_FOR_NAME}` : "";
}

/** Each spot has its `series` and its `text`. Those of the first links are named first. Returns how many do not fit. */
function nameSpots(svg, spots, points, links, room) {
  const linked = links.flatMap(({ ends }) => ends);
  const order = [...new Set([...linked, ...points.keys()])];
  const pointOf = (series) => points.get(series);
  const placed = spots.map((spot) => ({
    ...spot,
    point: centreOf(spot.series.map(pointOf)),
    rank: Math.min(...spot.series.map((series) => order.indexOf(series))),
  }));
  placed.sort((a, b) => a.rank - b.rank);
  const busy = links.slice(0, 200).flatMap(({ ends }) => along(...ends.map(pointOf)));
  return drawLabels(svg, placed, { ...room, points: [...points.values()], busy });
}

function centreOf(points) {
  const mean = (axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length;
  return [mean(0), mean(1)];
}

function along(from, to) {
  return Array.from({ length: 20 }, (_, n) => from.map((start, axis) => start + ((to[axis] - start) * n) / 20));
}
