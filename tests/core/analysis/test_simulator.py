import os
import sys
import zipfile
from dataclasses import replace
from fractions import Fraction
from xml.etree import ElementTree

import pytest

from tests import sumo_stand_in
from tflow_core import (
    Cancelled,
    Closure,
    Contraflow,
    DistrictOrder,
    Edge,
    Hazard,
    InputError,
    Node,
    Scenario,
    Shelter,
    Sink,
    Stage,
    Study,
    Supply,
    TflowError,
    Window,
    load,
    save,
    simulate,
    solve,
)
from tflow_core.analysis.simulator.programs import sumo_folder
from tflow_core.model.turns import Turn

needs_sumo = pytest.mark.skipif(not sumo_folder(), reason="SUMO is not installed")


def road(tail, head, *windows, **fields):
    """500 m at 10 m/s, unless the windows say otherwise."""
    windows = [Window(**{"rate": 1, "transit": 50, **window}) for window in windows or [{}]]
    return Edge(tail + head, tail, head, windows, length=500, lanes=1, **fields)


def lane(*windows, supply=None, room=None):
    """From a by way of b to c. The windows are those of the second road."""
    nodes = (
        Node("a", 0, 0, (supply or Supply(10),)),
        Node("b", 500, 0, name='Mill <&"> \x01corner'),
        Node("c", 1000, 0, sink=Sink(room)),
    )
    edges = (road("a", "b", name='Mill <&"> \x01lane'), road("b", "c", *windows))
    return Scenario(nodes, edges, unit="vehicles", scale=1)


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    sumo_stand_in.install(tmp_path / "sumo", monkeypatch)


@pytest.fixture(params=["stand-in", pytest.param("SUMO", marks=needs_sumo)])
def either(request):
    if request.param == "stand-in":
        request.getfixturevalue("stand_in")


def departures(folder, name="one-route"):
    return [
        float(each.get("depart")) for each in ElementTree.parse(folder / f"{name}.rou.xml").iter("vehicle")
    ]


def test_both_models_stand_side_by_side(stand_in):
    planned = simulate(lane()).planned
    assert (planned.ours.time_100, planned.sumo.time_90, planned.sumo.time_100) == (110, 116, 118)
    assert (planned.sumo.curve[-1], planned.teleports, planned.places) == ((118, 10), 0, ())
    assert planned.sentence.endswith("out in 1 min 58 s, 7 % later than tflow's 1 min 50 s.")


def test_a_plan_that_loses_in_sumo_is_called_out(stand_in):
    town = lane({"rate": "1/20"})
    detour = replace(town, edges=(*town.edges, road("a", "c", {"transit": 200})))
    assert simulate(detour).verdict.startswith(
        "In SUMO the plan ends 1 min 40 s later than having no plan. Check"
    )
    closing = lane({"end": 51})
    closing = replace(closing, edges=(*closing.edges, detour.edges[-1]))
    assert simulate(closing).verdict == "In SUMO the plan saves 9 vehicles more than having no plan."
    assert simulate(town).verdict == "In SUMO the plan makes no difference."


def test_only_the_plan_has_police_and_it_is_also_replayed_without(either, tmp_path):
    nodes = (
        Node("w", -500, 0, (Supply(60),)),
        Node("s", 0, -500, (Supply(60),)),
        Node("j", 0, 0),
        Node("E", 500, 0, sink=Sink()),
        Node("N", 0, 500, sink=Sink()),
    )
    edges = (road("w", "j"), road("s", "j"), road("j", "E"), road("j", "N"))
    for exits, control in (("EN", "traffic_light"), ("EE", "zipper")):
        orders = [DistrictOrder(id, (id,), exit) for id, exit in zip("ws", exits, strict=True)]
        opinion = simulate(Scenario(nodes, edges, unit="vehicles", districts=orders), keep=tmp_path)
        assert list(opinion.to_dict())[1:4] == ["planned", "unstaffed", "unmanaged"]
        assert "with its posts staffed" in opinion.verdict and "Without police it" in opinion.verdict
        for name in ("one-route", "unstaffed", "unmanaged"):
            net = ElementTree.parse(tmp_path / f"{name}.sumocfg").find("net-file").get("value")
            assert (f'type="{control}"' in (tmp_path / net).read_text()) == (name == "one-route")


def test_vehicles_leave_as_they_get_ready_and_the_plan_keeps_its_delays(stand_in, tmp_path):
    town = replace(lane(supply=Supply(4, 100, until=500)), districts=(DistrictOrder("A", ("a",), delay=60),))
    simulate(town, keep=tmp_path / "kept")
    assert departures(tmp_path / "kept", "unmanaged") == [199, 299, 399, 499]
    assert departures(tmp_path / "kept") == [259, 359, 459, 559]


def test_part_of_a_vehicle_is_driven_whole_and_counted_as_it_is(stand_in):
    opinion = simulate(lane(supply=Supply("5/2")))
    assert opinion.planned.sumo.curve[1:] == ((100, 1), (102, 2), (104, Fraction(5, 2)))
    assert any("part of a vehicle" in limit for limit in opinion.limits)


def test_those_who_only_sumo_brings_too_late_are_stranded(stand_in):
    planned = simulate(lane({"end": 61})).planned
    assert (planned.ours.stranded, planned.sumo.stranded, planned.sumo.time_100) == (0, 4, None)
    assert "SUMO leaves 4 vehicles stranded" in planned.sentence


def test_a_road_must_be_clear_in_time(stand_in):
    slow = lane({"end": 150, "transit": 1, "clear_by": 151}, supply=Supply(100))
    assert simulate(slow).planned.sumo.stranded == 54  # The stand-in takes 9 s for it, at its top speed.


def test_a_shelter_takes_the_first_to_come(either):
    opinion = simulate(lane(room=7))
    assert opinion.unmanaged.sumo.stranded == 3
    assert any("shelters never fill" in limit for limit in opinion.limits)


def test_a_closure_holds_traffic_until_it_ends_without_teleports(either):
    closure = Closure("Works", edges=("bc",), start=20, end=1000)
    planned = simulate(replace(lane(), study=Study(closures=(closure,)))).planned
    assert 1030 < planned.sumo.curve[1][0] < planned.sumo.time_100 < 1120
    assert (planned.teleports, planned.places) == (0, ())


def test_a_study_brings_its_contraflow_shelter_and_hazard(either):
    a, b, c = lane(supply=Supply(10, until=1000)).nodes
    flood = Hazard("Flood", (Stage(650, ((((-9, -9), (9, -9), (9, 9), (-9, 9), (-9, -9)),),)),))
    study = Study(
        shelters=(Shelter("School", at=(1000, 30)),),
        contraflows=(Contraflow("Inbound", ("cb",), start=300),),
        hazards=(flood,),
    )
    nodes, edges = (a, b, replace(c, sink=None)), (road("a", "b"), road("c", "b"))
    planned = simulate(Scenario(nodes, edges, unit="vehicles", scale=1, study=study)).planned
    assert (planned.sumo.stranded, planned.sumo.curve[1][0] > 330) == (4, True)


@needs_sumo
def test_a_road_that_slows_down_does_so_in_sumo():
    town = lane({"end": 300}, {"start": 300, "transit": 500}, supply=Supply(1, 400))
    assert simulate(town).planned.sumo.time_100 == pytest.approx(950, rel=0.15)


def test_a_banned_turn_is_absent_and_the_way_round_it_can_be_driven(either, tmp_path):
    town = lane()
    loop = replace(road("b", "b"), shape=((400, 200), (600, 200)))
    town = replace(town, edges=(*town.edges, loop), turns=(Turn(("ab", "bc")),))
    assert simulate(town, keep=tmp_path / "kept").planned.sumo.time_100 > 150
    net = ElementTree.parse(tmp_path / "kept" / "roads.net.xml")
    assert {each.get("to") for each in net.iter("connection") if each.get("from") == "e0"} == {"e2.start"}


def test_those_at_an_exit_are_out_and_those_without_a_road_are_not(either):
    town = lane()
    a, b, c = town.nodes
    nodes = (replace(a, supplies=()), b, replace(c, supplies=(Supply(2),)), Node("d", 9, 9, (Supply(3),)))
    sumo = simulate(replace(town, nodes=nodes)).planned.sumo
    assert (sumo.stranded, sumo.curve[-1]) == (3, (0, 2))


def test_a_queue_that_only_one_model_has_is_named(stand_in):
    (place,) = simulate(lane({"rate": "1/10"}, supply=Supply(40))).planned.places
    assert (place.node, place.vehicles) == ("b", 40)
    assert (place.our_wait, place.sumo_wait) == (pytest.approx(180, abs=10), 39)


def test_teleports_are_counted_and_placed(stand_in, monkeypatch):
    monkeypatch.setenv("STAND_IN", "teleport")
    planned = simulate(lane()).planned
    assert (planned.teleports, [(p.node, p.teleports) for p in planned.places]) == (2, [("b", 2)])
    assert "2 teleports" in planned.sentence


@pytest.mark.parametrize(("mood", "words"), [("fail", "out of fuel"), ("lose", "1 of the vehicles")])
def test_a_failure_of_sumo_gives_no_figures(stand_in, monkeypatch, mood, words):
    monkeypatch.setenv("STAND_IN", mood)
    with pytest.raises(TflowError, match=words):
        simulate(lane())


@pytest.mark.skipif(sys.platform == "win32", reason="The stand-in is a grandchild there.")
def test_cancelling_ends_sumo(stand_in, monkeypatch, tmp_path):
    monkeypatch.setenv("STAND_IN", "hang")
    with pytest.raises(Cancelled):
        simulate(lane(), keep=tmp_path, cancel=(tmp_path / "pid").exists)
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "pid").read_text()), 0)


def test_what_cannot_be_simulated_says_why(stand_in, tmp_path):
    town = lane()
    (tmp_path / "file").touch()
    for subject, options, words in (
        (load("example:office"), {}, "counts people"),
        (replace(town, nodes=[replace(node, x=None, y=None) for node in town.nodes]), {}, "no position"),
        (solve(town), {}, "an answer to one-route"),
        (town, {"seed": -1}, "seed"),
        (town, {"patience": 0}, "patience"),
        (town, {"keep": tmp_path / "file"}, "could not be written"),
    ):
        with pytest.raises(InputError, match=words):
            simulate(subject, **options)


def test_without_sumo_it_says_how_to_install_it_and_still_exports(monkeypatch, tmp_path):
    sumo_stand_in.uninstall(monkeypatch)
    town, path = lane(), tmp_path / "lane.sumo.zip"
    with pytest.raises(InputError, match=r"pip install \"tflow\[sumo\]\""):
        simulate(town)
    assert "netconvert -c roads.netccfg" in save(town, path, answer=solve(town, "unmanaged"))[0]
    with zipfile.ZipFile(path) as archive:
        assert len(ElementTree.fromstring(archive.read("unmanaged.rou.xml")).findall("vehicle")) == 10
    with pytest.raises(InputError, match="one-route or unmanaged"):
        save(town, path, answer=solve(town))


@needs_sumo
def test_an_exported_network_reads_back(tmp_path):
    town = lane()
    save(town, tmp_path / "lane.sumo.zip", answer=solve(town, "one-route"))
    with zipfile.ZipFile(tmp_path / "lane.sumo.zip") as archive:
        again = load(archive.extract("roads.net.xml", tmp_path))
    assert [(edge.length, edge.windows[0].transit) for edge in again.edges] == [(500, 50)] * 2
