// What an item or a resource shows when it is opened. Nothing is drawn before, so a long page starts at once.

const PRINT_WIDTH = 680;

const drawings = new Map();
const periodChoices = new Map(); // by the id of a resource
let isPrinting = false;

/** A chart's numbers, for those who want them or cannot see it. They are open if any is a warning. */
function numbers(title, labels, series) {
  const box = html("details", { class: "numbers" }, html("summary", {}, "Figures by period"));
  const add = () => box.append(table(title, [{ name: "Period", values: labels }, ...series]));
  box.open = series.some((each) => each.warn && each.values);
  if (box.open) add();
  else box.addEventListener("toggle", add, { once: true });
  return box;
}

/** Lines of the bill, each an item's number and a quantity for one unit of the parent. */
function billLinks(title, lines) {
  const links = lines.flatMap(([number, each], k) => [k ? ", " : " ", itemLink(number), ` (${quantity(each)})`]);
  return lines.length ? [html("p", { class: "bill" }, html("b", {}, title), ...links)] : [];
}

/** Its tables have its `name`, since a printed sheet may begin with one of them. */
function itemView(item, labels, name) {
  const titled = (text) => (name ? `${name}: ${text}` : text);
  const byMethod = (period) => {
    const rows = item.methods.map(() => null);
    for (const [t, j, lot] of item.lots) (rows[j] ??= labels.map(() => 0))[period(t, item.methods[j][2])] = lot;
    return rows;
  };
  const [starts, arrivals] = [byMethod((t) => t), byMethod((t, lead) => t + lead)];
  const hasLead = item.lots.some(([, j]) => item.methods[j][2]);
  const hasChoice = item.methods.length > 1;
  const receipts = { name: "receipts", style: "receipts", values: item.receipts, zero: "–" };
  const supply = item.methods.map(([name], j) => ({
    name: hasChoice ? `arrivals by ${name}` : "arrivals",
    style: `method-${j % 6}`,
    values: arrivals[j],
  }));
  // As in the plan file, a method's name heads its starts.
  const started = item.methods.map(([name], j) => ({ name, values: starts[j], zero: "–" }));
  const arrived = labels.map((_, t) => arrivals.reduce((sum, row) => sum + (row?.[t] ?? 0), 0));
  const demand = { name: item.drawn ? "own demand" : "demand", style: "demand", values: item.demand, zero: "–" };
  const drawn = { name: "drawn by parents", values: item.drawn, zero: "–" };
  const sums = item.drawn?.map((value, t) => value + item.demand[t]);
  const gross = { name: "gross requirement", style: "demand", values: sums, zero: "–" };
  const own = { ...demand, style: "own", values: item.demand.some(Boolean) ? item.demand : null };
  const stock = { name: "stock", style: "stock", values: item.stock ?? labels.map(() => 0) };
  const safety = { name: "safety stock", style: "safety", values: item.safety };
  const late = { name: "late demand", style: "backlog", values: item.backlog, zero: "–", warn: true };
  const low = { name: "under safety stock", values: item.deficit, zero: "–", warn: true };
  const owed = { ...late, values: item.backlog?.map((value) => -value) };
  const column = (name, pick) => ({ name, values: item.lots.map(([t, j, lot]) => pick(t, item.methods[j], lot)) });
  const orders = table(titled(counted(item.lots.length, "order")), [
    column("Start", (t) => labels[t]),
    column("Arrival", (t, method) => labels[t + method[2]]),
    hasChoice ? column("Method", (_, method) => method[0]) : {},
    item.methods.some((method) => method[1]) ? column("Resource", (_, method) => method[1]) : {},
    column("Quantity", (_, __, lot) => lot),
  ]);
  const hasStock = item.stock || item.safety || item.backlog;
  const hints = [
    item.opening && `Opening stock: ${quantity(item.opening)}.`,
    item.pastDue && `Past due at the start: ${quantity(item.pastDue)}.`,
    !hasStock && "No stock is carried from one period to the next.",
  ];
  const series = [late, low, demand, drawn, gross, ...started, { name: "arrivals", values: hasLead && arrived, zero: "–" }];
  return {
    first: [
      ...item.methods.flatMap(([name, , , lines]) => billLinks(hasChoice ? `Components for ${name}` : "Components", lines)),
      ...billLinks("Parents", item.parents),
      html("ul", { class: "remarks" }, ...item.remarks.map((text) => html("li", {}, text))),
    ],
    charts: (width) => [
      chart("Arrivals and demand", labels, [...supply, receipts], item.drawn ? [gross, own] : [demand], width, 170),
      ...(hasStock ? [chart("Stock at each period's end", labels, [stock, owed], [safety], width, 130)] : []),
    ],
    rest: [
      html("p", { class: "hint" }, hints.filter(Boolean).join(" ")),
      item.lots.length ? orders : html("p", {}, "Nothing needs to be ordered."),
      numbers(titled(`Periods${hasLead ? ". Lots stand where they start." : ""}`), labels, [...series, receipts, stock, safety]),
    ],
  };
}

function loadText(load, t) {
  const beyond = ["overtime", "overload"].filter((name) => load[name]?.[t]).map((name) => `${quantity(load[name][t])} ${name}`);
  return `${quantity(load.used[t])} of ${quantity(load.capacity[t])} used${beyond.length ? ` (${beyond.join(", ")})` : ""}`;
}

/** Operations in the period that has this label, the longest first. */
function workTable(title, rows, label) {
  rows.sort((a, b) => b[4] - a[4]);
  const starts = rows.map((row) => data.periods.texts[row[2]]);
  return table(title, [
    { name: "Item", values: rows.map((row) => itemLink(row[1])) },
    { name: "Start", values: starts.some((start) => start !== label) && starts },
    { name: "Quantity", values: rows.map((row) => row[3]) },
    { name: "Time, with setup", values: rows.map((row) => row[4]) },
  ]);
}

/** The orders that take a resource's time in a period. */
function workOn(load, labels, t) {
  const rows = data.periods.work[t]?.filter(([k]) => k === load.number);
  if (!rows) return html("p", {}, "This page has no room for the orders of this period.");
  if (!rows.length) return html("p", {}, `No order takes its time in ${periodText(labels[t])}.`);
  return workTable(`${load.name} in ${periodText(labels[t])}: ${loadText(load, t)}`, rows, labels[t]);
}

function resourceView(load, labels) {
  const used = { name: "used", style: "used", values: load.used };
  const regular = { ...used, values: load.used.map((value, t) => value - (load.overtime?.[t] ?? 0) - (load.overload?.[t] ?? 0)) };
  const overtime = { name: "overtime", style: "overtime", values: load.overtime, zero: "–" };
  const overload = { name: "overload", style: "overload", values: load.overload, zero: "–", warn: true };
  const capacity = { name: "capacity", style: "capacity", values: load.capacity };
  const price = { name: "price", style: "price", values: load.price, zero: "–" };
  const work = html("div", { class: "work" });
  const [chooser, choose] = periodChooser(labels, (t) => work.replaceChildren(workOn(load, labels, t)));
  choose(load.busiest);
  periodChoices.set(`resource-${load.number}`, choose);
  return {
    first: [],
    charts: (width) => [
      chart("Load", labels, [regular, overtime, overload], [capacity], width, 170, choose),
      ...(load.price ? [chart("Worth of one more unit of time", labels, [price], [], width, 90, choose)] : []),
    ],
    rest: [
      html("div", { class: "tools" }, html("span", {}, "What loads it in"), chooser),
      work,
      numbers(`${load.name}: Periods`, labels, [capacity, used, overtime, overload, price]),
    ],
  };
}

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

function fill(holder, id, name) {
  const numbers = data.charts[id];
  const view = (numbers.lots ? itemView : resourceView)(numbers, data.timelines[numbers.timeline], name);
  const box = html("div", { class: "charts" });
  holder.append(...view.first, box, ...view.rest);
  drawings.set(box, { charts: view.charts });
  draw(box);
  resizing.observe(box);
}

function fillResource(resource) {
  if (resource.open && !resource.querySelector(".charts")) fill(resource, resource.id);
}

const resources = [...document.querySelectorAll(".resource")];
for (const resource of resources) {
  resource.addEventListener("toggle", () => fillResource(resource));
  fillResource(resource);
}
for (const lone of document.querySelectorAll(".lone")) fill(lone, lone.id);
