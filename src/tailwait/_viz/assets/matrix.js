// The source-by-target matrix. Zooming picks a range of rows and columns, which are then drawn afresh.

const ORDER_NAMES = {
  group: "by group",
  community: "by community",
  cluster: "linked series together",
  input: "as in the input",
};
const SMALLEST_FONT = 7;
const SMALLEST_DOTTED_CELL = 6;

class Matrix {
  constructor(pairs, choose) {
    this.pairs = pairs;
    this.choose = choose;
    const { statistics, orders } = pairs.facts;
    const titles = Object.entries(statistics).map(([name, { title }]) => [name, title]);
    fillSelect("statistic", titles);
    fillSelect("order", Object.keys(orders).map((name) => [name, ORDER_NAMES[name]]));
    byId("statistic").value = pairs.facts.ranking;
    byId("statistic").onchange = byId("matrix-significant").onchange = () => this.draw();
    byId("order").onchange = byId("zoom-out").onclick = () => {
      this.arrange();
      this.draw();
    };
    this.arrange();
  }

  arrange() {
    const { orders, sources, targets } = this.pairs.facts;
    const among = (members) => orders[byId("order").value].filter(Set.prototype.has, new Set(members));
    [this.rows, this.columns] = [among(sources), among(targets)];
    byId("zoom-out").hidden = true;
  }

  zoom(change) {
    const within = (series, axis) => {
      const ends = [0, 1].map((end) => change[`${axis}.range[${end}]`]);
      if (ends.includes(undefined)) return series;
      const [first, last] = ends.map((end) => clamp(Math.round(end), 0, series.length - 1)).sort((a, b) => a - b);
      return series.slice(first, last + 1);
    };
    const [rows, columns] = [within(this.rows, "yaxis"), within(this.columns, "xaxis")];
    if (rows === this.rows && columns === this.columns) return;
    [this.rows, this.columns] = [rows, columns];
    byId("zoom-out").hidden = false;
    this.draw();
  }

  /** Move the frame to another pair. */
  mark(pair) {
    this.chosen = pair;
    if (this.size) Plotly.relayout("matrix", { shapes: this.shapes() });
  }

  draw() {
    const name = byId("statistic").value;
    const statistic = this.pairs.facts.statistics[name];
    const first = !this.size;
    this.size = this.measure();
    const { z, dots } = this.cells(name, statistic);
    const traces = [this.heatmap(z, statistic), this.dots(dots, statistic)];
    Plotly.react("matrix", traces, this.layout(), PLOT_CONFIG);
    this.key(statistic);
    byId("matrix-hint").textContent = this.hint(name);
    if (first) this.listen(byId("matrix"));
  }

  listen(plot) {
    const at = ({ points: [point] }) => this.pairs.find(this.rows[point.y], this.columns[point.x]);
    plot.on("plotly_hover", (hover) => {
      if (at(hover) === undefined) hideTip();
      else this.pairs.showTip(hover.event, at(hover), byId("statistic").value);
    });
    plot.on("plotly_unhover", hideTip);
    plot.on("plotly_click", (click) => at(click) === undefined || this.choose(at(click)));
    plot.on("plotly_relayout", (change) => this.zoom(change));
  }

  /** Each cell's shade, and the cells that get a dot. */
  cells(name, statistic) {
    const { pairs } = this;
    const hideOthers = statistic.linksOnly || byId("matrix-significant").checked;
    const dotted = this.size.cell >= SMALLEST_DOTTED_CELL;
    const dots = [];
    const z = this.rows.map((source, y) =>
      this.columns.map((target, x) => {
        const pair = pairs.find(source, target);
        if (pair === undefined || (hideOthers && !pairs.get("significant", pair))) return null;
        const value = pairs.get(name, pair);
        const tone = value === null ? null : shade(value, statistic);
        const direct = name !== "lead" && pairs.get("direct", pair);
        if (dotted && pairs.get(name === "lead" ? "leads" : "significant", pair)) dots.push({ x, y, tone, direct });
        return tone;
      }),
    );
    return { z, dots };
  }

  heatmap(z, { colours }) {
    const colorscale = colours.map((colour, n) => [n / (colours.length - 1), colour]);
    return { type: "heatmap", z, zmin: 0, zmax: 1, colorscale, showscale: false, hoverinfo: "none" };
  }

  key(statistic) {
    drawScale(byId("scale"), statistic);
    byId("meaning").textContent = statistic.meaning;
  }

  dots(dots, { colours }) {
    const isDark = (tone) => parseInt(colours[Math.round(tone * (colours.length - 1))].slice(3, 5), 16) < 0x98;
    const color = dots.map(({ tone }) => (tone !== null && isDark(tone) ? "white" : this.pairs.facts.colours.ink));
    return {
      x: dots.map(({ x }) => x),
      y: dots.map(({ y }) => y),
      mode: "markers",
      marker: {
        color,
        size: dots.map(({ direct }) => clamp(this.size.cell / 5, 2, 7) * (direct ? 2.4 : 1)),
        symbol: dots.map(({ direct }) => (direct ? "diamond" : "circle")),
        opacity: 1,
        line: { width: 0 },
      },
      hoverinfo: "skip",
    };
  }

  /** Margins from the real widths of the names, and the largest type whose lines fit the cells. */
  measure() {
    const { shortLabels } = this.pairs.facts;
    const available = byId("matrix").parentElement.clientWidth;
    const room = (series, font) => 30 + widest(series.map((one) => shortLabels[one]), font);
    const titles = this.blocks(this.rows).map(({ group }) => group);
    const titled = titles.length > 0 && available > 560 && widest(titles, 11) < 150;
    const right = titled ? widest(titles, 11) + 12 : 6;
    for (let font = 12; ; font--) {
      const left = room(this.rows, font);
      const across = clamp((available - left - right) / this.columns.length, 60 / this.columns.length, 90);
      const down = clamp(across, Math.min(14, 700 / this.rows.length), Math.max(14, 700 / this.rows.length));
      const cell = Math.min(across, down);
      if (font > SMALLEST_FONT && (font > cell / 1.2 || left > available / 2.2)) continue;
      const [span, height] = [across * this.columns.length, down * this.rows.length];
      const width = Math.max(available, left + span + right);
      const upright = room(this.columns, font) - 24 < across;
      const margin = { l: left, r: width - left - span, t: 6, b: upright ? 48 : room(this.columns, font), autoexpand: false };
      // The title of the rows needs some height, however few they are.
      const spare = Math.max(0, 160 - height) / 2;
      [margin.t, margin.b] = [margin.t + spare, Math.max(margin.b, spare + 10)];
      return { font, cell, across, down, span, height, width, margin, titled, upright };
    }
  }

  layout() {
    const { shortLabels, colours } = this.pairs.facts;
    const { font, across, down, span, width, height, margin, upright } = this.size;
    const axis = (series, pitch) => {
      const stride = pitch >= 1.05 * font ? 1 : Math.ceil((1.6 * font) / pitch);
      const places = series.map((_, place) => place).filter((place) => place % stride === 0);
      return {
        tickvals: places,
        ticktext: places.map((place) => inert(shortLabels[series[place]])),
        tickfont: { size: font },
        ticks: "",
        ticklabelstandoff: 2,
        showgrid: false,
        zeroline: false,
        fixedrange: !this.crowded(),
      };
    };
    const note = { xref: "paper", yref: "paper", showarrow: false };
    const annotations = [
      { ...note, text: "Target", x: 0.5, y: 0, yshift: -margin.b, yanchor: "bottom" },
      { ...note, text: "Source", x: 0, xshift: -margin.l, xanchor: "left", y: 0.5, textangle: -90 },
      ...this.blockTitles(),
    ];
    return {
      width,
      height: height + margin.t + margin.b,
      margin,
      font: { family: FONT, size: 12 },
      plot_bgcolor: colours.pale,
      showlegend: false,
      dragmode: this.crowded() ? "zoom" : false,
      xaxis: { ...axis(this.columns, across), range: [-0.5, this.columns.length - 0.5], tickangle: upright ? 0 : -90 },
      yaxis: { ...axis(this.rows, down), range: [this.rows.length - 0.5, -0.5] },
      annotations,
      shapes: this.shapes(),
    };
  }

  crowded() {
    return this.size.cell < 1.05 * SMALLEST_FONT;
  }

  /** The runs of one group in `series`, when the order is by group. */
  blocks(series) {
    const blocks = [];
    const { groups, communities } = this.pairs.facts;
    const member = { group: groups, community: communities }[byId("order").value];
    if (!member) return blocks;
    series.forEach((one, place) => {
      const group = member[one];
      if (blocks.at(-1)?.group === group) blocks.at(-1).last = place;
      else blocks.push({ group, first: place, last: place });
    });
    return blocks;
  }

  /** Names beside the blocks, if all of them fit. */
  blockTitles() {
    const titles = this.blocks(this.rows).map(({ group, first, last }) => ({ text: inert(group), y: (first + last) / 2 }));
    const fit = titles.every(({ y }, n) => n === 0 || (y - titles[n - 1].y) * this.size.down >= 12);
    const style = { xref: "paper", x: 1, xanchor: "left", xshift: 3, showarrow: false, font: { size: 11 } };
    return this.size.titled && fit ? titles.map((title) => ({ ...style, ...title })) : [];
  }

  shapes() {
    const { ink, categories } = this.pairs.facts.colours;
    const rule = { type: "line", line: { color: ink, width: 1 } };
    const edges = (series) => this.blocks(series).slice(1).map(({ first }) => first - 0.5);
    const shapes = [
      ...edges(this.rows).map((y) => ({ ...rule, xref: "paper", x0: 0, x1: 1, y0: y, y1: y })),
      ...edges(this.columns).map((x) => ({ ...rule, yref: "paper", x0: x, x1: x, y0: 0, y1: 1 })),
    ];
    const [source, target] = this.pairs.ends(this.chosen);
    const [y, x] = [this.rows.indexOf(source), this.columns.indexOf(target)];
    const frame = { type: "rect", x0: x - 0.5, x1: x + 0.5, y0: y - 0.5, y1: y + 0.5 };
    return x < 0 || y < 0 ? shapes : [...shapes, { ...frame, line: { color: categories[1], width: 2.5 } }];
  }

  hint(name) {
    const dot = name === "lead" ? "the source clearly leads" : `the pair is significant by ${this.pairs.facts.test}`;
    const hasDiamonds = name !== "lead" && this.pairs.facts.links.length > 0;
    const diamond = hasDiamonds ? ". A diamond means that it is also among the direct links" : "";
    const groups = this.blockTitles().length || byId("order").value !== "group" ? [] : this.blocks(this.rows).map(({ group }) => group);
    return [
      this.size.cell >= SMALLEST_DOTTED_CELL && `A dot means that ${dot}${diamond}.`,
      "Grey cells have no value to show. Click a cell to see its pair.",
      this.crowded() && "Only some names fit: drag across a region to zoom in.",
      groups.length && `Groups, from the top: ${groups.join(", ")}.`,
    ]
      .filter(Boolean)
      .join(" ");
  }
}
