// Paper cannot be clicked, so what is folded is opened, unless its charts would take reams.

const MOST_OPENED_FOR_PRINT = 25;

let openedForPrint = [];

function redraw() {
  fitDetails();
  for (const box of drawings.keys()) draw(box);
}

addEventListener("beforeprint", () => {
  isPrinting = true;
  const few = (all) => (all.length <= MOST_OPENED_FOR_PRINT ? all : []);
  const folds = [...few(resources), ...document.querySelectorAll(".concern details")].filter((fold) => !fold.open);
  const shut = few(items.filter((item) => !item.hidden)).filter((item) => !isOpen(item));
  for (const fold of folds) fold.open = true;
  for (const item of shut) setOpen(item, true);
  openedForPrint.push(...folds, ...shut);
  resources.forEach(fillResource);
  redraw();
});

addEventListener("afterprint", () => {
  isPrinting = false;
  for (const each of openedForPrint) {
    if (each.rows) setOpen(each, false);
    else each.open = false;
  }
  openedForPrint = [];
  document.body.classList.remove("starts-only");
  redraw();
});

document.getElementById("print")?.addEventListener("click", () => {
  document.body.classList.add("starts-only");
  print();
});
