// Tables as CSV files. Python has already made users' text safe for spreadsheets; this only quotes and saves it.

function csvCell(value) {
  if (typeof value === "boolean") return value ? "True" : "False";
  const text = String(value ?? "");
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function download(name, rows) {
  const text = rows.map((row) => `${row.map(csvCell).join(",")}\r\n`).join("");
  // Excel reads UTF-8 only after a byte order mark. Plain ASCII goes without, as in a saved result's files.
  const mark = /[^\x00-\x7f]/.test(text) ? "\ufeff" : "";
  const href = URL.createObjectURL(new Blob([mark, text], { type: "text/csv;charset=utf-8" }));
  element("a", "", { href, download: `report-${name}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** The headings, and a row for each of the `chosen` pairs. */
function pairRows(pairs, chosen) {
  const { csvNames, csvLabels } = pairs.facts;
  const columns = [...pairs.columns.values()].filter((column) => column.csvHeading);
  const headings = ["source", "target", ...(csvLabels ? ["source_name", "target_name"] : [])];
  const row = (pair) => [
    ...pairs.ends(pair).map((series) => csvNames[series]),
    ...(csvLabels ? pairs.ends(pair).map((series) => csvLabels[series]) : []),
    ...columns.map(({ csvValues, values, codes }) => (csvValues ?? values)[codes[pair]]),
  ];
  return [[...headings, ...columns.map((column) => column.csvHeading)], ...chosen.map(row)];
}

function offerDownloads({ downloads }) {
  for (const [name, rows] of Object.entries(downloads)) {
    const button = byId(`download-${name}`);
    if (button) Object.assign(button, { hidden: false, onclick: () => download(name, rows) });
  }
}
