"""Markdown tables, printed as they are measured."""

from statistics import geometric_mean


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def head(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def pair(values, form):
    return " / ".join(format(value, form) for value in values)


def typical(values, form):
    """The geometric mean, and the range."""
    return f"{geometric_mean(values):{form}} ({min(values):{form}}–{max(values):{form}})"
