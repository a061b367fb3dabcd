"""Storage limits against the explicit time-expanded network."""

from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np
import pytest

from tests import oracle
from tests.deciding import chain, relay_scenario, without_storage
from tests.oracle import random_scenario
from tflow_core import Edge, InputError, Node, Scenario, Sink, Supply, Window, load, solve, tidy
from tflow_core.model.editing import with_terminals
from tflow_core.plans.prices import Prices
from tflow_core.problems.early_arrivals import nodes_without_room
from tflow_core.problems.proof import breaks_storage
from tflow_core.solvers.expansion import refining
from tflow_core.verify.prices import PriceBound

most_by = cache(oracle.most_by)

PASSES = (Window(0, 10, 5, 1), Window(40, 50, 5, 1)), (Window(20, 30, 9, 1), Window(60, 70, 9, 1))


@pytest.fixture(params=["expanded", "refined"])
def either_way(request, monkeypatch):
    if request.param == "refined":
        monkeypatch.setattr(refining, "FOR_AMOUNTS", refining.Limits(0, 0, 2_000_000))


@pytest.mark.usefixtures("grid_only")
def test_the_method_expanded_matches():
    for seed in range(60):
        scenario = random_scenario(seed, storage=True, fractions=seed % 3 == 1, unlimited=seed % 3 == 2)
        if (expected := most_by(scenario, scenario.deadline)) is not None:
            answer = solve(scenario, "max-flow", method="expanded")
            assert (answer.delivered, answer.optimal) == (expected, True), seed


def test_the_method_expanded_refuses_what_is_too_large():
    with pytest.raises(InputError, match="use the method engine"):
        solve(chain((Window(rate=1),)), "max-flow", method="expanded", deadline=10**9)


def test_maximum_matches(either_way):
    held_back = 0
    for seed in range(70):
        scenario = relay_scenario(seed, 1 + seed % 2)
        answer = solve(scenario, "max-flow")
        assert (answer.delivered, answer.optimal) == (most_by(scenario, scenario.deadline), True), seed
        assert not breaks_storage(answer)
        assert all(Fraction(number).denominator == 1 for flow in answer.plan for number in flow), seed
        if answer.delivered < solve(without_storage(scenario), "max-flow").delivered:
            held_back += 1
            assert answer.details["full_storage"], seed
    assert held_back > 5


def test_quickest_is_least_or_never(either_way):
    later = nevers = 0
    for seed in range(50):
        scenario = relay_scenario(seed, again=seed % 2)
        answer, relaxed = solve(scenario), solve(without_storage(scenario))
        assert answer.optimal and not breaks_storage(answer), seed
        if answer.time is None:
            nevers += relaxed.time is not None
            assert answer.delivered == most_by(scenario, 140) < scenario.supply, seed
        else:
            later += answer.time > relaxed.time
            assert most_by(scenario, answer.time - 1) < scenario.supply == answer.delivered, seed
    assert later and nevers


def test_little_effort_gives_a_valid_plan_and_a_bound(monkeypatch):
    monkeypatch.setattr(refining, "FOR_AMOUNTS", refining.Limits(0, 0, 0))
    gaps = 0
    for seed in range(30):
        scenario = relay_scenario(seed, 3)
        answer, expected = solve(scenario, "feasibility"), most_by(scenario, scenario.deadline)
        gaps += not answer.optimal
        assert (
            answer.delivered == expected if answer.optimal else answer.delivered <= expected <= answer.bound
        )
    assert gaps


def test_with_little_effort_quickest_is_bounded_or_says_undecided(monkeypatch):
    exact = {seed: solve(relay_scenario(seed, 2, again=True)).time for seed in range(25)}
    monkeypatch.setattr(refining, "FOR_AMOUNTS", refining.Limits(0, 0, 0))
    unproven = 0
    for seed, expected in exact.items():
        try:
            answer = solve(relay_scenario(seed, 2, again=True))
        except InputError as error:
            assert str(error).startswith("undecided"), seed
            unproven += 1
        else:
            assert answer.time == expected if answer.optimal else answer.bound <= expected <= answer.time, (
                seed
            )
            unproven += not answer.optimal
    assert unproven


def test_full_storage_is_named():
    answer = solve(chain(*PASSES, storage=20), "max-flow")
    assert answer.delivered == 40
    assert {entry["node"] for entry in answer.to_dict()["full_storage"]} == {"n1"}
    assert "Storage at n1 holds things back." in answer.summary
    assert solve(chain(*PASSES, storage=20, supply=41)).time is None
    assert solve(chain(*PASSES, storage=20, supply=29)).time == 62


def test_a_wrong_cut_proves_nothing():
    scenario = chain(*PASSES, storage=20)

    def capacity(*rows):
        return PriceBound(scenario, Prices(*np.array(rows).T, 1), 100).total

    assert capacity((0, 0, 0), (1, 0, 0), (1, 15, 1), (1, 35, 0), (1, 55, 1), (2, 0, 1)) == 40
    assert capacity((0, 0, 0), (1, 0, 0), (1, 15, 1), (2, 0, 1)) == 70
    assert capacity((0, 0, 1), (1, 0, 1), (2, 0, 1)) is None
    assert capacity((0, 0, 0), (1, 0, 0), (2, 0, 0)) is None


@pytest.mark.parametrize("memory", [0, 10**9])
def test_thirty_days_of_mars_in_milliseconds_are_proven(samples, memory):
    mars = load(samples / "contacts/ccsds-csv/mars/planned_contacts.csv")
    mars = replace(mars, nodes=[replace(node, storage=memory) for node in mars.nodes])
    answer = solve(with_terminals(mars, {"mr1": None}, {"mr1c": None}), "max-flow", deadline=2_592_000)
    assert answer.optimal and 0 < answer.delivered < 1_863_306_754_000


def relay(storage, transit=1):
    """The way in closes when the way on opens, so all must wait at the relay. A grid of 10 s hides that."""
    nodes = [Node("s", supplies=[Supply(10)]), Node("a", storage=storage), Node("t", sink=Sink())]
    edges = [Edge("in", "s", "a", [Window(0, 10, 1, transit)]), Edge("on", "a", "t", [Window(10, 20, 1)])]
    return Scenario(nodes, edges, resolution=10, deadline=30)


@pytest.mark.parametrize("question", ["feasibility", "max-flow", "quickest", "min-cost", "earliest-arrival"])
def test_a_yes_that_rests_on_a_hidden_wait_is_withdrawn(question):
    answer = solve(relay(4), question)
    assert not answer.feasible and answer.delivered == 5 and answer.scenario.resolution == 1
    assert any("rounding hid a wait at a" in line for line in answer.summary)
    assert solve(relay(9), question).feasible


def test_a_hidden_wait_that_no_grid_can_decide_is_no_yes():
    answer = solve(relay(0, transit=1 + Fraction(1, 10**18)), "feasibility")
    assert answer.undecided and not answer.feasible and not answer.optimal
    assert answer.summary[0].startswith("Undecided") and answer.summary[1].startswith("Not safe at a:")


def test_a_plan_that_leaves_room_for_early_arrivals_is_preferred():
    nodes = [Node("s", supplies=[Supply(40)]), Node("a", storage=30), Node("t", sink=Sink())]
    transit = 1 + Fraction(1, 10**9)
    edges = [Edge("in", "s", "a", [Window(0, 60, 2, transit)]), Edge("on", "a", "t", [Window(40, 80, 1)])]
    answer = solve(Scenario(nodes, edges, resolution=10), "quickest")
    for each in (answer, tidy(answer)):
        assert each.optimal and each.time == 80 and not nodes_without_room(each)


@pytest.mark.parametrize("question", ["fastest-route", "lossy"])
def test_other_questions_name_a_hidden_wait(question):
    assert any("wait" in line and " at a" in line for line in solve(relay(0), question).summary)
    for scenario in (relay(None), relay(0, transit=10)):
        assert not any("wait" in line for line in solve(scenario, question).summary)
