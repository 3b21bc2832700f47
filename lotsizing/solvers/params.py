"""The tuning constants of a plant's solvers. They change speed and gaps, and never a proof.

Work is counted in about what a second holds on the machine of docs/performance.md.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class MoveParams:
    """How the search draws a move, which re-plans a few items over a window of periods."""

    shortest: int  # window
    longest: int
    alone: float  # the chance of taking just one item
    another: float  # the chance of one more item, from two on
    noise: float  # the largest share by which a setup's cost is misstated
    flip: float  # the chance of pressing one setup to open or to close


@dataclass(frozen=True)
class CoolingParams:
    """One run of simulated annealing from hot to cold. Temperatures are shares of a setup cost."""

    moves: MoveParams
    hottest: float
    coldest: float
    last_share: float  # of the prices, which is charged for the time within capacity
    first_penalty: float  # on an overload, as a share of a usual price
    moves_an_item: float  # in a round, after which the penalties change
    growth: int  # each cooling has this many times the rounds of the last
    most_rounds: float  # past this, coolings grow no more
    fewest_rounds: int  # that the search waits for a gain, times its patience


@dataclass(frozen=True)
class RepairParams:
    """A repair of overloads. Penalties that grow slowly find a cheaper plan, and later."""

    growth: float  # of an overloaded slot's penalty, while each of its lots is tried once
    rounds: int  # at most
    first_penalty: float = 0.0  # times a usual price, where no cooling has set one


@dataclass(frozen=True)
class Params:
    """All of them."""

    # The budget.
    usual_work: float = 50.0  # without a time limit
    most_seconds: float = 600.0  # without one too, in case the work is counted far too low
    patience: float = 2.0  # the search ends after this many times the rounds up to its last gain
    patience_with_limit: float = 6.0
    least_gain: float = 0.02  # as a share of the gap
    audit_seconds_a_lot: float = 1e-5  # are kept back from a time limit, up to a fifth of it

    # What each step counts as work.
    work_a_dp_step: float = 2e-8
    dp_steps_a_lot: int = 20  # to set out one method's cost in one period, and to trace it
    work_a_round: float = 1.5e-4  # of array code, beside the next
    work_a_lot: float = 8e-8
    work_a_pivot: float = 4e-9  # for each row and column of a linear program
    work_an_entry: float = 5e-7  # to build one
    work_a_milp_check: float = 3.5e-7  # for each entry of the MILP, when HiGHS looks at its limits
    work_a_root_check: float = 7e-6  # more, for the first ones, which follow cuts and heuristics
    milp_overhead: int = 2000  # in entries
    root_checks: int = 40

    # By the number of setups to decide, `auto` runs the MILP first, beside the search, or never.
    milp_first_up_to: int = 150
    milp_up_to: int = 2000
    milp_head_start: float = 5.0  # a proof within this much work needs no search, and no compiler
    milp_head_start_to_gap: float = 0.5  # to a gap, the search is often quicker
    milp_seconds_alone: float = 1.0  # after which a search that is compiled starts all the same
    coolings_before_milp: int = 4
    least_milp_work: float = 10.0  # its bound can stand still at the root for nearly this long

    # The prices.
    pricing_share: float = 0.5  # of the budget, at most
    gradient_steps: int = 30
    gradient_steps_kept: int = 10  # their plans are the first columns of the master
    master_rounds: int = 300
    highest_price: float = 1e9  # times a usual one

    # Few items must be fitted together like a puzzle, and each worker tries on its own. Among many,
    # most keep their best plan at the prices, and workers share a schedule.
    many_items: int = 100
    first_rounds: int = 12
    few: CoolingParams = CoolingParams(
        MoveParams(shortest=8, longest=36, alone=0.1, another=0.45, noise=0.2, flip=0.3),
        hottest=0.1,
        coldest=0.012,
        last_share=0.0,
        first_penalty=0.5,
        moves_an_item=3,
        growth=2,
        most_rounds=300,
        fewest_rounds=300,
    )
    many: CoolingParams = CoolingParams(
        MoveParams(shortest=10, longest=30, alone=0.5, another=0.3, noise=0.03, flip=0.1),
        hottest=0.2,
        coldest=0.02,
        last_share=0.4,
        first_penalty=0.02,
        moves_an_item=1,
        growth=6,
        most_rounds=1e9,
        fewest_rounds=100,
    )
    moves_unseen: int = 40  # by each worker that shares a schedule, before they add up their loads
    items_a_worker: int = 10  # at least, of those that share one
    fewest_moves: int = 30  # in a round
    longest_round: float = 0.25  # of work
    lowest_penalty: float = 0.01  # times a usual price
    highest_penalty: float = 1e6

    # Repairs: for any plan before the prices are known, for a good one after, and in a cooling.
    first_repair: RepairParams = RepairParams(growth=0.3, rounds=20, first_penalty=10)
    priced_repair: RepairParams = RepairParams(growth=0.1, rounds=300, first_penalty=0.3)
    passing_repair: RepairParams = RepairParams(growth=0.4, rounds=4)
    last_repair: RepairParams = RepairParams(growth=0.15, rounds=150)
    passing_repairs_share: float = 0.3  # of a cooling's work
    repair_moves: MoveParams = MoveParams(
        shortest=14, longest=45, alone=0.5, another=0.3, noise=0.03, flip=0.1
    )
    repair_moves_a_lot: int = 3  # in a round, for each lot in an overloaded slot
    most_repair_moves: int = 5000
    most_polished_items: int = 1500


PARAMS = Params()
