import pytest
from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

import tflow_core as tf
from tflow_app.reports.compose import compose
from tflow_app.reports.content import Table, Text
from tflow_app.reports.subject import Subject
from tflow_app.state.result import Result
from tflow_app.views.steps.building import FloorsEditor, StairsEditor
from tflow_core.model.floor_edits import block_stair
from tflow_core.model.floors import occupants
from tflow_core.model.words import edge_label

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def two_floors(qtbot, hands):
    """Each is 40 by 30 m. The upper is on show, and starts at x = 48."""
    hands.open(tf.Scenario(unit="people"))
    qtbot.addWidget(editor := FloorsEditor(hands.workspace))
    for _ in range(2):
        QTest.mouseClick(editor.add, LEFT)
    assert hands.workspace.floor.name == "First floor"
    return hands


def test_a_building_is_drawn_floor_by_floor_and_a_stair_blocked_and_opened(qtbot, two_floors):
    hands = two_floors
    hands.key("O")
    hands.drag((58, 8), (68, 15), (78, 22))
    assert occupants(hands.scenario.study.rooms[0], 1) == 20
    hands.key("T")
    hands.click((68, 15))
    QTest.mouseClick(hands.editor.floor_card.buttons.button(1), LEFT)
    hands.key("X")
    hands.click((20, 15))
    assert [floor.people for floor in tf.solve(hands.scenario).floors] == [20, 0]

    qtbot.addWidget(stairs := StairsEditor(hands.workspace))
    stairs.refresh()
    stairs.list.setCurrentRow(0)
    for button, feasible in ((stairs.block, False), (stairs.open, True)):
        stairs.refresh()
        QTest.mouseClick(button, LEFT)
        assert tf.solve(hands.scenario).feasible is feasible


def test_a_picture_and_a_scale_belong_to_one_floor(two_floors, tmp_path):
    hands = two_floors
    Image.new("RGB", (400, 200), "white").save(path := tmp_path / "plan.png")
    hands.editor.set_background(path)
    hands.click((48, 10), (88, 10))
    hands.enter("20 m")
    ground, first = hands.scenario.study.floors
    assert (ground.box, ground.image, bool(first.image)) == ((0, 0, 40, 30), b"", True)
    assert first.box[2] - first.box[0] == pytest.approx(20, abs=0.1)


def test_a_hidden_floor_is_neither_selected_nor_drawn_on(hands):
    hands.open(school := tf.load("example:school"))
    hands.control("A")
    QTest.mouseClick(hands.editor.floor_card.buttons.button(2), LEFT)
    assert "English" in hands.selection.nodes and "Maths" not in hands.selection.nodes
    hands.key("N")
    hands.click((8, 30))
    assert hands.scenario is school


def test_the_report_gives_floors_widths_flows_and_blocked_stairs(qapp):
    answer = tf.solve(block_stair(tf.load("example:school"), "North stair"), "unmanaged", prove=False)
    report = compose(Subject(answer, Result.prepared(answer)), fixes=False)
    blocks = [block for section in report.sections for block in section.blocks]
    assert Text("Blocked: North stair from the start.", "bullet") in report.front
    rows = [row for block in blocks if isinstance(block, Table) for row in block.rows]
    assert ("South stair", "First floor to Ground floor", "1.2 m", "12.24 m", "55", "290") in rows
    assert (
        max(each.orders[-1][0] for each in Result.prepared(answer).sheets.districts) == 30
    )  # The top floor is told later.


def test_clicks_from_rooms_to_stairs_and_exits_build_no_other_stair(two_floors):
    hands = two_floors
    QTest.mouseClick(hands.editor.floor_card.buttons.button(0), LEFT)
    hands.key("O")
    hands.drag((58, 8), (68, 15), (78, 22))
    hands.key("T")
    hands.click((52, 15), (84, 15))
    hands.key("X")
    hands.click((4, 2))
    hands.key("E")
    hands.click((68, 15), (52, 15), (68, 15), (84, 15))  # Each chain ends at its stair.
    hands.click((68, 15), (68, 26), (4, 15), (4, 2))  # This one is left at a corner.
    ways = [edge_label(hands.scenario, edge) for edge in hands.scenario.edges if edge.kind != "stair"]
    assert ways == [
        "Room 1 → Stair 1 (First floor)",
        "Room 1 → Stair 2 (First floor)",
        "corridor from Room 1",
        "Stair 1 (Ground floor) → Exit 1",
    ]
    assert len(hands.scenario.edges) == len(ways) + 4
