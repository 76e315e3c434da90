// The sortable, searchable table of pairs, a page at a time.

const PAGE = 15;
const TABLE_COLUMNS = "source target significant q lag_low ratio score lead n_waits ad ks mmd t chi distance".split(" ");
const WORDY = new Set(["source", "target", "significant"]);
const SMALL_FIRST = new Set(["source", "target", "q", "lag_low", "t", "distance"]);

class Table {
  constructor(pairs, choose) {
    Object.assign(this, { pairs, choose, columns: pairs.headings(TABLE_COLUMNS), sorted: pairs.all() });
    byId("pairs").tHead.rows[0].append(...this.columns.map(([name, heading]) => this.header(name, heading)));
    byId("search").oninput = byId("table-significant").onchange = () => this.filter();
    byId("previous").onclick = () => this.draw(this.start - PAGE);
    byId("next").onclick = () => this.draw(this.start + PAGE);
    this.filter();
  }

  header(name, heading) {
    const cell = element("th", "", { className: WORDY.has(name) ? "words" : "", scope: "col" });
    const onclick = () => {
      const ascending = cell.ariaSort ? cell.ariaSort === "descending" : SMALL_FIRST.has(name);
      for (const other of cell.parentElement.cells) other.ariaSort = null;
      cell.ariaSort = ascending ? "ascending" : "descending";
      this.sort(name, ascending ? 1 : -1);
    };
    cell.append(element("button", heading, { onclick }));
    return cell;
  }

  /** Ties keep their rank, and empty cells go last either way. */
  sort(name, sign) {
    const { pairs } = this;
    let key = (pair) => pairs.get(name, pair);
    if (name === "significant") key = (pair) => pairs.get(name, pair) + pairs.get("leads", pair);
    if (name === "source" || name === "target") {
      const { labels } = pairs.facts;
      const alphabetical = [...labels].sort(new Intl.Collator("en", { numeric: true }).compare);
      const places = new Map(alphabetical.map((label, place) => [label, place]));
      key = (pair) => places.get(labels[pairs.get(name, pair)]);
    }
    const keys = Float64Array.from(pairs.all(), (pair) => sign * (key(pair) ?? sign * Number.MAX_VALUE));
    this.sorted = pairs.all().sort((a, b) => keys[a] - keys[b]);
    this.filter();
  }

  /** For each series, whether `term` means it. A whole name means that series alone, so that "t" finds ticker t. */
  meant(term) {
    const { names, labels, groups } = this.pairs.facts;
    const known = names.map((name, n) => [name, labels[n], groups?.[n] ?? ""].map((text) => text.toLowerCase()));
    const exact = known.map((texts) => texts.includes(term));
    return exact.includes(true) ? exact : known.map((texts) => texts.some((text) => text.includes(term)));
  }

  filter() {
    const { pairs } = this;
    const query = byId("search").value.trim().toLowerCase();
    const whole = query ? [this.meant(query)] : [];
    const terms = whole[0]?.includes(true) === false ? query.split(/\s+/).map((term) => this.meant(term)) : whole;
    const linksOnly = byId("table-significant").checked;
    this.shown = this.sorted.filter(
      (pair) =>
        (!linksOnly || pairs.get("significant", pair)) &&
        terms.every((meant) => meant[pairs.get("source", pair)] || meant[pairs.get("target", pair)]),
    );
    this.draw(0);
  }

  draw(start) {
    this.start = start;
    const page = this.shown.slice(start, start + PAGE);
    const stop = start + page.length;
    byId("pairs").tBodies[0].replaceChildren(...page.map((pair) => this.row(pair)));
    byId("count").textContent = page.length
      ? `${count(start + 1)}–${count(stop)} of ${count(this.shown.length)}`
      : "No pair matches.";
    byId("previous").disabled = start === 0;
    byId("next").disabled = stop === this.shown.length;
  }

  row(pair) {
    const row = element("tr", "", { tabIndex: 0, className: this.pairs.get("significant", pair) ? "" : "unlinked" });
    row.onclick = () => this.choose(pair);
    row.onkeydown = (event) => event.key !== "Enter" || this.choose(pair);
    for (const [name] of this.columns) {
      row.append(element("td", this.pairs.text(name, pair), { className: WORDY.has(name) ? "words" : "" }));
    }
    return row;
  }
}
