"""The first rows of the timeline: hazards, closures and the zones' mobilisation. Dragging one moves it."""

from collections import defaultdict
from dataclasses import replace
from typing import Any, NamedTuple

from PySide6.QtCore import QEvent, QObject, QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QHelpEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QScrollArea, QToolTip, QWidget

from tflow_app.map_painting.hazards import hazard_colour
from tflow_app.state.workspace import Workspace
from tflow_app.views.timeline.rows_view import RowsView
from tflow_app.widgets import batch_paint
from tflow_app.widgets.charts.paint import draw_upright
from tflow_app.widgets.style import faded
from tflow_app.widgets.text import described, natural_order, plain_tip
from tflow_core.model.mobilisation import Corners, parse_curve
from tflow_core.model.numbers import Number, ratio
from tflow_core.model.study import Floor, Hazard, Study, Zone
from tflow_core.model.study_edits import exchanged, list_of
from tflow_core.model.units import format_duration
from tflow_core.model.words import listed

_LEFT_FOR_EDGES = 2  # rows, however many the study has
_DRAG_BEGINS = 3  # pixels


class StudyRow(NamedTuple):
    """A level from 0 to 1 that follows `corners`, and stays at the last until `end`."""

    title: str
    things: tuple[Any, ...]
    corners: Corners
    end: Number | None
    colour: str  # a field of the theme's colours, or "hazard"
    words: str


def _span(verb: str, start: Number, end: Number | None) -> str:
    until = "" if end in (None, start) else f" to {format_duration(round(end or 0))}"
    return f"{verb} {'' if until else 'from '}{format_duration(round(start))}{until}"


def study_rows(study: Study) -> list[StudyRow]:
    """Zones that leave alike share a row."""
    rows, alike = [], defaultdict(list)
    for hazard in sorted(study.hazards, key=lambda hazard: natural_order(hazard.name)):
        if times := sorted(max(stage.time + hazard.delay, 0) for stage in hazard.stages):
            steps = tuple((t, ratio(k + up, len(times))) for k, t in enumerate(times) for up in (0, 1))
            words = _span("spreads" if times[0] < times[-1] else "unsafe", times[0], times[-1])
            rows.append(StudyRow(hazard.name, (hazard,), steps, None, "hazard", words))
    ordered: list[Zone | Floor] = [*study.zones, *(f for f in study.floors if f.order or f.ready)]
    for zone in ordered:
        alike[zone.order, zone.ready or study.ready].append(zone)
    if study.ready or (not study.zones and (study.people or alike)):
        alike.setdefault((0, study.ready), [])
    for (order, ready), zones in sorted(alike.items()):
        curve = tuple((order + time, share) for time, share in parse_curve(ready))
        zones.sort(key=lambda zone: natural_order(zone.name))
        title = listed([zone.name for zone in zones], 1) or (
            "Everyone else" if len(alike) > 1 else "Everyone"
        )
        words = _span("ready", curve[0][0], curve[-1][0])
        rows.append(StudyRow(title, tuple(zones), curve, None, "source", words))
    for verb, things in (
        ("closed", study.closures),
        ("reversed", study.contraflows),
        ("holds", study.factors),
    ):
        timed: list[Any] = [*things]
        for each in sorted(timed, key=lambda each: (each.start, natural_order(each.name))):
            level, words = ((each.start, 0), (each.start, 1)), _span(verb, each.start, each.end)
            rows.append(StudyRow(each.name, (each,), level, each.end, "muted", words))
    return rows


def _moved(thing: Any, by: Number) -> Any:
    if isinstance(thing, Hazard):
        return replace(thing, delay=thing.delay + by)
    if isinstance(thing, Zone | Floor):
        return replace(thing, order=max(thing.order + by, 0))
    return replace(thing, start=thing.start + by, end=None if thing.end is None else thing.end + by)


class StudyRows(QWidget):
    """It shares the time axis of the view `below`."""

    def __init__(self, workspace: Workspace, below: RowsView) -> None:
        super().__init__()
        self._workspace, self._below = workspace, below
        self.rows: list[StudyRow] = []
        self.row_height = self.fontMetrics().height() + 4
        self._held: tuple[StudyRow, float] | None = None
        self._dragged = False
        self.setFont(below.small_font)
        self.setMouseTracking(True)
        described(self, "Zones, hazards and closures in time", "Click one to edit it, or drag it")

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (row := self._row_at(event.position().y())):
            self._held, self._dragged = (row, event.position().x()), False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at, row = event.position(), self._row_at(event.position().y())
        movable = row and row.things and at.x() > self._below.layout_now().area.left()
        self.setCursor(Qt.CursorShape.SizeHorCursor if movable else Qt.CursorShape.ArrowCursor)
        if not (self._held and self._held[0].things):
            return
        (row, pressed), document = self._held, self._workspace.document
        self._dragged |= abs(at.x() - pressed) >= _DRAG_BEGINS
        if self._dragged:
            layout, start = self._below.layout_now(), row.corners[0][0]
            wanted = max(float(start) + (at.x() - pressed) * layout.per_pixel, 0)
            by = self._below.span.snap(wanted, layout.per_pixel) - start
            document.preview(exchanged(document.committed, [(each, _moved(each, by)) for each in row.things]))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        held, self._held, document = self._held, None, self._workspace.document
        if held and self._dragged:
            document.edit(f"Move {held[0].title}", document.scenario)
        elif held:
            self._workspace.steps.choose(*(held[0].things or document.scenario.study.people))

    def _row_at(self, y: float) -> StudyRow | None:
        index = int(y // self.row_height)
        return self.rows[index] if 0 <= index < len(self.rows) else None

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and (row := self._row_at(event.y())):
            QToolTip.showText(event.globalPos(), plain_tip(f"{row.title}: {row.words}"), self)
            return True
        return super().event(event)

    def paintEvent(self, event: QEvent) -> None:
        colours, layout = self._workspace.theme.colours, self._below.layout_now()
        left, right, chosen = layout.area.left(), layout.area.right(), self._workspace.steps.chosen
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours.paper))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for index, row in enumerate(self.rows):
                box = QRectF(0, index * self.row_height, self.width(), self.row_height)
                if any((list_of(thing), thing.name) in chosen for thing in row.things):
                    painter.fillRect(box, QColor(faded(colours.selection, 0.12)))
                painter.setPen(QColor(colours.text))
                caption = f"{row.title}: {row.words}"
                title = self.fontMetrics().elidedText(caption, Qt.TextElideMode.ElideRight, int(left) - 16)
                painter.drawText(box.adjusted(8, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, title)
                bar = QRectF(left, box.top() + 2, right - left, box.height() - 3)
                painter.setClipRect(bar)
                colour = hazard_colour(colours) if row.colour == "hazard" else getattr(colours, row.colour)
                end = right if row.end is None else layout.x(float(row.end))
                line = [
                    QPointF(layout.x(float(t)), bar.bottom() - bar.height() * up) for t, up in row.corners
                ]
                batch_paint.set_style(painter, faded(colour, 0.5))
                painter.drawPolygon([*line, QPointF(end, bar.top()), QPointF(end, bar.bottom())])
                painter.setClipping(False)
            due = self._workspace.document.scenario.deadline
            if due is not None and layout.start <= due <= layout.end:
                draw_upright(
                    painter, round(layout.x(float(due))), 0, self.height(), colours.bottleneck, dashed=True
                )
            if layout.start <= (time := self._workspace.clock.time) <= layout.end:
                draw_upright(painter, round(layout.x(time)), 0, self.height(), colours.text)


class StudyStrip(QScrollArea):
    """Holds the rows under the ruler of the view `below`, and is hidden while there are none."""

    def __init__(self, workspace: Workspace, below: RowsView) -> None:
        super().__init__(below, widgetResizable=True)
        self._below = below
        below.installEventFilter(self)
        self._workspace, self.view = workspace, StudyRows(workspace, below)
        self.setWidget(self.view)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        workspace.document.changed.connect(self._relist)
        for signal in (
            workspace.theme.changed,
            workspace.clock.moved,
            workspace.steps.chosen_changed,
            below.span.changed,
            below.plots[0].vb.sigResized,
        ):
            signal.connect(self._repaint_soon)
        self._relist()

    def _repaint_soon(self, *_: object) -> None:
        self.view.update()

    def _relist(self) -> None:
        view = self.view
        view.rows = study_rows(self._workspace.document.scenario.study)
        view.setMinimumHeight(len(view.rows) * view.row_height)
        self._place()
        view.update()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize and watched is self.parent():
            self._place()
        return super().eventFilter(watched, event)

    def _place(self) -> None:
        below, view = self._below, self.view
        top = round(below.ruler.maximumHeight())
        room = below.height() - top - _LEFT_FOR_EDGES * below.row_height
        height = min(len(view.rows), max(room // view.row_height, 1)) * view.row_height
        self.setHidden(not view.rows)
        if (place := QRect(0, top, below.width(), height)) != self.geometry():
            self.setGeometry(place)
            below.leave_room(height)
