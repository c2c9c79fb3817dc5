"""Many plots in one pyqtgraph view.

All the plots share the view's pixel coordinates, so one curve item draws a component in all of
them. The items are rendered once into an image, and playback paints only markers over it.
"""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QMarginsF, QRectF, Qt
from PySide6.QtGui import (
    QImage,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QResizeEvent,
    QWheelEvent,
)

from selfmotion.support.arrays import Array
from selfmotion_sandbox.app import theme
from selfmotion_sandbox.app.drawing import Remembered, blank_image, pixel_of, point, smooth_painter
from selfmotion_sandbox.app.plots.cell import Cell, place_all

# How far a symbol on a cell's edge reaches outside it, in pixels.
OVERHANG = 6


class Curve(pg.PlotCurveItem):
    def __init__(self, view: pg.GraphicsView) -> None:
        self._viewport = view.viewport()
        super().__init__(antialias=True)
        self.setSegmentedLineMode("on")  # ten times as fast for wide lines

    def boundingRect(self) -> QRectF:
        """The whole sheet. pyqtgraph would measure the data anew after every solve."""
        return QRectF(self._viewport.rect())


class Sheet(pg.GraphicsView):
    """A subclass lays out `cells`, plots in them, and paints its markers."""

    def __init__(self) -> None:
        self.cells: list[Cell] = []
        self._image: QImage | None = None
        super().__init__(background=None)
        self._frames = Remembered(self._empty_frames)
        self._curves: list[Curve] = []
        self._scatters: list[pg.ScatterPlotItem] = []
        self._curves_used = self._scatters_used = 0
        self._held: Cell | None = None
        self.rough = False  # whether lines may be left jagged, to save time
        self.setViewportUpdateMode(self.ViewportUpdateMode.NoViewportUpdate)
        self.scene().setItemIndexMethod(self.scene().ItemIndexMethod.NoIndex)
        self.setMinimumSize(340, 300)

    def lay_out(self, area: QRectF) -> list[Cell]:
        raise NotImplementedError

    def plot(self) -> None:
        """Call `line` and `dots` for everything that stands still, back to front."""

    def paint_ground(self, painter: QPainter) -> None:
        """Paint whatever else stands still, under the lines."""

    def paint_markers(self, painter: QPainter) -> None:
        """Paint what moves."""

    def pick(self, cell: Cell, pixel: Array, dragging: bool) -> None:
        """Answer a click or a drag."""

    def replot(self) -> None:
        self._image = None
        self.viewport().update()

    def move_markers(self) -> None:
        self.viewport().update()

    def line(self, cells: Sequence[Cell], rows: Array, pen: QPen) -> None:
        """A line through `rows` in each of `cells`. A row of NaN breaks it."""
        if self._curves_used == len(self._curves):
            self._curves.append(Curve(self))
            self.addItem(self._curves[-1])
        broken = np.vstack([rows, np.full(rows.shape[1], np.nan)])
        x, y = place_all(cells, broken).T
        self._curves[self._curves_used].setData(
            x, y, pen=pen, connect="finite", antialias=not self.rough
        )
        self._stack(self._curves[self._curves_used])
        self._curves_used += 1

    def dots(self, cells: Sequence[Cell], rows: Array, **style: object) -> None:
        """A symbol at each of `rows` in each of `cells`, in the style of a `ScatterPlotItem`."""
        if self._scatters_used == len(self._scatters):
            self._scatters.append(pg.ScatterPlotItem(antialias=True))
            self.addItem(self._scatters[-1])
        x, y = place_all(cells, rows).T
        self._scatters[self._scatters_used].setData(x=x, y=y, **style)
        self._stack(self._scatters[self._scatters_used])
        self._scatters_used += 1

    def cell_at(self, pixel: Array) -> Cell | None:
        """The cell at `pixel`, or else one just beside it: a mark on its edge sticks out."""
        hits = (
            cell
            for margin in (0, OVERHANG)
            for cell in self.cells
            if cell.rect.marginsAdded(QMarginsF() + margin).contains(point(pixel))
        )
        return next(hits, None)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._image is None:
            self._image = self._rendered()
        with smooth_painter(self.viewport()) as painter:
            painter.drawImage(0, 0, self._image)
            self._clip(painter)
            self.paint_markers(painter)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        self.replot()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        left = event.button() == Qt.MouseButton.LeftButton
        self._held = self.cell_at(pixel_of(event)) if left else None
        if self._held:
            self.pick(self._held, pixel_of(event), dragging=False)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._held:
            self.pick(self._held, pixel_of(event), dragging=True)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._held = None

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def leaveEvent(self, event: QEvent) -> None:
        """pyqtgraph would tell its items, which take no part in the mouse."""

    def _stack(self, item: pg.GraphicsObject) -> None:
        item.setZValue(self._curves_used + self._scatters_used)
        item.show()

    def _clip(self, painter: QPainter) -> None:
        """Only a plot that is alone can be zoomed into, and so overflow."""
        if len(self.cells) == 1:
            painter.setClipRect(self.cells[0].rect.adjusted(-1, -1, 1, 1))

    def _rendered(self) -> QImage:
        area = QRectF(self.viewport().rect())
        self.cells = self.lay_out(area.adjusted(4, 8, -10, -2))
        self._curves_used = self._scatters_used = 0
        if self.cells:
            self.plot()
        for spare in self._curves[self._curves_used :] + self._scatters[self._scatters_used :]:
            spare.hide()
        image = self._frames(self, self.cells).copy()
        with QPainter(image) as painter:
            self.paint_ground(painter)
            self._clip(painter)
            self.scene().render(painter, area, area)
        return image

    def _empty_frames(self, cells: list[Cell]) -> QImage:
        image = blank_image(self.viewport(), theme.current().card)
        with QPainter(image) as painter:
            for cell in cells:
                cell.draw(painter)
        return image
