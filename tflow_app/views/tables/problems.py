"""The Problems list. Each entry leads to its spot."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QListWidgetItem, QStackedLayout, QWidget

from tflow_app.state.workspace import Workspace
from tflow_app.widgets.jobs import Runner, delayed_call
from tflow_app.widgets.note_list import NoteList
from tflow_app.widgets.text import plain_label
from tflow_core.analysis.caveats import plain_note
from tflow_core.control import Control
from tflow_core.model.diagnostics import Diagnostic
from tflow_core.study.diagnosing import diagnose_stated

_SETTLE_MS = 400  # after the last edit, until the scenario is examined again


class ProblemsPanel(QWidget):
    """Lists the scenario's errors, warnings and notes, which a worker looks for after edits."""

    counted = Signal(int)
    """How many errors and warnings there are."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.diagnostics: tuple[Diagnostic, ...] = ()
        self.list = NoteList("Problems", "Click a problem to go to its spot")
        self.list.itemClicked.connect(self._go_to)
        self.list.itemActivated.connect(self._go_to)
        self._empty = empty = plain_label("No problems found.", "muted")
        empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setProperty("role", "paper")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self._pages = QStackedLayout(self)
        self._pages.addWidget(empty)
        self._pages.addWidget(self.list)
        self._runner = Runner(self)
        self._runner.succeeded.connect(self._take)
        self._timer = delayed_call(self, _SETTLE_MS, self._search)
        workspace.document.changed.connect(self._timer.start)
        workspace.document.replaced.connect(self._start_afresh)
        workspace.theme.changed.connect(self._fill)

    def stop(self) -> None:
        self._timer.stop()
        self._runner.cancel()

    def _start_afresh(self) -> None:
        self._take(())
        self._search()

    def _search(self) -> None:
        scenario = self._workspace.document.scenario
        self._runner.start(lambda _, cancel: diagnose_stated(scenario, Control(cancel=cancel)))

    def _take(self, diagnostics: tuple[Diagnostic, ...]) -> None:
        if diagnostics != self.diagnostics:
            self.diagnostics = diagnostics
            self._fill()
            self.counted.emit(sum(diagnostic.severity != "note" for diagnostic in diagnostics))

    def _fill(self) -> None:
        notes = (
            (each.severity, plain_note(each.text) if each.severity == "note" else each.text, each.text)
            for each in self.diagnostics
        )
        self.list.show_notes(notes, self._workspace.theme.colours)
        self._pages.setCurrentIndex(bool(self.diagnostics))
        self.setFocusProxy(self.list if self.diagnostics else self._empty)

    def _go_to(self, item: QListWidgetItem) -> None:
        diagnostic, scenario = self.diagnostics[self.list.row(item)], self._workspace.document.scenario
        nodes = [id for id in diagnostic.nodes if id in scenario.node_index]
        edges = [id for id in diagnostic.edges if id in scenario.edge_index]
        if nodes or edges:
            self._workspace.selection.set(nodes, edges, reveal=True)
