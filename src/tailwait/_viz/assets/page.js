// Small tools for the page. Users' text enters it only through textContent, or through `inert` for Plotly.

const FONT = "system-ui, -apple-system, 'Segoe UI', Roboto, Arial, sans-serif";
const PLOT_CONFIG = { displayModeBar: false, typesetMath: false, doubleClick: false, showTips: false };

const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
const count = (n) => n.toLocaleString("en-US");

function element(tag, text = "", properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
}

function fillSelect(id, entries) {
  byId(id).replaceChildren(...entries.map(([value, text]) => element("option", text, { value })));
}

/** Plotly reads tags and entities in its labels. */
const inert = (text) => text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);

/** For ticks and lags, which are round already. The text of every statistic comes from Python. */
function number(value) {
  if (value !== 0 && Math.abs(value) < 1e-4) return value.toExponential();
  return Math.abs(value) >= 1000 ? count(value) : String(Number(value.toPrecision(12)));
}

const ruler = document.createElement("canvas").getContext("2d");

function textWidth(text, size) {
  ruler.font = `${size}px ${FONT}`;
  return ruler.measureText(text).width;
}

const widest = (texts, size) => Math.max(0, ...texts.map((text) => textWidth(text, size)));

/** The height that lets a picture at the top of `parent` end on the first screen, with room for its key. */
function roomBelow(parent) {
  const top = parent.closest(".picture") ? parent.getBoundingClientRect().top + scrollY : 0;
  return clamp(innerHeight - top - 80, 260, 660);
}

function showTip(event, heading, lines) {
  const tip = byId("tip");
  tip.replaceChildren(element("strong", heading), ...lines.map((line) => element("div", line)));
  tip.hidden = false;
  const fitsBelow = event.clientY + 20 + tip.offsetHeight < innerHeight;
  tip.style.left = `${clamp(event.clientX + 14, 4, document.documentElement.clientWidth - tip.offsetWidth - 4)}px`;
  tip.style.top = `${fitsBelow ? event.clientY + 16 : event.clientY - 10 - tip.offsetHeight}px`;
}

function hideTip() {
  byId("tip").hidden = true;
}
