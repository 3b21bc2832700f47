"""What `solve` hands out beside the plan file: the list of orders, and the page."""

import os
import shlex
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from lotsizing.cli.accidents import reason_for
from lotsizing.cli.console import NOT_WRITTEN, note
from lotsizing.cli.exits import BadInput, Exit
from lotsizing.cli.options import Reader
from lotsizing.io.files.atomic import SavedElsewhere, atomic_path
from lotsizing.io.files.cells import InputWarning
from lotsizing.io.order_list import OrderBook
from lotsizing.io.writing import TABLE_SUFFIXES, check_output
from lotsizing.model.result import Result
from lotsizing.model.text import counted
from lotsizing.report.page.digest import Digest
from lotsizing.report.writing import is_page, write


def _place(path: str) -> str:
    return os.path.realpath(path).lower()  # Windows and macOS ignore case


class Handouts:
    """Gathers each result into the files that were asked for, and writes them at the end."""

    def __init__(self, file: str, reader: Reader, output: str | None, orders: str | None) -> None:
        if orders is not None:
            check_output(orders, TABLE_SUFFIXES, reader.inputs(file))
            if output is not None and _place(output) == _place(orders):
                raise BadInput(f"-o and --orders both name {orders}; give each a file of its own")
        self._file, self._reader = file, reader
        self.page, self.orders = output if is_page(output) else None, orders
        self._book, self._digest = OrderBook(), Digest()
        self._warnings: dict[str, None] = {}
        self._count = self._planned = 0
        self.status = Exit.DONE  # of the writing

    def __bool__(self) -> bool:
        return bool(self.page or self.orders)

    @contextmanager
    def listening(self) -> Iterator[None]:
        """Keep the warnings for the page. A catalogue's items are read while it is solved."""
        show = warnings.showwarning

        def keep(message: Warning | str, category: type[Warning], *rest: Any, **more: Any) -> None:
            if issubclass(category, UserWarning) and " has no effect: " not in str(message):
                self._warnings[str(message)] = None
            show(message, category, *rest, **more)

        # Even with warnings switched off, the page must not pass over what was assumed.
        with warnings.catch_warnings(action="default", category=InputWarning):
            warnings.showwarning = keep
            yield

    @contextmanager
    def saving(self, path: str) -> Iterator[Path]:
        """A draft of `path`. A file that was locked during the solve costs none of the outputs."""
        try:
            with atomic_path(path) as draft:
                yield draft
        except SavedElsewhere as error:
            note(f"Error: {path}: {reason_for(error)}")
            self.status = Exit.BAD_INPUT

    def add(self, result: Result) -> None:
        """Take the result of the plant, or of the next item."""
        self._count += 1
        self._planned += result.cost is not None
        if self.orders:
            self._book.add(result, result.name)
        if self.page:
            message = result.message and self._without_folders(result.message)
            self._digest.add(replace(result, message=message))

    def write(self, expected: int = 1) -> None:
        """Write the files. Of the `expected` results, a run that was stopped lacks some."""
        undone = self._digest.n_undone = expected - self._count
        if self.orders and not self._planned:
            note(NOT_WRITTEN.format(self.orders))
        elif self.orders:
            with self.saving(self.orders) as draft:
                write(self._book.orders(), draft)
            if self._book.unplanned:
                note(f"Warning: {self._book.omission()}")
            if undone:
                note(f"Warning: the orders leave out {counted(undone, 'item')} not yet solved")
        if self.page and undone and not self._planned:
            note(NOT_WRITTEN.format(self.page))
        elif self.page:
            from lotsizing.report.page.render import Reading, write_page

            notes = [self._without_folders(text) for text in self._warnings]
            name = Path(self._file).name
            notes = [text.removeprefix(f"{name}: ") for text in notes]
            options = [
                shlex.quote(self._without_folders(each)) for each in self._reader.arguments()
            ]
            with self.saving(self.page) as draft:
                write_page(self._digest, draft, Reading(name, options, notes))

    def _without_folders(self, text: str) -> str:
        """The page is passed around, and where its files lay is nobody's business."""
        for path in sorted(filter(None, self._reader.inputs(self._file)), key=len, reverse=True):
            text = text.replace(path, Path(path).name)
        return text
