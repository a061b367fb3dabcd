"""What becomes of each flow: how much is delivered, why the rest is not, and how long it takes."""

from PySide6.QtWidgets import QHBoxLayout, QSizePolicy

from tflow_app.state.emphasis import SubPlan
from tflow_app.state.result import Result
from tflow_app.state.traffic import (
    delivery_chart,
    latency_chart,
    main_cause,
    per_cent,
    share_delivered,
    worst_first,
)
from tflow_app.state.workspace import Workspace
from tflow_app.views.results.page import ResultPage
from tflow_app.widgets.actions import button, switches
from tflow_app.widgets.charts.chart_view import ChartView
from tflow_app.widgets.result_table import Column, ResultTable
from tflow_app.widgets.text import plain_label
from tflow_app.widgets.theme import flow_colour
from tflow_core.problems.traffic.wording import flow_sentence
from tflow_core.results import TrafficResult

_CHARTS = (("Delivered", "How much has arrived at each moment"), ("Latency", "How long data takes to arrive"))


class FlowsPage(ResultPage):
    """The flow that suffers most comes first, and is explained until another is picked."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._result: Result | None = None
        self._picked = ""
        self._flow = 0
        self._singled_out: SubPlan | None = None
        self.table = ResultTable("Flows", "Click a flow to see what becomes of it")
        self.table.wraps = False
        self.table.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self.table.picked.connect(self._pick)
        self.account = plain_label(wrap=True)
        self.chart = ChartView(workspace.theme, "Chart of the flow", workspace.said.emit)
        self.chart.picked.connect(workspace.clock.seek)
        workspace.clock.moved.connect(self.chart.set_marker)
        row = QHBoxLayout()
        row.setSpacing(2)
        self.charts = switches(row, _CHARTS)
        self.charts.idToggled.connect(lambda _, on: self._show_flow() if on else None)
        row.addStretch()
        row.addWidget(button("Show on the map", self._single_out, "Show only this flow's plan", "link"))
        self.column.addWidget(self.account)
        self.column.addWidget(self.chart, 2)
        self.column.addLayout(row)
        self.column.addWidget(self.table, 3)
        workspace.solver.result_changed.connect(self._stop_singling_out)

    def show_result(self, result: Result) -> None:
        self._result, colours = result, self.workspace.theme.colours
        found = result.answer.result_as(TrafficResult)
        flows, order = found.traffic, worst_first(found)
        columns = (
            Column(
                "Flow",
                lambda k: flows[k].id,
                share=lambda k: share_delivered(flows[k]),
                colour=lambda k: flow_colour(colours, k),
            ),
            Column("Delivered", lambda k: per_cent(flows[k]), "The share that is delivered"),
            Column(
                "The rest",
                lambda k: main_cause(result.answer, flows[k]),
                "Why most of the rest is not",
                words=True,
            ),
        )
        self.table.show_items(order, columns, colours.flow)
        self._flow = next((k for k in order if flows[k].id == self._picked), order[0])
        self.table.selectRow(order.index(self._flow))
        self._show_flow()

    def _pick(self, flow: int) -> None:
        assert self._result is not None
        self._flow, self._picked = flow, self._result.answer.scenario.traffic[flow].id
        self._show_flow()
        if self._singled_out and self.workspace.emphasis.current is self._singled_out:
            self._single_out()

    def _show_flow(self) -> None:
        if self._result is None:
            return
        answer = self._result.answer
        flow = answer.result_as(TrafficResult).traffic[self._flow]
        self.account.setText(f"{flow.id}: {flow_sentence(answer, flow)}")
        chart = latency_chart if self.charts.checkedId() else delivery_chart
        self.chart.set_chart(chart(answer, self._flow, self.workspace.theme.colours))

    def _single_out(self) -> None:
        if self._result:
            title = self._result.answer.scenario.traffic[self._flow].id
            self._singled_out = SubPlan(title, self._result.motion.flows[self._flow])
            self.workspace.emphasis.show(self._singled_out)

    def _stop_singling_out(self) -> None:
        if self._singled_out and self.workspace.emphasis.current is self._singled_out:
            self.workspace.emphasis.clear()
