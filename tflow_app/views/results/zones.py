"""The answer in whole people: by zone, and where those who do not get out are."""

from dataclasses import replace
from functools import partial
from math import ceil

from PySide6.QtWidgets import QHBoxLayout

from tflow_app.state.result import Result
from tflow_app.state.workspace import Workspace
from tflow_app.views.results.page import ResultPage
from tflow_app.widgets.actions import switches
from tflow_app.widgets.result_table import Column, ResultTable
from tflow_app.widgets.text import sentence
from tflow_core.model.precision import rough_time
from tflow_core.model.scenario import Scenario
from tflow_core.plans.headcount import Headcount, LeftBehind, ZoneCount


def has_people(result: Result) -> bool:
    count, derived = result.answer.headcount, result.answer.derived
    study = derived.stated.study if derived else None
    return bool(study and count and (study.zones or (study.people and count.left)))


def _clear(scenario: Scenario, zone: ZoneCount) -> str:
    return "–" if zone.left or zone.clear is None else rough_time(scenario, ceil(zone.clear))


def _by_place(groups: tuple[LeftBehind, ...]) -> list[LeftBehind]:
    """One row for a street and a reason, at its largest group."""
    rows: dict[tuple[str, str], LeftBehind] = {}
    for group in groups:
        known = rows.get(key := (group.place, group.why))
        rows[key] = replace(known, people=known.people + group.people) if known else group
    return sorted(rows.values(), key=lambda row: -row.people)


class ZonesPage(ResultPage):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._count: Headcount | None = None
        row = QHBoxLayout()
        row.setSpacing(2)
        self.kinds = switches(
            row, [("By zone", "Who gets out of each"), ("Not out", "Where they are, and why")]
        )
        row.addStretch()
        self.kinds.idToggled.connect(self._fill)
        self.table = ResultTable("People", "Click one to find it on the map")
        self.table.picked.connect(self._reveal)
        self.column.addLayout(row)
        self.column.addWidget(self.table, 1)

    def show_result(self, result: Result) -> None:
        self._count = count = result.answer.headcount
        assert count is not None
        shown = (any(zone.name for zone in count.zones), bool(count.left))
        for index, is_shown in enumerate(shown):
            self.kinds.button(index).setVisible(all(shown))
            if is_shown and not all(shown):
                self.kinds.button(index).setChecked(True)
        self._fill()

    def _fill(self) -> None:
        if not (count := self._count):
            return
        colour = self.workspace.theme.colours.bottleneck
        if self.kinds.checkedId():
            columns = [
                Column("Place", lambda group: sentence(group.place.removeprefix("a place "))),
                Column("People", lambda group: f"{max(round(group.people), 1):,}"),
                Column("Why", lambda group: group.why, words=True),
            ]
            self.table.show_items(_by_place(count.left_behind), columns, colour)
            return
        columns = [
            Column("Zone", lambda zone: zone.name or "In no zone"),
            Column("People", lambda zone: f"{zone.people:,}", "Those who are to leave"),
        ]
        if count.left:
            columns.append(Column("Not out", lambda zone: f"{zone.left:,}", "Another plan may leave others"))
        if count.staying:
            columns.append(Column("Stay", lambda zone: f"{zone.staying:,}", "Those who are not to leave"))
        if any(zone.people and not zone.left for zone in count.zones):
            clear = partial(_clear, self.workspace.document.scenario)
            columns.append(Column("Clear by", clear, "When this plan has the last off the zone's roads"))
        zones = sorted(count.zones, key=lambda zone: (-zone.left, not zone.people, -(zone.clear or 0)))
        self.table.show_items(zones, columns, colour)

    def _reveal(self, item: ZoneCount | LeftBehind) -> None:
        steps, zones = self.workspace.steps, self.workspace.document.scenario.study.zones
        if isinstance(item, ZoneCount):
            steps.choose(*(zone for zone in zones if zone.name == item.name))
        elif item.x is not None:
            steps.place_wanted.emit([(item.x, item.y)])
