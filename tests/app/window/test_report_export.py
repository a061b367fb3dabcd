from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog

from tests.app.driving import SLOW_MS, hall
from tests.app.panels import settled
from tests.app.towns import fork
from tflow_app.state.variants import Variants
from tflow_app.widgets import messages


@pytest.fixture
def solved(window, qtbot, tmp_path, monkeypatch):
    """The file dialog answers with a name that has no suffix."""
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "out"), ""))
    window.workspace.document.reset(hall())
    settled(qtbot, window.workspace)
    return window


def test_ctrl_p_writes_the_report(solved, qtbot, tmp_path):
    qtbot.keyClick(solved, Qt.Key.Key_P, Qt.KeyboardModifier.ControlModifier)
    assert (tmp_path / "out.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("entry", "name", "mark"),
    [("Map as PNG", "out.png", b"PNG"), ("Arrival curve as SVG", "out.svg", b"<title>Arrival curve")],
)
def test_pictures_come_from_the_menu(solved, tmp_path, entry, name, mark):
    next(action for action in solved.report_exports.actions if action.iconText().startswith(entry)).trigger()
    assert mark in (tmp_path / name).read_bytes()


def test_an_answer_that_is_out_of_date_is_not_handed_out(solved, tmp_path, monkeypatch):
    told = []
    monkeypatch.setattr(messages, "tell", lambda _, *texts: told.extend(texts))
    solved.workspace.solver.set_live(False)
    solved.workspace.document.edit("Cut", replace(hall(), edges=()))
    solved.report_exports.actions[0].trigger()
    assert "no answer" in told[0] and not list(tmp_path.glob("out*"))


def test_a_report_names_the_open_variant(solved, qtbot, tmp_path):
    solved.workspace.document.findChild(Variants).create("Side door shut")
    settled(qtbot, solved.workspace)
    solved.report_exports.actions[1].trigger()
    assert ": Side door shut</h1>" in (tmp_path / "out.html").read_text(encoding="utf-8")


def test_handouts_for_too_many_districts_offer_fewer_and_the_report_has_the_windows_figures(
    solved, qtbot, tmp_path, monkeypatch
):
    monkeypatch.setattr("tflow_app.window.report_export.TOO_MANY_DISTRICTS", 1)
    monkeypatch.setattr(messages, "ask", lambda _parent, _text, _detail, safe, _risky: safe)
    solved.workspace.document.reset(fork())
    settled(qtbot, solved.workspace)
    solved.report_exports.handouts.trigger()
    assert solved.workspace.solver.options["districts"] == 15 and not list(tmp_path.glob("out*"))
    qtbot.waitUntil((tmp_path / "out.pdf").exists, timeout=SLOW_MS)  # It follows by itself.
    settled(qtbot, solved.workspace)
    monkeypatch.setattr("tflow_app.reports.subject.solve", None)  # nothing is left to solve
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "out.html"), ""))
    next(action for action in solved.report_exports.actions if "appendix" in action.iconText()).trigger()
    page = (tmp_path / "out.html").read_text(encoding="utf-8")
    assert "Left to themselves" in page and "Appendix: Routes" in page
