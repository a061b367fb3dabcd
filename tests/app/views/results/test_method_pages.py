from threading import Event

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction
from PySide6.QtTest import QTest

from tests.app.driving import SLOW_MS, answer_of, click, dialogs, enter, named, pick
from tflow_app.views.results.methods import growth
from tflow_core import solve
from tflow_core.problems.parametric.growth import grown, grows
from tflow_core.problems.single_departure import question
from tflow_core.results import Departure

LEFT = Qt.MouseButton.LeftButton


def opened(qtbot, window, name, title):
    """The example's page, which must have opened by itself."""
    window.files.open(f"example:{name}")
    answer = answer_of(qtbot, window.workspace)
    tabs = window.results.tabs
    assert tabs.tabText(tabs.currentIndex()) == title
    return answer, window.results.open_page(title)


def click_row(table, row):
    QTest.mouseClick(table.viewport(), LEFT, pos=table.visualRect(table.model().index(row, 0)).center())


def click_chart(view, value):
    view.grab()
    QTest.mouseClick(view, LEFT, pos=view.frame.point(value, view.frame.top / 2).toPoint())


def choose(window, menu, text):
    next(a for a in window.menus.by_name[menu].actions() if a.text().replace("&", "") == text).trigger()


@pytest.mark.parametrize(
    ("name", "question", "method"),
    [
        ("moon", "feasibility", "condensed"),
        ("grid", "quickest", "small-degree"),
        ("canals", "lossy", "proportional"),
        ("lanes", "parametric", "cuts"),
        ("convoy", "single-departure", "exact"),
    ],
)
def test_an_example_opens_with_its_own_method_and_plays(qtbot, window, name, question, method):
    window.files.open(f"example:{name}")
    answer, clock = answer_of(qtbot, window.workspace), window.workspace.clock
    assert (answer.question, answer.method) == (question, method)
    frames = []
    for share in (0.1, 0.3):
        clock.seek(share * window.workspace.solver.result.motion.duration)
        frames.append(window.editor.map.grab().toImage())
    assert frames[0] != frames[1]


def test_the_exact_time_its_critical_sources_and_its_orders(qtbot, window):
    answer, page = opened(qtbot, window, "grid", "Exact")
    assert page.time.text() == f"Exactly {answer.time} s"
    click_row(page.table, 0)
    assert window.workspace.selection.nodes <= set(answer.details["critical"])
    assert window.workspace.selection.nodes
    window.workspace.selection.set()
    click(page.show_all)
    assert window.workspace.selection.nodes == set(answer.details["critical"])
    QTest.keyClick(page.listing, Qt.Key.Key_Down)
    model = page.table.model()
    shares = [float(model.index(row, 1).data().rstrip(" %")) for row in range(model.rowCount())]
    assert len(shares) == len(answer.details["combination"])
    assert sum(shares) == pytest.approx(100, abs=0.5)


def test_a_new_grid_town_and_a_refusal_with_a_way_on(qtbot, window):
    def fill(dialog):
        dialog.form.controls["columns"].selectAll()
        QTest.keyClicks(dialog.form.controls["columns"], "0")
        click(dialog.confirm)
        assert dialog.isVisible() and dialog.error.text().startswith("Avenues: must be")
        enter(dialog.form.controls["columns"], "2")

    with dialogs(fill):
        next(a for a in window.findChildren(QAction) if a.text() == "&Grid town…").trigger()
    answer = answer_of(qtbot, window.workspace)
    assert (len(answer.scenario.nodes), answer.method) == (10, "small-degree")
    window.workspace.selection.set(edges=["A1-B1"])
    enter(named(window.inspector, "Capacity"), "900/h")
    guidance = window.results.guidance
    qtbot.waitUntil(lambda: "equal capacities" in guidance.text.text(), timeout=SLOW_MS)
    click(guidance.button)
    assert answer_of(qtbot, window.workspace).method == "engine"


def test_losses_are_listed_and_follow_a_gain(qtbot, window):
    before, page = opened(qtbot, window, "canals", "Losses")
    assert page.figures["sent"].text() == f"Sent\n{round(before.details['sent']):,} m³"
    assert page.figures["gained"].isHidden()
    click_row(page.table, 0)
    worst = max(before.details["losses"], key=before.details["losses"].get)
    assert window.workspace.selection.edges == {worst}
    assert min(window.workspace.solver.result.motion.gain) < 1
    click(window.inspector.edges.more_button)
    enter(named(window.inspector, "Gain"), "1")
    guidance = window.results.guidance
    qtbot.waitUntil(lambda: "cannot" in guidance.title.text(), timeout=SLOW_MS)
    click(guidance.button)
    after = answer_of(qtbot, window.workspace)
    assert after.delivered > before.delivered and worst not in after.details["losses"]


def settled_at(qtbot, window, page):
    qtbot.waitUntil(lambda: not page.runner.busy, timeout=SLOW_MS)
    return answer_of(qtbot, window.workspace)


def test_the_growth_slider_and_chart_put_that_plan_on_the_map(qtbot, window):
    first, page = opened(qtbot, window, "lanes", "Growth")
    assert page.chart.chart.deadline == float(first.details["stops_paying"])
    for key in (Qt.Key.Key_Home, Qt.Key.Key_PageUp, Qt.Key.Key_Right):
        QTest.keyClick(page.slider, key)
    answer = settled_at(qtbot, window, page)
    assert answer.details["lambda"] * 100 == 11
    assert answer.delivered == solve(grown(first.scenario, answer.details["lambda"]), "max-flow").delivered
    click_chart(page.chart, 0.5)
    assert settled_at(qtbot, window, page).details["lambda"] * 2 == 1
    middle = page.slider.rect().center()
    QTest.mousePress(page.slider, LEFT, pos=middle)
    QTest.mouseMove(page.slider, QPoint(page.slider.width(), middle.y()))
    assert settled_at(qtbot, window, page).details["lambda"] == 1
    QTest.mouseRelease(page.slider, LEFT)
    assert not window.workspace.document.unsaved


def test_a_late_plan_never_replaces_a_newer_answer(qtbot, window, monkeypatch):
    _, page = opened(qtbot, window, "lanes", "Growth")
    go, prepare = Event(), growth._prepared_at
    monkeypatch.setattr(growth, "_prepared_at", lambda *args: go.wait(60) and prepare(*args))
    QTest.keyClick(page.slider, Qt.Key.Key_Home)
    enter(window.question_bar.deadline, "2 h")
    newer = answer_of(qtbot, window.workspace)
    go.set()
    assert settled_at(qtbot, window, page) is newer
    assert (newer.time, newer.details["lambda"]) == (7200, 0)


def test_choosing_what_grows_is_one_step(qtbot, window):
    first, page = opened(qtbot, window, "lanes", "Growth")
    QTest.keyClick(page.slider, Qt.Key.Key_Left)

    def fill(dialog):
        QTest.keyClick(dialog.edges, Qt.Key.Key_Space)
        click(dialog.confirm)
        assert dialog.error.text() == "Tick at least one road."
        for key in (Qt.Key.Key_Space, Qt.Key.Key_Down, Qt.Key.Key_Space):
            QTest.keyClick(dialog.edges, key)
        assert dialog.measure.currentText() == "more lanes"
        enter(dialog.most, "2")

    with dialogs(fill):
        click(page.choose)
    answer, stack = settled_at(qtbot, window, page), window.workspace.document.undo_stack
    assert (sum(map(grows, answer.scenario.edges)), answer.curve[-1][0], stack.count()) == (2, 2, 1)
    assert answer.delivered > first.delivered
    stack.undo()
    assert window.workspace.document.scenario == first.scenario


def test_the_selection_grows_by_a_typed_rate(qtbot, hall_window):
    workspace = hall_window.workspace
    enter(hall_window.question_bar.deadline, "1 min")
    workspace.selection.set(edges=["gate"])

    def fill(dialog):
        pick(dialog.measure, "steps of…")
        enter(dialog.step, "30/min")

    with dialogs(fill):
        choose(hall_window, "Solve", "Let capacity grow…")
    answer = answer_of(qtbot, workspace)
    assert {window.rate_slope for window in answer.scenario.edge("gate").windows} == {0.5}
    assert answer.question == "parametric"


def test_departures_are_compared_once_and_picked_by_a_click(qtbot, window, monkeypatch):
    go, compare = Event(), question.by_departure
    monkeypatch.setattr(question, "by_departure", lambda *a, **k: go.wait(60) and compare(*a, **k))
    first, page = opened(qtbot, window, "convoy", "Departure")
    click(page.stop)
    go.set()
    assert not page.rows and page.compare.isVisible()
    click(page.compare)
    qtbot.waitUntil(lambda: bool(page.rows), timeout=SLOW_MS)
    rows = page.rows
    click_chart(page.costs, 9000)
    answer = answer_of(qtbot, window.workspace)
    assert Departure(9000, answer.delivered, answer.cost, True) in rows
    assert answer.details["departure"] == 9000
    click(page.best)
    assert (
        answer_of(qtbot, window.workspace).delivered == max(row.delivered for row in rows) > first.delivered
    )
    assert page.rows is rows
