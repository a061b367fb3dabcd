"""Every control has a name that a screen reader can say, and can be reached without a mouse."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QGraphicsView,
    QHeaderView,
    QLineEdit,
    QPlainTextEdit,
    QSlider,
    QTabBar,
    QWidget,
)

from tests.app.driving import answer_of, click, dialogs, press
from tflow_app.window.dialogs.help import ShortcutsDialog

CONTROLS = (
    *(QAbstractButton, QAbstractItemView, QAbstractSpinBox, QComboBox, QGraphicsView),
    *(QLineEdit, QPlainTextEdit, QSlider, QTabBar),
)


def controls_of(root):
    """Without the inner parts that Qt adds to a control, such as a header or the icon in a field."""
    return [
        widget
        for widget in root.findChildren(QWidget)
        if isinstance(widget, CONTROLS)
        and widget.isVisible()
        and widget.isEnabled()
        and not isinstance(widget, QHeaderView)
        and not isinstance(widget.parent(), CONTROLS)
        and not widget.objectName().startswith("qt_")
    ]


def reached_by_tab(root):
    root.activateWindow()
    QApplication.processEvents()
    seen, rounds = [], 2 if root.isModal() else 1  # Qt skips a table the first time, if it holds controls
    while len(seen) < 300 and seen.count(QApplication.focusWidget()) < rounds:
        seen.append(QApplication.focusWidget())
        QTest.keyClick(seen[-1] or root, Qt.Key.Key_Tab)
    return seen


def has_other_way(control, reached):
    """A shortcut, or the arrow keys from a neighbouring button or the table that holds it."""
    action = getattr(control, "defaultAction", lambda: None)()
    group = action.actionGroup() if action else isinstance(control, QAbstractButton) and control.group()
    return (
        (action and action.shortcuts())
        or (group and any(w.parent() is control.parent() for w in reached))
        or any(isinstance(w, QAbstractItemView) and w.isAncestorOf(control) for w in reached)
    )


def faults(root):
    reached, controls = reached_by_tab(root), controls_of(root)
    assert controls
    found = set()
    for control in controls:
        place = f"{type(control).__name__} {control.accessibleName()!r} in {type(control.parent()).__name__}"
        if not control.accessibleName():
            found.add(f"no name: {place}")
        if control not in reached and not has_other_way(control, reached):
            found.add(f"out of reach: {place}")
    return found


def test_the_window_in_each_of_its_states(window, qtbot):
    selection = window.workspace.selection
    found = faults(window)
    window.files.open("example:mars")
    answer_of(qtbot, window.workspace)
    edge = window.workspace.document.scenario.edges[0].id
    click(window.inspector.edges.more_button)
    states = ({"nodes": ["lander"]}, {"edges": [edge]}, {"windows": [(edge, 0)]}, {})
    for index, chosen in enumerate(states):
        selection.set(**chosen)
        window.show_panel(window.panels.stack.widget(index))
        window.results.tabs.setCurrentIndex(index % window.results.tabs.count())
        found |= faults(window)
    press(window, Qt.Key.Key_W)
    assert not found | faults(window)


def test_the_import_and_export_dialogs(hall_window, qtbot, tmp_path):
    (path := tmp_path / "roads.csv").write_text("from,to,capacity,transit\na,b,1,2\n")

    def inspect(dialog):
        qtbot.waitUntil(getattr(dialog, "accept_button", dialog).isEnabled)
        assert not faults(dialog)
        dialog.reject()

    with dialogs(inspect, inspect):
        hall_window.files.open(path)
        hall_window.export()


def test_shortcuts_are_unambiguous_and_listed(window):
    actions = [
        a for a in window.findChildren(QAction) if a.shortcutContext() == Qt.ShortcutContext.WindowShortcut
    ]
    keys = [key.toString() for action in actions for key in action.shortcuts()]
    assert len(keys) > 20 and not {key for key in keys if keys.count(key) > 1}
    press(window, Qt.Key.Key_F1, Qt.KeyboardModifier.NoModifier)
    listed = window.findChild(ShortcutsDialog).list
    assert listed.findItems("Ctrl+S", Qt.MatchFlag.MatchRecursive, 1)
