// What to start in one period, by resource or supplier.

const starts = document.getElementById("starts");

function groupName(group) {
  const [kind, name] = data.periods.groups[group];
  return { resource: name, supplier: `From ${name}`, bought: "Other purchases" }[kind] ?? "Other orders";
}

// A plant's resources are the first groups, in the same order.
const loadOf = (group) => data.charts[resources[group]?.id];

/** A table's title. A resource has its load, and leads to all that makes it up. */
function groupTitle(group, t, what) {
  const load = loadOf(group);
  const subject = load ? html("a", { href: `#resource-${load.number}`, "data-period": t }, load.name) : groupName(group);
  const facts = `${what} in ${periodText(data.periods.labels[t])}`;
  return [subject, " ", html("small", {}, facts, load ? `; ${loadText(load, t)}` : "")];
}

function showStarts(t, chosen) {
  const { labels, texts, groups, orders, work, remarks } = data.periods;
  const rows = orders[t].filter(([group]) => chosen < 0 || group === chosen);
  const tables = groups.flatMap((_, group) => {
    const own = rows.filter((row) => row[0] === group);
    // Each table has the same columns, so that they line up.
    const column = (name, k, show) => ({ name, values: rows.some((row) => row[k]) && own.map((row) => show(row[k])) });
    const text = (name, k) => column(name, k, (index) => texts[index]);
    if (!own.length) return [];
    return table(groupTitle(group, t, `${counted(own.length, "order")} to start`), [
      { name: "Item", values: own.map((row) => itemLink(row[1])) },
      column("Quantity", 2, Number),
      text("Arrival", 5),
      text("Method", 3),
      text("Routing", 4),
      { ...column("Value", 7, Number), isMoney: true, zero: "–" },
      text("Change", 6),
    ]);
  });
  const later = work[t].filter((row) => row[0] === loadOf(chosen)?.number && row[5] > 1);
  if (later.length) tables.push(workTable(groupTitle(chosen, t, counted(later.length, "later operation")), later, labels[t]));
  const belongs = ([, , ...places]) => chosen < 0 || places.some((place) => texts[place] === groups[chosen][1]);
  const lines = remarks[t].filter(belongs).map(([number, text]) => html("li", {}, itemLink(number), `: ${texts[text]}`));
  const missing = [html("h3", {}, "Short in this period, or no longer to start in it"), html("ul", {}, ...lines)];
  starts.querySelector("[role=status]").textContent = `${counted(rows.length, "order")} to start in ${periodText(labels[t])}`;
  starts.querySelector(".card").replaceChildren(
    ...(tables.length ? tables : [html("p", {}, "Nothing is to be started.")]),
    ...(lines.length ? missing : []),
  );
}

if (starts) {
  const place = starts.querySelector("select");
  const ordering = new Set(data.periods.orders.flat().map(([group]) => group));
  const used = [...data.periods.groups.keys()].filter((group) => ordering.has(group) || loadOf(group)?.used.some(Boolean));
  place.append(...used.map((group) => html("option", { value: group }, groupName(group))));
  place.parentElement.hidden = used.length < 2;
  let period = 0;
  const show = (t) => showStarts((period = t), Number(place.value));
  const [chooser, choose] = periodChooser(data.periods.labels, show);
  starts.querySelector(".tools").prepend(chooser);
  place.addEventListener("change", () => show(period));
  choose(0);
  starts.hidden = false;
}
