// From values to colours, by the scales of scales.py.

const WARPS = { linear: (value) => value, log: Math.log, log1p: Math.log1p };

/** A value's place on a statistic's colour scale, from 0 to 1. */
function shade(value, { warp, low, high }) {
  const warped = WARPS[warp];
  return (warped(clamp(value, low, high)) - warped(low)) / (warped(high) - warped(low));
}

/** The colour at `tone`, from 0 to 1, along evenly spaced `colours`. */
function blend(colours, tone) {
  const place = tone * (colours.length - 1);
  const below = Math.min(Math.floor(place), colours.length - 2);
  const channel = (colour, n) => parseInt(colour.slice(1 + 2 * n, 3 + 2 * n), 16);
  const mix = (n) => channel(colours[below], n) * (below + 1 - place) + channel(colours[below + 1], n) * (place - below);
  return `rgb(${[0, 1, 2].map((n) => Math.round(mix(n)))})`;
}

function drawScale(bar, scale) {
  bar.style.backgroundImage = `linear-gradient(to right, ${scale.colours})`;
  bar.replaceChildren(
    ...scale.ticks.map((tick) => element("span", number(tick), { style: `left: ${100 * shade(tick, scale)}%` })),
  );
}
