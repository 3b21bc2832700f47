"""The kernels around a sweep: from the given numbers to each period's P, and back to lots."""

from collections.abc import Sequence
from typing import NamedTuple

from lotsizing.solvers.dp.engine import kernel
from lotsizing.solvers.dp.limits import Given, set_options, set_rates, set_stock_limits
from lotsizing.solvers.dp.multiples import Branch, corrected, is_met, split_whole
from lotsizing.solvers.dp.period_costs import SEGMENT_WORK, ChainRoom, Lot, chains, production_cost
from lotsizing.solvers.dp.pieces import copy
from lotsizing.solvers.dp.stock_cap import first_caps
from lotsizing.solvers.dp.tables import Tables, production_of


class ProductionFull(Exception):
    """The production costs have more pieces than there is room for."""


class ItemRoom(NamedTuple):
    """What these kernels read and write, beside the tables."""

    given: Given
    room: ChainRoom
    branches: Sequence[Branch]
    lots: Sequence[Lot]  # the best path's, period by period


def prepare(tables: Tables, item_room: ItemRoom) -> None:
    """Set what no cost or capacity changes."""
    set_stock_limits(item_room.given, tables.periods)
    for period in tables.periods:
        tables.jobs[0].most_cap = max(tables.jobs[0].most_cap, period.highest)


@kernel
def _store_production(tables: Tables, t: int, n: int) -> None:
    """Keep the first n pieces of `scratch.first` as the period's P."""
    job, period = tables.jobs[0], tables.periods[t]
    if job.stored_production + n > len(tables.production):
        raise ProductionFull
    period.pieces_start, period.pieces_stop = job.stored_production, job.stored_production + n
    job.stored_production += copy(tables.scratch.first[:n], production_of(tables, t))


def tabulate(tables: Tables, item_room: ItemRoom) -> None:
    """Set each period's rates and production cost, from the last period to the first."""
    job, periods, lattice = tables.jobs[0], tables.periods, item_room.given.lattice[0]
    if job.done == 0:
        steps = lattice.ticks_per_unit / lattice.ticks_per_step
        surplus, backlog = first_caps(item_room.given)
        job.cap = int(min(surplus * steps, job.most_cap))
        job.backlog_cap = int(min(backlog * steps, job.most_cap))
        job.stored_production, job.lines_done, job.overcharge = 0, 0, 0.0
    while job.done < len(periods) and job.work > 0:
        t = len(periods) - 1 - job.done
        period = periods[t]
        period.lowest, period.corrections = period.floor, 0
        if job.done:  # it must leave what the later periods cannot catch up on
            later = periods[t + 1].lowest - production_of(tables, t + 1)[-1].hi
            period.lowest = max(period.floor, later)
        set_rates(item_room.given, t, period)
        set_options(item_room.given, t, period, item_room.room.options)
        n = production_cost(item_room.room, period, job.most_work, tables.scratch)
        _store_production(tables, t, n)
        period.free_room = 0 if job.charges_tolerance else 2 * period.stock_tolerance
        job.overcharge += period.holding_rate * (2 * period.stock_tolerance - period.free_room)
        job.work -= n * max(n, SEGMENT_WORK)
        job.done += 1


def split_outputs(tables: Tables, item_room: ItemRoom) -> None:
    """Write the lots that make the best path's outputs, and correct P where they cost more."""
    job, room, methods = tables.jobs[0], item_room.room, len(item_room.room.options)
    while job.done < len(tables.periods) and job.work > 0:
        t = job.done
        period, lots = tables.periods[t], item_room.lots[t * methods : (t + 1) * methods]
        output = tables.stages[t + 1].output - tables.stages[t].output
        for lot in lots:
            lot.size = 0.0
        if output > 0:
            set_options(item_room.given, t, period, room.options)
        if output > 0 and not room.lattice[0].has_multiples:
            job.work -= SEGMENT_WORK * chains(room, period, output).segments
            for j in range(methods):
                lots[j].size = room.lots[j].size
        elif output > 0:
            cost, work = split_whole(room, period, output, item_room.branches, lots, job.most_work)
            job.work -= job.most_work - work
            making = production_of(tables, t)
            if not is_met(making, output, cost):
                n = corrected(
                    room, period, making, output, item_room.branches, work, tables.scratch.first
                )
                _store_production(tables, t, n)
                period.corrections += 1
                job.corrections += 1
                job.work = 0  # that can be long, so the clock is looked at
        job.done += 1
