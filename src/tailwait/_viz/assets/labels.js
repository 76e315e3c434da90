// Drawing in SVG, and names beside points that do not overlap.

const REACHES = [7, 16, 28, 42, 60, 80];
const DIRECTIONS = [0, 180, 270, 90, 315, 225, 45, 135].map((degrees) => (degrees * Math.PI) / 180);

function draw(parent, tag, attributes, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  parent.append(node);
  return node;
}

const around = ([x, y], dx, dy = dx) => [x - dx, y - dy, x + dx, y + dy];
const touch = (a, b) => a[0] < b[2] && a[2] > b[0] && a[1] < b[3] && a[3] > b[1];
const holds = (frame, box) => frame[0] <= box[0] && frame[1] <= box[1] && frame[2] >= box[2] && frame[3] >= box[3];

function freeSpot([x, y], half, frame, taken, reaches) {
  for (const reach of reaches) {
    for (const turn of DIRECTIONS) {
      const tip = [x + reach * Math.cos(turn), y + reach * Math.sin(turn)];
      const centre = [tip[0] + Math.round(Math.cos(turn)) * half[0], tip[1] + Math.round(Math.sin(turn)) * half[1]];
      const box = around(centre, ...half);
      if (holds(frame, box) && !taken.some((other) => touch(box, other))) return { tip, centre, box, reach };
    }
  }
  return null;
}

/**
 * Name as many of `spots` as fit, in their order, clear of the `busy` points if possible and always of the `boxes`.
 * A spot's `radius` is that of its own disc. Returns how many do not fit.
 */
function drawLabels(svg, spots, { points, busy, boxes, frame, font }) {
  const taken = [...boxes, ...points.map((point) => around(point, 4.5))];
  const links = busy.map((point) => around(point, 1));
  let leftOut = 0;
  for (const { point, text, radius = 0 } of spots) {
    const reaches = REACHES.map((reach) => reach + radius);
    const half = [textWidth(text, font) / 2 + 1, 0.62 * font];
    // A name at the end of a line keeps well away from other points, or it would pass for theirs.
    const apart = [...taken, ...points.map((other) => around(other, 12))];
    const nearest = reaches.slice(0, 1);
    const near = reaches.slice(1, 3);
    const allowed = reaches.filter((reach) => reach - radius < frame[2] / 12);
    const found =
      freeSpot(point, half, frame, [...taken, ...links], nearest) ??
      freeSpot(point, half, frame, [...apart, ...links], near) ??
      freeSpot(point, half, frame, taken, nearest) ??
      freeSpot(point, half, frame, apart, allowed);
    if (!found) {
      leftOut++;
      continue;
    }
    taken.push(found.box);
    if (found.reach > reaches[0]) draw(svg, "path", { class: "leader", d: `M${point}L${found.tip}` });
    draw(svg, "text", { class: "name", x: found.centre[0], y: found.centre[1], "font-size": font }, text);
  }
  return leftOut;
}
