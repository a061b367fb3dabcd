"""Says what a drawn area or line is: people, a zone, an area to leave, a shelter, a hazard or a closure."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QCheckBox, QWidget

from tflow_app.views.canvas.cards import MapCard
from tflow_app.views.canvas.gestures.outlining import parse_distance
from tflow_app.views.canvas.map_view import MapView
from tflow_app.widgets.actions import button, combo_box
from tflow_app.widgets.fields import quantities as q
from tflow_app.widgets.fields.form import FormRows, narrow_combo
from tflow_app.widgets.layouts import hbox, vbox
from tflow_app.widgets.text import described, plain_label
from tflow_app.widgets.value_field import ValueField
from tflow_core.errors import InputError
from tflow_core.model.areas import spread, with_exits
from tflow_core.model.auto_layout import pinned
from tflow_core.model.closures import MEANINGS, slowed
from tflow_core.model.editing import put
from tflow_core.model.names import is_outdoors
from tflow_core.model.numbers import Number, exact_text, ratio
from tflow_core.model.scenario import Scenario
from tflow_core.model.study import LISTS, Exits, Factor, Group, Hazard, People, Region, Shelter, Stage, Zone
from tflow_core.model.study_edits import added, exchanged, roads_named, with_closure
from tflow_core.model.units import format_amount, format_duration, parse_amount, parse_number
from tflow_core.model.words import counted, words_for

_WIDTH = 276  # pixels
_KINDS = {
    "people": "People are here",
    "zones": "A zone",
    "exits": "The area to get out of",
    "shelters": "A shelter or safe area",
    "hazards": "A hazard",
    "closures": "Closed",
    "factors": "Slowed",
}
"""By the list of the study that each adds to."""

_OF_ROADS = ("closures", "factors")


def _positive(text: str) -> Number:
    if (value := parse_number(text)) <= 0:
        raise InputError("this must be above 0")
    return value


def _share(text: str) -> Number:
    if not 0 < (percent := parse_number(text.removesuffix("%"))) <= 100:
        raise InputError("give a share above 0 and up to 100%")
    return ratio(percent, 100)


def _percent(share: Number) -> str:
    return f"{exact_text(share * 100)}%"


def _blank_or(format: Callable[[Any], str]) -> Callable[[Any], str]:
    return lambda value: "" if value is None else format(value)


class AreaCard(MapCard):
    """The card for what was drawn. Without that, it offers to close or slow the selected edges.

    An outline can be several things, so the card stays open for it, but never ready to add the same twice.
    What it adds is then edited in its step.
    """

    def __init__(self, map: MapView) -> None:
        super().__init__(map)
        self.setFixedWidth(_WIDTH)
        self._wanted = ""  # the kind that a step asked to have drawn
        self._title, self.note = plain_label(role="section"), plain_label(role="muted", wrap=True)
        self.kind = described(narrow_combo(), "What this is", "What to make of it")
        self.kind.setPlaceholderText("Use it for something else too…")
        self.amount = ValueField(self._parse_amount, _blank_or(exact_text), "How many", "", "5,000")
        self.per_vehicle = ValueField(_positive, exact_text, "Persons per vehicle", "", "2")
        self.room = ValueField(
            lambda text: parse_amount(text or "unlimited", "people"), _blank_or(str), "Room", "", "unlimited"
        )
        self.refuge = described(QCheckBox(), "Refuge", "It stays safe when a hazard reaches it")
        self.hazard = described(narrow_combo(), "Part of", "A hazard grows by stages, each with its time")
        self.breadth = ValueField(
            parse_distance, lambda m: f"{exact_text(m)} m", "Width", "Both sides together"
        )
        tip = "No entry lets those on their way finish; clear by does not"
        self.meaning = combo_box(dict([*MEANINGS.items()]), "What happens", tip)
        self.both_ways = described(QCheckBox(), "Both ways", "Close the opposite direction too")
        self.both_ways.setChecked(True)
        self.time = ValueField(
            lambda text: q.MOMENT.parse(text, self._scenario),
            lambda time: format_duration(time, exact=True),
            "Time",
            "Such as 45 min",
        )
        self.capacity = ValueField(_share, _percent, "Share of the capacity that is left")
        self.speed = ValueField(_share, _percent, "Share of the speed that is left")
        for field, value in ((self.time, 0), (self.breadth, 200), (self.room, None)):
            field.set_value(value)
        for field in (self.capacity, self.speed):
            field.set_value(ratio(1, 2))
        self.apply = button("Add", self._add, "Add it, as one undo step", "primary")
        self._rows = FormRows()
        self._kinds_of: dict[QWidget, tuple[str, ...]] = {}
        self._add_row("How many", self.amount, "people")
        self._add_row("People a vehicle", self.per_vehicle, "people")
        self._add_row("Room for", self.room, "shelters")
        self._add_row("Refuge", self.refuge, "shelters")
        self._add_row("Part of", self.hazard, "hazards")
        self._add_row("Width", self.breadth, *_KINDS)
        self._add_row("Rule", self.meaning, "closures")
        self._add_row("From", self.time, "zones", "hazards", *_OF_ROADS)
        self._add_row("Both ways", self.both_ways, "closures")
        self._add_row("Capacity", self.capacity, "factors")
        self._add_row("Speed", self.speed, "factors")
        head = hbox((self._title, 1), self.close_button("Close this panel"))
        vbox(head, self.kind, self._rows, self.apply, self.note, on=self, margins=(10, 4, 8, 9), spacing=6)
        self.kind.activated.connect(self._refresh)
        self.breadth.textChanged.connect(self._show_breadth)
        self.workspace.steps.left.connect(self._close_if_done)
        self.workspace.selection.changed.connect(self._refresh)
        self.workspace.document.changed.connect(self._forget_note)
        self.workspace.steps.drawing_wanted.connect(self._begin_drawing)
        map.area_changed.connect(self._follow_area)

    def _add_row(self, title: str, control: QWidget, *kinds: str) -> None:
        self._rows.add(title, control)
        self._kinds_of[control] = kinds
        if isinstance(control, ValueField):
            control.returnPressed.connect(self.apply.click)

    @property
    def _scenario(self) -> Scenario:
        return self.workspace.document.scenario

    @property
    def _has_study(self) -> bool:
        """A network of data or goods has no people, so there the card edits supplies and windows."""
        return self._scenario.kind != "contacts" and self._scenario.unit in ("people", "vehicles")

    def _parse_amount(self, text: str) -> Number:
        if not (amount := parse_amount(text, "people" if self._has_study else self._scenario.unit)):
            raise InputError("give a number above 0")
        return amount

    def _members(self) -> tuple[frozenset[str], frozenset[str]]:
        area = self.map.area
        return self.map.network.within(area) if area else (frozenset(), self.workspace.selection.edges)

    def _begin_drawing(self, what: str) -> None:
        if what not in (*LISTS, "line", "roads"):
            return
        self.map.set_area(None)
        self.map.setFocus()
        self.map.set_tool({"line": "line", "roads": "edge"}.get(what, "area"))
        self._wanted = what

    def _follow_area(self) -> None:
        if self.map.area is None:
            self.hide()
            return
        self.amount.set_value(None)
        self.per_vehicle.set_value(self._scenario.persons_per_vehicle or 1)
        self._list_hazards()
        if self.map.area_is_line:
            self._show_breadth()
        kinds = _KINDS if self._has_study else ("people", "exits", *_OF_ROADS)
        self._open(*(("hazards", "zones", "exits") if self.map.area_is_line else kinds))

    def _show_breadth(self) -> None:
        """As it is typed, since it cannot be changed afterwards."""
        from tflow_core.study.streets import metres_a_unit

        with suppress(InputError):
            self.map.line_width = float(parse_distance(self.breadth.text())) / metres_a_unit(self._scenario)
            self.map.update()

    def _list_hazards(self) -> None:
        self.hazard.clear()
        self.hazard.addItem("A new hazard", "")
        for hazard in (hazards := self._scenario.study.hazards):
            self.hazard.addItem(hazard.name, hazard.name)
            if len(hazards) == 1 or ("hazards", hazard.name) in self.workspace.steps.chosen:
                self.hazard.setCurrentIndex(self.hazard.count() - 1)

    def open_for_selection(self) -> None:
        self.map.set_area(None)
        self.time.set_value(int(self.workspace.clock.time))
        self._open(*_OF_ROADS)

    def _open(self, *kinds: str) -> None:
        self.kind.clear()
        for kind in kinds:
            self.kind.addItem(_KINDS[kind], kind)
        self.kind.setCurrentIndex(max(self.kind.findData(self._wanted), 0))
        self._wanted = ""
        self.show()
        self._refresh()
        self._tell("")
        fields = (each for each in self._kinds_of if isinstance(each, ValueField) and not each.isHidden())
        if field := next(fields, None):
            field.selectAll()
        (field or self.apply).setFocus()

    def dismiss(self) -> None:
        super().dismiss()
        self.map.set_area(None)

    def _close_if_done(self) -> None:
        if not self.isHidden() and self.kind.currentIndex() < 0:
            self.map.set_area(None)
            self.hide()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.apply.hasFocus():
            self.apply.click()
        else:
            super().keyPressEvent(event)

    def _refresh(self) -> None:
        if self.isHidden():
            return
        (nodes, edges), words, kind = self._members(), words_for(self._scenario), self.kind.currentData()
        in_area, is_line = self.map.area is not None, self.map.area_is_line
        if not (in_area or edges):
            self.hide()
        title = "Along this line" if is_line else f"Area with {counted(len(nodes), words.node)}"
        self._title.setText(title if in_area else "Close or slow")
        needed = {self.breadth: is_line, self.per_vehicle: self._scenario.unit == "vehicles"}
        for control, kinds in self._kinds_of.items():
            self._rows.rows.setRowVisible(control, kind in kinds and needed.get(control, True))  # type: ignore[call-overload]
        verb = {"closures": "Close", "factors": "Slow"}.get(kind)
        self.apply.setText(f"{verb} {counted(len(edges), words.edge)}" if verb else "Add")
        self.apply.setEnabled(bool(edges) or not verb)
        self.apply.setVisible(kind is not None)

    def _tell(self, report: str) -> None:
        self.note.setText(report)
        self.note.setVisible(bool(report))

    def _forget_note(self) -> None:
        self._tell("")

    @staticmethod
    def _value(field: ValueField) -> Number:
        if not field.commit() or field.value is None:
            field.setFocus()
            raise InputError(field.error or f"“{field.accessibleName()}” is empty")
        return field.value

    def _region(self) -> Region:
        assert self.map.area is not None
        if not self.map.area_is_line:
            return ((tuple(self.map.area.corners),),)
        from tflow_core.study.regions import along_line

        self._value(self.breadth)  # It refuses what is no distance.
        return along_line(self.map.area.corners, self.map.line_width)

    def _add(self) -> None:
        kind, before = self.kind.currentData(), self._scenario
        try:
            # An outline means nothing to nodes that have no position of their own.
            placed = pinned(before, self.map.network.xy) if self.map.area else before
            step, after = getattr(self, f"_with_{kind}")(placed)
        except InputError as error:
            self._tell(f"Nothing was changed: {error}.")
            return
        self.map.edit(step, after)
        known = set(map(id, getattr(before.study, kind)))
        self.workspace.steps.choose(*(t for t in getattr(after.study, kind) if id(t) not in known))
        self._list_hazards()
        self._offer_next(kind)

    def _offer_next(self, added: str) -> None:
        """People usually have to leave the very area that they were put in."""
        scenario, done = self._scenario, "Done. Its step, on the left, can change it."
        if self.map.area is None or self.map.area_is_line:
            self.dismiss()
            self.workspace.said.emit(done if self._has_study else "Done.")
            return
        has_exit = scenario.study.exits or scenario.study.shelters or any(n.sink for n in scenario.nodes)
        leave = added == "people" and self._has_study and not has_exit and is_outdoors(scenario)
        self.kind.setCurrentIndex(self.kind.findData("exits") if leave else -1)
        self.kind.setFocus()
        self._refresh()
        ask = "The people are added. Must they get out of this same area?"
        self._tell(ask if leave else done if self._has_study else "Done.")

    def _with_people(self, scenario: Scenario) -> tuple[str, Scenario]:
        amount, inside = self._value(self.amount), self._members()[0]
        if not self._has_study:
            return f"Spread {format_amount(amount, scenario.unit)}", spread(scenario, inside, amount).scenario
        groups = [Group(amount, region=self._region())]
        if scenario.unit == "vehicles":
            scenario = replace(scenario, persons_per_vehicle=self._value(self.per_vehicle))
        elif not scenario.crs:  # In a building people are in its rooms, and not along its corridors.
            rooms = [node.id for node in scenario.nodes if node.id in inside and not node.sink]
            groups = [Group(ratio(amount, len(rooms)), node=id) for id in rooms] or groups
        return f"Add {format_amount(amount, 'people')}", added(scenario, People("People", tuple(groups)))

    def _with_zones(self, scenario: Scenario) -> tuple[str, Scenario]:
        return "Add a zone", added(scenario, Zone("Zone", self._region(), self._value(self.time)))

    def _with_exits(self, scenario: Scenario) -> tuple[str, Scenario]:
        if not self._has_study:
            return f"Make {words_for(scenario).sink}s", with_exits(scenario, self._members()[0])
        return "Add an area to get out of", added(scenario, Exits("Area to leave", self._region()))

    def _with_shelters(self, scenario: Scenario) -> tuple[str, Scenario]:
        if not self.room.commit():
            raise InputError(self.room.error)
        refuge = self.refuge.isChecked()
        name = "Refuge" if refuge else "Shelter"
        shelter = Shelter(name, region=self._region(), capacity=self.room.value, refuge=refuge)
        return f"Add a {name.lower()}", added(scenario, shelter)

    def _with_hazards(self, scenario: Scenario) -> tuple[str, Scenario]:
        time, region = self._value(self.time), self._region()
        old = next((each for each in scenario.study.hazards if each.name == self.hazard.currentData()), None)
        if old is None:
            return "Add a hazard", added(scenario, Hazard("Hazard", (Stage(time, region),)))
        # The delay goes into the stages, since the new one may come before it.
        stages = [Stage(max(each.time + old.delay, 0), each.region) for each in old.stages]
        grown = Hazard(old.name, (*stages, Stage(time, region)))
        return f"Add a stage to {old.name}", exchanged(scenario, [(old, grown)])

    def _with_closures(self, scenario: Scenario) -> tuple[str, Scenario]:
        edges, time = self._members()[1], self._value(self.time)
        after = with_closure(scenario, edges, time, self.meaning.currentData(), self.both_ways.isChecked())
        return f"Close {counted(len(edges), words_for(scenario).edge)}", after

    def _with_factors(self, scenario: Scenario) -> tuple[str, Scenario]:
        ids, time = sorted(self._members()[1]), self._value(self.time)
        shares = self._value(self.capacity), self._value(self.speed)
        step = f"Slow {counted(len(ids), words_for(scenario).edge)}"
        if not self._has_study:
            return step, put(scenario, edges=[slowed(scenario.edge(id), time, *shares) for id in ids])
        name = f"Slow on {roads_named(scenario, ids)}"
        return step, added(scenario, Factor(name, *shares, time, edges=tuple(ids)))
