// Unpacks what report/payload.py packed. A pair is known by its rank: 0 is the surest.

const END_HEADINGS = { source: "Source", target: "Target" };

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
    for (const column of facts.columns) {
      const codes = new Uint32Array(this.length);
      for (let byte = 0; byte < column.bytes; byte++) {
        for (let pair = 0; pair < this.length; pair++) codes[pair] |= bytes[at++] << (8 * byte);
      }
      this.columns.set(column.name, { ...column, codes });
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
    const column = this.columns.get(name);
    return column?.values[column.codes[pair]] ?? null;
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

  /** Of the two orders of two series, the one that stands for their link, or else the one that is ranked first. */
  mainOrder(one, other) {
    const orders = [this.find(one, other), this.find(other, one)].filter((pair) => pair !== undefined);
    orders.sort((a, b) => a - b);
    return orders.find((pair) => this.isLinked(pair)) ?? orders[0];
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

  /** The series that explains an indirect pair. Undefined if there is none, or it is a driver from outside the data. */
  via(pair) {
    const series = this.facts.names.indexOf(this.get("via", pair));
    return series < 0 ? undefined : series;
  }

  /** Whether this order stands for two linked series. */
  isLinked(pair) {
    return this.get("significant", pair) && !this.get("repeat", pair);
  }

  /** A value as a reader should see it. */
  text(name, pair) {
    if (name === "source" || name === "target") return this.facts.labels[this.get(name, pair)];
    const { texts, codes } = this.columns.get(name);
    return texts[codes[pair]];
  }

  /** [column, heading] for those of `names` that the result has. */
  headings(names) {
    const heading = (name) => END_HEADINGS[name] ?? this.columns.get(name).heading;
    return names.filter((name) => this.has(name)).map((name) => [name, heading(name)]);
  }

  /** [heading, text] for the values that a pair has. */
  values(names, pair) {
    return this.headings(names)
      .map(([name, heading]) => [heading, this.text(name, pair)])
      .filter(([, text]) => text);
  }

  showTip(event, pair, also = "q") {
    const names = new Set([also, "significant", "lag_low", "n_followed", "follows", "usually", "ratio", "q"]);
    const lines = this.values([...names], pair).map(([heading, text]) => `${heading}: ${text}`);
    showTip(event, this.title(pair), lines);
  }
}
