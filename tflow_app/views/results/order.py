"""The order in which sources or sinks are served, and what each gets."""

from tflow_app.state.findings import short_amount
from tflow_app.state.result import Result
from tflow_app.state.workspace import Workspace
from tflow_app.views.results.page import ResultPage
from tflow_app.widgets.actions import button, switches
from tflow_app.widgets.layouts import hbox
from tflow_app.widgets.result_table import Column, ResultTable
from tflow_core.model.words import node_label, words_for
from tflow_core.results import PriorityResult


class OrderPage(ResultPage):
    """Every move is asked at once, with all of the list as the order."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        row = hbox(spacing=2)
        self.sides = switches(
            row, [("Sources", "Put the sources in order"), ("Exits", "Put the ends in order")]
        )
        self.sides.idClicked.connect(lambda side: self._ask(self._terminals(sinks=bool(side))))
        row.addStretch()
        self.first = button("First", lambda: self._move(None), "Serve the chosen one first", "link")
        self.up = button("Up", lambda: self._move(-1), "Serve the chosen one sooner", "link")
        self.down = button("Down", lambda: self._move(1), "Serve the chosen one later", "link")
        for mover in (self.first, self.up, self.down):
            row.addWidget(mover)
        self.table = ResultTable("Order of service", "Choose one, then move it")
        self.table.picked.connect(lambda id: workspace.reveal(nodes=[id]))
        self.column.addLayout(row)
        self.column.addWidget(self.table, 1)

    def _terminals(self, *, sinks: bool) -> list[str]:
        nodes = self.workspace.document.scenario.nodes
        return [node.id for node in nodes if (node.sink if sinks else node.supplies)]

    def show_result(self, result: Result | None) -> None:
        solver, scenario = self.workspace.solver, self.workspace.document.scenario
        sources, sinks = self._terminals(sinks=False), self._terminals(sinks=True)
        given = [id for id in solver.options.get("order") or () if id in {*sources, *sinks}]
        of_sinks = bool(given) and given[0] not in sources
        order = list(dict.fromkeys([*given, *(sinks if of_sinks else sources)]))
        self.sides.button(1).setText(f"{words_for(scenario).sink.capitalize()}s")
        self.sides.button(int(of_sinks)).setChecked(True)
        places = {id: f"{place}. " if id in given or not given else "" for place, id in enumerate(order, 1)}

        served = result.answer.result_as(PriorityResult).served if result and not solver.stale else ()
        amounts = {entry.node: entry.amount for entry in served if (entry.role == "sink") == of_sinks}

        def gets(id: str) -> str:
            return short_amount(amounts[id], scenario.unit) if id in amounts else ""

        def has(id: str) -> str:
            node = scenario.node(id)
            return short_amount(node.sink.capacity if of_sinks and node.sink else node.supply, scenario.unit)

        columns = (
            Column("In order", lambda id: places[id] + node_label(scenario, id)),
            Column("Receives" if of_sinks else "Sends", gets),
            Column("Room for" if of_sinks else "Of", has),
        )
        chosen = self.table.chosen or next(iter(self.workspace.selection.nodes), None)
        self.table.show_items(order, columns, self.workspace.theme.colours.source)
        self.table.selectRow(order.index(chosen) if chosen in order else 0)

    def accept(self) -> None:
        self._ask(list(self.table.items))

    def _move(self, by: int | None) -> None:
        order, chosen = list(self.table.items), self.table.chosen
        if chosen is not None:
            place = 0 if by is None else max(order.index(chosen) + by, 0)
            order.remove(chosen)
            self._ask([*order[:place], chosen, *order[place:]])

    def _ask(self, order: list[str]) -> None:
        self.workspace.solver.set_option("order", tuple(order))
        self.show_result(None)
