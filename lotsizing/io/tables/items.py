"""The items of a file, each of which can be bad without harm to the others."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from lotsizing.model.faults import InvalidInput, InvalidInstance
from lotsizing.model.instance import Instance


@dataclass(frozen=True)
class BadItem:
    """An item whose data is not an instance."""

    name: str | None
    error: InvalidInput


@dataclass(frozen=True)
class Items:
    """A file's items. Each is built when its turn comes, so a catalogue is never held twice."""

    source: str
    names: Sequence[str | None]
    build: Callable[[int], Instance]
    is_catalogue: bool
    method_labels: Sequence[str]  # of every item
    has_lead_times: bool = False  # any item may have one

    def __len__(self) -> int:
        return len(self.names)

    def __iter__(self) -> Iterator[Instance | BadItem]:
        for index, name in enumerate(self.names):
            try:
                yield self.build(index)
            except InvalidInput as error:
                place = f"{self.source}, item {name}" if self.is_catalogue else self.source
                yield BadItem(name, InvalidInstance(error.faults, place))

    def instances(self) -> Iterator[Instance]:
        """The items, of which a bad one raises its InvalidInstance."""
        for item in self:
            if isinstance(item, BadItem):
                raise item.error
            yield item

    def only(self, remedy: str) -> Instance:
        """The one item of a file that must hold just one."""
        if len(self) != 1:
            raise InvalidInstance(
                f"this is a catalogue of {len(self):,} items; {remedy}", self.source
            )
        return next(self.instances())
