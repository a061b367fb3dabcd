"""What lies under the map: the playback controls, and the timeline or whichever panel is asked for."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QMenu, QStackedWidget, QTabBar, QWidget

from tflow_app.widgets.actions import command, menu_button, tool_button
from tflow_app.widgets.icons import icon
from tflow_app.widgets.layouts import STRETCH, hbox, vbox
from tflow_app.widgets.text import described

_SLIDER_ROOM = 60  # pixels beyond its least, without which the playhead's slider is too short to use
_ANY_HEIGHT = 16_777_215  # Qt's own greatest size


class LowerPanel(QWidget):
    """Only the panels that are pinned and the one on show have tabs. `menu` leads to all of them."""

    changed = Signal()
    """Another panel is on show, or they were folded away or brought back."""

    def __init__(self, panels: Mapping[str, QWidget], transport: QWidget) -> None:
        super().__init__()
        self.tabs = described(QTabBar(expanding=False, usesScrollButtons=False), "Panels under the map")
        self.stack, self.menu = QStackedWidget(), QMenu("&Panels", self)
        self._transport, self._pinned = transport, {0}
        self._fold = tool_button("expanded", "Hide or show the panel", lambda: self.fold(not self.folded))
        self._heads = hbox(
            self.tabs, menu_button("More", self.menu, "Tables, routes and what-ifs"), spacing=0
        )
        self._row = QBoxLayout(QBoxLayout.Direction.LeftToRight)
        self._row.setContentsMargins(4, 0, 4, 0)
        self._row.addLayout(hbox(self._fold, self._heads, STRETCH, spacing=0))
        self._row.addWidget(transport, 1)
        vbox(self._row, (self.stack, 1), on=self, margins=0, spacing=0)
        self.stack.setMinimumHeight(5 * self.fontMetrics().height())
        self._entries: list[QAction] = []
        for title, panel in panels.items():
            self.stack.addWidget(panel)
            keys = f"Ctrl+{self.tabs.addTab(title) + 1}"
            self._entries.append(command(self, title, partial(self.show_panel, panel), keys))
        self.menu.addActions(self._entries)
        self.tabs.currentChanged.connect(self._follow_tabs)
        self.tabs.tabBarClicked.connect(lambda _: self.fold(False))
        self._show_tabs()

    @property
    def folded(self) -> bool:
        return self.stack.isHidden()

    def fold(self, folded: bool) -> None:
        if folded != self.folded:
            self.stack.setHidden(folded)
            self._fold.setIcon(icon("collapsed" if folded else "expanded"))
            self._arrange_row()
            self.changed.emit()

    def show_panel(self, panel: QWidget, *, focus: bool = True) -> None:
        self.tabs.setTabVisible(index := self.stack.indexOf(panel), True)
        self.tabs.setCurrentIndex(index)
        self.fold(False)
        self.changed.emit()
        if focus:
            panel.setFocus(Qt.FocusReason.OtherFocusReason)

    def describe(self, panel: QWidget, title: str, *, pinned: bool = False, offered: bool = True) -> None:
        index = self.stack.indexOf(panel)
        self._entries[index].setVisible(offered)
        if (title, pinned) != (self.tabs.tabText(index), index in self._pinned):
            self.tabs.setTabText(index, title)
            self._entries[index].setText(title)
            self._pinned.add(index) if pinned else self._pinned.discard(index)
            self._show_tabs()

    def _follow_tabs(self, index: int) -> None:
        self.stack.setCurrentIndex(index)
        self._show_tabs()
        self.changed.emit()

    def _show_tabs(self) -> None:
        for index in range(self.tabs.count()):
            if (wanted := index in (*self._pinned, self.tabs.currentIndex())) != self.tabs.isTabVisible(
                index
            ):
                self.tabs.setTabVisible(index, wanted)
        self.tabs.updateGeometry()
        self._arrange_row()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange_row()

    def _arrange_row(self) -> None:
        """The tabs stand beside the playback controls, or under them where there is no room."""
        needed = self._heads.sizeHint().width() + self._transport.minimumSizeHint().width() + _SLIDER_ROOM
        wide, ways = self.width() >= needed + self._fold.sizeHint().width(), QBoxLayout.Direction
        self._row.setDirection(ways.LeftToRight if wide else ways.BottomToTop)
        self._row.setSpacing(8 if wide else 0)
        self.setMaximumHeight(self._row.sizeHint().height() if self.folded else _ANY_HEIGHT)
