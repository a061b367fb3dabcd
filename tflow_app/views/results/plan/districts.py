"""The districts: how many and at what cost, where each goes, and in what order."""

import math
from threading import Event
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QComboBox, QWidget

import tflow_core
from tflow_app.state.plan_words import cost, order_time, outcome, way_out
from tflow_app.state.result import Result
from tflow_app.state.workspace import Workspace
from tflow_app.views.results.plan.spotlit import SpotlitPage
from tflow_app.widgets.actions import button
from tflow_app.widgets.jobs import Runner
from tflow_app.widgets.layouts import hbox
from tflow_app.widgets.result_table import Column
from tflow_app.widgets.text import described, plain_tip, sentence
from tflow_app.widgets.theme import flow_colour
from tflow_core.control import Progress
from tflow_core.model.precision import rough_time
from tflow_core.model.scenario import Edge
from tflow_core.model.words import counted, words_for
from tflow_core.problems.table import ONE_ROUTE

if TYPE_CHECKING:
    from tflow_core.analysis.districts import Staging
    from tflow_core.analysis.plan_sheets import Sheet

_COUNTS = (2, 3, 5, 8, 10, 12, 15, 20, 30)


def _combo(name: str, tip: str) -> QComboBox:
    """One that long entries do not widen."""
    policy = QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
    return described(
        QComboBox(sizeAdjustPolicy=policy, minimumContentsLength=6, maxVisibleItems=15), name, tip
    )


class DistrictsPage(SpotlitPage):
    subject = "districts"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Click one to see its way, or to send it another")
        self.table.wraps = False
        self._result: Result | None = None
        self._advised: Result | None = None
        self._chosen: Sheet | None = None
        self._staging: Staging | None = None
        self._costs: dict[int | None, str] = {}
        self._costs_are_for: object = None
        self.count = _combo("Number of districts", "Fewer are easier to order. Each shows its time for all.")
        self.count.activated.connect(
            lambda _: workspace.solver.set_option("districts", self.count.currentData())
        )
        self.stage = button("Stage orders", self._stage)
        self.exit = _combo("Exit of the district", "Send it to another exit. The rest is planned around it.")
        self.exit.activated.connect(self._send_to_exit)
        tip = (
            "Select roads on the map first. The district then takes them, and the rest is planned around it."
        )
        self.road = button("Via selection", self._send_by_roads, tip)
        self.release = button("Reset", self._release, "Take back its exit, roads and later order", "link")
        self._top, self._orders = QWidget(), QWidget()
        hbox((self.count, 1), self.stage, on=self._top, margins=0, spacing=4)
        hbox((self.exit, 1), self.road, self.release, on=self._orders, margins=0, spacing=4)
        for widget in (self._top, self.table, self._orders, self.words):
            self.column.addWidget(widget, widget is self.table)
        self.adviser = Runner(self)
        self.adviser.improved.connect(self._take_advice)
        workspace.solver.state_changed.connect(self._follow_solver)
        workspace.solver.runner.busy_changed.connect(self._follow_solver)
        workspace.selection.changed.connect(self._enable)
        workspace.emphasis.changed.connect(self._follow_map)
        workspace.document.replaced.connect(lambda: self.choose(None))

    def show_result(self, result: Result) -> None:
        assert result.sheets
        self._result, sheets, colours = result, result.sheets.districts, self.workspace.theme.colours
        scenario = result.answer.scenario
        columns = [
            Column(
                "District",
                lambda sheet: f"{sheet.number}  {sheet.district.name}",
                colour=lambda sheet: flow_colour(colours, sheet.number - 1),
            ),
            Column("People", lambda sheet: f"{sheet.people:,}"),
            Column("Out by", lambda sheet: outcome(sheet, scenario)),
        ]
        if any(sheet.orders[-1][0] for sheet in sheets):
            columns[1] = Column(
                "Order",
                lambda sheet: rough_time(scenario, sheet.orders[0][0], down=True),
                "When it is told to go",
            )
        self.table.show_items(sheets, columns, colours.flow, _describe)
        self._top.setVisible(self._is_plan)
        # The districts are made anew by every solve, so the choice follows the people.
        before = set(self._chosen.homes) if self._chosen else set()
        heir = max(sheets, key=lambda sheet: len(before.intersection(sheet.homes)), default=None)
        self.choose(heir if heir and before.intersection(heir.homes) else None)
        self._follow_solver()

    @property
    def _is_plan(self) -> bool:
        return self._result is not None and self._result.answer.question == ONE_ROUTE.name

    def choose(self, sheet: "Sheet | None") -> None:
        self._chosen, sheets = sheet, self._result and self._result.sheets
        self._orders.setVisible(bool(sheet) and self._is_plan)
        self.words.setVisible(bool(sheet))
        if not (sheet and sheets):
            self.table.clearSelection()
            self.light_up()
            return
        self.table.selectRow(sheet.number - 1)
        self.words.setText(_describe(sheet))
        self.exit.clear()
        for id, name in sheets.exits.items():
            self.exit.addItem(sentence(name), id)
        self.exit.setCurrentIndex(self.exit.findData(sheet.district.sink))
        self.light_up(f"District {sheet.number}: {sheet.district.name}", sheet.number - 1)
        self._enable()

    def _follow_map(self) -> None:
        """Closing the map's card shows all districts again."""
        if self._chosen and self.isVisible() and self.workspace.emphasis.current is None:
            self.choose(None)

    def _enable(self) -> None:
        current = self._result is not None and self.workspace.solver.current is self._result
        self._orders.setEnabled(current)
        self.road.setEnabled(bool(self.workspace.selection.edges))
        district = self._chosen and self._chosen.district
        self.release.setVisible(bool(district and (district.fixed or district.delay)))
        self.stage.setEnabled(current and self._staging is not None and self._advised is self._result)

    def _order(self, text: str, **order: Any) -> None:
        if self._chosen:
            document, district = self.workspace.document, self._chosen.district
            document.edit(text, tflow_core.order_district(document.scenario, district, **order))

    def _send_to_exit(self) -> None:
        if self._chosen and self.exit.currentData() != self._chosen.district.sink:
            self._order("Send a district to another exit", sink=self.exit.currentData())

    def _release(self) -> None:
        self._order("Take back a district's orders", sink="", roads=(), delay=0)

    def _send_by_roads(self) -> None:
        """A click cannot tell the two directions of a street apart, so the one that leads on is taken."""
        if not (self._chosen and self._result and (sheets := self._result.sheets)):
            return
        scenario, selected = self.workspace.document.scenario, self.workspace.selection.edges
        homes = [sheets.scenario.node(id) for id in self._chosen.homes]

        def distance(id: str, others: list[Any]) -> float:
            node = scenario.node(id)
            spans = [math.dist((node.x or 0, node.y or 0), (each.x or 0, each.y or 0)) for each in others]
            return sum(spans) / len(spans)

        def detour(edge: Edge) -> tuple[float, bool]:
            length = distance(edge.tail, homes) + distance(edge.head, exits)
            return length, edge.id not in selected

        exits, roads = [sheets.scenario.node(self._chosen.sink)], {}
        for edge in map(scenario.edge, sorted(selected)):
            opposite = [e for e in scenario.edges if (e.head, e.tail) == (edge.tail, edge.head)]
            opposite = [e for e in opposite if e.shape == edge.shape[::-1]]
            roads[frozenset((edge.tail, edge.head))] = min((edge, *opposite), key=detour)
        ordered = sorted(roads.values(), key=lambda edge: distance(edge.tail, homes))
        self._order(f"Send a district by a {words_for(scenario).edge}", roads=[edge.id for edge in ordered])

    def _stage(self) -> None:
        if staging := self._staging:
            self.workspace.document.edit("Stage the orders", staging.scenario)
            self.workspace.said.emit(" ".join(staging.sentences))

    def showEvent(self, event: QEvent) -> None:
        super().showEvent(event)
        self._follow_solver()

    def _follow_solver(self) -> None:
        """Once the plan is final and this page is seen, look for staged orders and then for the costs."""
        solver, result = self.workspace.solver, self._result
        if self._costs_are_for is not self.workspace.document.scenario:
            self._costs_are_for, self._costs = self.workspace.document.scenario, {}
        if result is None or solver.current is not result or solver.runner.busy or not self._is_plan:
            self.adviser.cancel()
            self._advised = self._staging = None
        elif self.isVisible() and self._advised is not result:
            self._advised, self._staging = result, None
            self.stage.setToolTip("Looking for later orders that would help…")
            answer = result.answer
            self._costs[self._asked] = cost(answer)
            missing = [count for count in self._counts() if count not in self._costs]
            self.adviser.start(lambda progress, cancel: self._advise(result, missing, progress, cancel))
        self._list_counts()
        self._enable()

    def _advise(self, result: Result, counts: list[int | None], progress: Progress, cancel: Event) -> None:
        answer = result.answer
        self.adviser.hand_over(("staging", tflow_core.suggest_staging(answer, progress, cancel)), cancel)
        for count in counts:
            try:
                other = tflow_core.solve(
                    answer.stated, ONE_ROUTE.name, districts=count, prove=False, cancel=cancel
                )
                found = cost(other)
            except tflow_core.InputError:
                found = "not possible"
            self.adviser.hand_over((count, found), cancel)

    def _take_advice(self, advice: tuple[Any, Any]) -> None:
        subject, found = advice
        if subject == "staging":
            self._staging = found
            tip = "\n".join(found.sentences) if found else "No later order was found to help."
            self.stage.setToolTip(plain_tip(tip))
            self._enable()
        else:
            self._costs[subject] = found
            self._list_counts()

    @property
    def _asked(self) -> int | None:
        count = self.workspace.solver.options.get("districts")
        return None if count is None else int(count)

    def _counts(self) -> list[int | None]:
        sources = len(self._result.sheets.routes) if self._result and self._result.sheets else 0
        usual = {count for count in _COUNTS if count < sources}
        return [None, *sorted(usual | ({self._asked} if self._asked else set()))]

    def _list_counts(self) -> None:
        """Entries are reworded in place, so that an open list stays open as the costs come in."""
        counts = self._counts()
        if counts != [self.count.itemData(row) for row in range(self.count.count())]:
            self.count.clear()
            for count in counts:
                self.count.addItem("", count)
        for row, count in enumerate(counts):
            text = counted(count, "district") if count else "Any number"
            self.count.setItemText(row, f"{text}: {self._costs.get(count, '…')}")
        self.count.view().setMinimumWidth(self.count.view().sizeHintForColumn(0) + 20)
        if not self.count.view().isVisible() and self._asked in counts:
            self.count.setCurrentIndex(counts.index(self._asked))


def _describe(sheet: "Sheet") -> str:
    return f"{sheet.district.name}: leave {order_time(sheet)}, {way_out(sheet)}."
