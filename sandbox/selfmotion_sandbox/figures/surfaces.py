"""A map of each surface: the swept value against the place on its curves, with shading."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import ListedColormap, to_rgb
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from selfmotion import Component, Manifold
from selfmotion.curves.sweeps import sweep_of
from selfmotion.support.arrays import Array, wrapped
from selfmotion_sandbox.figures import canvas
from selfmotion_sandbox.figures.canvas import INK, SOFT_INK, literal
from selfmotion_sandbox.presentation import polylines, wording
from selfmotion_sandbox.presentation.palette import colour

MOST_MAPS = 8
_COLUMNS = 360
_STATES = ("outside", "blocked", "usable")  # where curves overlap in a map, the later one shows
_OUTSIDE = "#D5D9DE"


class SurfaceMaps:
    """They fill the left of a figure, and leave `arm_axes` on the right."""

    def __init__(self, manifold: Manifold, dpi: float, degrees: bool = False) -> None:
        assert manifold.sweep
        self._degrees = degrees
        self.manifold, self.sweep = manifold, sweep_of(manifold.problem, manifold.sweep)
        self.across = _across(manifold)
        groups = wording.groups(manifold)
        shown = sorted(
            sorted(groups, key=lambda n: -sum(c.usable_length for c in groups[n]))[:MOST_MAPS]
        )
        rows = min(len(shown), 2)
        columns = -(-len(shown) // rows)
        self.figure = figure = canvas.new_figure(5.2 + max(2.3 * columns, 5.5), 7.0, dpi)
        right = 1 - 5.0 / figure.get_figwidth()
        layout = {
            "left": 0.85 / figure.get_figwidth(),
            "right": right,
            "bottom": 0.15,
            "top": 0.82,
            "hspace": 0.25,
            "wspace": 0.12,
        }
        grid = figure.subplots(
            rows, columns, sharex=True, sharey=True, squeeze=False, gridspec_kw=layout
        )
        self.maps = dict(zip(shown, grid.flat, strict=False))
        for number, axes in self.maps.items():
            self._draw(axes, number, groups[number])
        for axes in grid.flat[len(shown) :]:
            axes.set_axis_off()
        for axes in grid[:, 0]:
            self._label(axes.yaxis, self.sweep.name)
        for axes in grid[-1]:
            self._label(axes.xaxis, self.across)
        self.arm_axes = figure.add_axes((right + 0.05, 0.15, 0.94 - right, 0.68))

    def mark(self, postures: Array, style: dict) -> list[Line2D]:
        """A marker in the map of the surface that is nearest to the first posture."""
        place = self.manifold.nearest(postures.reshape(-1, postures.shape[-1])[0])
        axes = self.maps.get((place and self.manifold.components[place[0]].surface) or 0)
        return axes.plot(*self._places(postures), **style) if axes else []

    def move(self, markers: list[Line2D], q: Array) -> None:
        for marker in markers:
            marker.set_data(*self._places(q))

    def write_key(self, markers: dict[str, dict]) -> None:
        checked = wording.checked_collisions(self.manifold)
        shades = zip(
            _shades(SOFT_INK),
            ("beyond limits", "collides", "free" if checked else "usable"),
            strict=True,
        )
        entries = [
            Patch(color=c, label=label) for c, label in shades if checked or label != "collides"
        ]
        lines = [Line2D([], [], label=label, **style) for label, style in markers.items()]
        self.figure.legend(
            handles=[*entries[::-1], *lines],
            loc="lower left",
            bbox_to_anchor=(0.05, 0.01),
            ncols=6,
            frameon=False,
            fontsize=9,
        )

    def _places(self, postures: Array) -> tuple[Array, Array]:
        q = np.atleast_2d(postures)
        return self._along(q), self.sweep.levels_of(self.manifold.problem, q)

    def _along(self, q: Array) -> Array:
        if self.across == "elbow":
            return np.asarray(self.manifold.robot.elbow_angle(q))
        return wrapped(self.manifold.problem.values(self.across, q))

    def _label(self, axis: Axis, name: str) -> None:
        turns = name == "elbow" or self.manifold.problem.turns(name)
        unit = "m" if not turns else "°" if self._degrees else "rad"
        axis.set_label_text(
            f"{'elbow angle' if name == 'elbow' else literal(name)} ({unit})", color=INK
        )
        if unit == "°":
            span = np.degrees(axis.get_view_interval())
            ticks = np.array(MaxNLocator(4, steps=[1, 3, 4.5, 9, 10]).tick_values(*span))
            # One at the very edge would run into the next map's.
            ticks = ticks[np.abs(ticks - span.mean()) < 0.48 * np.ptp(span)]
            axis.set_ticks(np.radians(ticks), [f"{tick:g}".replace("-", "−") for tick in ticks])

    def _draw(self, axes: Axes, number: int, curves: list[Component]) -> None:
        """Each slice fills the band that is nearer to it than to any other."""
        sweep, levels = self.sweep, np.unique([each.level for each in self.manifold.components])
        widest = (sweep.upper - sweep.lower) / 24
        halves = np.diff(levels, prepend=-np.inf, append=np.inf) / 2
        edges = np.column_stack(
            [levels - halves[:-1].clip(max=widest), levels + halves[1:].clip(max=widest)]
        ).ravel()
        image = np.full((len(edges) - 1, _COLUMNS), -1)
        for curve in curves:
            row = image[2 * np.searchsorted(levels, curve.level or 0.0)]
            for part in polylines.stretches(curve):
                along = np.unwrap(np.nan_to_num(self._along(part.q)))
                places = np.rint((along / np.pi + 1) * _COLUMNS / 2).astype(int)
                cells = np.arange(places.min(), places.max() + 1) % _COLUMNS
                row[cells] = np.maximum(row[cells], _STATES.index(part.state))
        shades = ListedColormap(_shades(colour(number)))
        across = np.linspace(-np.pi, np.pi, _COLUMNS + 1)
        axes.pcolormesh(
            across, edges, np.ma.masked_less(image, 0), cmap=shades, vmin=0, vmax=2, rasterized=True
        )
        canvas.style_axes(axes)
        axes.set_ylim(min(sweep.lower, levels[0]), max(sweep.upper, levels[-1]))
        axes.set_xticks(np.pi * np.array([-0.5, 0, 0.5]), ["−π/2", "0", "π/2"])
        axes.set_title(f"surface {number}", size=9.5, color=INK, loc="left")


def _shades(tint: str) -> list:
    return [_OUTSIDE, tuple(0.62 + 0.38 * np.array(to_rgb(tint))), tint]


def _across(manifold: Manifold) -> str:
    """The elbow angle if it goes round along the curves, or else the joint that turns most."""
    robot, curves = manifold.robot, [each for each in manifold.components if len(each.s) > 1]
    travel = sum(
        (np.abs(np.diff(each.q, axis=0)).sum(axis=0) for each in curves), 1e-9 * robot.revolute
    )
    if robot.elbow:
        swings = (np.abs(wrapped(np.diff(robot.elbow_angle(each.q)))) for each in curves)
        if sum(map(np.nansum, swings)) > 0.5 * travel.max():
            return "elbow"
    return robot.joint_names[int(np.argmax(travel * robot.revolute))]
