from dataclasses import replace
from fractions import Fraction

import pytest

from tests.core.problems.one_route.test_one_route import FORK, home, road
from tflow_core import (
    InputError,
    Node,
    Scenario,
    Sink,
    district_costs,
    load,
    order_district,
    outlook,
    routes,
    solve,
    suggest_staging,
    tidy,
)
from tflow_core.plans.curves import higher, value_at


def test_three_figures_with_the_best_last():
    early = []
    found = outlook(FORK, intermediate=early.append)
    assert early and all(each.best is None for each in early)
    assert [each.time_100 for each in (found.planned, found.unmanaged, found.best)] == [130, 220, 125]
    assert (found.planned.time_90, found.unmanaged.time_90) == (116, 200)
    assert found.planned.answer.bound == found.unmanaged.answer.bound == 125
    assert found.best.curve[-1] == (125, 200)


def test_fewer_districts_cost_time():
    assert [(each.districts, each.time) for each in district_costs(FORK, (1, 2, 3, 9))] == [
        (1, 220),
        (2, 130),
    ]


def test_the_rest_is_planned_around_an_order_and_it_can_be_taken_back():
    west = solve(FORK, "one-route").result.districts[0]
    ordered = order_district(FORK, west, sink="E")
    assert [route.sink for route in solve(ordered, "one-route").result.routes] == ["E", "N"]
    assert order_district(ordered, west, sink="") == FORK


def test_staging_lets_those_in_danger_go_first():
    nodes = (
        home("a", 200),
        home("b", 50),
        Node("j"),
        Node("k"),
        Node("X", sink=Sink()),
        Node("Y", sink=Sink()),
    )
    edges = road("a", "j", 9), road("b", "j", 9, 30), road("j", "k"), road("k", "X"), road("k", "Y", end=100)
    scenario = Scenario(nodes, edges, unit="people")
    for source, sink in (("a", "X"), ("b", "Y")):
        district = solve(scenario, "one-route").result.districts[0]
        scenario = order_district(scenario, replace(district, name=source, sources=(source,)), sink=sink)
    answer = solve(scenario, "one-route")
    staging = suggest_staging(answer)
    assert answer.shortfall == 50 and list(staging.delays) == ["a"] and staging.stranded == 0
    again = solve(staging.scenario, "one-route")
    assert again.feasible and again.time == staging.time


def test_staging_is_suggested_only_where_it_helps():
    assert suggest_staging(solve(FORK, "one-route")) is None
    with pytest.raises(InputError, match="ask that first"):
        suggest_staging(solve(FORK))


def test_tidying_and_tracing_keep_each_source_on_its_route():
    answer = solve(FORK, "one-route")
    assert tidy(answer) is answer
    found = routes(answer)
    assert [(each.edges, each.amount) for each in found] == [(("aj", "jN"), 100), (("bj", "jE"), 100)]
    assert set(found.plan(found.of("b")).edge.tolist()) == {1, 2}


def test_the_best_curve_is_the_highest_at_every_moment():
    early, late = [(0, 0), (2, 6), (10, 10)], [(0, 0), (5, 10)]
    assert higher(early, late) == [(0, 0), (2, 6), (Fraction(10, 3), Fraction(20, 3)), (5, 10)]
    found = outlook(load("example:coast"))
    assert all(value_at(found.best.curve, time) >= amount for time, amount in found.planned.curve)
    assert found.best.time_90 <= found.planned.time_90
