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

  title(pair) {
    return this.ends(pair)
      .map((series) => this.facts.labels[series])
      .join(" → ");
  }

  /** A value as a reader should see it. */
  text(name, pair) {
    const value = this.get(name, pair);
    if (name === "significant") {
      if (this.get("q", pair) === null) return "untested";
      return value ? (this.get("leads", pair) ? "yes, source leads" : "yes") : "no";
    }
    if (value === null) return "";
    if (name === "source" || name === "target") return this.facts.labels[value];
    if (name === "lag_low") return [...new Set([value, this.get("lag_high", pair)])].map(number).join("–");
    if (name === "p" || name === "q") return (this.get("p_bound", pair) ? "< " : "") + number(value);
    return typeof value === "string" ? value : number(value);
  }

  /** [column, heading] for those of `names` that the result has. */
  headings(names) {
    const { unit, places } = this.facts;
    const words = {
      source: "Source",
      target: "Target",
      significant: "Significant",
      lag_low: `Lag (${unit})`,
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
    const values = this.values([...new Set([also, "significant", "q", "lag_low", "ratio"])], pair);
    const lines = values.map(([heading, text]) => `${heading}: ${text}`);
    showTip(event, this.title(pair), lines);
  }
}
