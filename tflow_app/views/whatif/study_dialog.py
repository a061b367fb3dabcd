"""A study: evacuation times by zone and condition, and each zone's latest order."""

from pathlib import Path
from threading import Event
from typing import Any

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QComboBox, QDialog, QFileDialog, QFormLayout, QPlainTextEdit, QWidget

from tflow_app.state.workspace import Workspace
from tflow_app.sweeps import TIMES_NOTE, by_row, save_rows, times_text
from tflow_app.widgets.actions import button
from tflow_app.widgets.jobs import Runner
from tflow_app.widgets.layouts import hbox, vbox
from tflow_app.widgets.result_table import Column, ResultTable
from tflow_app.widgets.text import described, plain_label
from tflow_app.widgets.waiting import ProgressBar
from tflow_core.analysis.whatif.conditions import PARTS, usual_conditions
from tflow_core.analysis.whatif.plans import PLANS
from tflow_core.control import Progress
from tflow_core.errors import InputError
from tflow_core.model.scenario import Scenario
from tflow_core.model.units import format_moment
from tflow_core.whatif import LatestOrder, latest_orders, study_times

TIMES, ORDERS = range(2)
_KINDS = ("Evacuation times by zone and condition", "The latest order for each zone")
_NOTES = (
    TIMES_NOTE,
    "Each zone's time is rounded down, and holds only while the other orders stay as they are.",
)
_LINES_OF_CONDITIONS = 5


class StudyDialog(QDialog):
    """Sets up and runs a study. An edit of the scenario stops it, and greys out its table."""

    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(parent)
        self._document = workspace.document
        self._studied: Scenario | None = None
        self._rows: list[Any] = []
        self.setWindowTitle("Study")
        self.resize(860, 540)
        self.runner = Runner(self)
        self.runner.progressed.connect(self._show_progress)
        self.runner.improved.connect(lambda row: self._show([*self._rows, row], self.status.text()))
        self.runner.succeeded.connect(lambda rows: self._show(rows, _NOTES[self.kind.currentIndex()]))
        self.runner.failed.connect(lambda error: self._show([], f"Cannot run: {error}."))
        self._arrange()
        self.kind.currentIndexChanged.connect(self._clear)
        self.plan.currentIndexChanged.connect(self._clear)
        self._document.changed.connect(self._follow_edit)
        self._document.replaced.connect(self._start_afresh)
        self._start_afresh()

    def _arrange(self) -> None:
        self.kind, self.plan = described(QComboBox(), "What to find"), described(QComboBox(), "Which plan")
        self.kind.addItems(_KINDS)
        for name, title in PLANS.items():
            self.plan.addItem(title, name)
        self.conditions = described(QPlainTextEdit(tabChangesFocus=True), "Conditions", "One on each line")
        self.conditions.setFixedHeight(_LINES_OF_CONDITIONS * self.fontMetrics().lineSpacing() + 14)
        self._help = plain_label(
            f"One on each line, as in “Storm: rain; close=Mill bridge@20min”. A part is {PARTS}.",
            role="muted",
            wrap=True,
        )
        self._form = QFormLayout()
        for label, field in (
            ("Find", self.kind),
            ("With", self.plan),
            ("Conditions", self.conditions),
            ("", self._help),
        ):
            self._form.addRow(label, field)
        self.go = button("Run", self.run, "Solve them all", "primary")
        self.go.setDefault(True)
        self.status = plain_label(role="muted", wrap=True)
        self.progress = ProgressBar("Progress of the study", 110)
        self.cancel = button("Cancel", self._stop, "Stop, and keep what has been found", "link")
        self.save = button(
            "Save table…", self._save, "Write every row to a spreadsheet or a CSV file", "link"
        )
        self.table = ResultTable("Study", "Each figure comes from a checked plan")
        row = hbox(self.go, (self.status, 1), self.progress, self.cancel, self.save, margins=0, spacing=8)
        vbox(self._form, row, (self.table, 1), on=self)

    def hideEvent(self, event: QEvent) -> None:
        if not event.spontaneous():
            self._stop()

    def _start_afresh(self) -> None:
        usual = usual_conditions(self._document.scenario)
        lines = [
            each if isinstance(each, str) else f"{each.name.replace(':', ',')}: variant={each.name}"
            for each in usual
        ]
        self.conditions.setPlainText("\n".join(lines))
        self._clear()

    def _clear(self) -> None:
        self.runner.cancel()
        for field in (self.conditions, self._help):
            self._form.setRowVisible(field, self.kind.currentIndex() == TIMES)
        self._studied = None
        self._show([], _NOTES[self.kind.currentIndex()])

    def _stop(self) -> None:
        if self.runner.busy:
            self.runner.cancel()
            self._show(self._rows, "Stopped; the rest have not been solved.")

    def _follow_edit(self) -> None:
        if self._studied is not None and self._studied is not self._document.scenario:
            self.runner.cancel()
            self._show(self._rows, "Out of date: the scenario has changed.")

    def run(self) -> None:
        scenario = self._studied = self._document.scenario
        question, kind = self.plan.currentData(), self.kind.currentIndex()
        conditions = [line for line in self.conditions.toPlainText().splitlines() if line.strip()]

        def work(progress: Progress, cancel: Event) -> list[Any]:
            running: dict[str, Any] = {"progress": progress, "cancel": cancel}
            running["on_result"] = lambda row: self.runner.hand_over(row, cancel)
            if kind == ORDERS:
                return latest_orders(scenario, question, **running)
            return study_times(scenario, conditions, None, question, **running)

        self.runner.start(work)
        self._show([], "Solving…")

    def _show_progress(self, fraction: float | None, message: str) -> None:
        self.progress.show_fraction(fraction)
        self.status.setText(f"{message}…")

    def _show(self, rows: list[Any], status: str) -> None:
        self._rows, busy = rows, self.runner.busy
        self.status.setText(status)
        for widget in (self.progress, self.cancel):
            widget.setVisible(busy)
        self.save.setVisible(bool(rows) and not busy)
        self.table.setEnabled(self._studied is None or self._studied is self._document.scenario)
        if not rows or self._studied is None:
            self.table.show_items([], (), "")
        elif isinstance(rows[0], LatestOrder):
            self._show_orders(self._studied)
        else:
            self._show_times(self._studied)

    def _show_times(self, scenario: Scenario) -> None:
        def column(name: str) -> Column:
            return Column(name, lambda row: times_text(row[1][name], scenario) if name in row[1] else "")

        def errors(row: Any) -> str:
            return "\n".join(
                [row[0], *(f"{name}: {cell.error}" for name, cell in row[1].items() if cell.error)]
            )

        columns = map(column, dict.fromkeys(cell.condition for cell in self._rows))
        self.table.show_items(
            by_row(self._rows), [Column("Who leaves", lambda row: row[0], wide=True), *columns], "", errors
        )

    def _show_orders(self, scenario: Scenario) -> None:
        columns = (
            Column("Zone", lambda row: row.zone or "Everyone"),
            Column("Ordered at", lambda row: format_moment(row.order, scenario.epoch) if row.zone else ""),
            Column("Latest", lambda row: row.sentence.removeprefix(f"{row.zone or 'Everyone'}: "), wide=True),
        )
        self.table.show_items(self._rows, columns, "", lambda row: row.sentence)

    def _save(self) -> None:
        kinds = "Spreadsheet (*.xlsx);;Table (*.csv)"
        if name := QFileDialog.getSaveFileName(self, "Save table", "study.xlsx", kinds)[0]:
            try:
                save_rows([row.to_dict() for row in self._rows], name)
                self.status.setText(f"Saved {Path(name).name}.")
            except InputError as error:
                self.status.setText(str(error))
