"""The question `lossy`: what is sent, lost and arrives, and where the losses are."""

from tflow_app.state.result import Result
from tflow_app.state.workspace import Workspace
from tflow_app.views.results.page import ResultPage
from tflow_app.widgets.layouts import hbox
from tflow_app.widgets.result_table import Column, ResultTable
from tflow_app.widgets.text import described, plain_label
from tflow_core.model.units import format_amount, format_number
from tflow_core.model.words import edge_label, words_for
from tflow_core.results import LossyResult

_FIGURES = {
    "sent": "What leaves the sources",
    "gained": "What is added on the way, where a gain is above 1",
    "lost": "What is lost on the way, or cannot go on",
    "arrived": "What has arrived by the deadline",
}


class LossesPage(ResultPage):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.figures = {name: plain_label() for name in _FIGURES}
        row = hbox(margins=(3, 0, 0, 2))
        for name, label in self.figures.items():
            label.setMinimumWidth(1)
            row.addWidget(described(label, name.capitalize(), _FIGURES[name]), 1)
        self.table = ResultTable("Losses", "Where most is lost. Click a row to see it on the map.")
        self.table.picked.connect(lambda id: workspace.reveal(edges=[id]))
        self.hint = plain_label(role="muted", wrap=True)
        self.column.addLayout(row)
        self.column.addWidget(self.table, 1)
        self.column.addWidget(self.hint, 1)

    def show_result(self, result: Result) -> None:
        scenario, colours = result.answer.scenario, self.workspace.theme.colours
        balance = result.answer.result_as(LossyResult)
        for name, label in self.figures.items():
            label.setText(f"{name.capitalize()}\n{format_amount(getattr(balance, name), scenario.unit)}")
        self.figures["gained"].setVisible(bool(balance.gained))
        losses, noun = {id: float(lost) for id, lost in balance.losses.items()}, words_for(scenario).edge
        most = max(losses.values(), default=0) or 1

        def share(id: str) -> str:
            entered = result.motion.carried[scenario.edge_index[id]]
            return f"{format_number(100 * losses[id] / (entered or 1), 3)} %"

        columns = (
            Column(
                "Where",
                lambda id: edge_label(scenario, scenario.edge(id)),
                share=lambda id: losses[id] / most,
            ),
            Column("Lost", lambda id: format_amount(losses[id], scenario.unit)),
            Column("Share", share, "Of what enters it"),
        )
        self.table.show_items(sorted(losses, key=lambda id: -losses[id]), columns, colours.bottleneck)
        self.table.setVisible(bool(losses))
        self.hint.setText(
            f"No {noun} in this plan loses anything. Select one to set its gain or loss per hour."
        )
        self.hint.setVisible(not losses)
