"use strict";

function drawCharts() {
  const charts = JSON.parse(document.getElementById("charts").textContent);
  return Promise.all([...document.querySelectorAll("[data-chart]")].map(async (holder) => {
    const { data, layout } = charts[holder.dataset.chart];
    await Plotly.newPlot(holder, data, layout, { displayModeBar: false });
    makeScalable(holder);
  }));
}

// With a viewBox, the print style can fit a chart to the paper.
function makeScalable(holder) {
  for (const svg of holder.querySelectorAll(".main-svg")) {
    const [width, height] = ["width", "height"].map((name) => svg.getAttribute(name));
    svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    holder.style.setProperty("--shape", `${width} / ${height}`);
  }
}

function refitCharts() {
  if (matchMedia("print").matches) return;
  for (const holder of document.querySelectorAll(".js-plotly-plot")) {
    // A phone fires this whenever its address bar slides away, and redrawing would flicker.
    if (holder.clientWidth === Number(holder.querySelector(".main-svg").getAttribute("width"))) continue;
    Plotly.relayout(holder, { width: holder.clientWidth }).then(() => makeScalable(holder));
  }
}

function wireHospitalTable() {
  const table = document.getElementById("hospital-table");
  const [search, shown, showAll] = ["search", "shown", "show-all"].map((id) => document.getElementById(id));
  const fold = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const rows = [...table.tBodies[0].rows];
  const names = new Map(rows.map((row) => [row, fold(row.cells[0].textContent)]));
  let most = rows.filter((row) => !row.hidden).length;

  function filter() {
    const wanted = fold(search.value.trim());
    let found = 0;
    for (const row of rows) row.hidden = !names.get(row).includes(wanted) || ++found > most;
    shown.textContent = `Showing ${Math.min(found, most).toLocaleString("en")} of ${rows.length.toLocaleString("en")}`;
    showAll.hidden = found <= most;
  }

  function sortBy(header) {
    const column = header.cellIndex;
    const before = header.getAttribute("aria-sort");
    const ascending = before ? before === "descending" : column === 0;
    for (const other of header.parentElement.cells) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", ascending ? "ascending" : "descending");
    const byName = new Intl.Collator(undefined, { numeric: true }).compare;
    const keys = new Map(rows.map((row) => [row, column ? Number(row.cells[column].dataset.value) : names.get(row)]));
    const order = column ? (a, b) => a - b : byName;
    rows.sort((a, b) => (ascending ? 1 : -1) * order(keys.get(a), keys.get(b)));
    const body = document.createElement("tbody");
    table.tBodies[0].remove();
    for (const row of rows) body.append(row);
    table.append(body);
    filter();
  }

  search.addEventListener("input", filter);
  showAll.addEventListener("click", () => { most = rows.length; filter(); });
  for (const header of table.tHead.rows[0].cells) {
    if (!header.querySelector("[role=button]")) continue;
    header.addEventListener("click", () => sortBy(header));
    header.addEventListener("keydown", (event) => {
      if (![" ", "Enter"].includes(event.key)) return;
      event.preventDefault();
      sortBy(header);
    });
  }
  filter();
}

wireHospitalTable();
drawCharts().then(() => {
  document.body.dataset.drawn = "yes";
  addEventListener("resize", refitCharts);
});
