"""The map on page one: the window's picture, and the site of any refuge that the report advises."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize
from PySide6.QtGui import QFontMetricsF, QPainter

from tflow_app.map_painting.labels import map_font
from tflow_app.map_painting.picture import MapPicture
from tflow_app.state.result import Result
from tflow_app.widgets import batch_paint
from tflow_app.widgets.charts.figures import Figure, map_figure
from tflow_app.widgets.theme import LIGHT
from tflow_core.model.scenario import Point

_DETAIL = 1.15  # The picture is drawn this much larger than it is shown, which leaves labels more room.
_SITE, _LEADER = "Site for a refuge", 40  # pixels


def report_map(result: Result, site: Point | None, shown: QSize) -> Figure:
    size = shown * _DETAIL

    def paint(painter: QPainter) -> None:
        picture = MapPicture(size, result.answer.scenario, LIGHT, result)
        picture.paint(painter)
        if site:
            x, y = picture.still.view.to_screen(site).tolist()
            _paint_site(painter, x, y, size.width())

    return map_figure(paint, size)


def _paint_site(painter: QPainter, x: float, y: float, width: float) -> None:
    """Its label stands on the outer side, where the map is emptier, if there is room."""
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setFont(font := map_font(11, bold=True))
    box = QRectF(0, 0, QFontMetricsF(font).horizontalAdvance(_SITE) + 10, 17)
    side = -1 if x < width / 2 else 1
    side *= 1 if 0 < x + side * (_LEADER + box.width()) < width else -1
    box.moveCenter(QPointF(x + side * (_LEADER + box.width() / 2), y))
    batch_paint.lines(painter, np.array([(x, y, x + side * _LEADER, y)]), LIGHT.selection, 1.6)
    batch_paint.discs(painter, np.array([(x, y)]), 6, LIGHT.selection, LIGHT.paper, 1.5)
    batch_paint.badge(painter, box, _SITE, LIGHT.paper, LIGHT.selection)
