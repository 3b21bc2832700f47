"""The items of a file, of which a bad one does not keep the others from being read."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from lotsizing.io.files.cells import warn
from lotsizing.io.tables.overrides import Overrides
from lotsizing.model.faults import Fault, InvalidInput, InvalidInstance
from lotsizing.model.instance import Instance
from lotsizing.model.sizes import Size

if TYPE_CHECKING:
    from lotsizing.io.tables.periods.ordering import OrderedTable


@dataclass(frozen=True)
class BadItem:
    """An item whose data is not an instance."""

    name: str | None
    error: InvalidInput


@dataclass(frozen=True)
class ItemPlaces:
    """Where the items stand in their tables."""

    place_of: Callable[[str], Fault]  # an item's cell, as a fault with no problem
    unlisted: Sequence[str]  # the components that the table of items lacks
    has_lines: bool  # there is a table of the bill, or of routings


@dataclass(frozen=True)
class Items:
    """A file's items. Each is built when its turn comes, so a catalogue is never held twice."""

    source: str
    names: Sequence[str | None]
    build: Callable[[int], Instance]
    is_catalogue: bool
    method_labels: Sequence[str]  # of every item
    has_lead_times: bool = False  # any item may have one
    # For a plant: given its items, its other keys as a JSON file would have them.
    shared: Callable[[Sequence[Instance]], Mapping[str, Any]] | None = None
    overrides: Overrides = field(default_factory=Overrides)  # the resources' are still to be made
    names_resources: bool = False
    # What a plant's limits are checked on, before any item or resource is built.
    sizes: Callable[[], Iterable[Size]] = tuple
    n_resources: int = 0
    n_lines: Sequence[int] = (0, 0)  # of the bill, and of the routings
    faults: Sequence[Fault] = ()  # of a plant's tables, to be told together with those of its items
    rows: ItemPlaces | None = None
    firm: "OrderedTable | None" = None  # with the demand's timeline; `io/firm` fixes its lots
    revise: Callable[[Fault], Fault] = lambda fault: fault  # the options that a fault offers

    @property
    def is_plant(self) -> bool:
        """Whether the items are planned together. Such a file lists items, so it is a catalogue."""
        return self.shared is not None

    def __len__(self) -> int:
        return len(self.names)

    def __iter__(self) -> Iterator[Instance | BadItem]:
        is_told = False
        for index, name in enumerate(self.names):
            place = f"{self.source}, item {name}" if self.is_catalogue else self.source
            try:
                item = self.build(index)
            except InvalidInput as error:
                yield BadItem(name, InvalidInstance(list(map(self.revise, error.faults)), place))
                continue
            if item.backlog_periods > 1 and item.backlog_cost is None and not is_told:
                warn(place, "backlog_periods has no effect: nothing waits without a backlog_cost")
                is_told = True
            yield item

    def instances(self) -> Iterator[Instance]:
        """The items, of which a bad one raises its InvalidInstance."""
        for item in self:
            if isinstance(item, BadItem):
                raise item.error
            yield item

    def check_apart(self, remedy: str) -> None:
        """Refuse a plant, whose items alone would lose their resources or their components."""
        if self.is_plant:
            problem = (
                f"this is a plant, whose items share resources or a bill of materials; {remedy}"
            )
            raise InvalidInstance(problem, self.source)

    def only(self, remedy: str) -> Instance:
        """The one item of a file that must hold just one."""
        self.check_apart(remedy)
        if len(self) != 1:
            raise InvalidInstance(
                f"this is a catalogue of {len(self):,} items; {remedy}", self.source
            )
        return next(self.instances())
