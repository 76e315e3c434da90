// One small map for each thing that is known of every place: a grid's cells as tiles, and other sites as dots.

const SHADES = 48;

function drawFields(pairs) {
  const { fields } = pairs.facts;
  const figures = fields.map(() => element("figure"));
  byId("fields")?.replaceChildren(...figures);
  fields.forEach((field, n) => drawField(figures[n], field, pairs));
}

function tilePath([x, y], width, height) {
  return `M${x - width / 2},${y - height / 2}h${width}v${height}h${-width}z`;
}

function discPath([x, y], radius) {
  const halfCircle = `a${radius},${radius} 0 1 0`;
  return `M${x - radius},${y}${halfCircle} ${2 * radius},0${halfCircle} ${-2 * radius},0`;
}

function drawField(figure, field, pairs) {
  const { places, colours, travel } = pairs.facts;
  figure.append(element("h3", field.title));
  const svg = draw(figure, "svg", { role: "img", "aria-label": `Map: ${field.title}` });
  const tallest = Math.min(372, roomBelow(byId("fields")) - 30);
  const size = { width: figure.clientWidth, tallest, pad: 16, ticks: false };
  const { frame, project, outline } = drawMap(svg, pairs.facts, size);
  const [dx, dy] = places.cell ? project(places.cell).map((end, axis) => Math.abs(end - project([0, 0])[axis])) : [];
  const radius = clamp(60 / Math.sqrt(places.xy.length), 2, 5.5);
  const points = placePoints(places, project, radius);
  const mark = (point) => (places.cell ? tilePath(point, dx, dy) : discPath(point, radius));
  // A path for each shade, since a grid can have too many cells for an element each.
  const paths = new Map();
  field.values.forEach((value, n) => {
    const fill = value === null ? colours.pale : blend(field.colours, Math.round(shade(value, field) * SHADES) / SHADES);
    paths.set(fill, (paths.get(fill) ?? "") + mark(points[n]));
  });
  for (const [fill, d] of paths) draw(svg, "path", { class: places.cell ? "cells" : "dots", d, fill });
  if (places.cell) outline();
  const hasArrow = field.name === "earliness" && travel;
  if (hasArrow) drawTravel(svg, travel, frame);
  const meaning = hasArrow ? `${field.meaning} The broad arrow shows the ${TRAVEL_WORDS}.` : field.meaning;
  const key = element("div", "", { className: "scale" });
  drawScale(key, field);
  figure.append(key, element("p", meaning, { className: "hint" }));
  svg.onmouseleave = hideTip;
  svg.onmousemove = (event) => {
    const { left, top } = svg.getBoundingClientRect();
    const away = points.map(([x, y]) => Math.hypot(left + x - event.clientX, top + y - event.clientY));
    const n = away.reduce((best, distance, other) => (distance < away[best] ? other : best), 0);
    if (away[n] > Math.max(10, dx ?? 0)) return hideTip();
    showTip(event, pairs.called(places.series[n]), [`${field.title}: ${field.texts[n] || "none"}`]);
  };
}
