"""How full each recorder gets, and how large it must be to lose nothing."""

from dataclasses import replace

from PySide6.QtWidgets import QSizePolicy

from tflow_app.state.result import Result
from tflow_app.state.traffic import fill_chart
from tflow_app.state.workspace import Workspace
from tflow_app.views.results.page import ResultPage
from tflow_app.widgets.actions import button
from tflow_app.widgets.charts.chart_view import ChartView
from tflow_app.widgets.layouts import hbox
from tflow_app.widgets.result_table import Column, ResultTable
from tflow_app.widgets.text import plain_label
from tflow_app.widgets.value_field import ValueField
from tflow_core.model.editing import put
from tflow_core.model.numbers import Number
from tflow_core.model.units import format_amount, parse_amount
from tflow_core.problems.traffic.wording import recorder_sentence, round_size
from tflow_core.results import RecorderUse, TrafficResult


class RecordersPage(ResultPage):
    """The one that loses most comes first. Its size can be changed here."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._result: Result | None = None
        self._use: RecorderUse | None = None
        self.table = ResultTable("Recorders", "Click one to see how full it is over time")
        self.table.wraps = False
        self.table.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self.table.picked.connect(self._pick)
        self.account = plain_label(wrap=True)
        self.storage = ValueField(
            lambda text: parse_amount(text, self._unit) if text else None,
            lambda size: "" if size is None else format_amount(size, self._unit, exact=True),
            "Size of the recorder",
            "Such as 300 GB; or empty, for no limit",
            "no limit",
        )
        self.storage.committed.connect(self._resize)
        self.enlarge = button("Make it large enough", self._enlarge, "Give it the size that loses nothing")
        self.chart = ChartView(workspace.theme, "Fill of the recorder", workspace.said.emit)
        self.chart.placeholder = "Nothing is ever held."
        self.chart.picked.connect(workspace.clock.seek)
        workspace.clock.moved.connect(self.chart.set_marker)
        self.column.addWidget(self.account)
        self.column.addWidget(self.chart, 2)
        self.column.addLayout(hbox(plain_label("Size"), (self.storage, 1), self.enlarge))
        self.column.addWidget(self.table, 3)

    @property
    def _unit(self) -> str:
        return self.workspace.document.scenario.unit

    def _size_needed(self, use: RecorderUse) -> str:
        return "–" if use.needs is None else format_amount(round_size(use.needs, self._unit), self._unit)

    def show_result(self, result: Result) -> None:
        self._result, scenario = result, result.answer.scenario
        uses = sorted(result.answer.result_as(TrafficResult).recorders, key=lambda u: (-u.lost, -u.peak))
        most = max((use.peak for use in uses), default=0) or 1
        columns = (
            Column(
                "Node",
                lambda use: scenario.node(use.node).label,
                share=lambda use: float(use.peak / (use.storage or most)),
            ),
            Column("Needs", self._size_needed, "With this size, it loses nothing"),
            Column("Loses", lambda use: format_amount(use.lost, scenario.unit) if use.lost else "–"),
        )
        self.table.show_items(uses, columns, self.workspace.theme.colours.queue)
        row = next((k for k, use in enumerate(uses) if self._use and use.node == self._use.node), 0)
        self.table.selectRow(row)
        self._show(uses[row] if uses else None)

    def _pick(self, use: RecorderUse) -> None:
        self._show(use)
        self.workspace.reveal([use.node])

    def _show(self, use: RecorderUse | None) -> None:
        self._use = use
        self.storage.setEnabled(use is not None)
        self.enlarge.setEnabled(bool(use and use.storage is not None and (use.needs or 0) > use.storage))
        if not (use and self._result):
            self.account.clear()
            self.chart.set_chart(None)
            return
        answer = self._result.answer
        name = answer.scenario.node(use.node).label
        self.account.setText(f"{name}: {recorder_sentence(answer, use).removeprefix('It ')}")
        self.storage.set_value(use.storage)
        self.chart.set_chart(fill_chart(answer, use))

    def _enlarge(self) -> None:
        if self._use and self._use.needs is not None:
            self._resize(round_size(self._use.needs, self._unit))

    def _resize(self, size: Number | None) -> None:
        document = self.workspace.document
        if self._use and self._use.node in document.scenario.node_index:
            node = replace(document.scenario.node(self._use.node), storage=size)
            document.edit("Set the recorder's size", put(document.scenario, [node]))
