"""A file's periods in order, and the place among them of each item's rows."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from lotsizing.io.tables.advice import settled_by
from lotsizing.io.tables.cells.grid import Groups, Indices
from lotsizing.io.tables.options import TableOptions
from lotsizing.io.tables.periods import buckets
from lotsizing.io.tables.periods.fiscal import from_year_start, warn_of_dates, with_fiscal_years
from lotsizing.io.tables.periods.labels import FISCAL, PAST_DUE, Labels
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
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.fields import MAX_PERIODS
from lotsizing.model.text import listed


class Reach(NamedTuple):
    """Whether an item's periods go on past its own rows, to the file's first and to its last."""

    first: bool = False
    last: bool = False


@dataclass(frozen=True, eq=False)
class Slots:
    """An item's periods, and the position among them of each entry.

    That is below 0 if the entry is past due, and past the last period if it is left out.
    """

    labels: Sequence[str]
    positions: Indices
    remarks: tuple[str | None, ...] = ()
    start: int | None = None  # the first period's place among the file's, if it has one

    @cached_property
    def is_plain(self) -> bool:
        """Whether there is an entry for each period, in order."""
        return np.array_equal(self.positions, np.arange(len(self.labels)))

    @cached_property
    def has_later(self) -> bool:
        """Whether any entry lies after the last period."""
        return bool((self.positions >= len(self.labels)).any())

    @cached_property
    def repeated(self) -> int | None:
        """The first entry whose period an earlier one has."""
        is_repeat = self.positions >= 0
        is_repeat[np.unique(self.positions, return_index=True)[1]] = False
        return int(is_repeat.argmax()) if is_repeat.any() else None


@contextmanager
def with_cells(labels: Labels, codes: Indices | None = None) -> Iterator[None]:
    """Give a label's fault its cell. `codes` are those of the labels that were being read."""
    try:
        yield
    except LabelFault as error:
        fault = labels.fault(error.index if codes is None else codes[error.index], error.problem)
        raise InvalidInput(settled_by(fault, *error.choices)) from None


def _distinct(codes: Indices) -> Indices:
    return codes[np.sort(np.unique(codes, return_index=True)[1])]


def _runs(labels: Labels, groups: Groups) -> Iterator[Indices]:
    """Each item's labels in the file's order."""
    for _, records in groups:
        codes = labels.codes[records].ravel()
        yield codes[codes >= 0]


class Timeline:
    """The periods of the main table, in order.

    With `is_as_listed`, each item has just the periods of its own records, in their order.
    """

    def __init__(
        self, labels: Labels, groups: Groups, options: TableOptions, *, is_as_listed: bool
    ) -> None:
        self.labels, self.bucket, self.is_as_listed = labels, options.bucket, is_as_listed
        self.first, self.is_cut = options.first, options.is_cut
        self._start = 0  # the first period, as a bucket's number or among all the file's periods
        longest = labels.codes[max((records for _, records in groups), key=len)].ravel()
        self.longest = _distinct(longest[longest >= 0])  # the labels of the item with most rows
        self._slots = lru_cache(maxsize=256)(self._find_slots)
        self.reading: Reading | None = None
        self.periods: list[str] = []  # empty where each item has periods of its own
        self.slot_of = np.zeros(0, np.intp)  # each code's place in `periods`, or outside
        with with_cells(labels):
            if labels.keys and not is_as_listed:
                self.reading = read_times(
                    labels.keys, unit=labels.unit, first=self.first, run=self.longest
                )
            if self.reading and (labels.is_fiscal or labels.has_year_apart):
                self.reading = with_fiscal_years(self.reading, labels, [*_runs(labels, groups)])
            if self.reading and not (options.start and options.periods):
                buckets.check_strays(self.reading, labels.keys, labels.counts(), self.bucket)
            if self.bucket and labels.keys:
                self._into_buckets(self.bucket, options)
            elif self.reading and not self._has_calendars_apart(self.reading, groups):
                _, firsts, self.slot_of = np.unique(self.reading.times, True, True)
                self.periods = [labels.texts[code] for code in firsts]
        if self.is_cut and not self.bucket:
            self._cut(options)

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
        """Of all the file's periods in order, those that a gap follows."""
        return np.flatnonzero(self.reading.gaps() if self.reading else [])

    def first_day(self, label: str) -> float:
        """The day on which a dated period starts."""
        if not self.bucket:
            return self.time_of[label]
        return buckets.first_day(self._start + self._slot_named[label], self.bucket)

    @cached_property
    def _slot_named(self) -> dict[str, int]:
        return {label: slot for slot, label in enumerate(self.periods)}

    def _has_calendars_apart(self, reading: Reading, groups: Groups) -> bool:
        """Whether the items have regular dates of their own, as weekly ones beside monthly do."""
        if not reading.calendar.is_dated or reading.year_start or not len(self.gaps):
            return False
        return all(
            len(times) > 2 and not Reading(reading.calendar, times).gaps().any()
            for times in (reading.times[run] for run in _runs(self.labels, groups))
        )

    def _into_buckets(self, bucket: str, options: TableOptions) -> None:
        keys = self.labels.keys
        reading = self._for_buckets(self.reading, keys, self.labels.unit, bucket)
        warn_of_dates(reading, self.labels)
        numbers = buckets.bucket_numbers(reading, reading.times, bucket)
        self._start = int(numbers.min())
        if options.start is not None:
            self._start += self._slot_of_start(options.start)
        self.slot_of = numbers - self._start
        if (count := options.periods or int(self.slot_of.max()) + 1) > MAX_PERIODS:
            last = int(numbers.argmax())
            span = f"{options.start or keys[numbers.argmin()]} to {keys[last]}"
            raise LabelFault(last, f"{span} is past the limit of {MAX_PERIODS:,} periods")
        if count < 1:
            fault = Fault(f"--start {options.start} is after all the demand")
            raise InvalidInput(
                settled_by(fault, (("--periods", "1"), "or more, to plan it as late"))
            )
        try:
            self.periods = [
                buckets.bucket_label(reading, number, bucket, keys[0])
                for number in range(self._start, self._start + count)
            ]
        except ValueError:
            raise InvalidInput(f"--periods {count} runs past the year 9999") from None
        if not reading.calendar.is_dated:
            if count > (reading.calendar.cycle or count) and options.periods:
                raise InvalidInput(f"--periods {count} is over a year, and the labels have no year")
            for slot, text in zip(self.slot_of.tolist(), self.labels.texts, strict=True):
                if 0 <= slot < count:
                    self.periods[slot] = text

    def _for_buckets(
        self, reading: Reading | None, keys: Sequence[str], unit: str | None, bucket: str
    ) -> Reading:
        if reading is None:
            index, _ = odd_one(keys, unit, self.first) or (0, True)
            raise LabelFault(index, f"{keys[index]!r} is not a date, which --bucket needs")
        if not reading.is_certain:
            raise day_or_month(keys)
        buckets.check_unit(reading, keys, bucket)
        return reading

    def _slot_of_start(self, start: str) -> int:
        if not self.bucket and start in self.periods:
            return self.periods.index(start)
        try:
            theirs = self.times_of([start], None, has_our_years=bool(FISCAL.search(start)))
            return int(self.slots_at(theirs, [start])[0])
        except LabelFault as fault:
            raise InvalidInput(
                settled_by(Fault(f"--start: {fault.problem}"), *fault.choices)
            ) from None

    def _cut(self, options: TableOptions) -> None:
        """Keep the periods of --start and --periods, which without buckets must be the file's."""
        if not self.periods:  # those of the longest item, if they are all
            if len(self.longest) < len(self.labels.keys) or not len(self.longest):
                raise InvalidInput("--start and --periods need periods that all the items share")
            self.periods = [self.labels.texts[code] for code in self.longest]
            self.slot_of = self.longest.argsort()
        first = 0 if options.start is None else self._slot_of_start(options.start)
        last = first + (options.periods or 1)
        if first < 0 or last > len(self.periods):
            span = f"the demand has only the periods {self.periods[0]} to {self.periods[-1]}"
            more = [
                (("--bucket", buckets.likely_bucket(x)), "to add others")
                for x in [self.reading]
                if x
            ]
            raise InvalidInput(settled_by(Fault(span), *more))
        self._start, self.slot_of = first, self.slot_of - first
        self.periods = self.periods[first : last if options.periods else None]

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
        if self.is_cut:
            slots, gaps = self.slot_of[codes], self.gaps[self.gaps >= self._start] - self._start
            sides = self.periods[gaps[0] : gaps[0] + 2] if len(gaps) else []
            gap = gap_remark(*sides) if len(sides) == 2 else None
            return Slots(self.periods, slots, (self._remark, gap, _lacking(self.periods, slots)), 0)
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
        with with_cells(self.labels, own):
            keys = [self.labels.keys[code] for code in own]
            places, remark = ordered(keys, self.labels.unit, self.first)
        labels = [self.labels.texts[code] for code in own[np.unique(places, return_index=True)[1]]]
        by_code = own.argsort()
        positions = places[by_code[own[by_code].searchsorted(codes)]]
        is_at_odds = not self.reading and (np.diff(places) > 0).all() and is_there.sum() == len(own)
        if is_at_odds and not np.array_equal(longest[is_there], own):
            remark = "the periods carry no order, and other items list them in another one"
        return Slots(labels, positions, (remark, _lacking(labels, positions)))

    def times_of(self, keys: Sequence[str], unit: str | None, *, has_our_years: bool) -> Reading:
        """Labels from elsewhere, as times to set beside ours. Raises LabelFault."""
        ours, first = self.reading, self.first or self._proven_first()
        theirs = ours and read_times(keys, unit=unit or ours.calendar.unit, first=first)
        if self.bucket:
            theirs = self._for_buckets(theirs, keys, unit, self.bucket)
        if ours is None or theirs is None or not _are_comparable(ours, theirs):
            index, _ = odd_one(keys, unit, first) or (0, True)
            its, own = (
                f" (a {x.calendar.unit})" if x and x.calendar.unit else "" for x in (theirs, ours)
            )
            example = self.periods[0] if self.periods else self.labels.texts[0]
            unlike = f"is unlike the demand's periods, such as {example}{own}"
            if ours and theirs and ours.calendar.is_dated and theirs.calendar.cycle:
                its += " has no year, and"
            raise LabelFault(index, f"{keys[index]!r}{its} {unlike}")
        if not (theirs.is_certain and ours.is_certain):
            raise day_or_month(keys)
        if ours.year_start and has_our_years and theirs.calendar.unit == ours.calendar.unit:
            return from_year_start(theirs, ours.year_start)
        if ours.year_start and not theirs.calendar.unit and not {*keys} <= {*self.periods}:
            problem = f"{keys[0]} is a date, and the demand's fiscal periods do not say theirs"
            raise LabelFault(0, f"{problem}; write it as a period, such as {self.labels.keys[0]}")
        if cycle := ours.calendar.cycle:
            # The year in which the count lies nearest to the plan, but little is long overdue.
            begins, ends = ours.times.min(), ours.times.max()
            earliest = max((begins + ends - cycle) / 2, begins - cycle / 4)
            return replace(theirs, times=(theirs.times - earliest) % cycle + earliest)
        return theirs

    def slots_at(self, theirs: Reading, keys: Sequence[str]) -> Indices:
        """The places in `periods` of such times, which may lie outside. Raises LabelFault."""
        assert self.reading is not None
        times, ours = theirs.times, np.unique(self.reading.times)
        if self.bucket:
            return buckets.bucket_numbers(theirs, times, self.bucket) - self._start
        end = buckets.end_of(self.reading)
        is_between = ~np.isin(times, ours) & (times > ours[0]) & (times < end)
        if is_between.any():
            index = int(is_between.argmax())
            choice = ("--bucket", buckets.likely_bucket(self.reading))
            raise LabelFault(index, f"the demand has no period {keys[index]}", choice)
        return np.where(times < ours[0], -1, ours.searchsorted(times)) - self._start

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
