from dataclasses import replace

import pytest
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QHelpEvent, QWheelEvent
from PySide6.QtWidgets import QApplication, QToolTip

from tests.app.driving import pick
from tests.app.views.canvas.hands import LEFT, NONE, corridor, streets
from tflow_core import derive
from tflow_core.model.editing import put


def test_a_move_is_previewed_and_is_one_step(hands, qtbot):
    hands.open(corridor())
    hands.drag((20, 0), (20, 3), (20, 6), release=False)
    assert (hands.scenario.node("b").y, hands.steps) == (6, 0)
    qtbot.mouseRelease(hands.map, LEFT, pos=hands.at((20, 6)))
    assert (hands.document.committed.node("b").y, hands.steps) == (6, 1)


def test_escape_takes_a_move_back(hands, qtbot):
    hands.open(corridor())
    hands.drag((20, 0), (20, 6), release=False)
    hands.key("Escape")
    qtbot.mouseRelease(hands.map, LEFT, pos=hands.at((20, 6)))
    assert (hands.scenario, hands.steps) == (corridor(), 0)


def test_a_box_can_be_cut_pasted_and_duplicated(hands):
    hands.open(corridor())
    hands.drag((-2, 4), (25, -4))
    assert (hands.selection.nodes, hands.selection.edges) == ({"a", "b"}, {"ab"})
    hands.control("X")
    assert list(hands.scenario.node_index) == ["c"]
    hands.control("V", "V", "D")
    assert (len(hands.scenario.edges), hands.scenario.supply) == (3, 300)
    assert len({(node.x, node.y) for node in hands.scenario.nodes}) == 7


def test_clicks_go_through_parallel_and_opposite_edges(hands):
    edge = corridor().edges[0]
    hands.open(
        put(corridor(), edges=[replace(edge, id="twin"), replace(edge, id="back", tail="b", head="a")])
    )
    middles = hands.map.scene.projection.along(
        hands.map.network.rows({"ab", "twin", "back"}, edges=True), 0.5
    )
    assert min(abs(middles[:, 1] - middles[[1, 2, 0], 1])) > 4
    chosen = set()
    for _ in range(2):
        hands.click((10, 0))
        chosen |= hands.selection.edges
    assert chosen == {"ab", "back"}


def test_the_wheel_zooms_at_the_pointer_and_the_middle_button_pans(hands):
    hands.open(corridor())
    fitted, at = hands.map.view, QPointF(hands.at((40, 0)))
    notch, phase = QPoint(0, 240), Qt.ScrollPhase.NoScrollPhase
    QApplication.sendEvent(
        hands.map, QWheelEvent(at, at, QPoint(), notch, Qt.MouseButton.NoButton, NONE, phase, False)
    )
    assert hands.map.view.zoom > fitted.zoom
    assert (hands.at((40, 0)) - at.toPoint()).manhattanLength() <= 1
    there = hands.at((30, 3))
    hands.drag((40, 0), (30, 3), button=Qt.MouseButton.MiddleButton)
    assert (hands.at((40, 0)) - there).manhattanLength() <= 2
    hands.key("F")
    assert hands.map.view == fitted


def test_a_named_bridge_is_found_whole_and_closed_from_a_time(hands):
    hands.open(streets())
    hands.map.set_view(hands.map.view.panned(5000, 0))
    hands.control("F")
    hands.enter("muhlbr")
    assert hands.selection.edges == {"2,2>2,3", "2,3>2,2"}
    assert hands.map.rect().contains(hands.at((200, 250)))
    hands.key("C")
    hands.enter("2 min")
    assert {
        e.id: e.windows[0].end for e in derive(hands.scenario).edges if e.windows[0].end
    } == dict.fromkeys(hands.selection.edges, 120)


def test_the_context_menu_acts_on_what_was_clicked(hands, qtbot):
    hands.open(corridor())
    hands.click((30, 0), button=Qt.MouseButton.RightButton)
    menu = hands.editor.menu
    qtbot.mouseClick(menu, LEFT, pos=menu.actionGeometry(hands.editor.action["reverse"]).center())
    assert hands.scenario.edge("bc").tail == "c"


def test_a_tooltip_keeps_a_name_as_text(hands):
    hands.open(put(corridor(), edges=[replace(corridor().edges[0], name="<b>Gate</b>")]))
    at = hands.at((10, 0))
    QApplication.sendEvent(hands.map, QHelpEvent(QEvent.Type.ToolTip, at, hands.map.mapToGlobal(at)))
    assert "&lt;b&gt;Gate" in QToolTip.text()
    assert "2 people/s" in QToolTip.text()
    QToolTip.hideText()


@pytest.mark.parametrize("way", ["corners", "lasso", "box"])
def test_an_area_is_filled_given_exits_and_closed(hands, qtbot, way):
    hands.open(streets())
    hands.key("A")
    corners = [(50, 50), (250, 50), (250, 250), (50, 250)]
    if way == "corners":
        hands.click(*corners)
        hands.key("Return")
    else:
        hands.drag(*(corners if way == "lasso" else corners[::2]))
    card = hands.editor.area_card
    card.per_vehicle.setText("2.5")
    hands.enter("5,000")
    assert card.kind.currentText() == "The area to get out of"
    card.apply.setFocus()
    hands.key("Return")
    assert card.apply.isHidden()  # A second click would add the same again.
    pick(card.kind, "Closed")
    qtbot.keyClick(card.meaning, Qt.Key.Key_Down)
    card.time.setText("1 min")
    qtbot.mouseClick(card.apply, LEFT)
    plain = derive(hands.scenario).scenario
    assert (plain.supply, sum(bool(node.sink) for node in plain.nodes)) == (2000, 8)
    assert (len(hands.scenario.study.closures[0].edges), hands.scenario.edges) == (24, streets().edges)
    pick(card.kind, "People are here")
    assert hands.steps == 3
    card.amount.setFocus()
    hands.key("P", "Backspace")
    assert hands.map.tool == "select"
    card.apply.setFocus()
    hands.key("P")
    assert hands.map.tool == "source"


def test_a_network_without_positions_is_shown_unchanged_until_it_is_laid_out(hands, qtbot):
    scenario = streets(10)
    bare = replace(scenario, nodes=[replace(node, x=None, y=None) for node in scenario.nodes])
    hands.open(bare)
    qtbot.waitUntil(lambda: not hands.map.network.provisional)
    assert (hands.scenario is bare, hands.steps) == (True, 0)
    hands.editor.action["layout"].trigger()
    qtbot.waitUntil(lambda: hands.steps == 1)
    assert all(node.x is not None for node in hands.scenario.nodes)
