"""A mobilisation curve as a preset, as text, and as a picture whose corners can be dragged."""

import math

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter
from PySide6.QtWidgets import QWidget

from tflow_app.state.workspace import Workspace
from tflow_app.widgets import batch_paint
from tflow_app.widgets.charts.paint import resized
from tflow_app.widgets.charts.ticks import time_step
from tflow_app.widgets.fields.form import FormRows, narrow_combo
from tflow_app.widgets.fields.quantities import require_time_unit
from tflow_app.widgets.style import faded
from tflow_app.widgets.text import described
from tflow_app.widgets.theme import Theme
from tflow_app.widgets.value_field import ValueField
from tflow_core.model.mobilisation import Corners, curve_text, parse_curve
from tflow_core.model.numbers import ratio
from tflow_core.model.units import format_duration

_PRESETS = {
    "at-once": "All at once",
    "0..1h": "Evenly over an hour",
    "0..3h": "Evenly over 3 hours",
    "tsunami": "Tsunami, on foot",
    "wildfire": "Wildfire drill",
}
_FORMS = "Such as 20min, 10min..70min, 10min+rayleigh(1.65min) or 5min=10%, 1h=100%"
_GRAB = 9  # pixels
_SHORTEST_AXIS = 600  # seconds


class CurvePicture(QWidget):
    """The share that is ready against time. Drag a corner to move it, and double-click to add one."""

    drawn = Signal(object)

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme, self._corners, self._span = theme, parse_curve(""), float(_SHORTEST_AXIS)
        self._held: int | None = None
        self._before = self._corners
        self.setFixedHeight(84)
        self.setFont(resized(self.font(), 0.85))
        described(self, "Picture of the curve", "Drag a corner to move it. Double-click to add one.")

    def show_curve(self, corners: Corners) -> None:
        if self._held is None:
            self._corners, self._span = corners, max(1.25 * float(corners[-1][0]), _SHORTEST_AXIS)
            self.update()

    @property
    def _plot(self) -> QRectF:
        return QRectF(self.rect()).adjusted(8, 7, -8, -self.fontMetrics().height() - 5)

    def points(self) -> list[QPointF]:
        plot = self._plot
        return [
            QPointF(plot.left() + plot.width() * time / self._span, plot.bottom() - plot.height() * share)
            for time, share in self._corners
        ]

    def mousePressEvent(self, event: QMouseEvent) -> None:
        distances = [math.hypot(*(point - event.position()).toTuple()) for point in self.points()]
        self._held = distances.index(min(distances)) if min(distances) <= _GRAB else None
        self._before = self._corners

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)
        after = sum(point.x() <= event.position().x() for point in self.points())
        if self._held is None and 0 < after < len(self._corners):
            self._held, self._corners = after, (*self._corners[:after], *self._corners[after - 1 :])
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if (held := self._held) is None:
            return
        plot, at, corners = self._plot, event.position(), list(self._corners)
        step = max(time_step(self._span / 60), 1)
        time = round((at.x() - plot.left()) / plot.width() * self._span / step) * step
        share = ratio(round(100 * (plot.bottom() - at.y()) / plot.height()), 100)
        # The first corner stays at nobody, the last at everybody, and each between its neighbours.
        earliest, least = corners[held - 1] if held else (0, 0)
        latest, most = corners[held + 1] if held < len(corners) - 1 else (max(time, earliest), 1)
        share = min(max(share, least), most) if 0 < held < len(corners) - 1 else corners[held][1]
        corners[held] = (min(max(time, earliest), latest), share)
        self._corners = tuple(corners)
        self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        held, self._held = self._held, None
        if held is not None and self._corners != self._before:
            self.drawn.emit(curve_text(self._corners))

    def paintEvent(self, event: QEvent) -> None:
        colours, plot, points = self._theme.colours, self._plot, self.points()
        line = [plot.bottomLeft(), *points, plot.topRight()]
        (first, _), (last, _) = self._corners[0], self._corners[-1]
        caption = f"All are ready after {format_duration(last)}"
        if self._held is not None:
            time, share = self._corners[self._held]
            caption = f"{float(share):.0%} after {format_duration(time)}"
        elif first != last:
            caption = f"From {format_duration(first)} to {format_duration(last)} after the order"
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            batch_paint.set_style(painter, colours.paper, colours.rule)
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 5, 5)
            batch_paint.set_style(painter, faded(colours.source, 0.2))
            painter.drawPolygon([*line, plot.bottomRight()])
            batch_paint.set_style(painter, colours.paper, colours.source, 1.8)
            painter.drawPolyline(line)
            for point in points:
                painter.drawEllipse(point, 3, 3)
            painter.setPen(QColor(colours.muted))
            foot = Qt.AlignmentFlag.AlignBottom | Qt.AlignmentFlag.AlignHCenter
            painter.drawText(self.rect().adjusted(0, 0, 0, -2), foot, caption)


class CurveEditor(FormRows):
    """`blank` names what an empty curve means, where it is not all at once."""

    changed = Signal(object)

    def __init__(self, workspace: Workspace, blank: str = "") -> None:
        super().__init__()
        self._document = workspace.document
        self.preset = described(narrow_combo(), "Ready", "When people are ready to leave, after their order")
        self.preset.setPlaceholderText("Your own")
        if blank:
            self.preset.addItem(blank, "")
        for text, title in _PRESETS.items():
            self.preset.addItem(title, text)
        self.text = ValueField(self._checked, str, "Curve", _FORMS, "10min..70min")
        self.picture = CurvePicture(workspace.theme)
        self.add("Ready", self.preset)
        self.add("or type it", self.text)
        self.add_errors_of(self.text)
        self.rows.addRow(self.picture)
        self.preset.activated.connect(lambda: self.changed.emit(self.preset.currentData()))
        self.text.committed.connect(self.changed)
        self.picture.drawn.connect(self.changed)

    def _checked(self, text: str) -> str:
        parse_curve(text)
        require_time_unit(text, self._document.scenario)
        return text

    def show_curves(self, texts: list[str], otherwise: str = "") -> None:
        """The picture is of the first, or of `otherwise` if that is empty."""
        self.text.set_values(texts)
        self.preset.setPlaceholderText("mixed" if len(set(texts)) > 1 else "Your own")
        self.preset.setCurrentIndex(
            -1 if len(set(texts)) > 1 else self.preset.findData(texts[0]) if texts[0] else 0
        )
        self.picture.show_curve(parse_curve(texts[0] or otherwise))
