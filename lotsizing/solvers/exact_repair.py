"""The exact repair of one item's lots, where they miss a limit only by a solver's noise."""

import numpy as np

from lotsizing.model.audit import check_plan
from lotsizing.model.checked import Checked
from lotsizing.model.decimals import Floats, Numbers, typed_array
from lotsizing.model.instance import Instance, precision_of
from lotsizing.model.precision import EXACT_DIGITS, RELATIVE_TOLERANCE, tolerance_of
from lotsizing.model.settling import settle
from lotsizing.solvers.tidy import stock_tolerance_of


def exact_plan_beside(instance: Instance, lots: Floats) -> Numbers | None:
    """An exactly feasible plan that differs from `lots` only by an LP solver's noise, if any.

    That noise is far below the data's last digit, so that a demand of 3 cannot hide beside 7e9.
    """
    needs = (float(instance.demand.max()), instance.initial_backlog, instance.ending_stock)
    places, noise = precision_of(instance).places, max(needs) * 1e-9
    noise = noise * 1e-4 if places is None else min(noise, 10.0 ** (-4 - places))
    reach = np.maximum(noise, 2e-14 * np.abs(lots).sum(axis=0).cumsum())
    reach += stock_tolerance_of(instance, np.abs(lots))
    return None if (lots < -reach).any() else settle(instance, np.maximum(lots, 0), reach)


def _as_floats(exact: Numbers, places: int) -> Floats:
    """The nearest floats, but for a lot that would round to a short decimal.

    The audit would take that decimal as exact, so such a lot gets the next float instead.
    """
    lots, scale = exact.astype(np.float64), 10.0**places
    is_short = (tolerance_of(lots) == 0) | (np.rint(lots * scale) / scale == lots)
    lost = np.sign(exact - typed_array(lots)).astype(np.float64) * is_short
    return np.nextafter(lots, lots * (1 + lost))


def repaired_item(instance: Instance, lots: Floats) -> Checked:
    """The audit of `lots`, or of the feasible plan beside them if they miss only by noise."""
    checked, precision = check_plan(instance, lots), precision_of(instance)
    # The audit tolerates a little in each long lot. With exact data, the sum of that must stay
    # under the data's last digit, or it could hide a real shortage.
    is_vague = (
        precision.places is not None
        and 2 * RELATIVE_TOLERANCE * lots.sum() > 10.0**-precision.places
        and tolerance_of(lots).any()
    )
    if not (checked.violations or is_vague):
        return checked
    if (exact := exact_plan_beside(instance, lots)) is not None:
        return check_plan(instance, _as_floats(exact, precision.places or 0))
    if checked.violations:
        return checked
    return check_plan(instance, np.char.mod(f"%.{EXACT_DIGITS}g", lots).astype(np.float64))
