"""The rows and the plots together: scrolling, the context menu, and finding the selection."""

from functools import partial

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QGridLayout, QMenu, QScrollBar, QSplitter, QWidget

from tflow_app.state.workspace import Workspace
from tflow_app.views.timeline.commands import TimelineCommands, ViewShortcuts
from tflow_app.views.timeline.plots import AXIS_WIDTH, PlotsView
from tflow_app.views.timeline.rows import Group, RowList
from tflow_app.views.timeline.rows_view import RowsView
from tflow_app.views.timeline.span import TimeRange
from tflow_app.views.timeline.study_rows import StudyStrip
from tflow_app.views.timeline.time_view import TimeView
from tflow_app.widgets.text import described
from tflow_core.model.scenario import Window
from tflow_core.model.schedules import last_started

_TALL_ENOUGH_TO_STACK = 380  # pixels; in a lower panel, the plots stand beside the rows
_SCROLL_STEPS = 10**9  # as fine as a scroll bar's 32-bit range comfortably allows
_NAMES_WIDTHS = (210, 360)


def _show_only_if_needed(bar: QScrollBar) -> None:
    """It keeps its room, so that the rows do not jump under the pointer."""
    policy = bar.sizePolicy()
    policy.setRetainSizeWhenHidden(True)
    bar.setSizePolicy(policy)
    bar.rangeChanged.connect(lambda least, most: bar.setVisible(most > least))
    bar.setVisible(bar.maximum() > bar.minimum())


class TimelineSplitter(QSplitter):
    """Holds the rows and the plots, and the keys that move through them."""

    def __init__(
        self,
        workspace: Workspace,
        span: TimeRange,
        rows: RowList,
        keys: ViewShortcuts,
        commands: TimelineCommands,
    ) -> None:
        super().__init__(childrenCollapsible=False, handleWidth=1)
        self._workspace, self._span, self._rows, self._commands = workspace, span, rows, commands
        self.rows = described(RowsView(workspace, span, rows), "Timeline")
        self.plots = described(PlotsView(workspace, span, self.rows.bars.tracks), "Plots of the selection")
        self._time_bar = described(QScrollBar(Qt.Orientation.Horizontal), "Scroll through time")
        self._time_bar.actionTriggered.connect(self._scroll_time)
        holder = QWidget()
        holder.setProperty("role", "paper")
        grid = QGridLayout(holder)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(0)
        self.study = StudyStrip(workspace, self.rows)
        grid.addWidget(self.rows, 0, 0)
        grid.addWidget(described(self.rows.scroll_bar, "Scroll through the rows"), 0, 1)
        grid.addWidget(self._time_bar, 1, 0)
        self.addWidget(holder)
        self.addWidget(self.plots)
        self.setSizes([6800, 3200])
        for view in (self.rows, self.plots):
            view.installEventFilter(keys)
            view.menu_wanted.connect(partial(self._open_menu, view))
        self.rows.exact_values_wanted.connect(commands.values.trigger)
        keys.action("Row above", "Up", lambda: self._step_row(-1))
        keys.action("Row below", "Down", lambda: self._step_row(1))
        keys.action("Page up", "PgUp", lambda: self.rows.scroll_by(-self.rows.scroll_bar.pageStep()))
        keys.action("Page down", "PgDown", lambda: self.rows.scroll_by(self.rows.scroll_bar.pageStep()))
        keys.action("Open or close the group", "G", self._toggle_groups)
        self._moves = (
            keys.action("Select previous", "Ctrl+Left", lambda: self._step_window(-1)),
            keys.action("Select next", "Ctrl+Right", lambda: self._step_window(1)),
            keys.action("Select all rows", "Ctrl+A", self._select_all),
            keys.action("Zoom to selection", "Z", lambda: self.show_windows(zoom=True)),
        )
        workspace.document.replaced.connect(self._size_names)
        span.changed.connect(self._place_time_bar)
        self._place_time_bar()
        for bar in (self._time_bar, self.rows.scroll_bar):
            _show_only_if_needed(bar)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Where there is height, the plots go under the rows, so that their times line up."""
        stacked = self.height() >= _TALL_ENOUGH_TO_STACK
        if stacked != (self.orientation() == Qt.Orientation.Vertical):
            self.setOrientation(Qt.Orientation.Vertical if stacked else Qt.Orientation.Horizontal)
            self.setSizes([5800, 4200] if stacked else [6800, 3200])

            self.plots.ci.setContentsMargins(0, 0, self.rows.scroll_bar.sizeHint().width() * stacked, 6)
        self._size_names()
        super().resizeEvent(event)

    def _size_names(self) -> None:
        """Streets have longer names than links."""
        share = 5 if self._workspace.document.scenario.kind == "contacts" else 3
        names = min(max(self.width() // share, _NAMES_WIDTHS[0]), _NAMES_WIDTHS[1])
        self.rows.set_axis_width(names)
        self.plots.set_axis_width(names if self.orientation() == Qt.Orientation.Vertical else AXIS_WIDTH)

    def _place_time_bar(self) -> None:
        span, bar = self._span, self._time_bar
        if not bar.isSliderDown():
            self._step = max(span.whole, span.end) / _SCROLL_STEPS
            page = max(round(span.length / self._step), 1)
            bar.setRange(0, _SCROLL_STEPS - page)
            bar.setPageStep(page)
            bar.setSingleStep(max(page // 10, 1))
            bar.setValue(round(span.start / self._step))

    def _scroll_time(self) -> None:
        self._span.show(self._time_bar.sliderPosition() * self._step, self._span.length)

    def _open_menu(self, view: TimeView, point: QPoint | None) -> None:
        view.catch_up()
        selection, commands, layout = self._workspace.selection, self._commands, view.layout_now()
        if point is not None and view is self.rows and (hit := self.rows.hit(QPointF(point))):
            if hit.window is not None and (hit.edge.id, hit.window) not in selection.windows:
                selection.set(windows=[(hit.edge.id, hit.window)])
            elif hit.window is None:
                selection.set(edges=selection.edges if hit.edge.id in selection.edges else [hit.edge.id])
        if point is None:
            point, time = layout.area.center().toPoint(), self._span.on_grid(self._workspace.clock.time)
        else:
            time = view.snap_at(max(point.x(), layout.area.left()))
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if point.y() >= layout.area.top():
            for section in (*commands.sections, self._moves):
                menu.addActions(section)
                menu.addSeparator()
        menu.addAction("Set the deadline here", lambda: view.set_deadline(time))
        if self._workspace.document.scenario.deadline is not None:
            menu.addAction("Remove the deadline", lambda: view.set_deadline(None))
        commands.point_at(time, menu)
        menu.popup(view.mapToGlobal(point))

    # Finding the selection

    def _selected_position(self, *, open_group: bool = False) -> int | None:
        selection, scenario, rows = self._workspace.selection, self._workspace.document.scenario, self._rows
        self.rows.catch_up()
        wanted = {scenario.edge_index[id] for id in selection.edges}
        first = next((k for k in rows.edges if k in wanted), None) if wanted else None
        if first is None:
            return rows.group_of(min(selection.nodes)) if selection.nodes and rows.listing.group else None
        if not rows.listing.group:
            return rows.position(first)
        node = getattr(scenario.edges[first], rows.listing.group)
        if open_group and node not in rows.opened:
            self.rows.toggle(node)
            self.rows.catch_up()
        return rows.position(first) if node in rows.opened else rows.group_of(node)

    def show_row(self, *, open_group: bool = False) -> bool:
        """Scroll to the selection. False if the filter hides it."""
        position = self._selected_position(open_group=open_group)
        if position is not None:
            self.rows.scroll_to(position)
        return position is not None

    def show_windows(self, *, zoom: bool = False) -> None:
        """Bring the selected windows into sight, and large enough to grab."""
        selection, scenario, span = self._workspace.selection, self._workspace.document.scenario, self._span
        windows: list[Window] = [scenario.edge(id).windows[k] for id, k in selection.windows]
        if zoom and not windows:
            windows = [w for id in selection.edges for w in scenario.edge(id).windows]
        if not windows:
            return
        start = float(min(window.start for window in windows))
        end = max(max(span.whole, start * 1.2) if w.end is None else float(w.end) for w in windows)
        length = max(end - start, float(scenario.resolution))
        if zoom or length < 24 * self.rows.layout_now().per_pixel:
            wide = length * (1.3 if zoom else 8)
            span.show(start - (wide - length) / 2, wide)
        elif end <= span.start or start >= span.end:
            span.show(start - max(span.length - length, span.length / 5) / 2, span.length)

    def _step_row(self, by: int) -> None:
        position, selection = self._selected_position(), self._workspace.selection
        if not len(self._rows):
            return
        position = 0 if position is None else min(max(position + by, 0), len(self._rows) - 1)
        if isinstance(row := self._rows.items[position], Group):
            selection.set(nodes=[row.node])
        else:
            selection.set(edges=[self._workspace.document.scenario.edges[row].id])
        self.rows.scroll_to(position)

    def _step_window(self, by: int) -> None:
        selection = self._workspace.selection
        if selection.edges:
            id, index = min(selection.windows, default=(min(selection.edges), None))
            edge = self._workspace.document.scenario.edge(id)
            index = last_started(edge, self._workspace.clock.time) if index is None else index + by
            if edge.windows:
                selection.set(windows=[(id, min(max(index, 0), len(edge.windows) - 1))])
                self.show_windows()

    def _toggle_groups(self) -> None:
        for node in self._workspace.selection.nodes:
            self.rows.toggle(node)

    def _select_all(self) -> None:
        self.rows.catch_up()
        edges = self._workspace.document.scenario.edges
        self._workspace.selection.set(edges=(edges[k].id for k in self._rows.edges))
