"""A list of errors, warnings and notes."""

from collections.abc import Iterable

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from tflow_app.widgets.icons import icon
from tflow_app.widgets.text import described, plain_tip
from tflow_app.widgets.theme import Colours


class NoteList(QListWidget):
    """Wrapped lines of text, each with the icon of its severity."""

    def __init__(self, name: str, tip: str = "") -> None:
        super().__init__()
        described(self, name, tip)
        self.setWordWrap(True)
        self.setIconSize(QSize(16, 16))
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def show_notes(self, notes: Iterable[tuple[str, ...]], colours: Colours) -> None:
        """Each note is a severity (error, warning or note), a text and perhaps a tooltip."""
        icons = {
            "error": icon("error", colours.bottleneck),
            "warning": icon("warning", colours.source),
            "note": icon("info", colours.muted),
        }
        self.clear()
        for severity, text, *tip in notes:
            self.addItem(item := QListWidgetItem(icons[severity], text))
            item.setToolTip(plain_tip("".join(tip)))
