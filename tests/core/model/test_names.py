import random
from dataclasses import replace
from fractions import Fraction

from tflow_core.model.junctions import with_junction_names
from tflow_core.model.precision import rough_time, rounded_time
from tflow_core.model.scenario import Edge, Node, Scenario, Sink
from tflow_core.model.study import Shelter, Study
from tflow_core.model.words import edge_label, edge_labels, node_label, node_labels


def town():
    nodes = (
        Node("10", 0, 0),
        Node("11", 100, 0),
        Node("12", 900, 50, sink=Sink()),
        Node("13", 900, -50, sink=Sink()),
        Node("14", 0, 100),
        Node("15", -100, 0),
        Node("16", -200, 0),
        Node("harbour", -900, 0, sink=Sink()),
    )
    roads = [("10", "11", "Ring"), ("11", "12", "B3"), ("11", "13", "B3"), ("10", "14", "Mill Lane")]
    roads += [("10", "15", ""), ("15", "16", ""), ("16", "harbour", "")]
    edges = tuple(Edge(f"{tail}-{head}", tail, head, name=name) for tail, head, name in roads)
    return with_junction_names(Scenario(nodes, edges, unit="vehicles", scale=1))


def test_a_town_is_named_by_its_streets_and_the_compass():
    scenario = town()
    assert node_labels(scenario, ["10", "12", "13", "harbour"]) == {
        "10": "Mill Lane / Ring",
        "12": "East exit on B3 (north)",
        "13": "East exit on B3 (south)",
        "harbour": "harbour",
    }
    assert list(edge_labels(scenario, ["10-11", "11-12", "15-16", "16-harbour"]).values()) == [
        "Ring",
        "B3 at Ring",
        "unnamed road near Mill Lane",
        "road to harbour",
    ]
    assert len(set(edge_labels(scenario, scenario.edge_index).values())) == len(scenario.edges)


def test_a_sketch_is_named_by_its_nearest_named_place():
    nodes = (
        Node("n1", 0, 0, name="Hall"),
        Node("n14", 4, 0),
        Node("n16", 6, 0),
        Node("n2", 40, 0, sink=Sink()),
    )
    edges = (Edge("e1", "n14", "n16", kind="door"), Edge("e2", "n16", "n2", kind="corridor"))
    scenario = Scenario(nodes, edges, unit="people", scale=1)
    assert [edge_label(scenario, edge) for edge in edges] == [
        "door 6 m east of Hall",
        "corridor to Exit near Hall",
    ]
    assert node_label(scenario, "n14") == "a place 4 m east of Hall"
    for in_ids in (replace(scenario, kind="contacts"), replace(scenario, unit="units")):
        assert edge_label(in_ids, edges[0]) == "n14 → n16"


def test_without_streets_a_shelter_is_a_better_landmark_than_the_centre():
    nodes = (Node("1", 0, 0), Node("2", 100, 0), Node("3", 200, 0))
    scenario = Scenario(nodes, unit="vehicles", scale=1)
    assert node_label(scenario, "1") == "a place 100 m west of the centre"
    scenario = replace(scenario, study=Study(shelters=(Shelter("School", at=(0, 400)),)))
    assert node_label(scenario, "1") == "a place 400 m south of School"


def test_an_id_is_the_last_resort():
    scenario = Scenario((Node("1"), Node("2", sink=Sink())), (Edge("e", "1", "2"),), unit="people")
    assert edge_label(scenario, scenario.edges[0]) == "1 → 2"


def test_times_are_as_precise_as_their_inputs():
    people, passes = Scenario(unit="people"), Scenario(unit="bits", kind="contacts")
    assert [rough_time(people, t) for t in (Fraction(5, 2), 237, 6928)] == [
        "2.5 s",
        "3 min 57 s",
        "1 h 56 min",
    ]
    assert rough_time(people, 6928, down=True) == "1 h 55 min"
    assert rough_time(people, 6928, deadline=6930) == rough_time(passes, 6928) == "1 h 55 min 28 s"


def test_rounding_stays_on_the_safe_side_and_never_crosses_the_deadline():
    rng = random.Random(1)
    for _ in range(500):
        time = Fraction(rng.randrange(300, 9000), 10)
        due = max(time + Fraction(rng.randrange(-50, 50), rng.choice((1, 10))), 0)
        scenario = Scenario(unit="people", deadline=due)
        up, down = rounded_time(scenario, time), rounded_time(scenario, time, down=True)
        assert down <= time <= up
        assert (down <= due) == (time <= due) == (up <= due)
