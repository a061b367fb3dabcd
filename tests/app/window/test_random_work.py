"""A seeded state machine: the window against a plain list of the scenarios that it has been through."""

import random

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QApplication, QCheckBox

import tflow_core
from tests.app.driving import answer_of, choose_file, click, enter, hall, press
from tflow_app.widgets.value_field import ValueField
from tflow_core.errors import InputError

TEXTS = ("0", "1", "7", "45", "2.5", "1/3", "2 min", "x2", "/3", "", "unlimited", "-4", "oops", "90/min")
MAP_COMMANDS = ("duplicate", "delete", "reverse", "close", "sinks", "plain")


class User:
    def __init__(self, window, seed):
        self.window, self.random = window, random.Random(seed)
        self.workspace, self.document = window.workspace, window.workspace.document

    def some(self, items):
        return self.random.sample(items, min(len(items), self.random.randint(1, 2)))

    def select(self):
        scenario = self.document.scenario
        part, ids = self.random.choice(
            [
                ("nodes", [node.id for node in scenario.nodes]),
                ("edges", [edge.id for edge in scenario.edges]),
                ("windows", [(edge.id, k) for edge in scenario.edges for k in range(len(edge.windows))]),
            ]
        )
        self.workspace.selection.set(**{part: self.some(ids)})

    def edit_in_inspector(self):
        self.select()
        self.window.edit_values()
        inspector = self.window.inspector
        controls = [*inspector.findChildren(ValueField), *inspector.findChildren(QCheckBox)]
        control = self.random.choice([control for control in controls if control.isVisible()])
        if isinstance(control, QCheckBox):
            control.click()
        else:
            enter(control, self.random.choice(TEXTS))
            control.revert()

    def edit_on_map(self):
        self.select()
        self.window.editor.action[self.random.choice(MAP_COMMANDS)].trigger()

    def paste_a_row(self):
        self.window.show_panel(table := self.window.node_table)
        QGuiApplication.clipboard().setText(
            f"Id\tStarts here\nn{self.random.randrange(3)}\t{self.random.choice(TEXTS)}"
        )
        table.view.paste()


def outcome(scenario):
    try:
        answer = tflow_core.solve(scenario)
    except InputError as error:
        return str(error)
    return answer.time, answer.delivered


@pytest.mark.parametrize("seed", [1, 2])
def test_random_edits_undos_redos_saves_and_solves(hall_window, qtbot, tmp_path, monkeypatch, seed):
    window, user = hall_window, User(hall_window, seed)
    document, solver = user.document, user.workspace.solver
    choose_file(monkeypatch, path := tmp_path / "work.tflow")
    for section in (window.inspector.nodes, window.inspector.edges, window.inspector.windows):
        click(section.more_button)
    edits = [user.edit_in_inspector] * 7 + [user.edit_on_map] * 2 + [user.paste_a_row]
    history, place, saved = [hall()], 0, 0
    for _ in range(70):
        step = user.random.choice([*edits, "undo", "undo", "redo", "save", "solve"])
        if step == "undo":
            press(window, Qt.Key.Key_Z)
            place = max(place - 1, 0)
        elif step == "redo":
            press(window, Qt.Key.Key_Y)
            place = min(place + 1, len(history) - 1)
        elif step == "save":
            press(window, Qt.Key.Key_S)
            saved = place
            assert tflow_core.load(path) == history[place]
        elif step == "solve":
            press(window, Qt.Key.Key_F5, Qt.KeyboardModifier.NoModifier)
            qtbot.waitUntil(lambda: not solver.runner.busy, timeout=120_000)
            answer = solver.error or answer_of(qtbot, user.workspace)
            assert outcome(history[place]) == (solver.error or (answer.time, answer.delivered))
        else:
            step()
            if document.scenario != history[place]:
                saved = saved if saved is not None and saved <= place else None
                history, place = [*history[: place + 1], document.scenario], place + 1
        QApplication.processEvents()
        assert document.scenario == history[place] and window.isWindowModified() == (place != saved)
    assert place > 5
    for _ in range(place):
        press(window, Qt.Key.Key_Z)
    assert document.scenario == hall() and not window.menus.undo.isEnabled()
