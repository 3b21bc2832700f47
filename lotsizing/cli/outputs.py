"""The files that `solve` writes: the plan, its lists, the page and the plot."""

import os
import shlex
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, combinations
from pathlib import Path
from typing import Any

import click

from lotsizing.cli.console import note
from lotsizing.cli.errors import reason_for
from lotsizing.cli.exits import BadInput, Exit
from lotsizing.cli.options import check_plot
from lotsizing.cli.reading import Reader
from lotsizing.io.files.atomic import SavedElsewhere, atomic_path
from lotsizing.io.files.cells import InputWarning
from lotsizing.io.operation_list import Operations, operations
from lotsizing.io.order_list import OrderBook
from lotsizing.io.receipt_list import in_order, messages, messages_line
from lotsizing.io.tables.items import Items
from lotsizing.io.writing import TABLE_SUFFIXES, check_output, write_plans
from lotsizing.model.lists import RowList
from lotsizing.model.plant_result import PlantResult
from lotsizing.model.result import Result
from lotsizing.model.text import counted
from lotsizing.model.weekly import Changes, Shortages, changes_line
from lotsizing.report.page.digest import Digest
from lotsizing.report.plots import save_plot
from lotsizing.report.writing import PLAN_SUFFIXES, is_page, write

_KINDS: dict[str, Callable[[list[Any]], RowList[Any]]] = {
    "operations": Operations,
    "messages": in_order,
    "changes": Changes,
    "shortages": Shortages,
}
LISTS = ("orders", *_KINDS)
_NOT_WRITTEN = "There is no plan, so {} is not written."


def _place(path: str) -> str:
    return os.path.realpath(path).lower()  # Windows and macOS ignore case


class Outputs:
    """The files that were asked for. Their paths are checked at once, before any work."""

    def __init__(
        self,
        file: str,
        reader: Reader,
        output: str | None,
        lists: dict[str, str],
        plot: str | None,
        previous: str | None,
    ) -> None:
        self._inputs = inputs = [*reader.inputs(file), *filter(None, [previous])]
        if output is not None:
            check_output(output, PLAN_SUFFIXES, inputs)
        if plot is not None:
            check_plot(plot, *inputs)
        for path in lists.values():
            check_output(path, TABLE_SUFFIXES, inputs)
        paths = {"-o": output} | {f"--{name}": path for name, path in lists.items()}
        for (first, a), (second, b) in combinations(paths.items(), 2):
            if a and b and _place(a) == _place(b):
                raise BadInput(f"{first} and {second} both name {b}; give each a file of its own")
        self.page = output if is_page(output) else None
        self.plan = None if self.page else output
        self._lists, self.plot = lists, plot
        self.hold_the_plan = bool(output or "orders" in lists)  # so it need not be printed in full
        self.status = Exit.DONE  # of the writing
        self._file, self._reader = file, reader
        self._book, self._digest = OrderBook(), Digest()
        self._rows: dict[str, list[Any]] = defaultdict(list)  # of each list but the orders
        self._has_previous = previous is not None
        self._warnings: dict[str, None] = {}
        self._count = self._planned = 0
        if self.page:
            click.get_current_context().with_resource(self._keeping_warnings())

    @contextmanager
    def _keeping_warnings(self) -> Iterator[None]:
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
    def _saving(self, path: str) -> Iterator[Path]:
        """A draft of `path`. If that was locked meanwhile, the other outputs are still written."""
        try:
            with atomic_path(path) as draft:
                yield draft
        except SavedElsewhere as error:
            note(f"Error: {path}: {reason_for(error)}")
            self.status = Exit.BAD_INPUT

    def add(self, result: Result) -> None:
        """Gather a result for the lists and the page."""
        self._count += 1
        self._planned += result.cost is not None
        if "orders" in self._lists:
            self._book.add(result, result.name)
        if "operations" in self._lists and isinstance(result, PlantResult) and result.items:
            self._rows["operations"] += operations(result)
        self._rows["changes"] += result.changes or ()
        self._rows["shortages"] += result.shortages
        self._rows["messages"] += messages(result)
        if self.page:
            message = result.message and self._without_folders(result.message)
            self._digest.add(replace(result, message=message))

    def write_one(self, result: Result) -> None:
        """Write every file, for an item or a plant."""
        for path, save in ((self.plan, write), (self.plot, save_plot)):
            if path is not None and result.cost is None:
                note(_NOT_WRITTEN.format(path))
            elif path is not None:
                with self._saving(path) as draft:
                    save(result, draft)
        self.add(result)
        self.write_gathered(1)

    def write_catalogue(
        self, items: Items, results: Iterator[Result], is_cut_short: Callable[[], bool]
    ) -> None:
        """Take all the results, and write each plan as it comes, so that none is held."""
        first: list[Result] = []  # a run that is cut short before any plan spares the old file
        for result in results:
            if self.plan is not None:
                first.append(result)
                if result.plan:
                    break
        if self.plan is not None and is_cut_short() and not any(each.plan for each in first):
            note(_NOT_WRITTEN.format(self.plan))
        elif self.plan is not None:
            with self._saving(self.plan) as draft:
                write_plans(
                    chain(first, results),
                    draft,
                    items.method_labels,
                    is_catalogue=True,
                    is_named=True,
                    has_lead_times=items.has_lead_times,
                )

    def write_gathered(self, expected: int) -> None:
        """Write the lists and the page. A run that was stopped has fewer results than expected."""
        undone = self._digest.n_undone = expected - self._count
        for name, path in self._lists.items():
            if not self._planned:
                note(_NOT_WRITTEN.format(path))
                continue
            with self._saving(path) as draft:
                write(
                    self._book.orders() if name == "orders" else _KINDS[name](self._rows[name]),
                    draft,
                )
        if "orders" in self._lists and self._planned:
            if self._book.unplanned:
                note(f"Warning: {self._book.omission()}")
            if undone:
                note(f"Warning: the orders leave out {counted(undone, 'item')} not yet solved")
        if self.page and undone and not self._planned:
            note(_NOT_WRITTEN.format(self.page))
        elif self.page:
            from lotsizing.report.page.render import Reading, write_page

            notes = [self._without_folders(text) for text in self._warnings]
            name = Path(self._file).name
            notes = [text.removeprefix(f"{name}: ") for text in notes]
            options = [
                shlex.quote(self._without_folders(each)) for each in self._reader.arguments()
            ]
            with self._saving(self.page) as draft:
                write_page(self._digest, draft, Reading(name, options, notes))

    def summary(self) -> list[str]:
        """What a catalogue's lists come to."""
        lines = [changes_line(self._rows["changes"])] * self._has_previous
        return lines + [messages_line(self._rows["messages"])] * bool(self._rows["messages"])

    def _without_folders(self, text: str) -> str:
        """The text with only the inputs' names, since the page is passed around."""
        for path in sorted(filter(None, self._inputs), key=len, reverse=True):
            text = text.replace(path, Path(path).name)
        return text
