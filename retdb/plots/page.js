"use strict";
// Only a page of rows is in the document at a time, which keeps a large table quick.
const PAGE = 200;
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const GREEK = { α: "alpha", β: "beta", γ: "gamma", δ: "delta" };
const folded = (text) => text.toLowerCase().replace(/[αβγδ]/g, (letter) => GREEK[letter]);

const rows = data.rows.map(([compound, cas, index, sd, flags, group]) => {
  const [series, method, phase, origin, run, date, conditions, source] = data.groups[group];
  const row = { compound, cas, index, sd, flags, series, method, phase, origin, date, conditions };
  row.source = run && run !== source ? `${source} (run ${run})` : source;
  row.text = folded([compound, cas, flags, phase, date, conditions, row.source].join(" "));
  return row;
});
const columns = [
  { key: "compound", title: "Compound" },
  { key: "cas", title: "CAS", style: "short minor" },
  { key: "index", title: "Index", style: "number", decimals: 1 },
  { key: "sd", title: "± sd", style: "number", decimals: 2 },
  { key: "series", title: "Series" },
  { key: "method", title: "Method" },
  { key: "phase", title: "Phase" },
  { key: "conditions", title: "Conditions", style: "minor" },
  { key: "origin", title: "From" },
  { key: "source", title: "Source", style: "minor" },
  { key: "date", title: "Date", style: "short" },
  { key: "flags", title: "Flags", style: "flags" },
].filter(({ key }) => key === "index" || rows.some((row) => row[key]));

const collator = new Intl.Collator("en", { numeric: true });
let found = rows;
let shown = PAGE;

function draw(count) {
  const body = document.createElement("tbody");
  for (const row of found.slice(0, count)) {
    const line = body.appendChild(document.createElement("tr"));
    line.className = row.origin;
    for (const { key, style, decimals } of columns) {
      const cell = line.appendChild(document.createElement("td"));
      cell.className = style ?? "";
      cell.textContent = row[key] === null ? "" : decimals ? row[key].toFixed(decimals) : row[key];
    }
  }
  byId("values").tBodies[0].replaceWith(body);
  byId("more").hidden = found.length <= count;
  const number = (value) => value.toLocaleString("en");
  const part = found.length > count ? `; the first ${number(count)} are shown` : "";
  byId("count").textContent = `${number(found.length)} of ${number(rows.length)} values${part}.`;
}

// Until the reader types a window, it is a tenth of a carbon on the chosen scale.
function windowForSeries() {
  const unit = Number(byId("series").selectedOptions[0]?.dataset.unit ?? 1);
  byId("window").defaultValue = String(10 * unit);
}

function filter() {
  const words = folded(byId("search").value).split(/\s+/);
  const near = byId("near").valueAsNumber;
  const reach = byId("window").valueAsNumber || 0;
  const chosen = (row, key) => !byId(key).value || row[key] === byId(key).value;
  found = rows.filter(
    (row) =>
      words.every((word) => row.text.includes(word)) &&
      (Number.isNaN(near) || Math.abs(row.index - near) <= reach) &&
      chosen(row, "series") &&
      chosen(row, "origin"),
  );
  draw((shown = PAGE));
}

function sort(heading, { key, decimals }) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.children) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const compare = decimals ? (a, b) => a - b : collator.compare;
  // Empty cells go last, whichever the direction.
  rows.sort((a, b) => (a[key] && b[key] ? sign * compare(a[key], b[key]) : !a[key] - !b[key]));
  filter();
}

for (const column of columns) {
  const heading = byId("values").tHead.rows[0].appendChild(document.createElement("th"));
  heading.className = column.decimals ? "number" : "";
  heading.appendChild(document.createElement("button")).textContent = column.title;
  heading.addEventListener("click", () => sort(heading, column));
}
byId("filters").addEventListener("input", filter);
byId("series").addEventListener("input", windowForSeries);
windowForSeries();
byId("more").addEventListener("click", () => draw((shown += 5 * PAGE)));
addEventListener("beforeprint", () => draw(found.length));
addEventListener("afterprint", () => draw(shown));
filter();
