"""Solvers with one planted fault each. Most solve a slightly wrong model exactly."""

import numpy as np

import lotsizing as ls


def _lots(instance):
    plan = ls.solve(instance).plan
    return None if plan is None else plan.production


def _methods(instance, **changes):
    return [
        method.to_dict() | {field: change(j) for field, change in changes.items()}
        for j, method in enumerate(instance.methods)
    ]


def ignores_setup_time(instance):
    return _lots(instance.replace(setup_time=None))


def backlogs_in_the_last_period(instance):
    def longer(values, last):
        return [*values, last] if isinstance(values, list) else values

    data = instance.to_dict()
    data = {
        key: value
        if key == "methods"
        else longer(value, max(value) if isinstance(value, list) else 0)
        for key, value in data.items()
    }
    if "methods" in data:
        data["methods"] = [
            {key: longer(v, v[-1] if isinstance(v, list) else 0) for key, v in m.items()}
            for m in data["methods"]
        ]
    data["demand"][-1] = 0
    lots = _lots(ls.Instance(**data))
    is_late = lots is not None and ls.solve(ls.Instance(**data)).plan.backlog[-2] > 0
    return lots[:, :-1] if is_late else _lots(instance)


def caps_lots_at_total_demand(instance):
    most = np.minimum(instance.series("max_lot"), instance.demand.sum())
    most[most < instance.series("min_lot")] = 0
    return _lots(instance.replace(methods=_methods(instance, max_lot=most.__getitem__)))


def always_serves_demand_first(instance):
    return _lots(instance.replace(serve_demand_first=True))


def runs_one_method_a_period(instance):
    lots = _lots(instance)
    if lots is None:
        return None
    return lots.sum(axis=0) * (np.arange(len(lots))[:, None] == lots.argmax(axis=0))


def rounds_lots_down(instance):
    lots = _lots(instance)
    return None if lots is None else np.floor(lots)


def counts_only_whole_units(instance):
    return _lots(instance.replace(lot_multiple=instance.lot_multiple or 1))


def gives_every_method_the_first_speed(instance):
    return _lots(instance.replace(unit_time=instance.series("unit_time")[0]))


def keeps_the_first_holding_rate(instance):
    return _lots(instance.replace(holding_cost=instance.holding_cost[0]))


def treats_safety_stock_as_a_hard_floor(instance):
    return _lots(instance.replace(safety_deficit_cost=None))


def forgets_max_stock(instance):
    return _lots(instance.replace(max_stock=None))


def charges_holding_on_safety_stock(instance):
    result = ls.solve(instance).to_dict()
    if result["plan"]:
        result["cost"] += float(instance.holding_cost @ instance.safety_stock)
    return result


ALL = [
    value for name, value in list(vars().items()) if callable(value) and not name.startswith("_")
]
