"""How each kind of line and marker looks, in the plots and in their key."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from selfmotion.support.arrays import Array
from selfmotion_sandbox.figures.canvas import INK

FORBIDDEN = "#ECEDF0"


class LineStyle(NamedTuple):
    width: float
    alpha: float
    dashes: Any = "solid"

    def collection(self, lines: Sequence[Array], colours: Sequence[Any]) -> LineCollection:
        return LineCollection(
            lines, colors=colours, linewidths=self.width, linestyles=[self.dashes], capstyle="round"
        )

    def sample(self, colour: str, label: str) -> Line2D:
        """An entry for a legend."""
        style = {"linewidth": self.width, "alpha": self.alpha, "linestyle": self.dashes}
        return Line2D([], [], color=colour, label=label, dash_capstyle="round", **style)


# From the bottom layer to the top.
LINES = {
    "outside": LineStyle(0.8, 0.45),
    "blocked": LineStyle(1.5, 0.9, (0, (0.1, 1.9))),
    "usable": LineStyle(2.0, 1.0),
}


def _marker(shape: str, size: float, face: str, edge: str = INK, layer: int = 5) -> dict[str, Any]:
    return {
        "linestyle": "none",
        "marker": shape,
        "markersize": size,
        "markerfacecolor": face,
        "markeredgecolor": edge,
        "markeredgewidth": 1.0,
        "zorder": layer,
    }


POINT: dict[str, Any] = {
    "linestyle": "none",
    "marker": "o",
    "markersize": 5,
    "markeredgewidth": 0,
    "zorder": 6.5,
}
CROSSING = _marker("X", 8, INK, "white", layer=7)  # as in the app
START = _marker("o", 9, "white")
END = _marker(">", 3.5, INK, layer=6)
BEST = _marker("*", 12, "#F0E442", layer=8)
NOW = _marker("o", 7, INK, "white", layer=9)
TARGET = _marker("P", 9, INK, "white", layer=9)
