"""The function algebra against tables of values."""

from hypothesis import given, settings
from hypothesis import strategies as st

from lotsizing.solvers.dp import pieces
from lotsizing.solvers.dp.pieces import Piece, Scratch
from lotsizing.solvers.dp.stock_cap import relax_above


@st.composite
def functions(draw):
    """With gaps, jumps and isolated points."""
    x, found = draw(st.integers(-5, 5)), []
    shapes = st.tuples(st.integers(0, 1), st.integers(0, 5), st.integers(0, 12), st.integers(-3, 3))
    for gap, length, least, slope in draw(st.lists(shapes, min_size=1, max_size=6)):
        found.append(Piece(x + gap, x + gap + length, float(least), float(slope)))
        x += gap + length + 1
    return found


def room():
    return [Piece() for _ in range(200)]


def table(function):
    points = [
        (x, pieces.value_at(piece, x)) for piece in function for x in range(piece.lo, piece.hi + 1)
    ]
    assert [x for x, _ in points] == sorted({x for x, _ in points})
    return dict(points)


def least_of(points):
    return dict(sorted(points, key=lambda point: -point[1]))


@given(functions(), functions())
def test_sum_and_lower_envelope(f, g):
    out, a, b = room(), table(f), table(g)
    assert table(out[: pieces.add(f, g, out)]) == {x: a[x] + b[x] for x in a.keys() & b.keys()}
    assert table(out[: pieces.lower_envelope(f, g, out)]) == least_of([*a.items(), *b.items()])


@settings(max_examples=1000)
@given(functions(), functions(), st.integers(-12, 10), st.integers(0, 80), st.integers(0, 3))
def test_convolution_in_two_parts(f, g, lo, hi, pause):
    scratch = Scratch(room(), room(), room())
    n = pieces.convolve(f, g, lo, hi, scratch, (0, min(pause, len(g))), 0)
    n = pieces.convolve(f, g, lo, hi, scratch, (min(pause, len(g)), len(g)), n)
    sums = [
        (x + q, u + v)
        for x, u in table(f).items()
        for q, v in table(g).items()
        if lo <= x + q <= hi
    ]
    assert table(scratch.first[:n]) == least_of(sums)


@settings(max_examples=500)
@given(functions(), st.integers(1, 40))
def test_a_capped_function_is_exact_up_to_the_cap_and_no_higher_beyond(f, depth):
    out, cap = room(), f[-1].hi - depth
    relaxed = table(out[: relax_above(f, cap, room(), out)])
    exact = table(f)
    assert {x: v for x, v in relaxed.items() if x <= cap} == {
        x: v for x, v in exact.items() if x <= cap
    }
    assert all(relaxed[x] <= value + 1e-12 for x, value in exact.items())


@given(st.lists(st.floats(1e-3, 1e12), min_size=60, max_size=60, unique=True), st.integers(0, 9))
def test_a_long_fall_beyond_the_cap_becomes_a_few_tangents(rates, cap):
    f, value = [], 1.0
    for k, rate in enumerate(sorted(rates)):
        f.insert(0, Piece(177 - 3 * k, 179 - 3 * k, value, -rate))
        value += 3 * rate
    out = room()
    kept = out[: relax_above(f, cap, room(), out)]
    assert sum(piece.lo > cap for piece in kept) <= 10
    exact, relaxed = table(f), table(kept)
    assert all(1 <= relaxed[x] <= value * (1 + 1e-13) for x, value in exact.items())
    # The tangents meet at whole steps, which together lose less than one step of the steepest.
    assert relaxed[cap + 1] >= (exact[cap + 1] - max(rates)) * (1 - 1e-6)
