"""Reading an ERP's workbook, and one a tenth of its size."""

import time
import warnings
from datetime import datetime, timedelta

import numpy as np

import lotsizing as ls
from tests.benchmarks.measure import run_command
from tests.benchmarks.table import head, row

_WEEKS = [datetime(2027, 1, 4) + timedelta(weeks=k) for k in range(52)]
_OPTIONS = ["--bucket", "week", "--holding-rate", "25%"]
_LEVELS = 5  # of equal size; the last is bought


def _sheets(count):
    """Five lines of the bill and two operations for each item, on average."""
    random, size, centres = np.random.default_rng(1), count // _LEVELS, count // 100
    names = [f"P{k:05}" for k in range(count)]
    products, made, bought = names[:size], names[:-size], names[-size:]

    def draw(high):
        return int(random.integers(high))

    def lines(k):
        below = (k // size + 1) * size
        others = random.choice(np.arange(1, size), 5 + (k % 4 == 0), replace=False)
        for step in (0, *others.tolist()):  # with step 0, each item has a parent
            yield names[k], names[below + (k + step) % size], 1 + draw(400) / 100, draw(4)

    def orders(items):
        for k in range(count):
            yield f"N{k}", items[draw(size)], _WEEKS[0] + timedelta(draw(364)), 1 + draw(90)

    yield "Forecast", ["Item", *_WEEKS], ([x, *(draw(90) for _ in _WEEKS)] for x in products)
    yield "Sales Orders", ["Order", "Item", "Due date", "Open qty"], orders(products)
    yield "Purchase Orders", ["Order", "Item", "Due date", "Open qty"], orders(bought)
    items = ([x, 1 + draw(9000) / 100, draw(200), draw(15), draw(50)] for x in names)
    yield "Items", ["Item", "Unit value", "Order cost", "Lead time (days)", "MOQ"], items
    bill = (line for k in range(len(made)) for line in lines(k))
    yield "BOM", ["Parent", "Component", "Qty per", "Scrap %"], bill
    steps = (
        [x, 10 * step, f"C{draw(centres)}", draw(90), draw(600) / 100]
        for k, x in enumerate(made)
        for step in range(1, 3 + k % 2)
    )
    yield "Routings", ["Item", "Operation", "Work center", "Setup (min)", "Run (min)"], steps
    rates = ([f"C{k}", 120, 30 + draw(40)] for k in range(centres))
    yield "Work Centers", ["Work center", "Capacity (h)", "Setup rate per hour"], rates
    yield "Stock", ["Item", "Bin", "On hand"], ([x, "A", draw(500)] for x in names)


def _write(path, count):
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    for title, headings, rows in _sheets(count):
        sheet = book.create_sheet(title)
        for cells in (headings, *rows):
            sheet.append(cells)
    book.save(path)


def _seconds_to_read(path, count):
    began = time.process_time()
    with warnings.catch_warnings(action="ignore"):
        plant = ls.read_plant(path, bucket="week", holding_rate=0.25)
    seconds, methods = time.process_time() - began, [item.methods[0] for item in plant.items]
    sizes = [sum(len(getattr(x, field)) for x in methods) for field in ("components", "operations")]
    if [len(methods), *sizes] != [count, 5 * count, 2 * count]:
        raise SystemExit(f"read {len(methods)} items, and {sizes} lines and operations")
    return seconds


def workbooks(_):
    head("52 weeks", "`read_plant`, s", "times the tenth", "`inspect`, s", "its memory")
    first = None
    for count in (1_000, 10_000):
        _write("erp.xlsx", count)
        seconds = min(_seconds_to_read("erp.xlsx", count) for _ in range(3))
        whole, memory, said = run_command("inspect", "erp.xlsx", *_OPTIONS)
        if f"{count:,} items, 52 periods" not in said:
            raise SystemExit(said)
        first = first or seconds
        label = f"{count:,} items, {5 * count:,} bill lines, {2 * count:,} operations"
        row(label, f"{seconds:.1f}", f"{seconds / first:.1f}", f"{whole:.1f}", f"{memory:,.0f} MB")
