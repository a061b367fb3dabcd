"""The foot of the map: the legend, the scale bar and the credit for the data."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from tflow_app.map_painting.labels import map_font, text_width
from tflow_app.map_painting.nodes import paint_dish, paint_sink
from tflow_app.map_painting.viewport import Viewport, round_number
from tflow_app.widgets import batch_paint
from tflow_app.widgets.charts.paint import draw_text
from tflow_app.widgets.style import faded
from tflow_app.widgets.theme import Colours
from tflow_core.model.scenario import Scenario
from tflow_core.model.units import format_number

_EDGE, _PAD, _ROW, _SYMBOL, _BETWEEN = 8, 6, 16, 20, 10  # pixels
_WRAP = Qt.AlignmentFlag.AlignRight | Qt.TextFlag.TextWordWrap


class LegendEntry(NamedTuple):
    """A symbol in the legend, and what it means."""

    symbol: Literal["disc", "dot", "ring", "sink", "dish", "wedge", "bar", "barrier", "bridge", "area", "way"]
    colour: str
    text: str


def format_length(metres: float) -> str:
    return f"{format_number(metres / 1000, 3)} km" if metres >= 1000 else f"{format_number(metres, 3)} m"


class Foot:
    """The credit and the scale bar at the bottom right, and the legend in as few rows as fit beside them."""

    def __init__(
        self,
        view: Viewport,
        scenario: Scenario,
        entries: Sequence[LegendEntry],
        *,
        bar: bool,
        credit: str = "",
    ) -> None:
        land = "Land: Natural Earth" if scenario.globe else None
        self._credit = " · ".join(filter(None, (credit or scenario.credit, land)))
        corner = QPointF(view.width - _EDGE, view.height - 4)
        self._credit_box = QRectF(corner, corner)
        if self._credit:
            most = QRectF(0, 0, max(view.width * 0.42, 200), 0)
            self._credit_box = QFontMetricsF(map_font(10)).boundingRect(most, _WRAP, self._credit)
            self._credit_box.moveBottomRight(corner)
        self._metres, self._bar = 0.0, QRectF()
        if bar and scenario.scale:
            per_pixel = float(scenario.scale) / view.zoom
            self._metres = round_number(48 * per_pixel)
            width = self._metres / per_pixel
            self._bar = QRectF(corner.x() - width, self._credit_box.top() - 24, width, 17)
        room = view.width - max(self._credit_box.width(), self._bar.width()) - 3 * _EDGE - 2 * _PAD
        self._entries, x, row, widest = list[tuple[LegendEntry, float, int]](), 0.0, 0, 0.0
        for entry in entries:
            width = _SYMBOL + text_width(entry.text, 10)
            if x and x + width > room:
                x, row = 0.0, row + 1
            self._entries.append((entry, x, row))
            widest, x = max(widest, x + width), x + width + _BETWEEN
        height = (row + 1) * _ROW + 6
        card = QRectF(_EDGE + 0.5, view.height - _EDGE - height + 0.5, round(widest) + 2 * _PAD, height)
        self._card = card if entries else QRectF()

    @property
    def boxes(self) -> list[QRectF]:
        """What it covers."""
        return [box for box in (self._card, self._credit_box, self._bar) if not box.isEmpty()]

    def paint(self, painter: QPainter, colours: Colours) -> None:
        painter.setFont(font := map_font(10))
        if self._credit:
            painter.fillRect(self._credit_box.adjusted(-3, -1, 3, 1), QColor(faded(colours.paper, 0.8)))
            painter.setPen(batch_paint.pen(colours.muted))
            painter.drawText(self._credit_box, _WRAP | Qt.TextFlag.TextDontClip, self._credit)
        if self._metres:
            left, right, y = self._bar.left(), self._bar.right(), self._bar.bottom()
            lines = np.array([(left, y, right, y), (left, y, left, y - 4), (right, y, right, y - 4)])
            batch_paint.lines(painter, lines, colours.paper, 4)
            batch_paint.lines(painter, lines, colours.muted, 1.3)
            above = self._bar.adjusted(0, 0, 0, -3)
            painter.drawText(above, Qt.AlignmentFlag.AlignCenter, format_length(self._metres))
        if self._entries:
            batch_paint.set_style(painter, faded(colours.paper, 0.92), colours.rule)
            painter.drawRoundedRect(self._card, 6, 6)
        drop = QFontMetricsF(font).capHeight() / 2
        for entry, x, row in self._entries:
            left, middle = self._card.x() + _PAD + x, self._card.y() + 3 + (row + 0.5) * _ROW
            _symbol(painter, entry, left + 8, middle, colours)
            draw_text(painter, left + _SYMBOL, middle + drop, entry.text, colours.muted)


def paint_scale(
    painter: QPainter, view: Viewport, scenario: Scenario, colours: Colours, *, bar: bool
) -> None:
    """A foot without a legend."""
    Foot(view, scenario, (), bar=bar).paint(painter, colours)


def _symbol(painter: QPainter, entry: LegendEntry, x: float, y: float, colours: Colours) -> None:
    centre, line = np.array([(x, y)]), np.array([(x - 7, y, x + 7, y)])
    match entry.symbol:
        case "disc" | "dot":
            batch_paint.discs(painter, centre, 5 if entry.symbol == "disc" else 2.6, entry.colour)
        case "ring":
            batch_paint.discs(painter, centre, 5, None, entry.colour, 1.8)
        case "sink":
            paint_sink(painter, x, y, 5, 0.5, colours)
        case "dish":
            paint_dish(painter, x, y, 6.5, entry.colour)
        case "wedge":
            batch_paint.set_style(painter, entry.colour)
            painter.drawPolygon([QPointF(x + a, y + b) for a, b in ((-8, -0.5), (8, -3), (8, 3), (-8, 0.5))])
        case "way":
            batch_paint.lines(painter, line, entry.colour, 2.4)
            batch_paint.arrowheads(painter, np.array([(x + 2, y)]), np.array([(1.0, 0)]), 5, entry.colour)
        case "area":
            batch_paint.set_style(painter, faded(entry.colour, 0.2), faded(entry.colour, 0.7))
            painter.drawRect(QRectF(x - 6.5, y - 4.5, 13, 9))
        case "bar":
            batch_paint.lines(painter, np.vstack((line, [(x, y - 4.5, x, y + 4.5)])), entry.colour, 2.4)
        case "barrier":
            batch_paint.barriers(painter, centre, 5.5, entry.colour, colours.paper)
        case "bridge":
            batch_paint.lines(
                painter, line + np.array([(0, -2.5, 0, -2.5), (0, 2.5, 0, 2.5)]), entry.colour, 1.2
            )
