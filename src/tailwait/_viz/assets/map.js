// The ground of a map: its projection, its coasts, borders and rivers, its grid, and the arrow of travel.

const FINE_ZOOM = 12; // Pixels to a degree, below which rivers and states are only clutter.
const TRAVEL_WORDS = "direction of travel";
const TRAVEL_ARROW = "M-3.5,22V-6H-10L0,-22L10,-6H3.5V22z"; // It points up, and turns about its middle.

/** Sizes `svg` to hold every place, at most `tallest` high, and draws the ground. Returns its frame and projection. */
function drawMap(svg, { places, basemap }, { width, tallest, pad, ticks = true }) {
  const [xs, ys] = [0, 1].map((axis) => places.xy.map((xy) => xy[axis]).sort((a, b) => a - b));
  const [across, up] = [xs.at(-1) - xs[0], (ys.at(-1) - ys[0]) * places.aspect];
  const [left, bottom] = ticks ? [width < 500 ? 32 : 48, 20] : [0, 0];
  const margins = ticks ? 70 + bottom : 2 * pad;
  const zoomToFit = Math.min((width - left - 2 * pad) / across, (tallest - margins) / up);
  const zoom = across || up ? zoomToFit : 1;
  const leastHeight = ticks ? clamp(0.6 * width, 260, tallest) : 0;
  const height = Math.max(leastHeight, up * zoom + margins);
  svg.setAttribute("width", width);
  svg.setAttribute("height", height);
  const axes = [
    { centre: (xs[0] + xs.at(-1)) / 2, middle: (left + width) / 2, pixels: zoom },
    { centre: (ys[0] + ys.at(-1)) / 2, middle: (height - bottom) / 2, pixels: -zoom * places.aspect },
  ];
  const project = (xy) => axes.map(({ centre, middle, pixels }, axis) => middle + (xy[axis] - centre) * pixels);
  const frame = [left, 0, width, height - bottom];
  const ground = (wanted, bare) => basemap && drawGround(svg, basemap, frame, project, wanted, bare);
  ground(({ name }) => zoom >= FINE_ZOOM || !["rivers", "states"].includes(name));
  if (ticks) graticule(svg, frame, axes, places.geographic);
  return { frame, project, outline: () => ground(({ name }) => name === "land" || name === "borders", true) };
}

/** Each series' point. Those that share a place are drawn `apart` pixels from it. */
function placePoints({ xy, offsets }, project, apart) {
  return xy.map((place, n) => {
    const [x, y] = project(place);
    const [east, north] = offsets[n];
    return [x + apart * east, y - apart * north];
  });
}

/** Returns the box that the arrow takes. */
function drawTravel(svg, { heading, corner }, frame) {
  const turn = (heading * Math.PI) / 180;
  const halfWidth = 12 + 14 * Math.abs(Math.sin(turn));
  const halfHeight = 12 + 14 * Math.abs(Math.cos(turn));
  const [left, top, right, bottom] = frame;
  const [isRight, isTop] = corner;
  const x = isRight ? right - halfWidth - 4 : left + halfWidth + 4;
  const y = isTop ? top + halfHeight + 4 : bottom - halfHeight - 4;
  draw(svg, "path", { class: "travel", d: TRAVEL_ARROW, transform: `translate(${x} ${y}) rotate(${heading})` });
  return around([x, y], halfWidth, halfHeight);
}

/** The layers that are `wanted`; with `bare`, only their lines, to go over something else. */
function drawGround(svg, { box, grain, sea, layers }, frame, project, wanted, bare) {
  const [[west, north], [east, south]] = [project([box[0], box[3]]), project([box[2], box[1]])];
  const [x, y] = [Math.max(west, frame[0]), Math.max(north, frame[1])];
  const [width, height] = [Math.min(east, frame[2]) - x, Math.min(south, frame[3]) - y];
  const pane = draw(svg, "svg", { class: "ground", x, y, width, height, viewBox: `${x} ${y} ${width} ${height}` });
  if (!bare) draw(pane, "rect", { x, y, width, height, fill: sea });
  // A path counts in grains, east and south of the box's corner.
  const scale = [(grain * (east - west)) / (box[2] - box[0]), (grain * (south - north)) / (box[3] - box[1])];
  const transform = `translate(${west} ${north}) scale(${scale})`;
  for (const { name, d, fill, stroke, width } of layers.filter(wanted)) {
    const look = bare ? { fill: "none", stroke: "#555" } : { fill: fill ?? "none", stroke };
    draw(pane, "path", { class: name, d, transform, ...look, "stroke-width": 1.3 * width });
  }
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
