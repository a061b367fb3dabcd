"""The searches for measures, against trying everything."""

import csv
import json
import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import combinations

import pytest

from tests.core.study.towns import box, changed, town
from tests.deciding import chain
from tflow_app.cli import main
from tflow_core import (
    Contraflow,
    Edge,
    Group,
    Hazard,
    InputError,
    Node,
    People,
    Scenario,
    Shelter,
    Sink,
    Stage,
    Supply,
    Window,
    Zone,
    load,
    save,
    solve,
    whatif,
)
from tflow_core.analysis.whatif import sites
from tflow_core.model.closures import closed
from tflow_core.model.editing import put


def living(**counts):
    return (People("Residents", [Group(count, node=node) for node, count in counts.items()]),)


def random_village(seed):
    """A grid with one exit. Hazards, curves, deadlines and capacities are drawn together."""
    draw = random.Random(seed)
    places = {f"n{x}{y}": (100 * x, 100 * y) for x in range(4) for y in range(3)}
    nodes = [Node(id, *at, sink=Sink() if id == "n32" else None) for id, at in places.items()]
    edges = [
        Edge(a + b, a, b, (Window(rate=draw.randint(1, 3), transit=draw.randint(3, 20)),))
        for a, (x, y) in places.items()
        for b, (u, v) in places.items()
        if abs(x - u) + abs(y - v) == 100 and draw.random() < 0.85
    ]
    stages = [Stage(draw.randint(10, 30) + 15 * k, box(-9, -9, 9 + 100 * k, 300)) for k in range(3)]
    return changed(
        Scenario(nodes, edges, unit="people", scale=1),
        people=living(**{id: draw.randint(10, 90) for id in draw.sample([*places][:-1], 5)}),
        hazards=[Hazard("Wave", stages)] * (seed % 2),
        ready=draw.choice(["", "10", "5..25"]),
    )


@pytest.mark.parametrize("seed", range(12))
def test_the_best_site_is_the_best_of_all(seed, monkeypatch):
    monkeypatch.setattr(sites, "_RUNNERS_UP", 0)
    scenario, capacity = random_village(seed), [None, None, 60][seed % 3]
    asked = {"question": "max-flow", "deadline": 45} if seed >= 8 else {}

    def figures(answer):
        return answer.shortfall, answer.time or answer.rest_time

    baseline = solve(scenario, **asked)
    towers = [Shelter("New", node=node.id, capacity=capacity, refuge=True) for node in scenario.nodes]
    best = min(figures(solve(changed(scenario, shelters=[each]), **asked)) for each in towers)
    found = whatif.rank_sites(baseline, capacity)
    first = solve(found.outcomes[0].apply(scenario), **asked)
    assert figures(first) == best and found.proven
    assert found.outcomes[0].people_saved == baseline.headcount.left - first.headcount.left


def test_a_site_can_be_kept_out_of_the_hazard_or_among_given_ones():
    wave = Hazard("Wave", [Stage(150, box(-9, -9, 9, 9))])
    baseline = solve(town(people=living(a=120), hazards=[wave]))
    assert whatif.rank_sites(baseline).outcomes[0].sentence.startswith("A refuge at a saves 70 people")
    for limit in ({"refuge": False}, {"among": ["b"]}):
        assert not any(outcome.people_saved for outcome in whatif.rank_sites(baseline, **limit).outcomes)
    assert whatif.rank_sites(baseline, 30).outcomes[0].people_saved == 30
    alone = whatif.rank_sites(solve(baseline.stated, "one-route"))
    assert alone.outcomes[0].people_saved == 70


def two_roads_out():
    """High Street runs on as Bridge Road to one exit, and Mill Lane to another."""
    places = {"w": (-100, 0), "a": (0, 0), "b": (100, 0), "c": (200, 0), "e": (300, 0)}
    names = {"a-w": "Mill Lane", "a-b": "High Street", "b-c": "High Street", "c-e": "Bridge Road"}
    special = {road: {"name": name} for road, name in names.items()}
    return town(places, " ".join(names), "we", "vehicles", special=special, people=living(a=2000))


def test_contraflow_reverses_whole_streets_and_matches_every_combination():
    scenario = two_roads_out()
    streets = [("wa",), ("cb", "ba"), ("ec",), ("aw",), ("ab", "bc"), ("ce",)]
    for most in (1, 3):
        choices = [choice for count in range(1, most + 1) for choice in combinations(streets, count)]
        cases = [changed(scenario, contraflows=[Contraflow(ids[0], ids, 60) for ids in c]) for c in choices]
        best = whatif.rank_contraflows(solve(scenario), most, start=60).outcomes[0]
        assert (
            best.time == min(solve(case).time or 10**9 for case in cases) == solve(best.apply(scenario)).time
        )
    assert {each.edges for each in best.apply(scenario).study.contraflows} == {*streets[:3]}
    assert "High Street from Mill Lane to Bridge Road" in best.name


def test_contraflow_finds_the_other_carriageway_without_a_map():
    road = (Window(rate=1, transit=10),)
    nodes = [Node("town", supplies=(Supply(1700),)), Node("out", sink=Sink()), Node("north"), Node("south")]
    ways = [("town", "north"), ("north", "out"), ("out", "south"), ("south", "town")]
    scenario = Scenario(nodes, [Edge(a + b, a, b, road, "A1") for a, b in ways], unit="vehicles")
    best = whatif.rank_contraflows(solve(scenario)).outcomes[0]
    assert best.variant.study.put.contraflows[0].edges == ("outsouth", "southtown")
    assert best.time == 1029  # (t - 20) + 0.7 (t - 40) reach 1,700


def test_narrow_places_in_a_row_are_widened_together():
    row = chain(*[(Window(rate=rate, transit=10),) for rate in (1, 1, 9, 1)], supply=120)
    best, *alone = whatif.rank_fixes(solve(row), workers=1)
    assert [edge.id for edge in best.variant.edges] == ["e0", "e1", "e3"] and best.time_change == -60
    assert not any(fix.helps for fix in alone)


@pytest.mark.parametrize("until", [None, 60])
def test_no_fix_keeps_a_road_open_when_it_must_be_clear(until):
    road = chain((Window(rate=1, transit=10),))
    road = put(road, edges=[closed(road.edges[0], 40, "clear", until)])
    fixes = whatif.rank_fixes(solve(road, "max-flow", deadline=100), workers=1)
    assert [fix.name.split()[0] for fix in fixes] == ["Doubling"]


def two_zones(**more):
    zones = [Zone("Shore", box(-9, -9, 9, 9), 20), Zone("Town", box(900, -9, 1100, 9), 0, "0..50")]
    return town(people=living(a=100, b=200), zones=zones, **more)


@pytest.mark.parametrize("question", ["quickest", "one-route"])
@pytest.mark.parametrize("deadline", [None, 520])
def test_latest_orders_are_the_last_that_work(question, deadline):
    scenario = replace(
        two_zones(hazards=[Hazard("Wave", [Stage(707, box(-9, -9, 1100, 9))])]), deadline=deadline
    )

    def works(*orders):
        zones = [replace(zone, order=at) for zone, at in zip(scenario.study.zones, orders, strict=True)]
        answer = solve(changed(scenario, zones=zones), question)
        return answer.feasible and answer.time <= (deadline or answer.time)

    everyone, shore, inland = (row.latest for row in whatif.latest_orders(scenario, question, step=25))
    for orders in (
        lambda t: (shore + t, 0),
        lambda t: (20, inland + t),
        lambda t: (20 + everyone + t, everyone + t),
    ):
        assert works(*orders(0)) and not works(*orders(25))


def test_an_order_that_is_too_late_or_has_no_limit_says_so():
    def statuses(time):
        rows = whatif.latest_orders(two_zones(hazards=[Hazard("Wave", [Stage(time, box(-9, -9, 9, 9))])]))
        return [(row.status, row.latest, row.left) for row in rows[1:]]

    assert statuses(300) == [("latest", 100, 0), ("any time", None, 0)]
    assert statuses(50) == [("too late", None, 100), ("any time", None, 100)]
    with pytest.raises(InputError, match="set a deadline"):
        whatif.latest_orders(two_zones())


def test_a_study_has_the_times_of_each_zone_under_each_condition():
    conditions = ["As stated", "Slow: capacity=50%; ready=1min", "Cut: close=ab@00:01:10"]
    with ThreadPoolExecutor(1) as executor:
        cells = whatif.study_times(two_zones(), conditions, executor=executor)
    assert [(c.zones, c.condition, c.time_90, c.time_100, c.left) for c in cells[:6]] == [
        ("Shore", "As stated", 310, 320, 0),
        ("Shore", "Slow", 460, 480, 0),
        ("Shore", "Cut", None, None, 50),
        ("Town", "As stated", 280, 300, 0),
        ("Town", "Slow", 520, 560, 0),
        ("Town", "Cut", 280, 300, 0),
    ]
    for question in ("quickest", "one-route", "unmanaged"):
        both, everyone = whatif.study_times(
            two_zones(), ["as stated"], [["Shore", "Town"]], question, workers=1
        )
        assert both.time_100 == everyone.time_100 == solve(two_zones(), question).time > both.time_90


@pytest.fixture
def run(capsys, tmp_path):
    def run(command, scenario, *words):
        save(scenario, tmp_path / "in.tflow")
        return main([command, str(tmp_path / "in.tflow"), *map(str, words)]), *capsys.readouterr()

    return run


def test_measures_from_the_command_line(run, tmp_path):
    out = run("sweep", two_roads_out(), "--contraflow", 1, "--at", "1min", "--apply", tmp_path / "a.tflow")[1]
    assert "Reversing Mill Lane" in out and load(tmp_path / "a.tflow").study.contraflows[0].start == 60
    found = json.loads(run("sweep", two_zones(), "--new-shelter", 100, "--json")[1])
    assert found["proven"] and found["outcomes"][0]["time_change"] == -100
    assert (
        "5 min 10 s / 5 min 20 s"
        in run("study", two_zones(), "--table", tmp_path / "a.csv", "--workers", 1)[1]
    )
    assert len([*csv.DictReader((tmp_path / "a.csv").read_text().splitlines())]) == 9
    assert (
        "Shore: give the order by 5 min" in run("study", two_zones(), "--latest-orders", "--deadline", 600)[1]
    )


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("sweep --contraflow", "counts people"),
        ("sweep --new-shelter 0", "at least one"),
        ("sweep --new-shelter --site zz", "zz"),
        ("sweep --fixes --tries 3", "--new-shelter"),
        ("study --zone Hill", "'Shore' and 'Town'"),
        ("study --condition fog", "expected rain"),
        ("study --question min-cost", "must be one of"),
    ],
)
def test_bad_requests_get_one_message(run, words, cause):
    command, *flags = words.split()
    status, out, err = run(command, two_zones(), *flags)
    assert (status, out, len(err.splitlines())) == (2, "", 1) and cause in err
