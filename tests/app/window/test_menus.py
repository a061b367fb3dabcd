from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication


def test_an_open_menu_keeps_its_letters_from_the_map(hall_window, qtbot):
    hall_window.editor.setFocus()
    QTest.keyClick(hall_window.windowHandle(), Qt.Key.Key_F, Qt.KeyboardModifier.AltModifier)
    qtbot.waitUntil(lambda: QApplication.activePopupWidget() is hall_window.menus.by_name["File"])
    QTest.keyClick(hall_window.windowHandle(), Qt.Key.Key_E)
    opened = QApplication.activePopupWidget().title()
    while popup := QApplication.activePopupWidget():
        popup.close()
    assert opened == "&Export"


def test_the_playback_controls_share_a_row_with_the_tabs_only_if_there_is_room(hall_window, qtbot):
    tabs, transport = hall_window.panels.tabs, hall_window.transport
    qtbot.waitUntil(lambda: tabs.geometry().right() < transport.x())
    hall_window.show_panel(hall_window.what_ifs)
    hall_window.panels.setFixedWidth(tabs.sizeHint().width() + 150)
    qtbot.waitUntil(lambda: transport.geometry().bottom() < tabs.y())
