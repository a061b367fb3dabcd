"""Many what-ifs against the present answer: their progress, and a table that fills as they come."""

from collections.abc import Callable
from pathlib import Path
from threading import Event
from typing import Literal

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFileDialog, QWidget

from tflow_app.state.baseline import Asked
from tflow_app.state.findings import is_only_a_bound
from tflow_app.state.result import Result
from tflow_app.state.workspace import Workspace
from tflow_app.sweeps import save_outcomes
from tflow_app.views.whatif.key_figure import figure, is_timed
from tflow_app.widgets.actions import button
from tflow_app.widgets.jobs import Runner, delayed_call
from tflow_app.widgets.layouts import hbox, vbox
from tflow_app.widgets.result_table import Column, ResultTable
from tflow_app.widgets.text import ElidedLabel, plain_label, plain_tip
from tflow_app.widgets.waiting import ProgressBar
from tflow_core.control import Progress
from tflow_core.errors import InputError
from tflow_core.model.scenario import Scenario, Variant
from tflow_core.plans.answer import Answer
from tflow_core.problems.sentences import done
from tflow_core.whatif import Outcome, Ranking, sweep

Cases = Callable[[Answer], list[Variant]]
Search = Callable[..., list[Outcome] | Ranking]
"""Takes the baseline, and the keywords `on_result`, `progress` and `cancel`."""
Order = Literal["best", "worst", "given"]

_REDRAW_MS = 150  # results that arrive within this time are added to the table together
_NO_ANSWER = "The question needs an answer first; see the panel beside the map."


class SweepView(QWidget):
    """Runs what-ifs in a worker and lists their outcomes. Further controls go into `row`.

    An edit stops the work, because the outcomes would no longer be about the scenario on the map.
    """

    changed = Signal()

    def __init__(self, workspace: Workspace, name: str, hint: str, order: Order) -> None:
        super().__init__()
        self._workspace, self._hint, self.order = workspace, hint, order
        self.nothing = "There is nothing to try."
        self._summary = ""
        self._complete = False
        self.shows_best = False  # whether the map goes to the first outcome at the end
        self.link: Column | None = None
        self._waiting: Search | None = None
        self._baseline: Answer | None = None
        self._about: Scenario | None = None
        self._asked: Asked | None = None
        self._premise = ""  # leads the finding, where the baseline is not the answer on show
        self._arrived: list[Outcome] = []  # the worker appends to it
        self.runner = Runner(self)
        self.runner.progressed.connect(self._show_progress)
        self.runner.succeeded.connect(self._finish)
        self.runner.failed.connect(lambda error: self._show_status(f"This cannot be tried: {error}."))
        self._redraw = delayed_call(self, _REDRAW_MS, self._show_rows)
        self._arrange(name)
        workspace.solver.state_changed.connect(self._follow_solver)
        workspace.document.replaced.connect(self.reset)
        self.reset()

    def _arrange(self, name: str) -> None:
        self.finding = plain_label(wrap=True)
        self.finding.setStyleSheet("font-weight: 600")
        self.finding.setContentsMargins(8, 0, 6, 3)
        self.finding.setAccessibleName("What was found")
        self.status = ElidedLabel(role="muted")
        self.progress = ProgressBar("Progress of the what-ifs", 110)
        self.cancel = button("Cancel", self.stop, "Stop, and keep what has been found", "link")
        self.save = button("Save table…", self._save, "Write every row to a CSV file", "link")
        self.table = ResultTable(name, "Click one to find it on the map")
        self.table.wraps = False
        self.table.picked.connect(self._reveal)
        controls = self.progress, self.cancel, self.save
        self.row = hbox((self.status, 1), *controls, margins=(8, 0, 6, 3), spacing=8)
        vbox(self.finding, self.row, (self.table, 1), on=self, margins=0, spacing=0)

    @property
    def busy(self) -> bool:
        return self._waiting is not None or self.runner.busy

    @property
    def up_to_date(self) -> bool:
        scenario, asked = self._workspace.document.scenario, self._workspace.solver.asked
        return self._baseline is not None and self._about is scenario and self._asked == asked

    def start(self, cases: Cases) -> None:
        """Sweep these, as soon as there is an answer to compare with."""
        self.search(lambda baseline, **running: sweep(baseline, cases(baseline), **running))

    def search(self, search: Search) -> None:
        """The same for a search that chooses what to try as it goes."""
        self.reset()
        solver, self._waiting = self._workspace.solver, search
        if solver.current is None and not solver.runner.busy:
            solver.solve()
        self._show_status("Waiting for the answer…")
        self._follow_solver()

    def stop(self) -> None:
        if self.busy:
            self._waiting = None
            self.runner.cancel()
            self._show_status(f"Stopped after {len(self._arrived):,}; the rest have not been tried.")

    def reset(self) -> None:
        self.runner.cancel()
        self._waiting, self._baseline, self._arrived, self._complete = None, None, [], False
        self._show_status(self._hint)

    def _follow_solver(self) -> None:
        solver = self._workspace.solver
        if self._waiting and solver.current and is_only_a_bound(solver.current.answer):
            self._waiting = None
            self._show_status("An upper bound has no plan to compare with; use the standard method.")
        elif self._waiting and solver.current and not solver.runner.busy:
            self._run(solver.current, self._waiting)
        elif self._waiting and solver.error and not solver.runner.busy:
            self._waiting = None
            self._show_status(_NO_ANSWER)
        elif solver.current and self.status.text() == _NO_ANSWER:
            self._show_status(self._hint)
        elif self._baseline and not self.up_to_date and self.table.isEnabled():
            self.runner.cancel()
            self._show_status("Out of date: the scenario or the question has changed.")
        elif self.up_to_date and not self.table.isEnabled():
            self._show_status(self._summary)

    def baseline_in(self, result: Result) -> Answer:
        """The answer that the what-ifs are compared with."""
        return result.answer

    def _run(self, result: Result, search: Search) -> None:
        baseline, self._about = self.baseline_in(result), self._workspace.document.scenario
        self._premise = "" if baseline is result.answer else " in the best case"
        self._waiting, self._baseline, self._asked = None, baseline, self._workspace.solver.asked
        self._summary, arrived = "Not all have been tried.", self._arrived

        def work(progress: Progress, cancel: Event) -> list[Outcome] | Ranking:
            return search(baseline, on_result=arrived.append, progress=progress, cancel=cancel)

        self.runner.start(work)
        self.progress.setRange(0, 0)
        self._show_status("Trying what-ifs…")

    def _show_progress(self, fraction: float | None, message: str) -> None:
        self.progress.show_fraction(fraction)
        self.status.setText(f"{message}…")
        if len(self._arrived) != len(self.table.items) and not self._redraw.isActive():
            self._redraw.start()

    def _finish(self, found: list[Outcome] | Ranking) -> None:
        assert self._baseline is not None
        if isinstance(found, Ranking):
            self._arrived, said = found.outcomes, found.summary
        else:
            self._arrived, said = found, f"{len(found):,} tried, each alone." if found else self.nothing
        stands = (
            f" As it stands{self._premise}: {figure(self._baseline, self._baseline)}."
            if self._arrived
            else ""
        )
        self._summary, self._complete = said + stands, True
        self._show_status(self._summary)
        if self.shows_best and self._arrived and self._arrived[0].helps:
            self.table.selectRow(0)
            self._reveal(self._arrived[0])

    def _show_status(self, status: str) -> None:
        self.status.setText(status)
        self.status.setToolTip(plain_tip(status))
        for widget in (self.progress, self.cancel):
            widget.setVisible(self.busy)
        self.save.setVisible(bool(self._arrived) and not self.busy)
        self.table.setEnabled(self._baseline is None or self.up_to_date)
        self._show_rows()

    def _show_rows(self) -> None:
        baseline, chosen, rows = self._baseline, self.table.chosen, list(self._arrived)
        if self.order != "given":
            rows.sort(key=lambda outcome: outcome.harm, reverse=self.order == "worst")
            rows.sort(key=lambda outcome: bool(outcome.error))
        columns = baseline and [
            Column("What if", lambda outcome: outcome.name),
            Column(
                f"Effect{self._premise}",
                lambda outcome: outcome.effect,
                "Against the present answer",
                words=True,
            ),
            Column(
                "Result" if is_timed(baseline) else done(baseline.scenario).capitalize(),
                lambda o: "" if o.error else figure(baseline, o),
            ),
            *([self.link] if self.link else []),
        ]
        leads = self.order == "worst" or (self.order == "best" and bool(rows) and rows[0].helps)
        found = bool(rows) and leads and self.up_to_date and not rows[0].error
        self.finding.setText(
            f"{'' if self._complete else 'So far: '}{rows[0].sentence[:-1]}{self._premise}." if found else ""
        )
        self.finding.setVisible(found)
        self.table.show_items(rows, columns or (), "", lambda outcome: outcome.sentence)
        if kept := [row for row, outcome in enumerate(rows) if outcome is chosen]:
            self.table.selectRow(kept[0])
        elif found and self.shows_best and self.busy:
            self.table.selectRow(0)  # A long search has something to look at meanwhile.
            self._reveal(rows[0])
        self.changed.emit()

    def _reveal(self, outcome: Outcome) -> None:
        if self._baseline:
            self._workspace.reveal(*_place(self._baseline.stated, outcome.variant))

    def _save(self) -> None:
        if name := QFileDialog.getSaveFileName(self, "Save table", "what-ifs.csv", "Table (*.csv)")[0]:
            try:
                save_outcomes(self.table.items, name)
                self.status.setText(f"Saved {Path(name).name}.")
            except InputError as error:
                self.status.setText(str(error))


def _place(scenario: Scenario, variant: Variant) -> tuple[list[str], list[str], list[tuple[str, int]]]:
    """The nodes, edges and, where only some of an edge's differ, the windows that a what-if changes."""
    windows = []
    for edge in variant.edges:
        old, kept = scenario.edge(edge.id).windows, set(map(id, edge.windows))
        differing = [(edge.id, k) for k, window in enumerate(old) if id(window) not in kept]
        windows += differing if len(differing) < len(old) else []
    nodes, edges = [node.id for node in variant.nodes], [edge.id for edge in variant.edges]
    if variant.study:
        nodes += [shelter.node for shelter in variant.study.put.shelters if shelter.node]
        edges += [id for contraflow in variant.study.put.contraflows for id in contraflow.edges]
    return nodes, edges, windows
