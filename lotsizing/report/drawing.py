"""What the pictures of an item and of a plant are made of."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lotsizing.model.decimals import Floats
from lotsizing.model.text import printable

INK, STOCK, SAFETY, SHORT, USED, SETUP = (
    "#222222",
    "#9ecae1",
    "#08519c",
    "#d62728",
    "#969696",
    "#525252",
)
_MOST_BARS = 120  # beyond this, bars are thinner than their gaps
_MOST_TICKS = 13


def bars(ax: Any, heights: Floats, bottom: Floats | float, colour: str) -> Any:
    """A bar for each period."""
    if len(heights) <= _MOST_BARS:
        drawn = ax.bar(np.arange(len(heights)), heights, 0.8, bottom, color=colour)
        for bar in drawn:  # or the foot of an empty stacked bar would leave no room above
            bar.sticky_edges.y[:] = [0]
        return drawn
    edges = np.arange(len(heights) + 1) - 0.5
    area = ax.stairs(bottom + heights, edges, baseline=bottom, fill=True, color=colour, linewidth=0)
    area.sticky_edges.y[:] = [0]
    return area


def steps(ax: Any, values: Floats, colour: str, style: str = "-") -> Any:
    """A level for each period."""
    width = 1.3 if len(values) <= _MOST_BARS else 0.7
    edges = np.arange(len(values) + 1) - 0.5
    return ax.stairs(
        values, edges, baseline=None, color=colour, linestyle=style, linewidth=width, zorder=3
    )


def finish(ax: Any, labels: Sequence[str], drawn: list[tuple[str, Any]]) -> None:
    """Give a panel its periods, and a legend of what is drawn."""
    ticks = range(0, len(labels), -(-len(labels) // _MOST_TICKS))
    shown = [printable(labels[t])[:24] for t in ticks]
    slant = {"rotation": 30, "ha": "right"} if sum(map(len, shown)) > 80 else {}
    ax.set_xticks(ticks, shown, parse_math=False, **slant)
    ax.set_xlim(-0.5, len(labels) - 0.5)
    ax.spines[["top", "right"]].set_visible(False)
    # Names are filled in afterwards: matplotlib would drop "_a" and typeset "$a$".
    handles = [handle for _, handle in drawn]
    legend = ax.legend(
        handles, ["name"] * len(drawn), loc="upper left", bbox_to_anchor=(1, 1), frameon=False
    )
    for text, (label, _) in zip(legend.get_texts(), drawn, strict=True):
        text.set(text=printable(label)[:24], parse_math=False)
