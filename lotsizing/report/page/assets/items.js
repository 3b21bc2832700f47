// The table of items: opening, searching, filtering and sorting.

const list = document.getElementById("list");
const search = document.getElementById("search");
const more = document.getElementById("more");
const filters = [...document.querySelectorAll("#items select")];
const headings = list ? [...list.tHead.rows[0].cells] : [];
const items = list ? [...list.tBodies] : [];
let limit = Number(list?.dataset.rows);

const shownColumns = () => headings.filter((heading) => isPrinting || heading.offsetWidth).length;
const isOpen = (item) => item.rows.length > 1 && !item.rows[1].hidden;

function setOpen(item, open) {
  item.querySelector("button").setAttribute("aria-expanded", open);
  if (open && item.rows.length === 1) {
    const cell = html("td", { colspan: shownColumns() });
    item.append(html("tr", { class: "detail" }, cell));
    if (item.id in data.charts) fill(cell, item.id, item.querySelector("button").textContent);
    else cell.append(item.dataset.remark ?? "This page has no room for this item's chart and orders.");
  }
  if (item.rows.length > 1) item.rows[1].hidden = !open;
}

function fitDetails() {
  const count = shownColumns();
  for (const cell of document.querySelectorAll(".detail > td")) cell.colSpan = count;
}

const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().replace(/\s+/g, " ").trim();
const textsOf = (item, selector) => [...item.rows[0].querySelectorAll(selector)].map((each) => each.textContent);
const filterValues = new Set(filters.flatMap((filter) => [...filter.options].slice(1).map((each) => folded(each.value))));

/** How well an item answers a search: 0 for its exact name, and Infinity if not at all. */
function distance(item, text) {
  const name = folded(textsOf(item, "button")[0]);
  if (name === text) return 0;
  if (` ${name} `.includes(` ${text} `)) return 1;
  // A flag or a resource is meant as such: "late" is no part of "plate", nor "line 1" of "line 12".
  if (filterValues.has(text)) return textsOf(item, ".flag, .place").map(folded).includes(text) ? 1 : Infinity;
  if (name.includes(text)) return 2;
  return text.split(" ").every((word) => name.includes(word)) ? 3 : Infinity;
}

function showMatches() {
  const text = folded(search.value);
  const chosen = filters.filter((filter) => filter.value);
  const passes = (item) => chosen.every((filter) => textsOf(item, filter.dataset.of).includes(filter.value));
  const distances = new Map(items.map((item) => [item, !passes(item) ? Infinity : text ? distance(item, text) : 0]));
  for (const item of items) item.hidden = distances.get(item) === Infinity;
  const found = items.filter((item) => !item.hidden).sort((a, b) => distances.get(a) - distances.get(b));
  found.forEach((item, k) => item.classList.toggle("beyond", k >= limit));
  if ([...list.tBodies].filter((item) => !item.hidden).some((item, k) => item !== found[k])) list.append(...found);
  const count = quantity(found.length);
  document.getElementById("found").textContent = text || chosen.length ? `${count} of ${quantity(items.length)} match` : "";
  more.hidden = found.length <= limit;
  more.textContent = `Show all ${count}`;
}

function sortBy(heading) {
  const isNumber = heading.classList.contains("number");
  const before = heading.getAttribute("aria-sort");
  const sign = (before ? before === "ascending" : isNumber) ? -1 : 1;
  for (const other of headings) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const keys = new Map(
    items.map((item) => {
      const cell = item.rows[0].cells[heading.cellIndex];
      const text = (cell.querySelector("button") ?? cell).textContent;
      return [item, isNumber ? parseFloat(text.replace(/[,<]/g, "")) : text];
    }),
  );
  const compare = isNumber ? (a, b) => a - b : new Intl.Collator(undefined, { numeric: true }).compare;
  const isBlank = (item) => Number.isNaN(keys.get(item));
  items.sort((a, b) => isBlank(a) - isBlank(b) || sign * compare(keys.get(a), keys.get(b)) || 0);
  showMatches();
}

if (list) {
  document.querySelector("#items .tools").hidden = false;
  for (const field of [search, ...filters]) field.addEventListener("input", showMatches);
  more.addEventListener("click", () => {
    const next = list.querySelector(".beyond:not([hidden]) button");
    limit = Infinity;
    showMatches();
    next?.focus();
  });
  list.addEventListener("click", (event) => {
    const cell = event.target.closest("button")?.parentElement;
    if (cell?.scope === "col") sortBy(cell);
    else if (cell) setOpen(cell.closest("tbody"), !isOpen(cell.closest("tbody")));
  });
  addEventListener("resize", fitDetails);
  showMatches();
}
