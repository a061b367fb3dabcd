"""Small scenarios and mouse helpers for the tests of the timeline and the results."""

from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QApplication

from tflow_core import Edge, Node, Scenario, Sink, Supply, Window

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


def hall(**fields):
    """120 people. The door alone takes 130 s; the gate lets out another 20 and then 20 more."""
    nodes = (
        Node("hall", 0, 0, (Supply(120),), name="Hall"),
        Node("street", 9, 0, sink=Sink()),
        Node("yard", 0, 9, sink=Sink()),
    )
    edges = (
        Edge("door", "hall", "street", (Window(0, None, 1, 10),), name="<b>Door</b>"),
        Edge("gate", "hall", "yard", (Window(20, 40, 1, 10), Window(100, 120, 1, 10)), name="Gate"),
        Edge("lane", "yard", "street"),
    )
    return Scenario(nodes, edges, **{"unit": "people", **fields})


def settled(qtbot, workspace):
    """Wait for the answer to the current scenario, or its refusal."""
    qtbot.waitUntil(lambda: not workspace.solver.runner.busy, timeout=240_000)
    QApplication.processEvents()
    return workspace.solver.result and workspace.solver.result.answer


def mouse(view, kind, point, modifiers=PLAIN):
    button = Qt.MouseButton.NoButton if kind == QEvent.Type.MouseMove else LEFT
    held = Qt.MouseButton.NoButton if kind == QEvent.Type.MouseButtonRelease else LEFT
    target = view.viewport()
    QApplication.sendEvent(
        target, QMouseEvent(kind, point, target.mapToGlobal(point), button, held, modifiers)
    )


def drag(view, start, end, modifiers=PLAIN, release=True):
    mouse(view, QEvent.Type.MouseButtonPress, start, modifiers)
    for point in ((start + end) / 2, end):
        mouse(view, QEvent.Type.MouseMove, point, modifiers)
    if release:
        mouse(view, QEvent.Type.MouseButtonRelease, end, modifiers)


def click(view, point, modifiers=PLAIN):
    drag(view, point, point, modifiers)


def spot(view, row, time):
    """The middle of a row of the timeline, at a time."""
    view.catch_up()
    layout = view.layout_now()
    return QPointF(layout.x(time), layout.top_of(row) + layout.row_height / 2)


def enter(qtbot, field, text, key=Qt.Key.Key_Return):
    field.setFocus()
    field.selectAll()
    qtbot.keyClick(field, Qt.Key.Key_Delete)
    qtbot.keyClicks(field, text)
    qtbot.keyClick(field, key)
