"""What each source sends, what each sink receives, and the most that waits at each node."""

from collections.abc import Callable

import numpy as np
from PySide6.QtWidgets import QHBoxLayout

from tflow_app.state.findings import in_wholes, short_amount
from tflow_app.state.result import Result
from tflow_app.state.workspace import Workspace
from tflow_app.views.results.page import ResultPage
from tflow_app.widgets.actions import switches
from tflow_app.widgets.result_table import Column, ResultTable
from tflow_core.model.numbers import Number
from tflow_core.model.words import node_label, node_labels, words_for

_MOST_TOLD_APART = 1000  # rows; naming all of a city's would hold up the window
_TIPS = (
    "What each source sends",
    "What arrives at each destination",
    "The most that waits at each place on the way",
)


class TotalsPage(ResultPage):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._result: Result | None = None
        row = QHBoxLayout()
        row.setSpacing(2)
        self.kinds = switches(row, [(tip, tip) for tip in _TIPS])  # each result sets the captions
        row.addStretch()
        self.kinds.idToggled.connect(lambda _, on: on and self._result and self.show_result(self._result))
        self.table = ResultTable("Totals", "Click one to find it on the map")
        self.table.picked.connect(self._reveal)
        self.column.addLayout(row)
        self.column.addWidget(self.table, 1)

    def show_result(self, result: Result) -> None:
        first, self._result = self._result is None, result
        if first and result.answer.full_storage:
            self.kinds.button(2).setChecked(True)
        answer, stocks, colours = result.answer, result.motion.stocks, self.workspace.theme.colours
        scenario, words, nodes = answer.scenario, words_for(answer.scenario), answer.scenario.nodes
        for index, title in enumerate(("Sources", f"{words.sink.capitalize()}s", "Waiting")):
            self.kinds.button(index).setText(title)

        def amounts(title: str, value: Callable[[int], Number | float | None]) -> Column:
            def text(k: int) -> str:
                amount = in_wholes(value(k), scenario.unit)
                shown = short_amount(round(amount, 6) if isinstance(amount, float) else amount, scenario.unit)
                return "1" if shown[:2] == "1 " and shown[-1] != "B" else shown

            return Column(title, text)

        kind = self.kinds.checkedId()
        if kind == 0:
            members, noun, colour = np.unique(scenario.columns.supply_node), words.source, colours.source
            values = np.maximum(stocks.sent, 0)
            rest = [amounts("Has", lambda k: nodes[k].supply), amounts("Sends", values.item)]
            if answer.stranded:
                rest.append(amounts("Left", lambda k: answer.stranded.get(nodes[k].id, 0)))
        elif kind == 1:
            members, noun, colour = scenario.columns.sink_node, words.sink, colours.sink
            values = stocks.received
            room = amounts("Room for", lambda k: sink.capacity if (sink := nodes[k].sink) else None)
            rest = [amounts("Receives", values.item), room]
        else:
            members, noun, colour, values = np.arange(len(nodes)), words.node, colours.queue, stocks.peak
            rest = [amounts("Most waiting", values.item), amounts("Limit", lambda k: nodes[k].storage)]
        order = members[np.argsort(-values[members], kind="stable")].tolist()
        if kind == 0 and answer.stranded:
            order.sort(key=lambda k: nodes[k].id not in answer.stranded)
        if kind == 2:
            order.sort(key=lambda k: nodes[k].storage is None or not values[k])
        most = values[members].max(initial=0) or 1
        labels = node_labels(scenario, [nodes[k].id for k in order[:_MOST_TOLD_APART]])

        def name(k: int) -> str:
            return (labels.get(nodes[k].id) or node_label(scenario, nodes[k].id)).removeprefix("a place ")

        names = Column(
            noun.capitalize(),
            name,
            share=lambda k: values[k] / most,
        )
        self.table.show_items(order, [names, *rest], colour)

    def _reveal(self, index: int) -> None:
        assert self._result is not None
        self.workspace.reveal([self._result.answer.scenario.nodes[index].id])
