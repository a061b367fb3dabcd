"""The rows of a table, filtered and sorted. Cells are formatted only when they are looked at."""

import math
import operator
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt

from tflow_app.views.tables.columns import TableKind, is_editable, shown_text
from tflow_app.widgets.fields import quantities
from tflow_app.widgets.fields.attribute import ABSENT, MIXED, Attribute
from tflow_app.widgets.text import natural_order, plain_tip
from tflow_core.errors import InputError
from tflow_core.model.scenario import Scenario

Index = QModelIndex | QPersistentModelIndex

_ROOT = QModelIndex()
_Role, _Align = Qt.ItemDataRole, Qt.AlignmentFlag
_TEXT_ROLES = {_Role.DisplayRole.value, _Role.EditRole.value}
_EDIT_ROLE, _ALIGNMENT_ROLE = _Role.EditRole.value, _Role.TextAlignmentRole.value
_ALIGNMENTS = {True: _Align.AlignRight | _Align.AlignVCenter, False: _Align.AlignLeft | _Align.AlignVCenter}
_FIXED = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_EDITABLE = _FIXED | Qt.ItemFlag.ItemIsEditable
_COMPARISONS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt, "=": operator.eq}
_COMPARISON = re.compile(r"([^<>=]+)(<=|>=|<|>|=)(.+)")


class TableModel(QAbstractTableModel):
    """Presents the nodes or the edges of a scenario to Qt's table view."""

    def __init__(self, kind: TableKind) -> None:
        super().__init__()
        self.kind = kind
        self.scenario = Scenario()
        self.columns: tuple[Attribute, ...] = ()
        self.ids: list[str] = []  # of the rows, as shown
        self._filter = ""
        self._order: tuple[int, bool] = (-1, False)

    def show(self, scenario: Scenario) -> None:
        """An edited row keeps its place, even if it no longer fits the order or the filter."""
        old, self.scenario = self.scenario, scenario
        same_rows = self.kind.index(old).keys() == self.kind.index(scenario).keys()
        if not same_rows or self.columns != self.kind.columns(scenario):
            self.arrange()
        elif self.ids:
            self.dataChanged.emit(self.index(0, 0), self.index(len(self.ids) - 1, len(self.columns) - 1))

    def set_filter(self, text: str) -> None:
        self._filter = text
        self.arrange()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._order = column, order == Qt.SortOrder.DescendingOrder
        self.arrange()

    def arrange(self) -> None:
        self.beginResetModel()
        self.columns = self.kind.columns(self.scenario)
        items = self.kind.items(self.scenario)
        if self._filter.strip():
            items = list(filter(self._comparison() or self._search(), items))
        column, descending = self._order
        if 0 <= column < len(self.columns):
            items = self._sorted(items, self.columns[column], descending)
        self.ids = [item.id for item in items]
        self.endResetModel()

    def _item(self, row: int) -> Any:
        return self.kind.items(self.scenario)[self.kind.index(self.scenario)[self.ids[row]]]

    def text(self, row: int, column: int) -> str:
        """As it is edited and copied."""
        attribute = self.columns[column]
        return attribute.text(attribute.get(self._item(row)), self.scenario)

    def shown(self, row: int, column: int) -> str:
        return shown_text(self.columns[column], self.scenario)(self._item(row))

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.ids)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _EDITABLE if index.isValid() and is_editable(self.columns[index.column()]) else _FIXED

    def data(self, index: Index, role: int = _Role.DisplayRole.value) -> Any:
        if role in _TEXT_ROLES:
            return (self.text if role == _EDIT_ROLE else self.shown)(index.row(), index.column())
        return _ALIGNMENTS[self.columns[index.column()].quantity.numeric] if role == _ALIGNMENT_ROLE else None

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole.value
    ) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.columns):
            return None
        column = self.columns[section]
        if role in _TEXT_ROLES:
            return column.title(self.scenario)
        if role == _ALIGNMENT_ROLE:
            return _ALIGNMENTS[column.quantity.numeric]
        return plain_tip(column.help(self.scenario)) if role == _Role.ToolTipRole else None

    def _sorted(self, items: Sequence[Any], column: Attribute, descending: bool) -> list[Any]:
        """Rows with no single value come last either way."""
        keyed: list[tuple[Any, Any]] = []
        rest, shown = [], shown_text(column, self.scenario)
        for item in items:
            value = column.get(item)
            if value is MIXED or value is ABSENT:
                rest.append(item)
            elif column.quantity.numeric:
                keyed.append((math.inf if value is None else float(value), item))
            else:
                keyed.append((natural_order(shown(item)), item))
        keyed.sort(key=operator.itemgetter(0), reverse=descending)
        return [item for _, item in keyed] + rest

    def _comparison(self) -> Callable[[Any], bool] | None:
        """For a filter such as `length > 2 km`."""
        if not (match := _COMPARISON.fullmatch(self._filter)):
            return None
        for column in self.columns:
            if column.quantity.numeric and column.title(self.scenario).casefold().startswith(
                match[1].strip().casefold()
            ):
                with suppress(InputError):
                    return _compared(
                        column, _COMPARISONS[match[2]], column.quantity.parse(match[3], self.scenario)
                    )
        return None

    def _search(self) -> Callable[[Any], bool]:
        """Every word must be in some text of the row, or name a flag that is set, such as `bridge`."""
        words, scenario = self._filter.casefold().split(), self.scenario
        flags = [(c.get, c.title(scenario)) for c in self.columns if c.quantity is quantities.FLAG]
        texts = [
            shown_text(c, scenario)
            for c in self.columns
            if not c.quantity.numeric and c.quantity is not quantities.FLAG
        ]

        def matches(item: Any) -> bool:
            parts = [text(item) for text in texts] + [title for get, title in flags if get(item)]
            row = " ".join(parts).casefold()
            return all(word in row for word in words)

        return matches


def _compared(column: Attribute, holds: Callable[[Any, Any], bool], bound: Any) -> Callable[[Any], bool]:
    def matches(item: Any) -> bool:
        value = column.get(item)
        if value is MIXED or value is ABSENT or (value is None and column.quantity.blank == "not set"):
            return False
        return holds(math.inf if value is None else value, math.inf if bound is None else bound)

    return matches
