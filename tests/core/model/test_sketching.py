from dataclasses import replace
from fractions import Fraction

import pytest

from tflow_core import InputError, Node, Scenario, Window
from tflow_core.model.editing import put
from tflow_core.model.sketching import fragment, join, moved, pasted, rescaled


def pair(kind="tertiary", unit="vehicles", **settings):
    nodes = (Node("a", 0, 0), Node("b", 1000, 0))
    return join(Scenario(nodes, unit=unit, scale=1, **settings), "a", "b", kind)[0]


def with_transit(scenario, transit):
    return put(scenario, edges=[replace(scenario.edges[0], windows=(Window(rate=1, transit=transit),))])


def transit(scenario):
    return scenario.edges[0].windows[0].transit


def test_a_new_road_has_its_presets_rate_and_speed():
    assert pair().edges[0].windows == (Window(rate=Fraction(600, 3600), transit=90),)
    assert pair(unit="people", persons_per_vehicle=3).edges[0].windows[0].rate == Fraction(1, 2)


def test_a_derived_transit_follows_a_move_and_the_scale():
    assert transit(moved(pair(), {"b"}, 1000, 0)) == 180
    assert transit(rescaled(pair(), Fraction(1, 2))) == 45


def test_a_transit_derived_from_a_speed_limit_keeps_that_speed():
    at_70 = with_transit(pair(), Fraction("51.429"))
    assert transit(moved(at_70, {"b"}, 400, 0)) == 72


def test_a_typed_transit_or_length_stays():
    after = moved(with_transit(pair(), 100), {"b"}, 1000, 0)
    assert (transit(after), after.edges[0].length) == (100, 2000)
    winding = put(pair(), edges=[replace(pair().edges[0], length=1500)])
    assert moved(winding, {"b"}, 1000, 0).edges == winding.edges


def test_a_shape_moves_with_both_of_its_ends():
    bent = put(pair(), edges=[replace(pair().edges[0], shape=((500.0, 80.0),))])
    assert moved(bent, {"a", "b"}, 5, 5).edges[0].shape == ((505, 85),)


def test_without_a_scale_a_new_edge_takes_the_pace_of_the_others():
    unscaled = put(replace(with_transit(pair(), 500), scale=None), [Node("c", 1000, 100)])
    assert join(unscaled, "b", "c", "tertiary")[1][0].windows[0].transit == 50


def test_pasting_gives_free_ids_and_joins_the_copies():
    scenario, added = pasted(pair(), fragment(pair(), {"a", "b"}, ()), 0, 50)
    assert (len(scenario.nodes), len(scenario.edges)) == (4, 2)
    assert {added.edges[0].tail, added.edges[0].head} == set(scenario.node_index) - {"a", "b"}
    with pytest.raises(InputError, match="counts in vehicles"):
        pasted(pair("door", "people"), pair(), 0, 50)
