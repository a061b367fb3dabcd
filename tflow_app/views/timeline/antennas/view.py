"""The bookings of each antenna under the timeline's ruler, zoom and playhead."""

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QBrush, QColor, QKeyEvent, QPainter

from tflow_app.state.workspace import Workspace
from tflow_app.views.timeline.antennas.rows import AntennaRow, Mark, antenna_rows, in_view
from tflow_app.views.timeline.geometry import TimeLayout
from tflow_app.views.timeline.gestures import TimeGesture
from tflow_app.views.timeline.span import TimeRange
from tflow_app.views.timeline.time_view import REACH, TimeView
from tflow_app.widgets import batch_paint
from tflow_app.widgets.charts.paint import paint_message
from tflow_core.model.columns import Floats
from tflow_core.model.scenario import Scenario
from tflow_core.model.units import format_duration, format_moment

_NAMES_WIDTH, _SHARE_WIDTH = 190, 40  # pixels
_NARROWEST_NAMED = 32  # pixels
_MOST_BARS = 300  # on a row; more are drawn as plain lines, without names
_Key, _Align = Qt.Key, Qt.AlignmentFlag
_ARROWS = {_Key.Key_Left: (0, -1), _Key.Key_Right: (0, 1), _Key.Key_Up: (-1, 0), _Key.Key_Down: (1, 0)}


def describe(mark: Mark, scenario: Scenario) -> str:
    """Who works with whom, and when."""
    slot = mark.slot
    who = " with ".join(_label(scenario, id) for id in (mark.node, slot.partner))
    start, length = format_moment(slot.start, scenario.epoch), format_duration(slot.end - slot.start)
    return f"{who}, {mark.kind} from {start} for {length}"


def _label(scenario: Scenario, id: str) -> str:
    return scenario.node(id).label if id in scenario.node_index else id


def _paint_spans(painter: QPainter, layout: TimeLayout, spans: Floats, top: int, colour: str) -> None:
    """Plain bars, for rows of a start and an end."""
    height = layout.row_height - 7
    x = layout.area.left() + (spans.clip(layout.start, layout.end) - layout.start) / layout.per_pixel
    y = np.full(len(x), top + 3 + height / 2)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    batch_paint.lines(painter, np.column_stack((x[:, 0], y, x[:, 1], y)), colour, height, flat=True)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)


class AntennasView(TimeView):
    """One row for each antenna. A click or the arrow keys choose a booking."""

    chosen_changed = Signal()

    def __init__(self, workspace: Workspace, span: TimeRange) -> None:
        super().__init__(workspace, span, plots=1)
        self.rows: list[AntennaRow] = []
        self.chosen: Mark | None = None
        self._in_view: dict[str, Floats] = {}  # drawn until there are bookings
        self._row, self._scrolled = 0, 0
        self._made_from: tuple[object, ...] = (None, None)
        self.plots[0].getAxis("left").setTicks([[]])
        self.set_axis_width(_NAMES_WIDTH)

    def layout_now(self) -> TimeLayout:
        plain = super().layout_now()
        return TimeLayout(plain.area, plain.start, plain.end, self.fontMetrics().height() + 8, self._scrolled)

    def refresh(self) -> None:
        scenario, result = self.workspace.document.scenario, self.workspace.solver.result
        if scenario is not self._made_from[0] or result is not self._made_from[1]:
            self._made_from, self.rows = (
                (scenario, result),
                antenna_rows(scenario, result.answer if result else None),
            )
            self._in_view = {} if result else in_view(scenario)
            self._choose_again()
        self._scrolled = max(min(self._scrolled, self._most_scrolled()), 0)

    def _choose_again(self) -> None:
        """After an edit or a new answer, keep to the same partner at the same time, if there is one."""
        if not (old := self.chosen):
            self.chosen_changed.emit()
            return
        found = [
            (number, mark)
            for number, row in enumerate(self.rows)
            if row.node.id == old.node
            for mark in row.marks(float(old.slot.start), float(old.slot.end))
            if mark.slot.partner == old.slot.partner
        ]
        self._row, self.chosen = found[-1] if found else (0, None)
        self.chosen_changed.emit()

    def _most_scrolled(self) -> int:
        layout = self.layout_now()
        return len(self.rows) * layout.row_height - int(layout.area.height())

    def scroll_by(self, pixels: int) -> bool:
        self._scrolled += pixels
        self.outdate()
        return self._most_scrolled() > 0

    # Painting

    def drawBackground(self, painter: QPainter, rect: QRectF) -> None:
        self.draw_kept_content(painter)

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        if self.rows:
            super().drawForeground(painter, rect)
        else:
            text = "Give the stations antennas in the list on the left, and their bookings will show here."
            paint_message(painter, self.rect(), text, self.workspace.theme.colours)

    def paint_content(self, painter: QPainter) -> None:
        layout, colours, result = (
            self.layout_now(),
            self.workspace.theme.colours,
            self.workspace.solver.result,
        )
        area, whole = layout.area, float((result and result.answer.time) or 0)
        for number in layout.rows_in_sight(len(self.rows)):
            row, top, height = self.rows[number], layout.top_of(number), layout.row_height
            painter.setClipRect(QRectF(0, area.top(), area.right(), area.height()))
            painter.fillRect(QRectF(0, top + height - 1, area.right(), 1), QColor(colours.rule))
            names = QRectF(8, top, area.left() - 14, height)
            room = int(names.width()) - _SHARE_WIDTH * bool(row.antenna)
            painter.setPen(QColor(colours.text if row.antenna else colours.muted))
            painter.drawText(
                names,
                _Align.AlignVCenter,
                painter.fontMetrics().elidedText(row.label, Qt.TextElideMode.ElideMiddle, room),
            )
            if row.antenna and whole:
                painter.setPen(QColor(colours.muted))
                painter.drawText(names, _Align.AlignVCenter | _Align.AlignRight, f"{row.busy / whole:.0%}")
            painter.setClipRect(area)
            self._paint_row(painter, layout, row, top)

    def _paint_row(self, painter: QPainter, layout: TimeLayout, row: AntennaRow, top: int) -> None:
        colours, scenario = self.workspace.theme.colours, self.workspace.document.scenario
        height = layout.row_height - 7
        if row.antenna == 1 and row.node.id in self._in_view:
            _paint_spans(painter, layout, self._in_view[row.node.id], top, colours.edge)
        if row.antenna and len(crowd := row.between(layout.start, layout.end)) > _MOST_BARS:
            _paint_spans(
                painter, layout, np.array([(b.start, b.end) for b in crowd], float), top, colours.flow
            )
            marks = [m for pin in row.node.pinned for m in row.marks(float(pin.start), float(pin.end))]
        else:
            marks = row.marks(layout.start, layout.end)
        fills = {"booked": colours.flow, "pinned": colours.sink, "forbidden": colours.bottleneck}
        for before, mark in zip([None, *marks], marks, strict=False):
            left, right = layout.x(float(mark.slot.start)), layout.x(float(mark.slot.end))
            box = QRectF(left, top + 3, max(right - left - 1, 1), height)
            if row.antenna and before and before.slot.partner != mark.slot.partner:
                turning = layout.x(float(mark.slot.start - row.node.setup))
                painter.fillRect(
                    QRectF(turning, box.center().y() - 2, left - turning, 4), QColor(colours.edge)
                )
            painter.fillRect(box, QColor(fills[mark.kind]))
            if mark.kind == "forbidden":
                painter.fillRect(box.adjusted(1, 1, -1, -1), QColor(colours.paper))
                painter.fillRect(box, QBrush(QColor(colours.rule), Qt.BrushStyle.BDiagPattern))
            name = ("● " if mark.kind == "pinned" else "") + _label(scenario, mark.slot.partner)
            if (seen := box & layout.area).width() >= _NARROWEST_NAMED:
                name = painter.fontMetrics().elidedText(
                    name, Qt.TextElideMode.ElideMiddle, int(seen.width()) - 4
                )
                painter.setPen(QColor(colours.bottleneck if mark.kind == "forbidden" else colours.paper))
                painter.drawText(seen, _Align.AlignCenter, name)
        if (chosen := self.chosen) and row is self.rows[self._row]:
            left, right = layout.x(float(chosen.slot.start)), layout.x(float(chosen.slot.end))
            batch_paint.set_style(painter, None, colours.selection, 2)
            painter.drawRect(QRectF(left - 1, top + 1, right - left + 1, height + 4))

    # Choosing

    def row_at(self, point: QPointF) -> AntennaRow | None:
        layout = self.layout_now()
        number = layout.row(point.y())
        return self.rows[number] if point.y() >= layout.area.top() and 0 <= number < len(self.rows) else None

    def mark_at(self, point: QPointF) -> Mark | None:
        layout, row = self.layout_now(), self.row_at(point)
        if row is None or point.x() < layout.area.left():
            return None
        time, near = layout.time(point.x()), REACH * layout.per_pixel / 2
        return _nearest(row.marks(time - near, time + near), time)

    def choose_at(self, point: QPointF) -> None:
        self._choose(self.layout_now().row(point.y()), self.mark_at(point))

    def _choose(self, row: int, mark: Mark | None) -> None:
        self._row, self.chosen = row if mark else 0, mark
        self.chosen_changed.emit()
        self.outdate()

    def begin(self, point: QPointF, modifiers: Qt.KeyboardModifier) -> TimeGesture | None:
        self.choose_at(point)
        if point.x() >= self.layout_now().area.left():
            return None if self.chosen else self.scrub(point)
        if row := self.row_at(point):
            self.workspace.reveal(nodes=[row.node.id])
        return None

    def tip_at(self, point: QPointF) -> str:
        if mark := self.mark_at(point):
            return describe(mark, self.workspace.document.scenario)
        row = self.row_at(point)
        return f"{row.label}\nBooked for {format_duration(row.busy)} in all" if row and row.antenna else ""

    def _step(self, down: int, along: int) -> None:
        """Choose the next booking along the row, or the nearest on the next row that has any."""
        time = float(self.chosen.slot.start) if self.chosen else self.span.start
        rows = range(self._row + down, len(self.rows) if down > 0 else -1, down) if down else [self._row]
        for number in rows if self.chosen else range(len(self.rows)):
            marks = self.rows[number].marks(0, float("inf"))
            if along and self.chosen:
                marks = [m for m in marks if (float(m.slot.start) - time) * along > 0][::along][:1]
            if mark := _nearest(marks, time):
                layout = self.layout_now()
                top = number * layout.row_height
                self._scrolled = min(
                    max(self._scrolled, top + layout.row_height - int(layout.area.height())), top
                )
                self.span.keep_in_sight(float(mark.slot.start))
                self._choose(number, mark)
                return

    def event(self, event: QEvent) -> bool:
        if (
            isinstance(event, QKeyEvent)
            and event.type() == QEvent.Type.ShortcutOverride
            and event.key() in _ARROWS
        ):
            event.accept()  # They would otherwise move the playhead.
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        self.catch_up()
        if event.key() in _ARROWS:
            self._step(*_ARROWS[_Key(event.key())])
        elif factor := {"+": 2, "=": 2, "-": 0.5}.get(event.text()):
            about = float(self.chosen.slot.start) if self.chosen else self.workspace.clock.time
            self.span.zoom(factor, min(max(about, self.span.start), self.span.end))
        elif event.key() == _Key.Key_0:
            self.span.fit()
        else:
            super().keyPressEvent(event)


def _nearest(marks: list[Mark], time: float) -> Mark | None:
    return min(marks, key=lambda mark: max(mark.slot.start - time, time - mark.slot.end), default=None)
