"""Whole jobs, done by mouse and keyboard in the whole window."""

import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import tflow_core
from tests.app.driving import SLOW_MS, answer_of, choose_file, click, dialogs, enter, named, pick, press
from tflow_core.model.precision import rough_time

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


def drag(widget, first, *rest):
    QTest.mousePress(widget, LEFT, PLAIN, first)
    for point in rest:
        QTest.mouseMove(widget, point)
    QTest.mouseRelease(widget, LEFT, PLAIN, rest[-1])


def use_tool(window, key):
    window.editor.setFocus()
    press(window, key, PLAIN)


def on_map(window, id):
    map = window.editor.map
    x, y = map.view.to_screen(map.network.xy[window.workspace.document.scenario.node_index[id]])
    return QPoint(round(x), round(y))


def on_timeline(window, edge, time):
    """Where the edge's row shows this time, or the far right for None."""
    QApplication.processEvents()
    rows = window.timeline.views.rows
    rows.catch_up()
    layout = rows.layout_now()
    position = rows.rows.position(window.workspace.document.scenario.edge_index[edge])
    y = layout.area.top() + (position + 0.5) * layout.row_height - layout.scrolled
    return QPoint(round(layout.area.right() - 5 if time is None else layout.x(float(time))), round(y))


def headline(qtbot, window):
    answer = answer_of(qtbot, window.workspace)
    QApplication.processEvents()
    return answer, " ".join(window.results.headline.sentence.text().split())


def test_draw_a_building_close_an_exit_undo_save_and_reopen(window, qtbot, tmp_path, monkeypatch):
    document, map = window.workspace.document, window.editor.map
    for x in (250, 650):
        use_tool(window, Qt.Key.Key_X)
        QTest.mouseClick(map, LEFT, PLAIN, QPoint(x, 220))
    use_tool(window, Qt.Key.Key_N)
    QTest.mouseClick(map, LEFT, PLAIN, QPoint(450, 220))
    enter(named(window.inspector, "Starts here"), "300")
    *exits, room = (node.id for node in document.scenario.nodes)
    for exit in exits:
        use_tool(window, Qt.Key.Key_E)
        drag(map, on_map(window, room), on_map(window, room) + QPoint(0, 30), on_map(window, exit))
        enter(named(window.inspector, "Capacity"), "1")
        enter(named(window.inspector, "Travel time"), "10 s")

    assert headline(qtbot, window)[0].time == 310  # A plan sends the whole room to one door.
    pick(window.question_bar.question, "How soon can all be out?")
    answer, sentence = headline(qtbot, window)
    assert answer.time == 160 and "2 min 40 s" in sentence  # 150 through each door, then 10 s on the way
    drawn = document.scenario
    door = next(edge.id for edge in drawn.edges if edge.head == exits[0])
    qtbot.waitUntil(lambda: window.timeline.span.end > 160)
    drag(
        window.timeline.views.rows.viewport(), *(on_timeline(window, door, time) for time in (None, 100, 60))
    )
    assert document.scenario.edge(door).windows[0].end == 60
    answer, sentence = headline(qtbot, window)
    assert answer.time == 250 and "4 min 10 s" in sentence  # 60 through one door and 240 through the other

    press(window, Qt.Key.Key_Z)
    assert headline(qtbot, window)[0].time == 160
    choose_file(monkeypatch, tmp_path / "building.tflow")
    press(window, Qt.Key.Key_S)
    press(window, Qt.Key.Key_W)
    assert not document.scenario.nodes
    press(window, Qt.Key.Key_O)
    assert (document.scenario.nodes, document.scenario.edges) == (drawn.nodes, drawn.edges)
    assert headline(qtbot, window)[0].time == 310  # The file's own question is asked again.


def test_lengthen_the_contact_that_holds_back_the_data_from_mars(window, qtbot):
    workspace = window.workspace
    press(window, Qt.Key.Key_W)
    click(window.start_page.examples["mars"])
    assert headline(qtbot, window)[1].startswith("Yes")
    QTest.mouseClick(window.editor.map, LEFT, PLAIN, on_map(window, "kestrel"))
    enter(named(window.inspector, "Starts here"), "500 MB")
    enter(window.question_bar.deadline, "36 h")
    assert headline(qtbot, window)[1].startswith("No")

    table = window.results.open_page("Bottlenecks").table
    QTest.mouseClick(table.viewport(), LEFT, PLAIN, table.visualRect(table.model().index(0, 0)).center())
    edge, index = min(workspace.selection.windows)
    end = workspace.document.scenario.edge(edge).windows[index].end
    drag(
        window.timeline.views.rows.viewport(),
        *(on_timeline(window, edge, end + more) for more in (0, 120, 240)),
    )
    assert workspace.document.scenario.edge(edge).windows[index].end > end
    assert headline(qtbot, window)[1].startswith("Yes")


def test_clear_an_area_of_krems_and_close_a_bridge(window, qtbot, samples):
    workspace, map, card = window.workspace, window.editor.map, window.editor.area_card

    def accept(dialog):
        qtbot.waitUntil(dialog.accept_button.isEnabled, timeout=SLOW_MS)
        click(dialog.accept_button)

    with dialogs(accept):
        window.files.open(samples / "roads/osm/krems.osm.gz")
    assert workspace.solver.question == "one-route"
    pick(window.question_bar.question, "How soon can all be out?")
    QApplication.processEvents()
    spots = map.view.to_screen(map.network.xy)
    (left, top), (right, bottom) = np.percentile(spots, [15, 85], axis=0).astype(int).tolist()
    use_tool(window, Qt.Key.Key_A)
    for x, y in ((left, top), (right, top), (right, bottom), (left, bottom)):
        QTest.mouseClick(map, LEFT, PLAIN, QPoint(x, y))
    press(window, Qt.Key.Key_Return, PLAIN)
    card.amount.setFocus()
    QTest.keyClicks(card.amount, "5,000")
    click(card.apply)
    pick(card.kind, "The area to get out of")
    click(card.apply)
    scenario = workspace.document.scenario
    assert scenario.study.people[0].count == 5000
    before, sentence = headline(qtbot, window)
    # A few of the area's streets have no way out in the file, and those who live there are counted.
    assert 0 < before.headcount.left < 50 and sentence.startswith("Never")
    assert rough_time(before.scenario, before.rest_time) in " ".join(before.summary)

    press(window, Qt.Key.Key_3)
    enter(window.edge_table.filter, "bridge")
    click(named(window.edge_table, "Select all"))
    enter(window.inspector.edges.closing_time, "0")
    after, _ = headline(qtbot, window)
    assert (after.headcount.left, after.rest_time) > (before.headcount.left, before.rest_time)
    assert after.rest_time == tflow_core.solve(workspace.document.scenario).rest_time
