"""The editors of the steps."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QLabel

from tflow_app.state.workspace import Workspace
from tflow_app.views.steps import attributes
from tflow_app.views.steps.curve_editor import CurveEditor
from tflow_app.views.steps.step import StepEditor
from tflow_app.views.steps.things import ThingsEditor
from tflow_app.widgets.actions import button
from tflow_core.errors import InputError
from tflow_core.model.study import Contraflow, Hazard
from tflow_core.model.study_edits import added, roads_named, with_closure, with_study
from tflow_core.model.units import format_amount
from tflow_core.model.words import counted, listed, words_for
from tflow_core.study.derived import FarRow

_OF_AREAS = "Add census areas, homes or a table. Or draw around the town and type how many live there."
_OF_ROOMS = "People are in the rooms. Under Rooms, type how many are in each."


def _say(label: QLabel, *sentences: str) -> None:
    label.setText(text := " ".join(filter(None, sentences)))
    label.setVisible(bool(text))


def _far(workspace: Workspace, kind: str) -> list[FarRow]:
    derived = workspace.steps.derived
    return [row for row in derived.far if row.kind == kind] if derived else []


class RoadsEditor(StepEditor):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._facts, steps = self.add_text(), workspace.steps
        tip = "Start afresh from OpenStreetMap or a layer of lines"
        self.add_choice("Open roads…", partial(steps.layer_wanted.emit, "roads"), tip)
        self.add_choice("Draw", partial(steps.drawing_wanted.emit, "roads"), "Add to the network by hand")
        self.add_choice("Edit as a table", "Edges", "Capacities, speeds and lanes")
        tip = "Water, buildings or any other layer"
        self.add_choice("Add a background…", partial(steps.layer_wanted.emit, "background"), tip)
        self.column.addStretch(1)

    def refresh(self) -> None:
        scenario, words = self.document.scenario, words_for(self.document.scenario)
        sizes = f"{counted(len(scenario.edges), words.edge)} and {counted(len(scenario.nodes), words.node)}"
        empty = "Open or draw the network first. You can also drop its file on the window."
        self._facts.setText(f"{sizes}, counting {scenario.unit}." if scenario.edges else empty)


class PeopleEditor(ThingsEditor):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, ("people",), _OF_AREAS)
        self._adding = (
            self.add_layer_button("people", "Polygons, points, a table or a raster"),
            self.add_draw_button("Draw", "people", "Draw an area, and say how many are in it"),
        )
        self._far = self.add_text(role="error")
        self.show_far = button("Show them", self._show_far, "Go to them on the map", "link")
        self.column.addWidget(self.show_far)
        self.add_text("Everyone", "section")
        self.add_scenario_form(attributes.PER_VEHICLE, attributes.SHARE)
        self.curve = CurveEditor(workspace)
        self.curve.changed.connect(self._set_curve)
        self.column.addWidget(self.curve)
        self.column.addStretch(1)

    def _set_curve(self, text: str) -> None:
        self.document.edit("Set when people are ready", with_study(self.document.scenario, ready=text))

    def _show_far(self) -> None:
        self.steps.place_wanted.emit([row.at for row in _far(self.workspace, "people")])

    def refresh(self) -> None:
        super().refresh()
        study = self.document.scenario.study
        for each in self._adding:
            each.setVisible(not study.floors)
        self._about.setText(_OF_ROOMS if study.floors else _OF_AREAS)
        self.curve.show_curves([study.ready])
        far = _far(self.workspace, "people")
        people = format_amount(max(round(sum(row.people or 0 for row in far)), 1), "people")
        _say(self._far, f"Too far from a road to get out: {people}." if far else "")
        self.show_far.setVisible(bool(far))


class ZonesEditor(ThingsEditor):
    def __init__(self, workspace: Workspace) -> None:
        about = "Each zone has its own order time, curve and share that leaves, and its own line of results."
        super().__init__(workspace, ("zones",), about)
        self.add_layer_button("zones", "Polygons with names")
        self.add_draw_button("Draw", "zones", "Draw a zone on the map")
        self.curve = CurveEditor(workspace, "As everyone")
        self.curve.changed.connect(
            lambda text: self.change("Set when a zone is ready", lambda zone: replace(zone, ready=text))
        )
        self.column.insertWidget(self.column.count() - 1, self.curve)
        self.column.addStretch(1)

    def refresh(self) -> None:
        super().refresh()
        self.curve.setVisible(bool(chosen := self.chosen))
        if chosen:
            self.curve.show_curves([zone.ready for zone in chosen], self.document.scenario.study.ready)


class ExitsEditor(ThingsEditor):
    def __init__(self, workspace: Workspace) -> None:
        about = "Add shelters, or draw the area to get out of. Its exits lie on the roads that lead onward."
        super().__init__(workspace, ("shelters", "exits"), about)
        self._outdoors = (
            self.add_layer_button("shelters", "Shelters, safe areas, or an area to get out of"),
            self.add_draw_button("Area", "exits", "Draw the area to get out of"),
            self.add_draw_button("Shelter", "shelters", "Draw around a shelter, a refuge or a safe area"),
        )
        mark = partial(self.draw_on_any_floor, "sink")
        self.add_choice("Mark exits on the map", mark, "Click each one. Click it again to take it back.")
        self._facts, self._faults = self.add_text(), self.add_text(role="error")
        self.column.addStretch(1)

    def refresh(self) -> None:
        super().refresh()
        scenario, derived = self.document.scenario, self.steps.derived
        for each in self._outdoors:
            each.setVisible(not scenario.study.floors)
        self._about.setVisible(not (scenario.study.floors or self.things))
        own, rooms = sum(bool(n.sink) for n in scenario.nodes), [s.capacity for s in scenario.study.shelters]
        room = format_amount(sum(filter(None, rooms)), "people") if rooms and None not in rooms else ""
        _say(
            self._facts,
            room and f"The shelters have room for {room}.",
            f"{counted(own, 'exit')} marked on the map." if own else "",
        )
        lost = [name for name, _ in derived.lost] if derived else []
        far = [row.name for row in _far(self.workspace, "shelter")]
        _say(
            self._faults,
            f"Lost to the hazard: {listed(lost)}." if lost else "",
            f"Too far from a road: {listed(far)}." if far else "",
        )


class HazardsEditor(ThingsEditor):
    def __init__(self, workspace: Workspace) -> None:
        about = "A hazard closes the ways that it reaches. Draw its area, or a line along a river or a coast."
        super().__init__(workspace, ("hazards",), about)
        self.add_layer_button("hazard", "Polygons with times, a raster of arrival times, or depth rasters")
        self.add_draw_button("Area", "hazards", "Draw a hazard, or a further stage of the chosen one")
        self.add_draw_button("Line", "line", "Draw along a river or a coast, and give a width")
        self.drop_stage = self.add_link(
            "Remove its last stage",
            lambda: self.change("Remove a stage", _without_last_stage),
            "The one that is unsafe last",
        )
        self._facts = self.add_text()
        self.column.addStretch(1)

    def refresh(self) -> None:
        super().refresh()
        stages = self.chosen[0].stages if len(self.chosen) == 1 else ()
        self.drop_stage.setVisible(len(stages) > 1)
        _say(self._facts, f"{counted(len(stages), 'stage')}. Play the plan to watch it." if stages else "")


def _without_last_stage(hazard: Hazard) -> Hazard:
    return replace(hazard, stages=tuple(sorted(hazard.stages, key=lambda stage: stage.time)[:-1]))


class ClosuresEditor(ThingsEditor):
    def __init__(self, workspace: Workspace) -> None:
        about = "Select what to close on the map, or draw around it. A closure can be lifted."
        super().__init__(workspace, ("closures", "contraflows"), about)
        self._on_selection = (
            self.add_button("Close", partial(self.attempt, self._close), "Close what is selected"),
            self.add_button(
                "Contraflow", partial(self.attempt, self._reverse), "Turn the selected roads round"
            ),
        )
        self.add_draw_button("Draw", "closures", "Close all ways in an area")
        self._reveal = self.add_link("Show on the map", self._show_roads, "Select them on the map")
        self.column.addStretch(1)

    def _selected(self) -> list[str]:
        if not self.workspace.selection.edges:
            raise InputError("select some roads on the map first")
        return sorted(self.workspace.selection.edges)

    def _close(self) -> None:
        self.document.edit("Close roads", after := with_closure(self.document.scenario, self._selected(), 0))
        self.steps.choose(after.study.closures[-1])

    def _reverse(self) -> None:
        scenario, ids = self.document.scenario, self._selected()
        after = added(scenario, Contraflow(f"Contraflow on {roads_named(scenario, ids)}", tuple(ids)))
        self.document.edit("Add a contraflow", after)
        self.steps.choose(after.study.contraflows[-1])

    def _show_roads(self) -> None:
        self.workspace.reveal(edges=[id for thing in self.chosen for id in thing.edges])

    def refresh(self) -> None:
        super().refresh()
        self._reveal.setVisible(bool(self.chosen))
        for each in self._on_selection:
            each.setEnabled(bool(self.workspace.selection.edges))
        self._on_selection[1].setVisible(not self.document.scenario.study.floors)  # A stair has no lanes.
