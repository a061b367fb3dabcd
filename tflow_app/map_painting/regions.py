"""The outlines of a study's regions, as Qt paints them."""

from typing import Any

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPainter, QPainterPath, QPolygonF, QTransform

from tflow_app.map_painting.viewport import Viewport
from tflow_core.model.study import Region
from tflow_core.study.memo import remembering


@remembering(kept=8)
def region_paths(regions: tuple[Region, ...]) -> list[list[QPainterPath]]:
    """One path for each polygon, since Qt fills many small paths far more quickly than one large one."""

    def path(rings: Any) -> QPainterPath:
        made = QPainterPath()
        made.setFillRule(Qt.FillRule.OddEvenFill if len(rings) > 1 else Qt.FillRule.WindingFill)
        for ring in rings:
            made.addPolygon(QPolygonF([QPointF(x, y) for x, y in ring]))
            made.closeSubpath()
        return made

    return [[path(rings) for rings in region] for region in regions]


def to_pixels(view: Viewport) -> QTransform:
    x, y = view.to_screen((0, 0)).tolist()
    return QTransform(view.zoom, 0, 0, -view.zoom, x, y)


def draw_paths(painter: QPainter, view: Viewport, paths: list[QPainterPath]) -> None:
    to_screen = to_pixels(view)
    for path in paths:
        painter.drawPath(to_screen.map(path))
