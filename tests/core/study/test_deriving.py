"""A study comes to the supplies, sinks and windows that its author meant."""

import math
import random
from dataclasses import replace
from fractions import Fraction

import pytest

from tests.core.study.towns import LINE, box, changed, town
from tflow_core import (
    Closure,
    Contraflow,
    Exits,
    Factor,
    Group,
    Hazard,
    InputError,
    People,
    Shelter,
    Stage,
    Supply,
    Zone,
    derive,
    solve,
)
from tflow_core.model.editing import put, remove
from tflow_core.model.mobilisation import curve_text, parse_curve, ready_before
from tflow_core.study.streets import Streets


def living(*groups):
    return (People("Residents", groups),)


def flood(time, *corners):
    return (Hazard("Flood", (Stage(time, box(*corners)),)),)


AT_A = living(Group(100, at=(0, 5)))


def test_a_point_joins_mid_block_and_its_pieces_know_their_road():
    answer = solve(town(people=living(Group(100, at=(400, 6)))))
    assert answer.time == 160 + 100
    derived = answer.derived
    assert [derived.road_of(id) for id in derived.pieces["ab"]] == ["ab", "ab"]
    assert answer.stated.study.people and not answer.scenario.study


def test_splits_add_no_time_to_through_traffic_and_follow_the_bends():
    bent = {"a-b": {"shape": ((500, 0),)}}
    groups = [Group(1, at=(x, 3)) for x in range(33, 1000, 107)]
    derived = derive(town(special=bent, people=living(*groups)))
    for road in ("ab", "ba"):
        pieces = [derived.scenario.edge(id) for id in derived.pieces[road]]
        assert sum(math.ceil(piece.windows[0].transit) for piece in pieces) == 100
        xs = [x for p in pieces for x in (derived.scenario.node(p.tail).x, *(x for x, _ in p.shape))]
        assert xs == sorted(xs, reverse=road == "ba") and 500 in xs


def test_nobody_lives_on_a_motorway_or_joins_one():
    places, roads = LINE | {"m": (0, 100)}, "a-b b-c m-c"
    groups = Group(90, region=box(-50, -50, 900, 150)), Group(10, at=(100, 95))
    derived = derive(town(places, roads, special={"m-c": {"kind": "motorway"}}, people=living(*groups)))
    assert derived.scenario.supply == 100
    assert {node.y for node in derived.nodes if node.supplies} == {0}


@pytest.mark.parametrize(("persons", "vehicles"), [(1, 10), (2.5, 4), (3, 4), (20, 1)])
def test_vehicles_are_rounded_by_their_total(persons, vehicles):
    groups = [Group(1, at=(150 * k, 0)) for k in range(10)]
    answer = solve(town(unit="vehicles", persons=persons, people=living(*groups)))
    assert (answer.delivered, answer.headcount.out) == (vehicles, 10)


def test_sharing_vehicles_never_hides_somebody_who_is_cut_off():
    places = LINE | {"x": (0, 900), "y": (100, 900)}
    groups = Group(9, at=(0, 0)), Group(1, at=(50, 900))
    answer = solve(town(places, "a-b b-c x-y", unit="vehicles", persons=5, people=living(*groups)))
    assert not answer.feasible
    assert [(g.people, g.why, g.y) for g in answer.headcount.left_behind] == [(1, "no way out", 900)]


def test_a_far_row_is_reported_where_it_is_and_the_rest_get_a_time():
    answer = solve(town(people=living(Group(100, at=(0, 5)), Group(3, at=(0, 9000), name="Farm"))))
    assert (answer.feasible, answer.time, answer.rest_time) == (False, None, 300)
    facts = answer.to_dict()
    assert facts["rest_time"] == 300 and facts["people"]["out"] == 100
    (farm,) = facts["people"]["left_behind"]
    assert (farm["place"], farm["y"], farm["people"], farm["why"]) == ("Farm", 9000, 3, "far from a road")
    assert any("Farm at (0, 9000)" in warning for warning in answer.warnings)
    assert "The other 100 people can be out after 5 min." in answer.summary


def test_a_shelter_counts_people_and_a_far_one_is_no_exit():
    shelters = Shelter("Hall", at=(1000, 20), capacity=51), Shelter("Elsewhere", at=(300_000, 0))
    scenario = town(sinks="", unit="vehicles", persons=2, people=AT_A, shelters=shelters)
    assert solve(scenario).delivered == 25
    with pytest.raises(InputError, match=r"no exit.*Elsewhere"):
        solve(changed(scenario, shelters=shelters[1:]))


def test_a_safe_area_shares_one_capacity_among_its_ways_in():
    hill = Shelter("Hill", region=box(900, -10, 2100, 10), capacity=30)
    assert solve(town(sinks="", people=AT_A, shelters=(hill,))).delivered == 30


def test_each_zone_has_its_order_curve_and_share():
    zones = (
        Zone("West", box(-50, -50, 500, 50), order=600, ready="0..1000", share=Fraction(1, 2)),
        Zone("East", box(500, -50, 1500, 50)),
    )
    answer = solve(
        town(people=living(Group(100, at=(0, 0)), Group(10, at=(1000, 0))), zones=zones, ready="20")
    )
    assert answer.scenario.node("a").supplies == (Supply(50, 600, until=1600),)
    assert answer.scenario.node("b").supplies == (Supply(10, 20),)
    west, east = answer.headcount.zones
    assert (answer.time, west.out, west.staying, west.clear, east.out) == (1800, 50, 50, 1700, 10)


def test_a_curve_applies_to_the_supplies_of_nodes_too():
    scenario = town(ready="20min")
    assert solve(put(scenario, [replace(scenario.node("a"), supplies=(Supply(100),))])).time == 1500


@pytest.mark.parametrize("seed", range(10))
def test_releases_are_whole_and_never_ahead_of_the_curve(seed):
    rng = random.Random(seed)
    groups = [Group(rng.randint(1, 40), at=(rng.uniform(0, 1900), 9)) for _ in range(30)]
    ready, persons = rng.choice(["tsunami", "wildfire"]), Fraction(rng.randint(10, 30), 10)
    plain = derive(town(unit="vehicles", persons=persons, people=living(*groups), ready=ready)).scenario
    assert plain.supply == math.ceil(sum(group.count for group in groups) / persons)
    supplies = [supply for node in plain.nodes for supply in node.supplies]
    assert {type(supply.amount) for supply in supplies} == {int}
    for time, share in parse_curve(ready):
        assert sum(s.amount for s in supplies if s.until <= time) == math.floor(share * plain.supply)


def test_curves():
    assert parse_curve("10min..70min") == ((600, 0), (4200, 1))
    assert ready_before(parse_curve("20min"), 1200) == 0 and ready_before(parse_curve("20min"), 1201) == 1
    rayleigh = parse_curve("10min+rayleigh(1.65min)")
    for time in range(600, 1100, 7):
        assert ready_before(rayleigh, time) == pytest.approx(
            1 - math.exp(-(((time - 600) / 99) ** 2) / 2), abs=0.03
        )
    assert parse_curve(curve_text(rayleigh)) == rayleigh
    for bad in ("soon", "70min..10min", "5min=50%", "5min=50%, 4min=100%", "rayleigh()"):
        with pytest.raises(InputError):
            parse_curve(bad)


def test_a_road_must_be_clear_by_the_earliest_time_along_it():
    assert solve(town(people=AT_A, hazards=flood(250, 1400, -9, 1410, 9))).delivered == 50


def test_an_exit_that_is_reached_is_none_unless_it_is_a_refuge():
    scenario = town(people=AT_A, hazards=flood(9000, 1900, -50, 2100, 50))
    assert "hazard reaches c" in solve(scenario).summary[1]
    tower = Shelter("Tower", at=(2000, 10))
    assert "Tower" in solve(changed(scenario, shelters=(tower,))).summary[1]
    assert solve(changed(scenario, shelters=(replace(tower, refuge=True),))).time == 300


def test_a_home_that_floods_before_its_road_catches_those_who_are_not_ready():
    scenario = town(
        people=living(Group(100, at=(0, 200))), ready="0..1000", hazards=flood(300, -9, 190, 9, 210)
    )
    count = solve(scenario).headcount
    assert (count.out, [(g.why, g.y) for g in count.left_behind]) == (30, [("caught at home", 200)])


def test_exits_lie_outside_on_roads_that_lead_onward():
    places = {"o": (0, 0), "d": (0, 300), "p": (-300, 50), "q": (-300, -50), "e": (300, 0), "f": (600, 0)}
    places |= {"g": (900, 0), "h": (3000, 0)}
    roads = "o-d o-p p-q q-o o-e e-f f-g g-h"
    bridges = {road: {"bridge": True} for road in ("o-e", "e-f")}
    scenario = town(places, roads, "", special=bridges, exits=(Exits("Town", box(-100, -100, 100, 100)),))
    assert [node.id for node in derive(scenario).nodes if node.sink] == ["f"]
    wet = changed(scenario, hazards=flood(3600, 590, -9, 610, 9))
    assert [node.id for node in derive(wet).nodes if node.sink] == ["g"]


def test_a_closure_is_both_ways_keeps_the_capacity_and_can_be_lifted():
    works = Closure("Works", ("ba",), start=10, end=500)
    assert solve(town(people=AT_A, closures=(works,))).time == 500 + 90 + 200
    assert solve(town(people=AT_A, closures=(replace(works, both_ways=False),))).time == 300
    with pytest.raises(InputError, match=r"'Works'.*no edge 'zz'"):
        derive(town(closures=(replace(works, edges=("zz",)),)))
    assert derive(remove(town(closures=(works,)), edges=["ba"])).scenario.edge("ab").windows[0].end == 10


def test_factors_and_contraflow():
    assert solve(town(people=AT_A, factors=(Factor("Snow", 0.5, 0.8),))).time == 250 + 200
    reverse = Contraflow("Highway", ("ba", "cb"), share=1, clearing=0)
    answer = solve(town(people=AT_A, contraflows=(reverse,)))
    assert answer.time == 250
    assert {answer.derived.road_of(flow.edge) for flow in answer.flows()} == {"ab", "ba", "bc", "cb"}
    # The reversed lane must be empty when it turns back, and a hazard closes it too.
    timed = derive(town(contraflows=(replace(reverse, start=200, end=900),), hazards=flood(700, 5, -9, 9, 9)))
    spans = {edge.id: [(w.start, w.end) for w in edge.windows] for edge in timed.edges}
    assert (spans["cb"], spans["cb~reversed"]) == ([(0, 100), (900, None)], [(200, 800)])
    assert spans["ba~reversed"] == [(200, 600)]


def test_reversed_lanes_are_first_cleared_and_then_carry_less():
    def spans(**given):
        edges = derive(town(contraflows=(Contraflow("Out", ("ba", "cb"), 300, **given),))).edges
        return [[(w.start, w.end, float(w.rate)) for w in e.windows] for e in edges if e.id.startswith("cb")]

    assert spans() == [[(0, 300, 1)], [(500, None, 0.7)]]
    assert spans(clearing=40) == [[(0, 240, 1)], [(340, None, 0.7)]]
    assert spans(end=450) == [[(0, 300, 1), (450, None, 1)]]


def test_changing_a_curve_a_time_or_a_window_does_not_snap_again(monkeypatch):
    scenario = town(people=living(Group(5, at=(432, 1))), hazards=flood(900, 0, -9, 9, 9))
    derive(scenario)
    monkeypatch.delattr(Streets, "nearest")
    later = changed(scenario, ready="1h", hazards=(replace(scenario.study.hazards[0], delay=60),))
    assert derive(put(later, edges=[replace(later.edge("bc"), windows=())])).unsafe == {"a": 960}


@pytest.mark.parametrize(
    ("roads", "closed_from", "why"),
    [
        ("b-c", None, "no way out"),
        ("a-b b-c", 50, "way closes too soon"),
        ("a-b b-c", 105, "no room or time"),
    ],
)
@pytest.mark.parametrize("stated_as", ["people", "supply"])
def test_a_missing_way_is_not_put_down_to_time(roads, closed_from, why, stated_as):
    closures = [Closure("Gate", ("bc",), closed_from)] if closed_from else []
    scenario = town(roads=roads, closures=closures, people=living(Group(10, node="a")))
    if stated_as == "supply":
        nodes = [replace(scenario.node("a"), supplies=(Supply(10),))]
        scenario = put(changed(scenario, people=(), ready="0"), nodes)
        why = why if why == "no way out" else "no room or time"
    assert {group.why for group in solve(scenario).headcount.left_behind} == {why}


def test_an_exit_that_a_hazard_takes_is_named_while_others_remain():
    places = {"w": (-2000, 0), "o": (0, 0), "e": (2000, 0)}
    area = Exits("Town", box(-100, -100, 100, 100))
    derived = derive(town(places, "w-o o-e", "", exits=(area,), hazards=flood(2700, 1900, -9, 2100, 9)))
    assert [node.id for node in derived.nodes if node.sink] == ["w"]
    assert [at for _, at in derived.lost] == [(2000, 0)]
    assert any(note.startswith("The hazard reaches") for note in derived.notes)


@pytest.mark.parametrize(("right", "homes"), [(2000, (0, 1000)), (-200, (-2000, -200))])
def test_people_live_on_a_trunk_road_only_where_there_is_no_other_street(right, homes):
    places = {"a": (-2000, 0), "b": (0, 0), "c": (1000, 0)}
    people = living(Group(100, region=box(-2000, -50, right, 50)))
    plain = derive(town(places, special={"a-b": {"kind": "trunk"}}, people=people)).scenario
    assert plain.supply == 100
    assert all(homes[0] <= node.x <= homes[1] for node in plain.nodes if node.supplies)
