"""The rows of bars, and what the mouse does on them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter
from PySide6.QtWidgets import QScrollBar

from tflow_app.state.workspace import Workspace
from tflow_app.views.timeline.bars import ARROW_WIDTH, BarPainter
from tflow_app.views.timeline.geometry import TimeLayout
from tflow_app.views.timeline.gestures import Create, Follow, MoveWindows, Snap, TimeGesture, Trim
from tflow_app.views.timeline.rows import Group, RowList
from tflow_app.views.timeline.span import TimeRange
from tflow_app.views.timeline.time_view import REACH, TimeView
from tflow_app.views.timeline.tips import empty_text, row_tip, window_tip
from tflow_app.widgets.charts.paint import paint_message, tint
from tflow_core.model.numbers import Number
from tflow_core.model.scenario import Edge
from tflow_core.model.schedules import last_started
from tflow_core.model.units import format_date

_Modifier = Qt.KeyboardModifier
_OPEN_END_HANDLE = 14  # pixels at the right of the view in which an endless window can be given an end


class Hit(NamedTuple):
    """What is under the pointer: an edge's row, and perhaps one of its windows."""

    edge: Edge
    window: int | None = None
    side: str = ""  # "start" or "end" on a window's rim


class RowsView(TimeView):
    """Shows the rows, and decides which gesture a press starts."""

    exact_values_wanted = Signal()

    def __init__(self, workspace: Workspace, span: TimeRange, rows: RowList) -> None:
        super().__init__(workspace, span, plots=1)
        self.rows, self.bars = rows, BarPainter(workspace, rows, span)
        self.row_height = self.fontMetrics().height() + 8
        self.scroll_bar = QScrollBar(Qt.Orientation.Vertical)
        self.scroll_bar.setRange(0, 0)
        self.scroll_bar.setSingleStep(self.row_height)
        self.scroll_bar.valueChanged.connect(self.outdate)

        self._box = QRectF()
        self._anchor = 0  # the row from which Shift extends
        self.plots[0].getAxis("left").setTicks([[]])

        workspace.solver.state_changed.connect(self.outdate)

    def layout_now(self) -> TimeLayout:
        return replace(super().layout_now(), row_height=self.row_height, scrolled=self.scroll_bar.value())

    def _update_rows(self) -> None:
        """Rows must not vanish under the pointer, nor because they were clicked."""
        self.rows.update(hold=bool(self.gesture), keep_selected=self.hasFocus())

    def leave_room(self, height: int) -> None:
        """Between the ruler and the rows."""
        self.plots[0].layout.setRowSpacing(1, height)
        self.plots[0].layout.activate()
        self.outdate()

    def refresh(self) -> None:
        self._update_rows()
        room = round(self.layout_now().area.height())
        self.scroll_bar.setRange(0, max(len(self.rows) * self.row_height - room, 0))
        self.scroll_bar.setPageStep(room)
        if self.gesture is None:
            self._box = QRectF()

    def drawBackground(self, painter: QPainter, rect: QRectF) -> None:
        self.draw_kept_content(painter)
        if not self._box.isNull():
            painter.setPen(QColor(self.workspace.theme.colours.selection))
            painter.setBrush(tint(self.workspace.theme.colours.selection, 0.12))
            painter.drawRect(self._box)

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        super().drawForeground(painter, rect)
        if not len(self.rows):
            painter.setFont(self.small_font)
            below = self.rect().adjusted(0, round(self.layout_now().area.top()), 0, 0)
            text = empty_text(self.workspace, self.rows.listing)
            paint_message(painter, below, text, self.workspace.theme.colours, 4)

    def paint_content(self, painter: QPainter) -> None:
        self._update_rows()
        layout = self.layout_now()
        painter.setPen(QColor(self.workspace.theme.colours.muted))
        if epoch := self.span.epoch:
            corner = QRectF(10, 0, layout.area.left() - 50, self.ruler.height())
            side = Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignRight
            painter.drawText(corner, side, format_date(int(layout.start), epoch).split()[0] + " UTC")
        if len(self.rows):
            self.bars.paint(painter, layout)

    def scroll_by(self, pixels: int) -> bool:
        self.scroll_bar.setValue(self.scroll_bar.value() + pixels)
        return self.scroll_bar.maximum() > 0

    def scroll_to(self, position: int) -> None:
        self.catch_up()
        top, room = position * self.row_height, self.scroll_bar.pageStep()
        hidden = max(self.scroll_bar.value() - top, top + self.row_height - self.scroll_bar.value() - room)
        if hidden > self.row_height:
            self.scroll_bar.setValue(top - room // self.row_height // 2 * self.row_height)
        elif hidden > 0:
            self.scroll_by(-hidden if top < self.scroll_bar.value() else hidden)

    # What is under the pointer

    def position_at(self, point: QPointF) -> int | None:
        layout = self.layout_now()
        position = layout.row(point.y())
        return position if point.y() >= layout.area.top() and position < len(self.rows) else None

    def hit(self, point: QPointF) -> Hit | None:
        position, layout = self.position_at(point), self.layout_now()
        if position is None or isinstance(row := self.rows.items[position], Group):
            return None
        track, x = self.bars.tracks.track(self.workspace.document.scenario.edges[row]), point.x()
        if x < layout.area.left() or not len(track.start):
            return Hit(track.edge)
        time = layout.time(x)
        away = np.maximum(track.start - time, time - track.end)
        index = int(away.argmin())
        if away[index] > REACH * layout.per_pixel:
            return Hit(track.edge)
        left, right = layout.x(track.start[index]), layout.x(track.end[index])
        if np.isinf(track.end[index]) and x >= layout.area.right() - _OPEN_END_HANDLE:
            return Hit(track.edge, index, "end")
        # A narrow bar keeps a middle to be moved by; its rims are grabbed from outside.
        inside = min(REACH, (right - left) / 3 - 2)
        return Hit(track.edge, index, "start" if x < left + inside else "end" if x > right - inside else "")

    def cursor_at(self, point: QPointF) -> Qt.CursorShape | None:
        hit = self.hit(point)
        return Qt.CursorShape.SizeHorCursor if hit and hit.side else None

    def tip_at(self, point: QPointF) -> str:
        hit, position = self.hit(point), self.position_at(point)
        if hit is None:
            return "" if position is None else self.rows.label(self.rows.items[position])
        if hit.window is None:
            return row_tip(self.workspace.document.scenario, hit.edge)
        return window_tip(self.workspace, hit.edge, hit.window)

    # Gestures

    def begin(self, point: QPointF, modifiers: Qt.KeyboardModifier) -> TimeGesture | None:
        selection, position, hit = self.workspace.selection, self.position_at(point), self.hit(point)
        on_names = point.x() < self.layout_now().area.left()
        if modifiers & _Modifier.ShiftModifier and not on_names:
            return self._box_select(point)
        if position is None:
            selection.set()
        elif hit is None or on_names:
            self._pick_row(position, point, modifiers)
        elif hit.window is None:
            self._pick_row(position, point, modifiers)
            return self._create(hit.edge, point.x())
        elif modifiers & _Modifier.ControlModifier:
            selection.set(windows=selection.windows ^ {(hit.edge.id, hit.window)})
        else:
            return self._grab(hit.edge, hit.window, hit.side, point.x())
        return None

    def _pick_row(self, position: int, point: QPointF, modifiers: Qt.KeyboardModifier) -> None:
        selection, row = self.workspace.selection, self.rows.items[position]
        edges = self.workspace.document.scenario.edges
        if modifiers & _Modifier.ShiftModifier:
            first, last = sorted((self._anchor, position))
            selection.set(
                edges=(edges[k].id for k in self.rows.items[first : last + 1] if isinstance(k, int))
            )
            return
        self._anchor = position
        if isinstance(row, Group):
            self.toggle(row.node) if point.x() < ARROW_WIDTH else selection.set(nodes=[row.node])
        elif modifiers & _Modifier.ControlModifier:
            selection.set(selection.nodes, selection.edges ^ {edges[row].id})
        else:
            selection.set(edges=[edges[row].id])

    def toggle(self, node: str) -> None:
        self.rows.opened ^= {node}
        self.outdate()

    def _snapper(self, edge: Edge, without: int | None = None) -> Snap:
        """Also to the deadline, the playhead and the rims of the edge's other windows."""
        deadline = self.workspace.document.scenario.deadline
        fixed = [self.span.on_grid(self.workspace.clock.time), *([] if deadline is None else [deadline])]

        def snap(x: float, free: bool) -> Number:
            layout = self.layout_now()
            time = layout.time(x)
            near = last_started(edge, time)
            others = [
                edge.windows[k] for k in (near, near + 1) if 0 <= k < len(edge.windows) and k != without
            ]
            rims = [rim for window in others for rim in (window.start, window.end) if rim is not None]
            return self.span.snap(time, layout.per_pixel, fixed + rims, free)

        return snap

    def _create(self, edge: Edge, x: float) -> TimeGesture:
        before, windows = last_started(edge, self.layout_now().time(x)), edge.windows
        start = (windows[before].end or 0) if before >= 0 else 0
        end = windows[before + 1].start if before + 1 < len(windows) else None
        return Create(self.workspace, edge, self._snapper(edge), x, (start, end))

    def _grab(self, edge: Edge, index: int, side: str, pressed: float) -> TimeGesture:
        selection, snap = self.workspace.selection, self._snapper(edge, index)
        if side or (edge.id, index) not in selection.windows:
            selection.set(windows=[(edge.id, index)])
        if side:
            return Trim(self.workspace, edge, index, side, snap)

        def moved(start: Number, x: float, free: bool) -> Number:
            layout = self.layout_now()
            return snap(
                layout.area.left() + (float(start) - layout.start) / layout.per_pixel + x - pressed, free
            )

        return MoveWindows(self.workspace, (edge.id, index), moved)

    def _box_select(self, corner: QPointF) -> TimeGesture:
        def select(point: QPointF) -> None:
            layout, edges = self.layout_now(), self.workspace.document.scenario.edges
            box = self._box = QRectF(corner, point).normalized()
            start, end, windows = layout.time(box.left()), layout.time(box.right()), []
            for row in self.rows.items[max(layout.row(box.top()), 0) : max(layout.row(box.bottom()) + 1, 0)]:
                if isinstance(row, int):
                    track = self.bars.tracks.track(edges[row])
                    touched = np.flatnonzero((track.end > start) & (track.start < end)).tolist()
                    windows += [(track.edge.id, k) for k in touched]
            self.workspace.selection.set(windows=windows)

        return Follow(select)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        gesture = self.gesture
        super().mouseReleaseEvent(event)
        if isinstance(gesture, Create) and gesture.needs_values:
            self.exact_values_wanted.emit()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.catch_up()
        point = event.position()
        position, hit = self.position_at(point), self.hit(point)
        if event.button() != Qt.MouseButton.LeftButton or position is None:
            super().mouseDoubleClickEvent(event)
        elif isinstance(row := self.rows.items[position], Group):
            self.toggle(row.node)
        elif hit and hit.window is not None:
            self.workspace.selection.set(windows=[(hit.edge.id, hit.window)])
            self.exact_values_wanted.emit()
        elif hit:
            self.workspace.selection.set(edges=[hit.edge.id], reveal=True)
