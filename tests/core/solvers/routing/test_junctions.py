"""Streams that cross or part, and sources that are gathered for the search."""

import math
import random
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest

from tests.core.problems.one_route.queue_oracle import simulate
from tests.core.problems.one_route.test_one_route import chosen, home, road
from tflow_core import Node, Scenario, Sink, Window, solve
from tflow_core.model.turns import Turn
from tflow_core.solvers.routing import gathering, planning
from tflow_core.solvers.routing.roads import Roads
from tflow_core.solvers.routing.searching import Router
from tflow_core.solvers.routing.simulation import Routing
from tflow_core.study.deriving import derive


def conflicts(scenario, paths):
    """The crossings and partings of routes that are given as nodes."""
    router, index = Router(Roads(scenario)), scenario.edge_index
    router.adopt(Routing.along([[index[a + b] for a, b in pairwise(path)] for path in paths]))
    return router.conflicts(1, 0), router.conflicts(0, 1)


def intersect(a, b, c, d):
    def side(p, q, r):
        return (q[0] - p[0]) * (r[1] - p[1]) > (q[1] - p[1]) * (r[0] - p[0])

    return side(a, b, c) != side(a, b, d) and side(c, d, a) != side(c, d, b)


@pytest.mark.parametrize("seed", range(25))
def test_two_streams_cross_if_their_lanes_do_on_either_side_of_the_road(seed):
    rng = random.Random(seed)
    angles = dict(zip("abcd", (math.radians(10 * k) for k in rng.sample(range(36), 4)), strict=True))
    paths = [f"{start}j{rng.choice([end for end in angles if end != start])}" for start in "ab"]
    nodes = [home(id, 10 * (id in "ab"), math.cos(turn), math.sin(turn)) for id, turn in angles.items()]
    edges = [road(*ends) for id in angles for ends in ((id, "j"), ("j", id))]
    scenario = Scenario((*nodes, Node("j", 0, 0)), tuple(edges), unit="vehicles")

    def lanes(offset):
        turns = (turn for start, _, end in paths for turn in (angles[start] + offset, angles[end] - offset))
        return [(math.cos(turn), math.sin(turn)) for turn in turns]

    cross = paths[0][-1] != paths[1][-1] and any(intersect(*lanes(offset)) for offset in (0.01, -0.01))
    assert conflicts(scenario, paths) == (0.25 * cross, 0)  # 10 * 10 / (10 + 10), for each of 20


def grid(seed, side=7, sources=12):
    """Two-way streets, with an exit beyond the middle of each side."""
    rng, places = random.Random(seed), [(x, y) for x in range(side) for y in range(side)]
    homes, middle = rng.sample(places, sources), side // 2
    nodes = [home(f"{x}{y}", 30 * ((x, y) in homes), x, y) for x, y in places]
    pairs = [(a.id, b.id) for a in nodes for b in nodes if abs(a.x - b.x) + abs(a.y - b.y) == 1]
    edges = [road(a, b, 1, rng.randint(1, 4)) for a, b in pairs]
    for id, x, y in (("W", -1, middle), ("E", side, middle), ("S", middle, -1), ("N", middle, side)):
        nodes.append(Node(id, x, y, sink=Sink()))
        edges.append(road(f"{min(max(x, 0), side - 1)}{min(max(y, 0), side - 1)}", id, "1/2"))
    return Scenario(tuple(nodes), tuple(edges), unit="vehicles")


@pytest.mark.parametrize("seed", range(3))
def test_a_plan_for_vehicles_has_no_crossing_streams_and_is_hardly_slower_for_it(seed):
    town = grid(seed)
    answer = solve(town, "one-route", prove=False)
    paths = [[route.source, *(town.edge(id).head for id in route.edges)] for route in answer.result.routes]
    assert all(len(set(path)) == len(path) for path in paths)
    assert conflicts(town, paths)[0] == 0
    assert answer.time <= 1.05 * solve(replace(town, unit="people"), "one-route", prove=False).time


def test_a_crossing_is_seen_through_a_junction_that_is_split_for_its_turns():
    nodes = (home("w", 10, -1, 0), home("s", 10, 0, -1), Node("j", 0, 0), Node("n", 0, 1), Node("e", 1, 0))
    edges = (road("w", "j"), road("s", "j"), road("j", "n"), road("j", "e"), road("n", "X"), road("e", "X"))
    for bans, crossing in (("wn", "se"), 0.25), (("we", "sn"), 0):
        turns = [Turn((f"{start}j", f"j{end}")) for start, end in bans]
        town = Scenario((*nodes, Node("X", 1, 1, sink=Sink())), edges, unit="vehicles", turns=turns)
        assert Router(Roads(derive(town).scenario)).conflicts(1, 0) == crossing


def test_only_the_start_of_a_detour_gets_a_post():
    nodes = [home("a", 100, -1, 1), home("b", 100, -1, -1), *(Node(str(x), x, 0) for x in range(4))]
    nodes += [Node("S", 0, -1, sink=Sink()), Node("E", 4, 0, sink=Sink())]
    nodes += [Node(f"side{x}", x, 1) for x in range(1, 4)]
    street = [road(a, b) for pair in pairwise("0123") for a, b in (pair, pair[::-1])]
    lanes = [road(a, b) for x in "123" for a, b in ((x, f"side{x}"), (f"side{x}", x))]
    edges = (road("a", "0"), road("b", "0"), road("0", "S"), road("3", "E", 1, 20), *street, *lanes)
    result = solve(Scenario(tuple(nodes), edges, unit="vehicles"), "one-route", prove=False).result
    assert [(post.node, post.reasons[0]) for post in result.posts] == [("0", "divert")]


@pytest.mark.parametrize("districts", [None, 4])
def test_gathered_sources_get_a_plan_about_as_good_and_keep_off_a_road_that_closes(monkeypatch, districts):
    town = grid(1, side=9, sources=81)
    closing = (Window(rate=1, transit=1, end=3),)
    edges = [replace(edge, windows=closing) if k % 50 == 49 else edge for k, edge in enumerate(town.edges)]
    town = replace(town, edges=edges)
    monkeypatch.setattr(planning, "_MOST_HOPS_APART", 0)
    monkeypatch.setattr(planning, "_WORK", 300_000)
    monkeypatch.setattr(gathering, "_BRANCHES", 25)
    gathered = gathering.gathered(Router(Roads(town)))
    assert np.array_equal(
        gathered.roads.sources["amount"], np.bincount(gathered.number) * 30 * gathered.roads.whole
    )
    answer = solve(town, "one-route", districts=districts, prove=False)
    assert answer.feasible and answer.time <= 1.2 * town.supply / 2  # The exits take two a second.
    assert simulate(town, chosen(answer))[1] == pytest.approx(answer.time, abs=2)
    assert not districts or len(answer.result.districts) <= districts
    assert not any({*a.sources} & {*b.sources} for a, b in combinations(answer.result.districts, 2))
