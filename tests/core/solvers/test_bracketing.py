"""The guided searches, forced onto small nasty networks and compared with the explicit expansion."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest

from tests.core.problems.standard.test_steady_release import steady_and_stepwise
from tests.core.problems.standard.test_warm_start import edited
from tests.oracle import most_by, random_scenario
from tflow_core import Cancelled, Edge, Node, Scenario, Sink, Supply, Window, solve
from tflow_core.model.editing import remove
from tflow_core.solvers.bracketing import least_time, probing


@pytest.fixture
def always_guided(monkeypatch, grid_only):
    monkeypatch.setattr(probing, "_FEWEST_WINDOWS", 1)
    monkeypatch.setattr(probing, "_MOST_WINDOWS_PER_EDGE", 99)
    monkeypatch.setattr(probing, "_MANY_RELEASES", 1)
    monkeypatch.setattr(probing, "_NODES_PER_SOURCE", 0)


def town(seed, side=18, sources=20, scale=1):
    """Two-way streets of which a quarter are missing, so that there are chains and dead ends."""
    rng, edges = random.Random(seed), []
    for here in range(side * side):
        for there in (here + 1, here + side):
            if there < side * side and (there != here + 1 or there % side) and rng.random() < 0.75:
                window = Window(rate=rng.choice([1, 2, 5]), transit=rng.randint(0, 4) * scale)
                edges += [
                    Edge(f"{a}-{b}", str(a), str(b), (window,)) for a, b in ((here, there), (there, here))
                ]
    places = rng.sample(sorted({edge.tail for edge in edges}), sources + 2)
    special = {id: Node(id, supplies=(Supply(rng.randint(1, 30) * scale),)) for id in places[2:]}
    special |= {id: Node(id, sink=Sink()) for id in places[:2]}
    return Scenario([special.get(str(k), Node(str(k))) for k in range(side * side)], edges)


def assert_least(stepwise, answer, seed):
    if answer.time is None:
        assert most_by(stepwise, 300) == answer.delivered < stepwise.supply, seed
    elif stepwise.supply:
        least = answer.time if answer.optimal else answer.bound
        assert most_by(stepwise, least - stepwise.resolution) < stepwise.supply, seed
        assert most_by(stepwise, answer.time) == stepwise.supply == answer.delivered, seed


def test_times_and_amounts_match_the_expansion(always_guided):
    for seed in range(80):
        scenario, stepwise = steady_and_stepwise(seed)
        quickest = solve(scenario)
        if quickest.time is not None or seed % 10 == 0:
            assert_least(stepwise, quickest, seed)
        most = solve(scenario, "max-flow")
        assert (most.delivered, most.optimal) == (most_by(stepwise, most.time), True), seed


def test_unlimited_amounts_match_the_expansion(always_guided):
    for seed in range(120):
        scenario = random_scenario(seed, unlimited=True)
        if (expected := most_by(scenario, scenario.deadline)) is not None:
            shown = []
            assert solve(scenario, "max-flow", intermediate=shown.append).delivered == expected, seed
            assert all(each.delivered <= expected <= (each.bound or each.delivered) for each in shown), seed


def test_chains_and_dead_ends_match_the_expansion_in_whole_numbers(always_guided):
    for seed in range(40):
        scenario = town(seed, side=6, sources=1 + seed % 5)
        answer = solve(scenario)
        assert answer.optimal, seed
        if answer.time is not None:
            assert_least(scenario, answer, seed)
            early = answer.time * 2 // 3
            assert solve(scenario, "max-flow", deadline=early).delivered == most_by(scenario, early), seed
        assert all(Fraction(number).denominator == 1 for flow in answer.plan for number in flow), seed


@pytest.mark.parametrize("question", ["max-flow", "quickest"])
def test_warm_and_cold_agree(always_guided, question):
    for seed in range(25):
        rng, scenario = random.Random(seed), random_scenario(seed)
        warm = solve(scenario, question, gap="20%")
        for _ in range(4):
            scenario = edited(scenario, rng)
            warm, cold = solve(scenario, question, previous=warm), solve(scenario, question)
            assert (warm.delivered, warm.time, warm.optimal) == (cold.delivered, cold.time, True), seed


@pytest.fixture(scope="module")
def large():
    """Large enough to be guided without help, and with a way out for everyone."""
    scenario = town(1, side=22, scale=10)
    scenario = remove(scenario, nodes=list(solve(scenario).stranded))
    return scenario, solve(scenario)


def test_brackets_hold_the_answer_and_narrow(large):
    scenario, best = large
    shown = []
    assert solve(scenario, intermediate=shown.append).time == best.time
    assert len(shown) > 1 and all(each.feasible and each.summary for each in shown)
    assert all(each.bound <= best.time <= each.time and not each.optimal for each in shown)
    widths = [each.time - each.bound for each in shown]
    assert widths == sorted(set(widths), reverse=True)


def test_cancelling_after_the_first_bracket_leaves_a_whole_plan(large):
    shown = []
    with pytest.raises(Cancelled):
        solve(large[0], intermediate=shown.append, cancel=lambda: bool(shown))
    assert [each.delivered for each in shown] == [large[0].supply]


def test_a_gap_stops_early_and_is_kept(large):
    scenario, best = large
    quick = solve(scenario, gap="10%")
    assert quick.bound <= best.time <= quick.time <= quick.bound * Fraction(11, 10) and not quick.optimal
    most = solve(scenario, "max-flow", deadline=best.time // 2).delivered
    near = solve(scenario, "max-flow", deadline=best.time // 2, gap="10%")
    assert most * Fraction(9, 10) <= near.delivered <= most <= (near.bound or near.delivered)


def test_a_gap_never_leaves_yes_or_no_open(large):
    scenario, best = large
    assert solve(scenario, "feasibility", deadline=best.time, gap="50%").feasible
    short = solve(scenario, "feasibility", deadline=best.time - 1, gap="50%")
    assert short.summary[0].startswith("No")


def test_bisection_offers_brackets_and_stops_at_a_gap(monkeypatch):
    monkeypatch.setattr(least_time, "WORK_BEFORE_OFFERS", -1)
    shown, early = [], 0
    for seed in range(60):
        scenario = replace(random_scenario(seed), deadline=None)
        if best := solve(scenario).time:
            shown.clear()
            assert solve(scenario, intermediate=shown.append).time == best, seed
            quick = solve(scenario, gap="50%")
            early += bool(shown) and not quick.optimal
            assert all((each.bound or each.time) <= best <= each.time for each in (*shown, quick)), seed
            assert quick.time <= (quick.bound or best) * Fraction(3, 2), seed
    assert early


def test_closing_the_bottleneck_gives_the_same_time_warm_and_cold(large):
    scenario, best = large
    closed = remove(scenario, edges=[best.bottlenecks[0].edge])
    assert solve(closed, previous=best).time == solve(closed).time != best.time


def test_a_stalled_probe_leaves_the_answer_to_the_whole_network(large, monkeypatch):
    scenario, best = large
    most = solve(scenario, "max-flow", deadline=best.time // 2).delivered
    monkeypatch.setattr(probing, "_PROBING", 0)
    monkeypatch.setattr(probing, "_PROBING_PER_ARC", 0)
    assert solve(scenario).time == best.time
    assert solve(scenario, "max-flow", deadline=best.time // 2).delivered == most


def test_the_time_for_the_rest_is_the_same_warm_and_keeps_to_a_gap(large):
    scenario, best = large
    marooned = replace(scenario, nodes=(*scenario.nodes, Node("island", supplies=(Supply(1),))))
    never = solve(marooned, previous=best)
    assert (never.time, never.rest_time) == (None, best.time)
    assert best.time <= solve(marooned, gap="10%", previous=never).rest_time <= best.time * 1.1
    assert solve(scenario, previous=never).time == best.time
