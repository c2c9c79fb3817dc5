"""Small helpers for painting and for the mouse."""

from collections.abc import Iterable

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import (
    QBrush,
    QColor,
    QImage,
    QPainter,
    QPen,
    QPolygonF,
    QSinglePointEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from selfmotion.arrays import Array

Align = Qt.AlignmentFlag
NO_PEN = QPen(Qt.PenStyle.NoPen)
NO_BRUSH = QBrush(Qt.BrushStyle.NoBrush)


def pen(colour: str | QColor, width: float = 1, dashed: bool = False) -> QPen:
    style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
    return QPen(QColor(colour), width, style, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin)


def point(pixel: Array) -> QPointF:
    return QPointF(float(pixel[0]), float(pixel[1]))


def polygon(pixels: Iterable[Array]) -> QPolygonF:
    return QPolygonF([point(each) for each in pixels])


def dot(painter: QPainter, at: QPointF, radius: float, fill: str | QColor, rim: QPen) -> None:
    painter.setPen(rim)
    painter.setBrush(QColor(fill))
    painter.drawEllipse(at, radius, radius)
    painter.setBrush(NO_BRUSH)


def label(painter: QPainter, box: QRectF, text: str, align: Align = Align.AlignCenter) -> None:
    """One line of text, cut short if it does not fit."""
    fitted = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(box.width()))
    painter.drawText(box, align | Align.AlignVCenter, fitted)


def blank_image(widget: QWidget, colour: str | QColor) -> QImage:
    """An image that covers `widget` at the screen's full resolution."""
    ratio = widget.devicePixelRatioF()
    size = (widget.size() * ratio).expandedTo(QSize(1, 1))
    image = QImage(size, QImage.Format.Format_ARGB32_Premultiplied)
    image.setDevicePixelRatio(ratio)
    image.fill(QColor(colour))
    return image


def pixel_of(event: QSinglePointEvent) -> Array:
    return np.array([event.position().x(), event.position().y()])


def wheel_zoom(event: QWheelEvent) -> float:
    """The factor that a turn of the wheel magnifies by."""
    return 1.0015 ** event.angleDelta().y()
