"""The timeline: its tool bar, and the views, which load only once they are seen."""

import sys
from functools import partial
from importlib.util import find_spec
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QSize, Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QComboBox, QMenu, QToolButton, QWidget

from tflow_app.state.workspace import Workspace
from tflow_app.views.timeline.commands import TimelineCommands, ViewShortcuts
from tflow_app.views.timeline.legend import Legend
from tflow_app.views.timeline.rows import GROUPINGS, SUBSETS, RowFilter, RowList
from tflow_app.views.timeline.span import TimeRange
from tflow_app.widgets.actions import button, combo_box, menu_button, search_field
from tflow_app.widgets.icons import icon
from tflow_app.widgets.jobs import delayed_call
from tflow_app.widgets.layouts import STRETCH, hbox, vbox
from tflow_core.model.words import words_for

if TYPE_CHECKING:
    from tflow_app.views.timeline.splitter import TimelineSplitter


_MOUSE = (
    ("Add a window", "Drag in a gap"),
    ("Select several", "Shift+drag or Ctrl+click"),
    ("Suspend snapping", "Hold Alt"),
    ("Zoom", "Ctrl+wheel, or the wheel on the ruler"),
    ("Pan", "Shift+wheel or middle drag"),
)


def _settle_optional_import() -> None:
    """pyqtgraph here and numba in the worker both try colorama. If both fail at once, one gets a KeyError."""
    if "colorama" not in sys.modules and find_spec("colorama") is None:
        sys.modules["colorama"] = None  # type: ignore[assignment]


class TimelinePanel(QWidget):
    """The Timeline tab. For an evacuation it `is_brief` at first: the main rows, and no tools."""

    brevity_changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        _settle_optional_import()
        self._workspace = workspace
        self.span, self.rows, self._keys = TimeRange(workspace, self), RowList(workspace), ViewShortcuts(self)
        self.commands = TimelineCommands(workspace, self.span, self._keys, self)
        self._views: TimelineSplitter | None = None
        self._refit, self._reveal = True, False  # put off while hidden
        self.is_brief, self._tools = False, QWidget()
        self._bar = hbox(on=self._tools, margins=(6, 3, 6, 3), spacing=4)
        self._column = vbox(self._tools, STRETCH, on=self, margins=0, spacing=0)
        self._add_filters()
        self._add_buttons()
        self._later = delayed_call(self, 30, self._catch_up)
        workspace.document.replaced.connect(self._start_afresh)
        workspace.document.changed.connect(self._rename)
        workspace.solver.result_changed.connect(self._later.start)
        workspace.document.history_changed.connect(self._later.start)
        workspace.selection.changed.connect(self._follow_selection)
        workspace.selection.reveal_requested.connect(self._request_reveal)
        workspace.clock.moved.connect(self._follow_playhead)
        self._rename()

    @property
    def views(self) -> "TimelineSplitter":
        """Made on first use: pyqtgraph takes long enough to import to delay the window."""
        if self._views is None:
            from tflow_app.views.timeline.splitter import TimelineSplitter

            self._views = TimelineSplitter(self._workspace, self.span, self.rows, self._keys, self.commands)
            self._column.takeAt(1)
            self._column.addWidget(self._views, 1)
            self._views.plots.setVisible(self.plotting.isChecked())
            self.show_all.setParent(self._views.rows)  # in the corner beside the ruler
            self.show_all.move(4, 0)
            self._rename()
            self._views.show()
            self._column.activate()
            self.setFocusProxy(self._views.rows)
            QWidget.setTabOrder(self._last_button, self._views.rows)
            QWidget.setTabOrder(self._views.rows, self._views.plots)
            self._catch_up()
        return self._views

    def shortcuts(self) -> list[tuple[str, str]]:
        """For the list of shortcuts. They work while the timeline has the focus."""
        return [*self._keys.listed(), *_MOUSE]

    def _add_filters(self) -> None:
        self.search = search_field("Filter", "Filter the timeline", "Show the rows with these words")
        self.search.setFixedWidth(130)
        self.only = combo_box({key: subset.title for key, subset in SUBSETS.items()}, "Rows to show")
        self.only.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.group = combo_box(GROUPINGS, "Grouping of the rows")
        self.search.textChanged.connect(self._relist)
        for box in (self.only, self.group):
            box.currentIndexChanged.connect(self._relist)
        for control in (self.only, self.search, self.group):
            self._bar.addWidget(control)
        tip = "List every row, with a filter and the tools for editing"
        self.show_all = button(
            "Show all", partial(self.only.setCurrentIndex, self.only.findData("all")), tip, "link"
        )

    def _add_buttons(self) -> None:
        edits, view, add = QMenu(self), QMenu(self), self._keys.action
        for section in self.commands.sections:
            edits.addActions(section)
            edits.addSeparator()
        self.plotting = self._add_toggle(view, "Plots of the selection", checked=False)
        self.utc = self._add_toggle(view, "Dates in UTC", checked=True)
        self.snapping = self._add_toggle(view, "Snap to round times", checked=True)
        self._bar.addWidget(menu_button("Edit", edits, "Change what is selected. “Here” is the playhead."))
        self._bar.addWidget(Legend(self._workspace), 1)
        self._bar.addWidget(menu_button("View", view, "Plots, dates and snapping"))
        self._add_button(add("Zoom out", "-", lambda: self._zoom(0.5)), "zoom-out")
        self._add_button(add("Zoom in", "+ =", lambda: self._zoom(2)), "zoom-in")
        self._add_button(add("Show all of time", "F", self.span.fit), "fit")

    def _add_button(self, action: QAction, name: str) -> None:
        made = self._last_button = QToolButton(autoRaise=True)
        made.setIconSize(QSize(18, 18))
        action.setIcon(icon(f"timeline-{name}"))
        made.setDefaultAction(action)
        made.setAccessibleName(action.iconText())
        made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._bar.addWidget(made)

    def _add_toggle(self, menu: QMenu, text: str, *, checked: bool) -> QAction:
        menu.addAction(action := QAction(text, self, checkable=True, checked=checked))
        action.toggled.connect(self._apply_toggles)
        return action

    def _apply_toggles(self) -> None:
        self.span.utc, self.span.snapping = self.utc.isChecked(), self.snapping.isChecked()
        self.views.plots.setVisible(self.plotting.isChecked())
        self.span.changed.emit()
        self._show_tools()

    def _show_tools(self) -> None:
        plain = self.rows.listing == RowFilter() and not self.plotting.isChecked()
        brief = plain and self._workspace.document.scenario.kind != "contacts"
        self._tools.setVisible(not brief)
        if self._views:
            self.show_all.setVisible(brief and bool(self._workspace.document.scenario.edges))
        if brief != self.is_brief:
            self.is_brief = brief
            self.brevity_changed.emit()

    def _zoom(self, factor: float) -> None:
        span, time = self.span, self._workspace.clock.time
        span.zoom(factor, time if span.start <= time <= span.end else span.start + span.length / 2)

    def _rename(self) -> None:
        scenario = self._workspace.document.scenario
        self.utc.setVisible(scenario.epoch is not None)
        ends = ("sender", "receiver") if scenario.kind == "contacts" else ("start", "end")
        for index, end in enumerate(ends, 1):
            self.group.setItemText(index, f"By {end}")
        edges = f"{words_for(scenario).edge}s"
        self.only.setItemText(0, "Passes" if scenario.kind == "contacts" else f"Main {edges}")
        self.only.setItemText(1, f"All {edges}")
        self.show_all.setText(f"Show all {edges}")
        self.show_all.adjustSize()
        self._show_tools()

    def _relist(self) -> None:
        listing = RowFilter(self.search.text().strip(), self.only.currentData(), self.group.currentData())
        self.rows.listing = listing
        self._show_tools()
        if self._views:
            self._views.rows.scroll_bar.setValue(0)
            self._views.rows.outdate()

    def _clear_filter(self) -> None:
        self.search.clear()
        self.only.setCurrentIndex(0)

    def _start_afresh(self) -> None:
        self._clear_filter()
        self.group.setCurrentIndex(0)
        self.rows.opened = set()
        self._relist()
        self._refit = True
        self._catch_up() if self._views else self._later.start()

    def showEvent(self, event: QEvent) -> None:
        self._later.start()

    def _catch_up(self) -> None:
        if not self.isVisible():
            return
        views, document = self.views, self._workspace.document
        if self._refit:
            self.span.fit()
        elif document.scenario is document.committed and not (views.rows.gesture or views.plots.gesture):
            self.span.follow()
        if self._reveal:
            if not views.show_row(open_group=True) and self._workspace.selection.edges:
                self._clear_filter()
                views.show_row(open_group=True)
            views.show_windows()
        self._refit = self._reveal = False

    def _request_reveal(self) -> None:
        self._reveal = True
        self._catch_up()

    def _follow_selection(self) -> None:
        """A selection made elsewhere scrolls into sight; one made here is in sight already."""
        if (
            self._views
            and self.isVisible()
            and not self._views.underMouse()
            and not self._views.rows.hasFocus()
        ):
            self._views.rows.outdate()
            self._views.show_row()

    def _follow_playhead(self, time: float) -> None:
        playing = self._workspace.clock.playing and self.isVisible()
        if playing and self._views and not self._views.rows.gesture:
            self.span.keep_in_sight(time)
