"""The map with its tool bar, its floating panels and its menus."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QPoint, QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QMenu, QToolBar, QToolButton, QVBoxLayout, QWidget

from tflow_app.state.workspace import Workspace
from tflow_app.views.canvas.actions import MapActions
from tflow_app.views.canvas.area_card import AreaCard
from tflow_app.views.canvas.cards import EdgeCard, EmphasisCard
from tflow_app.views.canvas.commands import MapCommands
from tflow_app.views.canvas.finder import Finder
from tflow_app.views.canvas.floor_card import FloorCard
from tflow_app.views.canvas.map_view import MapView
from tflow_app.widgets.layouts import STRETCH, hbox, vbox
from tflow_app.widgets.text import described

_TOOLS = "select pan node edge source sink room stair area line"
_IMAGE = "background scale image fainter stronger no-image"


class NetworkEditor(QWidget):
    """The whole map panel, as the window places it."""

    def __init__(self, workspace: Workspace, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.map = MapView(workspace, self)
        self.commands = MapCommands(self.map)
        self.edge_card, self.emphasis_card = EdgeCard(self.map), EmphasisCard(self.map)
        self.finder, self.area_card = Finder(self.map), AreaCard(self.map)
        self.floor_card = FloorCard(self.map)
        self._actions = MapActions(self.map, self.commands, self.finder, self.area_card)
        self.action = self._actions.named
        listed = self._actions.listed
        self.edit_actions: list[QAction] = [
            *listed("cut copy paste duplicate delete | all find rename reverse closing |"),
            self._submenu("Map tool", _TOOLS),
            self._submenu("Image and scale", _IMAGE),
            *listed("layout"),
        ]
        self.view_actions: list[QAction] = listed(
            "in out fit reveal | labels figures legend snap | tiles tile-server layer no-layer"
        )
        self.menu = QMenu(self)
        self.map.menu_requested.connect(self._open_menu)
        self.setFocusProxy(self.map)
        hbox(self._tool_bar(), (self.map, 1), on=self, margins=0, spacing=0)
        self._float_cards()

    def set_background(self, path: str | Path) -> None:
        """Put an image under the network, or say why it cannot be read."""
        self._actions.run(partial(self.commands.set_background, Path(path)))

    def _submenu(self, title: str, names: str) -> QAction:
        menu = QMenu(title, self)
        menu.addActions(self._actions.listed(names))
        return menu.menuAction()

    def _tool_bar(self) -> QToolBar:
        bar = described(QToolBar(orientation=Qt.Orientation.Vertical), "Map tools")
        bar.setIconSize(QSize(18, 18))
        bar.setStyleSheet("QToolBar { spacing: 0; }")
        bar.addActions(self._actions.listed(f"{_TOOLS} | background find fit in out"))
        for action in bar.actions():
            if isinstance(button := bar.widgetForAction(action), QToolButton):
                button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
                action.changed.connect(partial(_name_after, bar, action))
                _name_after(bar, action)
        return bar

    def _float_cards(self) -> None:
        left = QVBoxLayout()
        for card in (self.floor_card, self.finder, self.edge_card, self.emphasis_card):
            left.addWidget(card, alignment=Qt.AlignmentFlag.AlignLeft)
        left.addStretch()
        row = hbox(left, STRETCH, vbox(self.area_card, STRETCH), on=self.map, margins=8)
        row.setSizeConstraint(QHBoxLayout.SizeConstraint.SetNoConstraint)

    def _open_menu(self, at: QPoint) -> None:
        selection, named = self.map.workspace.selection, self.action
        groups = [
            "amount sinks plain",
            "closing close reverse same",
            "rename cut copy paste duplicate delete",
        ]
        if not selection:
            groups = ["paste all", "find fit layout", _IMAGE]
        self.menu.clear()
        for group in groups:
            self.menu.addSeparator()
            self.menu.addActions([named[name] for name in group.split() if named[name].isEnabled()])
        self.menu.popup(at)


def _name_after(bar: QToolBar, action: QAction) -> None:
    # Looked up each time, because in PySide6 6.8 a button that is kept from earlier can be invalid.
    if button := bar.widgetForAction(action):
        button.setAccessibleName(action.text())
