"""What the rows and the plots have in common: ruler, zoom, playhead, deadline and the running of gestures."""

from dataclasses import replace
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QFontMetricsF,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPixmap,
    QWheelEvent,
)
from PySide6.QtWidgets import QToolTip

from tflow_app.state.workspace import Workspace
from tflow_app.views.timeline.geometry import TimeLayout
from tflow_app.views.timeline.gestures import Follow, MoveDeadline, TimeGesture
from tflow_app.views.timeline.span import TimeRange
from tflow_app.widgets import batch_paint
from tflow_app.widgets.charts.paint import blank_pixmap, draw_upright, resized
from tflow_app.widgets.charts.ticks import Ticks, time_ticks
from tflow_app.widgets.jobs import delayed_call
from tflow_app.widgets.text import plain_tip
from tflow_core.model.numbers import Number
from tflow_core.model.units import format_moment

REACH = 5  # pixels within which a line can be grabbed
_DRAG_BEGINS = 3  # pixels; a smaller movement is still a click
_FLAG = "Deadline"
_Key, _Modifier, _Cursor = Qt.Key, Qt.KeyboardModifier, Qt.CursorShape


class TimeView(pg.GraphicsLayoutWidget):
    """Plots stacked under one ruler. A change only outdates the view; `refresh` runs once it is seen."""

    menu_wanted = Signal(object)
    """With the point that was clicked, or None from the keyboard."""

    def __init__(self, workspace: Workspace, span: TimeRange, plots: int) -> None:
        self.plots: list[Any] = []
        super().__init__()
        self.workspace, self.span = workspace, span
        self.gesture: TimeGesture | None = None
        self._pressed = self._pointer = QPointF()
        self._moved, self._outdated, self._playhead = False, True, 0
        self._ticks: dict[Any, Ticks] = {}
        self._content = QPixmap()
        self.small_font = resized(self.font(), 0.9)
        self._soon = delayed_call(self, 0, self.catch_up)
        self.ci.setContentsMargins(0, 0, 0, 0)
        self.ci.setSpacing(6)
        self.setCacheMode(self.CacheModeFlag.CacheNone)
        self.plots = [self._add_plot(row) for row in range(plots)]
        self.ruler = self.plots[0].getAxis("top")
        self.plots[0].showAxis("top")
        self.ruler.setHeight(self.fontMetrics().height() + 6)
        self.setMinimumSize(160, 60)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        document, solver = workspace.document, workspace.solver
        for signal in (document.changed, workspace.selection.changed, solver.result_changed, span.changed):
            signal.connect(self.outdate)
        workspace.theme.changed.connect(self._recolour)
        workspace.clock.moved.connect(self._move_playhead)
        document.history_changed.connect(self.cancel_gesture)
        document.replaced.connect(self.cancel_gesture)
        self._recolour()

    def _add_plot(self, row: int) -> Any:
        plot = self.addPlot(row=row, col=0, enableMenu=False)
        plot.hideButtons()
        plot.disableAutoRange()
        plot.hideAxis("bottom")
        plot.layout.setContentsMargins(0, 0, 0, 0)
        plot.getAxis("left").setStyle(tickFont=self.small_font, tickLength=0, hideOverlappingLabels=False)
        plot.getAxis("top").setStyle(tickFont=self.small_font, tickLength=3, tickTextOffset=0)
        plot.vb.sigResized.connect(self.outdate)
        return plot

    def set_axis_width(self, width: int) -> None:
        for plot in self.plots:
            plot.getAxis("left").setWidth(width)

    def _recolour(self) -> None:
        colours = self.workspace.theme.colours
        self.setBackground(colours.paper)
        for axis in (plot.getAxis(side) for plot in self.plots for side in ("left", "top")):
            axis.setPen(colours.rule)
            axis.setTextPen(colours.muted)
        self.outdate()

    # Keeping up

    def outdate(self) -> None:
        self._outdated = True
        if self.isVisible():
            self._soon.start()

    def catch_up(self) -> None:
        if self._outdated:
            self._outdated = False
            self.ci.layout.activate()
            self.refresh()
            self._content = QPixmap()
            layout = self.layout_now()
            for plot in self.plots:
                if plot.vb.viewRange()[0] != [layout.start, layout.end]:
                    plot.setXRange(layout.start, layout.end, padding=0)
            self._label_ruler(layout)
            self.viewport().update()

    def _label_ruler(self, layout: TimeLayout) -> None:
        """The deadline's flag takes the place of any label that it would cover."""
        flag, width = self.deadline_flag(), QFontMetricsF(self.small_font).horizontalAdvance
        ticks = time_ticks(layout.start, layout.end, layout.area.width(), self.span.epoch)

        def covered(time: float, label: str) -> bool:
            return abs(layout.x(time) - flag.center().x()) < (flag.width() + width(label)) / 2 + 2

        self.set_ticks(
            self.ruler, [(t, "" if flag.isValid() and covered(t, text) else text) for t, text in ticks]
        )

    def set_ticks(self, axis: Any, ticks: Ticks) -> None:
        """An axis that is given ticks lays itself out again, even if they are the same."""
        if self._ticks.get(axis) != ticks:
            self._ticks[axis] = ticks
            axis.setTicks([ticks])

    def showEvent(self, event: QEvent) -> None:
        super().showEvent(event)
        self.catch_up()

    def layout_now(self) -> TimeLayout:
        areas = [plot.vb.mapRectToScene(plot.vb.rect()) for plot in self.plots if plot.isVisible()]
        return TimeLayout(areas[0].united(areas[-1]), self.span.start, self.span.end)

    def refresh(self) -> None:
        """Bring the content up to date."""

    def paint_content(self, painter: QPainter) -> None:
        """What `draw_kept_content` shows."""

    def draw_kept_content(self, painter: QPainter) -> None:
        """For `drawBackground`. The content is kept as pixels, so the playhead moves over it at no cost."""
        if self._content.size() != self.viewport().size() * self.devicePixelRatioF():
            self._content = blank_pixmap(self.viewport(), self.workspace.theme.colours.paper)
            with QPainter(self._content) as inner:
                inner.setFont(self.small_font)
                self.paint_content(inner)
        painter.drawPixmap(0, 0, self._content)

    def begin(self, point: QPointF, modifiers: Qt.KeyboardModifier) -> TimeGesture | None:
        """What a press below the ruler starts."""
        return None

    def cursor_at(self, point: QPointF) -> Qt.CursorShape | None:
        """None where the view has no handle of its own."""
        return None

    def tip_at(self, point: QPointF) -> str:
        return ""

    def scroll_by(self, pixels: int) -> bool:
        """False if there is nothing to scroll."""
        return False

    # Playhead and deadline

    def _move_playhead(self, time: float) -> None:
        if self.isVisible() and (x := round(self.layout_now().x(time))) != self._playhead:
            for column in (x, self._playhead):
                self.viewport().update(QRect(column - 7, 0, 15, self.height()))

    def deadline_flag(self) -> QRectF:
        layout, deadline = self.layout_now(), self.workspace.document.scenario.deadline
        if deadline is None or not layout.start <= deadline <= layout.end:
            return QRectF()
        x, width = round(layout.x(float(deadline))), self.fontMetrics().horizontalAdvance(_FLAG) + 4
        left = x if x + width <= layout.area.right() else x - width + 1
        return QRectF(left, 2, width, self.ruler.height() - 4)

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        layout, colours = self.layout_now(), self.workspace.theme.colours
        top, bottom, flag = self.ruler.height(), layout.area.bottom(), self.deadline_flag()
        painter.setFont(self.small_font)
        if not flag.isNull():
            x = round(layout.x(float(self.workspace.document.scenario.deadline or 0)))
            draw_upright(painter, x, flag.top(), bottom, colours.bottleneck, dashed=True)
            _draw_badge(painter, flag, _FLAG, colours.bottleneck, colours.paper)
        x = self._playhead = round(layout.x(self.workspace.clock.time))
        if layout.start <= self.workspace.clock.time <= layout.end:
            draw_upright(painter, x, top, bottom, colours.text)
            painter.setBrush(QColor(colours.text))
            painter.drawPolygon([QPointF(x - 4, top - 5), QPointF(x + 4, top - 5), QPointF(x, top - 1)])
        if self.gesture and self.gesture.readout:
            width, height = painter.fontMetrics().horizontalAdvance(self.gesture.readout) + 14, top - 2
            left = max(min(self._pointer.x() + 12, self.width() - width), 0)
            above = min(max(self._pointer.y() - height - 14, 0), self.height() - height)
            _draw_badge(
                painter, QRectF(left, above, width, height), self.gesture.readout, colours.text, colours.paper
            )

    def _on_deadline(self, point: QPointF) -> bool:
        flag, deadline = self.deadline_flag(), self.workspace.document.scenario.deadline
        near = abs(self.layout_now().x(float(deadline or 0)) - point.x()) <= REACH
        return not flag.isNull() and (flag.contains(point) or (near and self.cursor_at(point) is None))

    def snap_at(self, x: float, free: bool = False) -> Number:
        layout = self.layout_now()
        return self.span.snap(layout.time(x), layout.per_pixel, free=free)

    def set_deadline(self, time: Number | None) -> None:
        document = self.workspace.document
        text = "Remove the deadline" if time is None else "Set the deadline"
        document.edit(text, replace(document.scenario, deadline=time))

    # Mouse and keys

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.gesture:
            self.cancel_gesture()
            return
        self.catch_up()
        point, layout = event.position(), self.layout_now()
        gesture: TimeGesture | None = None
        self._pressed, self._pointer, self._moved = point, point, False
        if event.button() == Qt.MouseButton.MiddleButton:
            gesture = Follow(self._pan)
        elif event.button() != Qt.MouseButton.LeftButton:
            return
        elif self._on_deadline(point):
            offset = layout.x(float(self.workspace.document.scenario.deadline or 0)) - point.x()
            gesture = MoveDeadline(self.workspace, self.snap_at, offset)
        elif point.y() < layout.area.top():
            gesture = self.scrub(point)
        self.gesture = gesture or self.begin(point, event.modifiers())

    def scrub(self, point: QPointF) -> TimeGesture:
        gesture = Follow(lambda at: self.workspace.clock.seek(float(self.snap_at(at.x()))))
        gesture.move(point, False)
        return gesture

    def _pan(self, point: QPointF) -> None:
        moved = point - self._pointer
        self.span.show(self.span.start - moved.x() * self.layout_now().per_pixel, self.span.length)
        self.scroll_by(-round(moved.y()))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point = event.position()
        if self.gesture is None:
            self.catch_up()
            shape = _Cursor.SplitHCursor if self._on_deadline(point) else self.cursor_at(point)
            self.viewport().setCursor(shape or _Cursor.ArrowCursor)
        elif self._moved or (point - self._pressed).manhattanLength() >= _DRAG_BEGINS:
            self._moved = True
            self.gesture.move(point, bool(event.modifiers() & _Modifier.AltModifier))
            self._pointer = point
            self.viewport().update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        gesture, self.gesture = self.gesture, None
        if gesture:
            gesture.finish() if self._moved else gesture.click()
            self.outdate()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.menu_wanted.emit(event.pos() if event.reason() == QContextMenuEvent.Reason.Mouse else None)

    def cancel_gesture(self) -> None:
        gesture, self.gesture = self.gesture, None
        if gesture:
            gesture.cancel()
            self.outdate()

    def hideEvent(self, event: QEvent) -> None:
        self.cancel_gesture()

    def wheelEvent(self, event: QWheelEvent) -> None:
        layout, turn, point = self.layout_now(), event.angleDelta(), event.position()
        zooming = event.modifiers() & _Modifier.ControlModifier or point.y() < layout.area.top()
        if event.modifiers() & _Modifier.ShiftModifier or abs(turn.x()) > abs(turn.y()):
            self.span.show(self.span.start - (turn.x() or turn.y()) * layout.per_pixel / 2, self.span.length)
        elif turn.y() and (zooming or not self.scroll_by(-(event.pixelDelta().y() or turn.y() // 2))):
            self.span.zoom(1.4 ** (turn.y() / 120), max(layout.time(point.x()), layout.start))
        event.accept()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.key() == _Key.Key_Escape and self.gesture:
            if event.type() == QEvent.Type.KeyPress:
                self.cancel_gesture()
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        event.ignore()

    def viewportEvent(self, event: QEvent) -> bool:
        if not isinstance(event, QHelpEvent):
            return super().viewportEvent(event)
        self.catch_up()
        point, scenario = QPointF(event.pos()), self.workspace.document.scenario
        if self._on_deadline(point):
            tip = f"Deadline: {format_moment(scenario.deadline or 0, scenario.epoch)}\nDrag to move it."
        elif point.y() < self.layout_now().area.top():
            tip = "Drag to move the playhead; turn the wheel to zoom."
        else:
            tip = self.tip_at(point)
        QToolTip.showText(event.globalPos(), plain_tip(tip), self)
        return True


def _draw_badge(painter: QPainter, rect: QRectF, text: str, ground: str, colour: str) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    batch_paint.badge(painter, rect, text, colour, ground)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
