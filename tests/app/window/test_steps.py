"""The list of steps, its editors, and the layers that are added through it."""

import json
from fractions import Fraction

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.app.driving import SLOW_MS, answer_of, choose_file, click, dialogs, enter, named, pick
from tests.app.views.canvas.hands import LEFT, NONE, Hands
from tests.core.study.towns import box, town
from tflow_core import Group, Hazard, People, Stage, Zone
from tflow_core.model.mobilisation import parse_curve

RESIDENTS = [People("Residents", [Group(100, at=(100, 10))])]


def step(window, title):
    click(named(window.steps, f"Step: {title}"))
    QApplication.processEvents()
    return window.steps.editor


def study(window):
    return window.workspace.document.scenario.study


def statuses(window):
    window.steps.refresh()
    return {each.title: row.status.text for each, row in window.steps.rows.items() if row.isVisible()}


def test_the_list_shows_what_is_missing(window):
    window.workspace.document.reset(town(sinks=""))
    assert [title for title, text in statuses(window).items() if text == "missing"] == ["People", "Exits"]
    window.files.new("contacts")
    assert [*statuses(window)][:5] == ["Contacts", "Traffic", "Recorders", "Antennas", "Assumptions"]
    assert step(window, "Antennas") is not step(window, "Recorders")


def test_a_layer_is_asked_about_and_a_wrong_attribute_adds_nothing(window, qtbot, tmp_path, monkeypatch):
    window.workspace.document.reset(town())
    (path := tmp_path / "homes.csv").write_text("x,y,adults,street\n100,10,7,High\n900,5000,2,Far\n")

    def answer(dialog):
        assert dialog.role.currentText() == "People"
        pick(dialog.field, "street")
        qtbot.waitUntil(lambda: "cannot" in dialog.headline.text(), timeout=SLOW_MS)
        assert not dialog.accept_button.isEnabled()
        pick(dialog.field, "adults")
        qtbot.waitUntil(dialog.accept_button.isEnabled, timeout=SLOW_MS)
        assert dialog.headline.text() == "9 people in 2 places"
        click(dialog.accept_button)

    choose_file(monkeypatch, path)
    with dialogs(answer):
        click(named(step(window, "People"), "From a file…"))
    assert answer_of(qtbot, window.workspace).headcount.left == 2
    qtbot.waitUntil(window.steps.editor.show_far.isVisible)
    window.workspace.document.undo_stack.undo()
    assert not study(window)


def test_a_dropped_layer_can_be_given_another_role(window, qtbot, tmp_path):
    window.workspace.document.reset(town(people=RESIDENTS))
    ring = [[400, -50], [600, -50], [600, 50], [400, 50], [400, -50]]
    feature = {
        "type": "Feature",
        "properties": {"minutes": 2},
        "geometry": {"type": "Polygon", "coordinates": [ring]},
    }
    (path := tmp_path / "zones.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": [feature]})
    )

    def answer(dialog):
        pick(dialog.role, "A hazard")
        qtbot.waitUntil(dialog.accept_button.isEnabled, timeout=SLOW_MS)
        click(dialog.accept_button)

    with dialogs(answer):
        window.files.open_or_merge(path)
    assert study(window).hazards[0].stages[0].time == 120


def test_a_hazard_is_drawn_along_a_line_and_in_stages_then_moved(window, qtbot):
    window.workspace.document.reset(town(people=RESIDENTS))
    hands, card, editor = Hands(window.editor), window.editor.area_card, step(window, "Hazard")
    click(named(editor, "Line"))
    hands.drag((500, -100), (500, 0), (500, 100))
    wide = hands.map.grab().toImage()
    card.breadth.setText("100 m")
    assert hands.map.line_width == 100 and hands.map.grab().toImage() != wide
    enter(card.time, "2")
    assert "such as 2 min" in card.note.text() and not study(window).hazards
    enter(card.time, "2 min")
    assert card.isHidden()
    assert answer_of(qtbot, window.workspace).headcount.left == 70
    click(named(editor, "Area"))
    hands.drag((300, -100), (700, 100))
    enter(card.time, "10 min")
    enter(named(editor, "Arrives at"), "5 min")
    (hazard,) = study(window).hazards
    assert [stage.time + hazard.delay for stage in hazard.stages] == [300, 780]
    assert answer_of(qtbot, window.workspace).feasible


@pytest.mark.parametrize(
    ("time", "tinted"), [(50, [False, False]), (150, [True, False]), (250, [True, True])]
)
def test_the_map_shows_a_hazard_as_far_as_it_has_come(window, qtbot, time, tinted):
    stages = [Stage(100, box(400, 30, 600, 150)), Stage(200, box(400, 30, 900, 150))]
    window.workspace.document.reset(town(people=RESIDENTS, hazards=[Hazard("Flood", stages)]))
    answer_of(qtbot, window.workspace)
    window.workspace.clock.seek(time)
    hands, image = Hands(window.editor), window.editor.map.grab().toImage()
    paper = window.workspace.theme.colours.paper
    assert [image.pixelColor(hands.at((x, 120))).name() != paper for x in (500, 800)] == tinted


def test_a_zone_has_its_own_order_curve_and_share(window, qtbot):
    window.workspace.document.reset(town(people=RESIDENTS, zones=[Zone("Shore", box(0, -50, 500, 50))]))
    editor = step(window, "Zones")
    enter(named(editor, "Ordered out at"), "5 min")
    enter(named(editor, "Share leaving"), "80")
    pick(editor.curve.preset, "Evenly over an hour")
    QApplication.processEvents()
    picture = editor.curve.picture
    last = picture.points()[-1].toPoint()
    QTest.mousePress(picture, LEFT, NONE, last)
    QTest.mouseMove(picture, last - QPoint(40, 0))
    QTest.mouseRelease(picture, LEFT, NONE, last - QPoint(40, 0))
    (zone,) = study(window).zones
    assert (zone.order, zone.share) == (300, Fraction(4, 5)) and 1800 < parse_curve(zone.ready)[-1][0] < 3600
    answer_of(qtbot, window.workspace)
    table = window.results.open_page("People").table
    assert [(row.name, row.people, row.staying) for row in table.items] == [("Shore", 80, 20)]
    enter(editor.curve.text, "soon")
    assert editor.curve.text.error and study(window).zones == (zone,)


def test_a_closure_is_dragged_on_the_timeline_and_lifted(window, qtbot):
    window.workspace.document.reset(town(people=RESIDENTS))
    window.workspace.selection.set(edges=["cb"])
    click(named(editor := step(window, "Closures"), "Close"))
    assert answer_of(qtbot, window.workspace).time is None  # the other way is closed too
    enter(named(editor, "Lifted at"), "10 min")
    assert answer_of(qtbot, window.workspace).time == 800
    rows = window.timeline.views.study.view
    at = QPoint(round(window.timeline.views.rows.layout_now().x(100)), round(1.5 * rows.row_height))
    QTest.mousePress(rows, LEFT, NONE, at)
    QTest.mouseMove(rows, at + QPoint(30, 0))
    QTest.mouseRelease(rows, LEFT, NONE, at + QPoint(30, 0))
    (closure,) = study(window).closures
    assert closure.start > 0 and closure.end == closure.start + 600
    QTest.keyClick(editor.list, Qt.Key.Key_Tab)
    click(editor.remove)
    assert answer_of(qtbot, window.workspace).time == 290


def test_assumptions_change_the_answer(window, qtbot):
    window.workspace.document.reset(town(people=RESIDENTS, unit="vehicles"))
    editor = step(window, "Assumptions")
    enter(named(editor, "People a vehicle"), "2")
    assert answer_of(qtbot, window.workspace).time == 240
    named(editor, "Weather, traffic, speed…").menu().actions()[0].trigger()
    enter(named(editor, "Capacity"), "50")
    assert answer_of(qtbot, window.workspace).time == 290


@pytest.mark.parametrize(
    ("title", "field", "text"),
    [("People", "Curve", "12"), ("People", "Curve", "10..70min"), ("What if…", "Later by", "10")],
)
def test_a_time_without_a_unit_is_not_taken_for_seconds_in_a_town(window, title, field, text):
    window.workspace.document.reset(town(people=RESIDENTS))
    enter(field := named(step(window, title), field), text)
    assert "a unit" in field.error and not study(window).ready


def test_the_site_that_is_selected_is_marked_above_the_districts(window, qtbot):
    window.workspace.document.reset(town(unit="vehicles", people=RESIDENTS))
    answer_of(qtbot, window.workspace)
    hands = Hands(window.editor)
    hands.click((1000, 0))
    shown = hands.map.grab().toImage().pixelColor(hands.at((1000, 0)) + QPoint(0, 4))
    assert shown.name() == window.workspace.theme.colours.selection.lower()


def test_another_step_puts_the_tool_away_and_keeps_the_keyboard(window):
    window.workspace.document.reset(town())
    click(draw := named(step(window, "People"), "Draw"))
    assert window.editor.map.tool == "area"
    draw.setFocus()
    step(window, "Exits")
    assert window.editor.map.tool == "select"
    assert window.focusWidget() is named(window.steps, "Step: Exits")
