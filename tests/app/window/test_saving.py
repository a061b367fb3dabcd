import errno
import os
import subprocess
import sys
from dataclasses import replace

import pytest
from PySide6.QtCore import Qt, QThread, QTimer
from PySide6.QtTest import QTest

import tflow_core
from tests.app.driving import choose_file, click, dialogs, hall, named, press
from tflow_app.state.document import Document
from tflow_app.state.recovery import Autosave
from tflow_app.state.variants import Variants
from tflow_app.widgets import user_folders
from tflow_app.window.dialogs.error_report import ErrorReporter, log_path
from tflow_core.control import Control
from tflow_core.resources import example_paths


def rename(window, name):
    document = window.workspace.document
    document.edit("Rename", replace(document.scenario, name=name))


@pytest.fixture
def file(hall_window, tmp_path):
    """Open in the window, and edited since."""
    tflow_core.save(hall(), path := tmp_path / "hall.tflow")
    hall_window.files.open(path)
    rename(hall_window, "Mine")
    return path


def test_save_clears_the_mark_and_takes_what_is_being_typed(hall_window, file):
    assert hall_window.isWindowModified()
    press(hall_window, Qt.Key.Key_Comma)
    assert hall_window.focusWidget() is named(hall_window.inspector, "Name")
    QTest.keyClick(hall_window.focusWidget(), Qt.Key.Key_End)
    QTest.keyClicks(hall_window.focusWidget(), " too")
    press(hall_window, Qt.Key.Key_S)
    assert tflow_core.load(file).name == "Mine too" and not hall_window.isWindowModified()
    assert user_folders.recent_files() == [file]


def test_save_never_overwrites_an_example_or_an_imported_file(hall_window, tmp_path, monkeypatch):
    (table := tmp_path / "roads.csv").write_text("from,to,capacity,transit\na,b,1,2\n")
    for number, source in enumerate((example_paths()["office"], table)):
        before = source.read_bytes()
        hall_window.files.open(source, review=False)
        rename(hall_window, "Mine")
        choose_file(monkeypatch, tmp_path / f"copy{number}")
        press(hall_window, Qt.Key.Key_S)
        assert (
            source.read_bytes() == before and tflow_core.load(tmp_path / f"copy{number}.tflow").name == "Mine"
        )


def test_a_file_changed_on_disk_is_not_overwritten_unasked(hall_window, file):
    tflow_core.save(replace(hall(), name="Theirs"), file)
    with dialogs("Cancel") as texts:
        press(hall_window, Qt.Key.Key_S)
    assert "another program" in texts[0] and tflow_core.load(file).name == "Theirs"
    with dialogs("Overwrite"):
        press(hall_window, Qt.Key.Key_S)
    assert tflow_core.load(file).name == "Mine"


def test_a_full_disk_is_explained_and_keeps_the_window_open(hall_window, file, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with dialogs("Save", "Cancel") as texts:
        assert not hall_window.close()
    assert "the disk is full" in texts[1]
    assert tflow_core.load(file) == hall() and hall_window.isWindowModified()


def test_unsaved_work_is_dropped_only_on_request(hall_window, file):
    with dialogs("Cancel"):
        press(hall_window, Qt.Key.Key_N)
    assert hall_window.workspace.document.scenario.name == "Mine"
    with dialogs("Don't save"):
        press(hall_window, Qt.Key.Key_W)
    assert not hall_window.planning and tflow_core.load(file) == hall()


EDIT_AND_WAIT = """
import sys, dataclasses, pathlib, tflow_core
from PySide6.QtCore import QCoreApplication
from tflow_app.state import disk, document, recovery, variants
app, path, open = QCoreApplication([]), pathlib.Path(sys.argv[1]), document.Document()
autosave = recovery.Autosave(open, variants.Variants(open), pathlib.Path(sys.argv[2]))
autosave.runner.succeeded.connect(lambda _: print("kept", flush=True))
open.reset(tflow_core.load(path), path, disk.fingerprint(path))
open.edit("Rename", dataclasses.replace(open.scenario, name="Nearly lost"))
assert autosave.timer.isActive()
autosave.timer.start(0)
app.exec()
"""


def test_edits_come_back_after_a_kill_but_not_from_a_living_window(hall_window, tmp_path, home):
    tflow_core.save(hall(), path := tmp_path / "hall.tflow")
    files = hall_window.files
    command = [sys.executable, "-c", EDIT_AND_WAIT, path, home / "recovery"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as other:
        try:
            assert other.stdout.readline() == "kept\n"
            files.offer_recovery()
            assert files.recovery_banner.isHidden()
        finally:
            other.kill()
    files.offer_recovery()
    second = Document(hall_window)
    assert (
        Autosave(second, Variants(second), home / "recovery").orphan() is None
    )  # offered to one window only
    click(files.recovery_banner.buttons["Restore"])
    assert hall_window.isWindowModified() and files.recovery_banner.isHidden()
    assert len(list((home / "recovery").glob("*.tflow"))) == 1
    press(hall_window, Qt.Key.Key_S)
    assert tflow_core.load(path).name == "Nearly lost" and not list((home / "recovery").iterdir())


@pytest.mark.qt_no_exception_capture
def test_an_unexpected_error_is_shown_logged_and_survived(hall_window, file, qtbot, qapp):
    document = hall_window.workspace.document
    reporter = ErrorReporter(hall_window, document)
    document.preview(replace(hall(), name="Half a gesture"))
    faulty = hall_window.menus.by_name["Help"].addAction("Fault")
    faulty.triggered.connect(lambda: 1 / 0)
    with reporter.installed():
        QTimer.singleShot(0, hall_window, faulty.trigger)
        qtbot.waitUntil(lambda: reporter.dialog is not None)
    click(reporter.dialog.copy_button)
    assert "ZeroDivisionError" in qapp.clipboard().text() and "ZeroDivisionError" in log_path().read_text()
    click(named(reporter.dialog, "Continue"))
    assert document.scenario.name == "Mine"
    press(hall_window, Qt.Key.Key_S)
    assert tflow_core.load(file).name == "Mine"


def test_opening_and_closing_during_a_solve_leave_nothing_running(hall_window, monkeypatch, qtbot):
    started, stopped = [], []

    def endless(scenario, *_, cancel, **__):
        started.append(scenario.name)
        assert cancel.wait(30)
        stopped.append(scenario.name)
        Control(cancel=cancel).check()

    monkeypatch.setattr(tflow_core, "solve", endless)
    hall_window.workspace.solver.set_live(True)
    qtbot.waitUntil(lambda: len(started) == 1, timeout=30_000)
    hall_window.files.open("example:mars")
    qtbot.waitUntil(lambda: started[-1] == "Mars relay")
    assert hall_window.close() and stopped == started
    qtbot.wait(20)
    assert not any(thread.isRunning() for thread in hall_window.findChildren(QThread))
