"""Lateness as docs/weekly.md defines it: a result's, and the least, from a MILP of its own."""

import highspy
import numpy as np

from lotsizing.model.plant import bill_of, most_output_of, routes_of


def _parts(problem):
    """Each item as the audit takes it, with the weights of late demand and of lacking stock."""
    is_plant = hasattr(problem, "resources")
    for i, item in enumerate(routes_of(problem).apart if is_plant else [problem]):
        sold = (item.demand.sum() + item.initial_backlog) / item.n_periods
        output = most_output_of(problem)[i] / item.n_periods if is_plant else 0
        usual = sold * (not (is_plant and bill_of(problem).level[i])) or output or 1
        yield item, float(f"{1 / (sold or 1):.3g}"), float(f"{0.01 / usual:.3g}")


def _due(item):
    return item.demand.cumsum() + item.initial_backlog


def _overdue(item):
    wait = item.backlog_periods * (item.backlog_cost is not None)
    waited = np.append(np.zeros(wait), _due(item))[: item.n_periods]
    return np.append(waited[:-1], _due(item)[-1])


def _wanted(item):
    hard = item.safety_stock * (item.safety_deficit_cost is None)
    return np.append(hard[:-1], max(hard[-1], item.ending_stock))


def lateness_of(problem, relaxed):
    """What was given up to make `relaxed` of the problem."""
    return sum(
        late * (_overdue(item) - _overdue(other)).sum()
        + low * (_wanted(item) - _wanted(other)).sum()
        for (item, late, low), (other, *_) in zip(_parts(problem), _parts(relaxed), strict=True)
    )


def least_lateness(problem, largest_lot=1e4):
    """For a problem with no fixed lots, no max_stock, and no serve_demand_first."""
    highs, parts, costs, lots = highspy.Highs(), list(_parts(problem)), [], []
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0)
    highs.setOptionValue("mip_feasibility_tolerance", 1e-9)
    periods = range(parts[0][0].n_periods)

    def lot(item, method, t):
        most = largest_lot if method.max_lot is None else method.max_lot[t]
        made, step = highs.addBinary(), item.lot_multiple
        size = step * highs.addIntegral() if step else 1 * highs.addVariable()
        highs.addConstr(size <= most * (t + method.lead_time in periods) * made)
        highs.addConstr(size >= method.min_lot[t] * made)
        return size, made

    def time(use, pair, t):
        return use.unit_time[t] * pair[0] + use.setup_time[t] * pair[1]

    for item, *_ in parts:
        lots += [(item, x, [lot(item, x, t) for t in periods]) for x in item.methods]
    for item, late_rate, low_rate in parts:
        own = [(x, row) for owner, x, row in lots if owner is item]
        supply, delivered = item.initial_stock + 0 * highs.addVariable(), 0
        for t in periods:
            if item.capacity is not None:
                highs.addConstr(sum(time(x, row[t], t) for x, row in own) <= item.capacity[t])
            supply = supply + item.receipts[t]
            supply += sum(row[t - x.lead_time][0] for x, row in own if t >= x.lead_time)
            supply -= sum(x.components.get(item.name, 0) * row[t][0] for _, x, row in lots)
            late, low, delivered = (
                highs.addVariable(),
                highs.addVariable(),
                delivered + highs.addVariable(),
            )
            highs.addConstr(delivered <= _due(item)[t])
            highs.addConstr(delivered + late >= _overdue(item)[t])
            highs.addConstr(supply - delivered >= 0)
            highs.addConstr(supply - delivered + low >= _wanted(item)[t])
            costs += [late_rate * late, low_rate * low]
    for k in range(len(getattr(problem, "resources", ()))):
        routes, uses = routes_of(problem), routes_of(problem).operations
        for t in periods:
            load = [
                uses.unit_time[o, s] * lots[m][2][s][0] + uses.setup_time[o, s] * lots[m][2][s][1]
                for o, (m, s) in enumerate(zip(uses.method, t - uses.offset, strict=True))
                if uses.resource[o] == k and s >= 0
            ]
            if load and (most := routes.capacity[k, t] + routes.max_overtime[k, t]) < np.inf:
                highs.addConstr(sum(load) <= most)
    highs.minimize(sum(costs))
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()
