"""The space-time picture: a line for each node, with flow slanting between them as time passes."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from tflow_app.state.result import Result
from tflow_app.views.timeline.geometry import TimeLayout
from tflow_app.views.timeline.space_time.rows import Bands, bands_between
from tflow_app.widgets.charts.curves import visible
from tflow_app.widgets.charts.paint import draw_text, tint
from tflow_app.widgets.style import blend
from tflow_app.widgets.theme import Colours
from tflow_core.model.words import node_label

_STRAND_SPACING = 14  # pixels
_STUB = 0.22  # of a row, for flow from or to a node that is not shown
_MOST_BOTTLENECKS = 200  # on one edge, the heaviest first; this bounds the time to paint


class SpaceTimePicture:
    """Paints flow, waiting and the cut for the chosen nodes of one result."""

    def __init__(self, result: Result, nodes: list[int], layout: TimeLayout, colours: Colours) -> None:
        self._result, self.nodes, self._layout, self._colours = result, nodes, layout, colours
        self._pitch = layout.area.height() / max(len(nodes), 1)

    def y(self, row: float) -> float:
        return self._layout.area.top() + (row + 0.62) * self._pitch

    def node_at(self, y: float) -> int | None:
        row = int((y - self._layout.area.top()) // self._pitch)
        return self.nodes[row] if 0 <= row < len(self.nodes) else None

    def paint(self, painter: QPainter) -> None:
        layout = self._layout
        self._paint_names(painter)
        painter.setClipRect(layout.area)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        every = list(bands_between(self._result.motion, self.nodes, layout.start, layout.end))
        peak = max((bands.pieces[:, 3].max() for bands in every), default=1.0)
        for bands in every:
            self._paint_flow(painter, bands, peak)
        self._paint_waiting(painter)
        self._paint_cut(painter)

    def _paint_names(self, painter: QPainter) -> None:
        area, metrics = self._layout.area, painter.fontMetrics()
        for row, index in enumerate(self.nodes):
            node, y = self._result.answer.scenario.nodes[index], round(self.y(row))
            painter.setPen(QColor(self._colours.edge))
            painter.drawLine(QLineF(area.left(), y, area.right(), y))
            if node.sink or node.supplies:
                colour = self._colours.sink if node.sink else self._colours.source
                painter.fillRect(QRectF(area.left() - 12, y - 3, 7, 7), QColor(colour))
            name = metrics.elidedText(
                node_label(self._result.answer.scenario, node.id),
                Qt.TextElideMode.ElideRight,
                round(area.left()) - 26,
            )
            draw_text(painter, 10, y + metrics.capHeight() / 2, name, self._colours.text)

    def _paint_flow(self, painter: QPainter, bands: Bands, peak: float) -> None:
        pieces, x, colours = bands.pieces, self._layout.x, self._colours
        if bands.tail is None or bands.head is None:
            row, lag, side = (bands.tail, 0, _STUB) if bands.head is None else (bands.head, 1, -_STUB)
            for start, end, transit, _ in pieces.tolist():
                left, right = x(start + lag * transit), x(end + lag * transit)
                stub = QRectF(left, self.y(row or 0), max(right - left, 1), side * min(self._pitch, 24))
                painter.fillRect(stub.normalized(), tint(colours.edge, 0.4))
            return
        top, bottom = self.y(bands.tail), self.y(bands.head)
        strands: list[QLineF] = []
        painter.setPen(Qt.PenStyle.NoPen)
        for start, end, transit, rate in pieces.tolist():
            painter.setBrush(tint(colours.flow, 0.08 + 0.22 * rate / peak))
            painter.drawPolygon(self._band(start, end, transit, top, bottom))
            strands += self._strands(start, end, transit, top, bottom)
        edge = self._result.answer.scenario.edges[bands.edge]
        painter.setBrush(QColor(blend(colours.paper, colours.bottleneck, 0.6)))
        for _, start, end, _ in self._result.bottlenecks_of.get(edge.id, [])[:_MOST_BOTTLENECKS]:
            piece = max(int(np.searchsorted(pieces[:, 0], float(start), "right")) - 1, 0)
            painter.drawPolygon(self._band(float(start), float(end), pieces[piece, 2], top, bottom))
        painter.setPen(QPen(tint(colours.flow, 0.55), 1))
        painter.drawLines(strands)

    def _x(self, time: float) -> float:
        """Unlike the layout's, it goes on beyond the view, so that slopes stay true."""
        layout = self._layout
        return layout.area.left() + min(max((time - layout.start) / layout.per_pixel, -1e6), 1e6)

    def _band(self, start: float, end: float, transit: float, top: float, bottom: float) -> QPolygonF:
        end = max(end, start + 1.5 * self._layout.per_pixel)
        corners = ((start, top), (end, top), (end + transit, bottom), (start + transit, bottom))
        return QPolygonF([QPointF(self._x(time), y) for time, y in corners])

    def _strands(self, start: float, end: float, transit: float, top: float, bottom: float) -> list[QLineF]:
        """Single journeys, whose slant shows the direction and the time taken."""
        layout = self._layout
        step = _STRAND_SPACING * layout.per_pixel
        first = max(start, layout.start - min(transit, layout.end - layout.start))
        times = (np.arange(np.ceil(first / step), min(end, layout.end) / step) * step).tolist()
        return [QLineF(self._x(time), top, self._x(time + transit), bottom) for time in times]

    def _paint_waiting(self, painter: QPainter) -> None:
        """Each node has its own scale: a source would otherwise dwarf every queue."""
        layout, result = self._layout, self._result
        for row, index in enumerate(self.nodes):
            curve = result.motion.stocks.curve(index)
            if (most := curve[1].max()) <= 0:
                continue
            times, levels = visible(curve, layout.start, layout.end, 150)
            y, height = self.y(row), min(0.42 * self._pitch, 26)
            outline = [
                QPointF(layout.x(time), y - height * level / most)
                for time, level in zip(times.tolist(), levels.tolist(), strict=True)
            ]
            arrived = result.answer.scenario.nodes[index].sink
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(tint(self._colours.sink if arrived else self._colours.queue, 0.85))
            painter.drawPolygon([QPointF(layout.area.left(), y), *outline, QPointF(layout.area.right(), y)])

    def _paint_cut(self, painter: QPainter) -> None:
        answer, layout = self._result.answer, self._layout
        if not answer.cut:
            return
        corners = []
        for row, index in enumerate(self.nodes):
            time = answer.cut.get(answer.scenario.nodes[index].id)
            x = layout.area.right() + 9 if time is None else layout.x(float(time)) + (time == 0)
            corners += [QPointF(x, self.y(row - 0.5)), QPointF(x, self.y(row + 0.5))]
        painter.setPen(QPen(QColor(self._colours.selection), 2, Qt.PenStyle.DashLine))
        painter.drawPolyline(corners)
