// Builds the views, and keeps them on the same pair and the right width.

const NARROWEST = 200;

function start(pairs) {
  const network = new Network(pairs, choose);
  const [matrix, panel] = pairs.length ? [new Matrix(pairs, choose), new PairPanel(pairs, choose)] : [];
  if (pairs.length) new Table(pairs, choose);
  offerDownloads(pairs.facts);
  let chosen = 0;
  let width = null;

  function choose(pair) {
    chosen = pair;
    hideTip();
    matrix.mark(pair);
    panel.draw(pair);
    network.select(pair);
    const { top } = byId("pair").getBoundingClientRect();
    if (top < -200 || top > innerHeight - 300) byId("pair").scrollIntoView({ behavior: "smooth" });
  }

  // A phone also reports a resize when its address bar slides away.
  function fit() {
    // A window that is being hidden or printed can pass through a width too small to draw in.
    if (width === document.body.clientWidth || document.body.clientWidth < NARROWEST) return;
    width = document.body.clientWidth;
    matrix?.draw();
    panel?.draw(chosen);
    network.draw();
    drawFields(pairs);
  }

  if (panel) {
    byId("locate").onclick = () => {
      network.select(chosen);
      byId("network-section").scrollIntoView({ behavior: "smooth" });
    };
  }
  matrix?.mark(chosen);
  fit();
  addEventListener("resize", fit);
  addEventListener("scroll", hideTip);
}

try {
  const pairs = await Pairs.load();
  byId("status").hidden = true; // so that the first picture is sized for the room that it will have
  start(pairs);
  byId("status").remove();
} catch (error) {
  byId("status").textContent = `The pictures could not be drawn (${error.message}). Try a newer browser.`;
  byId("status").hidden = false;
  throw error;
}
