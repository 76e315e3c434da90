// The significant links, on a map of the sites or around a ring.

const LINK_COUNTS = [20, 50, 100, 200, 500, 1000];
const MOST_LABELS = 150;
const MARKERS = [
  "M-4,0a4,4 0 1 0 8,0a4,4 0 1 0 -8,0",
  "M-3.6,-3.6h7.2v7.2h-7.2z",
  "M0,-5L4.6,3.6H-4.6z",
  "M0,-5L5,0L0,5L-5,0z",
  "M0,5L4.6,-3.6H-4.6z",
];

class Network {
  constructor(pairs, choose) {
    const { places, groups, names } = pairs.facts;
    Object.assign(this, { pairs, choose, focus: null, links: undirected(pairs), groups: [...new Set(groups)] });
    if (this.groups.length > 20) this.groups = [];
    fillSelect("layout", [["map", "map"], ["ring", "ring"]]);
    byId("layout").value = places?.distinct ? "map" : "ring";
    byId("layout-choice").hidden = !places;
    const counts = LINK_COUNTS.filter((n) => n < this.links.length).map((n) => [n, `strongest ${count(n)}`]);
    if (this.links.length <= LINK_COUNTS.at(-1)) counts.push([this.links.length, `all ${count(this.links.length)}`]);
    fillSelect("links", counts);
    byId("links").value = (counts.find(([n]) => n >= Math.min(1.5 * names.length, 200)) ?? counts.at(-1))[0];
    byId("links-choice").hidden = counts.length < 2;
    byId("leads-choice").hidden = !this.links.some((pair) => pairs.get("leads", pair));
    for (const id of ["layout", "links", "leads-only"]) byId(id).onchange = () => this.draw();
  }

  draw() {
    const { pairs } = this;
    const wanted = this.links.filter(
      (pair) =>
        (!byId("leads-only").checked || pairs.get("leads", pair)) &&
        (this.focus === null || pairs.ends(pair).includes(this.focus)),
    );
    const strongest = wanted.slice(0, Number(byId("links").value));
    byId("network").replaceChildren();
    const svg = draw(byId("network"), "svg", { role: "img", "aria-label": "Network of significant links" });
    const layout = (byId("layout").value === "map" ? mapLayout : ringLayout)(svg, pairs, strongest);
    const shown = strongest.filter((pair) => pairs.ends(pair).every((series) => layout.points.has(series)));
    for (let rank = shown.length - 1; rank >= 0; rank--) this.link(svg, layout, shown[rank], rank / shown.length);
    for (const [series, point] of layout.points) this.node(svg, series, point, layout.points.size);
    const lacking = layout.name(shown);
    this.key(shown);
    const at = this.focus === null ? "" : ` at ${pairs.facts.labels[this.focus]}`;
    byId("network-hint").textContent = [
      this.links.length
        ? `Links drawn${at}: ${count(shown.length)} of ${count(wanted.length)}, strongest first.
           A link that holds both ways counts once. Click a link to see its pair, or a point for its links alone
           (again for all).`
        : "No link is significant.",
      ...lacking,
    ].join(" ");
  }

  link(svg, layout, pair, weakness) {
    const { pairs } = this;
    const leads = pairs.get("leads", pair);
    const [from, to] = pairs.ends(pair).map((series) => layout.points.get(series));
    const bend = layout.bend(from, to);
    const turn = Math.atan2(to[1] - bend[1], to[0] - bend[0]);
    const back = (by, aside = 0) => [
      to[0] - by * Math.cos(turn) - aside * Math.sin(turn),
      to[1] - by * Math.sin(turn) + aside * Math.cos(turn),
    ];
    const colour = leads ? pairs.facts.colours.categories[1] : pairs.facts.colours.grey;
    const link = draw(svg, "g", { class: "link", opacity: leads ? 0.85 : 0.6 });
    const d = `M${from}Q${bend} ${leads ? back(10) : to}`;
    draw(link, "path", { d, fill: "none", stroke: "transparent", "stroke-width": 8 });
    draw(link, "path", { d, fill: "none", stroke: colour, "stroke-width": 2.6 - 1.9 * Math.sqrt(weakness) });
    if (leads) draw(link, "path", { d: `M${back(4)}L${back(13, 3.5)}L${back(13, -3.5)}z`, fill: colour });
    link.onmousemove = (event) => pairs.showTip(event, pair);
    link.onmouseleave = hideTip;
    link.onclick = () => this.choose(pair);
  }

  node(svg, series, point, nNodes) {
    const { labels, groups } = this.pairs.facts;
    const size = series === this.focus ? 1.7 : nNodes > MOST_LABELS ? 0.7 : 1;
    const node = draw(svg, "g", { class: "node", transform: `translate(${point}) scale(${size})` });
    draw(node, "circle", { r: 8, fill: "transparent" });
    draw(node, "path", this.marker(groups?.[series]));
    node.onmousemove = (event) => showTip(event, labels[series], groups ? [groups[series]] : []);
    node.onmouseleave = hideTip;
    node.onclick = () => {
      this.focus = this.focus === series ? null : series;
      hideTip();
      this.draw();
    };
  }

  marker(group) {
    const { categories, ink } = this.pairs.facts.colours;
    const n = this.groups.indexOf(group);
    const fill = n < 0 ? ink : categories[n % categories.length];
    return { d: MARKERS[Math.max(n, 0) % MARKERS.length], fill, stroke: "white", "stroke-width": 0.6 };
  }

  key(shown) {
    const { categories, grey } = this.pairs.facts.colours;
    const kinds = new Set(shown.map((pair) => Boolean(this.pairs.get("leads", pair))));
    const entries = [
      kinds.has(true) && ["leads", { d: "M-9,-1H1V-4L9,0L1,4V1H-9z", fill: categories[1] }],
      kinds.has(false) && ["no clear leader", { d: "M-9,-1H9V1H-9z", fill: grey }],
      ...this.groups.map((group) => [group, this.marker(group)]),
    ];
    byId("network-key").replaceChildren(
      ...entries.filter(Boolean).map(([text, shape]) => {
        const entry = element("span");
        draw(draw(entry, "svg", { width: 20, height: 12, viewBox: "-10 -6 20 12" }), "path", shape);
        entry.append(text);
        return entry;
      }),
    );
  }
}

/** One pair for each two linked series, strongest first, turned so that a leader is the source. */
function undirected(pairs) {
  const links = new Map();
  for (let pair = 0; pair < pairs.length; pair++) {
    if (!pairs.get("significant", pair)) continue;
    const key = pairs.key(...pairs.ends(pair).sort((a, b) => a - b));
    if (!links.has(key) || pairs.get("leads", pair)) links.set(key, pair);
  }
  return [...links.values()];
}
