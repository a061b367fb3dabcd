from dataclasses import replace
from fractions import Fraction
from typing import get_args

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QVBoxLayout, QWidget

import tflow_core
from tests.app.driving import ask
from tests.app.panels import LEFT, drag, enter, hall, settled, spot
from tests.app.views.whatif.tables import cells
from tflow_app.state.result import Result
from tflow_app.views.results.panel import ResultsPanel
from tflow_app.views.results.question_bar import QuestionBar
from tflow_app.views.timeline.panel import TimelinePanel
from tflow_core import CheckFailed, Edge, Node, Scenario, Window
from tflow_core.control import Control
from tflow_core.model.editing import remove
from tflow_core.model.options import Option, OptionKind
from tflow_core.model.units import format_duration
from tflow_core.problems.table import QUESTIONS


@pytest.fixture
def desk(qtbot, workspace):
    desk = QWidget()
    desk.bar, desk.results = QuestionBar(workspace), ResultsPanel(workspace)
    column = QVBoxLayout(desk)
    column.addWidget(desk.bar)
    column.addWidget(desk.results, 1)
    desk.addActions(desk.bar.solve_actions)
    qtbot.addWidget(desk)
    desk.resize(1000, 700)
    with qtbot.waitActive(desk):
        desk.show()
        desk.activateWindow()
    return desk


def click_row(qtbot, table, row):
    qtbot.mouseClick(table.viewport(), LEFT, pos=table.visualRect(table.model().index(row, 0)).center())


def choose(qtbot, box, text):
    box.setFocus()
    qtbot.keyClicks(box, text)


def relay():
    nodes = tuple(Node(id) for id in ("rover", "orbiter", "earth"))
    edges = (
        Edge("up", "rover", "orbiter", (Window(600, 1200, 8_000_000),)),
        Edge("down", "orbiter", "earth", (Window(1800, 6000, 8_000_000, 600),)),
    )
    return Scenario(nodes, edges, unit="bit", kind="contacts")


def test_the_answer_is_a_proven_sentence_with_times_to_each_share(qtbot, workspace, desk):
    workspace.document.reset(remove(hall(), edges=["gate"]))
    answer = settled(qtbot, workspace)
    assert desk.results.headline.sentence.text().split() == answer.summary[0].split()
    qtbot.waitUntil(lambda: desk.results.headline.standing.text().startswith("Proven best"), timeout=60_000)
    page = desk.results.open_page("Arrivals")
    times = [button.text().split("\n")[1] for button in page.buttons.values()]
    assert times == ["1 min 10 s", "1 min 58 s", "2 min 4 s", "2 min 10 s"]
    workspace.clock.set_duration(130)
    qtbot.mouseClick(page.buttons[50], LEFT)
    assert workspace.clock.time == 70


def test_a_bracket_is_worded_while_solving_and_stays_after_cancelling(qtbot, workspace, desk, monkeypatch):
    solve = tflow_core.solve

    def slow(scenario, *arguments, intermediate, cancel, **options):
        intermediate(replace(solve(scenario), optimal=False, time=56 * 60, bound=54 * 60, at_least=None))
        cancel.wait(20)
        raise tflow_core.Cancelled("cancelled")

    monkeypatch.setattr(tflow_core, "solve", slow)
    workspace.document.reset(hall())
    standing = desk.results.headline.standing
    qtbot.waitUntil(lambda: standing.text() == "Between 54 and 56 min; improving…", timeout=60_000)
    workspace.solver.runner.cancel()
    qtbot.waitUntil(lambda: standing.text() == "Not proven: between 54 and 56 min", timeout=60_000)


def test_an_unproven_answer_shows_its_bound_and_warnings(qtbot, workspace, desk):
    workspace.document.reset(hall())
    answer = replace(
        settled(qtbot, workspace), optimal=False, bound=100, at_least=None, warnings=("<i>Rounded</i>",)
    )
    workspace.solver.show(Result.prepared(answer))
    headline = desk.results.headline
    assert headline.standing.text() == f"Not proven: between 1 min 40 s and {format_duration(answer.time)}"
    (text, _), *_ = desk.results.caveats.rows
    assert text.isVisible() and (text.text(), text.textFormat()) == (
        "<i>Rounded</i>.",
        Qt.TextFormat.PlainText,
    )


def test_a_time_past_the_deadline_does_not_look_like_a_yes(qtbot, workspace, desk):
    workspace.document.reset(remove(hall(), edges=["gate"]))
    colours = workspace.theme.colours
    for deadline, colour in (("130", colours.text), ("129", colours.bottleneck), ("131", colours.text)):
        enter(qtbot, desk.bar.deadline, deadline)
        assert settled(qtbot, workspace).time == 130
        assert desk.results.headline.sentence.palette().windowText().color().name() == colour


def test_a_mere_upper_bound_shows_no_amounts_of_a_plan(qtbot, workspace, desk):
    workspace.document.reset(hall(question="max-flow", deadline=60))
    settled(qtbot, workspace)
    bound = tflow_core.solve(
        workspace.document.scenario, "max-flow", method="condensed", breakpoints="upper-bound"
    )
    workspace.solver.show(Result.prepared(bound))
    assert desk.results.headline.standing.text() == "Only an upper bound"
    assert not desk.results.tabs.isVisible()


def test_no_says_how_much_who_and_through_what(qtbot, workspace, desk):
    workspace.document.reset(hall(question="feasibility"))
    enter(qtbot, desk.bar.deadline, "1 min")
    assert not settled(qtbot, workspace).feasible
    assert desk.results.tabs.tabText(desk.results.tabs.currentIndex()) == "Arrivals"
    page = desk.results.open_page("Bottlenecks")
    assert page.shortfall.text() == "50 people short, from Hall"
    assert cells(page.table) == [["<b>Door</b>", "0 s", "50"], ["Gate", "20 s", "20"]]
    qtbot.mouseClick(page.show_group, LEFT)
    assert (workspace.selection.nodes, workspace.selection.edges) == ({"hall"}, {"door", "gate"})
    assert desk.results.open_page("Arrivals").buttons[100].text() == "100 %\nnot reached"
    totals = desk.results.open_page("Totals")
    assert cells(totals.table) == [["Hall", "120", "70", "50"]]
    qtbot.mouseClick(totals.kinds.button(1), LEFT)
    assert cells(totals.table) == [["street", "50", "unlimited"], ["yard", "20", "unlimited"]]


def test_a_stale_answer_is_marked_and_still_points_at_the_right_things(qtbot, workspace, desk):
    workspace.document.reset(hall(question="feasibility", deadline=60))
    settled(qtbot, workspace)
    qtbot.keyClick(desk, Qt.Key.Key_F5, Qt.KeyboardModifier.ControlModifier)
    workspace.document.edit("", remove(workspace.document.scenario, edges=["door"]))
    qtbot.waitUntil(lambda: "Out of date" in desk.results.headline.standing.text())
    table = desk.results.open_page("Bottlenecks").table
    with qtbot.waitSignal(workspace.said):
        click_row(qtbot, table, 0)
    with qtbot.waitSignal(workspace.selection.reveal_requested):
        click_row(qtbot, table, 1)
    assert workspace.selection.windows == {("gate", 0)}
    qtbot.keyClick(desk, Qt.Key.Key_F5)
    assert settled(qtbot, workspace).delivered == 20
    qtbot.waitUntil(lambda: desk.results.headline.standing.text().startswith("Proven best"), timeout=60_000)


def test_a_bare_contact_plan_leads_from_choosing_ends_through_no_to_yes(qtbot, workspace, desk):
    timeline = TimelinePanel(workspace)
    desk.layout().addWidget(timeline, 1)
    workspace.document.reset(relay())
    settled(qtbot, workspace)
    chooser = desk.results.open_page("Send")
    choose(qtbot, chooser.source, "r")
    choose(qtbot, chooser.sink, "e")
    answer = settled(qtbot, workspace)
    assert (answer.question, answer.delivered) == ("max-flow", 600 * 8_000_000)

    enter(qtbot, desk.results.open_page("Send").amount, "1 GB")
    choose(qtbot, desk.bar.question, "Is")
    enter(qtbot, desk.bar.deadline, "2 h")
    assert settled(qtbot, workspace).summary[0].startswith("No")
    page = desk.results.open_page("Bottlenecks")
    qtbot.waitUntil(page.table.isVisible)
    click_row(qtbot, page.table, 0)
    assert workspace.selection.windows == {("up", 0)}
    rows = timeline.views.rows
    drag(rows, spot(rows, 1, 1200), spot(rows, 1, 1800))
    assert settled(qtbot, workspace).summary[0].startswith("Yes")


def test_a_missing_deadline_is_guidance_with_a_way_on(qtbot, workspace, desk):
    workspace.document.reset(hall(question="max-flow"))
    assert settled(qtbot, workspace) is None
    guidance = desk.results.guidance
    assert (guidance.title.text(), guidance.text.property("role")) == ("By when?", "muted")
    qtbot.mouseClick(guidance.button, LEFT)
    assert settled(qtbot, workspace).delivered == 120
    assert desk.bar.deadline.text() == "1 h"


def test_a_failed_check_takes_the_old_answer_away(qtbot, workspace, desk, monkeypatch):
    def fail(*_, **__):
        raise CheckFailed("The plan failed its check.")

    workspace.document.reset(hall())
    settled(qtbot, workspace)
    monkeypatch.setattr(tflow_core, "solve", fail)
    qtbot.mouseClick(desk.bar.solve, LEFT)
    settled(qtbot, workspace)
    assert not desk.results.headline.isVisible()
    assert desk.results.guidance.text.property("role") == "error"


def test_a_bad_deadline_is_marked_and_changes_nothing(qtbot, workspace, desk):
    enter(qtbot, desk.bar.deadline, "soon")
    assert "not a time" in desk.bar.deadline.error
    assert workspace.document.scenario.deadline is None


def test_a_slow_solve_shows_progress_and_can_be_cancelled(qtbot, workspace, desk, monkeypatch):
    def endless(*_, progress, cancel, **__):
        progress(0.5, "Pushing")
        cancel.wait(20)
        Control(cancel=cancel).check()

    monkeypatch.setattr(tflow_core, "solve", endless)
    workspace.document.reset(hall())
    qtbot.waitUntil(lambda: desk.bar.cancel.isVisible() and desk.bar.status.text() == "Pushing…")
    assert desk.bar.progress.value() == 500
    qtbot.mouseClick(desk.bar.cancel, LEFT)
    assert not desk.bar.progress.isVisible()
    qtbot.waitUntil(lambda: desk.results.guidance.title.text() == "Ready to solve")


def test_a_new_question_appears_with_an_editor_for_every_kind_of_option(qtbot, workspace, monkeypatch):
    options = tuple(Option(kind, kind, kind, choices=("x", "y")) for kind in get_args(OptionKind))
    monkeypatch.setitem(
        QUESTIONS, "new", replace(QUESTIONS["max-flow"], name="new", title="Zebra", options=options)
    )
    workspace.solver.live = False
    bar = QuestionBar(workspace)
    qtbot.addWidget(bar)
    ask(bar, "Zebra")
    popup = bar.open_options()
    typed = {"text": "a", "number": "1/3", "time": "2 min", "list": "a, b", "mapping": "k=v", "path": "p"}
    for kind, text in {**typed, "date": "2027-06-01"}.items():
        enter(qtbot, popup.editors[kind], text)
    qtbot.keyClick(popup.editors["flag"], Qt.Key.Key_Space)
    choose(qtbot, popup.editors["choice"], "y")
    qtbot.keyClick(popup.method, Qt.Key.Key_Down)
    popup.close()
    asked = dict(workspace.solver.options)
    assert asked.pop("date").year == 2027
    parsed = {"number": Fraction(1, 3), "time": 120, "list": ("a", "b"), "mapping": {"k": "v"}}
    assert asked == {**typed, **parsed, "flag": True, "choice": "y"}
    assert (workspace.solver.question, workspace.solver.method) == ("new", "expanded")
