"""Shows the lines that an export will change, before anything is written."""

from PySide6.QtGui import QColor, QFontDatabase, QSyntaxHighlighter, QTextCharFormat, QTextDocument
from PySide6.QtWidgets import QDialog, QPlainTextEdit, QWidget

from tflow_app.widgets.actions import button
from tflow_app.widgets.layouts import STRETCH, hbox, vbox
from tflow_app.widgets.text import described, plain_label
from tflow_app.widgets.theme import Colours
from tflow_core.model.words import counted

_MOST_LINES = 5000  # more are slow to lay out, and nobody reads them here
_TINT = 45  # of 255, behind a changed line


class _Tints(QSyntaxHighlighter):
    def __init__(self, document: QTextDocument, colours: Colours) -> None:
        super().__init__(document)
        self._formats = {mark: QTextCharFormat() for mark in "+-@"}
        self._formats["@"].setForeground(QColor(colours.muted))
        for mark, name in (("+", colours.sink), ("-", colours.bottleneck)):
            (tint := QColor(name)).setAlpha(_TINT)
            self._formats[mark].setBackground(tint)

    def highlightBlock(self, text: str) -> None:
        if text[:1] in self._formats:
            self.setFormat(0, len(text), self._formats[text[0]])


class ChangesDialog(QDialog):
    """A unified diff of the file that was opened. It is accepted if the user wants to go on."""

    def __init__(self, parent: QWidget, colours: Colours, name: str, diff: str) -> None:
        super().__init__(parent)
        self.setWindowTitle("Changes to export")
        self.resize(640, 420 if diff else 120)
        lines = diff.splitlines()[2:]
        added, removed = (sum(line.startswith(mark) for line in lines) for mark in "+-")
        heading = (
            f"{name}: {counted(removed, 'line')} removed, {added:,} added" if diff else f"{name} is unchanged"
        )
        about = "Every other line stays as it is." if diff else "The export will be an exact copy."
        if len(lines) > _MOST_LINES:
            about += f" These are the first {_MOST_LINES:,} lines; the format “Changes” writes them all."
        self.text = described(QPlainTextEdit(readOnly=True, tabChangesFocus=True), "The changed lines")
        self.text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.text.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self._tints = _Tints(self.text.document(), colours)
        self.text.setPlainText("\n".join(lines[:_MOST_LINES]))
        self.save_button = button("Save…", self.accept, "Choose a file and write it", "primary")
        self.save_button.setDefault(True)
        foot = hbox(STRETCH, button("Back", self.reject), self.save_button)
        top = plain_label(heading, "heading"), plain_label(about, "muted", wrap=True)
        vbox(*top, (self.text, 1), foot, on=self, margins=(16, 14, 16, 14))
        self.text.setVisible(bool(diff))
