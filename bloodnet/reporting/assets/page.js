"use strict";

// Search and sorting for the long tables. A page reads well without this script, as in a mail's preview.
function makeSearchable(holder) {
  const [table, tools, search, shown, showAll] = ["table", ".tools", "input", ".note", "button"].map(
    (selector) => holder.querySelector(selector),
  );
  const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const rows = [...table.tBodies[0].rows];
  const isNumber = (cell) => cell.classList.contains("n");
  const wordColumns = [...table.tHead.rows[0].cells].filter((cell) => !isNumber(cell)).map((cell) => cell.cellIndex);
  const words = new Map(rows.map((row) => [row, plain(wordColumns.map((n) => row.cells[n].textContent).join(" "))]));
  const first = Number(holder.dataset.first);
  let most = rows.length > first + 10 ? first : rows.length; // a few more rows are not worth a button

  function filter() {
    const wanted = plain(search.value.trim());
    let found = 0;
    for (const row of rows) row.hidden = !words.get(row).includes(wanted) || ++found > most;
    shown.textContent = `Showing ${Math.min(found, most).toLocaleString("en")} of ${rows.length.toLocaleString("en")}`;
    showAll.hidden = found <= most;
    tools.classList.toggle("whole", Math.min(found, most) === rows.length);
  }

  function sortBy(header) {
    const before = header.getAttribute("aria-sort");
    const ascending = before ? before === "descending" : !isNumber(header);
    for (const other of header.parentElement.cells) other.removeAttribute("aria-sort");
    header.setAttribute("aria-sort", ascending ? "ascending" : "descending");
    const number = (cell) => parseFloat(cell.dataset.value ?? cell.textContent.replace(/[^\d.]/g, ""));
    const key = isNumber(header) ? number : (cell) => cell.textContent;
    const keys = new Map(rows.map((row) => [row, key(row.cells[header.cellIndex])]));
    const order = isNumber(header) ? (a, b) => a - b : new Intl.Collator(undefined, { numeric: true }).compare;
    const blanksLast = (a, b) => Number.isNaN(keys.get(a)) - Number.isNaN(keys.get(b));
    rows.sort((a, b) => blanksLast(a, b) || (ascending ? 1 : -1) * order(keys.get(a), keys.get(b)));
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
  holder.classList.add("sortable");
  tools.hidden = rows.length <= 12;
  filter();
}

document.querySelectorAll(".searchable").forEach(makeSearchable);

// The style sheet enlarges a crowded map. Its corner is often empty, so start in the middle.
document.querySelector(".zoom")?.addEventListener("change", () => {
  const map = document.querySelector(".map");
  map.scrollTo((map.scrollWidth - map.clientWidth) / 2, (map.scrollHeight - map.clientHeight) / 2);
});
