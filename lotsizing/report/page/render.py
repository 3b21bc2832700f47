"""Filling the templates of a plan's page and of a comparison's."""

import base64
import hashlib
import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from itertools import chain
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from lotsizing import __version__
from lotsizing.io.files.atomic import atomic_path
from lotsizing.model import figures
from lotsizing.model.plant import bill_of
from lotsizing.model.plant_result import LACK_TITLE, lack_table
from lotsizing.model.result import is_cheaper
from lotsizing.model.text import counted, printable
from lotsizing.model.weekly import changes_line
from lotsizing.planning.comparison import Comparison, notes_on, table_of
from lotsizing.report.page.attention import concerns, overloads
from lotsizing.report.page.by_period import ByPeriod
from lotsizing.report.page.digest import FLAGS, Digest, Entry
from lotsizing.report.page.resources import resource_entries
from lotsizing.report.page.series import Series

_PACKAGE = "lotsizing.report.page"
_SCRIPTS = ("tables", "charts", "views", "starts", "items", "links", "print")
_ROWS_AT_FIRST = 50  # laying out thousands would keep the reader waiting


@dataclass(frozen=True)
class Reading:
    """The file that was read, the options given for that, and the warnings that it raised."""

    source: str = ""
    options: Sequence[str] = ()
    notes: Sequence[str] = ()


def write_page(
    digest: Digest, path: str | os.PathLike[str], reading: Reading | None = None
) -> None:
    """Write the page whole or not at all."""
    _write("page.html", _context(digest, reading or Reading()), path)


def write_comparison_page(rows: Comparison, path: str | os.PathLike[str]) -> None:
    """Write a card for each scenario."""
    header, cells = table_of(rows)
    # The page has a place of its own for what concerns one scenario.
    cautions = notes_on(Comparison(row._replace(late_items=(), remark=None) for row in rows))
    shown = [dict(zip(header, each, strict=True)) for each in cells]
    context = {"title": "Scenarios", "rows": rows, "figures": shown, "cautions": cautions}
    _write("comparison.html", context, path)


def _write(name: str, context: dict[str, Any], path: str | os.PathLike[str]) -> None:
    template = _environment().get_template(name)
    text = template.render(context, version=__version__, style=Markup(_asset("page.css")))
    with atomic_path(path) as temporary:
        temporary.write_bytes(text.encode())  # as it is: a changed line end would break the hash


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(_PACKAGE, "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    for each in (
        figures.column,
        figures.amount,
        figures.quantity,
        figures.percent,
        figures.at_least,
        figures.at_most,
    ):
        environment.filters[each.__name__] = each
    environment.filters["counted"] = counted
    environment.filters["changes_line"] = changes_line
    environment.tests["cheaper_than"] = is_cheaper
    return environment


def _asset(name: str) -> str:
    return (files(_PACKAGE) / "assets" / name).read_text(encoding="utf-8")


def _horizon(digest: Digest, entries: Sequence[Entry]) -> tuple[str, ...]:
    """The periods, if all the items have the same."""
    if digest.plant:
        return digest.plant.plant.period_labels
    horizons = {entry.plan.instance.period_labels for entry in entries if entry.plan}
    return horizons.pop() if len(horizons) == 1 and len(entries) == digest.n_items else ()


def _context(digest: Digest, reading: Reading) -> dict[str, Any]:
    entries, plant, series = digest.entries(), digest.plant, Series(digest.plant)
    loads = resource_entries(plant) if plant else []
    for each in loads:
        series.add_resource(each)
    n_charts = series.add_items(entries)
    is_lone = digest.n_items == 1 and not plant and not digest.n_undone
    name = plant.name if plant else entries[0].name if is_lone and entries[0].name != "1" else None
    levels = bill_of(plant.plant).level.tolist() if plant else []
    script = "\n".join(_asset(f"{each}.js") for each in _SCRIPTS)
    horizon = _horizon(digest, entries)
    by_period = ByPeriod(plant, () if is_lone else entries, horizon)
    names = enumerate(plant.items) if plant else ((each.number, each) for each in entries)
    return {
        "title": name or reading.source or "Production plan",
        "reading": reading,
        "digest": digest,
        "plant": plant,
        "is_lone": is_lone,
        "horizon": horizon,
        "by_period": by_period,
        "places": Counter(chain.from_iterable(by_period.places.values())),
        "flags": {flag: sum(flag in each.flags for each in entries) for flag in FLAGS},
        "overloads": list(overloads(digest)),
        "lack": lack_table(plant) if plant and plant.cost is None and plant.shortages else None,
        "lack_title": LACK_TITLE,
        "bottleneck": next((x for x in loads[:1] if x.n_shortages or x.has_price or x.full), None),
        "concerns": list(concerns(digest, entries, reading.notes)),
        "loads": loads,
        "levels": levels if any(levels) else [],
        "entries": entries,
        "rows_at_first": _ROWS_AT_FIRST,
        "demands": [x.plan.gross_requirement.sum() if x.plan else 0 for x in entries],
        "n_charts": n_charts,
        "count_nonzero": np.count_nonzero,
        "data": series.to_dict()
        | {"periods": by_period.to_dict(), "names": {i: printable(each.name) for i, each in names}},
        "script": Markup(script),
        # The browser runs this script and no other, whatever a name may hold.
        "script_hash": Markup(base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()),
    }
