"""The start page's three jobs, led by the list of steps, and what the window keeps out of the way."""

from dataclasses import replace

from PySide6.QtWidgets import QApplication

from tests.app.driving import SLOW_MS, answer_of, ask, choose_file, click, dialogs, enter, hall, named
from tests.app.views.canvas.hands import Hands, streets
from tflow_app.views.results.question_bar import QuestionBar
from tflow_core import Scenario, Sink, Supply, Window
from tflow_core.model.editing import put

ION = "".join(f"a contact +{k}00 +{k}60 1 2 1000\na range +{k}00 +{k}60 1 2 1\n" for k in (1, 3))


def next_step(window):
    QApplication.processEvents()
    click(window.steps.next.button)
    QApplication.processEvents()
    return window.steps.opened.title


def accepting(qtbot):
    def accept(dialog):
        qtbot.waitUntil(dialog.accept_button.isEnabled, timeout=SLOW_MS)
        click(dialog.accept_button)

    return accept


def test_the_next_step_leads_through_a_building_of_two_floors(window, qtbot):
    steps, hands = window.steps, Hands(window.editor)
    window.close_scenario()
    click(window.start_page.cards["building"])
    click(named(steps, "Add a floor"))
    assert next_step(window) == "Rooms"
    click(named(steps, "Draw rooms"))
    hands.drag((58, 8), (68, 15), (78, 22))
    enter(named(steps, "People"), "300")
    assert next_step(window) == "Stairs"
    click(named(steps, "Add stairs"))
    hands.click((84, 15))
    assert next_step(window) == "Exits"
    click(named(steps, "Mark exits on the map"))
    hands.click((10, 15))
    assert next_step(window) == "Passages"
    click(named(steps, "Draw doors and corridors"))
    hands.drag((36, 15), (20, 15), (10, 15))
    QApplication.processEvents()
    assert steps.rows[steps.opened].status.text == "1 cut off"
    hands.drag((68, 15), (76, 15), (84, 15))
    before = answer_of(qtbot, window.workspace)
    assert before.feasible and before.delivered == 300
    assert next_step(window) == "Assumptions"  # No door was drawn.
    assert next_step(window) == "What if…"
    enter(steps.editor.delay, "2 min")
    assert answer_of(qtbot, window.workspace).time == before.time + 120
    click(named(steps, "A stair is blocked"))
    assert steps.opened.title == "Stairs" and next_step(window) == "Export"


def test_a_town_starts_from_its_roads_and_asks_for_people(window, qtbot, tmp_path, monkeypatch):
    window.close_scenario()
    choose_file(monkeypatch, "")
    click(window.start_page.cards["town"])
    assert not window.planning
    (path := tmp_path / "roads.csv").write_text("from,to,capacity (veh/h),transit\na,b,900,60\n")
    choose_file(monkeypatch, path)
    with dialogs(accepting(qtbot)):
        click(window.start_page.cards["town"])
    assert window.planning and window.steps.opened.title == "People"


def test_a_contact_plan_leads_to_traffic_and_to_a_diff(window, qtbot, tmp_path, monkeypatch):
    window.close_scenario()
    (path := tmp_path / "plan.ionrc").write_text(ION)
    choose_file(monkeypatch, path)
    with dialogs(accepting(qtbot)):
        click(window.start_page.cards["contacts"])
    assert window.steps.opened.title == "Traffic"
    window.workspace.selection.set(windows=[(window.workspace.document.scenario.edges[0].id, 0)])
    enter(named(window.inspector, "Closes"), "130")
    click(named(window.steps, "Step: Export"))
    QApplication.processEvents()
    choose_file(monkeypatch, tmp_path / "trim.diff")
    with dialogs("Save…"):
        click(named(window.steps, "The changes alone (diff)…"))
    assert "+a contact +100 +130 1 2 1000" in (tmp_path / "trim.diff").read_text().splitlines()


def test_no_example_is_cut_off(window, qtbot):
    page = window.start_page
    window.close_scenario()
    window.resize(1000, 700)
    click(page.more)
    qtbot.waitUntil(lambda: all(card.about.text() for card in page.examples.values()), timeout=SLOW_MS)

    def is_whole(card):
        about = card.about
        return about.height() >= about.heightForWidth(about.width()) and card.rect().contains(
            about.geometry()
        )

    qtbot.waitUntil(lambda: all(map(is_whole, (*page.cards.values(), *page.examples.values()))))


def test_the_usual_questions_lead_and_the_others_are_a_step_further_in(workspace, qtbot):
    qtbot.addWidget(bar := QuestionBar(workspace))
    (solver := workspace.solver).set_live(False)

    def listed():
        return [name for k in range(bar.question.count()) if (name := bar.question.itemData(k))]

    assert listed() == ["one-route", "quickest", "feasibility", "max-flow"]
    ask(bar, "Amount after losses")
    assert solver.question == "lossy" and len(listed()) == 12
    workspace.document.reset(Scenario(kind="contacts"))
    assert listed() == ["max-flow", "feasibility", "quickest"]


def test_a_towns_timeline_is_brief_until_all_roads_are_asked_for(window, qtbot):
    town, timeline = streets(), window.timeline
    ends = replace(town.node("2,0"), supplies=(Supply(100),)), replace(town.node("2,5"), sink=Sink())
    closing = replace(town.edge("0,0>1,0"), name="Quay", windows=(Window(0, 60, 1, 10),))
    window.workspace.document.reset(replace(put(town, ends, [closing]), question="one-route"))
    answer = answer_of(qtbot, window.workspace)
    QApplication.processEvents()

    def listed():
        timeline.views.rows.catch_up()
        return [town.edges[k].id for k in timeline.rows.edges]

    assert listed()[0] == answer.result.queues[0].edge and listed()[-1] == closing.id and len(listed()) < 10
    window.workspace.selection.set(edges=["5,4>5,5"])
    assert listed()[-1] == "5,4>5,5" and window.panels.height() < window.height() / 4
    click(timeline.show_all)
    assert len(listed()) == len(town.edges) and window.panels.height() > window.height() / 4
    names = [timeline.rows.label(row) for row in timeline.rows.items]
    assert names[:3] == ["Mühlbrücke", "Mühlbrücke", "Quay"] and not any(
        id in names[3] for id in ("0,0", "0,1")
    )


def test_the_inspector_and_the_rarer_panels_show_only_when_wanted(hall_window):
    window, tabs = hall_window, hall_window.panels.tabs
    assert not window.inspector.isVisible()
    window.workspace.selection.set(nodes=["lobby"])
    assert named(window.inspector, "Name").text() == "Lobby"
    window.edit_settings()
    assert named(window.inspector, "Name").text() == hall().name
    click(named(window.inspector, "Close the settings"))
    assert not window.inspector.isVisible()
    for panel, titles in ((window.edge_table, ["Timeline", "Passages"]), (window.timeline, ["Timeline"])):
        window.show_panel(panel)
        assert [tabs.tabText(k) for k in range(tabs.count()) if tabs.isTabVisible(k)] == titles
    before = window.editor.height()
    click(named(window.panels, "Hide or show the panel"))
    QApplication.processEvents()
    assert window.editor.height() > before + 80
