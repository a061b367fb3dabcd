"""The question `parametric`: the amount against the growth, and a slider that puts any growth on the map."""

import numpy as np

from tflow_app.state.result import Result
from tflow_app.state.workspace import Workspace
from tflow_app.views.results.methods.growth_dialog import GrowthDialog
from tflow_app.views.results.methods.stops import StopSlider, evenly
from tflow_app.views.results.page import ResultPage
from tflow_app.widgets.actions import button
from tflow_app.widgets.charts.chart import Chart, Series
from tflow_app.widgets.charts.chart_view import ChartView
from tflow_app.widgets.charts.ticks import round_step
from tflow_app.widgets.jobs import Runner
from tflow_app.widgets.layouts import hbox
from tflow_app.widgets.text import plain_label
from tflow_core.model.numbers import Number, exact
from tflow_core.model.units import format_number
from tflow_core.plans.answer import Answer
from tflow_core.results import ParametricResult

_MOST_STEPS = 120


def growth_chart(answer: Answer) -> Chart:
    corners, stop = np.array(answer.curve, dtype=float), answer.result_as(ParametricResult).stops_paying
    return Chart(
        (Series((corners[:, 0], corners[:, 1])),),
        answer.scenario.unit,
        timed=False,
        deadline=None if stop is None else float(stop),
        deadline_label=f"stops paying at {format_number(stop or 0)}",
        dots=tuple(map(tuple, corners.tolist())),
    )


def _growth_of(answer: Answer) -> Number:
    return answer.result_as(ParametricResult).growth


def _prepared_at(answer: Answer, growth: Number) -> Result:
    from tflow_core.problems.parametric.question import answer_at

    return Result.prepared(answer_at(answer, growth))


class GrowthPage(ResultPage):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._origin: Result | None = None  # what the worker started from
        self.runner = Runner(self)
        self.runner.succeeded.connect(self._take)
        self.runner.failed.connect(lambda error: workspace.said.emit(str(error)))
        self.chart = ChartView(workspace.theme, "Amount against growth", workspace.said.emit)
        self.chart.setToolTip("The most that can arrive at each growth. Drag to see that plan on the map.")
        self.slider = StopSlider("Growth", "Drag to see the plan for another growth on the map")
        self.slider.chosen.connect(self._choose)
        self.chart.picked.connect(self.slider.move_near)
        self.value = plain_label()
        self.value.setMinimumWidth(self.fontMetrics().horizontalAdvance("+0.0000"))
        self.choose = button(
            "What grows…",
            lambda: GrowthDialog(self, workspace).run(),
            "Choose what grows, and how far",
            "link",
        )

        self.column.addWidget(self.chart, 1)
        self.column.addLayout(hbox((self.slider, 1), self.value, self.choose))

    def show_result(self, result: Result) -> None:
        answer = result.answer
        corners, most = [growth for growth, _ in answer.curve or ()], answer.options["lambda_max"]
        growth = min(exact(self.workspace.solver.options.get("lambda_at", _growth_of(answer))), most)
        self.chart.set_chart(growth_chart(answer))
        self.slider.show_stops([*evenly(round_step(float(most) / _MOST_STEPS), most), *corners], growth)
        self._mark(growth)

    def _mark(self, growth: Number) -> None:
        self.chart.set_marker(float(growth))
        self.value.setText(f"+{format_number(growth)}")

    def _choose(self, growth: Number) -> None:
        solver = self.workspace.solver
        solver.options = {**solver.options, "lambda_at": growth}
        self._mark(growth)
        if solver.stale or solver.runner.busy:
            solver.ask(solver.question, solver.method, **solver.options)
        elif not self.runner.busy:  # if each move cancelled the last, the map would never follow a drag
            self._catch_up()

    def _catch_up(self) -> None:
        solver = self.workspace.solver
        origin, growth = solver.result, solver.options.get("lambda_at")
        if origin and growth is not None and not solver.stale and _growth_of(origin.answer) != growth:
            self._origin = origin
            self.runner.start(lambda *_: _prepared_at(origin.answer, growth))

    def _take(self, result: Result) -> None:
        solver = self.workspace.solver
        if solver.runner.busy or solver.stale:
            return
        if solver.result is self._origin:
            solver.show(result)
        self._catch_up()
