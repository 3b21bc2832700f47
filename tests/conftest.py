import pytest


@pytest.fixture(params=["forward", "backward", "milp"])
def solver(request):
    """Runs a behaviour test on each of the three solvers."""
    return request.param
