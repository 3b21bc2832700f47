"""`write()`. It stands above `io`, since one of its formats is the page."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from lotsizing.io.lists import list_sheet
from lotsizing.io.writing import SUFFIXES, TABLE_SUFFIXES, check_output, write_sheets
from lotsizing.io.writing import write as write_data
from lotsizing.model.instance import Instance
from lotsizing.model.lists import RowList
from lotsizing.model.plant import Plant
from lotsizing.model.result import Result

_PAGE_SUFFIXES = (".html", ".htm")
PLAN_SUFFIXES = (*SUFFIXES, *_PAGE_SUFFIXES)


def is_page(path: str | os.PathLike[str] | None) -> bool:
    """Whether this is the name of a page for a browser."""
    return path is not None and Path(path).suffix.lower() in _PAGE_SUFFIXES


def write(
    content: Result | Instance | Plant | RowList[Any] | Iterable[Result] | Iterable[Instance],
    path: str | os.PathLike[str],
) -> None:
    """Write a result's plan, an instance, many of either, a plant, orders or operations.

    The suffix picks the format: .csv, .tsv, .xlsx, .json or .jsonl, or .html for a page that shows
    results. A plant is two tables, so it takes .xlsx or .json, and only .json if it has components
    or operations. Orders and operations are always a table.

    The file is written whole or not at all. `read_plan` reads plans and orders back, and `read`,
    `read_many` and `read_plant` read the others.
    """
    check_output(path, TABLE_SUFFIXES if isinstance(content, RowList) else PLAN_SUFFIXES)
    if isinstance(content, RowList):
        write_sheets(path, list_sheet(content))
    elif is_page(path):
        from lotsizing.report.page.digest import digest_of
        from lotsizing.report.page.render import write_page

        write_page(digest_of(content), path)
    else:
        write_data(content, path)
