"""From orbits to a file of bookings, as an operator does it."""

from pathlib import Path

from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QAbstractButton

from tests.app.driving import SLOW_MS, answer_of, choose_file, click, dialogs, enter, pick

FLEET = Path(__file__).parents[2] / "fixtures/tle/fleet.tle"


def test_the_figures_on_screen_agree_with_what_was_typed_and_what_is_exported(
    qtbot, window, tmp_path, monkeypatch
):
    def describe_fleet(dialog):
        fields = dialog.form.controls
        assert (fields["antennas"].placeholderText(), fields["satellites"].placeholderText()) == (
            "no limit",
            "all",
        )
        typed = {"stations": "Kiruna,67.86 N,20.96 E", "duration": "12 h", "satellites": "ICE 1, ICE 2"}
        for name, text in (typed | {"antennas": "1", "recorder": "100 MB"}).items():
            assert fields[name].isVisible()
            enter(fields[name], text)
        qtbot.waitUntil(dialog.accept_button.isEnabled, timeout=SLOW_MS)
        assert dialog.headline.text().startswith("2 satellites · 1 station · ")
        click(dialog.accept_button)

    with dialogs(describe_fleet):
        window.files.open(FLEET, review=True)
    page = window.results.open_page("Send")
    qtbot.waitUntil(page.isVisible)
    pick(page.source, "All satellites")
    pick(page.sink, "Kiruna")
    enter(page.amount, "4 GB/day")
    answer_of(qtbot, window.workspace)
    assert page.amount.text() == page.table.model().index(0, 1).data() == "4 GB/day"
    assert window.results.headline.rest.text().startswith("Of 4\N{NO-BREAK SPACE}GB made, ")
    tabs = window.results.tabs
    assert [tabs.tabText(k) for k in range(tabs.count()) if tabs.isTabVisible(k)] == [
        "Flows",
        "Recorders",
        "Send",
    ]

    click(page.more)
    window.workspace.selection.set(nodes=["Kiruna"])  # The inspector leaves the answer little room.
    caveats = window.results.caveats
    qtbot.waitUntil(lambda: window.results.verticalScrollBar().isVisible())
    qtbot.waitUntil(
        lambda: caveats.mapTo(window, QPoint()).y() >= page.mapTo(window, page.rect().bottomLeft()).y()
    )

    def shorten(dialog):
        assert dialog.form.controls["antennas"].text() == "1" and dialog.form.controls["mask"].isVisible()
        enter(dialog.form.controls["duration"], "6 h")
        qtbot.waitUntil(dialog.accept_button.isEnabled, timeout=SLOW_MS)
        click(dialog.accept_button)

    with dialogs(shorten):
        click(next(link for text, link in caveats.rows if "10°" in text.text()))
    answer = answer_of(qtbot, window.workspace)
    assert (answer.time, answer.scenario.supply) == (6 * 3600, 2 * 8 * 10**9)

    def export(dialog):
        assert dialog.list.count() == 3
        click(dialog.export_button)

    choose_file(monkeypatch, tmp_path / "week.csv")
    with dialogs(export):
        click(next(b for b in window.antennas.findChildren(QAbstractButton) if b.text() == "Export…"))
    rows = (tmp_path / "week.csv").read_text().splitlines()[1:]
    assert window.antennas.caption.text() == f"{len(rows)} bookings" and len(answer.bookings) == 2 * len(rows)
