from fractions import Fraction

import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import tflow_core
from tests.app.driving import CONTROL, SLOW_MS, choose_file, click, dialogs, enter, hall, named, pick, press
from tflow_app.widgets import waiting
from tflow_app.widgets.fields.option_table import OptionGrid
from tflow_app.window.main_window import MainWindow
from tflow_core.errors import Cancelled, InputError


def read(qtbot, dialog):
    """The summary, once the dialog has finished reading."""
    qtbot.waitUntil(lambda: dialog.headline.text() != "Reading…", timeout=SLOW_MS)
    return "\n".join(dialog.notes.item(row).text() for row in range(dialog.notes.count()))


def test_a_table_that_fails_at_first_is_put_right_in_the_dialog(hall_window, tmp_path, qtbot):
    (path := tmp_path / "roads.csv").write_text("Hier,Dort,Durchsatz,transit\na,b,600,3\nb,c,lots,4\n")

    def correct(dialog):
        read(qtbot, dialog)
        assert not dialog.accept_button.isEnabled()
        for column, role in enumerate(("from", "to", "rate", "transit")):
            roles = dialog.mapping.roles[0, column]
            pick(roles, roles.itemText(roles.findData(role)))
        enter(dialog.mapping.units[0, 2], "veh/h")
        pick(dialog.form.controls["time_unit"], "min")
        assert "(line 3)" in read(qtbot, dialog)
        click(dialog.accept_button)

    with dialogs(correct):
        hall_window.files.open(path)
    (window,) = hall_window.workspace.document.scenario.edges[0].windows
    assert (window.rate, window.transit) == (Fraction(1, 6), 180)


def test_a_table_is_merged_in_one_undo_step(hall_window, tmp_path, qtbot, monkeypatch):
    (path := tmp_path / "people.csv").write_text("node,population\nlobby,40\nhall,7\n")
    choose_file(monkeypatch, path)
    with dialogs(lambda dialog: (read(qtbot, dialog), click(dialog.accept_button))):
        hall_window.files.choose_table()
    assert hall_window.workspace.document.scenario.node("lobby").supply == 40
    press(hall_window, Qt.Key.Key_Z)
    assert hall_window.workspace.document.scenario == hall()


def test_ground_stations_are_pasted_into_a_grid(hall_window, samples, qtbot):
    def stations(dialog):
        dialog.table.selectAll()
        click(named(dialog, "Remove rows"))
        dialog.table.setCurrentCell(0, 0)
        QGuiApplication.clipboard().setText("Home\t48.1\t11.3\n")
        press(dialog, Qt.Key.Key_V)
        click(dialog.ok_button)

    def orbits(dialog):
        enter(dialog.form.controls["duration"], "2 h")
        read(qtbot, dialog)
        click(dialog.form.buttons["stations"])
        read(qtbot, dialog)
        click(dialog.accept_button)

    with dialogs(orbits, stations):
        hall_window.files.open(samples / "contacts/tle/stations.tle")
    labels = {node.label for node in hall_window.workspace.document.scenario.nodes}
    assert "Home" in labels and "Svalbard" not in labels


def test_a_decimal_comma_cannot_shift_the_cells_of_a_grid():
    with pytest.raises(InputError, match="point"):
        OptionGrid(("Name", "Latitude", "Longitude"), ";", ",").join([["Home", "48,1", "11"]])


def test_a_gmns_folder_opens(hall_window, tmp_path, qtbot, monkeypatch):
    (tmp_path / "node.csv").write_text("node_id,x_coord,y_coord\n1,0,0\n2,500,0\n")
    (tmp_path / "link.csv").write_text(
        "link_id,from_node_id,to_node_id,directed,length,lanes,capacity,free_speed\n7,1,2,1,1,2,900,30\n"
    )
    choose_file(monkeypatch, tmp_path)
    with dialogs(lambda dialog: (read(qtbot, dialog), click(dialog.accept_button))):
        hall_window.files.choose_folder()
    assert [edge.windows[0].rate for edge in hall_window.workspace.document.scenario.edges] == [
        Fraction(1, 2)
    ]


def test_a_file_from_the_command_line_opens_at_once_with_its_notes_a_click_away(hall_window, tmp_path, qtbot):
    (path := tmp_path / "roads.csv").write_text("from,to,capacity,transit\na,b,1,2\nb,c,lots,2\n")
    with dialogs():
        hall_window.files.open(path, {"time_unit": "min"}, review=False)
    assert hall_window.workspace.document.scenario.edges[0].windows[0].transit == 120
    click(hall_window.files.import_banner.buttons["Show notes"])
    assert hall_window.problems.isVisible()
    qtbot.waitUntil(lambda: any("line 3" in found.text for found in hall_window.problems.diagnostics))


def test_a_broken_file_gets_a_message_and_leaves_the_scenario(hall_window, tmp_path):
    (path := tmp_path / "bad.tflow").write_text('{"format": "tflow", "version": 1, "nodes": [{"id": ""}]}')
    with dialogs("OK", "OK") as texts:
        hall_window.files.open(path)
        hall_window.files.open(tmp_path / "missing.tflow")
    assert "bad.tflow" in texts[0] and "missing.tflow" in texts[1]
    assert hall_window.workspace.document.scenario == hall()


def test_slow_work_can_be_cancelled(hall_window, monkeypatch):
    monkeypatch.setattr(waiting, "_UNNOTICED_MS", 0)
    timer = QTimer(interval=5)
    timer.timeout.connect(lambda: (box := QApplication.activeModalWidget()) and click(named(box, "Cancel")))
    timer.start()
    with pytest.raises(Cancelled):
        waiting.wait_for(hall_window, "Opening", lambda _, cancel: cancel.wait(30))
    timer.stop()


def test_a_dropped_file_and_an_example_card_open(hall_window, tmp_path, qtbot):
    tflow_core.save(hall(), path := tmp_path / "dropped.tflow")
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(path)])
    rest = Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    QApplication.sendEvent(hall_window, QDragEnterEvent(QPoint(9, 9), *rest))
    QApplication.sendEvent(hall_window, QDropEvent(QPointF(9, 9), *rest))
    qtbot.waitUntil(lambda: hall_window.workspace.document.path == path)
    press(hall_window, Qt.Key.Key_W)
    QApplication.processEvents()
    assert named(hall_window.start_page, "dropped.tflow")
    QTest.keyClick(hall_window.start_page.examples["mars"], Qt.Key.Key_Return)
    assert hall_window.planning and hall_window.workspace.document.title == "Mars relay"


def test_export_says_what_the_format_could_not_hold(hall_window, tmp_path, monkeypatch):
    def export(dialog):
        dialog.list.setCurrentItem(dialog.list.findItems("Plan as CSV", Qt.MatchFlag.MatchExactly)[0])
        assert not dialog.export_button.isEnabled()  # there is no answer
        dialog.list.setCurrentItem(dialog.list.findItems("ION", Qt.MatchFlag.MatchStartsWith)[0])
        click(dialog.export_button)

    hall_window.files.open("example:mars")
    choose_file(monkeypatch, tmp_path / "plan")
    with dialogs(export, "OK") as texts:
        press(hall_window, Qt.Key.Key_E, CONTROL)
    assert tflow_core.load(tmp_path / "plan.ionrc").edges and "plan.ionrc was written" in texts[0]
    assert hall_window.workspace.document.path is None


def test_the_layout_and_theme_are_remembered(hall_window, qtbot):
    splitter = hall_window.results.parentWidget().parentWidget()
    splitter.setSizes([100, 0])
    hall_window.choose_theme("light")
    hall_window.close()
    again = MainWindow()
    qtbot.addWidget(again)
    again.files.new("contacts")
    again.show()
    assert (
        again.results.parentWidget().parentWidget().sizes()[1] == 0 and again.workspace.theme.mode == "light"
    )
