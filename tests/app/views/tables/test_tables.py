from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import tflow_core
from tests.app.driving import CONTROL, enter, hall
from tflow_app.views.tables.columns import EDGES, NODES
from tflow_app.views.tables.panel import TablePanel
from tflow_app.views.tables.problems import ProblemsPanel
from tflow_app.widgets.clipboard import from_clipboard
from tflow_core.model.editing import put
from tflow_core.model.scenario import Node, Sink, Supply, Window
from tflow_core.resources import example_paths

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def show(qtbot, workspace):
    workspace.solver.set_live(False)
    workspace.document.reset(hall())

    def show(panel):
        qtbot.addWidget(panel)
        panel.resize(1100, 300)
        with qtbot.waitActive(panel):
            panel.show()
        panel.setFocus()
        return panel

    return show


def column(table, title):
    return [each.title(table.model.scenario) for each in table.model.columns].index(title)


def click_cell(table, row, title, modifiers=Qt.KeyboardModifier.NoModifier):
    spot = table.view.visualRect(table.model.index(row, column(table, title))).center()
    QTest.mouseClick(table.view.viewport(), LEFT, modifiers, spot)


def paste(table, text):
    QGuiApplication.clipboard().setText(text)
    QTest.keyClick(table.view, Qt.Key.Key_V, CONTROL)


def test_the_selection_is_shared_both_ways(show, workspace):
    table = show(TablePanel(workspace, EDGES))
    click_cell(table, 2, "Name")
    assert workspace.selection.edges == {"gate"}
    workspace.selection.set(edges=["door", "back"])
    assert table.view.selected_rows() == [0, 1]


def test_typing_fills_the_selected_rows_and_a_bad_value_stays_open(show, workspace):
    table = show(TablePanel(workspace, EDGES))
    click_cell(table, 0, "Capacity")
    click_cell(table, 1, "Capacity", CONTROL)
    QTest.keyClicks(table.view, "q")
    editor = QApplication.focusWidget()
    QTest.keyClick(editor, Qt.Key.Key_Return)
    assert editor.isVisible() and editor.property("invalid") and workspace.document.scenario == hall()
    enter(editor, "x3")
    QApplication.processEvents()
    assert [edge.windows[0].rate for edge in workspace.document.scenario.edges] == [6, 6, 4]


def test_sorting_and_filtering(show, workspace):
    table = show(TablePanel(workspace, EDGES))
    header = table.view.horizontalHeader()
    QTest.mouseClick(header.viewport(), LEFT, pos=header.rect().topLeft() + header.rect().center() / 40)
    names = [table.model.shown(row, 1) for row in range(3)]
    assert names == ["hall → Lobby", "Lobby → exit", "Lobby → hall"] and not table.model.text(0, 1)
    for text, ids in (
        ("bridge", ["gate"]),
        ("HALL lob", ["door", "back"]),
        ("travel < 8 s", ["gate"]),
        ("zz", []),
    ):
        enter(table.filter, text)
        assert table.model.ids == ids


def test_pasted_rows_are_matched_or_added_by_id_in_one_step(show, workspace):
    nodes = show(TablePanel(workspace, NODES))
    paste(nodes, "Exit\tID\tStarts here\r\n\thall\t50\r\nyes\tyard\t\r\n")
    scenario = workspace.document.scenario
    assert scenario.node("hall").supplies == (Supply(50),) and scenario.node("yard") == Node(
        "yard", sink=Sink()
    )
    edges = show(TablePanel(workspace, EDGES))
    paste(edges, "Id\tFrom\tTo\tCapacity\tTravel time\nside\tLobby\tyard\t90/min\t1 min\n")
    assert workspace.document.scenario.edge("side").windows == (Window(rate="1.5", transit=60),)
    assert workspace.document.undo_stack.count() == 2


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("1\t2\n3\tsoon\n", "back, Travel time"),
        ("1\n2\n3\n4\n", "4 rows do not fit"),
        ("Id\tFrom\tTo\nnew\thall\texit\n", "needs From, To and Capacity"),
        ("Id\tColour\ndoor\tred\n", "no column 'Colour'"),
    ],
)
def test_a_paste_with_a_fault_names_it_and_changes_nothing(show, workspace, qtbot, text, reason):
    table = show(TablePanel(workspace, EDGES))
    click_cell(table, 0, "Capacity")
    with qtbot.waitSignal(workspace.said) as said:
        paste(table, text)
    assert reason in said.args[0] and workspace.document.scenario == hall()


def test_copied_text_is_never_a_formula(show, workspace):
    workspace.document.reset(put(hall(), [Node("hall", -3, 0, name="=1+1")]))
    table = show(TablePanel(workspace, NODES))
    click_cell(table, 0, "Name")
    click_cell(table, 0, "X", CONTROL)
    QTest.keyClick(table.view, Qt.Key.Key_C, CONTROL)
    assert QGuiApplication.clipboard().text() == "'=1+1\t-3\n"
    assert from_clipboard("'=1+1\t-3\n") == [["=1+1", "-3"]]


@pytest.mark.parametrize("kind", [NODES, EDGES], ids=["nodes", "edges"])
def test_a_table_copied_and_pasted_back_changes_nothing(show, workspace, qtbot, kind):
    table = show(TablePanel(workspace, kind))
    for name in ("office", "town", "mars"):
        workspace.document.reset(tflow_core.load(example_paths()[name]))
        table.view.copy_all()
        with qtbot.waitSignal(workspace.said) as said:
            table.view.paste()
        assert said.args[0].startswith("Pasted") and not workspace.document.unsaved


def test_a_hidden_table_catches_up_only_when_shown(show, workspace):
    table = show(TablePanel(workspace, NODES))
    table.hide()
    workspace.document.edit("Add", put(hall(), [Node("new")]))
    assert "new" not in table.model.ids
    table.show()
    assert "new" in table.model.ids


def test_a_problem_leads_to_its_spot(show, workspace, qtbot):
    panel = show(ProblemsPanel(workspace))
    workspace.document.reset(replace(hall(), edges=hall().edges[:2]))
    qtbot.waitUntil(lambda: bool(panel.diagnostics))
    with qtbot.waitSignal(workspace.selection.reveal_requested):
        QTest.mouseClick(
            panel.list.viewport(), LEFT, pos=panel.list.visualItemRect(panel.list.item(0)).center()
        )
    assert workspace.selection.nodes == {"hall"}


def test_many_rows_are_pasted_and_copied_through_a_worker(show, workspace):
    table = show(TablePanel(workspace, NODES))
    paste(table, "Id\tStarts here\n" + "".join(f"n{k}\t2\n" for k in range(400)))
    assert workspace.document.scenario.supply == 920
    table.view.copy_all()
    assert len(QGuiApplication.clipboard().text().splitlines()) == 404
