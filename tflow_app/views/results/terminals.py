"""Choose what to send, from where and to where. A contact plan comes with none of these."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QFormLayout

from tflow_app.state.result import Result
from tflow_app.state.workspace import Workspace
from tflow_app.views.results.page import ResultPage
from tflow_app.widgets.text import described
from tflow_app.widgets.value_field import ValueField
from tflow_core.model.editing import put, with_terminals
from tflow_core.model.numbers import Number
from tflow_core.model.scenario import Node, Scenario, Supply
from tflow_core.model.units import format_amount, is_data, parse_amount
from tflow_core.model.words import counted, node_labels, words_for
from tflow_core.problems.table import MAX_FLOW, question_for


class TerminalsPage(ResultPage):
    """Each choice is an edit at once. It replaces the scenario's other sources, or its other sinks."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._nodes: tuple[Node, ...] | None = None
        self.source = described(QComboBox(), "Send from", "This becomes the only source")
        self.sink = described(QComboBox(), "Send to", "This becomes the only destination")
        self.amount = ValueField(
            lambda text: parse_amount(text, self._scenario.unit) if text else None,
            lambda value: "" if value is None else format_amount(value, self._scenario.unit, exact=True),
            "Amount to send",
            placeholder="as much as fits",
        )
        form = QFormLayout()
        form.setContentsMargins(0, 4, 0, 0)
        for label, field in (("From", self.source), ("To", self.sink), ("Amount", self.amount)):
            form.addRow(label, field)
        for box in (self.source, self.sink):
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.view().setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.column.addLayout(form)
        self.column.addStretch()
        self.source.activated.connect(self._set_source)
        self.sink.activated.connect(self._set_sink)
        self.amount.committed.connect(self._set_amount)

    @property
    def _scenario(self) -> Scenario:
        return self.workspace.document.scenario

    def show_result(self, result: Result | None) -> None:
        scenario = self._scenario
        if scenario.nodes is self._nodes:
            return
        self._nodes, words = scenario.nodes, words_for(scenario)
        sources = [k for k, node in enumerate(scenario.nodes) if node.supplies]
        sinks = [k for k, node in enumerate(scenario.nodes) if node.sink]
        names = [*node_labels(scenario, scenario.node_index).values()]
        for box, members, noun in ((self.source, sources, words.source), (self.sink, sinks, words.sink)):
            box.clear()
            box.setPlaceholderText(counted(len(members), noun) if members else "Choose…")
            box.addItems(names)
            box.setCurrentIndex(members[0] if len(members) == 1 else -1)
        single = len(sources) == 1 and len(scenario.nodes[sources[0]].supplies) == 1
        self.amount.setEnabled(single or not sources)
        if sources:
            self.amount.set_value(scenario.supply)
        example = "1.5 GB" if is_data(scenario.unit) else "120"
        tip = f"Such as {example}; or empty, to find the most that fits" if self.amount.isEnabled() else ""
        described(self.amount, "Amount to send", tip or "Select a source to change its several amounts")

    def _chosen(self, index: int) -> Node | None:
        """By id, since the list may be a moment older than the document."""
        id = (self._nodes or ())[index].id
        return self._scenario.node(id) if id in self._scenario.node_index else None

    def _set_source(self, index: int) -> None:
        node, old = self._chosen(index), [node for node in self._scenario.nodes if node.supplies]
        if node:
            # One source hands over its whole schedule; of several, the chosen one keeps its own.
            supplies = old[0].supplies if len(old) == 1 else node.supplies or (Supply(self.amount.value),)
            cleared = with_terminals(self._scenario, sources={})
            self._edit("Choose the source", put(cleared, [replace(node, supplies=supplies)]))

    def _set_sink(self, index: int) -> None:
        if node := self._chosen(index):
            sinks = {node.id: node.sink.capacity if node.sink else None}
            self._edit(
                f"Choose the {words_for(self._scenario).sink}", with_terminals(self._scenario, sinks=sinks)
            )

    def _set_amount(self, amount: Number | None) -> None:
        if node := next((node for node in self._scenario.nodes if node.supplies), None):
            supplies = (replace(node.supplies[0], amount=amount),)
            self._edit("Set the amount", put(self._scenario, [replace(node, supplies=supplies)]))

    def _edit(self, text: str, scenario: Scenario) -> None:
        solver = self.workspace.solver
        self.workspace.document.edit(text, scenario)
        complete = any(node.sink for node in scenario.nodes)
        if complete and scenario.supply is None and question_for(solver.question, scenario).needs_all_in:
            solver.ask(MAX_FLOW.name)
        self.show_result(None)
