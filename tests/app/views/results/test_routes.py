from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from tests.app.driving import ask, click
from tests.app.panels import settled
from tests.app.views.whatif.tables import cells, click_cell
from tflow_app.views.results.routes import RoutesPanel
from tflow_core import Edge, Node, Scenario, Sink, Supply, Window


def rooms(**fields):
    """Two rooms of 10 share a lobby, whose door passes one a second."""
    nodes = (
        Node("a", 0, 0, (Supply(10),), name="=Ward"),
        Node("b", 0, 9, (Supply(10),), name="Shop"),
        Node("lobby", 9, 0),
        Node("street", 18, 0, sink=Sink()),
    )
    edges = (
        Edge("a1", "a", "lobby", (Window(0, 10, 1, 5),)),
        Edge("b1", "b", "lobby", (Window(0, None, 1, 5),)),
        Edge("door", "lobby", "street", (Window(0, None, 1, 5),), name="Door"),
    )
    return Scenario(nodes, edges, **{"unit": "people", **fields})


def routes_of(qtbot, window, scenario):
    window.workspace.document.reset(scenario)
    panel = window.findChild(RoutesPanel)
    window.show_panel(panel)
    qtbot.waitUntil(lambda: panel.routes is not None, timeout=120_000)
    return panel


def drawn(window):
    part = window.workspace.emphasis.current
    return part and part.motion.carried.tolist()


def test_picking_a_source_here_or_on_the_map_shows_only_its_routes(qtbot, window):
    panel = routes_of(qtbot, window, rooms())
    assert [row[:2] + row[3:5] for row in cells(panel.table)] == [
        ["=Ward", "10 people", "lobby, Door", "street"],
        ["Shop", "10 people", "lobby, Door", "street"],
    ]
    click(panel.copy)
    assert QApplication.clipboard().text().splitlines()[1].startswith("'=Ward\t10 people\t0 s – 10 s")
    click_cell(panel.sources, 2)
    qtbot.waitUntil(lambda: drawn(window) == [0, 10, 10])
    assert window.workspace.selection.nodes == {"b"}
    window.workspace.selection.set(nodes=["a"])
    qtbot.waitUntil(lambda: drawn(window) == [10, 0, 10])
    assert [row[0] for row in cells(panel.table)] == ["=Ward"]
    window.workspace.solver.set_live(False)
    window.workspace.document.edit("", rooms(deadline=5))
    assert drawn(window) is None and not cells(panel.table)


def test_a_contact_plan_lists_what_each_contact_carries(qtbot, window):
    panel = routes_of(qtbot, window, rooms(kind="contacts", unit="bundles"))
    click(panel.views.button(1))
    (row,) = (k for k, cell in enumerate(cells(panel.table)) if cell[0] == "Door")
    assert cells(panel.table)[row][2:] == ["25 s", "20 bundles", "=Ward 10 bundles, Shop 10 bundles"]
    click_cell(panel.table, row)
    assert window.workspace.selection.windows == {("door", 0)}


def test_the_fastest_route_is_listed_hop_by_hop(qtbot, window):
    window.workspace.document.reset(rooms(question="fastest-route"))
    settled(qtbot, window.workspace)
    table = window.results.open_page("Route").table
    assert cells(table)[1] == ["Door", "00:00:05", "00:00:10"]
    click_cell(table, 1)
    assert (window.workspace.selection.edges, window.workspace.clock.time) == ({"door"}, 5)


def test_the_order_of_service_is_chosen_without_typing(qtbot, window):
    window.workspace.document.reset(rooms(deadline=22))
    ask(window.question_bar, "Serve in order")
    qtbot.waitUntil(window.results.guidance.keep_order.isVisible, timeout=20_000)
    click(window.results.guidance.keep_order)
    assert settled(qtbot, window.workspace)
    page = window.results.open_page("Order")
    page.table.setFocus()
    qtbot.keyClick(page.table, Qt.Key.Key_Down)
    click(page.first)
    settled(qtbot, window.workspace)
    assert [row[:2] for row in cells(page.table)] == [["1. Shop", "10"], ["2. =Ward", "2"]]


def test_the_earliest_arrivals_come_with_their_guarantee(qtbot, window):
    window.workspace.document.reset(rooms(question="earliest-arrival"))
    settled(qtbot, window.workspace)
    assert window.results.headline.rest.text().startswith("No plan has more out at any moment.")
    assert window.results.open_page("Arrivals").buttons[50].text() == "50 %\n20 s"
