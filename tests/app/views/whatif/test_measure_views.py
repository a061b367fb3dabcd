import csv
from dataclasses import replace

from PySide6.QtCore import Qt

from tests.app.driving import choose_file, click, enter, named, pick, press
from tests.app.panels import settled
from tests.app.views.whatif.tables import cells, click_cell
from tests.core.analysis.test_measures import box, two_roads_out, two_zones
from tflow_app.views.steps.panel import StepsPanel
from tflow_app.views.steps.table import STEPS
from tflow_app.views.whatif.panel import CONTRAFLOWS, SITES
from tflow_core.model.study import Hazard, Stage


def finished(qtbot, view):
    qtbot.waitUntil(lambda: not getattr(view, "busy", view.runner.busy), timeout=120_000)
    return cells(view.table)


def test_the_best_contraflow_is_shown_applied_and_undone(qtbot, window, panel):
    workspace = window.workspace
    assert not panel.views.button(CONTRAFLOWS).isVisible()
    workspace.document.reset(scenario := replace(two_roads_out(), question="quickest"))
    before = settled(qtbot, workspace).time
    click(panel.views.button(CONTRAFLOWS))
    view = panel.contraflows
    assert finished(qtbot, view)[0][0].startswith("Reversing Mill Lane")
    assert workspace.selection.edges == {"wa", "ba", "cb", "ec"}
    promised = view.table.items[0].time
    click_cell(view.table, 0, 3)
    assert settled(qtbot, workspace).time == promised < before
    press(window, Qt.Key.Key_Z)
    assert workspace.document.scenario == scenario


def test_the_best_site_is_shown_and_built_with_its_capacity(qtbot, window, panel):
    workspace = window.workspace
    workspace.document.reset(replace(two_zones(), question="quickest"))
    click(panel.views.button(SITES))
    enter(panel.sites.capacity, "100")
    assert finished(qtbot, panel.sites)[0][1] == "saves 1 min 40 s"
    (site,) = workspace.selection.nodes
    panel.sites.table.setFocus()
    qtbot.keyClick(panel.sites.table, Qt.Key.Key_Return)
    assert [(each.node, each.capacity) for each in workspace.document.scenario.study.shelters] == [
        (site, 100)
    ]


def test_an_answer_that_leaves_people_to_a_hazard_leads_to_the_best_refuge(qtbot, window, panel):
    window.workspace.document.reset(two_zones(hazards=[Hazard("Wave", [Stage(200, box(-9, -9, 1100, 9))])]))
    left = settled(qtbot, window.workspace).headcount.left
    click(window.results.headline.refuge)
    finished(qtbot, panel.sites)
    assert panel.sites.finding.text().startswith("A refuge") and "best case" in panel.sites.finding.text()
    click_cell(panel.sites.table, 0, 3)
    assert settled(qtbot, window.workspace).headcount.left < left
    assert window.results.headline.change.text().startswith("A refuge")


def test_a_study_and_the_latest_orders_in_one_dialog(qtbot, window, panel, monkeypatch, tmp_path):
    window.workspace.document.reset(scenario := replace(two_zones(), deadline=600))
    panel.open_study()
    dialog = panel.study
    dialog.conditions.setPlainText("Fog: thick")
    click(dialog.go)
    assert not finished(qtbot, dialog) and "'thick'" in dialog.status.text()
    dialog.conditions.setPlainText("As stated")
    click(dialog.go)
    assert finished(qtbot, dialog)[0] == ["Shore", "5 min 10 s / 5 min 20 s"]
    choose_file(monkeypatch, path := tmp_path / "times.csv")
    click(dialog.save)
    assert next(csv.DictReader(path.read_text().splitlines()))["time_100"] == "320"
    pick(dialog.kind, "The latest order for each zone")
    click(dialog.go)
    assert finished(qtbot, dialog)[1] == ["Shore", "20 s", "give the order by 5 min."]
    window.workspace.document.edit("Sooner", replace(scenario, deadline=500))
    assert not dialog.table.isEnabled() and "Out of date" in dialog.status.text()


def test_a_contraflow_is_made_from_the_selection_timed_and_lifted(qtbot, window, panel):
    workspace, steps = window.workspace, window.findChild(StepsPanel)
    workspace.document.reset(scenario := replace(two_roads_out(), question="quickest"))
    before = settled(qtbot, workspace).time
    steps.open(next(step for step in STEPS["town"] if "contraflows" in step.lists))
    workspace.selection.set(edges=["wa"])
    qtbot.waitUntil(named(steps, "Contraflow").isEnabled)
    click(named(steps, "Contraflow"))
    assert workspace.document.scenario.study.contraflows
    assert settled(qtbot, workspace).time < before
    for name, text in (("Until", "5 min"), ("Time to clear", "1 min")):
        enter(named(steps, name), text)
    (twin,) = settled(qtbot, workspace).scenario.edge("wa~reversed").windows
    assert (twin.start, twin.end) == (60, 290)
    click(named(steps, "Remove"))
    assert workspace.document.scenario == scenario
