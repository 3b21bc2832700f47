"""Drives HiGHS: loads a PuLP problem, and runs it with a truthful status and a quick Ctrl-C."""

import copy
import math
import threading
from collections.abc import Callable
from concurrent.futures import wait
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, Self

import highspy
import numpy as np

from lotsizing.model.decimals import Floats
from lotsizing.solvers import threads

_EXACTING = {
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": 1e-9,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "small_matrix_value": 1e-12,
    "threads": 1,
}
WITHOUT_HEURISTICS: dict[str, Any] = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
}
_POLL_SECONDS = 0.1
_GRACE_SECONDS = 0.5


class Ending(Enum):
    """Why HiGHS stopped."""

    SOLVED = auto()
    INFEASIBLE = auto()
    TIME_LIMIT = auto()
    INTERRUPTED = auto()
    FAILED = auto()


_ENDINGS = {
    highspy.HighsModelStatus.kOptimal: Ending.SOLVED,
    highspy.HighsModelStatus.kInfeasible: Ending.INFEASIBLE,
    highspy.HighsModelStatus.kUnboundedOrInfeasible: Ending.INFEASIBLE,  # no cost is negative
    highspy.HighsModelStatus.kTimeLimit: Ending.TIME_LIMIT,
}


@dataclass
class Outcome:
    """The best values that HiGHS found, if any, with their objective, and its bound."""

    ending: Ending = Ending.FAILED
    values: Floats | None = None
    objective: float = math.inf
    bound: float = -math.inf
    duals: Floats | None = None  # of a linear program's rows
    checks: int = 0  # how often it has looked at its limits, which is the same in every run


class Matrix:
    """A PuLP problem as arrays.

    PuLP's own HiGHS driver is not used: version 3 says "Optimal" at a time limit, and version 4
    has another interface.
    """

    def __init__(self, problem: Any, check_time: Callable[[], None] = lambda: None) -> None:
        variables = problem.variables()
        self.columns = {variable.name: index for index, variable in enumerate(variables)}
        self.upper = np.array(
            [math.inf if v.upBound is None else v.upBound for v in variables], float
        )
        self.is_integer = np.array([variable.cat == "Integer" for variable in variables])
        self.costs = np.zeros(len(variables))
        for variable, rate in problem.objective.items():
            self.costs[self.columns[variable.name]] = rate
        self.rows: list[str] = []
        self.row_limits: list[tuple[float, float]] = []
        self.starts, self.indices, self.factors = [0], list[int](), list[float]()
        for constraint in problem.constraints():
            check_time()
            side = -constraint.constant
            self.rows.append(constraint.name)
            self.row_limits.append(
                (
                    -math.inf if constraint.sense < 0 else side,
                    math.inf if constraint.sense > 0 else side,
                )
            )
            for variable, factor in constraint.items():
                if factor:
                    self.indices.append(self.columns[variable.name])
                    self.factors.append(factor)
            self.starts.append(len(self.indices))

    def columns_of(self, variables: list[list[Any]]) -> Any:
        """The column of each variable."""
        return np.array([[self.columns[v.name] for v in row] for row in variables], dtype=np.intp)

    def relaxed(self) -> Self:
        """The same model with no whole numbers."""
        other = copy.copy(self)
        other.is_integer = np.zeros_like(self.is_integer)
        return other

    def load(self, options: dict[str, Any], costs: Floats, lower: Floats, upper: Floats) -> Any:
        """A silent HiGHS that holds the model, or None if it would alter or refuse a number."""
        highs = highspy.Highs()
        for option, value in {"output_flag": False, **options}.items():
            if highs.setOptionValue(option, value) != highspy.HighsStatus.kOk:
                raise RuntimeError(f"HiGHS refuses the option {option}={value}")
        lp = highspy.HighsLp()
        lp.num_col_, lp.num_row_ = len(costs), len(self.row_limits)
        lp.col_names_, lp.row_names_ = list(self.columns), self.rows
        lp.col_cost_, lp.col_lower_, lp.col_upper_ = costs, lower, upper
        lp.row_lower_, lp.row_upper_ = map(list, zip(*self.row_limits, strict=True))
        kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
        lp.integrality_ = [kinds[flag] for flag in self.is_integer.tolist()]
        lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = (
            self.starts,
            self.indices,
            self.factors,
        )
        return highs if highs.passModel(lp) == highspy.HighsStatus.kOk else None


def run_highs(
    matrix: Matrix,
    costs: Floats,
    limits: tuple[Floats, Floats],
    *,
    presolve: bool,
    seconds: float,
    watch: Callable[[Outcome], bool],
    gap: float = 0.0,
    start: Floats | None = None,
    settings: dict[str, Any] | None = None,
    on_check: Callable[[Outcome], None] = lambda _: None,
) -> Outcome:
    """Solve to within `gap`, from a value for every column if there is a `start`.

    `watch` is shown the state several times a second, and may end the time by returning True.
    `on_check` is shown it on HiGHS's thread, whenever HiGHS looks at its limits.
    """
    if seconds <= 0:
        return Outcome(Ending.TIME_LIMIT)
    options = _EXACTING | (settings or {})
    options |= {"presolve": "on" if presolve else "off", "time_limit": seconds}
    options |= {"mip_rel_gap": float(gap)}
    highs = matrix.load(options, costs, *limits)
    if highs is None:
        return Outcome(Ending.FAILED)
    if start is not None:
        # If an integer had no whole value within its limits, HiGHS would first solve a MIP with the
        # others fixed, and report that one's bound as if it were this one's.
        solution = highspy.HighsSolution()
        solution.col_value = np.where(matrix.is_integer, np.rint(start), start).clip(*limits)
        highs.setSolution(solution)
    live, stop = Outcome(), threading.Event()

    def on_solution(event: Any) -> None:
        live.values = np.array(event.data_out.mip_solution)
        live.objective = event.data_out.objective_function_value

    def on_pause(event: Any) -> None:
        live.bound = max(live.bound, event.data_out.mip_dual_bound)
        live.checks += 1
        if stop.is_set() or threads.is_abandoned():
            event.interrupt()
        else:
            on_check(live)

    highs.cbMipImprovingSolution += on_solution
    highs.cbMipInterrupt += on_pause
    waited = 0.0
    try:
        # On a thread of its own, HiGHS neither blocks Ctrl-C nor shares the caller's thread count.
        job = threads.start(highs.run, name="HiGHS")
        while wait([job], _POLL_SECONDS).not_done:
            waited += _POLL_SECONDS
            if watch(live) or waited > seconds + _GRACE_SECONDS:
                return Outcome(Ending.TIME_LIMIT, live.values, live.objective, live.bound)
    except KeyboardInterrupt:
        return Outcome(Ending.INTERRUPTED, live.values, live.objective, live.bound)
    finally:
        stop.set()
    threads.end_if_abandoned()

    info = highs.getInfo()
    outcome = Outcome(_ENDINGS.get(highs.getModelStatus(), Ending.FAILED))
    if (
        info.primal_solution_status == highspy.kSolutionStatusFeasible
        or outcome.ending == Ending.SOLVED
    ):
        outcome.values = np.array(highs.getSolution().col_value)
        outcome.objective = info.objective_function_value
        outcome.duals = np.array(highs.getSolution().row_dual)
    if outcome.ending in (Ending.SOLVED, Ending.TIME_LIMIT) and math.isfinite(info.mip_dual_bound):
        outcome.bound = info.mip_dual_bound
    return outcome
