from dataclasses import replace

import pytest
from PySide6.QtCore import Qt

import tflow_core as tf
from tests.app.driving import click, press
from tests.app.panels import hall, settled
from tests.core.study.towns import town
from tflow_core.model.assumptions import Assumption
from tflow_core.model.editing import remove


@pytest.fixture
def said(qtbot, window):
    window.workspace.document.reset(hall())

    def said():
        settled(qtbot, window.workspace)
        label = window.results.headline.change
        return " ".join(label.text().split()) if label.isVisible() else ""

    assert said() == ""
    return said


def test_an_edit_and_its_undoing_say_what_they_changed(window, said):
    document = window.workspace.document
    document.edit("Shut the gate", remove(hall(), edges=["gate"]))
    assert said() == "Shut the gate: 20 s later (was 1 min 50 s)."
    press(window, Qt.Key.Key_Z)
    assert said() == "Undo “Shut the gate”: 20 s sooner (was 2 min 10 s)."
    document.edit("Shut the lane", remove(hall(), edges=["lane"]))
    assert said() == "Shut the lane: no effect on the answer."
    document.edit("Shut the door", remove(hall(), edges=["door"]))
    assert said() == "Shut the door: 80 people not out."
    document.edit("Open the door", hall(deadline=200))
    assert said() == "Open the door: now all out, where 80 people fell short."
    document.edit("Hurry", hall(deadline=100))
    assert said() == "Hurry: now past the deadline."


def test_answers_to_different_questions_are_not_compared(window, said):
    document, solver = window.workspace.document, window.workspace.solver
    document.edit("Hurry", hall(deadline=60))
    assert said()
    solver.ask("max-flow")
    assert said() == ""
    document.edit("Shut the gate", remove(document.scenario, edges=["gate"]))
    solver.ask("quickest")
    assert said() == ""


def test_a_drag_is_compared_with_its_start_and_not_with_its_way(window, said):
    document, gateless = window.workspace.document, remove(hall(), edges=["gate"])
    for scenario in (remove(hall(), edges=["door"]), gateless):
        document.preview(scenario)
        assert said() == ""
    document.edit("Drag", gateless)
    assert said() == "Drag: 20 s later (was 1 min 50 s)."


def test_a_cancelled_solve_is_not_compared(qtbot, window, said, monkeypatch):
    solve, document, solver = tf.solve, window.workspace.document, window.workspace.solver

    def slow(scenario, *arguments, intermediate, cancel, **options):
        intermediate(replace(solve(scenario), optimal=False, time=999, bound=1))
        cancel.wait(20)
        raise tf.Cancelled("cancelled")

    with monkeypatch.context() as patch:
        patch.setattr(tf, "solve", slow)
        document.edit("Shut the lane", remove(hall(), edges=["lane"]))
        qtbot.waitUntil(lambda: solver.result.answer.time == 999)
        solver.runner.cancel()
        assert said() == ""
    document.edit("Shut the gate", remove(hall(), edges=["lane", "gate"]))
    assert said() == "The last 2 changes: 20 s later (was 1 min 50 s)."


def test_only_the_few_weighty_caveats_are_shown_and_each_leads_to_its_editor(qtbot, window):
    texts = ["Found no capacity, so there is no limit (LAYER#FIELD names another attribute)."]
    texts += [f"Skipped 2: a link is {what} (option private) (way 11, way 12)" for what in ("<b>", "b", "c")]
    notes = [*(Assumption(text, "high") for text in texts), Assumption("Times go up", "low")]
    window.workspace.document.reset(hall(assumptions=notes))
    settled(qtbot, window.workspace)
    caveats = window.results.caveats
    assert [text.text() for text, _ in caveats.rows] == [
        "No shelter has a capacity, so each takes everyone.",
        "Left out 2 links that are <b>.",
        "Left out 2 links that are b.",
    ]
    assert caveats.y() > window.results.open_page("Arrivals").y()
    click(caveats.rows[0][1])
    assert window.steps.opened.title == "Exits"
    click(caveats.rows[1][1])
    assert window.edge_table.isVisible()
    assert caveats.more.text() == "1 more"
    click(caveats.more)
    assert window.steps.editor.notes.count() == len(notes)


def test_a_plan_that_takes_as_long_by_another_way_has_changed(window, said):
    twins = town(roads="a-b b-c", sinks="ac", people=[tf.People("All", [tf.Group(10, node="b")])])
    window.workspace.document.reset(twins)
    said()
    (used,) = window.workspace.solver.result.answer.result.routes[0].edges
    window.workspace.document.edit("Block it", remove(twins, edges=[used]))
    assert said().startswith("Block it: the same time, by other ways")


def test_a_real_map_starts_with_few_districts_and_may_have_any_number(window, said):
    people = [tf.People("All", [tf.Group(10, node="b")])]
    solver = window.workspace.solver
    window.workspace.document.reset(replace(town(people=people), crs="EPSG:32633"))
    said()
    assert solver.result.answer.options["districts"] == 15
    count = window.results.open_page("Districts").count
    count.setFocus()
    press(window, Qt.Key.Key_Home, Qt.KeyboardModifier.NoModifier)
    said()
    assert count.currentText().startswith("Any number") and solver.result.answer.options["districts"] is None
