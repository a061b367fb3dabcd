from dataclasses import replace
from fractions import Fraction

import pytest

from tests.core.problems.traffic.cases import DEADLINE, best_amounts, random_scenario
from tflow_core import Edge, InputError, Node, Scenario, Supply, Traffic, Window, routes, solve, tidy
from tflow_core.plans.motion import Motion
from tflow_core.problems.table import QUESTIONS


def by_priority(answer):
    amounts = {}
    for traffic, flow in zip(answer.scenario.traffic, answer.result.traffic, strict=True):
        amounts[traffic.priority] = amounts.get(traffic.priority, 0) + flow.delivered
    return amounts


def stretched(scenario, factor):
    """The same problem on times that are `factor` times as long, so that no program can have every tick."""

    def times(part, *names):
        return replace(part, **{n: getattr(part, n) and getattr(part, n) * factor for n in names})

    def window(w):
        return replace(times(w, "start", "end", "transit"), rate=w.rate and Fraction(w.rate, factor))

    edges = [replace(e, windows=map(window, e.windows)) for e in scenario.edges]
    traffic = [
        replace(times(t, "lifetime"), supplies=[times(s, "at", "until") for s in t.supplies])
        for t in scenario.traffic
    ]
    return replace(times(scenario, "deadline"), edges=edges, traffic=traffic)


def satellite(*traffic, storage=None, passes=((40, 50),), rate=10):
    nodes = Node("sat", storage=storage), Node("ground")
    down = Edge("down", "sat", "ground", [Window(start, end, rate) for start, end in passes])
    return Scenario(nodes, [down], deadline=60, traffic=traffic)


def images(amount=60, **rules):
    return Traffic(rules.pop("id", "images"), "sat", ["ground"], [Supply(amount, 0, until=60)], **rules)


@pytest.mark.parametrize("seed", range(120))
def test_each_priority_gets_what_the_explicit_program_gives_it(seed):
    scenario = random_scenario(seed)
    answer = solve(scenario, "max-flow")
    assert by_priority(answer) == pytest.approx(best_amounts(scenario, DEADLINE), abs=1e-6)
    assert answer.optimal
    for flow in answer.result.traffic:
        parts = flow.delivered, flow.recorder_full, flow.expired, flow.on_its_way, flow.made_later
        assert min(parts) >= 0 and sum(parts) == flow.made
    assert all(use.storage is None or use.peak <= use.storage for use in answer.result.recorders)


@pytest.mark.parametrize("seed", range(200, 225))
def test_on_merged_time_the_plan_and_the_bound_enclose_the_best(seed):
    scenario = random_scenario(seed)
    best = best_amounts(scenario, DEADLINE)
    answer = solve(stretched(scenario, 10**6), "max-flow", gap="1%")
    top = max(best)
    assert 0.98 * best[top] <= by_priority(answer)[top] <= best[top] + 1e-6
    assert (answer.delivered if answer.optimal else answer.bound) >= sum(best.values()) - 1e-6


@pytest.mark.parametrize("seed", range(300, 340))
def test_the_least_time_is_the_explicit_program_s(seed):
    scenario = random_scenario(seed)
    nodes = [replace(node, storage=node.storage and node.storage + 14) for node in scenario.nodes]
    scenario = replace(scenario, nodes=nodes, traffic=scenario.traffic[:2])
    answer = solve(scenario, "quickest")

    def fits(deadline):
        return sum(best_amounts(scenario, deadline).values()) > scenario.supply - 1e-6

    assert answer.optimal
    assert not fits(30) if answer.time is None else fits(answer.time) and not fits(answer.time - 1)


def test_data_counts_only_at_its_own_destination():
    nodes = [Node(id) for id in ("r1", "r2", "c1", "c2")]
    edges = [Edge(a + b, a, b, [Window(0, 10, 1)]) for a, b in (("r1", "c2"), ("r2", "c1"))]
    traffic = [Traffic(k, f"r{k}", [f"c{k}"], [Supply(5)]) for k in "12"]
    answer = solve(Scenario(nodes, edges, deadline=10, traffic=traffic), "feasibility")
    assert (answer.delivered, answer.feasible, answer.optimal) == (0, False, True)


def test_a_full_recorder_is_named_with_the_size_that_would_lose_nothing():
    answer = solve(satellite(images(), storage=25), "max-flow")
    (flow,), (recorder,) = answer.result.traffic, answer.result.recorders
    assert (flow.delivered, flow.recorder_full, flow.expired, flow.on_its_way) == (35, 15, 0, 10)
    assert (recorder.peak, recorder.lost, recorder.needs) == (25, 15, 40)
    assert "needs 40 units to lose nothing" in " ".join(answer.summary)
    for storage, lost in ((40, 0), (39, 1)):
        assert solve(satellite(images(), storage=storage), "max-flow").result.recorders[0].lost == lost


def test_what_waits_too_long_expires():
    (flow,) = solve(satellite(images(lifetime=5)), "max-flow").result.traffic
    assert (flow.delivered, flow.expired, flow.on_its_way, flow.latency) == (15, 40, 5, 5)


def test_a_higher_priority_is_served_first_whatever_its_size():
    answer = solve(satellite(images(600, priority=1), images(6, id="small")), "max-flow")
    assert [flow.delivered for flow in answer.result.traffic] == [100, 0]


def test_times_off_the_grid_are_taken_as_typed():
    burst = Traffic("burst", "sat", ["ground"], [Supply(8)])
    answer = solve(satellite(burst, passes=[("0.1", "0.9")]), "feasibility")
    assert answer.feasible


def test_unlimited_traffic_fills_the_passes_or_is_refused():
    endless = Traffic("endless", "sat", ["ground"], [Supply()])
    answer = solve(satellite(endless), "max-flow")
    assert (answer.delivered, answer.optimal) == (100, True)
    assert solve(satellite(endless, storage=7, rate=None), "max-flow").delivered == 7
    with pytest.raises(InputError, match="any amount of traffic 'endless'"):
        solve(satellite(endless, rate=None), "max-flow")


def test_data_made_at_its_destination_is_delivered():
    home = Traffic("home", "sat", ["sat"], [Supply(4, 3), Supply(10, 55, until=65)], lifetime=0)
    answer = solve(satellite(home, storage=0), "max-flow")
    assert (answer.delivered, answer.optimal, answer.result.traffic[0].made_later) == (9, True, 5)


def test_the_picture_shows_data_at_the_destination_that_it_reaches():
    scenario = satellite(images())
    either = replace(scenario.traffic[0], destinations=["far", "ground"])
    scenario = replace(scenario, nodes=[*scenario.nodes, Node("far")], traffic=[either])
    stocks = Motion.of(solve(scenario, "max-flow")).stocks
    assert stocks.received == pytest.approx([0, 50, 0])
    assert stocks.at(30).waiting == pytest.approx([30, 0, 0])


def test_json_names_the_flow_of_each_piece():
    document = solve(satellite(images(), images(6, id="small")), "max-flow").to_dict()
    assert {"id", "made", "delivered", "latency"} <= document["traffic"][0].keys()
    for flow in document["traffic"]:
        pieces = [piece for piece in document["plan"] if piece["traffic"] == flow["id"]]
        assert sum(p["rate"] * (p["end"] - p["start"]) for p in pieces) == pytest.approx(flow["delivered"])


def test_the_first_plan_is_offered_and_a_gap_stops_the_search():
    scenario, offered = satellite(images(600)), []
    assert solve(scenario, "max-flow", intermediate=offered.append).optimal
    assert (offered[0].delivered, offered[0].optimal, offered[0].bound) == (100, False, 500)
    assert solve(scenario, "max-flow", gap=0.9).bound == 500


@pytest.mark.parametrize("question", sorted(set(QUESTIONS) - {"quickest", "feasibility", "max-flow"}))
def test_other_questions_refuse_by_name(question):
    with pytest.raises(InputError, match=f"{question} cannot honour traffic"):
        solve(satellite(images()), question)


def test_tidying_keeps_the_plan():
    answer = solve(satellite(images()), "max-flow")
    assert tidy(answer) is answer


@pytest.mark.parametrize("seed", range(25))
def test_routes_take_each_flow_to_its_own_destination(seed):
    scenario = random_scenario(seed)
    answer = solve(scenario, "max-flow", deadline=DEADLINE)
    found = routes(answer)
    for flow, account in zip(scenario.traffic, answer.result.traffic, strict=True):
        own = [route for route in found if route.traffic == flow.id]
        assert sum(route.amount for route in own) == account.delivered
        assert all(route.source == flow.origin and route.sink in flow.destinations for route in own)
    assert sum(load.amount for load in found.loads) == sum(r.amount * len(r.edges) for r in found)


def test_a_larger_recorder_is_not_offered_as_a_cure_for_too_few_passes():
    nodes = Node("a", storage=10), Node("b", storage=10), Node("ground")
    edges = [Edge(id, id, "ground", [Window(40, 50, rate)]) for id, rate in (("a", 2), ("b", 9))]
    traffic = [Traffic(id, id, ["ground"], [Supply(50, 0, until=50)]) for id in "ab"]
    assert solve(Scenario(nodes, edges, deadline=50, traffic=traffic), "max-flow").summary[1:4] == (
        "Of 100 units made, 60 units is lost to full recorders.",
        "a fares worst, with 20 units of 50 units delivered.",
        "The recorder of a holds 10 units, and needs 40 units to lose nothing, but its passes can carry only "
        "20 units.",
    )
