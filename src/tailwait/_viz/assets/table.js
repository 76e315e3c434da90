// The sortable, searchable table of pairs, a page at a time.

const PAGE = 15;
const ALL_COLUMNS = `source target significant lag_low delay n_followed follows usually strength q distance ratio score
  lead n_waits mean_wait mean_baseline ad ks mmd t chi`.split(/\s+/);
const WORDY = new Set(["source", "target", "significant"]);
const SMALL_FIRST = new Set(["source", "target", "q", "lag_low", "delay", "t", "distance"]);

class Table {
  constructor(pairs, choose) {
    Object.assign(this, { pairs, choose, sorted: pairs.all() });
    const direct = new Set(pairs.facts.links.map(({ pair }) => pair));
    const choices = [
      ["linked", "linked pairs", (pair) => pairs.isLinked(pair)],
      ["direct", "direct links", (pair) => direct.has(pair)],
      ["significant", "significant ordered pairs", (pair) => pairs.get("significant", pair)],
    ].filter(([, , test]) => this.sorted.some(test));
    choices.push(["all", "all ordered pairs", () => true]);
    this.tests = new Map(choices.map(([value, , test]) => [value, test]));
    fillSelect("rows", choices);
    this.headers = new Map(pairs.headings(ALL_COLUMNS).map(([name, heading]) => [name, this.header(name, heading)]));
    this.chooseColumns();
    byId("all-columns").onchange = () => {
      this.chooseColumns();
      this.draw(this.start);
    };
    byId("search").oninput = byId("rows").onchange = () => this.filter();
    byId("previous").onclick = () => this.draw(this.start - PAGE);
    byId("next").onclick = () => this.draw(this.start + PAGE);
    byId("download-pairs").onclick = () => download("pairs", pairRows(pairs, this.shown));
    this.filter();
  }

  chooseColumns() {
    const { pairs } = this;
    const few = ["source", "target", "significant", "lag_low", pairs.facts.ranking, "q", "distance"];
    if (pairs.facts.showsDelay) few.push("delay");
    if (pairs.has("follows")) few.push("n_followed", "follows", "usually");
    else if (pairs.has("ratio")) few.push("ratio");
    else few.push("mean_wait", "mean_baseline");
    this.columns = [...this.headers.keys()].filter((name) => byId("all-columns").checked || few.includes(name));
    byId("pairs").tHead.rows[0].replaceChildren(...this.columns.map((name) => this.headers.get(name)));
  }

  header(name, heading) {
    const cell = element("th", "", { className: WORDY.has(name) ? "words" : "", scope: "col" });
    const onclick = () => {
      const ascending = cell.ariaSort ? cell.ariaSort === "descending" : SMALL_FIRST.has(name);
      for (const other of this.headers.values()) other.ariaSort = null;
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
    if (name === "significant") key = (pair) => pairs.get(name, pair) + pairs.get("leads", pair) + 2 * pairs.get("direct", pair);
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
    const wanted = this.tests.get(byId("rows").value);
    this.shown = this.sorted.filter(
      (pair) =>
        wanted(pair) && terms.every((meant) => meant[pairs.get("source", pair)] || meant[pairs.get("target", pair)]),
    );
    this.draw(0);
  }

  draw(start) {
    this.start = start;
    const page = this.shown.slice(start, start + PAGE);
    const stop = start + page.length;
    byId("pairs").tBodies[0].replaceChildren(...page.map((pair) => this.row(pair)));
    byId("count").textContent = page.length ? this.rangeWords(start, stop) : this.noMatchWords();
    byId("download-pairs").disabled = !page.length;
    byId("previous").disabled = start === 0;
    byId("next").disabled = stop === this.shown.length;
  }

  rangeWords(start, stop) {
    const where = this.pairs.facts.isCut ? " on this page" : "";
    return `${count(start + 1)}–${count(stop)} of ${count(this.shown.length)}${where}`;
  }

  noMatchWords() {
    const [choice] = byId("rows").selectedOptions;
    return choice.value === "all" ? "No pair matches." : `No pair matches among the ${choice.text}.`;
  }

  row(pair) {
    const row = element("tr", "", { tabIndex: 0, className: this.pairs.get("significant", pair) ? "" : "unlinked" });
    row.onclick = () => this.choose(pair);
    row.onkeydown = (event) => event.key !== "Enter" || this.choose(pair);
    for (const name of this.columns) {
      const cell = element("td", this.pairs.text(name, pair), { className: WORDY.has(name) ? "words" : "" });
      const id = (name === "source" || name === "target") && this.pairs.identifier(this.pairs.get(name, pair));
      if (id) cell.append(" ", element("small", id));
      row.append(cell);
    }
    return row;
  }
}
