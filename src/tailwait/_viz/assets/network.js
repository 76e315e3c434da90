// The direct links, or all linked pairs, on a map of the sites, along their flow, or around a ring.

const LINK_COUNTS = [20, 50, 100, 200, 500, 1000];
const MOST_LABELS = 150;
const MARKERS = [
  "M-4,0a4,4 0 1 0 8,0a4,4 0 1 0 -8,0",
  "M-3.6,-3.6h7.2v7.2h-7.2z",
  "M0,-5L4.6,3.6H-4.6z",
  "M0,-5L5,0L0,5L-5,0z",
  "M0,5L4.6,-3.6H-4.6z",
];
const MOST_INDIRECT = 30;
const ARROW = "M-9,-1H1V-4L9,0L1,4V1H-9z";
const DOTS = "M-9,-1h2v2h-2zM-4,-1h2v2h-2zM1,-1h2v2h-2zM6,-1h2v2h-2z";
const LINE = "M-9,-1H9V1H-9z";
// How each kind of link looks. `colour` is a place among the categories, or the name of a grey.
const LINK_KINDS = {
  leads: { colour: 1, key: ARROW },
  mutual: { colour: 1, key: "M-9,0L-2,-4V-1H2V-4L9,0L2,4V1H-2V4z" },
  level: { colour: "slate", key: LINE },
  suppresses: { colour: 0, key: "M-9,-1H7V-4H9V4H7V1H-9z" },
  untested: { colour: "slate", key: DOTS, dashes: "1.5 3" },
  indirect: { colour: "grey", key: "M-9,-1h4v2h-4zM-2,-1h4v2h-4zM5,-1h4v2h-4z", dashes: "4 4" },
};
const INDIRECT_WORDS = "linked, but not among the direct links";
const LAYOUTS = { map: mapLayout, flow: flowLayout, ring: ringLayout };

/** A link has two `ends`, a `kind`, whether it is `directed`, and the `pair` that tells most about it. */
class Network {
  constructor(pairs, choose) {
    const { places, flow, links, groups, communities } = pairs.facts;
    Object.assign(this, { pairs, choose, focus: null, selected: null, marks: groups ?? communities });
    this.groups = [...new Set(this.marks)].sort(new Intl.Collator("en", { numeric: true }).compare);
    if (this.groups.length > 20) this.groups = [];
    this.sets = { direct: links, linked: linkedPairs(pairs) };
    offerLayouts(places, flow);
    fillSelect("network-set", [["direct", "direct links"], ["linked", "all linked pairs"]]);
    byId("network-set").value = this.sets.direct.length ? "direct" : "linked";
    byId("set-choice").hidden = !this.sets.direct.length;
    byId("network-set").onchange = () => {
      this.offerCounts();
      this.draw();
    };
    for (const id of ["layout", "links", "leads-only"]) byId(id).onchange = () => this.draw();
    byId("network-open").onclick = () => choose(this.selected);
    byId("network-reset").onclick = () => {
      this.focus = null;
      this.select(null);
    };
    this.offerCounts();
  }

  get isDirect() {
    return byId("network-set").value === "direct";
  }

  get title() {
    return this.isDirect ? "Direct links" : "Linked pairs";
  }

  get links() {
    return this.sets[byId("network-set").value];
  }

  /** Direct links are all drawn at first; of the far more numerous linked pairs, a few for each series. */
  offerCounts() {
    const { links } = this;
    const counts = LINK_COUNTS.filter((n) => n < links.length).map((n) => [n, `surest ${count(n)}`]);
    if (links.length <= LINK_COUNTS.at(-1)) counts.push([links.length, `all ${count(links.length)}`]);
    const wanted = this.isDirect ? Infinity : 1.5 * this.pairs.facts.names.length;
    fillSelect("links", counts);
    byId("links").value = (counts.find(([n]) => n >= wanted) ?? counts.at(-1))[0];
    byId("links-choice").hidden = counts.length < 2;
    byId("leads-choice").hidden = !links.some((link) => link.directed);
    if (byId("leads-choice").hidden) byId("leads-only").checked = false;
  }

  /** Pick out a pair and whatever explains it; or nothing, for null or a pair that is not linked. */
  select(pair) {
    this.selected = pair !== null && this.pairs.get("significant", pair) ? pair : null;
    hideTip();
    this.draw();
  }

  draw() {
    const { pairs, focus, selected } = this;
    const passes = ({ ends, directed }) =>
      (!byId("leads-only").checked || directed) && (focus === null || ends.includes(focus));
    const wanted = this.links.filter(passes);
    const surest = wanted.slice(0, Number(byId("links").value));
    const beside = focus === null || !this.isDirect ? [] : this.sets.linked.filter(passes);
    const indirect = beside.filter(({ pair }) => !pairs.get("direct", pair)).slice(0, MOST_INDIRECT);
    const picked = this.picked();
    byId("network-title").textContent = this.title;
    byId("network").replaceChildren();
    const svg = draw(byId("network"), "svg", { role: "img", "aria-label": "Network of links" });
    const layOut = LAYOUTS[byId("layout").value];
    const layout = layOut(svg, pairs, [...picked, ...surest]);
    const placed = (links) => links.filter(({ ends }) => ends.every((series) => layout.points.has(series)));
    const shown = placed(surest);
    const rest = draw(svg, "g", { opacity: picked.length ? 0.45 : 1 });
    const dashed = placed(indirect).map((link) => ({ ...link, kind: "indirect", directed: false }));
    for (const link of dashed) this.link(rest, layout, link, 1.2);
    const thickest = layout.points.size > MOST_LABELS ? 1.6 : 3;
    for (let rank = shown.length - 1; rank >= 0; rank--) {
      this.link(rest, layout, shown[rank], thickest * (1 - 0.6 * Math.sqrt(rank / shown.length)));
    }
    const via = selected === null ? undefined : layout.points.get(pairs.via(selected));
    for (const link of placed(picked)) {
      const bow = link.kind === "indirect" ? bowAway(...link.ends.map((end) => layout.points.get(end)), via) : link.bow;
      this.link(draw(svg, "g", { class: "picked" }), layout, { ...link, bow }, link.kind === "indirect" ? 2 : 3);
    }
    if (via) draw(svg, "circle", { class: "via", cx: via[0], cy: via[1], r: 10 });
    for (const [series, point] of layout.points) this.node(svg, series, point, layout.points.size);
    const remarks = layout.name(placed([...picked, ...surest]));
    this.key([...shown, ...dashed, ...picked], via, layout.marks);
    this.caption();
    const advice = shown.length ? "Click a line to read about it, or a point to see only its links." : "";
    byId("network-hint").textContent = [this.hint(shown.length, wanted.length), ...remarks, advice].join(" ");
  }

  hint(nShown, nWanted) {
    const { pairs, focus } = this;
    if (!this.links.length) return "No pair is significant.";
    let which = this.title;
    if (byId("leads-only").checked) which += " with a clear direction";
    if (focus !== null) which += ` at ${pairs.called(focus)}`;
    const where = pairs.facts.isCut && !this.isDirect ? " on this page" : "";
    return `${which}: ${count(nShown)} of ${count(nWanted)}${where} drawn. Surer ones are thicker.`;
  }

  /** The selected pair, and for an indirect one the two links to the series that explains it. */
  picked() {
    const { pairs, selected } = this;
    if (selected === null) return [];
    const [source, target] = pairs.ends(selected);
    if (!pairs.has("direct") || pairs.get("direct", selected)) return [this.between(source, target)];
    const via = pairs.via(selected);
    const legs = via === undefined ? [] : [this.between(source, via), this.between(via, target)];
    return [...legs.filter(Boolean), { ends: [source, target], pair: selected, kind: "indirect", directed: false }];
  }

  /** The link that joins two series, if any. Where there is a direct link each way, it is the one from `source`. */
  between(source, target) {
    const from = (links, start, stop) => links.find(({ ends }) => ends[0] === start && ends[1] === stop);
    const among = (links) => from(links, source, target) ?? from(links, target, source);
    return among(this.links) ?? among(this.sets.linked);
  }

  caption() {
    const { pairs, selected } = this;
    const words = (pair) => {
      const sentence = pairs.facts.profiles[pair]?.sentence ?? `${pairs.title(pair)}.`;
      return `${sentence} ${pairs.get("explained", pair)}`;
    };
    byId("network-words").textContent = selected === null ? "" : words(selected);
    byId("network-open").hidden = selected === null;
    byId("network-caption").hidden = selected === null && this.focus === null;
  }

  /** A link whose short way is round the back of the globe leaves by one edge, and comes in at the other. */
  link(parent, layout, link, width) {
    const [from, to] = link.ends.map((series) => layout.points.get(series));
    const turn = Math.abs(to[0] - from[0]) > layout.globe / 2 ? Math.sign(to[0] - from[0]) * layout.globe : 0;
    const bow = layout.bows?.get(this.pairs.key(...link.ends)) ?? link.bow;
    const curved = { ...link, bow };
    this.line(parent, layout, curved, width, from, [to[0] - turn, to[1]]);
    if (turn) this.line(parent, layout, curved, width, [from[0] + turn, from[1]], to);
  }

  line(parent, layout, { kind, directed, pair, bow }, width, from, to) {
    const bend = layout.bend(from, to, bow);
    // A head shrinks with a short link, or it would be all that shows.
    const head = clamp(Math.hypot(to[0] - from[0], to[1] - from[1]) / 2.2, 4, 5 + 2 * width);
    const heads = [];
    if (kind === "mutual") heads.push(from);
    if (directed) heads.push(to);
    const [start, stop] = [from, to].map((end) => (heads.includes(end) ? behind(end, bend, 2 + head) : end));
    const stroke = this.colour(kind);
    const link = draw(parent, "g", { class: `link ${kind}` });
    const d = `M${start}Q${bend} ${stop}`;
    const dashes = LINK_KINDS[kind].dashes ?? "none";
    draw(link, "path", { d, fill: "none", stroke: "transparent", "stroke-width": 9 });
    draw(link, "path", { d, fill: "none", stroke, "stroke-width": width, "stroke-dasharray": dashes });
    const outline = kind === "suppresses" ? barPath : arrowheadPath;
    for (const end of heads) draw(link, "path", { d: outline(end, bend, head), fill: stroke });
    if (pair === null) return;
    link.onmousemove = (event) => this.pairs.showTip(event, pair);
    link.onmouseleave = hideTip;
    link.onclick = () => this.select(pair === this.selected ? null : pair);
  }

  colour(kind) {
    const { colours } = this.pairs.facts;
    return colours.categories[LINK_KINDS[kind].colour] ?? colours[LINK_KINDS[kind].colour];
  }

  node(svg, series, point, nNodes) {
    const size = series === this.focus ? 1.7 : nNodes > MOST_LABELS ? 0.6 : svg.clientWidth < 500 ? 0.75 : 1;
    const mark = this.marks?.[series];
    const node = draw(svg, "g", { class: "node", transform: `translate(${point}) scale(${size})` });
    draw(node, "circle", { r: 8, fill: "transparent" });
    draw(node, "path", this.marker(mark));
    node.onmousemove = (event) => showTip(event, this.pairs.called(series), mark ? [mark] : []);
    node.onmouseleave = hideTip;
    node.onclick = () => {
      this.focus = this.focus === series ? null : series;
      this.select(null);
    };
  }

  marker(group) {
    const { categories, ink } = this.pairs.facts.colours;
    const n = this.groups.indexOf(group);
    const fill = n >= 0 ? categories[n % categories.length] : ink;
    return { d: MARKERS[Math.max(n, 0) % MARKERS.length], fill, stroke: "white", "stroke-width": 0.6 };
  }

  key(links, via, marks) {
    const words = { ...this.pairs.facts.kinds, indirect: INDIRECT_WORDS };
    const drawn = new Set(links.map((link) => link.kind));
    const kinds = Object.keys(LINK_KINDS).filter((kind) => drawn.has(kind));
    const entries = kinds.map((kind) => [words[kind], { d: LINK_KINDS[kind].key, fill: this.colour(kind) }]);
    if (via) entries.push(["the series that explains the pair", { class: "via", d: MARKERS[0] }]);
    entries.push(...this.groups.map((group) => [group, this.marker(group)]));
    entries.push(...marks);
    byId("network-key").replaceChildren(
      ...entries.map(([text, shape]) => {
        const entry = element("span");
        draw(draw(entry, "svg", { width: 20, height: 12, viewBox: "-10 -6 20 12" }), "path", shape);
        entry.append(text);
        return entry;
      }),
    );
  }
}

/** The first layout is chosen, unless it is a map on which the series lie in heaps. */
function offerLayouts(places, flow) {
  const layouts = [];
  if (places) layouts.push("map");
  if (flow) layouts.push("flow");
  layouts.push("ring");
  fillSelect("layout", layouts.map((name) => [name, name]));
  byId("layout").value = places && !places.distinct ? layouts[1] : layouts[0];
  byId("layout-choice").hidden = layouts.length < 2;
}

/** The point that is `distance` back from the `end` of a curve, towards its control point `bend`, and `aside` of it. */
function behind(end, bend, distance, aside = 0) {
  const angle = Math.atan2(end[1] - bend[1], end[0] - bend[0]);
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return [end[0] - distance * cos - aside * sin, end[1] - distance * sin + aside * cos];
}

function arrowheadPath(end, bend, size) {
  const corner = (side) => behind(end, bend, 3 + size, side * 0.45 * size);
  return `M${behind(end, bend, 3)}L${corner(1)}L${corner(-1)}z`;
}

function barPath(end, bend, size) {
  const corner = (back, side) => behind(end, bend, back + size, side * 0.45 * size);
  return `M${corner(0, -1)}L${corner(0, 1)}L${corner(3, 1)}L${corner(3, -1)}z`;
}

/** A curve from one point to another that keeps clear of the path through `via`. */
function bowAway([x0, y0], [x1, y1], via = [x0, y0]) {
  return (via[0] - x0) * (y1 - y0) > (via[1] - y0) * (x1 - x0) ? -0.2 : 0.2;
}

/** One for each two linked series, surest first. */
function linkedPairs(pairs) {
  const linked = pairs.all().filter((pair) => pairs.isLinked(pair));
  return linked.map((pair) => {
    const kind = pairs.get("kind", pair);
    const directed = kind === "leads" || kind === "mutual";
    return { ends: pairs.ends(pair), kind, directed, pair, bow: pairs.facts.slightBow };
  });
}
