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
  const file = new Blob([mark, text], { type: "text/csv;charset=utf-8" });
  const href = URL.createObjectURL(file);
  const link = element("a", "", { href, download: `report-${name}.csv` });
  link.click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** The headings, and a row for each of the `chosen` pairs. */
function pairRows(pairs, chosen) {
  const { csvNames, csvLabels } = pairs.facts;
  const columns = [...pairs.columns.values()].filter((column) => column.csvHeading);
  const headings = ["source", "target"];
  if (csvLabels) headings.push("source_name", "target_name");
  headings.push(...columns.map((column) => column.csvHeading));

  function row(pair) {
    const ends = pairs.ends(pair);
    const names = ends.map((series) => csvNames[series]);
    const labels = csvLabels ? ends.map((series) => csvLabels[series]) : [];
    const cells = columns.map(({ csvValues, values, codes }) => (csvValues ?? values)[codes[pair]]);
    return [...names, ...labels, ...cells];
  }

  return [headings, ...chosen.map(row)];
}

function offerDownloads({ downloads }) {
  for (const [name, rows] of Object.entries(downloads)) {
    const button = byId(`download-${name}`);
    if (!button) continue;
    button.hidden = false;
    button.onclick = () => download(name, rows);
  }
}
