"""Shows how a file is being read, and reads it again whenever an assumption is changed."""

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from threading import Event
from typing import Any, NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QScrollArea, QWidget

from tflow_app.widgets.actions import button
from tflow_app.widgets.fields.form import narrow_combo
from tflow_app.widgets.fields.option_form import OptionForm
from tflow_app.widgets.jobs import Runner
from tflow_app.widgets.layouts import STRETCH, hbox, vbox
from tflow_app.widgets.note_list import NoteList
from tflow_app.widgets.text import ElidedLabel, described, plain_label
from tflow_app.widgets.theme import Colours
from tflow_app.widgets.waiting import ProgressBar
from tflow_app.window.dialogs.column_mapping import ColumnMapping
from tflow_app.window.dialogs.import_summary import MapPreview, notes_on, size_of
from tflow_core.control import Progress
from tflow_core.errors import InputError
from tflow_core.formats.loading import Imported, import_file
from tflow_core.formats.registry import FORMATS, Format
from tflow_core.formats.tables.preview import Preview, preview
from tflow_core.model.scenario import Scenario

_SIDE_WIDTH = 380  # pixels
_MAPPED = ("columns", "units")  # the options that the column mapping stands for
_LEADING = {
    *("mode", "crs", "missing_ranges", "delay"),
    *(
        "stations",
        "stations_file",
        "start",
        "duration",
        "rate",
        "satellites",
        "antennas",
        "setup",
        "recorder",
    ),
}
"""The options that most users must think about. Where a format has any, its others wait behind a link."""


class _Attempt(NamedTuple):
    """What one reading gave: the scenario or an error, and the first rows of any tables."""

    imported: Imported | None
    error: str
    previews: list[Preview]


def _is_table(format: Format) -> bool:
    return hasattr(format.code(), "sheets")


class ImportDialog(QDialog):
    """Imports a file, or merges a table if `into` is given."""

    def __init__(
        self,
        parent: QWidget,
        colours: Colours,
        path: str | os.PathLike[str],
        format: Format,
        options: Mapping[str, Any],
        into: Scenario | None = None,
    ) -> None:
        super().__init__(parent)
        self._path, self._into, self._first_options = path, into, options
        self.imported: Imported | None = None
        verb = "Import" if into is None else "Merge"
        self.setWindowTitle(f"{verb} {Path(path).name}")
        self.resize(min(1060, parent.width() - 40), min(680, parent.height() - 40))

        self.format = described(
            narrow_combo(), "Format", "Detected from the content. Change it if that is wrong."
        )
        for each in FORMATS.values():
            if each.can_read and (into is None or _is_table(each) or hasattr(each.code(), "adds_to")):
                self.format.addItem(each.title + (" (detected)" if each is format else ""), each.name)
        self.format.setCurrentIndex(max(self.format.findData(format.name), 0))
        self.format.activated.connect(lambda: self._show_format(self.form.given))
        self._scroll = QScrollArea(widgetResizable=True)
        self._scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._scroll.setFixedWidth(_SIDE_WIDTH)
        self.mapping, self._map, self._colours = ColumnMapping(), MapPreview(colours), colours
        self.notes = NoteList("Summary of the reading")
        self.notes.setVerticalScrollMode(NoteList.ScrollMode.ScrollPerPixel)
        self.notes.setResizeMode(NoteList.ResizeMode.Adjust)
        self.mapping.changed.connect(self._read)
        self.headline, self._step = ElidedLabel(role="heading"), ElidedLabel(role="muted")
        self._bar = ProgressBar(width=160)
        self.accept_button = button(verb, self._finish, "Take the scenario as it is shown here", "primary")
        self.more = button("Show all assumptions", self.show_all, "Every option of this format", "link")
        self._arrange()

        self._runner = Runner(self)
        self._runner.progressed.connect(self._show_progress)
        self._runner.succeeded.connect(self._show_attempt)
        self._runner.failed.connect(lambda error: self._show_attempt(_Attempt(None, repr(error), [])))
        self._show_format(options)

    def run(self) -> Imported | None:
        """The reading that the user accepted, if any."""
        imported = self.imported if self.exec() else None
        if self._runner.busy:
            self._runner.cancel()  # The parent keeps the dialog, whose thread may need a moment to stop.
        else:
            self._runner.shut_down()
            self.deleteLater()
        self.imported = None
        self._map.show_scenario(None)
        return imported

    def _arrange(self) -> None:
        read_as, assumptions = plain_label("Read as", "section"), plain_label("Assumptions", "section")
        side = vbox(
            read_as, self.format, 8, hbox(assumptions, STRETCH, self.more), (self._scroll, 1), spacing=6
        )
        result = vbox(self.headline, (self.mapping, 3), (self._map, 3), (self.notes, 2), spacing=8)
        cancel = button("Cancel", self.reject, "Leave the open scenario as it is")
        foot = hbox(self._bar, (self._step, 1), cancel, self.accept_button)
        vbox((hbox(side, (result, 1), spacing=18), 1), 4, foot, on=self, margins=(16, 14, 16, 14))

    def _show_format(self, given: Mapping[str, Any]) -> None:
        format = FORMATS[self.format.currentData()]
        is_table = _is_table(format)
        self.form = OptionForm((o for o in format.options if not (is_table and o.name in _MAPPED)), given)
        self.form.rows.setContentsMargins(0, 0, 4, 0)
        self.form.changed.connect(self._read)
        self._scroll.setWidget(self.form)
        self.more.setVisible(folded := not _LEADING.isdisjoint(self.form.controls) and not is_table)
        if folded:
            self.form.show_only({*_LEADING, *self.form.given})
        last: QWidget = self.format
        for name, field in self.form.controls.items():
            for control in filter(None, (field, self.form.buttons.get(name))):
                self.setTabOrder(last, control)
                last = control
        self.mapping.setVisible(is_table)
        self._map.setVisible(not is_table)
        self._read()

    def show_all(self) -> None:
        self.form.show_only(self.form.controls)
        self.more.hide()

    def _read(self) -> None:
        path, into, format = self._path, self._into, FORMATS[self.format.currentData()]
        options: dict[str, Any] = dict(self.form.given)
        if _is_table(format):
            options |= {name: (self.mapping.options or self._first_options).get(name) for name in _MAPPED}

        def work(progress: Progress, cancel: Event) -> _Attempt:
            previews: list[Preview] = []
            if _is_table(format):
                with suppress(InputError):  # The reading below meets the same fault, and names it.
                    previews = preview(path, into=into, **options)
            try:
                imported = import_file(
                    path, format=format.name, into=into, progress=progress, cancel=cancel, **options
                )
            except InputError as error:
                return _Attempt(None, str(error), previews)
            return _Attempt(imported, "", previews)

        self.imported = None
        self.accept_button.setEnabled(False)
        self.headline.setText("Reading…")
        self._bar.show()
        self._show_progress(None, "")
        self._runner.start(work)

    def _show_progress(self, fraction: float | None, message: str) -> None:
        self._bar.show_fraction(fraction)
        self._step.setText(message)

    def _show_attempt(self, attempt: _Attempt) -> None:
        self.imported = imported = attempt.imported
        self._bar.hide()
        self._step.clear()
        self.accept_button.setEnabled(imported is not None)
        if attempt.previews:
            self.mapping.show_previews(attempt.previews)
        self._map.show_scenario(imported.scenario if imported else None)
        if imported is None:
            self.headline.setText("It cannot be read with these assumptions")
            self.notes.show_notes([("error", attempt.error)], self._colours)
            return
        self.headline.setText(("After merging: " if self._into else "") + size_of(imported.scenario))
        self.notes.show_notes(notes_on(imported, self._into.warnings if self._into else ()), self._colours)
        self.form.show_assumed(imported.options | {"resolution": imported.scenario.resolution})
        if self.focusWidget() is self.format:
            self.accept_button.setFocus()
            self.accept_button.setAutoDefault(True)

    def _finish(self) -> None:
        if self.form.commit() and self.imported:
            self.accept()
