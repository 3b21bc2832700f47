"""Sections that time `solve()` in this process."""

from statistics import geometric_mean

import numpy as np

import lotsizing as ls
from lotsizing.model.fields import ITEM_SERIES
from lotsizing.report.plots import new_figure, save_figure
from tests.benchmarks.measure import (
    DPS,
    check_same,
    draws,
    run_command,
    time_baseline,
    time_dp,
    time_highs,
    time_stockpyl,
)
from tests.benchmarks.table import head, pair, row, typical
from tests.support.scaling import QUANTITIES, in_other_units, scaled

MAIN_FAMILIES = ("paper-narrow", "plant", "tight", "speeds", "rare-setups")
FAMILIES = (*MAIN_FAMILIES, "uncapacitated", "whole-units", "overtime")
HORIZONS = (52, 365, 3650)
HIGHS_SECONDS = 10

# Typical seconds, kept for the picture.
_highs_times, _forward_times = {}, {}


def time_both(instances):
    """Each DP's seconds on each instance, and the optima on which they agree."""
    timed = np.array([[time_dp(instance, dp) for instance in instances] for dp in DPS])
    for costs in timed[:, :, 1].T:
        check_same(*costs)
    return timed[:, :, 0], timed[0, :, 1]


def highs(options):
    head("family", "HiGHS, s", "unproven", "DP, ms", "forward's speed-up", "the baseline's")
    speed_ups, old_speed_ups = {}, {}
    for family in FAMILIES:
        instances = draws(family, 52, options["draws"])
        ours, costs = time_both(instances)
        old = time_baseline(instances, options["baseline"]) if options["baseline"] else []
        peer = [time_highs(instance, HIGHS_SECONDS) for instance in instances]
        for others in (peer, old):
            for cost, (_, other) in zip(costs, others, strict=False):
                if other is not None:
                    check_same(cost, other)
        theirs = np.array([seconds for seconds, _ in peer])
        _highs_times[family] = geometric_mean(theirs)
        speed_ups[family] = theirs / ours[0]
        old_speed_ups[family] = theirs / [seconds for seconds, _ in old] if old else []
        row(
            family,
            typical(theirs, ".2f"),
            sum(cost is None for _, cost in peer),
            pair(map(geometric_mean, 1000 * ours), ".2f"),
            *(_overall(each, [family]) for each in (speed_ups, old_speed_ups)),
        )
    for label, families in (("first five", MAIN_FAMILIES), ("all", FAMILIES)):
        row(label, "", "", "", *(_overall(each, families) for each in (speed_ups, old_speed_ups)))


def _overall(ratios, families):
    values = [ratio for family in families for ratio in ratios[family]]
    return typical(values, ",.0f") if values else ""


def horizons(options):
    head("family", "365 periods, ms", "3,650 periods, ms", "3,650 ÷ 365", "memory")
    for family in FAMILIES:
        times = {}
        for periods in HORIZONS:
            instances = draws(family, periods, options["draws"])
            times[periods] = np.array([*map(geometric_mean, time_both(instances)[0])])
        _forward_times[family] = [times[periods][0] for periods in HORIZONS]
        ls.write(instances[0], "long.json")
        memory = max(run_command("solve", "long.json", "--json", "--solver", dp)[1] for dp in DPS)
        year, decade = 1000 * times[365], 1000 * times[3650]
        growth = pair(decade / year, ".1f")
        row(family, pair(year, ".1f"), pair(decade, ".0f"), growth, f"{memory:.0f} MB")


def draw(path):
    figure = new_figure()
    figure.set_size_inches(8, 4.5)
    ax = figure.subplots()
    for family, times in _forward_times.items():
        (line,) = ax.loglog(HORIZONS, times, "o-", label=family)
        peer = _highs_times.get(family, np.nan)
        ax.plot(52, peer, "x", color=line.get_color(), markersize=9, markeredgewidth=2)
    ax.set_xticks(HORIZONS, [f"{periods:,}" for periods in HORIZONS])
    ax.set(
        xlabel="periods",
        ylabel="seconds to a proven optimum",
        title="The forward DP (lines) and HiGHS (crosses)",
    )
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    save_figure(figure, path)


def _forecast(instance, places=None):
    demand = instance.demand * np.random.default_rng(0).uniform(0.999, 1, instance.n_periods)
    return instance.replace(demand=demand if places is None else demand.round(places))


# Each gives the changed instance, and its twin.
_CHANGES = {
    "quantities and setup costs × 10⁶": lambda x: (scaled(x, (*QUANTITIES, "setup_cost"), 1e6), x),
    "`lot_multiple: 1`": lambda x: (x.replace(lot_multiple=1), x),
    "minutes as hours, to 15 digits": lambda x: (in_other_units(x, time=1 / 60, digits=15), x),
    "demand with 6 decimals, against none": lambda x: (_forecast(x, 6), _forecast(x, 0)),
    "demand with 17 digits, against 6 decimals": lambda x: (_forecast(x), _forecast(x, 6)),
}


def variants(options):
    head("change, at 365 periods", "time ÷ the time without it", "worst family", "the baseline's")
    instances = [x for family in MAIN_FAMILIES for x in draws(family, 365, options["draws"])]
    for label, change in _CHANGES.items():
        twins, old = [change(instance) for instance in instances], ""
        # Each is timed right beside its twin, as the machine's speed drifts.
        ratios = np.array([np.divide(*time_both(each)[0].T) for each in twins])
        by_family = np.exp(np.log(ratios).reshape(len(MAIN_FAMILIES), -1, 2).mean(axis=1))
        if options["baseline"] and "17 digits" in label:  # on the first of each family
            firsts = [x for each in twins[:: options["draws"]] for x in each]
            times = np.array(time_baseline(firsts, options["baseline"]))[:, 0]
            old = typical(times[::2] / times[1::2], ".1f")
        row(label, typical(ratios.ravel(), ".2f"), pair(by_family.max(axis=0), ".2f"), old)


def _with_lead_time(instance, lead=4):
    """The same problem, with demand and the stock's rates `lead` periods later."""
    data = instance.to_dict()

    def padded(values, *, is_late):
        is_series = isinstance(values, list)
        return np.pad(values, (lead, 0) if is_late else (0, lead), "edge") if is_series else values

    later = {
        field: padded(data[field], is_late=field != "capacity")
        for field in ITEM_SERIES.keys() & data
    }
    for field in ("demand", "safety_stock"):  # nothing is needed before the first arrival
        later[field] = np.pad(instance.series(field), (lead, 0))
    methods = [
        {field: padded(x, is_late=False) for field, x in method.to_dict().items()}
        | {"lead_time": lead}
        for method in instance.methods
    ]
    return instance.replace(**later, methods=methods, periods=None)


def _with_any_age(instance, share=1):
    """The instance with backlog of any age, and with backlog of one period."""
    rate = 4 * instance.holding_cost if instance.backlog_cost is None else instance.backlog_cost
    twin = instance.replace(backlog_cost=(share * rate).round(2))
    return twin.replace(backlog_periods=instance.n_periods), twin


_TIMINGS = {
    "`lead_time: 4`, 52 periods": (52, lambda x: (_with_lead_time(x), x)),
    "`lead_time: 4`, 365 periods": (365, lambda x: (_with_lead_time(x), x)),
    "backlog of any age, 365 periods": (365, _with_any_age),
    "the same, with a tenth of the backlog_cost": (365, lambda x: _with_any_age(x, 0.1)),
}


def timing(options):
    head("change", "time ÷ the time without it", "worst family", "which")
    for label, (periods, change) in _TIMINGS.items():
        ratios = []
        for instance in (x for each in FAMILIES for x in draws(each, periods, options["draws"])):
            times, costs = time_both(change(instance))
            if "lead_time" in label:
                check_same(*costs)
            ratios.append(np.divide(*times.T))
        by_family = np.exp(np.log(ratios).reshape(len(FAMILIES), -1, 2).mean(axis=1))
        worst = pair([FAMILIES[k] for k in by_family.argmax(axis=0)], "")
        row(label, typical(np.ravel(ratios), ".2f"), pair(by_family.max(axis=0), ".2f"), worst)


def stockpyl(options):
    if not options["stockpyl_python"]:
        print("\nstockpyl is left out: give --stockpyl-python.")
        return
    (instance,) = draws("uncapacitated", 1000, 1)
    seconds, cost = time_stockpyl(instance, options["stockpyl_python"])
    times, costs = np.array([time_dp(instance, dp) for dp in DPS]).T
    for other in costs:
        check_same(cost, other)
    head("uncapacitated, 1,000 periods", "DP", "speed-up")
    row(
        f"stockpyl {seconds:.1f} s",
        pair(1000 * times, ".2f") + " ms",
        pair(seconds / times, ",.0f"),
    )
