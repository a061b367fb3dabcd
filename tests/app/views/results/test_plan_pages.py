from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

import tflow_core as tf
from tests.app.driving import SLOW_MS, answer_of, choose_file, click, hall, named, pick
from tests.app.towns import fork


@pytest.fixture
def town(window, qtbot):
    window.workspace.document.reset(fork())
    answer_of(qtbot, window.workspace)
    return window


def click_row(table, row):
    place = table.visualRect(table.model().index(row, 0)).center()
    QTest.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=place)


def exits(answer):
    return {route.source: route.sink for route in answer.result.routes}


def test_a_new_evacuation_asks_for_a_plan_and_a_saved_question_stays(window):
    solver, document = window.workspace.solver, window.workspace.document
    assert solver.question == "one-route"
    study = tf.Study(ready="1min")
    document.reset(replace(hall(), study=study))
    assert solver.question == "one-route"
    document.reset(replace(hall(), study=study, question="quickest"))
    assert solver.question == "quickest"


def test_the_three_figures_are_those_of_the_three_questions_and_follow_an_edit(town, qtbot):
    def shown():
        titles = ("With this plan", "Left to themselves", "Best case")
        return [named(town.results, f"{title}: time").text() for title in titles]

    def solved():
        scenario = town.workspace.document.scenario
        times = [tf.solve(scenario, question).time for question in ("one-route", "unmanaged", "quickest")]
        return [f"{time // 60} min {time % 60} s" for time in times]

    before = shown()
    assert before == solved() and len(set(before)) == 3
    town.workspace.document.edit("Wait", replace(fork(), study=tf.Study(ready="61s")))
    answer_of(qtbot, town.workspace)
    assert shown() == solved() != before


def test_those_who_do_not_get_out_stand_beside_the_times(town, qtbot):
    cut_off = tf.Node("island", 900, 900, (tf.Supply(7),))
    town.workspace.document.edit("Add", replace(fork(), nodes=(*fork().nodes, cut_off)))
    answer_of(qtbot, town.workspace)
    assert [label.text() for label in town.results.headline.figures.left] == ["7 not out"] * 3


def test_a_district_is_sent_to_another_exit_and_that_is_undone(town, qtbot):
    before, page = exits(answer_of(qtbot, town.workspace)), town.results.open_page("Districts")
    row = next(k for k, sheet in enumerate(page.table.items) if sheet.sink == "north")
    click_row(page.table, row)
    assert "Hill Road" in page.words.text() and town.workspace.emphasis.current.index == row
    pick(page.exit, "Bridge")
    assert exits(answer_of(qtbot, town.workspace))["west"] == "east" != before["west"]
    assert page.release.isVisible()
    town.workspace.document.undo_stack.undo()
    assert exits(answer_of(qtbot, town.workspace)) == before


def test_a_district_takes_the_selected_street_in_the_direction_that_leads_on(town, qtbot):
    page = town.results.open_page("Districts")
    click_row(page.table, next(k for k, sheet in enumerate(page.table.items) if "south" in sheet.homes))
    assert not page.road.isEnabled()
    town.workspace.selection.set(edges=["bridge-back"])
    click(page.road)
    assert town.workspace.document.scenario.districts[0].roads == ("bridge",)
    assert exits(answer_of(qtbot, town.workspace))["south"] == "east"
    click(page.release)
    assert town.workspace.document.scenario.districts == ()


def test_an_order_that_cannot_be_followed_offers_to_be_undone(town, qtbot):
    workspace = town.workspace
    workspace.document.edit("Order", replace(fork(), districts=[tf.DistrictOrder("A", ["west"], "south")]))
    qtbot.waitUntil(lambda: town.results.guidance.button.text() == "Undo the last change", timeout=SLOW_MS)
    click(town.results.guidance.button)
    assert answer_of(qtbot, workspace).feasible


def test_each_number_of_districts_shows_its_cost_and_staging_takes_one_click(window, qtbot):
    workspace = window.workspace
    workspace.document.reset(replace(tf.load("example:office"), question="one-route"))
    answer_of(qtbot, workspace)
    page = window.results.open_page("Districts")
    qtbot.waitUntil(lambda: "…" not in page.count.itemText(3), timeout=SLOW_MS)
    entry = page.count.itemText(3)
    pick(page.count, entry)
    answer = answer_of(qtbot, workspace)
    assert entry == f"5 districts: {answer.time // 60} min {answer.time % 60} s"
    assert len(page.table.items) == 5
    qtbot.waitUntil(page.stage.isEnabled, timeout=SLOW_MS)
    click(page.stage)
    staged = answer_of(qtbot, workspace)
    assert any(district.delay for district in staged.result.districts) and staged.time <= answer.time * 1.01


def test_queues_and_posts_are_singled_out_on_the_map_while_their_page_is_seen(town):
    emphasis, plain = town.workspace.emphasis, town.editor.map.grab().toImage()
    for title in ("Queues", "Posts"):
        page = town.results.open_page(title)
        assert town.editor.map.grab().toImage() != plain
        click_row(page.table, 0)
        assert (emphasis.current.subject, emphasis.current.index) == (title.lower(), 0)
        assert town.workspace.selection.nodes == {page.table.items[0].node}
    assert "Hill Road" in page.words.text()
    town.results.open_page("Curves")
    assert emphasis.current is None


def test_handouts_are_exported_from_the_menu(town, monkeypatch, tmp_path):
    choose_file(monkeypatch, tmp_path / "handouts.pdf")
    next(action for action in town.report_exports.actions if "Handouts" in action.text()).trigger()
    assert (tmp_path / "handouts.pdf").read_bytes().startswith(b"%PDF")
