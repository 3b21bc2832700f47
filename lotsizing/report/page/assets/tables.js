"use strict";
// Elements, numbers and tables. Text reaches the page only as text nodes, so that no name becomes markup.

const MOST_ROWS = 2000;
const MOST_COLUMNS_ON_A_PHONE = 3;

const data = JSON.parse(document.getElementById("data").textContent);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}
const html = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);
const periodText = (label) => (/^\d+$/.test(label) ? `period ${label}` : label);

/** An item's name, which is a link if the page has room for the item. */
function itemLink(number) {
  const name = data.names[number];
  return document.getElementById(`item-${number}`) ? html("a", { href: `#item-${number}` }, name) : name;
}

const formats = new Map();
function decimals(least, most) {
  const key = `${least} ${most}`;
  if (!formats.has(key)) {
    formats.set(key, new Intl.NumberFormat("en", { minimumFractionDigits: least, maximumFractionDigits: most }).format);
  }
  return formats.get(key);
}

/** Numbers with the same count of decimals, by the rule of `column` in model/figures.py. */
function aligned(values, isMoney) {
  const largest = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const most = Math.min(20, Math.max(2, 3 - Math.floor(Math.log10(largest || 1))));
  const short = values.map(decimals(0, most));
  let places = short.reduce((count, text) => Math.max(count, text.split(".")[1]?.length ?? 0), 0);
  if (isMoney && places) places = Math.max(places, 2);
  const least = `<${decimals(0, most)(10 ** -most)}`;
  return values.map((value, k) => (value && short[k] === "0" ? least : decimals(places, places)(value)));
}
const quantity = (value) => aligned([value])[0];
const counted = (count, noun) => `${quantity(count)} ${noun}${count === 1 ? "" : "s"}`;

/**
 * Each column is {name, values}, or absent. Its values are numbers, or else texts and links.
 * A column of numbers may be `isMoney`, show a `zero` in place of 0, or `warn` of every other value.
 */
function table(title, columns) {
  columns = columns.filter((column) => column.values);
  const count = columns[0].values.length;
  const style = (column) => (typeof column.values[0] === "number" ? "number" : "");
  const cells = columns.map((column) => {
    const values = column.values.slice(0, MOST_ROWS);
    const shown = style(column) ? aligned(values, column.isMoney) : values;
    return values.map((value, k) => {
      const isEmpty = value === "" || (!value && column.zero);
      const kind = isEmpty ? "empty" : column.warn ? "warn" : "";
      const attributes = { class: `${style(column)} ${kind}`, "data-name": column.name };
      return html("td", attributes, isEmpty ? (column.zero ?? "") : shown[k]);
    });
  });
  const rows = cells[0].map((_, k) => html("tr", {}, ...cells.map((each) => each[k])));
  const headings = columns.map((column) => html("th", { scope: "col", class: style(column) }, column.name));
  const cut = count > MOST_ROWS ? ` (the first ${quantity(MOST_ROWS)} of ${quantity(count)})` : "";
  // The title is in the head, so that each printed sheet has it.
  const top = html("tr", { class: "title" }, html("th", { colspan: columns.length }, ...[title].flat(), cut));
  const parts = [html("thead", {}, top, html("tr", {}, ...headings)), html("tbody", {}, ...rows)];
  const whole = html("table", columns.length > MOST_COLUMNS_ON_A_PHONE ? { class: "stacked" } : {}, ...parts);
  return html("div", { class: "scroll", tabindex: 0, role: "group", "aria-label": top.textContent }, whole);
}

/** A choice among periods, with a step to either side. Gives its element, and a way to choose. */
function periodChooser(labels, show) {
  const select = html("select", { "aria-label": "Period" }, ...labels.map((label) => html("option", {}, label)));
  const choose = (t) => {
    select.selectedIndex = Math.max(0, Math.min(t, labels.length - 1));
    show(select.selectedIndex);
  };
  const step = (sign, name, text) => {
    const button = html("button", { "aria-label": `${name} period` }, text);
    button.addEventListener("click", () => choose(select.selectedIndex + sign));
    return button;
  };
  select.addEventListener("change", () => choose(select.selectedIndex));
  return [html("span", { class: "chooser" }, step(-1, "Previous", "‹"), select, step(1, "Next", "›")), choose];
}
