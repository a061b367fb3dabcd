"""The map as the user works on it: mouse and keys go to the current tool's gesture."""

import numpy as np
from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QFontMetricsF,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QWheelEvent,
)
from PySide6.QtWidgets import QToolTip, QWidget

from tflow_app.map_painting.labels import map_font
from tflow_app.state.workspace import Workspace
from tflow_app.views.canvas.descriptions import describe_edge, describe_node
from tflow_app.views.canvas.gestures.base import MapGesture, Pointer
from tflow_app.views.canvas.gestures.drawing import AddNode
from tflow_app.views.canvas.gestures.outlining import paint_band, paint_outline
from tflow_app.views.canvas.gestures.selecting import Pan
from tflow_app.views.canvas.inline_field import ask_amount, ask_name
from tflow_app.views.canvas.keyboard import Keyboard
from tflow_app.views.canvas.overlays import paint_hover, paint_welcome
from tflow_app.views.canvas.surface import MapSurface
from tflow_app.views.canvas.tools import TOOLS
from tflow_app.widgets import batch_paint
from tflow_app.widgets.text import plain_tip
from tflow_core.model.areas import Area
from tflow_core.model.floors import floor_at
from tflow_core.model.scenario import Scenario
from tflow_core.model.words import words_for

_LEFT, _RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
_ZOOM_PER_NOTCH = 1.25  # of the mouse wheel
_HELP = (
    "The network. Arrow keys move a crosshair and Enter clicks there; Page Down and Page Up go through the "
    "nodes, ] and [ through their edges; Ctrl with an arrow moves the selection."
)


class MapView(MapSurface):
    """Adds tools, gestures, tooltips and the keyboard to the painted map."""

    tool_changed = Signal()
    area_changed = Signal()
    menu_requested = Signal(QPoint)

    def __init__(self, workspace: Workspace, parent: QWidget | None = None) -> None:
        super().__init__(workspace, parent)
        self.tool = "select"
        self.snapping, self.chaining, self.two_way, self.edge_kind = True, True, False, ""
        self.image_is_new = False  # it was put under a network that had its scale already
        self.area: Area | None = None
        self.area_is_line = False  # its corners are those of an open line
        self.line_width = 0.0  # of the band along that line, in the scenario's coordinates
        self.gesture: MapGesture | None = None
        self.pointer: Pointer | None = None
        self._pan: Pan | None = None  # by the other buttons, also in the middle of a gesture
        self._editing = False
        self._keyboard = Keyboard(self)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Map")
        self.setAccessibleDescription(_HELP)
        self.setToolTip(plain_tip(_HELP))
        workspace.document.changed.connect(self._follow_document)
        workspace.document.replaced.connect(self._forget)
        workspace.floor.changed.connect(self.cancel)
        workspace.steps.left.connect(self._put_tool_away)

    def set_tool(self, name: str) -> None:
        self.cancel()
        self.tool, tool = name, TOOLS[name]
        self.setCursor(tool.cursor)
        self.set_snapping(self.snapping)
        self.workspace.said.emit(tool.hint.format(**vars(words_for(self.workspace.document.scenario))))
        self.tool_changed.emit()

    def set_snapping(self, on: bool) -> None:
        self.snapping = on
        self.set_shown("grid", on and TOOLS[self.tool].draws)

    def set_area(self, area: Area | None, *, is_line: bool = False) -> None:
        self.area, self.area_is_line = area, is_line
        self.area_changed.emit()
        self.update()

    def preview(self, scenario: Scenario) -> None:
        self._change(None, scenario)

    def edit(self, text: str, scenario: Scenario) -> None:
        self._change(text, scenario)

    def _change(self, text: str | None, scenario: Scenario) -> None:
        self.hold_view()
        self._editing, document = True, self.workspace.document
        try:
            document.preview(scenario) if text is None else document.edit(text, scenario)
        finally:
            self._editing = False

    def _follow_document(self) -> None:
        # An undo, or an edit elsewhere, leaves a gesture with an outdated scenario.
        if not self._editing:
            self.gesture = None
        self.pointer = self.pointer and Pointer(self, self.pointer.x, self.pointer.y)

    def _forget(self) -> None:
        self.pointer, self.image_is_new = None, False
        self.set_area(None)
        self._put_tool_away()

    def _put_tool_away(self) -> None:
        if self.tool != "select":
            self.set_tool("select")

    def cancel(self) -> None:
        gesture, self.gesture = self.gesture, None
        if gesture:
            gesture.cancel()
        self.update()

    def accept(self) -> None:
        gesture, self.gesture = self.gesture, None
        if gesture:
            gesture.accept()
        self.update()

    def escape(self) -> None:
        """Leave one thing with each press: the gesture, the area, the tool, then the selection."""
        if self.gesture:
            self.cancel()
        elif self.area:
            self.set_area(None)
        elif self.tool != "select":
            self.set_tool("select")
        elif self.workspace.selection:
            self.workspace.selection.set()
        else:
            self.workspace.emphasis.clear()

    def point_at(self, pointer: Pointer, *, held: bool = False) -> None:
        self.pointer = pointer
        if self.gesture:
            self.gesture.follow(pointer, held=held)
        self.update()

    def press(self, pointer: Pointer) -> None:
        self.point_at(pointer)
        if self.refuses(pointer):
            return
        if self.gesture is None:
            self.gesture = TOOLS[self.tool].begin(self, pointer)
        elif self.gesture.press():
            self.gesture = None

    def refuses(self, pointer: Pointer) -> bool:
        """Whether the tool would draw on a floor that is hidden. If so, the user is told."""
        storeys = self.storeys
        if not storeys.only or self.tool in ("select", "pan"):
            return False
        if hidden := floor_at(storeys.floors, *pointer.world) is not storeys.only:
            self.workspace.said.emit(
                f"That is too far from {storeys.only.name}. Draw on it, or show all floors."
            )
        return hidden

    def release(self) -> None:
        if self.gesture and self.gesture.end():
            self.gesture = None
        self.update()

    def _pointer_of(self, event: QMouseEvent) -> Pointer:
        self._keyboard.active = False
        return Pointer(self, event.position().x(), event.position().y(), event.modifiers())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.setFocus()
        if event.button() == _LEFT:
            self.press(self._pointer_of(event))
        else:
            self._pan = Pan(self, self._pointer_of(event))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pan:
            self._pan.follow(self._pointer_of(event), held=True)
        else:
            self.point_at(self._pointer_of(event), held=bool(event.buttons() & _LEFT))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == _LEFT:
            self.point_at(self._pointer_of(event), held=True)
            self.release()
            return
        pan, self._pan = self._pan, None
        if event.button() == _RIGHT and pan and not pan.dragged:
            self.accept() if self.gesture else self._open_menu(pan.origin)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        pointer, scenario = self._pointer_of(event), self.workspace.document.scenario
        if event.button() != _LEFT:
            self.mousePressEvent(event)
        elif self.tool != "select":
            self.accept()
        elif pointer.node is not None and scenario.node(pointer.node).supplies:
            ask_amount(self, scenario, scenario.node(pointer.node))
        elif pointer.node is not None or pointer.edges:
            ask_name(self)
        else:
            AddNode(self, pointer).end()

    def _open_menu(self, pointer: Pointer) -> None:
        selection, self.pointer = self.workspace.selection, pointer
        if pointer.node is not None:
            if pointer.node not in selection.nodes:
                selection.set([pointer.node])
        elif pointer.edges and selection.edges.isdisjoint(pointer.edges):
            selection.set(edges=pointer.edges[:1])
        self.menu_requested.emit(self.mapToGlobal(QPoint(round(pointer.x), round(pointer.y))))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        # The mouse's menu waits for the release, because the right button also drags the map.
        if event.reason() != QContextMenuEvent.Reason.Mouse:
            self.menu_requested.emit(event.globalPos())

    def wheelEvent(self, event: QWheelEvent) -> None:
        at, slide = event.position(), event.pixelDelta()
        on_touchpad = event.phase() != Qt.ScrollPhase.NoScrollPhase
        if on_touchpad and not event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.set_view(self.view.panned(slide.x(), slide.y()))
        else:
            self.set_view(self.view.zoomed(_ZOOM_PER_NOTCH ** (event.angleDelta().y() / 120), at.x(), at.y()))
        self.point_at(Pointer(self, at.x(), at.y()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Keys that a field on the map has no use for arrive here too.
        if not (self.hasFocus() and self._keyboard.handle(event)):
            super().keyPressEvent(event)

    def leaveEvent(self, event: QEvent) -> None:
        if not self._keyboard.active:
            self.pointer = None
            self.update()

    def describe(self, pointer: Pointer) -> str:
        if pointer.node is not None:
            return describe_node(self.scene.content, pointer.node, self.workspace.clock.time)
        return describe_edge(self.scene.content, pointer.edges[0]) if pointer.edges else ""

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            text = "" if self.gesture else self.describe(Pointer(self, event.x(), event.y()))
            near = QRectF(event.x() - 6, event.y() - 6, 12, 12).toRect()
            QToolTip.showText(event.globalPos(), plain_tip(text), self, near)
            return True
        if (
            isinstance(event, QNativeGestureEvent)
            and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture
        ):
            self.set_view(self.view.zoomed(1 + event.value(), event.position().x(), event.position().y()))
            return True
        return super().event(event)

    def paint_overlay(self, painter: QPainter) -> None:
        scenario, colours = self.workspace.document.scenario, self.workspace.theme.colours
        if not (scenario.nodes or scenario.background or scenario.study.floors or self.gesture):
            paint_welcome(painter, self.view, scenario, colours)
        if self.area:
            corners = self.view.to_screen(self.area.corners)
            if self.area_is_line:
                paint_band(painter, corners, colours, self.line_width * self.view.zoom)
            paint_outline(painter, corners, colours, is_line=self.area_is_line)
        aiming = TOOLS[self.tool].draws or (self.tool == "select" and not self.gesture)
        if self.pointer and aiming and not (self.moving or self._pan):
            paint_hover(painter, self.scene, self.pointer, drawing=TOOLS[self.tool].draws)
        if self.gesture:
            self.gesture.paint(painter)
        if self.pointer and self._keyboard.active and self.hasFocus():
            arms = np.array([(4, 0, 12, 0), (-4, 0, -12, 0), (0, 4, 0, 12), (0, -4, 0, -12)])
            for colour, width in ((colours.paper, 4), (colours.text, 1.5)):
                batch_paint.lines(painter, arms + (self.pointer.x, self.pointer.y) * 2, colour, width)

    def paint_note(self, painter: QPainter, text: str) -> None:
        """A few words beside the pointer."""
        if self.pointer:
            colours, font = self.workspace.theme.colours, map_font(bold=True)
            box = QRectF(0, 0, QFontMetricsF(font).horizontalAdvance(text) + 12, 19)
            box.moveTopLeft(QPointF(self.pointer.x + 14, self.pointer.y + 12))
            painter.setFont(font)
            batch_paint.badge(painter, box, text, colours.paper, colours.selection, 4)
