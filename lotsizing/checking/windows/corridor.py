"""The fewest straight lines that pass between a floor and a ceiling."""

from typing import NamedTuple

import numpy as np

from lotsizing.model.decimals import Floats, Numbers

_FIRST_LOOK, _LONGEST_LOOK = 32, 512  # points; the work grows with their square


class Lines(NamedTuple):
    """Between two of the `knots`, a line from `left` to `right`."""

    knots: Numbers
    left: Floats
    right: Floats


def fit(points: Numbers, floor: Floats, ceiling: Floats, most: float) -> Lines | None:
    """Each line runs on as far as one can, midway between the sides. None if it takes over `most`.

    The points rise, and at none is the floor above the ceiling.
    """
    ends, left, right = [0], list[float](), list[float]()
    while (start := ends[-1]) < len(points) - 1 or not left:
        if len(left) >= most:
            return None
        count, slope = _longest_line(points[start:], floor[start:], ceiling[start:])
        span = slice(start, start + count)
        rise = slope * (points[span] - points[start])
        height = ((floor[span] - rise).max() + (ceiling[span] - rise).min()) / 2
        ends.append(start + count - 1)
        left.append(height)
        right.append(height + rise[-1])
    return Lines(points[ends], np.array(left), np.array(right))


def _longest_line(points: Numbers, floor: Floats, ceiling: Floats) -> tuple[int, float]:
    """How many points one line can pass, and its slope.

    A slope that fits between the sides at every pair of points fits at all of them together.
    """
    look = _FIRST_LOOK
    while len(points) > 1:
        run = points[:look, None] - points[:look]
        run = np.where(run > 0, run, np.nan)
        with np.errstate(invalid="ignore"):
            least = np.fmax.reduce((floor[:look, None] - ceiling[:look]) / run, axis=1)[1:]
            most = np.fmin.reduce((ceiling[:look, None] - floor[:look]) / run, axis=1)[1:]
        least, most = np.maximum.accumulate(least), np.minimum.accumulate(most)
        count = int((least <= most).sum())
        if count < look - 1 or look >= _LONGEST_LOOK:
            return count + 1, (least[count - 1] + most[count - 1]) / 2
        look *= 2
    return 1, 0.0
