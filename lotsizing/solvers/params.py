"""The tuning constants of a plant's solvers. They change speed and gaps, and never a proof.

Work is counted in about what a second holds on the machine of docs/performance.md.
"""

from dataclasses import dataclass, replace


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
class ScheduleParams:
    """How many rounds the coolings have."""

    first_rounds: int
    growth: int  # each cooling has this many times the rounds of the last
    most_rounds: float  # past this, coolings grow no more
    fewest_rounds: int  # that the search waits for a gain, times its patience


@dataclass(frozen=True)
class CoolingParams:
    """One run of simulated annealing from hot to cold. Temperatures are shares of a setup cost."""

    moves: MoveParams
    hottest: float
    coldest: float
    last_share: float  # of the prices, which is charged for the time within capacity
    first_penalty: float  # on an overload, as a share of a usual price
    moves_an_item: float  # in a round, after which the penalties change
    coolings: ScheduleParams


@dataclass(frozen=True)
class RepairParams:
    """A repair of overloads. Penalties that grow slowly find a cheaper plan, and later."""

    growth: float  # of an overloaded slot's penalty, while each of its lots is tried once
    rounds: int  # at most
    first_penalty: float = 0.0  # times a usual price, where no cooling has set one


@dataclass(frozen=True)
class BillMoveParams:
    """How the search of a bill draws a move. Amounts are shares of the item's usual setup."""

    shift: float  # the chance of moving one setup
    flip: float  # or else of opening or closing one
    transfer: float  # the chance, for an item that may be short, of moving a part of a lot instead
    upward: float  # the chance that the item's parents do the same
    rival: float  # the chance of re-planning one more item in a slot that is full
    inertia: float  # the most by which present setups are favoured
    margin: float  # the most by which a move may look too dear, and still be passed down the bill
    blend: float  # the largest share of the bound's prices in those of the components


@dataclass(frozen=True)
class FlipParams:
    """The search that the linear program judges. Temperatures are shares of a setup's worth."""

    share: float = 0.0  # of a cooling's work, which it takes after that cooling
    hottest: float = 0.12
    coldest: float = 0.02
    focus: float = 0.5  # a setup is drawn in proportion to this power of its worth
    rival: float = 0.3  # the chance that a group on the same resource changes too


@dataclass(frozen=True)
class BillCoolingParams:
    """One cooling of a bill's plan. Penalties are multiples of a resource's usual price."""

    moves: BillMoveParams
    coolings: ScheduleParams
    hottest: float
    coldest: float
    last_share: float  # of the prices, which is charged for the time within capacity
    lowest_penalty: float
    penalty_growth: float  # in a round, where a slot is past its capacity
    penalty_decay: float  # and where it is not
    bend: float  # at first, the rate at capacity rises over this many users' usual time
    moves_an_item: float  # in a round
    focus: float = 0.5  # an item is drawn in proportion to this power of its usual setup
    settling_from: float = 0.92  # the share of the cooling after which no penalty falls
    polish_from: float = 1.0
    polish_share: float = 0.2  # of the cooling's work
    lean: float = 0.0  # how far a polish moves the prices towards its duals
    reheats_share: float = 0.0  # of the cooling's work, for short ones over a few periods after it
    flips: FlipParams = FlipParams()


# Where overtime is cheap, an overload is only a cost, and low penalties let lots pass each other.
_LOOSE = BillCoolingParams(
    BillMoveParams(
        shift=0.3, flip=0.3, transfer=0.2, upward=0.1, rival=0.7, inertia=0.3, margin=0.5, blend=1
    ),
    ScheduleParams(first_rounds=20, growth=5, most_rounds=400, fewest_rounds=3000),
    hottest=0.12,
    coldest=0.004,
    last_share=0.7,
    lowest_penalty=0.25,
    penalty_growth=1.1,
    penalty_decay=0.95,
    bend=1,
    moves_an_item=3,
    reheats_share=0.3,
    flips=FlipParams(share=0.15),
)
_MANY = replace(
    _LOOSE,
    moves=replace(_LOOSE.moves, shift=0.25, flip=0.25, rival=0.15, inertia=0.2, margin=0.2),
    coolings=ScheduleParams(first_rounds=30, growth=8, most_rounds=1e9, fewest_rounds=1000),
    hottest=0.2,
    last_share=0,
    lowest_penalty=0.2,
    penalty_decay=0.93,
    bend=4,
    moves_an_item=0.6,
    reheats_share=0,
    flips=FlipParams(),
)
# Where it is dear or there is none, few plans fit, and the linear program must often size the lots.
_TIGHT = BillCoolingParams(
    BillMoveParams(
        shift=0.4, flip=0.35, transfer=0.4, upward=0.2, rival=0.9, inertia=0.3, margin=8, blend=1
    ),
    ScheduleParams(first_rounds=40, growth=4, most_rounds=2000, fewest_rounds=3000),
    hottest=0.22,
    coldest=0.008,
    focus=0.8,
    last_share=1,
    lowest_penalty=2,
    penalty_growth=1.15,
    penalty_decay=0.98,
    bend=0.8,
    moves_an_item=3,
    polish_from=0.3,
    reheats_share=0.7,
    flips=FlipParams(share=0.4),
)
# Where much demand may wait, the bound's prices say little, so the program's duals stand in.
_WAITING = replace(
    _TIGHT,
    moves=replace(_TIGHT.moves, transfer=0.6, rival=0.7, blend=0),
    hottest=1.0,
    coldest=0.07,
    focus=0.5,
    lowest_penalty=1,
    bend=0.3,
    polish_from=0,
    lean=0.1,
    reheats_share=0,
    flips=FlipParams(share=10, hottest=0.5, coldest=0.05, focus=1),
)


@dataclass(frozen=True)
class BillParams:
    """For a plant with a bill or routings."""

    work_a_step: float = 2e-8  # of a move
    work_a_term: float = 1.2e-9  # of the bound's kernels
    work_a_priced_lot: float = 1.5e-7  # for the array code around them
    work_an_item: float = 4e-4  # to plan level by level, beside the next
    work_a_dp_lot: float = 4e-6
    work_a_row: float = 1.5e-6  # of a linear program that is solved again
    work_a_dual_pivot: float = 2.2e-6  # times the root of its rows

    # The bound.
    pricing_share: float = 0.3  # of the budget, at most
    brief_pricing_share: float = 0.08  # where the prices only steer the search
    fewest_price_steps: int = 200  # and one more for each item and period
    most_price_steps: int = 1200
    longest_step: float = 0.15  # as a share of a usual price
    shortest_step: float = 0.004
    time_step: float = 0.3
    memory: float = 0.8  # the share of a gradient's running mean that is kept
    terms_a_worker: int = 1_000_000  # at least
    most_priced_periods: int = 1000  # the bound's work grows with their square
    most_path_steps: int = 6
    most_path_weights: float = 3e6  # steps × periods
    most_path_terms: float = 2e8  # steps × periods²

    # The search. With many lots to decide, all workers share one plan.
    many_lots: int = 4000
    much_may_wait: float = 0.3  # of the need
    dear_overtime: float = 20  # times a usual price
    loose: BillCoolingParams = _LOOSE
    tight: BillCoolingParams = _TIGHT
    waiting: BillCoolingParams = _WAITING
    many: BillCoolingParams = _MANY
    fewest_moves: int = 280  # in a round, beside which the array code between two is short
    plain_share: float = 0.1  # of its chance, for an item that takes neither time nor parts
    work_between_reports: float = 1.0
    heats: tuple[float, float] = (0.3, 1.2)  # a cooling of few lots starts within this of `hottest`
    reheat_periods: tuple[int, int] = (4, 10)
    reheat_rounds: int = 24
    reheat_rounds_a_polish: int = 4
    highest_price: float = 5
    highest_penalty: float = 1e5
    repair_growth: float = 1.3
    first_repair_rounds: int = 30
    last_repair_rounds: int = 100

    # The linear program.
    most_polished_lots: int = 200_000
    first_polish_work: float = 1.6e-7  # times the lots to the power of 1.6
    most_flipped_lots: int = 2500
    work_a_simplex_step: float = 1e-9
    work_between_sizings: float = 20  # of the flips' best setups, times the work of one
    work_a_batch: float = 0.02  # of changes, between two looks at the duals and the budget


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

    give_up_share: float = 0.4  # with no plan by then, where demand may be late instead
    kept_heat: float = 0.3  # a search that keeps to a plan starts this much as hot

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
    work_before_a_bills_milp: float = 25.0  # its bound gains little, and the search much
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
    few: CoolingParams = CoolingParams(
        MoveParams(shortest=8, longest=36, alone=0.1, another=0.45, noise=0.2, flip=0.3),
        hottest=0.1,
        coldest=0.012,
        last_share=0.0,
        first_penalty=0.5,
        moves_an_item=3,
        coolings=ScheduleParams(first_rounds=12, growth=2, most_rounds=300, fewest_rounds=300),
    )
    many: CoolingParams = CoolingParams(
        MoveParams(shortest=10, longest=30, alone=0.5, another=0.3, noise=0.03, flip=0.1),
        hottest=0.2,
        coldest=0.02,
        last_share=0.4,
        first_penalty=0.02,
        moves_an_item=1,
        coolings=ScheduleParams(first_rounds=12, growth=6, most_rounds=1e9, fewest_rounds=100),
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

    bill: BillParams = BillParams()


PARAMS = Params()
