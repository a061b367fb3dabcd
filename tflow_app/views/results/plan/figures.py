"""The three figures of an evacuation and their curves: with this plan, left to themselves, and the best."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from tflow_app.state.findings import last_out
from tflow_app.state.plan_words import not_out, who_leaves
from tflow_app.state.result import Result
from tflow_app.state.workspace import Workspace
from tflow_app.views.results.page import ChartPage
from tflow_app.widgets.charts.chart import Chart, Series
from tflow_app.widgets.text import described, plain_label
from tflow_core.model.precision import rough_time
from tflow_core.model.units import format_amount

if TYPE_CHECKING:
    from tflow_core.analysis.outlook import Figure, Outlook

_ROWS = (  # title, colour, explanation
    ("With this plan", "flow", "Each district takes its one way, and people queue where it is narrow."),
    ("Left to themselves", "bottleneck", "Everyone takes the quickest way to the nearest exit."),
    ("Best case", "muted", "Everyone follows a route and a time of their own. No real evacuation does."),
)


def _figures(outlook: "Outlook") -> tuple["Figure | None", ...]:
    return outlook.planned, outlook.unmanaged, outlook.best


class Figures(QWidget):
    """They stand under the sentence whichever page is open, and are the legend of the curves."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        grid = QGridLayout(self)
        grid.setVerticalSpacing(2)
        grid.setHorizontalSpacing(8)
        grid.setContentsMargins(0, 4, 0, 2)
        grid.setColumnStretch(1, 1)
        self._marks = [plain_label(mark) for mark in "━━┅"]
        self.left: list[QLabel] = []
        self.times: list[QLabel] = []
        for row, (title, _, tip) in enumerate(_ROWS):
            name = described(plain_label(title), title, tip)
            name.setMinimumWidth(1)
            self.left.append(plain_label(role="error"))
            self.times.append(plain_label())
            self.times[row].setStyleSheet("font-weight: 600")
            grid.addWidget(self._marks[row], row, 0)
            grid.addWidget(name, row, 1)
            grid.addWidget(self.left[row], row, 2, Qt.AlignmentFlag.AlignRight)
            grid.addWidget(self.times[row], row, 3, Qt.AlignmentFlag.AlignRight)
        self.who = plain_label(role="muted", wrap=True)
        self.who.setAccessibleName("Who leaves")
        grid.addWidget(self.who, len(_ROWS), 0, 1, 4)
        self._has_best = True
        workspace.solver.runner.busy_changed.connect(self._show_missing_best)

    def show_result(self, result: Result) -> None:
        assert result.outlook
        figures, colours = _figures(result.outlook), self._workspace.theme.colours
        for row, ((title, colour, tip), figure) in enumerate(zip(_ROWS, figures, strict=True)):
            self._marks[row].setStyleSheet(f"color: {getattr(colours, colour)}")
            self.left[row].setText(not_out(figure.answer, brief=True) if figure else "")
            if figure:
                scenario, last = figure.answer.scenario, last_out(figure.answer)
                self.times[row].setText("–" if last is None else rough_time(scenario, last))
                most = [f"90 % are out after {rough_time(scenario, t)}." for t in [figure.time_90] if t]
                described(
                    self.times[row], f"{title}: time", "\n".join((tip, figure.answer.summary[0], *most))
                )
        some_left = any(label.text() for label in self.left)
        self.who.setText(
            who_leaves(result.answer) + ("; times are for those who get out" if some_left else "")
        )
        self.who.setVisible(self.who.text() not in result.answer.summary[0])
        self._has_best = result.outlook.best is not None
        self._show_missing_best()

    def _show_missing_best(self) -> None:
        if not self._has_best:
            self.times[-1].setText("…" if self._workspace.solver.runner.busy else "not found")


class CurvesPage(ChartPage):
    def show_result(self, result: Result) -> None:
        """In people, as the figures are, by the average number in a vehicle."""
        assert result.outlook
        scenario, heads = result.answer.scenario, result.answer.headcount
        whole, unit = (heads.people, "people") if heads else (scenario.supply or 0, scenario.unit)
        series, scale = [], float(whole / scenario.supply) if scenario.supply else 1.0
        for (_, colour, _), figure in zip(_ROWS, _figures(result.outlook), strict=True):
            if figure:
                xs, ys = np.array(figure.curve or [(0, 0)], dtype=float).T
                series.append(
                    Series((xs, ys * scale), "", colour, colour == "flow", dashed=colour == "muted")
                )
        deadline = None if scenario.deadline is None else float(scenario.deadline)
        label = f"all {format_amount(whole, unit)} out"
        self.chart.set_chart(
            Chart(tuple(series), unit, True, scenario.epoch, deadline, goal=float(whole), goal_label=label)
        )
