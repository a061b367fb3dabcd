"""A line of text that holds a value."""

from collections.abc import Callable, Iterable
from typing import Any

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QToolTip, QWidget

from tflow_app.widgets.style import restyle
from tflow_app.widgets.text import described, plain_tip
from tflow_core.errors import InputError


class ValueField(QLineEdit):
    """Commits on Enter or on losing the focus; Escape puts the old value back.

    `parse` raises InputError for bad text, which then stays in the field, marked, with the reason in `error`.
    """

    committed = Signal(object)
    """The user entered a new value. The receiver may still turn it down with `refuse`."""

    error_changed = Signal(str)

    def __init__(
        self,
        parse: Callable[[str], Any],
        format: Callable[[Any], str] = str,
        name: str = "",
        tip: str = "",
        placeholder: str = "",
        parent: QWidget | None = None,
    ) -> None:
        super().__init__(parent)
        self.parse, self.format = parse, format
        self.value: Any = None
        self.error = ""
        self.pops_up_errors = True  # off where the owner shows `error` itself
        self.placeholder = placeholder
        self._shown = self._tip = ""
        self.describe(name, tip)
        self.setPlaceholderText(placeholder)
        self.editingFinished.connect(self.commit)

    def describe(self, name: str, tip: str = "") -> None:
        self._tip = tip or name
        described(self, name, self.error or tip)

    def set_value(self, value: Any) -> None:
        """Show a value without committing it. Text that is being typed stays if the value is the same."""
        self.value = value
        self._show(self.format(value), self.placeholder)

    def set_values(self, values: Iterable[Any]) -> None:
        """Show the value that all share, or "mixed"."""
        rest = iter(values)
        first = next(rest, None)
        if all(value == first for value in rest):
            self.set_value(first)
        else:
            self.set_mixed()

    def set_mixed(self) -> None:
        self.value = None
        self._show("", "mixed")

    def commit(self) -> bool:
        """Take what has been typed. False if it was refused."""
        text = self.text().strip()
        if text == self._shown.strip():
            self.refuse("")
            return True
        try:
            value = self.parse(text)
        except InputError as error:
            self.refuse(str(error))
            return False
        before = self.value, self._shown
        self.setModified(False)
        self.set_value(value)
        self.committed.emit(value)
        if self.error:
            self.value, self._shown = before
            self.setText(text)
        return not self.error

    def refuse(self, reason: str) -> None:
        """Mark the text as bad. An empty reason removes the mark."""
        if reason != self.error:
            self.error = reason
            restyle(self, "invalid", bool(reason))
            self.setToolTip(plain_tip(reason or self._tip))
            self.setAccessibleDescription(reason)
            self.error_changed.emit(reason)
        if reason and self.pops_up_errors and self.isVisible():
            QToolTip.showText(self.mapToGlobal(self.rect().bottomLeft()), plain_tip(reason), self)

    def revert(self) -> None:
        self.setText(self._shown)
        if not self.hasFocus():
            self.setCursorPosition(0)  # so that a long value shows its beginning
        self.refuse("")

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() != QEvent.Type.KeyRelease:
            untouched = self.text() == self._shown
            if event.key() == Qt.Key.Key_Escape and not untouched:
                if event.type() == QEvent.Type.KeyPress:
                    self.revert()
                event.accept()
                return True
            # With nothing typed, Undo and Redo belong to the document.
            is_history = event.key() in (Qt.Key.Key_Z, Qt.Key.Key_Y)
            if untouched and is_history and event.modifiers() & Qt.KeyboardModifier.ControlModifier:
                event.ignore()
                return False
        return super().event(event)

    def _show(self, text: str, placeholder: str) -> None:
        self.setPlaceholderText(placeholder)
        if text != self._shown or not (self.hasFocus() and self.isModified()):
            self._shown = text
            self.revert()
