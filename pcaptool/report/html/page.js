// Shows the records a page at a time. Captured text is only ever set as textContent.
"use strict";
(() => {
  const PAGE_SIZE = 50;
  // A row's cells, as listing.c writes them. The first seven are the sortable columns.
  const [OWNER, TYPE, RDATA, TTL, COUNT, FIRST, GRADE, CODES, READING] = Array(9).keys();
  const TONES = ["", "note", "warning", "error"];

  const byId = (id) => document.getElementById(id);
  const headings = [...document.querySelectorAll(".listing th")];
  const rows = JSON.parse(byId("rows").textContent).map((cells) => ({
    cells,
    text: [OWNER, TYPE, RDATA, CODES, READING].map((at) => cells[at]).join(" ").toLowerCase(),
  }));
  let start = 0;

  function addCell(line, text, className = "") {
    return Object.assign(line.insertCell(), { textContent: text, className });
  }

  function draw({ cells }) {
    const line = document.createElement("tr");
    addCell(line, cells[OWNER]);
    addCell(line, cells[TYPE]);
    addCell(line, cells[RDATA]).append(
      Object.assign(document.createElement("small"), { textContent: cells[READING] }));
    addCell(line, cells[TTL].toLocaleString("en"), "number");
    addCell(line, cells[COUNT].toLocaleString("en"), "number");
    addCell(line, cells[FIRST]);
    addCell(line, cells[CODES], TONES[cells[GRADE]]);
    return line;
  }

  function show(from) {
    const words = byId("search").value.toLowerCase().split(/\s+/);
    const matches = rows.filter((row) => words.every((word) => row.text.includes(word)));
    const page = matches.slice(from, from + PAGE_SIZE);
    start = from;
    document.querySelector(".listing tbody").replaceChildren(...page.map(draw));
    byId("shown").textContent = page.length === 0 ? "No records"
      : `${from + 1} to ${from + page.length} of ${matches.length.toLocaleString("en")}`;
    byId("previous").disabled = from === 0;
    byId("next").disabled = from + PAGE_SIZE >= matches.length;
  }

  function sortBy(column) {
    const sign = headings[column].getAttribute("aria-sort") === "ascending" ? -1 : 1;
    headings.forEach((heading) => heading.removeAttribute("aria-sort"));
    headings[column].setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    rows.sort(({ cells: a }, { cells: b }) =>
      sign * ((a[column] > b[column]) - (a[column] < b[column])));
    show(0);
  }

  headings.forEach((heading, column) => heading.addEventListener("click", () => sortBy(column)));
  byId("search").addEventListener("input", () => show(0));
  byId("previous").addEventListener("click", () => show(start - PAGE_SIZE));
  byId("next").addEventListener("click", () => show(start + PAGE_SIZE));
  for (const button of document.querySelectorAll("[data-search]")) {
    button.addEventListener("click", () => {
      byId("search").value = button.dataset.search;
      show(0);
      byId("records").scrollIntoView();
    });
  }
  show(0);
})();
