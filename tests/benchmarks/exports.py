"""From a planner's order lines to plans, beside a catalogue that needs no adding up."""

import csv
from datetime import date, timedelta

import numpy as np

from tests.benchmarks.measure import run_command
from tests.benchmarks.table import head, row

_COSTS = ["--set", "setup_cost=400", "--set", "holding_cost=1"]


def _write_orders(path, lines, items):
    """Order lines in no order, due on any day of 52 weeks."""
    random = np.random.default_rng(1)
    days = [str(date(2027, 1, 4) + timedelta(day)) for day in range(364)]
    drawn = (random.integers(size=lines, high=x, low=0).tolist() for x in (500, items, 364, 90))
    with open(path, "w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["Order", "Customer", "Part No", "Due date", "Qty"])
        for number, (customer, item, day, quantity) in enumerate(zip(*drawn, strict=True)):
            writer.writerow([f"SO{number}", f"C{customer}", f"P{item}", days[day], quantity + 1])


def _timed(label, items, *arguments):
    seconds, memory, summary = run_command("solve", *arguments, "-o", "plans.csv")
    if f"{items:,} items: {items:,} optimal" not in summary:
        raise SystemExit(summary)
    row(label, f"{seconds:.1f}", f"{memory:,.0f} MB")


def exports(_):
    head("52 weeks, CSV in to CSV out", "seconds", "memory")
    family = ["--family", "plant", "--periods", 52, "--methods", 2, "--seed", 1]
    run_command("generate", *family, "--items", 10_000, "-o", "items.csv")
    _timed("a catalogue of 10,000 items", 10_000, "items.csv")
    for lines, items in ((100_000, 1_000), (100_000, 10_000), (1_000_000, 10_000)):
        _write_orders("orders.csv", lines, items)
        label = f"{lines:,} order lines for {items:,} items"
        _timed(label, items, "orders.csv", "--bucket", "week", *_COSTS)
