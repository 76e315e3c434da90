// Unpacks what report/payload.py packed. A pair is known by its rank: 0 is the strongest.

async function inflated(id) {
  const text = atob(byId(id).textContent);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

class Pairs {
  static async load() {
    return new Pairs(JSON.parse(new TextDecoder().decode(await inflated("facts"))), await inflated("codes"));
  }

  constructor(facts, bytes) {
    this.facts = facts;
    this.length = facts.nPairs;
    this.columns = new Map();
    let at = 0;
    for (const { name, values, bytes: nBytes } of facts.columns) {
      const codes = new Uint32Array(this.length);
      for (let byte = 0; byte < nBytes; byte++) {
        for (let pair = 0; pair < this.length; pair++) codes[pair] |= bytes[at++] << (8 * byte);
      }
      this.columns.set(name, (pair) => values[codes[pair]]);
    }
    this.ranks = new Map();
    this.all().forEach((pair) => this.ranks.set(this.key(...this.ends(pair)), pair));
  }

  all() {
    return Array.from({ length: this.length }, (_, pair) => pair);
  }

  has(name) {
    return this.columns.has(name);
  }

  /** Null where the pair has no value, or the result no such column. */
  get(name, pair) {
    return this.columns.get(name)?.(pair) ?? null;
  }

  ends(pair) {
    return [this.get("source", pair), this.get("target", pair)];
  }

  key(source, target) {
    return source * this.facts.names.length + target;
  }

  find(source, target) {
    return this.ranks.get(this.key(source, target));
  }

  /** Of the two orders of two series, the one that leads, or else the stronger. */
  stronger(one, other) {
    const both = [this.find(one, other), this.find(other, one)].filter((pair) => pair !== undefined);
    return both.sort((a, b) => this.get("leads", b) - this.get("leads", a) || a - b)[0];
  }

  title(pair) {
    return this.ends(pair)
      .map((series) => this.facts.labels[series])
      .join(" → ");
  }

  /** A series' name, and its identifier if that is something else. */
  called(series) {
    const [label, id] = [this.facts.labels[series], this.identifier(series)];
    return id ? `${label} (${id})` : label;
  }

  identifier(series) {
    const [label, id] = [this.facts.labels[series], this.facts.identifiers[series]];
    return label === id || label.endsWith(`(${id})`) ? "" : id;
  }

  /** What explains an indirect pair: its name, and its number unless it is a driver from outside the data. */
  via(pair) {
    const name = this.get("via", pair);
    const series = this.facts.names.indexOf(name);
    return name === null ? null : series < 0 ? { label: name } : { label: this.facts.labels[series], series };
  }

  /** Whether the two series have a direct link that passed no full test. */
  isUntested(pair) {
    const couple = (a, b) => this.key(Math.min(a, b), Math.max(a, b));
    this.untested ??= new Set((this.facts.links ?? []).filter((link) => !link[4]).map(([a, b]) => couple(a, b)));
    return this.untested.has(couple(...this.ends(pair)));
  }

  /** Whether a significant pair is direct, in a sentence; empty if that was not asked. */
  explanation(pair) {
    if (!this.has("direct") || !this.get("significant", pair)) return "";
    if (this.isUntested(pair)) return "Drawn as a direct link, but not tested: the findings say why.";
    if (this.get("direct", pair)) return "Direct: the other series do not explain the link between these two.";
    const via = this.via(pair);
    if (!via) return "Not shown to be direct, though no one series explains it.";
    return `Indirect: of the other series, ${via.series === undefined ? via.label : this.called(via.series)} explains it best.`;
  }

  /** A value as a reader should see it. */
  text(name, pair) {
    const value = this.get(name, pair);
    if (name === "significant") {
      if (this.get("q", pair) === null) return "untested";
      if (!value) return "no";
      const direct = this.isUntested(pair) ? "direct (untested)" : "direct";
      const kind = this.get("direct", pair) ? direct : this.via(pair) ? `via ${this.via(pair).label}` : "yes";
      return this.get("leads", pair) ? `${kind}, source leads` : kind;
    }
    if (value === null) return "";
    if (name === "source" || name === "target") return this.facts.labels[value];
    if (name === "lag_low") return [...new Set([value, this.get("lag_high", pair)])].map(number).join("–");
    if (name === "delay") {
      const [low, high] = ["delay_low", "delay_high"].map((end) => number(this.get(end, pair)));
      return `${number(value)} (${low} to ${high})`;
    }
    if (name === "follows" || name === "usually") return percent(value);
    const { smallestShown } = this.facts;
    if (["p", "q", "lead_q"].includes(name) && value < smallestShown) return `< ${number(smallestShown)}`;
    if (name === "p" || name === "q") return (this.get("p_bound", pair) ? "< " : "") + number(value);
    return typeof value === "string" ? value : number(value);
  }

  /** [column, heading] for those of `names` that the result has. */
  headings(names) {
    const { unit, places } = this.facts;
    const words = {
      source: "Source",
      target: "Target",
      significant: "Linked",
      follows: "Followed",
      usually: "Usually",
      strength: "Strength",
      lag_low: `Lag (${unit})`,
      delay: `Delay (${unit})`,
      ratio: "Ratio",
      score: "Score",
      lead: "Lead",
      lead_q: "Lead q",
      null: "Null",
      n_waits: "Waits",
      mean_wait: `Mean wait (${unit})`,
      mean_baseline: `Mean baseline (${unit})`,
      ad: "AD",
      ks: "KS",
      mmd: "MMD",
      chi: "Chi",
      extremal_coefficient: "Extremal coefficient",
      distance: places?.geographic ? "Distance (km)" : "Distance",
    };
    return names.filter((name) => this.has(name)).map((name) => [name, words[name] ?? name]);
  }

  /** [heading, text] for the values that a pair has. */
  values(names, pair) {
    return this.headings(names)
      .map(([name, heading]) => [heading, this.text(name, pair)])
      .filter(([, text]) => text);
  }

  showTip(event, pair, also = "q") {
    const values = this.values([...new Set([also, "significant", "lag_low", "follows", "usually", "ratio", "q"])], pair);
    const lines = values.map(([heading, text]) => `${heading}: ${text}`);
    showTip(event, this.title(pair), lines);
  }
}
