"""A column of measures, whose cells say what each row is, as headings do for columns."""

from dataclasses import dataclass, field, replace

import numpy as np

from lotsizing.io.tables.claims import claims_of, rivals, unclear
from lotsizing.io.tables.columns import Columns
from lotsizing.io.tables.grid import Grid
from lotsizing.io.tables.headings import NAMED, USUAL, FieldKey, Heading, squeezed
from lotsizing.io.tables.options import column_option, settled_by
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.fields import TEXT_FIELDS


@dataclass
class Measures:
    """`headings` has each code's cell, and `codes` the code of each field's rows."""

    headings: list[Heading] = field(default_factory=list)
    codes: dict[FieldKey, int] = field(default_factory=dict)
    unused: list[Heading] = field(default_factory=list)

    def taken(self) -> list[tuple[Heading, str]]:
        """Each measure in use, and what it is taken for."""
        return [(self.headings[k], ":".join(filter(None, key))) for key, k in self.codes.items()]


def find_measures(grid: Grid, columns: Columns) -> Measures:
    """The table's measures. A column that turns out to hold units of measure loses its part."""
    if (index := columns.measure) is None:
        return Measures()
    found = Measures(list(map(grid.table.naming.heading, grid.distinct(index))))
    named, codes = found.headings, grid.codes[index]
    claims = claims_of(named, has_item=True)
    claims = {key: each for key, each in claims.items() if key[1] not in TEXT_FIELDS}
    if not (claims or grid.table.headings[index].rank == NAMED or _varies(grid, columns, index)):
        columns.measure = None
        return Measures()

    def fault(code: int, problem: str) -> Fault:
        return grid.fault(int((codes == code).argmax()), index, problem)

    for code, each in enumerate(named):
        if doubt := unclear(each):
            unsettled = replace(fault(code, doubt[0]), field=each.text)
            raise InvalidInput([settled_by(unsettled, *doubt[1])])
        if not each.text:
            raise InvalidInput([fault(code, "is blank; every row needs one")])
    if (None, "demand") not in claims:
        choices = [column_option("demand", each.text) for each in named if not each.word]
        missing = fault(0, "no row is named 'demand'")
        raise InvalidInput([settled_by(missing, *choices[:5]) if choices else missing])
    for key, claimants in claims.items():
        rank = min(named[code].rank for code in claimants)
        alike = [code for code in claimants if named[code].rank == rank]
        texts = [named[code].text for code in alike]
        if rank >= USUAL and len(set(map(squeezed, texts))) > 1:
            raise InvalidInput([rivals(key[1], texts)])
        codes = np.where(np.isin(codes, alike), alike[0], codes)
        found.codes[key] = alike[0]
    grid.codes[index] = codes
    found.unused = [named[k] for k in np.setdiff1d(codes, list(found.codes.values())).tolist()]
    grid.fill_down(*columns.item)
    return found


def _varies(grid: Grid, columns: Columns, index: int) -> bool:
    """Whether an item has several values in the column, as it would not of a unit."""
    pairs, _ = grid.combinations([*columns.item, index])
    return len(pairs) > len(grid.combinations(columns.item)[0])
