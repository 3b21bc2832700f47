"""Where another table's periods fall among the demand's."""

from lotsizing.io.tables.cells.grid import Indices
from lotsizing.io.tables.options import BUCKETS
from lotsizing.io.tables.periods.fiscal import warn_of_dates
from lotsizing.io.tables.periods.labels import Labels
from lotsizing.io.tables.periods.lengths import unit_of
from lotsizing.io.tables.periods.order import LabelFault
from lotsizing.io.tables.periods.timeline import Timeline, with_cells


def places(timeline: Timeline, labels: Labels) -> Indices:
    """Each label's place in `periods`, from -1 before them to just past them."""
    ours, count = timeline.labels, len(timeline.periods)
    is_alike = labels.unit in (None, ours.unit) or not ours.unit
    if is_alike and not timeline.bucket and {*labels.keys} <= {*ours.keys}:
        code_of = {key: code for code, key in enumerate(ours.keys)}
        return timeline.slot_of[[code_of[key] for key in labels.keys]].clip(-1, count)
    with with_cells(labels):
        has_our_years = labels.is_fiscal or (labels.has_year_apart and not ours.is_fiscal)
        theirs = timeline.times_of(labels.keys, labels.unit, has_our_years=has_our_years)
        assert timeline.reading is not None
        if ours.is_fiscal != labels.is_fiscal:
            warn_of_dates(timeline.reading, ours)
            warn_of_dates(theirs, labels)
        own, unit = unit_of(timeline.reading), theirs.calendar.unit
        if not timeline.bucket and own and unit not in (None, own):
            problem = f"{labels.keys[0]} is a {unit}, and the demand is by {own}"
            longer = max(own, str(unit), key=BUCKETS.index)
            raise LabelFault(0, problem, ("--bucket", longer))
        return timeline.slots_at(theirs, labels.keys).clip(-1, count)
