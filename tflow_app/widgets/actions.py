"""Commands for menus, tool bars and buttons."""

from collections.abc import Callable, Mapping, Sequence

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QButtonGroup, QComboBox, QHBoxLayout, QLineEdit, QMenu, QPushButton, QToolButton

from tflow_app.widgets.icons import icon
from tflow_app.widgets.text import described, no_mnemonic


def command(
    parent: QObject, text: str, run: Callable[[], object], keys: str = "", tip: str = "", picture: str = ""
) -> QAction:
    """`keys` may hold several shortcuts, with "; " between them."""
    action = QAction(text, parent)
    action.triggered.connect(lambda: run())
    action.setStatusTip(tip)
    if keys:
        action.setShortcuts(QKeySequence.listFromString(keys))
        shortcut = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(f"{action.iconText().rstrip('…')} ({shortcut})")
    if picture:
        action.setIcon(icon(picture))
    return action


def button(text: str, run: Callable[[], object], tip: str = "", role: str = "") -> QPushButton:
    """`role` is primary or link."""
    made = described(QPushButton(no_mnemonic(text), autoDefault=False), text, tip)
    made.setProperty("role", role)
    made.clicked.connect(lambda: run())
    return made


def switches(row: QHBoxLayout, choices: Sequence[tuple[str, str]]) -> QButtonGroup:
    """Buttons for (caption, tip), of which one is down: at first the first."""
    group = QButtonGroup(row)
    for index, (caption, tip) in enumerate(choices):
        switch = described(QToolButton(), caption, tip)
        switch.setText(caption)
        switch.setCheckable(True)
        switch.setChecked(not index)
        group.addButton(switch, index)
        row.addWidget(switch)
    return group


def tool_button(picture: str, name: str, run: Callable[[], object], tip: str = "") -> QToolButton:
    """A small button that shows only the icon `picture`. Screen readers say its `name`."""
    made = described(QToolButton(), name, tip)
    made.setIcon(icon(picture))
    made.clicked.connect(lambda: run())
    return made


def menu_button(text: str, menu: QMenu, tip: str) -> QToolButton:
    """A word and an arrow, which open `menu`."""
    made = described(QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup), text, tip)
    made.setText(text)
    made.setIcon(icon("expanded"))
    made.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    made.setLayoutDirection(Qt.LayoutDirection.RightToLeft)  # which puts the arrow after the word
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    made.setMenu(menu)
    return made


def combo_box(titles: Mapping[str, str], name: str, tip: str = "") -> QComboBox:
    """A list to choose from, whose `currentData` is the key of the chosen title."""
    made = described(QComboBox(), name, tip)
    for key, title in titles.items():
        made.addItem(title, key)
    return made


def search_field(placeholder: str, name: str, tip: str) -> QLineEdit:
    """A line of text with a magnifying glass."""
    made = described(QLineEdit(placeholderText=placeholder), name, tip)
    made.addAction(icon("search"), QLineEdit.ActionPosition.LeadingPosition).setText(placeholder)
    return made
