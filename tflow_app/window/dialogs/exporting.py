"""Writes the scenario or its plan for another program, and says what the format could not hold."""

from threading import Event

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QListWidget, QScrollArea, QWidget

from tflow_app.state.workspace import Workspace
from tflow_app.widgets import messages
from tflow_app.widgets.actions import button
from tflow_app.widgets.fields.option_form import OptionForm
from tflow_app.widgets.jobs import as_work
from tflow_app.widgets.layouts import STRETCH, hbox, vbox
from tflow_app.widgets.text import described, plain_label
from tflow_app.widgets.waiting import wait_or_explain
from tflow_app.window.dialogs.changes import ChangesDialog
from tflow_app.window.saving import choose_target
from tflow_core.control import Control, Progress
from tflow_core.formats.contacts.original import keeps_layout
from tflow_core.formats.context import Writing
from tflow_core.formats.registry import FORMATS, Format
from tflow_core.formats.saving import save
from tflow_core.plans.answer import Answer
from tflow_core.problems.features import FEATURES

_MOST_NOTES = 15  # more would make the message taller than a small screen
_BOOKINGS = [name for name in FORMATS if name.startswith("bookings-")]
_ABOUT = {
    "diff": "Holds only the lines that your edits change in the file that was opened.",
    "bookings-csv": "Holds a row for each booked pass.",
}
_HOLDS = {
    ("no", True): "Holds the scenario, without results.",
    ("no", False): "Holds the scenario, without results.",
    ("optional", True): "Holds the scenario and the present answer.",
    ("optional", False): "Holds the scenario. Solve first (F5) to include results.",
    ("needed", True): "Holds the plan of the present answer.",
    (
        "needed",
        False,
    ): "Holds a plan, and there is no answer for the scenario as it now is. Solve first (F5).",
}


class ExportDialog(QDialog):
    """Asks for a format and its options, then for a file, and writes it."""

    def __init__(self, parent: QWidget, workspace: Workspace, first: str = "") -> None:
        super().__init__(parent)
        self._workspace, self._first = workspace, first
        self.setWindowTitle("Export")
        self.resize(660, 340)
        original = workspace.document.scenario.original
        left_out = ["tflow"] if original else ["tflow", "diff"]
        if not FEATURES["antennas"].used_by(workspace.document.scenario):
            left_out += _BOOKINGS
        elif first in _BOOKINGS:
            left_out += [name for name in FORMATS if name not in _BOOKINGS]
        if workspace.document.scenario.kind == "contacts":
            left_out.append("sumo-zip")
        self._formats = [each for each in FORMATS.values() if each.can_write and each.name not in left_out]
        self.list = described(QListWidget(), "Format")
        self.list.setSpacing(2)
        self.list.setFixedWidth(210)
        self.list.ensurePolished()  # or its rows are measured without their padding
        self.list.addItems([format.title for format in self._formats])
        self._title, self._about = plain_label(role="heading"), plain_label(role="muted", wrap=True)
        self._scroll = QScrollArea(widgetResizable=True)
        self._scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.export_button = button("Export…", self._finish, "Choose a file and write it", "primary")
        self.export_button.setDefault(True)
        columns = hbox(self.list, 10, (vbox(self._title, self._about, self._scroll), 1))
        foot = hbox(STRETCH, button("Cancel", self.reject), self.export_button)
        vbox((columns, 1), foot, on=self, margins=(16, 14, 16, 14))
        self.list.currentRowChanged.connect(self._show_format)
        workspace.solver.state_changed.connect(self._describe)
        names = [format.name for format in self._formats]
        origin = first or (original.format if original else workspace.document.scenario.format)
        if origin not in names and workspace.document.scenario.kind == "contacts":
            origin = "bookings-csv" if "bookings-csv" in names else "ion"
        self.list.setCurrentRow(names.index(origin) if origin in names else 0)

    def run(self) -> None:
        if self._first == self._format.name == "diff":  # The changes themselves are the better dialog.
            self._export()
        else:
            while self.exec() and not self._export():
                pass
        self.deleteLater()

    @property
    def _format(self) -> Format:
        return self._formats[self.list.currentRow()]

    @property
    def _answer(self) -> Answer | None:
        """Never one for an earlier state of the scenario."""
        result = self._workspace.solver.current
        return result.answer if result else None

    def _show_format(self) -> None:
        self.form = OptionForm(self._format.write_options, {})
        self._scroll.setWidget(self.form)
        self._describe()

    def _describe(self) -> None:
        format, is_solved = self._format, self._answer is not None
        self._title.setText(f"{format.title} ({format.suffixes[0]})")
        is_ready, holds = is_solved or format.results != "needed", _HOLDS[format.results, is_solved]
        self._about.setText(_ABOUT.get(format.name, holds) if is_ready else holds)
        self.export_button.setEnabled(is_ready)

    def _finish(self) -> None:
        if self.form.commit():
            self.accept()

    def _approves_changes(self, window: QWidget) -> bool:
        """If the export edits the file that was opened, show how. True unless the user goes back."""
        scenario, options = self._workspace.document.committed, self.form.given
        name = self._format.name
        if not (scenario.original and (name == "diff" or keeps_layout(scenario, name, options))):
            return True

        def work(progress: Progress, cancel: Event) -> str:
            writing = Writing(options, control=Control(progress, cancel))
            return FORMATS["diff"].write(scenario, writing).decode(errors="replace")

        if (diff := wait_or_explain(window, "Finding the changes", work, "Nothing was exported.")) is None:
            return False
        dialog = ChangesDialog(window, self._workspace.theme.colours, scenario.original.name, diff)
        approved = dialog.exec()
        dialog.deleteLater()
        return bool(approved)

    def _export(self) -> bool:
        """False if the user should get another go."""
        format, window = self._format, self.parentWidget()
        assert window is not None
        if not self._approves_changes(window):
            return False
        ending = "-bookings" * (format.name in _BOOKINGS)
        if not (
            path := choose_target(window, self._workspace, "Export", format.title, format.suffixes, ending)
        ):
            return False
        scenario, options = self._workspace.document.committed, self.form.given
        answer = None if format.results == "no" else self._answer

        work = as_work(save, scenario, path, format=format.name, answer=answer, **options)
        if (notes := wait_or_explain(window, f"Writing {path.name}", work, "Nothing was exported.")) is None:
            return False
        self._workspace.said.emit(f"Exported {path}")
        if notes:
            more = [f"and {len(notes) - _MOST_NOTES} more"] if len(notes) > _MOST_NOTES else []
            lines = "\n".join(f"• {note}" for note in (*notes[:_MOST_NOTES], *more))
            messages.tell(window, f"{path.name} was written. Please note:", lines)
        return True
