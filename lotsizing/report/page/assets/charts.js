// Charts by period.

const brief = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 }).format;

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

/** Bars stack away from zero, and lines are levels. Each is {name, style, values}, or absent. A click can `choose` a period. */
function chart(title, labels, bars, lines, width, height, choose) {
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
  if (choose) {
    image.classList.add("choosing");
    image.addEventListener("click", (event) => choose(Math.floor((event.clientX - image.getBoundingClientRect().x - left) / slot)));
  }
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
