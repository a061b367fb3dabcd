from dataclasses import replace

from PySide6.QtCore import Qt

from tests.app.driving import choose_file, click, dialogs, enter, named, press
from tflow_core.model.editing import put

PLAN = "# ours\na range +0 +99 1 2 1\na contact +10 +50 1 2 5\na contact +11 +51 2 1 5\n"


def test_a_trimmed_pass_and_its_reverse_are_shown_and_exported(hall_window, tmp_path, monkeypatch):
    (tmp_path / "day.ionrc").write_text(PLAN)
    hall_window.files.open(tmp_path / "day.ionrc", review=False)
    document, offer, shown = hall_window.workspace.document, hall_window.reverse_offer, []
    link = document.committed.edge("1-2")
    document.edit(
        "", put(document.committed, edges=[replace(link, windows=[replace(link.windows[0], end=30)])])
    )
    assert offer.isVisible()
    click(offer.buttons["Trim it alike"])
    assert not offer.isVisible()

    def approve(dialog):
        shown.extend(dialog.text.toPlainText().splitlines())
        assert not (tmp_path / "new.ionrc").exists()
        click(dialog.save_button)

    choose_file(monkeypatch, tmp_path / "new.ionrc")
    with dialogs(lambda dialog: click(dialog.export_button), approve):
        press(hall_window, Qt.Key.Key_E)
    assert [line for line in shown if line[0] == "+"] == [
        "+a contact +10 +30 1 2 5",
        "+a contact +11 +31 2 1 5",
    ]
    assert (tmp_path / "new.ionrc").read_text() == PLAN.replace("+50", "+30").replace("+51", "+31")


def test_the_diff_is_shown_at_once_and_then_saved(hall_window, tmp_path, monkeypatch):
    (tmp_path / "day.ionrc").write_text(PLAN)
    hall_window.files.open(tmp_path / "day.ionrc", review=False)
    hall_window.workspace.selection.set(windows=[("1-2", 0)])
    enter(named(hall_window.inspector, "Closes"), "30")
    choose_file(monkeypatch, tmp_path / "day.diff")
    with dialogs(lambda dialog: click(dialog.save_button)):
        hall_window.export("diff")
    changed = [line for line in (tmp_path / "day.diff").read_text().splitlines()[2:] if line[0] in "+-"]
    assert changed == ["-a contact +10 +50 1 2 5", "+a contact +10 +30 1 2 5"]
