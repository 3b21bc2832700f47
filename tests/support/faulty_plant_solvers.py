"""Plant solvers with one planted fault each. Most solve a slightly wrong plant exactly."""

import numpy as np

import lotsizing as ls


def _lots(plant):
    result = ls.solve(plant, "milp")
    return {item.name: item.plan.production for item in result.items} or None


def _with_resources(plant, change):
    return plant.replace(resources=[each.replace(**change(each)) for each in plant.resources])


def ignores_the_resources(plant):
    return _lots(_with_resources(plant, lambda _: {"overtime_cost": 0, "max_overtime": None}))


def ignores_setup_time(plant):
    return _lots(plant.replace(items=[item.replace(setup_time=None) for item in plant.items]))


def forgets_max_overtime(plant):
    return _lots(_with_resources(plant, lambda _: {"max_overtime": None}))


def never_buys_overtime(plant):
    return _lots(_with_resources(plant, lambda _: {"overtime_cost": None, "max_overtime": None}))


def takes_overtime_to_be_free(plant):
    def free(resource):
        return {} if resource.overtime_cost is None else {"overtime_cost": 0}

    return _lots(_with_resources(plant, free))


def keeps_the_first_capacity(plant):
    return _lots(_with_resources(plant, lambda each: {"capacity": each.capacity[0]}))


def gives_every_resource_the_largest_capacity(plant):
    largest = np.max([each.capacity for each in plant.resources], axis=0)
    return _lots(_with_resources(plant, lambda _: {"capacity": largest}))


def leaves_overtime_out_of_its_cost(plant):
    result = ls.solve(plant, "milp")
    if result.cost is None:
        return None
    lots = {item.name: item.plan.production for item in result.items}
    return {"production": lots, "cost": sum(item.cost for item in result.items)}


ALL = [
    value for name, value in list(vars().items()) if callable(value) and not name.startswith("_")
]
