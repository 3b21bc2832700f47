// What to start in one period, by resource or supplier.

const starts = document.getElementById("starts");

function groupName(group) {
  const [kind, name] = data.periods.groups[group];
  return { resource: name, supplier: `From ${name}`, bought: "Other purchases" }[kind] ?? "Other orders";
}

/** A table's title. A resource has its load, and leads to all that makes it up. */
function groupTitle(group, t, count) {
  const [kind, name] = data.periods.groups[group];
  const load = kind === "resource" && resources.map((each) => data.charts[each.id]).find((each) => each.name === name);
  const subject = load ? html("a", { href: `#resource-${load.number}`, "data-period": t }, name) : groupName(group);
  const facts = `${counted(count, "order")} to start in ${periodText(data.periods.labels[t])}`;
  return [subject, " ", html("small", {}, facts, load ? `; ${loadText(load, t)}` : "")];
}

function showStarts(t, chosen) {
  const { labels, texts, groups, orders, remarks } = data.periods;
  const rows = orders[t].filter(([group]) => chosen < 0 || group === chosen);
  const tables = groups.flatMap((_, group) => {
    const own = rows.filter((row) => row[0] === group);
    // Each table has the same columns, so that they line up.
    const column = (name, k, show) => ({ name, values: rows.some((row) => row[k]) && own.map((row) => show(row[k])) });
    const text = (name, k) => column(name, k, (index) => texts[index]);
    if (!own.length) return [];
    return table(groupTitle(group, t, own.length), [
      { name: "Item", values: own.map((row) => itemLink(row[1])) },
      column("Quantity", 2, Number),
      text("Arrival", 5),
      text("Method", 3),
      text("Routing", 4),
      { ...column("Value", 7, Number), isMoney: true, zero: "–" },
      text("Change", 6),
    ]);
  });
  const lines = remarks[t].map(([number, text]) => html("li", {}, itemLink(number), `: ${texts[text]}`));
  const missing = [html("h3", {}, "Short in this period, or no longer to start in it"), html("ul", {}, ...lines)];
  starts.querySelector("[role=status]").textContent = `${counted(rows.length, "order")} in ${periodText(labels[t])}`;
  starts.querySelector(".card").replaceChildren(
    ...(tables.length ? tables : [html("p", {}, "Nothing is to be started.")]),
    ...(lines.length && chosen < 0 ? missing : []),
  );
}

if (starts) {
  const place = starts.querySelector("select");
  const used = new Set(data.periods.orders.flat().map(([group]) => group));
  place.append(...[...used].sort((a, b) => a - b).map((group) => html("option", { value: group }, groupName(group))));
  place.parentElement.hidden = used.size < 2;
  let period = 0;
  const show = (t) => showStarts((period = t), Number(place.value));
  const [chooser, choose] = periodChooser(data.periods.labels, show);
  starts.querySelector(".tools").prepend(chooser);
  place.addEventListener("change", () => show(period));
  choose(0);
  starts.hidden = false;
}
