"""Save, Save as, and the question before unsaved work is dropped."""

import re
from pathlib import Path

from PySide6.QtWidgets import QApplication, QFileDialog, QWidget

from tflow_app.state import disk
from tflow_app.state.workspace import Workspace
from tflow_app.widgets import messages, user_folders
from tflow_app.widgets.value_field import ValueField
from tflow_app.widgets.waiting import wait_for
from tflow_core.errors import InputError


def choose_target(
    parent: QWidget, workspace: Workspace, title: str, kind: str, suffixes: tuple[str, ...], ending: str = ""
) -> Path | None:
    """Ask where to write, offering the scenario's name and `ending`. It gets a suffix if it has none."""
    document = workspace.document
    stem = (
        document.path.stem if document.path else re.sub(r'[\\/:*?"<>|\s]+', " ", document.title).strip()[:80]
    )
    start = (document.path.parent if document.path else user_folders.last_folder()) / (
        stem + ending + suffixes[0]
    )
    patterns = " ".join(f"*{suffix}" for suffix in suffixes)
    while name := QFileDialog.getSaveFileName(parent, title, str(start), f"{kind} ({patterns})")[0]:
        if name.lower().endswith(suffixes):
            return Path(name)
        # The file dialog asked about the name as typed, not about this one.
        start = Path(name + suffixes[0])
        if not start.exists():
            return start
        choice = messages.ask(parent, f"{start.name} already exists.", "", "Choose another name", "Replace")
        if choice != "Choose another name":
            return start if choice else None
    return None


class Saving:
    """Saves the document. Each method returns whether the work is now safe, or was given up on purpose."""

    def __init__(self, window: QWidget, workspace: Workspace) -> None:
        self._window, self._workspace, self._document = window, workspace, workspace.document

    def save(self) -> bool:
        if self._document.path is None:
            return self.save_as()
        return self._write(self._document.path, self._document.fingerprint)

    def save_as(self) -> bool:
        path = choose_target(self._window, self._workspace, "Save as", "tflow scenario", (".tflow",))
        return path is not None and self._write(path, None)

    def may_discard(self) -> bool:
        _take_typing()
        if not self._document.unsaved:
            return True
        question = f"Save the changes to {self._document.title}?"
        choice = messages.ask(self._window, question, "Otherwise they will be lost.", "Save", "Don't save")
        return self.save() if choice == "Save" else choice is not None

    def _write(self, path: Path, expected: str | None) -> bool:
        _take_typing()
        document = self._document
        scenario, whole = document.committed, self._workspace.variants.whole
        try:
            fingerprint = wait_for(
                self._window,
                f"Saving {path.name}",
                lambda progress, _: disk.write(whole, path, expected, progress),
                can_cancel=False,
            )
        except disk.ChangedOnDisk as error:
            risk = "Overwriting it would lose those changes."
            choice = messages.ask(self._window, f"{error}.", risk, "Save as…", "Overwrite")
            return self._write(path, None) if choice == "Overwrite" else bool(choice) and self.save_as()
        except InputError as error:
            choice = messages.ask(
                self._window, str(error), "Your work is still open.", "Save as…", "Try again"
            )
            return self._write(path, expected) if choice == "Try again" else bool(choice) and self.save_as()
        document.mark_saved(scenario, path, fingerprint)
        user_folders.remember_file(path)
        self._workspace.said.emit(f"Saved {path}")
        return True


def _take_typing() -> None:
    """A shortcut does not move the focus, so a value may be typed but not yet entered."""
    focus = QApplication.focusWidget()
    if isinstance(focus, ValueField):
        focus.commit()
    elif focus:
        focus.clearFocus()
        focus.setFocus()
