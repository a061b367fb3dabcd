"""Asks what a layer is, and shows it on the map as it would be added."""

import re
from dataclasses import replace
from pathlib import Path
from threading import Event
from typing import Any, NamedTuple

from PySide6.QtWidgets import QDialog, QWidget

from tflow_app.widgets.actions import button
from tflow_app.widgets.fields.form import FormRows, narrow_combo
from tflow_app.widgets.fields.option_form import OptionForm
from tflow_app.widgets.jobs import Runner
from tflow_app.widgets.layouts import STRETCH, hbox, vbox
from tflow_app.widgets.note_list import NoteList
from tflow_app.widgets.result_table import Column, ResultTable
from tflow_app.widgets.text import ElidedLabel, described
from tflow_app.widgets.theme import Colours
from tflow_app.widgets.waiting import ProgressBar
from tflow_app.window.dialogs.import_summary import MapPreview
from tflow_core.control import Control, Progress
from tflow_core.errors import InputError
from tflow_core.formats.layers import Layer
from tflow_core.formats.layers.preview import Preview, preview
from tflow_core.formats.study.adding import add_layers
from tflow_core.formats.study.fields import NO_FIELD
from tflow_core.formats.study.options import OPTIONS
from tflow_core.model.scenario import Scenario
from tflow_core.model.study import LISTS, Study
from tflow_core.model.units import format_amount, format_duration
from tflow_core.model.words import counted
from tflow_core.study.deriving import derive

_SIDE_WIDTH = 330  # pixels
_MOST_COLUMNS = 6
_FLAG_HINT = re.compile(r" \((?:LAYER#FIELD|options? )[^)]*\)|,? as in LAYER#\w+")


class _Role(NamedTuple):
    title: str
    shapes: str
    field: str = ""  # what its attribute holds
    options: str = "crs"


_ROLES = {
    "people": _Role("People", "point polygon raster", "Count", "reach crs"),
    "shelters": _Role("Shelters or safe areas", "point polygon", "Capacity", "reach crs"),
    "zones": _Role("Zones", "polygon", "Name"),
    "exits": _Role("The area to get out of", "polygon", "Name"),
    "hazard": _Role("A hazard", "polygon raster", "Time", "time_unit depth crs"),
    "background": _Role("A background", "point line polygon"),
    "roads": _Role("Roads, in place of these", "line", options=""),
    "table": _Role("A table to merge, by its headings", "", options=""),
}
"""The last two are other dialogs' business."""


class _Attempt(NamedTuple):
    """What one reading gave. `picture` holds the roads and this layer alone."""

    look: Preview
    added: Scenario | None
    picture: Scenario
    headline: str
    notes: list[tuple[str, str]]


def _headline(new: Study) -> str:
    if new.people:
        people = format_amount(round(new.people[0].count), "people")
        return f"{people} in {counted(len(new.people[0].groups), 'place')}"
    if new.shelters:
        rooms = [shelter.capacity for shelter in new.shelters]
        room = (
            "without a limit" if None in rooms else f"for {format_amount(sum(filter(None, rooms)), 'people')}"
        )
        return f"{counted(len(rooms), 'shelter')} {room}"
    if times := sorted(stage.time for hazard in new.hazards for stage in hazard.stages):
        last = f" to {format_duration(round(times[-1]))}" if times[-1] > times[0] else ""
        return f"A hazard in {counted(len(times), 'stage')}, from {format_duration(round(times[0]))}{last}"
    if new.zones or new.exits:
        return counted(len(new.zones), "zone") if new.zones else counted(len(new.exits), "area")
    return "A background"


def _attempt(scenario: Scenario, look: Preview, role: str, layer: str, **options: Any) -> _Attempt:
    bare = replace(scenario, study=Study())
    options[role] = layer
    try:
        added = add_layers(scenario, **options)
        new = Study(**{n: getattr(added.study, n)[len(getattr(scenario.study, n)) :] for n in LISTS})
        before, after = (derive(each).notes if each.study else () for each in (scenario, added))
    except InputError as error:
        reason = _FLAG_HINT.sub("", str(error))
        return _Attempt(look, None, bare, "It cannot be added like this", [("error", reason)])
    known = {note.partition(":")[0] for note in before}  # Zones change the order of a note's examples.
    fresh = [note for note in after if note.partition(":")[0] not in known and "--persons" not in note]
    notes = [("warning", note) for note in fresh]
    for each in sorted(added.assumptions[len(scenario.assumptions) :], key=lambda each: each.severity):
        text = _FLAG_HINT.sub("", each.text.removeprefix(f"{each.source}: "))
        notes.append(("warning" if each.severity == "high" else "note", text))
    return _Attempt(look, added, replace(added, study=new), _headline(new), notes)


class LayerDialog(QDialog):
    """Reads the layer again, in a worker, whenever a choice is changed."""

    def __init__(
        self, parent: QWidget, colours: Colours, scenario: Scenario, path: Path, look: Preview, role: str = ""
    ) -> None:
        super().__init__(parent)
        self._scenario, self._path, self._look, self._colours = scenario, path, look, colours
        self.added: Scenario | None = None
        self.setWindowTitle(f"Add {path.name}")
        self.resize(min(980, parent.width() - 40), min(640, parent.height() - 40))
        self.layer = described(narrow_combo(), "Layer", "The file holds several")
        self.layer.addItems(look.names)
        self.role = described(narrow_combo(), "What it is", "Guessed from its name and its attributes")
        self.field = described(narrow_combo(), "Attribute", "Which attribute holds the figure")
        self._rows, self.form = FormRows(), OptionForm(OPTIONS, {})
        self._rows.label_width = self.form.label_width + 46
        for title, control in (("Layer", self.layer), ("It is", self.role)):
            self._rows.add(title, control)
        self._field_label = self._rows.add("", self.field)
        self._rows.rows.setRowVisible(self.layer, len(look.names) > 1 and look.shape != "raster")
        self.headline, self._step = ElidedLabel(role="heading"), ElidedLabel(role="muted")
        self._map, self._bar = MapPreview(colours), ProgressBar(width=160)
        self.table = ResultTable("Attributes", "Each attribute, with its first values")
        self.notes = NoteList("Notes on the layer")
        self.notes.setResizeMode(NoteList.ResizeMode.Adjust)
        self.accept_button = button("Add", self._finish, "Add the layer as it is shown here", "primary")
        self.accept_button.setDefault(True)
        side = QWidget()
        side.setFixedWidth(_SIDE_WIDTH)
        vbox(self._rows, self.form, 6, (self.notes, 100), (STRETCH, 1), on=side, margins=0, spacing=6)
        shown = vbox(self.headline, (self._map, 5), (self.table, 2), spacing=8)
        foot = hbox(self._bar, (self._step, 1), button("Cancel", self.reject), self.accept_button)
        vbox((hbox(side, (shown, 1), spacing=18), 1), 4, foot, on=self, margins=(16, 14, 16, 14))
        self._runner = Runner(self)
        self._runner.progressed.connect(lambda _, message: self._step.setText(message))
        self._runner.succeeded.connect(self._show_attempt)
        self._runner.failed.connect(self._show_failure)
        self.layer.activated.connect(self._look_again)
        self.role.activated.connect(self._show_role)
        self.field.activated.connect(self._read)
        self.form.changed.connect(self._read)
        self._show_look(look, role)

    def run(self) -> str:
        """The role that the user accepted, if any. `added` is then the scenario with the layer."""
        role = self.role.currentData() if self.exec() else ""
        if self._runner.busy:
            self._runner.cancel()  # The parent keeps the dialog, whose thread may need a moment to stop.
        else:
            self._runner.shut_down()
            self.deleteLater()
        return role

    def _show_look(self, look: Preview, wanted: str = "") -> None:
        self._look = look
        is_table = self._path.suffix.lower() in (".csv", ".tsv", ".txt", ".xlsx")
        self.role.clear()
        for name, role in _ROLES.items():
            if look.shape in role.shapes.split() or (name == "table" and is_table):
                self.role.addItem(role.title, name)
        found = (index for name in (wanted, look.role) if (index := self.role.findData(name)) >= 0)
        self.role.setCurrentIndex(next(found, 0))
        sample = look.sample
        self.table.setVisible(isinstance(sample, Layer) and bool(sample.attributes))
        if isinstance(sample, Layer):

            def values(name: str) -> str:
                present = dict.fromkeys(str(each) for each in sample.attributes[name] if each is not None)
                return ", ".join([*present][:_MOST_COLUMNS]) + ", …" * (len(present) > _MOST_COLUMNS)

            columns = [Column("Attribute", str), Column("First values", values, wide=True)]
            self.table.wraps = False
            self.table.show_items(list(sample.attributes), columns, self._colours.flow)
        self._show_role()

    def _show_role(self) -> None:
        role, look = _ROLES[self.role.currentData()], self._look
        self._field_label.setText(f"{role.field} from")
        self._rows.rows.setRowVisible(self.field, bool(role.field) and isinstance(look.sample, Layer))
        self.field.clear()
        guess = look.field if look.role == self.role.currentData() else ""
        self.field.addItem(f"automatic: {guess}" if guess else "automatic", "")
        self.field.addItem("no attribute", NO_FIELD)
        for name in look.sample.attributes if isinstance(look.sample, Layer) else ():
            self.field.addItem(name, name)
        self.form.show_only({*role.options.split()} - (set() if look.shape == "raster" else {"depth"}))
        self.form.show_assumed({"crs": look.sample.crs or "not stated", "reach": self._scenario.study.reach})
        self._read()

    def _wait(self, headline: str) -> None:
        self.added = None
        self.accept_button.setEnabled(False)
        self.headline.setText(headline)
        self._bar.show()

    def _look_again(self) -> None:
        path, name = self._path, self.layer.currentText()
        self._wait("Reading…")
        self._runner.start(lambda _, cancel: preview(path, layer=name, control=Control(cancel=cancel)))

    def _read(self) -> None:
        scenario, look, role = self._scenario, self._look, self.role.currentData()
        bare = replace(scenario, study=Study())
        if role in ("roads", "table"):
            self._runner.cancel()
            self._show_attempt(_Attempt(look, scenario, bare, "The next step shows how it is read", []))
            return
        layer = f"{self._path}/{look.name}" if not self.layer.isHidden() else str(self._path)
        layer += f"#{field}" if (field := self.field.currentData()) else ""
        options = {
            name: text for name, text in self.form.given.items() if name in _ROLES[role].options.split()
        }

        def work(progress: Progress, cancel: Event) -> _Attempt:
            return _attempt(scenario, look, role, layer, progress=progress, cancel=cancel, **options)

        self._wait("Reading…")
        self._runner.start(work)

    def _show_failure(self, error: Exception) -> None:
        bare = replace(self._scenario, study=Study())
        self._show_attempt(_Attempt(self._look, None, bare, "It cannot be read", [("error", str(error))]))

    def _show_attempt(self, attempt: _Attempt | Preview) -> None:
        if isinstance(attempt, Preview):
            self._show_look(attempt)
            return
        self.added = attempt.added
        self._bar.hide()
        self._step.clear()
        self.headline.setText(attempt.headline)
        self.notes.show_notes(attempt.notes, self._colours)
        self.notes.setVisible(bool(attempt.notes))
        self._map.show_scenario(attempt.picture)
        self.accept_button.setEnabled(attempt.added is not None)

    def _finish(self) -> None:
        if self.form.commit() and self.added:
            self.accept()
