import csv
from dataclasses import replace
from threading import Event

from PySide6.QtCore import Qt

from tests.app.driving import choose_file, click, enter, pick, press
from tests.app.panels import hall, settled
from tests.app.views.whatif.tables import cells, click_cell
from tflow_app.views.whatif import sweep_view
from tflow_app.views.whatif.panel import LOSSES
from tflow_core.whatif import sweep


def finished(qtbot, view):
    qtbot.waitUntil(lambda: not view.busy, timeout=60_000)
    return cells(view.table)


def test_the_best_fix_gains_what_it_promises_in_one_undo_step(qtbot, window, panel):
    workspace, fixes = window.workspace, panel.fixes
    press(window, Qt.Key.Key_F6, Qt.KeyboardModifier.NoModifier)
    best = finished(qtbot, fixes)[0]
    assert best == ["Doubling the capacity of <b>Door</b>", "saves 50 s", "1 min", "Apply"]
    assert fixes.finding.text() == "Doubling the capacity of <b>Door</b> saves 50 s."
    click_cell(fixes.table, 0)
    assert workspace.selection.edges == {"door"}
    click_cell(fixes.table, 0, 3)
    assert settled(qtbot, workspace).time == 60
    assert finished(qtbot, fixes) and fixes.up_to_date
    press(window, Qt.Key.Key_Z)
    assert workspace.document.scenario == hall()
    assert not fixes.table.isEnabled() and not fixes.finding.isVisible()
    assert "Out of date" in fixes.status.text()


def test_losses_are_listed_worst_first_and_reveal_their_window(qtbot, window, panel):
    click(panel.views.button(LOSSES))
    rows = finished(qtbot, panel.losses)
    assert [row[1] for row in rows] == ["strands 80 people for good", "adds 20 s", "makes no difference"]
    pick(panel.losses.losing, "Each opening")
    finished(qtbot, panel.losses)
    click_cell(panel.losses.table, 1)
    assert window.workspace.selection.windows == {("gate", 0)}


def test_rows_come_one_by_one_and_cancel_or_an_edit_stops_the_rest(qtbot, window, panel, monkeypatch):
    stopped = Event()

    def stalling(baseline, variants, cancel, **running):
        sweep(baseline, variants[:1], **running)
        running["progress"](0.3, "Trying")
        if cancel.wait(20):
            stopped.set()

    monkeypatch.setattr(sweep_view, "sweep", stalling)
    losses, document = panel.losses, window.workspace.document
    click(panel.views.button(LOSSES))
    for stop in (lambda: click(losses.cancel), lambda: document.edit("", replace(hall(), deadline=9))):
        click(losses.go)
        qtbot.waitUntil(lambda: len(cells(losses.table)) == 1)
        assert losses.progress.isVisible()
        stopped.clear()
        stop()
        assert stopped.wait(20) and not losses.busy and len(cells(losses.table)) == 1


def test_a_sweep_goes_to_a_table_and_a_file(qtbot, window, panel, monkeypatch, tmp_path):
    panel.open_sweep()
    dialog = panel.sweep
    pick(dialog.kind, "A range of demand")
    for field, text in zip(dialog.demand.fields, ("50", "100%", "0"), strict=True):
        enter(field, text)
    assert "step must be above 0" in dialog.error.text()
    enter(dialog.demand.fields[2], "50")
    assert [row[2] for row in finished(qtbot, dialog.results)] == ["50 s", "1 min 50 s"]
    pick(dialog.kind, "A range of closing times")
    pick(dialog.edges, "Gate")
    for field, text in zip(dialog.times.fields, ("0", "1 min", "30 s"), strict=True):
        enter(field, text)
    click(dialog.go)
    finished(qtbot, dialog.results)
    choose_file(monkeypatch, path := tmp_path / "sweep.csv")
    click(dialog.results.save)
    assert [row["time"] for row in csv.DictReader(path.read_text().splitlines())] == ["130", "120", "110"]
    click(dialog.go)
    qtbot.keyClick(dialog, Qt.Key.Key_Escape)
    assert not dialog.isVisible() and not dialog.results.busy
