from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QLineEdit

import tflow_core
from tests.app.driving import choose_file, click, dialogs, enter, named, pick, press
from tests.app.panels import hall, settled
from tests.app.views.whatif.tables import cells, click_cell
from tflow_core.model.editing import remove
from tflow_core.whatif import Variant, apply_variant


def typing(name):
    return lambda dialog: enter(dialog.findChild(QLineEdit), name)


def shut_gate(window):
    document = window.workspace.document
    document.edit("Shut the gate", remove(document.scenario, edges=["gate"]))


def gateless(window, panel):
    shut_gate(window)
    with dialogs(typing("No gate")):
        click(panel.versions.from_edits)


def says(qtbot, window, text):
    versus = window.results.headline.versus
    qtbot.waitUntil(lambda: versus.isVisible() and versus.text().split() == text.split(), timeout=20_000)


def test_edits_become_a_variant_that_is_compared_with_the_main_scenario(qtbot, window, panel):
    view, workspace = panel.versions, window.workspace
    assert not view.from_edits.isEnabled()
    gateless(window, panel)
    says(qtbot, window, "Against Main scenario: 20 s later.")
    rows = [
        ["Main scenario", "1 min 50 s", "none", "The baseline"],
        ["No gate  (open)", "2 min 10 s", "none", "20 s later"],
    ]
    qtbot.waitUntil(lambda: cells(view.table) == rows and view.chart.isVisible())
    assert [series.curve[0][-1] for series in view.chart.chart.series] == [130, 110]
    view.on_map.setFocus()
    qtbot.keyClick(view.on_map, Qt.Key.Key_Space)
    qtbot.waitUntil(lambda: workspace.emphasis.current is not None, timeout=20_000)
    assert workspace.emphasis.current.values == {"door": 20}
    pick(view.baseline, "No gate")
    assert workspace.emphasis.current is None
    click(named(window, "Back to main"))
    says(qtbot, window, "Against No gate: 20 s sooner.")


def test_saving_with_a_variant_open_keeps_every_version(window, panel, monkeypatch, tmp_path):
    with dialogs(typing("No gate")):
        click(panel.versions.new)
    shut_gate(window)
    choose_file(monkeypatch, path := tmp_path / "hall.tflow")
    press(window, Qt.Key.Key_S)
    saved = tflow_core.load(path)
    assert saved.edges == hall().edges
    assert [edge.id for edge in apply_variant(saved, "No gate").edges] == ["door", "lane"]
    assert not window.workspace.document.unsaved


def test_the_recovery_copy_keeps_every_version(qtbot, window, panel, home):
    gateless(window, panel)
    window.files.autosave.write()
    qtbot.waitUntil(lambda: not window.files.autosave.runner.busy)
    (copy,) = home.rglob("*.tflow")
    saved = tflow_core.load(copy)
    assert (saved.edges, [variant.name for variant in saved.variants]) == (hall().edges, ["No gate"])


def test_edits_count_from_when_the_file_was_opened_or_saved(window, panel, tmp_path):
    tflow_core.save(hall(), path := tmp_path / "hall.tflow")
    window.files.open(path)
    shut_gate(window)
    window.show_panel(panel)
    assert panel.versions.from_edits.isEnabled()
    press(window, Qt.Key.Key_S)
    assert not panel.versions.from_edits.isEnabled()


def test_every_step_is_undone_and_redone_exactly(window, panel):
    document, view, states = window.workspace.document, panel.versions, []

    def state():
        return panel.variants.open, document.scenario, panel.variants.whole

    states.append(state())
    shut_gate(window)
    for button, steps in (
        (view.from_edits, [typing("A")]),
        (view.new, [typing("A"), "OK", typing("B")]),
        (view.rename, [typing("<b>C</b>")]),
        (view.delete, []),
    ):
        states.append(state())
        QApplication.processEvents()  # or the last step's watcher takes this step's dialog
        with dialogs(*steps):
            click(button)
    states.append(state())
    click_cell(view.table, 1)
    click(view.open)
    states.append(state())
    assert [open for open, *_ in states] == [None, None, "A", "B", "<b>C</b>", None, "A"]
    for before in reversed(states[:-1]):
        press(window, Qt.Key.Key_Z)
        assert state() == before
    for after in states[1:]:
        press(window, Qt.Key.Key_Y)
        assert state() == after


def test_a_pinned_baseline_follows_the_question_but_not_the_edits(qtbot, window, panel):
    document = window.workspace.document
    document.edit("", replace(document.scenario, deadline=60))
    panel.versions.baseline.setFocus()
    qtbot.keyClick(panel.versions.baseline, Qt.Key.Key_End)
    shut_gate(window)
    says(qtbot, window, "Against the pinned answer: 20 s later.")
    pick(window.question_bar.question, "How many get out in time?")
    says(qtbot, window, "Against the pinned answer: 70 people not out, 20 more.")


def test_a_variant_that_no_longer_fits_says_why_and_stays(qtbot, window, panel):
    scenario = hall(variants=(Variant("Old", removed_edges=("bridge",)),))
    window.workspace.document.reset(scenario)
    settled(qtbot, window.workspace)
    qtbot.waitUntil(lambda: cells(panel.versions.table)[-1][-1] == "No answer")
    click_cell(panel.versions.table, 1)
    with dialogs("OK") as texts:
        click(panel.versions.open)
    assert "bridge" in texts[0]
    assert window.workspace.document.scenario is scenario
