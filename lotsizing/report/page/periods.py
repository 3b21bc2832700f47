"""A set of periods in words."""

from collections.abc import Sequence

import numpy as np

from lotsizing.model.decimals import Numbers
from lotsizing.model.text import counted, listed

_MOST_RUNS = 30  # which any year of weeks fits into


def in_periods(values: Numbers, labels: Sequence[str]) -> str:
    """Each period whose value is not 0.

    >>> in_periods(np.array([1, 1, 1, 0, 1, 1]), "123456")
    'in periods 1 to 3, 5 and 6'
    """
    periods = np.flatnonzero(values)
    runs = np.split(periods, np.flatnonzero(np.diff(periods) > 1) + 1)
    words: list[str] = []
    for run in runs[:_MOST_RUNS]:
        names = [labels[t] for t in run.tolist()]
        words += [f"{names[0]} to {names[-1]}"] if len(names) > 2 else names
    if rest := sum(map(len, runs[_MOST_RUNS:])):
        words.append(counted(rest, "later period"))
    noun = "period " if len(periods) == 1 else "periods "
    return f"in {noun * labels[periods[0]].isdecimal()}{listed(words, len(words))}"
