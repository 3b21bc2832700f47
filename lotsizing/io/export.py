"""The MILP as a file for any other solver."""

import errno
import math
import os
import re
from pathlib import Path

import numpy as np

from lotsizing.io.files.atomic import atomic_path
from lotsizing.model.faults import InvalidInput
from lotsizing.model.instance import Instance
from lotsizing.model.plant import Plant

MODEL_SUFFIXES = (".lp", ".mps")

# By default HiGHS reads 1e20 as infinite, and drops factors under 1e-9.
_AS_STATED = {
    "infinite_bound": math.inf,
    "infinite_cost": math.inf,
    "large_matrix_value": math.inf,
    "small_matrix_value": 1e-12,
}
# HiGHS abbreviates these. CBC takes "bin" for a variable, and solves the relaxation instead.
_LP_SECTIONS = {
    "min": "Minimize",
    "st": "Subject To",
    "bounds": "Bounds",
    "bin": "Binaries",
    "gen": "Generals",
    "end": "End",
}


def export(instance: Instance | Plant, path: str | os.PathLike[str]) -> None:
    """Write the model of an item or a plant, in its own units, as a .lp or .mps file."""
    import highspy

    from lotsizing.solvers.milp.formulation import formulate
    from lotsizing.solvers.milp.highs import Matrix
    from lotsizing.solvers.milp.plant_formulation import formulate_plant

    if Path(path).suffix.lower() not in MODEL_SUFFIXES:
        raise InvalidInput("a model's file name must end in .lp or .mps", os.fspath(path))
    model = formulate_plant(instance) if isinstance(instance, Plant) else formulate(instance)
    matrix = Matrix(model.problem)
    highs = matrix.load(_AS_STATED, matrix.costs, np.zeros(len(matrix.costs)), matrix.upper)
    if highs is None:
        raise InvalidInput("a quantity or time is under 1e-12: state the instance in smaller units")
    with atomic_path(path) as temporary:
        status, text = highs.writeModel(str(temporary)), temporary.read_text()
        # HiGHS does not report a write that fails part way.
        if status == highspy.HighsStatus.kError or not text.endswith(("\nend\n", "\nENDATA\n")):
            temporary.write_text(f"{text}\n")  # raises the cause, if that is still there
            raise OSError(errno.EIO, "HiGHS could not write the whole model")
        if temporary.suffix == ".lp":
            temporary.write_text(_spelt_out(text, model.lots[0][0].name))


def _spelt_out(model: str, variable: str) -> str:
    """An LP file with its empty sections left out, and the others' names in full."""
    model = re.sub(r"^(bounds|bin|gen|semi)\n(?! )", "", model, flags=re.MULTILINE)
    model = model.replace(" obj: \n", f" obj: 0 {variable}\n")  # GLPK refuses an empty objective
    return re.sub(r"^[a-z]+$", lambda line: _LP_SECTIONS[line[0]], model, flags=re.MULTILINE)
