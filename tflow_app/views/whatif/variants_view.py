"""The main scenario and its variants side by side, with the open one's curve over the baseline's."""

from collections.abc import Callable
from threading import Event

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QInputDialog, QWidget

from tflow_app.state.baseline import Asked, without_variants
from tflow_app.state.changes import difference
from tflow_app.state.findings import is_only_a_bound
from tflow_app.state.variants import MAIN, Variants
from tflow_app.state.workspace import Workspace
from tflow_app.views.whatif.baseline_choice import PINNED, BaselineChoice
from tflow_app.views.whatif.key_figure import figure, is_timed
from tflow_app.widgets import messages
from tflow_app.widgets.actions import button
from tflow_app.widgets.charts.chart import Chart, Series
from tflow_app.widgets.charts.chart_view import ChartView
from tflow_app.widgets.jobs import Runner, delayed_call
from tflow_app.widgets.layouts import STRETCH, hbox, vbox
from tflow_app.widgets.result_table import Column, ResultTable
from tflow_app.widgets.text import described, plain_label, sentence
from tflow_core.control import Progress
from tflow_core.errors import InputError
from tflow_core.model.scenario import Scenario
from tflow_core.model.units import format_amount
from tflow_core.plans.answer import Answer
from tflow_core.problems.sentences import done
from tflow_core.problems.table import is_parcel
from tflow_core.whatif import apply_variant

_PIN = "Pin the map as it is now"
_SETTLE_MS = 60  # a solve sends several signals, which should cost one refresh
_Found = dict[str | None, tuple[Scenario, Asked, Answer | str]]  # by name; a text says why there is no answer


class VariantsView(QWidget):
    """Lists every variant with its answer, solving in a worker those that are not open."""

    def __init__(self, workspace: Workspace, variants: Variants, baseline_choice: BaselineChoice) -> None:
        super().__init__()
        self._workspace, self._variants, self._baseline_choice = workspace, variants, baseline_choice
        self._found: _Found = {}  # the worker adds to it
        self._solving: tuple[Scenario, Asked, str | None] | None = None
        self._make_controls()
        self._arrange()
        self.runner = Runner(self)
        self.runner.progressed.connect(lambda *_: self._show_rows())
        self._soon = delayed_call(self, _SETTLE_MS, self._refresh)
        for signal in (workspace.solver.state_changed, workspace.solver.baseline.changed):
            signal.connect(self._soon.start)
        baseline_choice.changed.connect(self._refresh)

    def _make_controls(self) -> None:
        self.new = button("New…", self.create_variant, "Start a variant as a copy of what is on the map")
        tip = "Move the edits since the last save into a new variant; the main scenario is as before them"
        self.from_edits = button("Edits to variant…", self.move_edits, tip)
        self.open = button(
            "Open", lambda: self._open(self.table.chosen), "Put it on the map, to edit", "link"
        )
        self.rename = button("Rename…", self._rename, "Rename the chosen variant", "link")
        self.delete = button("Delete", self._delete, "Delete the chosen variant; Undo brings it back", "link")
        self.baseline = described(QComboBox(), "Baseline", "What every answer is compared with")
        self.baseline.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.baseline.setMinimumContentsLength(14)
        self.baseline.activated.connect(self._choose_baseline)
        self.on_map = described(
            QCheckBox("Difference on map"),
            "Difference on map",
            "Colour what carries more or less than in the baseline",
        )
        self.on_map.clicked.connect(self._baseline_choice.show_on_map)
        self.table = ResultTable("Variants", "Double-click one to open it")
        self.table.activated.connect(lambda index: self._open(self.table.items[index.row()]))
        self.table.selectionModel().selectionChanged.connect(lambda *_: self._enable())
        self.chart = ChartView(
            self._workspace.theme, "Arrivals against the baseline", self._workspace.said.emit
        )
        self.chart.setToolTip("How much has arrived at each moment, on the map and in the baseline")
        self.hint = plain_label(
            "A variant is a named version of this scenario, saved in the same file. Edits go to the one that "
            "is open, and its answer is compared with the baseline.",
            "muted",
            wrap=True,
        )
        self.hint.setMargin(12)

    def _arrange(self) -> None:
        commands = self.new, self.from_edits, self.open, self.rename, self.delete
        comparison = plain_label("Baseline", "muted"), self.baseline, self.on_map
        row = hbox(*commands, STRETCH, *comparison, margins=(8, 0, 6, 3), spacing=6)
        body = hbox((self.table, 2), (self.chart, 1), (self.hint, 1))
        vbox(row, (body, 1), on=self, margins=0, spacing=0)

    def create_variant(self) -> None:
        self._name("New variant", self._free_name(), self._variants.create)

    def move_edits(self) -> None:
        self._name("Move the edits to a variant", self._free_name(), self._variants.create_from_edits)

    def _free_name(self) -> str:
        names = self._variants.names
        return next(name for k in range(1, len(names) + 2) if (name := f"Variant {k}") not in names)

    def _name(self, title: str, text: str, take: Callable[[str], None]) -> None:
        while True:
            text, accepted = QInputDialog.getText(self, title, "Name", text=text)
            if not accepted or self._try(take, text):
                return

    def _try(self, change: Callable[[str], None], name: str) -> bool:
        try:
            change(name)
        except InputError as error:
            messages.tell(self, sentence(f"{error}."))
            return False
        return True

    def _open(self, row: str | None) -> None:
        if row is not None:
            self._try(lambda name: self._variants.switch_to(name or None), row)

    def _rename(self) -> None:
        old = self.table.chosen

        def rename(new: str) -> None:
            is_baseline = self._baseline_choice.chosen == old and not self._baseline_choice.pinned
            self._variants.rename(old, new)
            if is_baseline:
                self._baseline_choice.choose(new.strip())

        self._name("Rename the variant", old, rename)

    def _delete(self) -> None:
        self._variants.delete(name := self.table.chosen)
        self._workspace.said.emit(f"Deleted {name}. Undo brings it back.")

    def _choose_baseline(self, index: int) -> None:
        names = [None, *self._variants.names]
        if index < len(names):
            self._baseline_choice.choose(names[index])
        elif index == self.baseline.count() - 1:
            self._baseline_choice.pin()

    def showEvent(self, event: QEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        baseline_choice, names = self._baseline_choice, self._variants.names
        choices = [MAIN, *names, *([PINNED] if baseline_choice.pinned else []), _PIN]
        if choices != [self.baseline.itemText(k) for k in range(self.baseline.count())]:
            self.baseline.clear()
            self.baseline.addItems(choices)
        self.baseline.setCurrentIndex(
            len(choices) - 2 if baseline_choice.pinned else [None, *names].index(baseline_choice.chosen)
        )
        self.on_map.setChecked(baseline_choice.on_map)
        self._solve_the_others()
        self._show_rows()
        self._show_curves()

    def _solve_the_others(self) -> None:
        whole, asked, open = self._variants.whole, self._workspace.solver.asked, self._variants.open
        if (whole, asked, open) == self._solving:
            return
        self._solving, known, found = (whole, asked, open), self._found, _Found()
        self._found = found
        names = [name for name in (None, *self._variants.names) if name != open]

        def work(progress: Progress, cancel: Event) -> None:
            for name in names:
                scenario = whole
                try:
                    scenario = without_variants(whole if name is None else apply_variant(whole, name))
                    if name in known and known[name][:2] == (scenario, asked):
                        found[name] = known[name]
                    else:
                        found[name] = scenario, asked, asked.put_to(scenario, cancel=cancel)
                except InputError as error:
                    found[name] = scenario, asked, str(error)
                progress(None, "")

        self.runner.start(work)

    def _answer(self, row: str) -> Answer | str:
        solver, name = self._workspace.solver, row or None
        if name == self._variants.open:
            return solver.current.answer if solver.current and not solver.runner.busy else solver.error
        return self._found[name][2] if name in self._found else ""

    def _show_rows(self) -> None:
        """A row is a variant's name, or empty for the main scenario."""
        baseline_choice, open = self._baseline_choice, self._variants.open or ""
        answers = {row: self._answer(row) for row in ("", *self._variants.names)}
        own = None if baseline_choice.pinned else baseline_choice.chosen or ""
        pinned = self._workspace.solver.baseline.result
        baseline = answers[own] if own is not None else pinned.answer if pinned else ""

        def cell(text: Callable[[Answer], str]) -> Callable[[str], str]:
            return lambda row: text(found) if isinstance(found := answers[row], Answer) else "…" * (not found)

        def versus(row: str) -> str:
            if isinstance(found := answers[row], str):
                return found and "No answer"
            if row == own:
                return "The baseline"
            if isinstance(baseline, str) or baseline.question != found.question:
                return ""
            return difference(baseline, found)

        def tip(row: str) -> str:
            return (
                f"{row or MAIN}\n{found.summary[0] if isinstance(found := answers[row], Answer) else found}"
            )

        timed = any(isinstance(found, Answer) and is_timed(found) for found in answers.values())
        out = done(self._workspace.document.scenario)
        columns = [
            Column("Version", lambda row: (row or MAIN) + ("  (open)" if row == open else "")),
            Column(
                "Time" if timed else out.capitalize(), cell(lambda found: figure(found, found)), words=True
            ),
            Column(f"Not {out}", cell(_left), words=True),
            Column("Against baseline", versus, words=True),
        ]
        rows, chosen = list(answers), self.table.chosen
        same = list(self.table.items) == rows
        self.table.show_items(rows, columns, "", tip)
        self.table.selectRow(rows.index(chosen if same and chosen is not None else open))
        self._enable()

    def _enable(self) -> None:
        chosen = self.table.chosen
        for widget in (self.open, self.rename, self.delete):
            widget.setVisible(bool(self._variants.names))
        self.from_edits.setEnabled(self._variants.has_edits)
        self.open.setEnabled(chosen is not None and (chosen or None) != self._variants.open)
        self.rename.setEnabled(bool(chosen))
        self.delete.setEnabled(bool(chosen))

    def _show_curves(self) -> None:
        solver = self._workspace.solver
        result = solver.result
        other = result and solver.baseline.against(result.answer)
        self.on_map.setEnabled(bool(solver.baseline.name))
        self.chart.setVisible(bool(other))
        self.hint.setVisible(not other)
        if result and other:
            scenario = result.answer.scenario
            series = (
                Series(result.motion.stocks.arrivals, "On the map"),
                Series(other.motion.stocks.arrivals, "Baseline", "muted", filled=False, dashed=True),
            )
            self.chart.set_chart(Chart(series, scenario.unit, epoch=scenario.epoch))


def _left(answer: Answer) -> str:
    unknown = answer.shortfall is None or is_only_a_bound(answer) or is_parcel(answer)
    if unknown:
        return ""
    return format_amount(answer.shortfall, answer.scenario.unit) if answer.shortfall else "none"
