"""One thread's room to plan an item, and the terms on which it does."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lotsizing.solvers.decomposition.data import ENGINE, NO_CAP, ProblemData
from lotsizing.solvers.dp.limits import Option, Period
from lotsizing.solvers.dp.multiples import Branch
from lotsizing.solvers.dp.period_costs import ChainRoom, Lot, Member
from lotsizing.solvers.dp.pieces import Function, Piece, Scratch
from lotsizing.solvers.dp.prepared import SPARED_PIECES
from lotsizing.solvers.dp.tables import Job, Stage, Tables

# For a plain constant, numba would compile the kernel that it is passed to once more.
ZERO: Any = np.int64(0)
MOST_STEPS: Any = np.int64(30_000_000)  # in one period of the DP

# Room that is never touched takes only address space.
_STAGE_PIECES, _MOST_STORED_PIECES, _STORED_PIECES_A_PERIOD = 2**17, 2**22, 2**14


@dataclass(slots=True)
class Task:
    """An item to plan from period `start` up to `stop`, between two outputs since the start."""

    item: int = 0
    start: int = 0
    stop: int = 0
    opening: int = 0
    closing: int = 0  # or −1 for any
    corrections: int = 0
    dp_steps: int = 0  # taken since they were last counted as work
    lots: int = 0  # set out since then


@dataclass(slots=True)
class Group:
    """A range of methods in one period, and where two of its functions lie among the pieces."""

    first: int = 0
    stop: int = 0
    cost_start: int = 0  # of each output from the group
    cost_stop: int = 0
    total_start: int = 0  # of each output from it and the item's earlier groups together
    total_stop: int = 0


class Workspace(NamedTuple):
    """What planning any item takes."""

    tasks: Sequence[Task]  # just one
    slots: Any  # of Slot, for each resource and period
    load: Any  # what the other items take from each
    noise: Any  # T factors on the setup costs
    tables: Tables
    groups: Sequence[Group]
    pieces: Function


class GroupRoom(NamedTuple):
    """What a group of several methods takes too.

    A plant with no such group has None in its place, and numba then leaves their kernels out.
    """

    chains: ChainRoom
    branches: Sequence[Branch]
    unmet: Any  # T × J: an output of a group at which whole multiples cost more, or 0


def new_workspace(data: ProblemData) -> tuple[Workspace, GroupRoom | None]:
    """Room for one thread. Its slots and load are set for each use."""
    horizon, methods, empty = data.horizon, int(np.bincount(data.owner).max()), ENGINE.empty
    stored = min(2 * _STAGE_PIECES + horizon * _STORED_PIECES_A_PERIOD, _MOST_STORED_PIECES)
    tables = Tables(
        ENGINE.single(Job(most_work=MOST_STEPS, most_cap=NO_CAP, spared_pieces=SPARED_PIECES)),
        empty(Period, horizon),
        empty(Stage, horizon + 1),
        empty(Piece, stored),
        empty(Piece, stored),
        Scratch(*(empty(Piece, _STAGE_PIECES) for _ in range(3))),
        empty(Piece, _STAGE_PIECES),
    )
    task, groups, pieces = ENGINE.single(Task()), empty(Group, methods), empty(Piece, _STAGE_PIECES)
    workspace = Workspace(task, None, None, None, tables, groups, pieces)
    if not data.has_groups:
        return workspace, None
    chains = ChainRoom(
        data.arrays.lattices,
        empty(Option, methods),
        empty(Member, methods),
        empty(Piece, _STAGE_PIECES),
        empty(Lot, 2 * methods),
    )
    return workspace, GroupRoom(chains, empty(Branch, 4096), np.zeros((horizon, methods), np.int64))
