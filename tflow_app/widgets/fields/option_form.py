"""Fields for a format's options. One left empty shows what is assumed in its place."""

from collections.abc import Container, Iterable, Mapping
from datetime import datetime
from fractions import Fraction
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFileDialog, QPushButton

from tflow_app.widgets import user_folders
from tflow_app.widgets.actions import button
from tflow_app.widgets.fields.form import FormRows, narrow_combo
from tflow_app.widgets.fields.option_table import OptionGrid, OptionGridDialog, grid_for
from tflow_app.widgets.layouts import hbox
from tflow_app.widgets.text import described, plain_label
from tflow_app.widgets.value_field import ValueField
from tflow_core.model.numbers import exact_text
from tflow_core.model.options import Option
from tflow_core.model.units import format_date, format_duration

_AUTOMATIC = "automatic"


def option_text(option: Option, value: Any) -> str:
    """Text that the option parses back to the value."""
    match value:
        case None:
            return ""
        case bool():
            return "yes" if value else "no"
        case int() | Fraction():
            return format_duration(value, exact=True) if option.kind == "time" else exact_text(value)
        case datetime():
            return format_date(0, value)
        case Mapping():
            return ", ".join(f"{key}={item}" for key, item in value.items())
        case list() | tuple():
            return ", ".join(map(str, value))
    return str(value)


class OptionForm(FormRows):
    """A control for each option. `given` holds the options that the user has set."""

    changed = Signal()

    def __init__(self, options: Iterable[Option], given: Mapping[str, Any]) -> None:
        super().__init__()
        self._options = {option.name: option for option in options}
        self.given = {
            name: value for name, value in given.items() if name in self._options and value is not None
        }
        self.controls: dict[str, QComboBox | ValueField] = {}
        self.buttons: dict[str, QPushButton] = {}
        self._row_of: dict[str, int] = {}
        self.rows.setVerticalSpacing(6)
        for option in self._options.values():
            self._row_of[option.name] = self.rows.rowCount()
            self._add(option)
        self.show_assumed({})

    def commit(self) -> bool:
        """Take whatever has been typed. False if some field is refused."""
        return all(field.commit() for field in self.findChildren(ValueField))

    def show_only(self, names: Container[str]) -> None:
        """Hide the rows of the other options."""
        for name, row in self._row_of.items():
            self.rows.setRowVisible(row, name in names)

    def show_assumed(self, in_force: Mapping[str, Any]) -> None:
        for name, option in self._options.items():
            assumed = option_text(
                option, option.default if name in self.given else in_force.get(name, option.default)
            )
            control = self.controls[name]
            if isinstance(control, QComboBox):
                control.setItemText(0, f"{_AUTOMATIC}: {assumed}" if assumed else _AUTOMATIC)
            else:
                control.placeholder = assumed or option.blank or _AUTOMATIC
                control.setPlaceholderText(control.placeholder)

    def _add(self, option: Option) -> None:
        label = plain_label(option.label, wrap=True)
        label.setFixedWidth(self.label_width + 46)
        described(label, option.label, option.help)
        text = option_text(option, self.given.get(option.name))
        if option.kind in ("flag", "choice"):
            self.controls[option.name] = combo = described(narrow_combo(), option.label, option.help)
            combo.addItems(["", *(option.choices or ("yes", "no"))])
            combo.setCurrentText(text)
            combo.activated.connect(lambda index: self._set(option, combo.itemText(index) if index else ""))
            self.rows.addRow(label, combo)
            return
        field = ValueField(partial(_checked, option), str, option.label, option.help)
        field.set_value(text)
        field.committed.connect(partial(self._set, option))
        self.controls[option.name] = field
        line = hbox(field, spacing=4)
        if option.kind == "path":
            self.buttons[option.name] = button(
                "Choose…", partial(_browse, field, option), option.label, "link"
            )
        elif grid := grid_for(option):
            self.buttons[option.name] = button(
                "Edit…", partial(_edit_grid, field, option, grid), option.label, "link"
            )
        if option.name in self.buttons:
            line.addWidget(self.buttons[option.name])
        self.rows.addRow(label, line)
        self.add_errors_of(field)

    def _set(self, option: Option, text: str) -> None:
        if text:
            self.given[option.name] = text
        else:
            self.given.pop(option.name, None)
        self.changed.emit()


def _checked(option: Option, text: str) -> str:
    if text:
        option.parse(text)
    return text


def _browse(field: ValueField, option: Option) -> None:
    if name := QFileDialog.getOpenFileName(field, option.label, str(user_folders.last_folder()))[0]:
        field.setText(name)
        field.commit()


def _edit_grid(field: ValueField, option: Option, grid: OptionGrid) -> None:
    """It starts from what is assumed, so that one value can be changed without typing them all."""
    assumed = "" if field.placeholder in (option.blank, _AUTOMATIC) else field.placeholder
    dialog = OptionGridDialog(field.window(), option, grid, field.text() or assumed)
    if dialog.exec():
        field.setText(dialog.text)
        field.commit()
    dialog.deleteLater()
