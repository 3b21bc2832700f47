"use strict";
// Charts and tables. Text reaches the page only as text nodes, so that no name becomes markup.

const MOST_ROWS = 2000;
const exact = new Intl.NumberFormat("en", { maximumSignificantDigits: 12 }).format;
const rough = new Intl.NumberFormat("en", { maximumSignificantDigits: 4 }).format;
const brief = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 }).format;

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}
const html = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Round values from `low` or under to `high` or over, in about `count` steps. */
function ticks(low, high, count) {
  const least = (high - low || 1) / count;
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * [1, 2, 2.5, 5, 10, 20].find((factor) => factor * power >= least);
  const first = Math.floor(low / step);
  const last = Math.max(Math.ceil(high / step), first + 1);
  return Array.from({ length: last - first + 1 }, (_, k) => (first + k) * step + 0);
}

/** Bars stack away from zero, and lines are levels. Each is {name, style, values}, or absent. */
function chart(title, labels, bars, lines, width, height) {
  [bars, lines] = [bars, lines].map((all) => all.filter((each) => each.values));
  const [above, below] = [labels.map(() => 0), labels.map(() => 0)];
  const spans = bars.map(({ values }) =>
    values.map((value, t) => {
      const side = value < 0 ? below : above;
      return [side[t], (side[t] += value)];
    }),
  );
  const all = [above, below, ...lines.map((line) => line.values)].flat();
  const [low, high] = [Math.min, Math.max].map((pick) => all.reduce((a, b) => pick(a, b)));
  const marks = ticks(low, high, height / 36);
  const [left, top, bottom] = [44, 8, height - 20];
  const slot = (width - left) / labels.length;
  const x = (t) => (left + t * slot).toFixed(2);
  const y = (v) => (bottom - ((v - marks[0]) / (marks.at(-1) - marks[0])) * (bottom - top)).toFixed(1);

  const image = svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": title });
  for (const mark of marks) {
    image.append(
      svg("path", { class: "grid", d: `M${left} ${y(mark)}H${width}` }),
      svg("text", { x: left - 6, y: y(mark), dy: 4, "text-anchor": "end" }, brief(mark)),
    );
  }
  const gap = slot > 3 ? Math.max(0.14, 0.5 - 32 / slot) : 0;
  bars.forEach(({ style }, k) => {
    const boxes = spans[k].map(([from, to], t) =>
      from === to ? "" : `M${x(t + gap)} ${y(from)}V${y(to)}H${x(t + 1 - gap)}V${y(from)}Z`,
    );
    image.append(svg("path", { class: `bars ${style}`, d: boxes.join("") }));
  });
  for (const { style, values } of lines) {
    const steps = values.map((value, t) => `V${y(value)}H${x(t + 1)}`).join("");
    image.append(svg("path", { class: `line ${style}`, d: `M${left} ${y(values[0])}${steps}` }));
  }
  const shown = labels.map((label) => (label.length > 16 ? `${label.slice(0, 15)}…` : label));
  const room = 6.5 * shown.reduce((most, label) => Math.max(most, label.length), 1) + 14;
  for (let t = 0; t < labels.length; t += Math.ceil(room / slot)) {
    if (left + (t + 0.5) * slot + room / 2 - 7 > width) break;
    image.append(svg("text", { x: x(t + 0.5), y: height - 5, "text-anchor": "middle" }, shown[t]));
  }
  const key = (kind) => (each) => html("span", {}, html("i", { class: `key ${kind} ${each.style}` }), each.name);
  const caption = html("figcaption", {}, html("b", {}, title), ...bars.map(key("")), ...lines.map(key("line")));
  return html("figure", {}, caption, image);
}

/** Each column is {name, values}, or absent, and has a `format` if it holds numbers. */
function table(title, columns) {
  columns = columns.filter((column) => column.values);
  const count = columns[0].values.length;
  const style = (column) => (column.format ? { class: "number" } : {});
  const cell = (column, k) => html("td", style(column), (column.format ?? String)(column.values[k]));
  const rows = Array.from({ length: Math.min(count, MOST_ROWS) }, (_, k) =>
    html("tr", {}, ...columns.map((column) => cell(column, k))),
  );
  const headings = columns.map((column) => html("th", { scope: "col", ...style(column) }, column.name));
  const caption = `${title} (${count > MOST_ROWS ? `the first ${exact(MOST_ROWS)} of ` : ""}${exact(count)})`;
  const parts = [html("caption", {}, caption), html("thead", {}, html("tr", {}, ...headings)), html("tbody", {}, ...rows)];
  return html("div", { class: "scroll", tabindex: 0, role: "group", "aria-label": title }, html("table", {}, ...parts));
}

/** A chart's numbers, for those who want them exactly or cannot see it. */
function numbers(labels, series) {
  const box = html("details", { class: "numbers" }, html("summary", {}, "Figures by period"));
  const columns = [{ name: "Period", values: labels }, ...series.map((each) => ({ format: exact, ...each }))];
  box.addEventListener("toggle", () => box.append(table("Periods", columns)), { once: true });
  return box;
}

function itemView(item, labels) {
  const arrivals = item.methods.map(() => null);
  for (const [t, j, lot] of item.lots) (arrivals[j] ??= labels.map(() => 0))[t + item.methods[j][2]] = lot;
  const supply = [
    ...item.methods.map(([name], j) => ({ name, style: `method-${j % 6}`, values: arrivals[j] })),
    { name: "receipts", style: "receipts", values: item.receipts },
  ];
  const demand = { name: item.drawn ? "own demand" : "demand", style: "demand", values: item.demand };
  const drawn = { name: "drawn by parents", values: item.drawn };
  const sums = item.drawn?.map((value, t) => value + item.demand[t]);
  const gross = { name: "gross requirement", style: "demand", values: sums };
  const own = { ...demand, style: "own", values: item.demand.some(Boolean) ? item.demand : null };
  const stock = { name: "stock", style: "stock", values: item.stock ?? labels.map(() => 0) };
  const safety = { name: "safety stock", style: "safety", values: item.safety };
  const late = { name: "late demand", style: "backlog", values: item.backlog };
  const owed = { ...late, values: item.backlog?.map((value) => -value) };
  const column = (name, pick) => ({ name, values: item.lots.map(([t, j, lot]) => pick(t, item.methods[j], lot)) });
  const orders = table("Orders", [
    column("Start", (t) => labels[t]),
    column("Arrival", (t, method) => labels[t + method[2]]),
    item.methods.length > 1 ? column("Method", (_, method) => method[0]) : {},
    item.methods.some((method) => method[1]) ? column("Resource", (_, method) => method[1] || "–") : {},
    { ...column("Quantity", (_, __, lot) => lot), format: exact },
  ]);
  const hasStock = item.stock || item.safety || item.backlog;
  const remarks = [
    item.opening && `Opening stock: ${exact(item.opening)}.`,
    item.pastDue && `Past due at the start: ${exact(item.pastDue)}.`,
    !hasStock && "No stock is carried from one period to the next.",
  ];
  return {
    charts: (width) => [
      chart("Arrivals and demand", labels, supply, item.drawn ? [gross, own] : [demand], width, 170),
      ...(hasStock ? [chart("Stock at each period's end", labels, [stock, owed], [safety], width, 130)] : []),
    ],
    rest: [
      html("p", { class: "hint" }, remarks.filter(Boolean).join(" ")),
      item.lots.length ? orders : html("p", {}, "Nothing needs to be ordered."),
      numbers(labels, [demand, drawn, gross, ...supply, stock, safety, late]),
    ],
  };
}

function resourceView(load, labels) {
  const used = { name: "used", style: "used", values: load.used };
  const regular = { ...used, values: load.used.map((value, t) => value - (load.overtime?.[t] ?? 0)) };
  const overtime = { name: "overtime", style: "overtime", values: load.overtime };
  const capacity = { name: "capacity", style: "capacity", values: load.capacity };
  const price = { name: "price", style: "price", values: load.price, format: rough };
  return {
    charts: (width) => [
      chart("Load", labels, [regular, overtime], [capacity], width, 170),
      ...(load.price ? [chart("Worth of one more unit of time", labels, [price], [], width, 90)] : []),
    ],
    rest: [numbers(labels, [capacity, used, overtime, price])],
  };
}
