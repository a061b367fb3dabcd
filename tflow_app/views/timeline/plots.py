"""Step plots of the selected edge's capacity, flow and transit, or the stock of the selected node."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter

from tflow_app.state.workspace import Workspace
from tflow_app.views.timeline.gestures import SetLevel, TimeGesture
from tflow_app.views.timeline.holdups import busiest_piece
from tflow_app.views.timeline.span import TimeRange
from tflow_app.views.timeline.time_view import REACH, TimeView
from tflow_app.views.timeline.tips import transit_text
from tflow_app.views.timeline.tracks import EdgeTrack, Tracks
from tflow_app.widgets.charts.curves import steps, visible
from tflow_app.widgets.charts.paint import draw_text, paint_message, tint
from tflow_app.widgets.charts.ticks import Ticks, amount_ticks, duration_ticks, rate_step, rate_ticks
from tflow_core.model.columns import Floats
from tflow_core.model.numbers import Number, simplest
from tflow_core.model.scenario import Edge, Node
from tflow_core.model.units import format_amount, format_rate
from tflow_core.model.words import edge_label, node_label, words_for
from tflow_core.plans.motion import Curve

AXIS_WIDTH = 76  # pixels, when the plots stand beside the rows
_NARROWEST_WITH_HANDLES = 24  # pixels; on a narrower window, the two dots would be hard to tell apart


class Handle(NamedTuple):
    """A value of a window that can be dragged up or down."""

    window: int
    field: str  # rate, transit, transit_end, or both for the two transits at once


class PlotsView(TimeView):
    """Two plots under one ruler: rates or stock above, and transit times below."""

    def __init__(self, workspace: Workspace, span: TimeRange, tracks: Tracks) -> None:
        super().__init__(workspace, span, plots=2)
        self._tracks = tracks
        self._track: EdgeTrack | None = None
        self._transits: Floats = np.zeros((0, 2))
        self._tops = [1.0, 1.0]
        self.captions: list[list[tuple[str, str]]] = [[], []]  # for each plot, texts and their colours
        self.amounts, self.capacity, self.transit = (pg.PlotCurveItem() for _ in range(3))
        self._handles = pg.ScatterPlotItem(size=7)
        for plot, item in ((0, self.amounts), (0, self.capacity), (1, self.transit), (1, self._handles)):
            self.plots[plot].addItem(item)
        self.ci.layout.setRowStretchFactor(0, 3)
        self.ci.layout.setRowStretchFactor(1, 2)
        self.ci.setContentsMargins(0, 0, 0, 6)

    def _subject(self) -> Edge | Node | None:
        selection, scenario = self.workspace.selection, self.workspace.document.scenario
        if selection.windows and len(selection.windows) < 1000:
            return scenario.edge(min(selection.windows)[0])
        if len(selection.nodes) == 1:
            return scenario.node(min(selection.nodes))
        return scenario.edge(min(selection.edges)) if 0 < len(selection.edges) <= 2 else None

    def refresh(self) -> None:
        subject, self._track, self.captions = self._subject(), None, [[], []]
        self.capacity.setVisible(isinstance(subject, Edge))
        self._share_height(isinstance(subject, Edge))
        if isinstance(subject, Edge):
            self._show_edge(subject)
        elif subject:
            self._show_node(subject)

    def _share_height(self, both: bool) -> None:
        room = self.height() - self.ruler.height()
        height = round(room * 0.42) if both else 0
        if height != self.ci.layout.rowMaximumHeight(1):
            self.ci.layout.setRowFixedHeight(1, height)
            self.plots[1].setVisible(both)
            self.ci.layout.activate()

    def _show_edge(self, edge: Edge) -> None:
        scenario, colours = self.workspace.document.scenario, self.workspace.theme.colours
        words, result = words_for(scenario), self.workspace.solver.result
        track = self._tracks.track(edge)
        seen = (track.end >= self.span.start) & (track.start <= self.span.end)
        self._track, flow = track, steps(*np.zeros((3, 0)))
        self.captions = [
            [(edge_label(scenario, edge), colours.text), (words.rate, colours.muted)],
            [(words.transit, colours.queue)],
        ]
        if result and (index := busiest_piece(result, edge.id)) is not None:
            motion, pieces = result.motion, result.motion.pieces_of(index)
            flow = steps(motion.start[pieces], motion.end[pieces], motion.rate[pieces])
            self.captions[0].append((self._marked("flow"), colours.flow))
        top = max(track.rate[np.isfinite(track.rate)].max(initial=0.0), flow[1].max()) or 1.0
        top = self._scale(0, top, lambda top, most: rate_ticks(top, most, scenario.unit))
        if np.isinf(track.rate[seen]).any():
            self.captions[0][1] = (f"{words.rate}: unlimited", colours.muted)
        end = np.minimum(track.end, self.span.end + self.span.length)
        capacity = steps(track.start[seen], end[seen], np.minimum(track.rate[seen], top * 10))
        self.capacity.setData(*self._visible(capacity), pen=pg.mkPen(colours.muted))
        self._fill(flow, colours.flow)
        self._show_transits(track, np.flatnonzero(seen), end)

    def _show_transits(self, track: EdgeTrack, seen: np.ndarray, end: Floats) -> None:
        colours, windows = self.workspace.theme.colours, track.edge.windows
        pairs = [(w.transit, w.transit if w.transit_end is None else w.transit_end) for w in windows]
        values = self._transits = np.array(pairs, dtype=float).reshape(-1, 2)
        self._scale(1, values.max(initial=0.0) or 1.0, duration_ticks)
        per_pixel, start, span = self.layout_now().per_pixel, track.start[seen], self.span
        xs, ys = np.column_stack((start, np.maximum(end[seen], start + per_pixel))), values[seen]
        # Lines are cut at the rim of the view: far beyond it they would overflow the painter.
        cut = np.clip(xs, span.start - per_pixel, span.end + per_pixel)
        levels = ys[:, :1] + (ys[:, 1:] - ys[:, :1]) * (cut - xs[:, :1]) / (xs[:, 1:] - xs[:, :1])
        self.transit.setData(
            cut.ravel(), levels.ravel(), connect="pairs", pen=pg.mkPen(colours.queue, width=2)
        )
        held = self._has_handles(track)[seen, None] & (cut == xs)
        self._handles.setData(xs[held], ys[held], pen=pg.mkPen(colours.queue), brush=colours.paper)

    def _has_handles(self, track: EdgeTrack) -> np.ndarray:
        wide = track.end - track.start > _NARROWEST_WITH_HANDLES * self.layout_now().per_pixel
        return wide & np.isfinite(track.end)

    def _show_node(self, node: Node) -> None:
        result, colours = self.workspace.solver.result, self.workspace.theme.colours
        self.captions[0] = [
            (node_label(self.workspace.document.scenario, node.id), colours.text),
            ("no answer yet", colours.muted),
        ]
        if result is None or (index := result.answer.scenario.node_index.get(node.id)) is None:
            self.amounts.clear()
            self.set_ticks(self.plots[0].getAxis("left"), [])
            return
        stock, unit = result.motion.stocks.curve(index), result.answer.scenario.unit
        top = float(stock[1].max(initial=0.0))
        text = f"at most {format_amount(round(top, 6), unit)} here" if top > 0 else "nothing waits here"
        colour = colours.sink if node.sink else colours.queue
        self.captions[0][1] = (self._marked(text), colour)
        self._scale(0, top if top > 0 else 1.0, lambda top, most: amount_ticks(top, most, unit))
        self._fill(stock, colour)

    def _marked(self, text: str) -> str:
        return f"{text} (out of date)" if self.workspace.solver.stale and not self.gesture else text

    def _visible(self, curve: Curve) -> Curve:
        return visible(curve, self.span.start, self.span.end, max(round(self.layout_now().area.width()), 1))

    def _fill(self, curve: Curve, colour: str) -> None:
        self.amounts.setData(
            *self._visible(curve), pen=pg.mkPen(colour), brush=tint(colour, 0.3), fillLevel=0
        )

    def _scale(self, plot: int, peak: float, ticks: Callable[[float, int], Ticks]) -> float:
        """Leave room above for the caption. The scale holds still under a drag."""
        height, line = max(self._area(plot).height(), 30), self.fontMetrics().height()
        if not isinstance(self.gesture, SetLevel):
            self._tops[plot] = peak * height / max(height - line - 6, height / 3)
        top = self._tops[plot]
        if self.plots[plot].vb.viewRange()[1] != [-top / height, top]:
            self.plots[plot].setYRange(-top / height, top, padding=0)
        reach = top * (1 - line / 2 / height)
        levels = max(ticks(reach, max(int(height / line / 1.7), 2)), ticks(reach, 3)[:2], key=len)
        self.set_ticks(self.plots[plot].getAxis("left"), levels)
        return top

    def _area(self, plot: int) -> QRectF:
        box = self.plots[plot].vb
        return box.mapRectToScene(box.rect())

    def y_of(self, plot: int, value: float) -> float:
        return self.plots[plot].vb.mapViewToScene(QPointF(self.span.start, value)).y()

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        painter.setFont(self.small_font)
        metrics, words = painter.fontMetrics(), words_for(self.workspace.document.scenario)
        for plot, parts in enumerate(self.captions):
            area = self._area(plot)
            x, spare = (
                area.left() + 8,
                area.width() - sum(metrics.horizontalAdvance(t) + 12 for t, _ in parts[1:]),
            )
            for k, (text, colour) in enumerate(parts):
                text = (
                    text if k else metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, round(spare) - 12)
                )
                draw_text(painter, x, area.top() + metrics.ascent() + 2, text, colour)
                x += metrics.horizontalAdvance(text) + 12
        if not self.captions[0]:
            hint = f"Select a {words.edge} to plot its {words.rate}, flow and {words.transit}, "
            hint += f"or a {words.node} to see what waits there."
            paint_message(painter, self.rect(), hint, self.workspace.theme.colours, 24)
        else:
            super().drawForeground(painter, rect)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.captions[0]:
            super().mousePressEvent(event)

    # Dragging values

    def _handle_at(self, point: QPointF) -> Handle | None:
        track, layout = self._track, self.layout_now()
        if track is None or not len(track.start) or point.x() < layout.area.left() - REACH:
            return None
        time = layout.time(point.x())
        away = np.maximum(track.start - time, time - track.end)
        near = np.flatnonzero(away <= REACH * layout.per_pixel)
        for k in near[np.argsort(away[near])][:2].tolist():
            (first, last), start, end = self._transits[k], track.start[k], track.end[k]
            if self._has_handles(track)[k]:
                for field, x, value in (("transit", start, first), ("transit_end", end, last)):
                    if (QPointF(layout.x(x), self.y_of(1, value)) - point).manhattanLength() <= 2 * REACH:
                        return Handle(k, field)
            level = first + (last - first) * (time - start) / max(end - start, layout.per_pixel)
            if abs(self.y_of(1, level) - point.y()) <= REACH:
                return Handle(k, "both")
            if np.isfinite(track.rate[k]) and abs(self.y_of(0, track.rate[k]) - point.y()) <= REACH:
                return Handle(k, "rate")
        return None

    def cursor_at(self, point: QPointF) -> Qt.CursorShape | None:
        return Qt.CursorShape.SizeVerCursor if self._handle_at(point) else None

    def tip_at(self, point: QPointF) -> str:
        words = words_for(self.workspace.document.scenario)
        return (
            f"Drag a line up or down to change the {words.rate} or the {words.transit}.\n"
            f"Drag a dot to make the {words.transit} rise or fall during the {words.window}."
        )

    def begin(self, point: QPointF, modifiers: Qt.KeyboardModifier) -> TimeGesture | None:
        handle, scenario = self._handle_at(point), self.workspace.document.scenario
        if handle is None or self._track is None:
            return self.scrub(point)
        edge, (index, field) = self._track.edge, handle
        window, plot, words = edge.windows[index], int(field != "rate"), words_for(scenario)
        per_pixel = self._tops[plot] / max(self._area(plot).height(), 1)
        first, last = window.transit, window.transit if window.transit_end is None else window.transit_end

        def dragged(old: Number, y: float, step: Number) -> Number:
            return simplest(max(round(Fraction(float(old) + (point.y() - y) * per_pixel) / step), 0) * step)

        def read(y: float, free: bool) -> tuple[dict[str, Number | None], str]:
            fineness = per_pixel / (10 if free or not self.span.snapping else 1)
            if field == "rate":
                rate = dragged(window.rate or 0, y, rate_step(fineness, scenario.unit))
                return {"rate": rate}, format_rate(rate, scenario.unit)
            value = dragged(last if field == "transit_end" else first, y, self.span.step(fineness / 6))
            ends = {"transit": (value, last), "transit_end": (first, value)}
            start, end = ends.get(field, (value, max(last + value - first, 0)))
            ramp = end if end != start and window.end is not None else None
            return {"transit": start, "transit_end": ramp}, transit_text(start, ramp)

        self.workspace.selection.set(windows=[(edge.id, index)])
        return SetLevel(
            self.workspace, (edge.id, index), f"Set {words.transit if plot else words.rate}", read
        )
