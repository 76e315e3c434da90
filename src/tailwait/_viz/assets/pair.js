// The panel on one pair: its sentence, its two plots and its values.

const PAIR_VALUES = `significant n_followed follows usually lag_low delay q p strength ratio score lead lead_q null
  n_waits mean_wait mean_baseline ad ks mmd t chi extremal_coefficient distance`.split(/\s+/);
const LONGEST_LINEAR = 48;

class PairPanel {
  constructor(pairs, choose) {
    Object.assign(this, { pairs, choose });
    byId("reverse").onclick = () => choose(this.reverse);
  }

  draw(pair) {
    const { pairs } = this;
    const profile = pairs.facts.profiles[pair];
    this.reverse = pairs.find(...pairs.ends(pair).reverse());
    byId("reverse").hidden = this.reverse === undefined;
    byId("pair-title").textContent = pairs.title(pair);
    const ends = pairs.ends(pair);
    const renamed = ends.some((series) => pairs.identifier(series));
    byId("pair-identifiers").textContent = renamed ? ends.map((series) => pairs.facts.identifiers[series]).join(" → ") : "";
    byId("pair-explanation").textContent = pairs.get("explained", pair);
    byId("pair-legs").replaceChildren(...this.legs(pair));
    byId("locate").hidden = !pairs.get("significant", pair);
    byId("pair-sentence").textContent = profile?.sentence ?? "";
    const shown = PAIR_VALUES.filter((name) => name !== "delay" || pairs.facts.showsDelay);
    byId("pair-values").replaceChildren(
      ...pairs.values(shown, pair).map(([heading, text]) => {
        const entry = element("div");
        entry.classList.toggle("long", heading.length + text.length > 24);
        entry.append(element("dt", heading), element("dd", text));
        return entry;
      }),
    );
    byId("pair-plots").hidden = !profile?.edges;
    byId("pair-hint").textContent = this.hint(pair, profile);
    if (profile?.edges) this.plot(pair, profile);
  }

  /** Buttons for the pairs that join each end to the series that explains them: a middle link, or a common source. */
  legs(pair) {
    const { pairs } = this;
    const via = pairs.via(pair);
    if (via === undefined) return [];
    return pairs
      .ends(pair)
      .map((end) => pairs.mainOrder(end, via))
      .filter((leg) => leg !== undefined)
      .map((leg) => element("button", pairs.title(leg), { onclick: () => this.choose(leg) }));
  }

  hint(pair, profile) {
    const { names, profiles, nSurrogates } = this.pairs.facts;
    if (!profile) {
      const ends = this.pairs.ends(pair).map((series) => JSON.stringify(names[series]));
      const nPlotted = Object.keys(profiles).length;
      return `To stay small, this page has plots for ${count(nPlotted)} ordered pairs only.
        In Python: result.pair(${ends.join(", ")}).plot()`;
    }
    if (!profile.edges) return "";
    const welch = this.pairs.has("null") ? "" : "Welch's test does not use this band.";
    const diamonds = this.window(pair) ? "Diamonds mark the link's lag window." : "";
    return `Blue: the waits from every event of the source. Grey: what chance gives, as a 95% band at each lag, from
      ${nSurrogates} surrogates (the same events, moved in time). Even without a link, a few points can fall outside it.
      ${diamonds} ${welch}`;
  }

  /** The first and the last lag of a link, in steps. Null for a pair that is not linked, or has no lags. */
  window(pair) {
    const { pairs } = this;
    if (!pairs.get("significant", pair) || pairs.get("lag_low", pair) === null) return null;
    const inSteps = (name) => Math.round(pairs.get(name, pair) / pairs.facts.perStep);
    return { first: inSteps("lag_low"), last: inSteps("lag_high") };
  }

  /** `edges` are in steps, and everything else in the unit of the axis. */
  plot(pair, { edges, ticks, share, ratio }) {
    const { perStep, colours } = this.pairs.facts;
    const { categories, pale, ink } = colours;
    const [place, xaxis] = lagAxis(edges, ticks, this.pairs.facts);
    const borders = edges.map((edge) => place((edge - 0.5) * perStep));
    const bins = edges.slice(1).map((stop, bin) => [edges[bin] * perStep, (stop - 1) * perStep]);
    const middles = bins.map(([low, high]) => (low + high) / 2);
    const scaled = (curve, by) => curve.map((value) => (value < 0 ? null : value / by));
    const stairs = (y) => ({ x: borders, y: [...y, y.at(-1)], mode: "lines", hoverinfo: "skip" });
    const band = (curves, by) =>
      [1, 2].map((side) => ({
        ...stairs(curves[side].map((value) => Math.max(value, 0) / by)),
        line: { shape: "hv", width: 0 },
        fill: side === 2 ? "tonexty" : "none",
        fillcolor: pale,
      }));
    const points = (y, suffix) => ({
      x: middles.map(place),
      y,
      text: bins.map(([low, high], bin) => `${lagRange(low, high)}: ${y[bin]}${suffix}`),
      hoverinfo: "text",
    });

    const shares = scaled(share[0], 10);
    const top = Math.max(...share.flat()) / 10;
    const range = top > 40 ? { range: [0, 102], dtick: 25 } : { rangemode: "tozero" };
    this.chart("waits", "Wait", xaxis, { ...range, ticksuffix: "%" }, [
      ...band(share, 10),
      { ...stairs(shares), line: { shape: "hv", color: categories[0], width: 2 } },
      { ...points(shares, "%"), mode: "markers", marker: { color: categories[0], opacity: 0 } },
    ]);

    const window = this.window(pair);
    // A window can be narrower than the bin that holds it.
    const inside = bins.map((_, bin) => window && edges[bin] <= window.last && edges[bin + 1] > window.first);
    const marker = {
      color: inside.map((yes) => categories[yes ? 1 : 0]),
      symbol: inside.map((yes) => (yes ? "diamond" : "circle")),
      size: inside.map((yes) => (yes ? 9 : 4)),
      opacity: 1,
      line: { width: 0 },
    };
    this.chart("profile", "Lag", xaxis, { rangemode: "tozero", ticksuffix: "×" }, [
      ...band(ratio, 100),
      { ...stairs(middles.map(() => 1)), line: { color: ink, width: 1, dash: "dot" } },
      { ...points(scaled(ratio[0], 100), "×"), mode: "lines+markers", marker, line: { color: categories[0], width: 1 } },
    ]);
  }

  chart(id, what, xaxis, yaxis, traces) {
    const plain = { fixedrange: true, zeroline: false, automargin: true, gridcolor: "#f0f0f0" };
    const layout = {
      width: byId("pair").clientWidth,
      height: 185,
      margin: { l: 46, r: 14, t: 8, b: 40 },
      font: { family: FONT, size: 11 },
      showlegend: false,
      hovermode: "closest",
      xaxis: { ...plain, ...xaxis, title: { text: inert(`${what} (${this.pairs.facts.unit})`), standoff: 6 } },
      yaxis: { ...plain, ...yaxis },
    };
    Plotly.react(id, traces, layout, PLOT_CONFIG);
  }
}

/** "3", "4–6". A step can be a fraction of the unit, such as a sixth of an hour. */
function lagRange(low, high) {
  const rounded = (lag) => number(Number(lag.toPrecision(6)));
  return low === high ? rounded(low) : `${rounded(low)}–${rounded(high)}`;
}

/** Where each lag goes, and the axis. Long axes are squeezed, or their first bins would be too thin to see. */
function lagAxis(edges, ticks, { perStep, evenLags }) {
  const ends = [edges[0], edges.at(-1)].map((edge) => (edge - 0.5) * perStep);
  if (edges.at(-1) - 1 <= LONGEST_LINEAR) {
    const dtick = [1, 2, 5, 10].find((size) => ends[1] / size <= 9);
    return [(lag) => lag, { range: ends, dtick, tickangle: 0 }];
  }
  const place = (lag) => Math.asinh(lag / evenLags);
  return [place, { range: ends.map(place), tickvals: ticks.map(place), ticktext: ticks.map(number), tickangle: 0 }];
}
