// Opening, searching and sorting. A chart is drawn when it is opened, so a long page starts at once.

const MOST_OPENED_FOR_PRINT = 25;
const PRINT_WIDTH = 680;

const data = JSON.parse(document.getElementById("data").textContent);
const drawings = new Map();
let isPrinting = false;

function draw(box) {
  const width = isPrinting ? PRINT_WIDTH : box.clientWidth;
  const drawing = drawings.get(box);
  if (!width || width === drawing.width) return;
  drawing.width = width;
  box.replaceChildren(...drawing.charts(width));
}

// Charts are drawn at their real width, so that their text is as large on a phone as on a desk.
const resizing = new ResizeObserver((changes) =>
  requestAnimationFrame(() => changes.forEach((change) => draw(change.target))),
);

function fill(holder, id) {
  const numbers = data.charts[id];
  const view = (numbers.lots ? itemView : resourceView)(numbers, data.timelines[numbers.timeline]);
  const box = html("div", { class: "charts" });
  holder.append(box, ...view.rest);
  drawings.set(box, { charts: view.charts });
  draw(box);
  resizing.observe(box);
}

function fillResource(resource) {
  if (resource.open && !resource.querySelector(".charts")) fill(resource, resource.id);
}

const isOpen = (item) => item.rows.length > 1 && !item.rows[1].hidden;

function setOpen(item, open) {
  item.querySelector("button").setAttribute("aria-expanded", open);
  if (open && item.rows.length === 1) {
    const cell = html("td", { colspan: shownColumns() });
    item.append(html("tr", { class: "detail" }, cell));
    if (item.id in data.charts) fill(cell, item.id);
    else cell.append(item.dataset.remark ?? "This page has no room for this item's chart and orders.");
  }
  if (item.rows.length > 1) item.rows[1].hidden = !open;
}

const list = document.getElementById("list");
const search = document.getElementById("search");
const more = document.getElementById("more");
const headings = list ? [...list.tHead.rows[0].cells] : [];
const items = list ? [...list.tBodies] : [];
const shownColumns = () => headings.filter((heading) => isPrinting || heading.offsetWidth).length;
const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const words = new Map();
let limit = Number(list?.dataset.rows);

function wordsOf(item) {
  if (!words.has(item)) {
    const cells = [...item.rows[0].cells].filter((cell) => !cell.classList.contains("number"));
    words.set(item, folded([...cells.map((cell) => cell.textContent), item.dataset.remark ?? ""].join(" ")));
  }
  return words.get(item);
}

function showMatches() {
  const wanted = folded(search.value).split(/\s+/).filter(Boolean);
  let count = 0;
  for (const item of items) {
    item.hidden = !wanted.every((word) => wordsOf(item).includes(word));
    item.classList.toggle("beyond", !item.hidden && ++count > limit);
  }
  document.getElementById("found").textContent = wanted.length ? `${exact(count)} of ${exact(items.length)} match` : "";
  more.hidden = count <= limit;
  more.textContent = `Show all ${exact(count)}`;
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
      return [item, isNumber ? parseFloat(text.replaceAll(",", "")) : text];
    }),
  );
  const compare = isNumber ? (a, b) => a - b : new Intl.Collator(undefined, { numeric: true }).compare;
  const isBlank = (item) => Number.isNaN(keys.get(item));
  items.sort((a, b) => isBlank(a) - isBlank(b) || sign * compare(keys.get(a), keys.get(b)) || 0);
  list.append(...items);
  showMatches();
}

function reveal(target) {
  if (target?.matches(".resource")) target.open = true;
  if (!items.includes(target)) return;
  search.value = "";
  showMatches();
  target.classList.remove("beyond");
  setOpen(target, true);
  target.scrollIntoView();
  target.querySelector("button").focus();
}

function fitDetails() {
  const count = shownColumns();
  for (const cell of document.querySelectorAll(".detail > td")) cell.colSpan = count;
}

const resources = [...document.querySelectorAll(".resource")];
for (const resource of resources) {
  resource.addEventListener("toggle", () => fillResource(resource));
  fillResource(resource);
}
for (const lone of document.querySelectorAll(".lone")) fill(lone, lone.id);

if (list) {
  document.querySelector(".tools").hidden = false;
  search.addEventListener("input", showMatches);
  more.addEventListener("click", () => {
    const next = list.querySelector(".beyond button");
    limit = Infinity;
    showMatches();
    next?.focus();
  });
  list.addEventListener("click", (event) => {
    const cell = event.target.closest("button")?.parentElement;
    if (cell?.scope === "col") sortBy(cell);
    else if (cell) setOpen(cell.closest("tbody"), !isOpen(cell.closest("tbody")));
  });
  document.getElementById("attention")?.addEventListener("click", (event) => {
    const target = document.getElementById(event.target.closest("a")?.hash.slice(1));
    if (items.includes(target)) event.preventDefault();
    reveal(target);
  });
  addEventListener("resize", fitDetails);
  showMatches();
  reveal(document.getElementById(location.hash.slice(1)));
}

// Paper cannot be clicked, so what is folded is opened, unless that would take reams.
let openedForPrint = [];
addEventListener("beforeprint", () => {
  isPrinting = true;
  const few = (all) => (all.length <= MOST_OPENED_FOR_PRINT ? all : []);
  const remarks = [...document.querySelectorAll(".concern details")];
  const short = remarks.filter((fold) => few(fold.querySelectorAll("li")).length);
  const folds = [...few(resources), ...short].filter((fold) => !fold.open);
  const shut = few(items.filter((item) => !item.hidden)).filter((item) => !isOpen(item));
  for (const fold of folds) fold.open = true;
  for (const item of shut) setOpen(item, true);
  openedForPrint.push(...folds, ...shut);
  resources.forEach(fillResource);
  fitDetails();
  for (const box of drawings.keys()) draw(box);
});
addEventListener("afterprint", () => {
  isPrinting = false;
  for (const each of openedForPrint) {
    if (each.rows) setOpen(each, false);
    else each.open = false;
  }
  openedForPrint = [];
  fitDetails();
  for (const box of drawings.keys()) draw(box);
});
