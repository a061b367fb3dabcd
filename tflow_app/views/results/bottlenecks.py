"""What holds the flow back; and when not all can make it, how much is short and from where."""

from tflow_app.state.findings import RankedBottleneck, falls_short
from tflow_app.state.result import Result
from tflow_app.state.workspace import Workspace
from tflow_app.views.results.page import ResultPage
from tflow_app.widgets.actions import button
from tflow_app.widgets.charts.ticks import short_moment
from tflow_app.widgets.layouts import hbox
from tflow_app.widgets.result_table import Column, ResultTable
from tflow_app.widgets.text import ElidedLabel, plain_tip, sentence
from tflow_core.model.precision import is_rough, rough_time
from tflow_core.model.schedules import last_started
from tflow_core.model.units import format_amount, format_duration, format_moment
from tflow_core.model.words import counted, listed, node_label
from tflow_core.problems.sentences import amount_left


class BottlenecksPage(ResultPage):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._group: list[str] = []
        self._through: list[str] = []
        self.shortfall = ElidedLabel(role="error")
        tip = "Select these sources and what holds them back"
        self.show_group = button("Show", lambda: workspace.reveal(self._group, self._through), tip, "link")
        self.show_group.setAccessibleName("Show who cannot make it")

        self.table = ResultTable("Bottlenecks", "Click one to find it on the map and the timeline")
        self.table.picked.connect(self._reveal)
        self.column.addLayout(hbox((self.shortfall, 1), self.show_group))
        self.column.addWidget(self.table, 1)
        tip = "Relieve each in turn, and rank them by what that really gains"
        self.fixes = button("What to fix first?", workspace.solver.fixes_wanted.emit, tip, "link")
        self.column.addWidget(self.fixes)

    def show_result(self, result: Result) -> None:
        scenario, ranked = result.answer.scenario, result.bottlenecks
        heaviest = (ranked[0].weight if ranked else 0) or 1

        names = result.bottleneck_names

        def name(found: RankedBottleneck) -> str:
            return sentence(names[found.edge]) if is_rough(scenario) else names[found.edge]

        def since(found: RankedBottleneck) -> str:
            if is_rough(scenario) and not scenario.epoch:
                return rough_time(scenario, found.start, down=True)
            return short_moment(found.start, scenario.epoch)

        def passes(found: RankedBottleneck) -> str:
            return format_amount(
                round(found.weight, 0 if is_rough(scenario) and found.weight >= 1 else 6), scenario.unit
            )

        def tip(found: RankedBottleneck) -> str:
            start = format_moment(found.start, scenario.epoch)
            length = format_duration(found.end - found.start)
            return f"{name(found)}\nFull from {start}, for {length}\n{passes(found)} in that time"

        columns = (
            Column(counted(len(ranked), "bottleneck"), name, share=lambda found: found.weight / heaviest),
            Column(
                "Full from",
                since,
                "When it starts to hold flow back",
            ),
            Column(
                "Carries",
                lambda f: passes(f).removesuffix(f" {scenario.unit}"),
                "What passes while it is full",
            ),
        )
        self.table.show_items(ranked, columns, self.workspace.theme.colours.bottleneck, tip)
        self._show_shortfall(result)

    def _show_shortfall(self, result: Result) -> None:
        answer, short = result.answer, falls_short(result.answer)
        self.shortfall.setVisible(short)
        self.show_group.setVisible(short)
        if not short:
            return
        nodes = [answer.scenario.node(id) for id in answer.violated or answer.stranded]
        sources = [node_label(answer.scenario, n.id) for n in nodes if n.supplies or answer.scenario.traffic]
        self._group, self._through = [node.id for node in nodes], list(result.bottlenecks_of)
        amount = amount_left(answer.scenario, answer.shortfall)
        who = sources[0] if len(sources) == 1 else counted(len(sources), "source")
        self.shortfall.setText(f"{amount} short, from {who}")
        self.shortfall.setToolTip(plain_tip(f"Not all from {listed(sources, 20)} can make it."))

    def _reveal(self, found: RankedBottleneck) -> None:
        """By id and time, since the scenario may have been edited after the solve."""
        scenario, result = self.workspace.document.scenario, self.workspace.solver.result
        if result and result.answer.derived and found.edge in result.answer.derived.roads:
            self.workspace.reveal(edges=[found.edge])  # a piece of a road that the study split
            return
        if found.edge not in scenario.edge_index:
            self.workspace.said.emit("That has been deleted since this answer was found.")
            return
        edge = scenario.edge(found.edge)
        index = last_started(edge, (found.start + found.end) / 2)
        still_there = index >= 0 and ((end := edge.windows[index].end) is None or end > found.start)
        self.workspace.selection.set(edges=[edge.id], windows=[(edge.id, index)] * still_there, reveal=True)
