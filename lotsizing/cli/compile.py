"""`lotsizing compile`."""

import click

from lotsizing.cli.console import progress_line, say


@click.command()
def compile() -> None:
    """Compile the solvers now, so that no later run waits for it.

    This is for a container image or CI. It is needed once for each version of lotsizing, numba and
    Python, and for each kind of processor. NUMBA_CACHE_DIR sets where the code is kept. A user who
    cannot write there gets a copy in their own cache folder.
    """
    from lotsizing.solvers import solve
    from lotsizing.solvers.decomposition import solve as decomposition
    from lotsizing.solvers.dp.engine import is_all_cached
    from lotsizing.solvers.multilevel import solve as multilevel
    from lotsizing.solvers.protocol import Run

    with progress_line("compiling") as progress:
        for search in (decomposition, multilevel):
            for plant in search.EXAMPLES:
                search.warm_up(plant, Run(progress=progress))
        progress("compiling the solvers for single items")
        solve.warm_up(["forward", "backward"])
    if not is_all_cached():
        raise OSError("the compiled code was not saved; set NUMBA_CACHE_DIR to a writable folder")
    say("The solvers are compiled.")
