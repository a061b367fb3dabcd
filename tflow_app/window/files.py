"""The ways a scenario comes into the window: new, opened, imported, merged or restored."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from importlib import import_module
from pathlib import Path
from threading import Event
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFileDialog, QWidget

from tflow_app.state import disk
from tflow_app.state.job import Job
from tflow_app.state.recovery import Autosave, RecoveryCopy
from tflow_app.state.workspace import Workspace
from tflow_app.widgets import messages, user_folders
from tflow_app.widgets.waiting import wait_for, wait_or_explain
from tflow_app.window.banner import Banner
from tflow_app.window.dialogs.grid_town import GridTownDialog
from tflow_app.window.dialogs.importing import ImportDialog
from tflow_app.window.saving import Saving
from tflow_core.control import Control, Progress
from tflow_core.errors import Cancelled, InputError
from tflow_core.formats.loading import (
    Imported,
    addition_format,
    detect,
    further_reports,
    locate,
    table_format,
)
from tflow_core.formats.registry import FORMATS, Format, format_named
from tflow_core.formats.source_file import SourceFile
from tflow_core.model.floor_edits import add_floor
from tflow_core.model.scenario import Scenario
from tflow_core.model.traffic import with_flows_of
from tflow_core.model.words import counted
from tflow_core.problems.table import ONE_ROUTE

_BLANKS = {
    "evacuation": Scenario(unit="people", scale=1, question=ONE_ROUTE.name),
    "contacts": Scenario(unit="bytes", kind="contacts", resolution=Fraction(1, 1000)),
}

_FIRST_FILES = {
    "town": "Open the town's roads: an OpenStreetMap extract, a shapefile or another network",
    "contacts": "Open TLEs, or a contact plan from ION, HDTN, STK or GMAT",
}

_TABLES = (".csv", ".tsv", ".xlsx")

_LAYERS = (
    "Map layers (*.shp *.zip *.gpkg *.geojson *.json *.kml *.kmz *.gz *.csv *.tsv *.xlsx *.tif *.tiff *.asc)"
)

Location = str | os.PathLike[str]


def _is_of_a_series(raster: Path) -> bool:
    """Whether others beside it have the same name but for its numbers."""
    pattern = re.sub(r"\d+", r"\\d+", re.escape(raster.name))
    return sum(bool(re.fullmatch(pattern, other.name)) for other in raster.parent.iterdir()) > 1


def _table_format(into: Scenario, path: Location) -> Format:
    source = SourceFile.open(locate(path))
    return addition_format(source, into) or table_format(source)


class Files(QObject):
    """Carries out the File menu's commands that replace or add to the scenario."""

    about_to_open = Signal()
    notes_requested = Signal()

    def __init__(self, window: QWidget, workspace: Workspace) -> None:
        super().__init__(window)
        self._window, self._workspace, self._document = window, workspace, workspace.document
        self.saving = Saving(window, workspace)
        self.autosave = Autosave(self._document, workspace.variants, user_folders.home() / "recovery")
        self.import_banner, self.recovery_banner = Banner(), Banner()
        self.autosave.failed.connect(workspace.said)
        self._document.replaced.connect(self.import_banner.hide)
        self._imported_from: tuple[Location, Format, Mapping[str, Any]] | None = None
        self._document.replaced.connect(partial(setattr, self, "_imported_from", None))

    def new(self, kind: str) -> None:
        if self.saving.may_discard():
            self._document.reset(_BLANKS[kind])

    def start(self, job: Job) -> bool:
        """Begin with the job's first file, or with a ground floor. False if the user thought better of it."""
        before = self._document.committed
        if job != "building":
            self.choose_file(_FIRST_FILES[job])
        elif self.saving.may_discard():
            self._document.reset(add_floor(_BLANKS["evacuation"], "Ground floor"))
        return self._document.committed is not before

    def new_grid_town(self) -> None:
        dialog = GridTownDialog(self._window)
        dialog.run()
        if dialog.town and self.saving.may_discard():
            self._document.reset(dialog.town)

    def choose_file(self, title: str = "Open") -> None:
        suffixes = sorted({s for format in FORMATS.values() if format.can_read for s in format.suffixes})
        known = " ".join(f"*{suffix}" for suffix in (*suffixes, ".gz", ".bz2", ".xz"))
        if name := self._choose(title, f"Scenarios, networks and contact plans ({known})"):
            self.open(name)

    def choose_folder(self) -> None:
        if name := QFileDialog.getExistingDirectory(
            self._window,
            "Open a folder: a GMNS network, or STK and GMAT reports",
            str(user_folders.last_folder()),
        ):
            self.open(name)

    def choose_table(self) -> None:
        if name := self._choose("Merge a table", "Tables and traffic (*.csv *.tsv *.txt *.xlsx *.json)"):
            self.merge(name)

    def open(self, path: Location, options: Mapping[str, Any] | None = None, *, review: bool = True) -> None:
        """With `review`, a file of another format shows its assumptions first."""
        if not self.saving.may_discard():
            return
        options = dict(options or {})
        if review:
            self.about_to_open.emit()
        named = options.get("format")
        if not (format := self._detect(path, (lambda _: format_named(named)) if named else detect)):
            return
        if review and format.name != "tflow":
            self._import(path, format, options)
            return
        try:
            opened = wait_for(self._window, f"Opening {Path(path).name}", partial(disk.read, path, options))
        except InputError as error:
            if format.name == "tflow":
                messages.tell(self._window, "The file could not be opened.", str(error))
            else:
                self._import(path, format, options)  # An option may put it right.
        except Cancelled:
            pass
        else:
            self._adopt(path, opened.imported, opened.fingerprint)
            self._imported_from = None if format.name == "tflow" else (path, format, options)
            # What a .tflow file recalls of its imports is under Assumptions, and is no news.
            scenario = opened.imported.scenario
            recalled = {each.text for each in scenario.assumptions if format.name == "tflow"}
            if notes := [note for note in scenario.warnings if note not in recalled]:
                choices = {"Show notes": self.notes_requested.emit}
                if format.name != "tflow":
                    choices["Change assumptions…"] = partial(self.open, path, options)
                self.import_banner.say(
                    f"Read as {format.title}, with {counted(len(notes), 'note')}.", choices
                )

    def import_again(self) -> None:
        """Read a contact plan's file with other assumptions. Of the edits since, only the flows are kept."""
        if self._imported_from is None:
            advice = "Open the file that the contacts came from, and change it among the assumptions there."
            messages.tell(self._window, "This was settled when the contacts were imported.", advice)
            return
        path, format, options = self._imported_from
        dialog = ImportDialog(self._window, self._workspace.theme.colours, path, format, options)
        dialog.show_all()
        if imported := dialog.run():
            self._imported_from = path, imported.format, dialog.form.given
            self._document.edit("Import again", with_flows_of(imported.scenario, self._document.committed))
            text = f"Read {Path(path).name} again. The flows were kept, but no other edit."
            self.import_banner.say(text, {})

    def open_several(self, path: Path, others: Sequence[str]) -> None:
        """Reports of passes become one plan. Other files are taken one after another."""
        title, failure = f"Looking at {path.name}", "The files could not be opened."
        reports = wait_or_explain(self._window, title, lambda *_: further_reports(path, others), failure)
        if reports is None:
            return
        self.open(path, {"also": reports}) if reports else self.open_or_merge(path)
        for other in others:
            if other not in reports:
                self.open_or_merge(Path(other))

    def open_or_merge(self, path: Path) -> None:
        """A dropped layer is asked about, and a table may be meant either way."""
        scenario = self._document.committed
        if scenario.edges and scenario.kind != "contacts" and path.suffix.lower() != ".tflow":
            try:
                self._ask_about_layer(path, "")
                return
            except Cancelled:
                return
            except InputError:
                pass  # It is no layer, so it may be a network or a table.
        choice: str | None = "Open"
        if path.suffix.lower() in _TABLES and self._document.scenario.nodes:
            question = f"Merge {path.name} into this scenario, or open it by itself?"
            choice = messages.ask(self._window, question, "", "Merge", "Open")
        if choice:
            self.merge(path) if choice == "Merge" else self.open(path)

    def merge(self, path: Location) -> None:
        if not (format := self._detect(path, partial(_table_format, self._document.committed))):
            return
        if imported := ImportDialog(
            self._window, self._workspace.theme.colours, path, format, {}, into=self._document.committed
        ).run():
            self._document.edit(f"Merge {Path(path).name}", imported.scenario)

    def choose_layer(self, role: str = "") -> None:
        if role == "roads":
            self.choose_file()
        elif not self._document.committed.edges:
            messages.tell(self._window, "Open or draw the roads first.", "Layers are placed on them.")
        elif name := self._choose("Add a layer", _LAYERS):
            self.add_layer(Path(name), role)

    def add_layer(self, path: Path, role: str = "") -> None:
        """Ask what the layer is, starting from `role` if it can be that."""
        try:
            self._ask_about_layer(path, role)
        except InputError as error:
            messages.tell(self._window, "The layer could not be read.", str(error))
        except Cancelled:
            pass

    def _ask_about_layer(self, path: Path, role: str) -> None:
        """Raises InputError if the file holds no layer."""

        def look(_: Progress, cancel: Event) -> Any:
            import_module("tflow_core.formats.study.adding")  # slow, so not left to the dialog
            from tflow_core.formats.layers.preview import preview

            return preview(path, control=Control(cancel=cancel))

        found, before = wait_for(self._window, f"Looking at {path.name}", look), self._document.committed
        if found.shape == "raster" and path.is_file() and _is_of_a_series(path):
            question = f"{path.name} looks like one of a series of depths. Add them all?"
            if not (choice := messages.ask(self._window, question, "", "The whole folder", "Only this one")):
                return
            path = path.parent if choice == "The whole folder" else path
        from tflow_app.window.dialogs.layer import LayerDialog

        dialog = LayerDialog(self._window, self._workspace.theme.colours, before, path, found, role)
        if (role := dialog.run()) in ("roads", "table"):
            self.open(path) if role == "roads" else self.merge(path)
        elif role and dialog.added:
            self._document.edit(f"Add {path.name}", dialog.added)

    def add_layers(self, layers: Mapping[str, Any]) -> None:
        """Add people, zones and the like to the open scenario, given as the keywords of `add_layers`."""
        from tflow_core.formats.study.adding import add_layers

        scenario = self._document.committed

        def work(progress: Progress, cancel: Event) -> Scenario:
            return add_layers(scenario, progress=progress, cancel=cancel, **layers)

        if added := wait_or_explain(self._window, "Adding layers", work, "The layers could not be added."):
            self._document.edit("Add layers", added)

    def offer_recovery(self) -> None:
        if copy := self.autosave.orphan():
            title = copy.origin.get("title", "a scenario")
            self.recovery_banner.say(
                f"tflow ended with unsaved changes to {title}, kept at {copy.written:%Y-%m-%d %H:%M}.",
                {"Restore": partial(self._restore, copy), "Discard": partial(self._discard, copy)},
            )

    def _choose(self, title: str, kinds: str) -> str:
        return QFileDialog.getOpenFileName(
            self._window, title, str(user_folders.last_folder()), f"{kinds};;All files (*)"
        )[0]

    def _detect(self, path: Location, how: Callable[[Location], Format]) -> Format | None:
        title, failure = f"Looking at {Path(path).name}", "The file could not be opened."
        return wait_or_explain(self._window, title, lambda *_: how(path), failure)

    def _import(self, path: Location, format: Format, options: Mapping[str, Any]) -> None:
        dialog = ImportDialog(self._window, self._workspace.theme.colours, path, format, options)
        if imported := dialog.run():
            self._adopt(path, imported)
            self._imported_from = path, imported.format, dialog.form.given

    def _adopt(self, path: Location, imported: Imported, fingerprint: str = "") -> None:
        file = locate(path).absolute()
        if example := disk.is_example(file):
            self._workspace.said.emit("This is an example. Change it freely: Save makes your own copy.")
        else:
            user_folders.remember_file(file)
        is_ours = imported.format.name == "tflow" and not example
        scenario = imported.scenario
        if imported.format.name != "tflow" and scenario.kind != "contacts" and not scenario.question:
            scenario = replace(scenario, question=ONE_ROUTE.name)
        self._document.reset(scenario, file if is_ours else None, fingerprint)

    def _restore(self, copy: RecoveryCopy) -> None:
        work = partial(disk.read, copy.file, {})
        failure = f"The copy in {copy.file.parent} could not be read."
        opened = self.saving.may_discard() and wait_or_explain(self._window, "Restoring", work, failure)
        if opened:
            self.autosave.restore(copy, opened.imported.scenario)
        else:
            copy.lock.unlock()
        self.offer_recovery()

    def _discard(self, copy: RecoveryCopy) -> None:
        copy.remove()
        self.offer_recovery()
