from dataclasses import replace
from datetime import datetime
from fractions import Fraction

import pytest
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QAction, QColor, QContextMenuEvent, QWheelEvent
from PySide6.QtWidgets import QApplication, QDialog, QMenu

from tests.app.panels import PLAIN, click, drag, enter, hall, mouse, settled, spot
from tflow_app.views.timeline.panel import TimelinePanel
from tflow_app.views.timeline.rows import Group
from tflow_app.widgets.style import blend
from tflow_core import Edge, Window
from tflow_core.model.editing import put, remove

Key, Modifier = Qt.Key, Qt.KeyboardModifier
DOOR, GATE, LANE = range(3)


@pytest.fixture
def panel(qtbot, workspace):
    workspace.solver.live = False
    workspace.document.reset(hall())
    workspace.clock.set_duration(200)
    panel = TimelinePanel(workspace)
    qtbot.addWidget(panel)
    panel.resize(900, 260)  # a drag snaps to 5 s
    with qtbot.waitActive(panel):
        panel.show()
        panel.activateWindow()
    panel.views.rows.setFocus()
    QApplication.processEvents()
    panel.span.show(0, 200)
    return panel


@pytest.fixture
def rows(panel):
    return panel.views.rows


def windows(workspace, id):
    return workspace.document.scenario.edge(id).windows


def spans(workspace, id):
    return [(window.start, window.end) for window in windows(workspace, id)]


def listed(panel):
    panel.views.rows.catch_up()
    return [panel.rows.label(row) for row in panel.rows.items]


def test_closing_an_open_ended_exit_raises_the_time_while_dragging_and_undoes(qtbot, workspace, rows):
    workspace.solver.set_live(True)
    assert settled(qtbot, workspace).time == 110
    drag(rows, spot(rows, DOOR, 198), spot(rows, DOOR, 90.4), release=False)
    assert settled(qtbot, workspace).time == 120
    assert workspace.document.undo_stack.count() == 0
    mouse(rows, QEvent.Type.MouseButtonRelease, spot(rows, DOOR, 90.4))
    assert spans(workspace, "door") == [(0, 90)]
    assert workspace.document.undo_stack.count() == 1
    workspace.document.undo_stack.undo()
    assert settled(qtbot, workspace).time == 110


def test_dragging_in_a_gap_creates_a_window_that_stops_at_the_next(workspace, rows):
    drag(rows, spot(rows, GATE, 60.3), spot(rows, GATE, 150))
    assert spans(workspace, "gate") == [(20, 40), (60, 100), (100, 120)]
    assert workspace.selection.windows == {("gate", 1)}


def test_the_first_window_of_an_edge_asks_for_its_rate(qtbot, workspace, panel, rows):
    drag(rows, spot(rows, LANE, 10), spot(rows, LANE, 50))
    enter(qtbot, panel.findChild(QDialog).fields["rate"], "90/min")
    assert windows(workspace, "lane") == (Window(10, 50, Fraction(3, 2)),)


def test_moving_snaps_unless_alt_is_held_and_never_overlaps(workspace, rows):
    drag(rows, spot(rows, GATE, 30), spot(rows, GATE, 43.2))
    assert spans(workspace, "gate")[0] == (35, 55)
    drag(rows, spot(rows, GATE, 45), spot(rows, GATE, 47.2), Modifier.AltModifier)
    assert spans(workspace, "gate")[0] == (37, 57)
    drag(rows, spot(rows, GATE, 47), spot(rows, GATE, 170))
    assert spans(workspace, "gate") == [(80, 100), (100, 120)]


def test_escape_abandons_a_drag(qtbot, workspace, rows):
    before = workspace.document.scenario
    drag(rows, spot(rows, GATE, 20), spot(rows, GATE, 6), release=False)
    assert spans(workspace, "gate")[0] == (5, 40)
    qtbot.keyClick(rows, Key.Key_Escape)
    mouse(rows, QEvent.Type.MouseButtonRelease, spot(rows, GATE, 6))
    assert workspace.document.scenario is before
    assert workspace.document.undo_stack.count() == 0


def test_undo_during_a_drag_ends_it(workspace, rows):
    drag(rows, spot(rows, GATE, 60), spot(rows, GATE, 80))
    drag(rows, spot(rows, GATE, 70), spot(rows, GATE, 76), release=False)
    workspace.document.undo_stack.undo()
    mouse(rows, QEvent.Type.MouseMove, spot(rows, GATE, 80))
    mouse(rows, QEvent.Type.MouseButtonRelease, spot(rows, GATE, 80))
    assert workspace.document.scenario == hall()


def test_a_box_selects_windows_that_then_move_together(workspace, rows):
    drag(rows, spot(rows, LANE, 5), spot(rows, GATE, 110), Modifier.ShiftModifier)
    assert workspace.selection.windows == {("gate", 0), ("gate", 1)}
    drag(rows, spot(rows, GATE, 110), spot(rows, GATE, 50))
    assert spans(workspace, "gate") == [(0, 20), (80, 100)]


def test_keys_edit_at_the_playhead_ahead_of_the_windows_own_shortcuts(qtbot, workspace, panel, rows):
    rival = QAction(panel, shortcut="S")
    rival.triggered.connect(lambda: pytest.fail("the window took the key"))
    panel.addAction(rival)
    click(rows, QPointF(spot(rows, 0, 60).x(), 8))
    assert workspace.clock.time == 60
    qtbot.keyClick(rows, Key.Key_Down)
    qtbot.keyClick(rows, Key.Key_S)
    assert spans(workspace, "door") == [(0, 60), (60, None)]
    qtbot.keyClick(rows, Key.Key_Right, Modifier.AltModifier)
    assert spans(workspace, "door") == [(0, 60), (62, None)]
    qtbot.keyClick(rows, Key.Key_Delete)
    workspace.clock.seek(45)
    qtbot.keyClick(rows, Key.Key_BracketRight)
    assert spans(workspace, "door") == [(0, 45)]


def test_the_context_menu_acts_where_it_was_opened(qtbot, workspace, panel, rows):
    point = spot(rows, DOOR, 60).toPoint()
    QApplication.sendEvent(rows.viewport(), QContextMenuEvent(QContextMenuEvent.Reason.Mouse, point, point))
    menu = panel.views.findChild(QMenu)
    qtbot.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(panel.commands.end).center())
    assert spans(workspace, "door") == [(0, 60)]


def test_a_double_click_takes_exact_values_and_explains_an_overlap(qtbot, workspace, panel, rows):
    mouse(rows, QEvent.Type.MouseButtonDblClick, spot(rows, GATE, 30))
    dialog = panel.findChild(QDialog)
    enter(qtbot, dialog.fields["rate"], "600/h", Key.Key_Tab)
    enter(qtbot, dialog.fields["end"], "110")
    assert dialog.isVisible()
    assert "overlap" in dialog.problem.text()
    enter(qtbot, dialog.fields["end"], "1 min")
    assert windows(workspace, "gate")[0] == Window(20, 60, Fraction(1, 6), 10)
    assert workspace.document.undo_stack.count() == 1


def test_cancelling_a_dialog_leaves_no_trace(qtbot, workspace, panel, rows):
    mouse(rows, QEvent.Type.MouseButtonDblClick, spot(rows, GATE, 30))
    dialog = panel.findChild(QDialog)
    dialog.fields["rate"].setText("7")
    dialog.fields["rate"].commit()
    assert windows(workspace, "gate")[0].rate == 7
    qtbot.keyClicks(dialog.fields["transit"], "5")
    dialog.reject()
    assert workspace.document.scenario == hall()


def test_repeat_thirty_on_thirty_off(qtbot, workspace, panel, rows):
    click(rows, spot(rows, DOOR, 50))
    qtbot.keyClick(rows, Key.Key_R)
    enter(qtbot, panel.findChild(QDialog).fields["until"], "3 min")
    assert spans(workspace, "door") == [(0, 30), (60, 90), (120, 150)]


def test_shift_and_scale_a_whole_row(qtbot, workspace, panel, rows):
    click(rows, spot(rows, GATE, -20))
    qtbot.keyClick(rows, Key.Key_T)
    dialog = panel.findChild(QDialog)
    enter(qtbot, dialog.fields["by"], "-10 s", Key.Key_Tab)
    enter(qtbot, dialog.fields["time"], "2", Key.Key_Tab)
    enter(qtbot, dialog.fields["rate"], "50")
    assert "50 %" in dialog.problem.text()
    enter(qtbot, dialog.fields["rate"], "50 %")
    assert windows(workspace, "gate") == (Window(10, 50, "1/2", 10), Window(170, 210, "1/2", 10))


def test_the_deadline_is_dragged_by_its_flag(workspace, rows):
    workspace.document.edit("", hall(deadline=60))
    grip = rows.deadline_flag().center()
    drag(rows, grip, grip + spot(rows, 0, 90) - spot(rows, 0, 60))
    assert workspace.document.committed.deadline == 90


def test_dragging_on_the_plots_makes_a_ramp_and_sets_the_rate(workspace, panel):
    panel.plotting.trigger()
    QApplication.processEvents()
    plots = panel.views.plots
    workspace.document.edit("", put(hall(), edges=[Edge("gate", "hall", "yard", (Window(20, 120, 4, 10),))]))
    workspace.selection.set(edges=["gate"])
    plots.catch_up()
    x = plots.layout_now().x
    drag(plots, QPointF(x(120), plots.y_of(1, 10)), QPointF(x(120), plots.y_of(1, 4)))
    plots.catch_up()
    drag(plots, QPointF(x(70), plots.y_of(0, 4)), QPointF(x(70), plots.y_of(0, 2)))
    assert windows(workspace, "gate") == (Window(20, 120, 2, 10, transit_end=4),)


def test_plots_show_the_flow_of_an_edge_and_the_stock_of_a_node(qtbot, workspace, panel):
    panel.plotting.trigger()
    QApplication.processEvents()
    plots = panel.views.plots
    workspace.document.edit("", remove(hall(), edges=["gate"]))
    workspace.solver.solve()
    settled(qtbot, workspace)
    workspace.selection.set(edges=["door"])
    plots.catch_up()
    times, flow = plots.amounts.getData()
    assert (times[flow > 0].max(), flow.max()) == (120, 1)
    workspace.selection.set(nodes=["hall"])
    plots.catch_up()
    assert plots.amounts.getData()[1].max() == 120


def test_bars_are_painted_as_open_or_as_bottlenecks(qtbot, workspace, rows):
    workspace.solver.solve()
    settled(qtbot, workspace)
    colours, picture = workspace.theme.colours, rows.grab().toImage()

    def colour(row, time):
        return picture.pixelColor(spot(rows, row, time).toPoint() + QPoint(0, 2))

    assert colour(DOOR, 85) == QColor(blend(colours.paper, colours.bottleneck, 0.42))
    assert colour(DOOR, 155) == QColor(blend(colours.paper, colours.edge, 0.36))
    assert colour(GATE, 65) == QColor(colours.paper)


def test_filters_follow_ids_when_the_answer_is_stale(qtbot, workspace, panel):
    workspace.solver.solve()
    settled(qtbot, workspace)
    qtbot.keyClicks(panel.search, "YARD")
    assert listed(panel) == ["Gate", "yard → street"]
    panel.search.clear()
    workspace.document.edit("", remove(hall(), edges=["door"]))
    for only in ("used", "bottlenecks"):
        panel.only.setCurrentIndex(panel.only.findData(only))
        assert listed(panel) == ["Gate"]
    panel.only.setCurrentIndex(panel.only.findData("selected"))
    workspace.selection.set(nodes=["street"])
    assert listed(panel) == ["yard → street"]


def test_groups_open_and_select_their_node(workspace, panel, rows):
    panel.group.setCurrentIndex(panel.group.findData("head"))
    assert listed(panel) == ["street", "yard"]
    click(rows, QPointF(10, spot(rows, 0, 0).y()))
    assert listed(panel) == ["street", "<b>Door</b>", "from yard", "yard"]
    click(rows, spot(rows, 3, 50))
    assert workspace.selection.nodes == {"yard"}
    assert not rows.grab().isNull()


def test_a_reveal_gets_past_filter_group_scroll_and_zoom(qtbot, workspace, panel, rows):
    many = [Edge(f"e{k}", "yard", "hall", (Window(10**6, 10**6 + 5, 1),)) for k in range(300)]
    workspace.document.reset(put(hall(), edges=many))
    panel.group.setCurrentIndex(1)
    qtbot.keyClicks(panel.search, "door")
    workspace.selection.set(windows=[("e250", 0)], reveal=True)
    position = panel.rows.position(253)
    assert isinstance(panel.rows.items[0], Group)
    point = spot(rows, position, 10**6 + 2.5)
    assert rows.layout_now().area.contains(point)
    assert rows.hit(point) == (many[250], 0, "")


def test_zoom_runs_from_a_month_to_a_millisecond_about_the_pointer(workspace, panel, rows):
    month = put(
        hall(epoch=datetime(2027, 6, 1)), edges=[Edge("gate", "hall", "yard", (Window(0, 2592000, 1),))]
    )
    workspace.document.reset(replace(month, resolution="0.001"))
    assert panel.span.length > 2592000
    point = spot(rows, GATE, 2_000_000)
    for _ in range(70):
        turn = QWheelEvent(
            point, point, QPoint(), QPoint(0, 120), Qt.MouseButton.NoButton, Modifier.ControlModifier,
            Qt.ScrollPhase.NoScrollPhase, False,
        )  # fmt: skip
        QApplication.sendEvent(rows.viewport(), turn)
    assert panel.span.length < 0.003
    assert rows.layout_now().time(point.x()) == pytest.approx(2_000_000, abs=1e-4)
    click(rows, point, PLAIN)
    assert not panel.grab().isNull()
    assert workspace.selection.windows == {("gate", 0)}


def test_a_hidden_timeline_does_no_work_and_catches_up(workspace, panel):
    assert len(listed(panel)) == 3
    panel.hide()
    workspace.document.edit("", remove(hall(), edges=["door"]))
    QApplication.processEvents()
    assert len(panel.rows) == 3
    panel.show()
    assert len(panel.rows) == 2
    assert "columns" not in vars(workspace.document.scenario)
