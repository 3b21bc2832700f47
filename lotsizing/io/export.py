"""The MILP as a file for any other solver.

HiGHS has writers, but they cannot open a path with an accent on Windows, and do not report a write
that fails. PuLP's round the numbers.
"""

import math
import os
from collections.abc import Iterable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from lotsizing.io.files.atomic import atomic_path, check_writable
from lotsizing.model.faults import InvalidInput
from lotsizing.model.instance import Instance
from lotsizing.model.plant import Plant

if TYPE_CHECKING:
    from lotsizing.solvers.milp.highs import Matrix

MODEL_SUFFIXES = (".lp", ".mps")

_SMALLEST_FACTOR = 1e-12  # no setting makes HiGHS read a smaller one
_TERMS_A_LINE = 6  # some readers limit a line's length
_RELATIONS = {"L": "<=", "E": "=", "G": ">="}


class _Column(NamedTuple):
    name: str
    cost: float
    upper: float
    is_integer: bool


class _Row(NamedTuple):
    name: str
    terms: list[tuple[str, float]]
    sense: str
    side: float


def export(instance: Instance | Plant, path: str | os.PathLike[str]) -> None:
    """Write the model of an item or a plant, in its own units, as a .lp or .mps file."""
    from lotsizing.solvers.milp.formulation import formulate
    from lotsizing.solvers.milp.highs import Matrix
    from lotsizing.solvers.milp.plant_formulation import formulate_plant

    if (suffix := Path(path).suffix.lower()) not in MODEL_SUFFIXES:
        raise InvalidInput("a model's file name must end in .lp or .mps", os.fspath(path))
    check_writable(path)
    model = formulate_plant(instance) if isinstance(instance, Plant) else formulate(instance)
    matrix = Matrix(model.problem)
    if any(abs(factor) <= _SMALLEST_FACTOR for factor in matrix.factors):
        raise InvalidInput("a quantity or time is under 1e-12: state the instance in smaller units")
    columns = list(map(_Column, matrix.columns, matrix.costs, matrix.upper, matrix.is_integer))
    lines = (_lp if suffix == ".lp" else _mps)(columns, list(_rows(matrix)))
    with atomic_path(path) as draft, draft.open("wb") as file:
        file.writelines(f"{line}\n".encode() for line in lines)


def _rows(matrix: "Matrix") -> Iterator[_Row]:
    names, spans = list(matrix.columns), pairwise(matrix.starts)
    for name, (low, high), span in zip(matrix.rows, matrix.row_limits, spans, strict=True):
        terms = [(names[matrix.indices[k]], matrix.factors[k]) for k in range(*span)]
        sense, side = ("L", high) if low == -math.inf else ("E" if low == high else "G", low)
        yield _Row(name, terms or [(names[0], 0)], sense, side)  # an LP file has no empty sum


def _number(value: float, sign: str = "") -> str:
    """The shortest text that is read back as this very number."""
    return format(float(value) + 0.0, sign).removesuffix(".0")


def _sum(terms: Iterable[tuple[str, float]]) -> str:
    words = [f"{_number(factor, '+')} {name}" for name, factor in terms]
    starts = range(0, len(words), _TERMS_A_LINE)
    return "\n  ".join(" ".join(words[k : k + _TERMS_A_LINE]) for k in starts)


def _lp(columns: list[_Column], rows: list[_Row]) -> Iterator[str]:
    yield f"Minimize\n obj: {_sum((x.name, x.cost) for x in columns)}\nSubject To"
    for row in rows:
        yield f" {row.name}: {_sum(row.terms)} {_RELATIONS[row.sense]} {_number(row.side)}"
    sections = {
        "Bounds": [f"{x.name} <= {_number(x.upper)}" for x in columns if x.upper < math.inf],
        "Binaries": [x.name for x in columns if x.is_integer and x.upper == 1],
        "Generals": [x.name for x in columns if x.is_integer and x.upper != 1],
    }
    yield from ("\n ".join([title, *lines]) for title, lines in sections.items() if lines)
    yield "End"


def _mps(columns: list[_Column], rows: list[_Row]) -> Iterator[str]:
    entries = {x.name: [("obj", x.cost)] for x in columns}
    yield "NAME lotsizing FREE\nROWS\n N obj"  # or CBC takes short lines for the fixed format
    for row in rows:
        yield f" {row.sense} {row.name}"
        for name, factor in row.terms:
            entries[name].append((row.name, factor))
    yield "COLUMNS"
    for x in columns:
        text = "\n".join(f" {x.name} {name} {_number(factor)}" for name, factor in entries[x.name])
        yield f" M 'MARKER' 'INTORG'\n{text}\n M 'MARKER' 'INTEND'" if x.is_integer else text
    yield "RHS"
    yield from (f" rhs {row.name} {_number(row.side)}" for row in rows if row.side)
    yield "BOUNDS"
    for x in columns:
        if x.upper < math.inf:
            yield f" UP bound {x.name} {_number(x.upper)}"
        elif x.is_integer:  # which would otherwise be read as binary
            yield f" PL bound {x.name}"
    yield "ENDATA"
