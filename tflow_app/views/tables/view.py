"""A table that is edited, copied and pasted like a spreadsheet."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import partial
from itertools import groupby

from PySide6.QtCore import (
    QAbstractItemModel,
    QEvent,
    QItemSelection,
    QItemSelectionModel,
    QItemSelectionRange,
    Qt,
)
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import QHeaderView, QLineEdit, QStyledItemDelegate, QTableView, QToolTip, QWidget

from tflow_app.state.workspace import Workspace
from tflow_app.views.tables import cells
from tflow_app.views.tables.columns import is_editable
from tflow_app.views.tables.model import Index, TableModel
from tflow_app.widgets.actions import command
from tflow_app.widgets.clipboard import from_clipboard, to_clipboard
from tflow_app.widgets.style import restyle
from tflow_app.widgets.text import plain_tip, sentence
from tflow_app.widgets.waiting import work_through
from tflow_core.errors import InputError
from tflow_core.model.editing import remove
from tflow_core.model.words import counted

_ROWS_MEASURED = 40  # to size the columns; measuring every row would be slow
_WIDEST_COLUMN = 210  # pixels


class _Editors(QStyledItemDelegate):
    """On Enter, a bad value keeps its editor open and marked."""

    def __init__(self, view: "TableView") -> None:
        super().__init__(view)
        self._view = view

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        if isinstance(editor, QLineEdit) and editor.isModified():
            editor.setModified(False)
            self._view.fill(editor.text().strip())

    def eventFilter(self, editor: object, event: QEvent) -> bool:
        is_press = isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress
        if is_press and isinstance(editor, QLineEdit) and editor.isModified():
            assert isinstance(event, QKeyEvent)
            if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Tab):
                text = editor.text()
                editor.setModified(False)
                if reason := self._view.fill(text.strip()):
                    editor.setModified(True)
                    restyle(editor, "invalid", True)
                    QToolTip.showText(
                        editor.mapToGlobal(editor.rect().bottomLeft()), plain_tip(reason), editor
                    )
                    return True
        return super().eventFilter(editor, event)  # type: ignore[arg-type]


class TableView(QTableView):
    """The grid of cells. Each entry, paste or deletion is one undo step."""

    def __init__(self, workspace: Workspace, model: TableModel) -> None:
        super().__init__(wordWrap=False, cornerButtonEnabled=False)
        self.setTabKeyNavigation(False)
        self._workspace, self.rows = workspace, model
        self.empty_text = ""
        self.setModel(model)
        self.setItemDelegate(_Editors(self))
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        header = self.horizontalHeader()
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorClearable(True)
        # With the real selection, a header asks about every row whenever it paints.
        for each in (header, self.verticalHeader()):
            each.setSelectionModel(QItemSelectionModel(model, self))
        self.setSortingEnabled(True)
        model.modelReset.connect(self._place_ids)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        for action in (
            command(self, "Copy", self.copy, "Ctrl+C"),
            command(self, "Copy the whole table", self.copy_all, "Ctrl+Shift+C"),
            command(self, "Paste", self.paste, "Ctrl+V"),
            command(self, "Sort by this column", self._sort_here, "Alt+Down"),
            command(self, "Delete rows", self.delete_rows, "Del"),
        ):
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
            self.addAction(action)

    def selected_rows(self) -> list[int]:
        return sorted({row for area in self._areas() for row in range(area.top(), area.bottom() + 1)})

    def select_rows(self, rows: Iterable[int]) -> None:
        areas = QItemSelection()
        for _, run in groupby(enumerate(sorted(rows)), lambda pair: pair[1] - pair[0]):
            top, *rest = (row for _, row in run)
            last = self.rows.index(rest[-1] if rest else top, len(self.rows.columns) - 1)
            areas.select(self.rows.index(top, 0), last)
        self.selectionModel().clear()  # Replacing many areas by many others takes quadratic time.
        self.selectionModel().select(areas, QItemSelectionModel.SelectionFlag.Select)

    def fit_columns(self) -> None:
        rows, metrics = range(min(len(self.rows.ids), _ROWS_MEASURED)), self.fontMetrics()
        for index, column in enumerate(self.rows.columns):
            texts = [
                column.title(self.rows.scenario) + "  ",
                "0" * 6,
                *(self.rows.shown(row, index) for row in rows),
            ]
            self.setColumnWidth(index, min(max(map(metrics.horizontalAdvance, texts)) + 18, _WIDEST_COLUMN))

    def _place_ids(self) -> None:
        """Last, except in a contact plan, whose nodes are known by them."""
        header = self.horizontalHeader()
        wanted = 0 if self.rows.scenario.kind == "contacts" else header.count() - 1
        header.moveSection(header.visualIndex(0), wanted)

    def fill(self, text: str) -> str:
        """Enter `text` in the current column of every selected row. Returns why not, if it is refused."""
        current = self.currentIndex()
        column, rows = self.rows.columns[current.column()], self.selected_rows()
        ids = [self.rows.ids[row] for row in (rows if current.row() in rows else [current.row()])]
        return self._enter(
            f"Set {column.title(self.rows.scenario).lower()}", [(id, {column: text}) for id in ids]
        )

    def copy(self) -> None:
        columns = sorted(
            {column for area in self._areas() for column in range(area.left(), area.right() + 1)}
        )
        self._copy(self.selected_rows(), columns)

    def copy_all(self) -> None:
        headings = [column.title(self.rows.scenario) for column in self.rows.columns]
        self._copy(range(len(self.rows.ids)), range(len(headings)), to_clipboard([headings]))

    def paste(self) -> None:
        model, areas = self.rows, self._areas()
        top, left = (
            min((area.top() for area in areas), default=0),
            min((area.left() for area in areas), default=0),
        )
        try:
            if not (block := from_clipboard(QGuiApplication.clipboard().text())):
                return
            if (
                len(block) == len(block[0]) == 1
                and self.currentIndex().isValid()
                and is_editable(model.columns[self.currentIndex().column()])
            ):
                self.fill(block[0][0])
                return
            rows = cells.placed(block, model.columns, left, model.ids[top:], model.scenario)
        except InputError as error:
            self._workspace.said.emit(f"Nothing was pasted: {error}")
            return
        new = len({id for id, _ in rows} - model.kind.index(model.scenario).keys())
        if not self._enter("Paste", rows, "Nothing was pasted: "):
            self._workspace.said.emit(
                f"Pasted {counted(len(rows), 'row')}" + (f", {new:,} new." if new else ".")
            )

    def delete_rows(self) -> None:
        document, ids = self._workspace.document, [self.rows.ids[row] for row in self.selected_rows()]
        document.edit(
            f"Delete {counted(len(ids), 'row')}", remove(document.scenario, **{self.rows.kind.field: ids})
        )

    def event(self, event: QEvent) -> bool:
        # Typing starts an edit, so the window's one-key shortcuts must not take it.
        if (
            isinstance(event, QKeyEvent)
            and event.type() == QEvent.Type.ShortcutOverride
            and event.text().strip()
        ):
            held = event.modifiers() & (Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier)
            if not held and not event.matches(QKeySequence.StandardKey.Delete):
                event.accept()
                return True
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        # Being in Python also keeps the interpreter lock for all of the cells, instead of waiting for each.
        super().paintEvent(event)
        if not self.rows.ids:
            with QPainter(self.viewport()) as painter:
                painter.setPen(self._workspace.theme.colours.muted)
                painter.drawText(self.viewport().rect(), Qt.AlignmentFlag.AlignCenter, self.empty_text)

    def _areas(self) -> list[QItemSelectionRange]:
        selection = self.selectionModel().selection()
        return [selection.at(index) for index in range(selection.count())]

    def _sort_here(self) -> None:
        header, column = self.horizontalHeader(), self.currentIndex().column()
        again = (
            header.sortIndicatorSection() == column
            and header.sortIndicatorOrder() == Qt.SortOrder.AscendingOrder
        )
        self.sortByColumn(column, Qt.SortOrder.DescendingOrder if again else Qt.SortOrder.AscendingOrder)
        self.selectionModel().setCurrentIndex(
            self.rows.index(0, column), QItemSelectionModel.SelectionFlag.NoUpdate
        )

    def _copy(self, rows: Sequence[int], columns: Sequence[int], headings: str = "") -> None:
        def lines(rows: Iterable[int]) -> str:
            return to_clipboard([self.rows.text(row, column) for column in columns] for row in rows)

        with suppress(InputError):
            if text := headings + work_through(self, "Copy", rows, lines):
                QGuiApplication.clipboard().setText(text)
                self._workspace.said.emit(f"Copied {counted(len(rows), 'row')}.")

    def _enter(self, step: str, rows: list[cells.Row], refusal: str = "") -> str:
        document = self._workspace.document
        try:
            entered = work_through(
                self, step, rows, partial(cells.entered, self.rows.kind, document.scenario)
            )
            document.edit(step, entered)
        except InputError as error:
            self._workspace.said.emit(f"{refusal}{error}")
            return sentence(str(error))
        return ""
