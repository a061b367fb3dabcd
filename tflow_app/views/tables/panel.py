"""A table with its filter, kept in step with the document and the selection while it is in sight."""

from PySide6.QtCore import QEvent, QItemSelectionModel, Qt
from PySide6.QtWidgets import QWidget

from tflow_app.state.workspace import Workspace
from tflow_app.views.tables.columns import TableKind
from tflow_app.views.tables.model import TableModel
from tflow_app.views.tables.view import TableView
from tflow_app.widgets.actions import button, search_field
from tflow_app.widgets.jobs import delayed_call
from tflow_app.widgets.layouts import STRETCH, hbox, vbox
from tflow_app.widgets.text import plain_label
from tflow_core.model.words import counted

_TYPING_PAUSE_MS = 150  # before the filter applies, so that not every letter costs a search
_FILTER_TIP = "Words in a row, such as mill or bridge, or a comparison with a column, such as length > 2 km"


class TablePanel(QWidget):
    """The Nodes tab or the Edges tab."""

    def __init__(self, workspace: Workspace, kind: TableKind) -> None:
        super().__init__()
        self._workspace, self._kind = workspace, kind
        self._is_syncing = False
        self._is_new_file = True
        self.model = TableModel(kind)
        self.filter = search_field("Filter", f"Filter the {kind.field}", _FILTER_TIP)
        self.filter.setMaximumWidth(280)

        self._count = plain_label(role="muted")

        self.view = TableView(workspace, self.model)
        self.view.setAccessibleName(f"Table of {kind.field}")
        self.setFocusProxy(self.view)
        commands = (
            ("Select all", self.view.selectAll, "Select every row that passes the filter"),
            ("Copy table", self.view.copy_all, "Copy these rows with their headings, for a spreadsheet"),
            ("Paste", self.view.paste, "Paste from a spreadsheet. Rows with an id are matched or added."),
        )
        links = (button(*command, role="link") for command in commands)
        bar = hbox((self.filter, 2), self._count, (STRETCH, 1), *links, margins=(8, 4, 8, 4), spacing=6)
        vbox(bar, self.view, on=self, margins=0, spacing=0)

        self._pause = delayed_call(self, _TYPING_PAUSE_MS, self._apply_filter)
        self.filter.textChanged.connect(lambda: self._pause.start())
        self.filter.returnPressed.connect(self._apply_filter)
        self.model.modelReset.connect(self._after_rearranging)
        self.view.selectionModel().selectionChanged.connect(self._share_selection)
        self.view.clicked.connect(lambda: workspace.selection.reveal_requested.emit())
        workspace.document.changed.connect(self._follow_document)
        workspace.document.replaced.connect(self._start_afresh)
        workspace.selection.changed.connect(self._follow_selection)

    def showEvent(self, event: QEvent) -> None:
        self._follow_document()
        self._follow_selection()

    def _start_afresh(self) -> None:
        self._is_new_file = True
        self.filter.clear()
        self._follow_document()

    def _follow_document(self) -> None:
        if not self.isVisible():
            return
        was_empty = not self.model.ids
        self.model.show(self._workspace.document.scenario)
        if self._is_new_file:
            self.view.sortByColumn(-1, Qt.SortOrder.AscendingOrder)
            self._apply_filter()
        if self._is_new_file or was_empty:
            self.view.fit_columns()
        self._is_new_file = False

    def _apply_filter(self) -> None:
        self._pause.stop()
        self.model.set_filter(self.filter.text())

    def _after_rearranging(self) -> None:
        shown, total = len(self.model.ids), len(self._kind.items(self.model.scenario))
        self._count.setText(
            counted(total, "row") if shown == total else f"{shown:,} of {counted(total, 'row')}"
        )
        self.view.empty_text = (
            "No row matches." if total else "Draw on the map, or paste rows from a spreadsheet."
        )
        self._follow_selection()

    def _follow_selection(self) -> None:
        if self._is_syncing or not self.isVisible():
            return
        chosen = getattr(self._workspace.selection, self._kind.field)
        rows = [row for row, id in enumerate(self.model.ids) if id in chosen] if chosen else []
        if rows == self.view.selected_rows():
            return
        self._is_syncing = True
        try:
            self.view.select_rows(rows)
            if rows:
                first = self.model.index(rows[0], self.view.horizontalHeader().logicalIndex(0))
                self.view.selectionModel().setCurrentIndex(first, QItemSelectionModel.SelectionFlag.NoUpdate)
        finally:
            self._is_syncing = False

    def _share_selection(self) -> None:
        if self._is_syncing:
            return
        self._is_syncing = True
        try:
            ids = [self.model.ids[row] for row in self.view.selected_rows()]
            nodes, edges = (ids, []) if self._kind.field == "nodes" else ([], ids)
            self._workspace.selection.set(nodes, edges)
        finally:
            self._is_syncing = False
