"""The space-time picture under the timeline's ruler, zoom and playhead."""

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QPainter

from tflow_app.state.workspace import Workspace
from tflow_app.views.timeline.gestures import TimeGesture
from tflow_app.views.timeline.space_time.picture import SpaceTimePicture
from tflow_app.views.timeline.space_time.rows import choose_rows
from tflow_app.views.timeline.span import TimeRange
from tflow_app.views.timeline.time_view import TimeView
from tflow_app.widgets.charts.paint import paint_message
from tflow_core.model.units import format_amount, format_moment
from tflow_core.model.words import node_label, words_for

_NAMES_WIDTH = 150  # pixels


class SpaceTimeView(TimeView):
    """Keeps a SpaceTimePicture up with the result and the selection."""

    captioned = Signal(str)

    def __init__(self, workspace: Workspace, span: TimeRange) -> None:
        super().__init__(workspace, span, plots=1)
        self.picture: SpaceTimePicture | None = None

        self.plots[0].getAxis("left").setTicks([[]])
        self.set_axis_width(_NAMES_WIDTH)
        workspace.solver.state_changed.connect(self.outdate)

    def refresh(self) -> None:
        solver, selection, layout = self.workspace.solver, self.workspace.selection, self.layout_now()
        self.picture, caption = None, ""
        if result := solver.result:
            most = max(int(layout.area.height()) // (self.fontMetrics().height() + 4), 2)
            nodes, caption = choose_rows(result, selection.nodes, selection.edges, most)
            if nodes:
                self.picture = SpaceTimePicture(result, nodes, layout, self.workspace.theme.colours)
        self.captioned.emit(f"{caption} (out of date)" if caption and solver.stale else caption)

    def drawBackground(self, painter: QPainter, rect: QRectF) -> None:
        self.draw_kept_content(painter)

    def paint_content(self, painter: QPainter) -> None:
        if self.picture:
            self.picture.paint(painter)

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        if self.picture:
            super().drawForeground(painter, rect)
            return
        colours, node = self.workspace.theme.colours, words_for(self.workspace.document.scenario).node
        text = f"Once there is a plan, this shows how it moves from {node} to {node} and where it waits."
        paint_message(painter, self.rect(), text, colours)

    def begin(self, point: QPointF, modifiers: Qt.KeyboardModifier) -> TimeGesture | None:
        return self.scrub(point) if point.x() >= self.layout_now().area.left() else None

    def tip_at(self, point: QPointF) -> str:
        result = self.workspace.solver.result
        if not (result and self.picture) or (index := self.picture.node_at(point.y())) is None:
            return ""
        scenario, time = result.answer.scenario, max(self.layout_now().time(point.x()), 0.0)
        node, here = scenario.nodes[index], sum(level[index] for level in result.motion.stocks.at(time))
        moment = format_moment(self.span.on_grid(time), scenario.epoch)
        lines = [
            node_label(scenario, node.id),
            f"{format_amount(round(float(here), 3), scenario.unit)} here at {moment}",
        ]
        if (cut := result.answer.cut.get(node.id)) is not None:
            lines.append(f"From {format_moment(cut, scenario.epoch)} on, it lies behind the bottlenecks.")
        return "\n".join(lines)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if factor := {"+": 2, "=": 2, "-": 0.5}.get(event.text()):
            self.span.zoom(factor, min(max(self.workspace.clock.time, self.span.start), self.span.end))
        elif event.key() == Qt.Key.Key_0:
            self.span.fit()
        else:
            super().keyPressEvent(event)
