"""Cards, forms, rows and labels."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)


class Card(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("card")


class Form(QFormLayout):
    """Rows of controls under headings."""

    def __init__(self, page: QWidget) -> None:
        super().__init__(page)
        page.setObjectName("page")
        self.setContentsMargins(10, 2, 10, 10)
        self.setVerticalSpacing(5)
        self.setFieldGrowthPolicy(self.FieldGrowthPolicy.AllNonFixedFieldsGrow)

    def heading(self, text: str) -> QLabel:
        self.addRow(label := plain_label(text, "heading"))
        return label


def plain_label(text: str = "", style: str = "", wrap: bool = False) -> QLabel:
    """A label that never takes a name from a file for markup."""
    label = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap, indent=1)
    label.setObjectName(style)
    return label


def row(*widgets: QWidget) -> QHBoxLayout:
    layout = QHBoxLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(5)
    for widget in widgets:
        layout.addWidget(widget)
    return layout


def column(*widgets: QWidget, margin: int = 0, spacing: int = 4) -> QVBoxLayout:
    layout = QVBoxLayout()
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for widget in widgets:
        layout.addWidget(widget)
    return layout


def set_tone(widget: QWidget, tone: str) -> None:
    """Have the style sheet colour a widget as "plain", "warning" or "danger"."""
    if widget.property("tone") != tone:
        widget.setProperty("tone", tone)
        widget.style().polish(widget)
        widget.update()


def scrolling(page: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setWidget(page)
    area.viewport().setObjectName("page")
    return area
