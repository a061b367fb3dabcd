"""Sharing a vehicle must never hide somebody who cannot get out, or who gets out late."""

from dataclasses import replace
from fractions import Fraction

import pytest

from tests.core.study.towns import box, changed, town
from tflow_core import (
    Closure,
    Exits,
    Factor,
    Group,
    Hazard,
    People,
    Shelter,
    Stage,
    Window,
    derive,
    load,
    save,
    solve,
    to_networkx,
)
from tflow_core.model.editing import remove
from tflow_core.model.turns import Turn

PLACES = {"a": (0, 0), "b": (1000, 0), "c": (2000, 0), "d": (1000, 100)}
BANS = (Turn(("db", "bc"), 0), Turn(("db", "ba"), 0))


def neighbours(**study):
    """Three people at a and one at d, who would fill one vehicle together."""
    people = [People("Residents", [Group(3, node="a"), Group(1, node="d")])]
    return town(PLACES, "a-b b-c b-d", unit="vehicles", persons=4, people=people, **study)


def test_neighbours_with_the_same_prospects_share():
    assert derive(neighbours()).scenario.supply == 1


@pytest.mark.parametrize(
    "scenario",
    [
        replace(neighbours(), turns=BANS),
        neighbours(closures=[Closure("Lane", ("db",))]),
        neighbours(hazards=[Hazard("Flood", [Stage(5, box(990, 40, 1010, 60))])]),
        neighbours(closures=[Closure("Lane", ("db",))], shelters=[Shelter("Hut", node="d", capacity=4)]),
    ],
    ids=["turn", "closure", "hazard", "own shelter"],
)
def test_somebody_who_is_cut_off_is_rounded_apart(scenario):
    answer = solve(scenario)
    assert answer.scenario.supply == 2
    assert answer.headcount.left == (0 if scenario.study.shelters else 1)


def test_somebody_who_lives_far_out_keeps_a_vehicle():
    people = [People("Residents", [Group(3, node="a"), Group(1, node="d")])]
    remote = town(PLACES | {"d": (1000, 30_000)}, "a-b b-c b-d", unit="vehicles", persons=4, people=people)
    assert solve(remote).time == 3101


def test_somebody_behind_a_closure_waits_for_it_to_be_lifted():
    assert solve(neighbours(closures=[Closure("Lane", ("db",), 0, 5000)])).time == 5111


@pytest.mark.parametrize(
    "safety",
    [
        {},
        {"sinks": "", "shelters": [Shelter("School", (2000, 0))]},
        {"sinks": "", "exits": [Exits("Town", box(-9, -9, 1100, 9))]},
    ],
)
def test_when_every_exit_is_lost_the_answer_is_never(safety):
    flood = Hazard("Flood", [Stage(9000, box(1900, -50, 2100, 50))])
    answer = solve(town(people=[People("Residents", [Group(30, node="a")])], hazards=[flood], **safety))
    assert (answer.time, answer.optimal, answer.headcount.left) == (None, True, 30)
    assert answer.summary[0].startswith("Never") and answer.summary[1].startswith("No exit is left")


def test_the_headline_counts_whole_people():
    people = [People("Residents", [Group(100, node="a")])]
    answer = solve(town(people=people, ready="0..700", closures=[Closure("Gate", ("ab",), 101)]))
    assert answer.delivered % 1 and answer.headcount.left == 86
    assert answer.summary[0].startswith("Never: 86 of 100 people")
    assert any("The other 14 people" in line for line in answer.summary)


def test_a_graph_gets_the_plain_network_with_a_warning():
    with pytest.warns(UserWarning, match="study"):
        assert to_networkx(neighbours()).nodes["a"]["supply"] == 1


def test_a_factor_on_some_roads_is_saved_and_outlives_them(tmp_path):
    slow = changed(neighbours(), factors=[Factor("Works", speed=0.5, edges=("ab",))])
    save(slow, tmp_path / "slow.tflow")
    assert load(tmp_path / "slow.tflow").study == slow.study
    assert [edge.windows[0].transit for edge in derive(slow).edges[:2]] == [200, 100]
    rest = derive(remove(slow, nodes=["a"])).scenario
    assert (rest.edge("bc").windows[0].transit, rest.supply) == (100, 1)


def test_closures_merged_from_a_table_can_be_lifted(tmp_path):
    (table := tmp_path / "closures.csv").write_text("edge,closed from (s),closed until (s)\nab,60,600\n")
    merged = load(table, into=load(table, into=town()))
    assert merged.edges == town().edges
    assert [(c.edges, c.start, c.end) for c in merged.study.closures] == [(("ab", "ba"), 60, 600)]
    assert [(w.start, w.end) for w in derive(merged).scenario.edge("ba").windows] == [(0, 60), (600, None)]


def test_those_left_by_rounded_times_are_told_from_the_bound_and_the_rest_are_whole():
    scenario = town(people=[People("Residents", [Group(100, node="a")])])
    windows = {"ab": Window(end=Fraction("20.9"), rate=Fraction("2.62"), transit=100)}
    edges = [replace(e, windows=(windows[e.id],)) if e.id in windows else e for e in scenario.edges]
    summary = solve(replace(scenario, edges=edges)).summary
    assert summary[0].startswith("Never: at least 45")
    assert summary[1].startswith("Not out with times rounded to 1 s: 48 people")
    assert any(line.startswith("The other 52 people") for line in summary)
