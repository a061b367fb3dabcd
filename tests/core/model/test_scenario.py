from fractions import Fraction

import pytest

from tflow_core import Edge, InputError, Node, Scenario, Sink, Supply, Window
from tflow_core.model import editing
from tflow_core.model.words import edge_label, listed

HALL = Scenario(
    (Node("hall", supplies=(Supply(0.5), Supply("1/3", 10))), Node("exit", sink=Sink(), name="Way out")),
    (Edge("door", "hall", "exit", (Window(10, None, 2**70), Window(0, 10, 1.3))),),
)


def test_values_are_made_exact_and_windows_sorted():
    assert [window.rate for window in HALL.edge("door").windows] == [Fraction(13, 10), 2**70]
    assert HALL.supply == Fraction(5, 6)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Window(5, 4), "before start"),
        (lambda: Window(rate=-1), "rate must not be negative"),
        (lambda: Edge("e", "a", "b", (Window(0, None), Window(5, 6))), "overlap"),
        (lambda: Node("a", x=1), "together"),
        (lambda: Node("a", float("nan"), 0), "coordinate"),
        (lambda: Scenario((Node("a"), Node("a"))), "node 'a' appears more than once"),
        (lambda: Scenario((Node("a"),), (Edge("e", "a", "b"),)), "edge 'e': to: there is no node 'b'"),
        (lambda: Scenario(resolution=0), "above 0"),
    ],
)
def test_a_broken_model_cannot_be_made(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_columns_hold_values_beyond_int64_and_unlimited_ones():
    assert [HALL.columns.rate[row] for row in (0, 1)] == [Fraction(13, 10), 2**70]
    assert [HALL.columns.end[row] for row in (0, 1)] == [10, None]


def test_edits_share_what_they_leave_alone():
    edited = editing.put(HALL, nodes=[Node("yard"), Node("hall", storage=3)])
    assert [node.id for node in edited.nodes] == ["hall", "exit", "yard"]
    assert edited.node("exit") is HALL.node("exit") and edited.edges is HALL.edges
    assert editing.remove(HALL, nodes=["exit"]).edges == ()


def test_terminals_replace_only_the_side_given():
    edited = editing.with_terminals(HALL, sources={"exit": None})
    assert (edited.node("hall").supplies, edited.supply, edited.node("exit").sink) == ((), None, Sink())


def test_labels():
    assert edge_label(HALL, HALL.edges[0]) == "hall → Way out"
    assert (listed("AB"), listed("ABCDEFG")) == ("A and B", "A, B, C, D and 3 more")
