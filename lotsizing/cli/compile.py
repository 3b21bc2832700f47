"""`lotsizing compile`."""

import click

from lotsizing.cli.console import progress_line, say


@click.command()
def compile() -> None:
    """Compile the solvers now, so that no later run waits for it.

    This is for a container image or CI. It is needed once for each version of lotsizing, numba and
    Python, and for each kind of processor. NUMBA_CACHE_DIR sets where the code is kept.
    """
    from lotsizing.solvers import solve
    from lotsizing.solvers.decomposition import solve as decomposition
    from lotsizing.solvers.dp.cache import cache_folder
    from lotsizing.solvers.protocol import Run

    if cache_folder(decomposition.solve) is None:
        raise OSError("no folder can keep the compiled code; set NUMBA_CACHE_DIR to a writable one")
    with progress_line("compiling") as progress:
        for has_groups in (False, True):
            decomposition.warm_up(Run(progress=progress), has_groups)
        progress("compiling the solvers for single items")
        solve.warm_up(["forward", "backward"])
    say("The solvers are compiled.")
