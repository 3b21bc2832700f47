"""The options of `solve` for the weekly run."""

from collections.abc import Callable, Collection, Iterable
from functools import wraps
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from lotsizing.cli.options import plan_options
from lotsizing.cli.reading import Reader

if TYPE_CHECKING:
    from lotsizing.io.previous import PreviousOrders
    from lotsizing.io.tables.items import Items
    from lotsizing.model.decimals import Floats
    from lotsizing.model.problem import Problem
    from lotsizing.planning.solve import Weekly

_Command = Callable[..., Any]

_OPTIONS = (
    click.option(
        "--previous", metavar="FILE", help="The last run's orders, which change only where it pays."
    ),
    click.option(
        "--freeze",
        type=click.IntRange(min=0),
        metavar="N",
        help="Keep the previous lots of the first N periods.",
    ),
    click.option(
        "--change-cost",
        type=click.FloatRange(min=0),
        metavar="COST",
        help="What it must save to add or cancel an order.  "
        "[default: a tenth of the previous orders' mean cost]",
    ),
    click.option("--changes", metavar="FILE", help="Write a row for each order that has changed."),
    click.option(
        "--allow-late", is_flag=True, help="Where demand cannot be met, plan it as early as it can."
    ),
    click.option("--shortages", metavar="FILE", help="Write a row for each thing that is short."),
)


class WeeklyArguments(NamedTuple):
    """The options that bear on the plan, as they were given."""

    previous: str | None
    freeze: int | None
    change_cost: float | None
    allow_late: bool

    def checked(self, lists: Collection[str]) -> "Weekly":
        """The options, but for the previous lots. `lists` are those that are to be written."""
        from lotsizing.planning.solve import checked_weekly

        for option, is_given in (
            ("--freeze", self.freeze),
            ("--change-cost", self.change_cost is not None),
            ("--changes", "changes" in lists),
        ):
            if is_given and self.previous is None:
                raise click.UsageError(f"{option} needs the last run's orders: add --previous FILE")
        if "shortages" in lists and not self.allow_late:
            raise click.UsageError("nothing is short unless that is allowed: add --allow-late")
        return checked_weekly(True, self.freeze or 0, self.change_cost, self.allow_late)

    def previous_lots(self, problem: "Problem", reader: Reader) -> "Floats | None":
        """Those of an item alone, or of a plant."""
        return None if self.previous is None else self._orders(reader).lots_of(problem)

    def catalogue(self, items: "Items", reader: Reader) -> Iterable[Any]:
        """The items, each with its previous lots if there are any."""
        from lotsizing.batch.workers import WithPrevious
        from lotsizing.io.tables.items import BadItem
        from lotsizing.model.faults import InvalidPlan

        def with_previous(item: Any) -> Any:
            if isinstance(item, BadItem):
                return item
            try:
                return WithPrevious(item, orders.lots_in_catalogue(item, item.name))
            except InvalidPlan as error:
                source = f"{orders.source}, item {item.name}"
                return BadItem(item.name, InvalidPlan(error.faults, source))

        if self.previous is None:
            return items
        (orders := self._orders(reader)).check_catalogue(items.names)
        return map(with_previous, items)

    def _orders(self, reader: Reader) -> "PreviousOrders":
        from lotsizing.io.previous import PreviousOrders

        return PreviousOrders(self.previous, plan_options(reader))


def weekly_options(command: _Command) -> _Command:
    """The options. Those of `WeeklyArguments` are passed on as one `weekly_run`."""

    @wraps(command)
    def with_arguments(**given: Any) -> Any:
        return command(
            weekly_run=WeeklyArguments(*map(given.pop, WeeklyArguments._fields)), **given
        )

    for option in reversed(_OPTIONS):
        with_arguments = option(with_arguments)
    return with_arguments
