"""`write()`. It stands above `io`, since one of its formats is the page."""

import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from lotsizing.io.files.atomic import atomic_path
from lotsizing.io.lists import list_sheet
from lotsizing.io.writing import SUFFIXES, TABLE_SUFFIXES, check_output, write_sheets
from lotsizing.io.writing import write as write_data
from lotsizing.model.instance import Instance
from lotsizing.model.lists import RowList
from lotsizing.model.plant import Plant
from lotsizing.model.result import Result
from lotsizing.planning.comparison import Comparison

_PAGE_SUFFIXES = (".html", ".htm")
PLAN_SUFFIXES = (*SUFFIXES, *_PAGE_SUFFIXES)


def is_page(path: str | os.PathLike[str] | None) -> bool:
    """Whether this is the name of a page for a browser."""
    return path is not None and Path(path).suffix.lower() in _PAGE_SUFFIXES


def write(
    content: Result | Instance | Plant | RowList[Any] | Iterable[Result] | Iterable[Instance],
    path: str | os.PathLike[str],
) -> None:
    """Write a result's plan, an instance, many of either, a plant, a list or a comparison.

    The suffix picks the format: .csv, .tsv, .xlsx, .json or .jsonl, or .html for a page that shows
    results or a comparison. A plant is several tables, so it takes .xlsx or .json. A list, such as
    the orders, is always a table.

    The file is written whole or not at all. `read_plan` reads plans and orders back, and `read`,
    `read_many` and `read_plant` read the others.
    """
    is_table = isinstance(content, RowList) and not isinstance(content, Comparison)
    check_output(path, TABLE_SUFFIXES if is_table else PLAN_SUFFIXES)
    if isinstance(content, Comparison) and Path(path).suffix.lower() not in TABLE_SUFFIXES:
        _write_comparison(content, path)
    elif isinstance(content, RowList):
        write_sheets(path, list_sheet(content))
    elif is_page(path):
        from lotsizing.report.page.digest import digest_of
        from lotsizing.report.page.render import write_page

        write_page(digest_of(content), path)
    else:
        write_data(content, path)


def _write_comparison(rows: Comparison, path: str | os.PathLike[str]) -> None:
    if is_page(path):
        from lotsizing.report.page.render import write_comparison_page

        write_comparison_page(rows, path)
    else:
        with atomic_path(path) as temporary:
            temporary.write_bytes(f"{json.dumps(rows.to_dict())}\n".encode())
