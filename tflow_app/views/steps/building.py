"""The steps of a building: its floors, rooms and stairs."""

from dataclasses import replace
from functools import partial
from typing import Any

from tflow_app.state.workspace import Workspace
from tflow_app.views.steps.curve_editor import CurveEditor
from tflow_app.views.steps.statuses import cut_off
from tflow_app.views.steps.step import StepEditor
from tflow_app.views.steps.things import NameList, ThingsEditor
from tflow_app.widgets.actions import button
from tflow_app.widgets.fields import edge_attributes, node_attributes
from tflow_app.widgets.fields.attribute import Attribute, Edit
from tflow_app.widgets.fields.form import Form
from tflow_app.widgets.layouts import hbox
from tflow_app.widgets.text import plain_label
from tflow_core.model.editing import fresh_id, put
from tflow_core.model.floor_edits import add_floor, block_stair, closures_of, open_stair, without_floor
from tflow_core.model.floors import floor_of, occupants, rise_of, room_area, stair_length, stairs_of
from tflow_core.model.scenario import Edge, Scenario
from tflow_core.model.units import format_amount, format_number
from tflow_core.model.words import listed, node_labels

_FIRST_NAMES = ("Ground floor", "First floor", "Second floor", "Third floor")


class FloorsEditor(ThingsEditor):
    """The floor that is edited is the one on show."""

    def __init__(self, workspace: Workspace) -> None:
        about = "For a building, add its floors from the ground up. Each has a level, a picture and a scale."
        super().__init__(workspace, ("floors",), about)
        self.add = self.add_button("Add a floor", partial(self.attempt, self._add), "Above the highest")
        self._on_floor = [
            self.add_button(text, partial(self.steps.drawing_wanted.emit, tool), tip)
            for text, tool, tip in (
                ("Picture…", "background", "Put a plan under this floor"),
                ("Scale", "scale", "Click two points on a floor, and type their distance"),
            )
        ]
        self.curve = CurveEditor(workspace, "As everyone")
        self.curve.changed.connect(
            lambda text: self.change("Set when a floor is ready", lambda floor: replace(floor, ready=text))
        )
        self.column.insertWidget(self.column.count() - 1, self.curve)
        self.column.addStretch(1)
        workspace.floor.changed.connect(self._follow_map)

    def _add(self) -> None:
        scenario = self.document.scenario
        taken = {floor.name for floor in scenario.study.floors}
        usual = [name for name in _FIRST_NAMES[len(taken) :] if name not in taken]
        after = add_floor(scenario, usual[0] if usual else fresh_id("Floor ", taken, len(taken)))
        self.document.edit("Add a floor", after)
        self.workspace.floor.show(after.study.floors[-1].name)

    def _follow_map(self) -> None:
        if self.isVisible() and (floor := self.workspace.floor.floor):
            self.steps.choose(floor)

    def _take_choice(self) -> None:
        super()._take_choice()
        self.workspace.floor.show(chosen[0].name if len(chosen := self.chosen) == 1 else "")

    def change(self, step: str, changed: Any) -> None:
        alone = bool(self.workspace.floor.name)
        super().change(step, changed)
        if alone and len(self.chosen) == 1:  # It may have been renamed.
            self.workspace.floor.show(self.chosen[0].name)

    def _remove(self) -> None:
        scenario, names = self.document.scenario, [floor.name for floor in self.chosen]
        for name in names:
            scenario = without_floor(scenario, name)
        self.document.edit(f"Remove {listed(names, 2)}", scenario)

    def refresh(self) -> None:
        super().refresh()
        for each in self._on_floor:
            each.setEnabled(bool(self.things))
        self.curve.setVisible(bool(chosen := self.chosen))
        if chosen:
            self.curve.show_curves([floor.ready for floor in chosen], self.document.scenario.study.ready)


class RoomsEditor(ThingsEditor):
    def __init__(self, workspace: Workspace) -> None:
        about = "Outline each room. Its area and its use give the number of people, unless you type one."
        super().__init__(workspace, ("rooms",), about)
        self.draw = self.add_button(
            "Draw rooms",
            partial(self.steps.drawing_wanted.emit, "room"),
            "Drag a diagonal, or click the corners",
        )
        self._facts = self.add_text()
        self.column.addStretch(1)

    def _take_choice(self) -> None:
        super()._take_choice()
        floors = {floor_of(self.document.scenario.study.floors, room) for room in self.chosen}
        if self.workspace.floor.name and len(floors) == 1 and (floor := floors.pop()):
            self.workspace.floor.show(floor.name)

    def refresh(self) -> None:
        super().refresh()
        rooms, scale = self.chosen or self.things, self.document.scenario.scale
        people = format_amount(sum(occupants(room, scale) for room in rooms), "people")
        self._facts.setText(f"{people} on {sum(room_area(room, scale) for room in rooms):,.0f} m².")
        self._facts.setVisible(bool(rooms))


class PassagesEditor(StepEditor):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.add_text(
            "Click from each room to a stair or an exit, and from the foot of each stair to an exit. "
            "A click on an empty spot makes a corner."
        )
        draw = partial(self.draw_on_any_floor, "roads")
        self.add_choice("Draw doors and corridors", draw, "Esc ends a chain")
        self.add_choice("Edit as a table", "Edges", "Widths, lengths and capacities")
        self._loose = self.add_text(role="error")
        self.column.addStretch(1)

    def refresh(self) -> None:
        scenario = self.document.scenario
        names = [*node_labels(scenario, cut_off(scenario)).values()]
        self._loose.setText(f"No way leads to an exit from {listed(names)}.")
        self._loose.setVisible(bool(names) and any(node.sink for node in scenario.nodes))


class StairsEditor(StepEditor):
    """Edits all the flights of the stairs that are selected on the map."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.add = button(
            "Add stairs", partial(workspace.steps.drawing_wanted.emit, "stair"), "Click on the map"
        )
        self.block = button("Block", self._block, "Close all its flights, from the start")
        self.open = button("Unblock", self._open, "Lift its closures")
        self.list, self._facts = NameList("List of stairs"), plain_label(role="muted", wrap=True)
        self.list.itemSelectionChanged.connect(self._select)
        self.form = Form((node_attributes.NAME, edge_attributes.WIDTH), self._apply, workspace.said.emit)
        self._times = button("Block it only for a time", self._show_closures, "Edit its closure", "link")
        self.column.addLayout(hbox(self.add, self.block, self.open, spacing=6))
        for widget in (self.list, self.form, self._facts, self._times):
            self.column.addWidget(widget)
        self.column.addStretch(1)

    def _chosen(self) -> dict[str, list[Edge]]:
        stairs, selected = stairs_of(self.document.scenario), self.workspace.selection.edges
        return {name: edges for name, edges in stairs.items() if any(edge.id in selected for edge in edges)}

    def _flights(self) -> list[Edge]:
        return [edge for edges in self._chosen().values() for edge in edges]

    def _select(self) -> None:
        stairs = [*stairs_of(self.document.scenario).values()]
        self.workspace.selection.set(
            edges=[edge.id for row in self.list.chosen_rows() for edge in stairs[row]]
        )

    def _apply(self, attribute: Attribute, edit: Edit) -> None:
        scenario = self.document.scenario
        edges = [attribute.change(edge, edit, scenario) for edge in self._flights()]
        self.document.edit(f"Set {attribute.title(scenario).lower()}", put(scenario, edges=edges))

    def _block(self) -> None:
        scenario, names = self.document.scenario, [*self._chosen()]
        for name in names:
            scenario = block_stair(open_stair(scenario, name), name)
        self.document.edit(f"Block {listed(names, 2)}", scenario)

    def _open(self) -> None:
        scenario, names = self.document.scenario, [*self._chosen()]
        for name in names:
            scenario = open_stair(scenario, name)
        self.document.edit(f"Unblock {listed(names, 2)}", scenario)

    def _show_closures(self) -> None:
        self.workspace.steps.choose(*closures_of(self.document.scenario, self._flights()))

    def refresh(self) -> None:
        scenario, chosen, flights = self.document.scenario, self._chosen(), self._flights()
        stairs = stairs_of(scenario)
        names = [
            name + (" (blocked)" if closures_of(scenario, each) else "") for name, each in stairs.items()
        ]
        self.list.show_names(names, (name in chosen for name in stairs))
        self.block.setEnabled(not all(closures_of(scenario, edges) for edges in chosen.values()))
        self.open.setEnabled(blocked := bool(closures_of(scenario, flights)))
        self._times.setVisible(blocked)
        self.form.setVisible(bool(flights))
        if flights:
            self.form.show_items(flights, scenario, hidden=(node_attributes.NAME,) * (len(chosen) > 1))
        hint = "Choose one to block it or widen it." if stairs else "A stair's length comes from its rise."
        self._facts.setText(_lengths(scenario, flights) if len(chosen) == 1 else hint)


def _lengths(scenario: Scenario, flights: list[Edge]) -> str:
    pairs = {frozenset((edge.tail, edge.head)): edge for edge in flights}.values()
    rise = sum(rise_of(scenario, edge) for edge in pairs)
    length = sum(edge.length or stair_length(rise_of(scenario, edge), edge.width) for edge in pairs)
    return f"It rises {format_number(rise)} m, which is {float(length):.1f} m to walk."
