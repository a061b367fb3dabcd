"""Labels and tooltips that never mistake a user's text for markup."""

import re
from html import escape
from typing import TypeVar

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QLabel, QWidget

_DIGITS = re.compile(r"\d+")
_Widget = TypeVar("_Widget", bound=QWidget)
_LONGEST_UNWRAPPED_TIP = 70  # characters in a line
_FEWEST_LETTERS = 7  # of a text that is cut short; fewer would only puzzle


def plain_label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    """`role` is one of muted, error, section, strong, heading and title."""
    label = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    label.setProperty("role", role)
    return label


def plain_tip(text: str) -> str:
    """For `setToolTip`, which would otherwise guess whether the text is HTML."""
    short = max(map(len, text.split("\n"))) <= _LONGEST_UNWRAPPED_TIP
    return text and f"<div style='white-space:{'pre' if short else 'pre-wrap'}'>{escape(text)}</div>"


def no_mnemonic(text: str) -> str:
    """For menus, tabs and buttons, which would swallow an ampersand."""
    return text.replace("&", "&&")


def described(widget: _Widget, name: str, tip: str = "") -> _Widget:
    """Give a control its accessible name and its tooltip."""
    widget.setAccessibleName(name)
    widget.setToolTip(plain_tip(tip or name))
    return widget


class ElidedLabel(QLabel):
    """One line of plain text that is cut short instead of widening its panel."""

    def __init__(self, text: str = "", role: str = "") -> None:
        super().__init__(text, textFormat=Qt.TextFormat.PlainText)
        self.setProperty("role", role)

    def minimumSizeHint(self) -> QSize:
        return QSize(0, self.fontMetrics().height())

    def paintEvent(self, event: QEvent) -> None:
        area = self.contentsRect()
        shown = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, area.width())
        if shown != self.text() and len(shown) < _FEWEST_LETTERS:
            return
        with QPainter(self) as painter:
            painter.drawText(area, self.alignment() | Qt.TextFlag.TextSingleLine, shown)


def natural_order(text: str) -> str:
    """A key for sorting, by which e9 comes before e10."""
    return (
        text.zfill(20) if text.isdigit() else _DIGITS.sub(lambda digits: digits[0].zfill(20), text.casefold())
    )


def sentence(reason: str) -> str:
    """The text with a capital first letter, as an error's reason needs when it stands alone."""
    return reason[:1].upper() + reason[1:]
