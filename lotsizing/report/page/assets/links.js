// Following a link within the page, and coming back from it.

const fields = list ? [search, ...filters] : [];
const departures = new Map(); // the link by which each step of the history was left, and the search then

function setFields(values) {
  fields.forEach((field, k) => (field.value = values[k] ?? ""));
  if (list) showMatches();
}

function unfold(item) {
  item.classList.remove("beyond");
  setOpen(item, true);
}

function reveal(period) {
  const target = document.getElementById(location.hash.slice(1));
  if (items.includes(target)) {
    if (target.hidden) setFields([]);
    unfold(target);
  } else if (resources.includes(target)) {
    target.open = true;
    fillResource(target);
    if (period) periodChoices.get(target.id)(Number(period));
  }
  target?.scrollIntoView();
  target?.querySelector("tbody button, summary, input, button, a")?.focus({ preventScroll: true });
}

document.addEventListener("click", (event) => {
  const link = event.target.closest("a");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  const step = Math.random();
  departures.set(step, { link, top: link.getBoundingClientRect().top, values: fields.map((field) => field.value) });
  history.replaceState({ step, scrollY }, "");
  // What was opened since may have moved the link, so the browser's own memory of the scroll is no use.
  history.scrollRestoration = "manual";
  history.pushState(null, "", link.hash);
  reveal(link.dataset.period);
});

addEventListener("popstate", (event) => {
  const { link, top, values } = departures.get(event.state?.step) ?? {};
  if (!link?.isConnected) {
    // The page was reloaded since, or shows another period.
    reveal();
    return scrollTo(0, event.state?.scrollY ?? scrollY);
  }
  setFields(values);
  const item = link.closest("#list > tbody");
  if (item) unfold(item);
  link.focus({ preventScroll: true });
  scrollBy(0, link.getBoundingClientRect().top - top);
});

reveal();
