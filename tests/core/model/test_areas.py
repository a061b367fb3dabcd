import numpy as np
import pytest

from tflow_core import Edge, InputError, Node, Scenario, Sink, Supply, Window
from tflow_core.model.areas import Area, spread, with_exits

SQUARE = Area([(0, 0), (10, 0), (10, 10), (0, 10)])
INSIDE = {"a", "b", "c", "trap"}


def village():
    nodes = [Node("a", supplies=(Supply(7),)), *map(Node, ("b", "c", "trap", "out", "in"))]
    links = [("a", "b"), ("b", "c"), ("c", "out"), ("c", "trap"), ("in", "a"), ("c", "school")]
    edges = [Edge(f"{tail}-{head}", tail, head, (Window(rate=1),)) for tail, head in links]
    return Scenario((*nodes, Node("school", sink=Sink(50))), edges, unit="vehicles")


@pytest.mark.parametrize("direction", [1, -1])
def test_a_concave_outline_holds_what_it_surrounds(direction):
    ell = Area([(0, 0), (10, 0), (10, 4), (4, 4), (4, 10), (0, 10)][::direction])
    points = np.random.default_rng(1).uniform(-2, 12, (500, 2))
    expected = (points > 0).all(axis=1) & (points < 10).all(axis=1) & (points < 4).any(axis=1)
    assert (ell.holds(points) == expected).all()


def test_a_bridge_that_only_crosses_the_area_is_touched():
    starts, ends = np.array([(-5.0, 5), (-5, 9), (5, 5)]), np.array([(15.0, 5), (1, 15), (50, 50)])
    assert SQUARE.touches(starts, ends).tolist() == [True, False, True]


def test_people_become_whole_vehicles_rounded_up_on_nodes_with_a_way_out():
    done = spread(village(), INSIDE, 101, 2)
    assert {n.id: n.supply for n in done.scenario.nodes if n.supplies} == {"a": 17, "b": 17, "c": 17}
    assert (done.amount, done.cut_off, done.replaced) == (51, 1, 7)
    assert done.scenario.persons_per_vehicle == 2


@pytest.mark.parametrize("amount", [1, 2, 100, 1001])
def test_nobody_is_lost_in_the_sharing(amount):
    assert spread(village(), INSIDE, amount).scenario.supply == amount


def test_only_edges_that_leave_make_exits_and_shelters_keep_their_limit():
    sinks = {node.id: node.sink for node in with_exits(village(), INSIDE).nodes if node.sink}
    assert sinks == {"out": Sink(), "school": Sink(50)}


def test_an_area_with_nothing_to_work_on_says_so():
    with pytest.raises(InputError, match="no place in the area"):
        spread(village(), set(), 10)
    with pytest.raises(InputError, match="no road leaves"):
        with_exits(village(), set(village().node_index))
