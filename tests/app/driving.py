"""Working the window as a user does."""

from contextlib import contextmanager

from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QFileDialog, QMessageBox, QWidget

from tflow_app.widgets.waiting import WaitingDialog
from tflow_core.model.scenario import Edge, Node, Scenario, Sink, Supply, Window

CONTROL = Qt.KeyboardModifier.ControlModifier
SLOW_MS = 120_000  # the first solve may have to compile the engine


def hall():
    return Scenario(
        (
            Node("hall", 0, 0, (Supply(120),)),
            Node("lobby", 20, 0, name="Lobby"),
            Node("exit", 40, 0, sink=Sink()),
        ),
        (
            Edge("door", "hall", "lobby", (Window(rate=2, transit=10),), length=20),
            Edge("back", "lobby", "hall", (Window(rate=2, transit=10),), length=20),
            Edge("gate", "lobby", "exit", (Window(0, 30, 4, 5), Window(30, None, 1, 5)), bridge=True),
        ),
        name="Hall",
        unit="people",
    )


def click(widget):
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton)


def enter(field, text):
    field.setFocus()
    field.selectAll()
    QTest.keyClick(field, Qt.Key.Key_Backspace)
    QTest.keyClicks(field, text)
    QTest.keyClick(field, Qt.Key.Key_Return)


def pick(combo, text):
    """Through its list, by keyboard."""
    combo.showPopup()
    combo.view().setCurrentIndex(combo.model().index(combo.findText(text), 0))
    QTest.keyClick(combo.view(), Qt.Key.Key_Return)
    assert combo.currentText() == text


def ask(bar, title):
    """A question that is a step further in."""
    box = bar.question
    box.setFocus()
    QTest.keyClick(box, Qt.Key.Key_End)
    QApplication.processEvents()
    pick(box, title)


def press(window, key, modifiers=CONTROL):
    window.activateWindow()
    QApplication.processEvents()
    assert QApplication.activeWindow() is window
    QTest.keyClick(window.focusWidget() or window, key, modifiers)


def named(root, name):
    """The one visible control with this accessible name."""
    (control,) = (w for w in root.findChildren(QWidget) if w.accessibleName() == name and w.isVisibleTo(root))
    return control


def choose_file(monkeypatch, path):
    """The system's file dialogs cannot be driven, so they answer at once."""
    for name in ("getSaveFileName", "getOpenFileName"):
        monkeypatch.setattr(QFileDialog, name, lambda *_: (str(path), ""))
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(path))


def answer_of(qtbot, workspace):
    solver = workspace.solver
    qtbot.waitUntil(lambda: not solver.runner.busy and not solver.stale, timeout=SLOW_MS)
    assert solver.result, solver.error
    return solver.result.answer


@contextmanager
def dialogs(*steps):
    """Handles each modal dialog in turn: by the caption of a button, or by a function.

    Gives the texts of the message boxes. A dialog that nobody expected is closed, and fails the test.
    """
    waiting, texts, errors, handling = list(steps), [], [], []

    def look():
        dialog = QApplication.activeModalWidget()
        if dialog is None or dialog in handling or isinstance(dialog, WaitingDialog):
            return
        handling.append(dialog)
        try:
            if isinstance(dialog, QMessageBox):
                texts.append(dialog.text())
            assert waiting, f"unexpected dialog {dialog.windowTitle()} {texts}"
            if callable(step := waiting.pop(0)):
                step(dialog)
            else:
                click(
                    next(b for b in dialog.findChildren(QAbstractButton) if b.text().replace("&", "") == step)
                )
        except BaseException as error:
            errors.append(error)
            dialog.reject()
        handling.remove(dialog)

    timer = QTimer(interval=5)
    timer.timeout.connect(lambda: QTimer.singleShot(0, timer, look))  # so that dialogs can nest
    timer.start()
    try:
        yield texts
    finally:
        timer.stop()
    if errors:
        raise errors[0]
    assert not waiting
