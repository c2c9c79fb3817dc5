"""A manifold as a still figure or a GIF."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from selfmotion import Manifold, SelfMotionError
from selfmotion.geometry.obstacles import Obstacle
from selfmotion.support.arrays import Array
from selfmotion.support.reading import FilePath
from selfmotion_sandbox.bullet.render import Camera
from selfmotion_sandbox.bullet.world import World
from selfmotion_sandbox.figures import canvas, captions, styles
from selfmotion_sandbox.figures.layout import Sheet
from selfmotion_sandbox.figures.pairs import PairPlots
from selfmotion_sandbox.figures.planar import PlanarView
from selfmotion_sandbox.figures.spatial import HALF_HEIGHT, SpatialView, View
from selfmotion_sandbox.figures.surfaces import SurfaceMaps
from selfmotion_sandbox.figures.tour import Tour, main_tour
from selfmotion_sandbox.presentation.wording import crossings

GIF_DPI = 85
GIF_FRAMES = 60


class Drawing(NamedTuple):
    figure: Figure
    plots: PairPlots | SurfaceMaps
    arm: PlanarView | SpatialView
    tour: Tour


def save_figure(
    manifold: Manifold,
    path: FilePath,
    world: World | None = None,
    *,
    obstacles: Sequence[Obstacle] = (),
    best: Array | None = None,
    degrees: bool = False,
    view: View | None = None,
) -> None:
    """Draw every pair of joints and the superposed arm, to a .png, .svg or .pdf file.

    `view` is a camera, or just its yaw and pitch in degrees.
    """
    with drawing(manifold, world, obstacles, best, canvas.DPI, degrees, view) as (
        figure,
        _,
        arm,
        tour,
    ):
        arm.superpose(tour.solid if best is None else best)
    canvas.write_figure(figure, path)


def save_animation(
    manifold: Manifold,
    path: FilePath,
    world: World | None = None,
    *,
    obstacles: Sequence[Obstacle] = (),
    best: Array | None = None,
    degrees: bool = False,
    view: View | None = None,
) -> None:
    """Write a GIF of the arm in self-motion, with a marker that follows it through the plots."""
    with drawing(manifold, world, obstacles, best, GIF_DPI, degrees, view) as drawn:
        frames = list(_frames(drawn))
    canvas.write_gif(frames, path)


def _frames(drawn: Drawing) -> Iterator[canvas.Pixels]:
    """The still parts are drawn once, and only what moves is drawn again."""
    figure, plots, arm, tour = drawn
    postures = tour.cycle(GIF_FRAMES if tour.arc[1] > tour.arc[0] else 1)
    markers = plots.mark(postures[0], styles.NOW)
    moving = [*arm.moving, *markers]
    for artist in moving:
        artist.set_visible(False)
    agg: Any = figure.canvas
    agg.draw()
    still = agg.copy_from_bbox(figure.bbox)
    for q in arm.posing(postures):
        agg.restore_region(still)
        plots.move(markers, q)
        for artist in moving:
            artist.set_visible(True)
            figure.draw_artist(artist)
        yield canvas.drawn_pixels(figure)


@contextmanager
def drawing(
    manifold: Manifold,
    world: World | None,
    obstacles: Sequence[Obstacle],
    best: Array | None,
    dpi: float,
    degrees: bool = False,
    view: View | None = None,
) -> Iterator[Drawing]:
    """All that a figure and a GIF share. The arm can be posed until the block ends."""
    tour = main_tour(manifold, best)
    if tour is None:
        raise SelfMotionError("There is nothing to draw: the target is out of reach.")
    landmarks = _landmarks(manifold, tour, best)
    symbols = {label: style for label, (style, _) in landmarks.items()} | {"target": styles.TARGET}
    plots: PairPlots | SurfaceMaps
    if manifold.dimension > 1 and manifold.sweep:
        plots = SurfaceMaps(manifold, dpi, degrees)
        plots.write_key(symbols)
        figure, axes = plots.figure, plots.arm_axes
    else:
        components = captions.component_entries(manifold)
        sheet = Sheet(manifold.robot, captions.key_rows(components), dpi)
        plots = PairPlots(manifold, sheet.pair_axes(), degrees)
        captions.write_key(sheet, components, captions.symbol_entries(manifold, symbols))
        figure, axes = sheet.figure, sheet.arm_axes()
    for style, postures in landmarks.values():
        plots.mark(postures, style)
    captions.write_title(figure, manifold, tour, degrees)

    if manifold.robot.planar:
        arm = PlanarView(axes, manifold, tour, obstacles)
        if isinstance(view, Camera):
            (x, y, _), half = view.centre, HALF_HEIGHT * view.distance
            axes.set(xlim=(x - half, x + half), ylim=(y - half, y + half), adjustable="box")
        yield Drawing(figure, plots, arm, tour)
        return
    with nullcontext(world) if world else World(manifold.robot) as stage:
        yield Drawing(
            figure, plots, SpatialView(axes, manifold, tour, obstacles, stage, view), tour
        )


def _landmarks(
    manifold: Manifold, tour: Tour, best: Array | None
) -> dict[str, tuple[dict[str, Any], Array]]:
    """The markers in the plots, by their label in the key."""
    landmarks = {}
    if tour.component.kind != "point" and manifold.dimension < 2:
        landmarks[f"start of {tour.number}"] = styles.START, tour.component.q[0]
        landmarks["end"] = styles.END, tour.component.q[-1]
    if manifold.dimension < 2 and (points := manifold.singular_points):
        label = "crossing" if len(crossings(manifold)) == len(points) else "singular point"
        landmarks[label] = styles.CROSSING, np.array([point.q for point in points])
    if best is not None:
        landmarks["best"] = styles.BEST, best
    return landmarks
