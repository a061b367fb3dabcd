"""Small panels that float over the map."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent, QPainter
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QToolButton,
    QWidget,
)

from tflow_app.views.canvas.map_view import MapView
from tflow_app.widgets import batch_paint
from tflow_app.widgets.actions import tool_button
from tflow_app.widgets.layouts import hbox
from tflow_app.widgets.style import blend
from tflow_app.widgets.text import ElidedLabel, described
from tflow_core.model.presets import PRESETS
from tflow_core.model.sketching import kinds_for

_MOVES = (QEvent.Type.Show, QEvent.Type.HideToParent, QEvent.Type.Move, QEvent.Type.Resize)


class MapCard(QWidget):
    """A panel that floats over the map. Escape dismisses it and gives the map the focus again."""

    def __init__(self, map: MapView) -> None:
        super().__init__(map)
        self.map, self.workspace = map, map.workspace
        self.setCursor(Qt.CursorShape.ArrowCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)
        self.hide()

    def close_button(self, name: str) -> QToolButton:
        return tool_button("close", name, self.dismiss, f"{name} (Esc)")

    def dismiss(self) -> None:
        self.map.setFocus()
        self.hide()

    def event(self, event: QEvent) -> bool:
        if event.type() in _MOVES:
            self.map.make_room_for(self)
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        self.dismiss() if event.key() == Qt.Key.Key_Escape else super().keyPressEvent(event)

    def paintEvent(self, event: QEvent) -> None:
        colours = self.workspace.theme.colours
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            batch_paint.set_style(painter, colours.window, blend(colours.rule, colours.edge, 0.4))
            painter.drawRoundedRect(self.rect().toRectF().adjusted(0.5, 0.5, -0.5, -0.5), 7, 7)


class EdgeCard(MapCard):
    """What the edge tool draws."""

    def __init__(self, map: MapView) -> None:
        super().__init__(map)
        self.kind = described(QComboBox(), "Kind to draw", "Sets the capacity and the speed of what you draw")
        self.two_way = described(
            QCheckBox("Two-way"), "Two-way", "Draw both directions at once. Shift switches this."
        )
        self.chain = described(QCheckBox("Chain"), "Chain", "Carry on from the end of each one, until Esc")
        self.chain.setChecked(map.chaining)
        hbox(self.kind, self.two_way, self.chain, on=self, margins=(7, 5, 9, 5), spacing=10)
        for box in (self.two_way, self.chain):
            box.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            box.toggled.connect(self._apply)
        self.kind.activated.connect(self._choose_kind)
        map.tool_changed.connect(self._refresh)

    def _refresh(self) -> None:
        kinds = kinds_for(self.workspace.document.scenario)
        if kinds != [self.kind.itemData(row) for row in range(self.kind.count())]:
            self.kind.clear()
            for kind in kinds:
                self.kind.addItem(PRESETS[kind].title, kind)
        self.kind.setVisible(bool(kinds))
        self.setVisible(self.map.tool == "edge")
        self._apply()

    def _choose_kind(self) -> None:
        self._apply()
        self.map.setFocus()

    def _apply(self) -> None:
        self.map.edge_kind = self.kind.currentData() or ""
        self.map.two_way, self.map.chaining = self.two_way.isChecked(), self.chain.isChecked()


class EmphasisCard(MapCard):
    """Says that the map shows something other than the whole plan, and leads back."""

    def __init__(self, map: MapView) -> None:
        super().__init__(map)
        self.title = ElidedLabel()
        self.title.setMaximumWidth(360)
        hbox(self.title, self.close_button("Show the whole plan again"), on=self, margins=(10, 2, 3, 2))
        self.workspace.emphasis.changed.connect(self._refresh)

    def _refresh(self) -> None:
        current = self.workspace.emphasis.current
        self.title.setText(current.title if current else "")
        self.setVisible(current is not None)

    def dismiss(self) -> None:
        super().dismiss()
        self.workspace.emphasis.clear()
