// Builds the views, and keeps them on the same pair and the right width.

function start(pairs) {
  const network = new Network(pairs, choose);
  const [matrix, panel] = pairs.length ? [new Matrix(pairs, choose), new PairPanel(pairs, choose)] : [];
  if (pairs.length) new Table(pairs, choose);
  let chosen = 0;
  let width = null;

  function choose(pair) {
    chosen = pair;
    hideTip();
    matrix.mark(pair);
    panel.draw(pair);
    const { top } = byId("pair").getBoundingClientRect();
    if (top < -200 || top > innerHeight - 300) byId("pair").scrollIntoView({ behavior: "smooth" });
  }

  // A phone also reports a resize when its address bar slides away.
  function fit() {
    if (width === document.body.clientWidth) return;
    width = document.body.clientWidth;
    matrix?.draw();
    panel?.draw(chosen);
    network.draw();
  }

  matrix?.mark(chosen);
  fit();
  addEventListener("resize", fit);
  addEventListener("scroll", hideTip);
}

try {
  start(await Pairs.load());
  byId("status").remove();
} catch (error) {
  byId("status").textContent = `The pictures could not be drawn (${error.message}). Try a newer browser.`;
  throw error;
}
