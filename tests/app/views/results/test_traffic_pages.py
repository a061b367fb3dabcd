from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest

from tests.app.driving import answer_of, click, enter, pick
from tflow_app.widgets.theme import LIGHT, flow_colour
from tflow_core import Edge, Node, Scenario, Supply, Traffic, Window

MB = 8 * 10**6


def fleet(*traffic):
    nodes = (
        Node("s1", 0, 9),
        Node("s2", 9, 9),
        Node("north", 5, 0, name="North station"),
        Node("south", 5, -1),
    )
    edges = [Edge(s, s, "north", [Window(at, at + 100, 100 * MB)]) for s, at in (("s1", 400), ("s2", 900))]
    edges.append(Edge("late", "s1", "south", [Window(999, 1000, 0)]))
    return Scenario(nodes, edges, name="Fleet", unit="bits", kind="contacts", traffic=traffic)


def flow(id, origin):
    return Traffic(id, origin, ["north"], [Supply(10_000 * MB, 0, until=1000)])


@pytest.fixture
def two_flows(qtbot, window):
    scenario = fleet(flow("radar", "s2"), flow("images", "s1"))
    nodes = (replace(scenario.nodes[0], storage=1000 * MB), *scenario.nodes[1:])
    window.workspace.document.reset(replace(scenario, nodes=nodes, deadline=1000, question="max-flow"))
    answer_of(qtbot, window.workspace)
    return window


def test_the_send_page_keeps_the_keyboard_and_takes_a_rate_for_all_satellites(qtbot, window):
    document = window.workspace.document
    document.reset(fleet())
    page = window.results.open_page("Send")
    qtbot.waitUntil(page.isVisible)
    pick(page.source, "All satellites")
    page.sink.setFocus()
    pick(page.sink, "Any station")
    assert answer_of(qtbot, window.workspace).delivered == 20_000 * MB
    assert page.isVisible() and window.focusWidget() is page.sink

    enter(page.amount, "10 MB/s")
    assert document.scenario.name == "Fleet"
    assert [(t.origin, t.amount) for t in document.scenario.traffic] == [
        (s, 10_000 * MB) for s in ("s1", "s2")
    ]
    assert answer_of(qtbot, window.workspace).result.traffic[0].delivered == 5000 * MB
    assert page.isVisible() and len(page.table.items) == 2

    QTest.mouseClick(page.table.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(30, 8))
    assert not page.fields["lifetime"].isVisible()
    click(page.more)
    enter(page.fields["lifetime"], "50")
    assert [t.lifetime for t in document.scenario.traffic] == [50, None]
    assert answer_of(qtbot, window.workspace).result.traffic[0].delivered == 1500 * MB
    enter(page.fields["kinds"], "laser")
    assert "no link is of the kind 'laser'" in page.fields["kinds"].error
    click(page.remove)
    assert [t.origin for t in document.scenario.traffic] == ["s2"]
    document.undo_stack.undo()
    assert len(page.table.items) == 2


def test_the_flow_that_suffers_is_explained_and_its_recorder_can_be_enlarged(qtbot, two_flows):
    flows = two_flows.results.open_page("Flows")
    assert flows.table.model().index(0, 0).data() == "images"
    assert "7 GB is lost to the full recorder of s1" in flows.account.text()
    click(flows.charts.button(1))
    assert flows.chart.chart.of_durations

    recorders = two_flows.results.open_page("Recorders")
    click(recorders.enlarge)
    assert two_flows.workspace.document.scenario.node("s1").storage == 5000 * MB
    assert answer_of(qtbot, two_flows.workspace).result.traffic[1].recorder_full == 0


def test_each_flow_has_its_colour_on_the_map(two_flows):
    image = two_flows.grab().toImage()
    rows = range(60, image.height() // 2)
    seen = {image.pixel(x, y) for y in rows[::4] for x in range(40, image.width() * 2 // 3)}
    assert QColor(flow_colour(LIGHT, 0)).rgb() in seen
    assert QColor(flow_colour(LIGHT, 1)).rgb() in seen


def test_a_worse_answer_does_not_read_as_more_delivered(qtbot, two_flows):
    enter(two_flows.results.open_page("Recorders").storage, "500 MB")
    answer_of(qtbot, two_flows.workspace)
    assert " ".join(two_flows.results.headline.change.text().split()).endswith(
        "8.5 GB not delivered (was 8 GB)."
    )
