"""The arrival curve, and the times by which 50, 90, 95 and 100 per cent have arrived."""

from PySide6.QtWidgets import QSizePolicy, QToolButton

from tflow_app.state.findings import SHARES, arrival_chart, times_to_shares, whole_amount
from tflow_app.state.result import Result
from tflow_app.state.workspace import Workspace
from tflow_app.views.results.page import ChartPage
from tflow_app.widgets.charts.paint import resized
from tflow_app.widgets.charts.ticks import short_moment, since_midnight
from tflow_app.widgets.layouts import hbox
from tflow_app.widgets.text import described
from tflow_core.model.numbers import Number
from tflow_core.model.precision import is_rough, rough_time
from tflow_core.model.scenario import Scenario
from tflow_core.model.units import format_amount, format_clock, format_duration, format_moment
from tflow_core.problems.sentences import done


def _brief(scenario: Scenario, time: Number, last: Number) -> str:
    """Short enough for a quarter of the panel, never earlier than the truth, and in the form of `last`."""
    epoch = scenario.epoch
    if is_rough(scenario) and last < 86400:
        return rough_time(scenario, time)
    if epoch and last >= 3600:
        return short_moment(time + -(time + since_midnight(epoch)) % 60, epoch)
    if last < 3600:
        return format_duration(time if last < 60 else -(-time // 1))
    return format_clock(-(-time // 1)) if last < 86400 else format_clock(-(-time // 60) * 60)[:-3]


class ArrivalsPage(ChartPage):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._times: dict[int, Number | None] = {}
        self.buttons: dict[int, QToolButton] = {}
        row = hbox(spacing=0)
        for share in SHARES:
            button = self.buttons[share] = QToolButton()
            button.setFont(resized(self.font(), 0.88))
            button.setStyleSheet("padding: 3px 0")
            button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            button.clicked.connect(
                lambda _=False, share=share: workspace.clock.seek(float(self._times[share] or 0))
            )
            row.addWidget(button)
        self.column.addLayout(row)

    def show_result(self, result: Result) -> None:
        self.chart.set_chart(arrival_chart(result.answer, result.motion.stocks.arrivals))
        self._times = times_to_shares(result.answer, result.motion.stocks.arrivals)
        scenario = result.answer.scenario
        whole = format_amount(whole_amount(result.answer), scenario.unit)
        last = max(time or 0 for time in self._times.values())
        for share, time in self._times.items():
            button = self.buttons[share]
            button.setText(f"{share} %\n{'not reached' if time is None else _brief(scenario, time, last)}")
            button.setEnabled(time is not None)
            when = "at no time" if time is None else f"by {format_moment(time, scenario.epoch)}"
            described(
                button,
                f"Time to {share} per cent",
                f"In this plan, {share} % of {whole} is {done(scenario)} {when}.",
            )
