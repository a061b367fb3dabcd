from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import tflow_core
from tests.core.problems.one_route.queue_oracle import every_routing, simulate, town
from tflow_core import (
    CheckFailed,
    DistrictOrder,
    Edge,
    InputError,
    Node,
    Scenario,
    Sink,
    Supply,
    Window,
    solve,
)
from tflow_core.model.study import Closure, Group, People, Shelter, Study
from tflow_core.model.turns import Turn
from tflow_core.verify.single_routes import check_single_routes

# Whole people take turns where the oracle mixes fractions, which moves each figure a little.
SECONDS, PEOPLE = 2, 3


def road(tail, head, rate=1, transit=1, name="", length=None, **window):
    return Edge(tail + head, tail, head, (Window(rate=rate, transit=transit, **window),), name, length=length)


def home(id, amount, x=None, y=None, **supply):
    return Node(id, x, y, supplies=(Supply(amount, **supply),))


# Both suburbs are nearest to the east exit, whose bridge is narrow.
FORK = Scenario(
    (
        home("a", 100, -200, 0),
        home("b", 100, 0, -200),
        Node("j", 0, 0, name="Market"),
        Node("E", 200, 0, sink=Sink()),
        Node("N", 0, 400, sink=Sink()),
    ),
    (
        road("a", "j", 2, 10, "Mill Lane", 200),
        road("b", "j", 2, 12, "South Street", 200),
        road("j", "E", 1, 10, "Bridge Road", 200),
        road("j", "N", 1, 20, "Hill Road", 400),
    ),
    unit="vehicles",
)


def chosen(answer):
    return {route.source: (route.edges, route.sink) for route in answer.result.routes if route.sink}


@pytest.mark.parametrize("question", ["one-route", "unmanaged"])
@pytest.mark.parametrize("seed", range(12))
def test_an_independent_simulation_agrees(question, seed):
    scenario = town(seed, junctions=7, sources=4, roads=12)
    answer = solve(scenario, question)
    out, last, _ = simulate(scenario, chosen(answer))
    assert answer.delivered == pytest.approx(out.total(), abs=PEOPLE)
    assert answer.time == pytest.approx(last, abs=SECONDS)
    for route in answer.result.routes:
        assert type(route.amount) is int and route.amount == pytest.approx(out[route.source], abs=PEOPLE)
        assert route.amount + answer.stranded.get(route.source, 0) == scenario.node(route.source).supply
    assert answer.bound == solve(scenario).time
    assert answer.optimal == (answer.feasible and answer.time == answer.bound)


@pytest.mark.parametrize("seed", range(14))
def test_small_cases_agree_with_brute_force(seed):
    scenario = town(seed)
    answer = solve(scenario, "one-route", prove=False)
    outcomes = [
        (out.total(), last) for out, last, _ in (simulate(scenario, r) for r in every_routing(scenario))
    ]
    most = max(amount for amount, _ in outcomes)
    assert answer.delivered == pytest.approx(most, abs=PEOPLE)
    if answer.feasible:
        least = min(last for amount, last in outcomes if amount > most - 1e-6)
        assert answer.time == pytest.approx(least, abs=1)


@pytest.mark.parametrize("seed", range(20))
def test_unmanaged_takes_the_way_by_which_the_first_arrive_soonest(seed):
    scenario = town(seed, junctions=7, sources=1, roads=14)

    def arrival(edges):
        time = scenario.node("n0").supplies[0].at
        for id in edges:
            later = [w for w in scenario.edge(id).windows if w.end is None or time < w.end]
            time = max(time, later[0].start) + later[0].transit if later else 10**6
        return time

    (route,) = solve(scenario, "unmanaged", prove=False).result.routes
    assert arrival(route.edges) == min(arrival(routing["n0"][0]) for routing in every_routing(scenario))


@pytest.mark.parametrize(
    "supply", [Supply(20), Supply(20, 3, until=500), Supply(10**6), Supply(Fraction(5, 2))]
)
@pytest.mark.parametrize("step", [1, Fraction(1, 1000)])
def test_one_road_meets_the_proven_best(supply, step):
    nodes = Node("a", supplies=(supply,)), Node("b"), Node("c", sink=Sink())
    answer = solve(
        Scenario(nodes, (road("a", "b", 4, 6), road("b", "c", "1/6", 0)), resolution=step), "one-route"
    )
    assert answer.feasible and answer.optimal and answer.time == answer.bound


def test_those_who_are_stranded_later_still_hold_others_up():
    nodes = (
        home("a", 100),
        home("b", 10, at=5),
        Node("j"),
        Node("k"),
        Node("X", sink=Sink(30)),
        Node("Y", sink=Sink()),
    )
    edges = (
        road("a", "j", None),
        road("b", "j", None),
        road("j", "k"),
        road("k", "X"),
        road("k", "Y", end=200),
    )
    orders = DistrictOrder("A", ("a",), "X"), DistrictOrder("B", ("b",), "Y")
    answer = solve(Scenario(nodes, edges, unit="people", districts=orders), "one-route")
    assert (answer.delivered, answer.time, answer.stranded) == (40, 113, {"a": 70})
    assert answer.result.turned_away == {"X": 70} and not answer.feasible and not answer.optimal
    assert "turns 70 people away" in " ".join(answer.summary)


def test_a_closure_strands_whole_people_even_in_large_packets():
    nodes = home("a", 10**7), Node("b"), Node("c", sink=Sink())
    answer = solve(Scenario(nodes, (road("a", "b", 100), road("b", "c", "100/3", end=1001))), "unmanaged")
    assert (answer.delivered, answer.bound, answer.result.time_90) == (33_333, None, None)


def test_a_source_without_a_way_out_has_an_empty_route():
    scenario = Scenario((home("a", 5), Node("b", sink=Sink())), (road("b", "a"),))
    answer = solve(scenario, "one-route", districts=1)
    assert (answer.time, answer.stranded, answer.result.routes[0].sink) == (None, {"a": 5}, None)


def test_queues_say_where_how_long_and_whether_they_fit():
    answer = solve(FORK, "unmanaged")
    queue, peaks = answer.result.queues[0], simulate(FORK, chosen(answer))[2]
    assert (queue.edge, queue.node, queue.start, queue.end) == ("jE", "j", 10, 209)
    assert queue.peak == pytest.approx(peaks["jE"], abs=PEOPLE)
    assert queue.outgrows and queue.metres == 200 and queue.longest_wait == pytest.approx(148, abs=SECONDS)
    roomy = replace(FORK, edges=tuple(replace(edge, lanes=4) for edge in FORK.edges))
    assert solve(roomy, "unmanaged").result.queues[0].outgrows is False


def test_districts_and_posts_are_worded_in_street_names():
    answer = solve(FORK, "one-route")
    assert (answer.time, answer.result.left_alone.time) == (130, 220)
    assert [district.sentence for district in answer.result.districts] == [
        "Mill Lane: by Mill Lane and Hill Road to N",
        "South Street: by South Street and Bridge Road to E",
    ]
    (post,) = answer.result.posts
    assert (post.name, post.reasons, post.amount) == ("Market", ("divert",), 100)
    assert post.instruction.startswith(
        "Send all traffic on Mill Lane from the west left into Hill Road, not straight on along Bridge Road"
    )


def test_streams_that_cross_get_a_post():
    orders = DistrictOrder("West", ("a",), "E"), DistrictOrder("South", ("b",), roads=("jN",))
    result = solve(replace(FORK, districts=orders), "one-route").result
    assert result.posts[0].reasons == ("divert", "cross")
    assert [(each.name, each.sink, each.fixed) for each in result.districts] == [
        ("West", "E", True),
        ("South", "N", True),
    ]


@pytest.mark.parametrize("count", [1, 4])
def test_districts_are_as_few_as_asked_and_share_their_way(count):
    side = range(5)
    nodes = [home(f"{x}{y}", 10 + x, x, y) for x in side for y in side]
    pairs = [(a.id, b.id) for a in nodes for b in nodes if abs(a.x - b.x) + abs(a.y - b.y) == 1]
    edges = [road(a, b, 2, 3) for a, b in pairs] + [road(corner, "X") for corner in ("00", "04", "40")]
    scenario, offers = Scenario((*nodes, Node("X", sink=Sink())), tuple(edges)), []
    answer = solve(scenario, "one-route", districts=count, intermediate=offers.append)
    districts, routes = answer.result.districts, chosen(answer)
    assert len(districts) <= count and sorted(id for d in districts for id in d.sources) == sorted(routes)
    for district in districts:
        assert district.edges and all(
            routes[id][0][-len(district.edges) :] == district.edges for id in district.sources
        )
        reached = {district.sources[0]}
        for _ in district.sources:
            reached |= {b for a, b in pairs if a in reached and b in district.sources}
        assert reached == set(district.sources)
    assert answer.time <= (1.25 if count > 1 else 3) * answer.bound
    times = [offer.time for offer in offers]
    assert times == sorted(times, reverse=True) and times[-1] == answer.time
    assert solve(scenario, "one-route", districts=count).result == answer.result


def test_a_study_is_reported_as_the_users_roads():
    study = Study(
        people=(People("Residents", (Group(40, at=(-100, 5)),)),),
        shelters=(Shelter("School", node="N"),),
        closures=(Closure("Flood", ("jE",)),),
    )
    nodes = tuple(
        replace(node, supplies=(), sink=node.sink if node.id == "E" else None) for node in FORK.nodes
    )
    answer = solve(replace(FORK, nodes=nodes, study=study, persons_per_vehicle=2), "one-route")
    assert [(route.edges, route.amount) for route in answer.result.routes] == [(("aj", "jN"), 20)]
    assert answer.result.districts[0].sentence.endswith("by Mill Lane and Hill Road to School")


def test_a_banned_turn_is_kept():
    answer = solve(replace(FORK, turns=(Turn(("aj", "jN")),)), "one-route")
    assert chosen(answer) == {"a": (("aj", "jE"), "E"), "b": (("bj", "jN"), "N")}


def test_orders_are_saved(tmp_path):
    scenario = replace(FORK, districts=(DistrictOrder("West", ("a",), "E", ("aj",), 30),))
    tflow_core.save(scenario, tmp_path / "fork.tflow")
    assert tflow_core.load(tmp_path / "fork.tflow").districts == scenario.districts
    assert solve(scenario, "one-route").result.routes[0].arrives == (51, 150)


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"nodes": (home("a", None), *FORK.nodes[1:])}, {}, "is unlimited.*give it an amount"),
        (
            {"nodes": (*FORK.nodes[:2], Node("j", storage=5), *FORK.nodes[3:])},
            {},
            "queue at .j. needs more storage",
        ),
        ({}, {"districts": 0}, "districts: expected a whole number"),
        ({"districts": (DistrictOrder("West", ("a",), "j"),)}, {}, "West.*not an exit"),
        ({"districts": (DistrictOrder("West", ("a",), roads=("bj",)),)}, {}, "West.*no route from a"),
        ({"districts": (DistrictOrder("West", ("a",), roads=("zz",)),)}, {}, "West.*no road .zz."),
    ],
)
def test_a_question_that_cannot_apply_says_why(changes, options, message):
    with pytest.raises(InputError, match=message):
        solve(replace(FORK, **changes), "one-route", **options)


@pytest.mark.parametrize(
    ("routes", "message"),
    [
        ([(0, 3, [0, 2], 100), (1, 3, [1, 2], 100)], "is not what the routes put on it"),
        ([(0, 4, [0, 3], 50), (0, 4, [0, 3], 50)], "two routes"),
        ([(0, 4, [1, 3], 100)], "does not join up"),
        ([(0, 4, [0, 3], 101)], "does not have"),
        ([(0, 2, [0], 100)], "no room"),
    ],
)
def test_the_check_rejects_routes_that_are_not_the_plan(routes, message):
    plan = solve(FORK, "one-route").plan
    with pytest.raises(CheckFailed, match=message):
        check_single_routes(FORK, plan, [(a, b, np.array(edges), amount) for a, b, edges, amount in routes])


@pytest.mark.parametrize("end", [None, 50, 0])
def test_transits_off_the_grid_are_rounded_on_the_safe_side(end):
    scenario = Scenario((home("a", 100), Node("b", sink=Sink())), (road("a", "b", 1, "2.5", end=end),))
    answer = solve(scenario, "one-route")
    assert (answer.delivered, answer.time, answer.optimal) == {
        None: (100, 103, True),
        50: (50, 53, False),
        0: (0, None, False),
    }[end]


def test_the_summary_says_when_a_sources_own_road_is_the_limit():
    answer = solve(replace(FORK, nodes=(FORK.nodes[0], Node("b"), *FORK.nodes[2:])), "one-route")
    assert (answer.time, answer.bound, answer.result.own_road.source) == (120, 75, "a")
    assert "The limit is the route of a: its own 100 vehicles need 2 min" in " ".join(answer.summary)
