"""A file's periods in order, and the place among them of each item's rows."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from lotsizing.io.tables.advice import settled_by
from lotsizing.io.tables.cells.grid import Groups, Indices
from lotsizing.io.tables.options import TableOptions
from lotsizing.io.tables.periods import buckets
from lotsizing.io.tables.periods.fiscal import with_fiscal_years
from lotsizing.io.tables.periods.labels import PAST_DUE, Labels
from lotsizing.io.tables.periods.order import (
    LabelFault,
    Reading,
    day_or_month,
    gap_remark,
    odd_one,
    ordered,
    read_times,
    runs_on,
)
from lotsizing.model.faults import InvalidInput
from lotsizing.model.fields import MAX_PERIODS
from lotsizing.model.text import listed


class Reach(NamedTuple):
    """Whether an item's periods go on past its own rows, to the file's first and to its last."""

    first: bool = False
    last: bool = False


@dataclass(frozen=True, eq=False)
class Slots:
    """An item's periods, and the position among them of each entry; below 0 if it is past due."""

    labels: Sequence[str]
    positions: Indices
    remarks: tuple[str | None, ...] = ()
    start: int | None = None  # the first period's place among the file's, if it has one

    @cached_property
    def is_plain(self) -> bool:
        """Whether there is an entry for each period, in order."""
        return np.array_equal(self.positions, np.arange(len(self.labels)))

    @cached_property
    def repeated(self) -> int | None:
        """The first entry whose period an earlier one has."""
        is_repeat = self.positions >= 0
        is_repeat[np.unique(self.positions, return_index=True)[1]] = False
        return int(is_repeat.argmax()) if is_repeat.any() else None


@contextmanager
def _with_cells(labels: Labels, codes: Indices | None = None) -> Iterator[None]:
    """Give a label's fault its cell. `codes` are those of the labels that were being read."""
    try:
        yield
    except LabelFault as error:
        fault = labels.fault(error.index if codes is None else codes[error.index], error.problem)
        raise InvalidInput(settled_by(fault, *error.choices)) from None


def _distinct(codes: Indices) -> Indices:
    return codes[np.sort(np.unique(codes, return_index=True)[1])]


class Timeline:
    """The periods of the main table, in order.

    With `is_as_listed`, each item has just the periods of its own records, in their order.
    """

    def __init__(
        self, labels: Labels, groups: Groups, options: TableOptions, *, is_as_listed: bool
    ) -> None:
        self.labels, self.bucket, self.is_as_listed = labels, options.bucket, is_as_listed
        self.first = "day" if options.day_first else "month" if options.month_first else None
        runs = (labels.codes[records].ravel() for _, records in groups)
        longest = labels.codes[max((records for _, records in groups), key=len)].ravel()
        self.longest = _distinct(longest[longest >= 0])  # the labels of the item with most rows
        self._slots = lru_cache(maxsize=256)(self._find_slots)
        self.reading: Reading | None = None
        self.periods: list[str] = []  # empty where each item has periods of its own
        self.slot_of = np.zeros(0, np.intp)  # each code's place in `periods`
        with _with_cells(labels):
            if labels.keys and not is_as_listed:
                self.reading = read_times(
                    labels.keys, unit=labels.unit, first=self.first, run=self.longest
                )
            if self.reading and (labels.is_fiscal or labels.has_year_apart):
                self.reading = with_fiscal_years(
                    self.reading, labels.keys, self.longest, is_stated=labels.is_fiscal
                )
            if self.reading:
                buckets.check_strays(self.reading, labels.keys, labels.counts(), self.bucket)
            if self.bucket and labels.keys:
                self._into_buckets(self.bucket)
            elif self.reading and not self._has_calendars_apart(self.reading, runs):
                _, firsts, self.slot_of = np.unique(self.reading.times, True, True)
                self.periods = [labels.texts[code] for code in firsts]

    @property
    def is_dated(self) -> bool:
        """Whether the labels are dates, rather than counts or mere names."""
        return bool(self.reading and self.reading.calendar.is_dated)

    @property
    def _remark(self) -> str | None:
        return self.reading.remark if self.reading else None

    @cached_property
    def time_of(self) -> dict[str, float]:
        """Each label's time, if the labels carry an order."""
        times = self.reading.times.tolist() if self.reading else []
        return dict(zip(self.labels.texts, times, strict=False))

    @cached_property
    def gaps(self) -> Indices:
        """The slots of the periods that a gap follows."""
        return np.flatnonzero(self.reading.gaps() if self.reading else [])

    def _has_calendars_apart(self, reading: Reading, runs: Iterable[Indices]) -> bool:
        """Whether the items have regular dates of their own, as weekly ones beside monthly do."""
        if not reading.calendar.is_dated or not len(self.gaps):
            return False
        return all(
            len(times) > 2 and not Reading(reading.calendar, times).gaps().any()
            for times in (reading.times[run[run >= 0]] for run in runs)
        )

    def _into_buckets(self, bucket: str) -> None:
        keys = self.labels.keys
        reading = self._for_buckets(self.reading, self.labels, bucket)
        numbers = buckets.bucket_numbers(reading, reading.times, bucket)
        self._start = int(numbers.min())
        self.slot_of = numbers - self._start
        if self.slot_of.max() >= MAX_PERIODS:
            last = int(numbers.argmax())
            span = f"{keys[numbers.argmin()]} to {keys[last]}"
            raise LabelFault(last, f"{span} is past the limit of {MAX_PERIODS:,} periods")
        self.periods = [
            buckets.bucket_label(reading, number, bucket, keys[0])
            for number in range(self._start, int(numbers.max()) + 1)
        ]
        if not reading.calendar.is_dated:
            for slot, text in zip(self.slot_of.tolist(), self.labels.texts, strict=True):
                self.periods[slot] = text

    def _for_buckets(self, reading: Reading | None, labels: Labels, bucket: str) -> Reading:
        if reading is None:
            index, _ = odd_one(labels.keys, labels.unit, self.first) or (0, True)
            raise LabelFault(index, f"{labels.keys[index]!r} is not a date, which --bucket needs")
        if not reading.is_certain:
            raise day_or_month(labels.keys)
        buckets.check_unit(reading, labels.keys, bucket)
        return reading

    def slots(self, codes: Indices, reach: Reach) -> Slots:
        """The periods of an item whose entries have these labels."""
        if codes.min() == PAST_DUE:
            is_dated = codes != PAST_DUE
            dated = codes[is_dated] if is_dated.any() else self.longest
            slots = self.slots(dated, reach._replace(first=True))
            positions = np.full(len(codes), PAST_DUE)
            positions[is_dated] = slots.positions[: is_dated.sum()]
            return replace(slots, positions=positions)
        if self.bucket:
            return Slots(self.periods, self.slot_of[codes], (self._remark,), 0)
        return self._slots(codes.astype(np.intp).tobytes(), reach)

    def _find_slots(self, packed: bytes, reach: Reach) -> Slots:
        codes = np.frombuffer(packed, np.intp)
        if self.is_as_listed:
            place_of = {code: t for t, code in enumerate(_distinct(codes).tolist())}
            texts = [self.labels.texts[code] for code in place_of]
            return Slots(texts, np.array([place_of[code] for code in codes.tolist()]))
        if not self.periods or self._has_own_year(codes):
            return self._own_slots(codes, reach)
        slots = self.slot_of[codes]
        first, last = _span(slots, len(self.periods), reach)
        gaps = self.gaps[(self.gaps >= first) & (self.gaps < last)]
        gap = gap_remark(*self.periods[gaps[0] : gaps[0] + 2]) if len(gaps) else None
        labels = self.periods[first : last + 1]
        for slot, code in zip((slots - first).tolist(), codes.tolist(), strict=True):
            labels[slot] = self.labels.texts[code]  # in the item's own spelling
        remarks = self._remark, gap, _lacking(labels, slots - first)
        return Slots(tuple(labels), slots - first, remarks, first)  # the instances share the tuple

    def _has_own_year(self, codes: Indices) -> bool:
        """Whether an item's year starts elsewhere than the file's, as in April beside January."""
        cycle = self.reading and self.reading.calendar.cycle
        if not self.reading or not cycle or not 2 < len(codes) <= cycle:
            return False
        times = self.reading.times[codes]
        return runs_on(times, cycle) and bool((np.diff(times) < 0).any())

    def _own_slots(self, codes: Indices, reach: Reach) -> Slots:
        """An item's periods where the file has no common order: the longest item's, if they fit."""
        own, longest = _distinct(codes), self.longest
        is_there = np.isin(longest, own)
        if not self.reading and np.array_equal(longest[is_there], own):
            first, last = _span(np.flatnonzero(is_there), len(longest), reach)
            own = longest[first : last + 1]
        with _with_cells(self.labels, own):
            keys = [self.labels.keys[code] for code in own]
            places, remark = ordered(keys, self.labels.unit, self.first)
        labels = [self.labels.texts[code] for code in own[np.unique(places, return_index=True)[1]]]
        by_code = own.argsort()
        positions = places[by_code[own[by_code].searchsorted(codes)]]
        is_at_odds = not self.reading and (np.diff(places) > 0).all() and is_there.sum() == len(own)
        if is_at_odds and not np.array_equal(longest[is_there], own):
            remark = "the periods carry no order, and other items list them in another one"
        return Slots(labels, positions, (remark, _lacking(labels, positions)))

    def places(self, labels: Labels) -> Indices:
        """Where another table's labels fall in `periods`: from -1 before them to just past them."""
        assert self.reading is not None
        calendar, ours = self.reading.calendar, np.unique(self.reading.times)
        first = self.first or self._proven_first()
        with _with_cells(labels):
            theirs = read_times(labels.keys, unit=labels.unit or calendar.unit, first=first)
            if self.bucket:
                theirs = self._for_buckets(theirs, labels, self.bucket)
            if theirs is None or not _are_comparable(self.reading, theirs):
                index, _ = odd_one(labels.keys, labels.unit, first) or (0, True)
                unlike = f"is unlike the demand's periods, such as {self.periods[0]}"
                raise LabelFault(index, f"{labels.keys[index]!r} {unlike}")
            if not (theirs.is_certain and self.reading.is_certain):
                raise day_or_month(labels.keys)
            times = theirs.times
            if cycle := calendar.cycle:  # the year in which the count lies nearest to the plan
                earliest = (ours[0] + ours[-1] - cycle) / 2
                times = (times - earliest) % cycle + earliest
            if self.bucket:
                slots = buckets.bucket_numbers(theirs, times, self.bucket) - self._start
                return slots.clip(-1, len(self.periods))
            end = ours[-1] + (np.diff(ours).max() if len(ours) > 1 else 1)
            is_between = ~np.isin(times, ours) & (times > ours[0]) & (times < end)
            if is_between.any():
                index = int(is_between.argmax())
                choice = ("--bucket", buckets.likely_bucket(self.reading))
                raise LabelFault(index, f"the demand has no period {labels.keys[index]}", choice)
            return np.where(times < ours[0], -1, ours.searchsorted(times))

    def _proven_first(self) -> str | None:
        """Whether the day or the month comes first, if the demand's dates allow only one."""
        allowed = [each for each in ("day", "month") if read_times(self.labels.keys, first=each)]
        return allowed[0] if len(allowed) == 1 else None


def _span(slots: Indices, count: int, reach: Reach) -> tuple[int, int]:
    return 0 if reach.first else int(slots.min()), count - 1 if reach.last else int(slots.max())


def _are_comparable(one: Reading, other: Reading) -> bool:
    units = {one.calendar.unit, other.calendar.unit} - {None}
    is_dated = one.calendar.is_dated
    return is_dated == other.calendar.is_dated and (is_dated or len(units) < 2)


def _lacking(labels: Sequence[str], positions: Indices) -> str | None:
    missing = [labels[t] for t in np.setdiff1d(np.arange(len(labels)), positions)]
    if not missing:
        return None
    return f"there is no row for {listed(missing, 3)}, which other items have, so demand is 0 there"
