"""A no, a never and a bound are true of the scenario as typed, whatever the grid and the digits."""

import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from tests.core.problems.test_properties import FAR, draw_scenario, truly_most
from tflow_core import (
    CheckFailed,
    Edge,
    Node,
    Scenario,
    Sink,
    Supply,
    Window,
    load,
    routes,
    solve,
    tidy,
    whatif,
)
from tflow_core.problems import as_typed
from tflow_core.solvers.unrounded import TypedCuts
from tflow_core.verify.plan import check_plan
from tflow_core.verify.unrounded import UnroundedCut


def door(*windows, amount=40, room=None):
    nodes = Node("hall", supplies=[Supply(amount)]), Node("street", sink=Sink(room))
    return Scenario(nodes, [Edge("door", "hall", "street", windows)], unit="people")


SPLIT = door(Window(0, "10.5", 2), Window("10.5", 20, 2))


@pytest.mark.parametrize("question", ["quickest", "feasibility", "earliest-arrival"])
def test_a_no_that_only_rounding_causes_is_refined_away(question):
    answer = solve(SPLIT, question)
    assert (answer.time, answer.feasible, answer.scenario.resolution) == (20, True, Fraction(1, 2))
    assert answer.stated is SPLIT and "refined from 1 s to 0.5 s" in answer.summary[1]


def test_without_a_finer_grid_it_is_undecided_and_not_optimal(monkeypatch):
    monkeypatch.setattr(as_typed, "_FINER_BY", ())
    for answer in (solve(SPLIT), solve(SPLIT, "feasibility")):
        assert answer.summary[0].startswith("Undecided at this resolution")
        assert (answer.undecided, answer.optimal, answer.violated) == (True, False, ())


def test_an_amount_stays_on_the_grid_but_is_not_called_the_most():
    answer = solve(SPLIT, "max-flow")
    assert (answer.delivered, answer.at_most, answer.optimal) == (38, 40, False)
    assert answer.summary[0].startswith("At least 38")


def test_a_true_no_stands_with_the_amount_as_typed():
    scenario = door(*SPLIT.edges[0].windows, amount=50)
    no, never = solve(scenario, "feasibility"), solve(scenario)
    assert (no.optimal, no.summary[0]) == (True, "No: at most 40 people can be out by 20 s.")
    assert never.optimal and never.summary[0].startswith("Never: at least 10 of 50")


def test_a_deadline_between_steps_counts_as_typed():
    assert solve(door(Window(rate=2), amount=41), "feasibility", deadline="20.5").feasible


def test_a_window_shorter_than_a_step_still_gives_a_route():
    assert solve(door(Window("0.2", "0.7", 1)), "fastest-route").time == Fraction(1, 5)


def test_at_least_follows_the_real_transits():
    nodes = [Node("0", supplies=[Supply(10)]), *map(Node, "12345678"), Node("9", sink=Sink())]
    edges = [Edge(f"e{k}", str(k), str(k + 1), [Window(rate=1, transit="1.1")]) for k in range(9)]
    answer = solve(Scenario(nodes, edges, deadline=25))
    assert (answer.time, answer.to_dict()["at_least"]) == (28, 18.9)  # The truth is 19.9.
    assert "between 18 s and 28 s" in " ".join(answer.summary)
    assert "deadline may yet be met" in answer.summary[1]
    assert solve(Scenario(nodes, edges), "fastest-route").at_least == Fraction(99, 10)


def test_a_wrong_bound_gives_no_answer(monkeypatch):
    honest = TypedCuts.latest_short
    monkeypatch.setattr(TypedCuts, "latest_short", lambda *given: honest(*given)._replace(deadline=10**6))
    with pytest.raises(CheckFailed):
        solve(door(Window(rate=2, transit="0.5")))


def test_any_times_at_all_bound_the_scenario_as_typed():
    for key in range(150):
        scenario = draw_scenario(random.Random(key), unlimited=False)
        unit, deadline = [Fraction(1, 2), Fraction(2, 3), 1][key % 3], scenario.deadline if key % 5 else None
        ticks = np.random.default_rng(key).choice([*range(20), 2**60, 2**60], len(scenario.nodes))
        capacity = UnroundedCut(scenario, ticks, unit, deadline).capacity
        assert capacity is None or capacity >= truly_most(scenario, deadline or FAR), key


@pytest.mark.parametrize("question", ["quickest", "feasibility", "earliest-arrival", "min-cost"])
@pytest.mark.parametrize("tight", [False, True])
def test_computed_supplies_all_get_in(question, tight):
    harbour, farm = Supply(3000 / 2.3), Supply(7 / 2.3)
    school = Node("s", sink=Sink(harbour.amount + farm.amount if tight else None))
    nodes = Node("h", supplies=[harbour]), Node("f", supplies=[farm]), school
    edges = (
        Edge("a", "h", "s", [Window(0, None, "1/2", 120)]),
        Edge("b", "f", "s", [Window(0, None, "1/6", 300)]),
    )
    scenario = Scenario(nodes, edges, deadline=2729)
    answer = tidy(solve(scenario, question))
    assert (answer.time, answer.delivered) == (2729, scenario.supply)
    assert sum(route.amount for route in routes(answer)) == scenario.supply
    assert answer.optimal or question in ("earliest-arrival", "min-cost")


@pytest.mark.parametrize("amount", [2.7755575615628914e-17, 1.2345678901234567e25, 0.1 + 0.2])
def test_numbers_of_any_size_get_a_time(amount):
    scenario = door(Window(rate=amount / 7.5), amount=amount)
    scenario = replace(scenario, nodes=(*scenario.nodes, Node("at", supplies=[Supply(1 / 3)], sink=Sink())))
    answer = solve(scenario)
    assert answer.feasible and answer.at_least <= 7.5 <= answer.time


def test_computed_supplies_lie_between_their_roundings():
    def scaled(scenario, factor):
        def of(node):
            return [replace(s, amount=s.amount * factor) for s in node.supplies]

        return replace(scenario, nodes=[replace(node, supplies=of(node)) for node in scenario.nodes])

    for key in range(80):
        whole = draw_scenario(random.Random(key), unlimited=False)
        nodes = [
            replace(
                n, supplies=[replace(s, amount=s.amount * (1 - Fraction(k + 1, 10**19))) for s in n.supplies]
            )
            for k, n in enumerate(scaled(whole, Fraction(6, 7)).nodes)
        ]
        computed, near = replace(whole, nodes=nodes), solve(scaled(whole, Fraction(6, 7)), "max-flow")
        answer = solve(computed, "max-flow")
        assert check_plan(computed, answer.plan, answer.time).delivered == answer.delivered
        assert answer.delivered == pytest.approx(near.delivered, abs=1e-9), key
        quickest = solve(computed)
        assert quickest.feasible or not quickest.optimal or truly_most(whole, FAR) < whole.supply, key


def test_what_ifs_keep_a_deadline_that_only_the_call_gave():
    scenario = door(Window(rate=2), amount=100)
    scenario = replace(scenario, edges=(*scenario.edges, Edge("gate", "hall", "street", [Window(rate=1)])))
    outcomes = whatif.rank_failures(solve(scenario, "earliest-arrival", deadline=10), workers=1)
    assert [outcome.effect for outcome in outcomes] == ["loses 20 people", "loses 10 people"]


def test_a_point_that_may_mark_thousands_is_reported_in_a_comma_separated_file(tmp_path):
    (roads := tmp_path / "roads.csv").write_text("From,To,Capacity (veh/h),Travel time (min)\na,b,1.250,2\n")
    assert any("point was taken as decimal" in warning for warning in load(roads).warnings)
