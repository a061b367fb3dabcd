"""When each floor of a building is clear."""

from math import ceil

from tflow_app.state.result import Result
from tflow_app.state.workspace import Workspace
from tflow_app.views.results.page import ResultPage
from tflow_app.widgets.result_table import Column, ResultTable
from tflow_app.widgets.text import plain_label
from tflow_core.model.precision import rough_time
from tflow_core.plans.floor_times import time_text


class FloorsPage(ResultPage):
    """Choosing a floor shows it on the map."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.table = ResultTable("Floors", "Choose one to see it on the map")
        self.table.picked.connect(lambda floor: workspace.floor.show(floor.name))
        self.column.addWidget(self.table, 1)
        note = "These times belong to this plan. Another may clear one floor sooner."
        self.column.addWidget(plain_label(note, "muted", wrap=True))

    def show_result(self, result: Result) -> None:
        floors, scenario = result.answer.floors, result.answer.scenario
        last = max((floor.clear or 0 for floor in floors), default=0) or 1
        columns = (
            Column("Floor", lambda floor: floor.name, share=lambda floor: (floor.clear or 0) / last),
            Column("People", lambda floor: f"{floor.people:,}", "Those who start on it"),
            Column(
                "Clear by",
                lambda floor: (
                    rough_time(scenario, ceil(round(floor.clear, 6)))
                    if floor.clear
                    else time_text(floor, floor.clear)
                ),
                "When the last person has left it, also of those who only pass through",
            ),
        )
        self.table.show_items(
            floors,
            columns,
            self.workspace.theme.colours.flow,
            lambda floor: f"{floor.name}. Its rooms are empty by: {time_text(floor, floor.rooms_empty)}",
        )
