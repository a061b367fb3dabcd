from fractions import Fraction

import pytest

from tflow_core import InputError, load

FOLDER, LINKS, HOUR = "gmns/riverside", "gmns/riverside/link.csv", 3600


def spans(imported, id):
    return [
        (w.start / HOUR, w.end and w.end / HOUR, w.rate * HOUR) for w in imported.scenario.edge(id).windows
    ]


def test_the_folder_and_its_link_file_give_the_same(read):
    scenario = read(FOLDER).scenario
    assert scenario == read(LINKS).scenario
    assert (scenario.name, scenario.crs, scenario.node("2").name) == ("Riverside", "EPSG:32632", "Café")


def test_capacity_is_for_each_lane_and_a_wrong_unit_is_seen_through(read):
    imported = read(FOLDER)
    window = imported.scenario.edge("a 1").windows[0]
    assert (window.rate * HOUR, window.transit) == (1800, Fraction("50.05"))
    assert imported.notes.assumed["length_unit"] == "m"
    assert spans(read(FOLDER, per_lane=False), "a 1")[0][2] == 900


def test_uses_nest_and_undirected_links_run_both_ways(read):
    assert [edge.id for edge in read(FOLDER).scenario.edges] == ["a 1", "b", "br"]
    assert [edge.id for edge in read(FOLDER, mode="walk").scenario.edges] == ["b", "br", "c", "cr"]


def test_a_shape_drawn_backwards_is_turned(read):
    assert read(FOLDER).scenario.edge("a 1").shape == ((500100, 5500010), (500400, 5500010))


def test_changes_follow_the_day_and_the_start(read):
    assert spans(read(FOLDER, day="friday", start="08:00"), "a 1")[:3] == [
        (0, 1, 900),
        (1, 71, 1800),
        (71, 73, 900),
    ]
    assert spans(read(FOLDER, day="holiday"), "a 1") == [(0, None, 1800)]


def test_a_closure_wraps_past_midnight_and_the_worst_holds_after_a_week(read):
    imported = read(FOLDER)
    assert spans(imported, "br") == [(5, 166, 600)]
    assert spans(imported, "a 1")[-1] == (168, None, 900)


def test_cut_headings_and_dirty_rows(read):
    imported = read(
        LINKS, ("from_node_id", "FROM_NODE_"), ("allowed_uses", "allowed_us"), ("1000,72", "1000,fast")
    )
    assert [edge.id for edge in imported.scenario.edges] == ["a 1"]
    assert imported.notes.skipped["the speed is not a number"] == [3]


def test_semicolons_and_decimal_commas(read):
    edits = ((";", "|"), (",", ";"), ("500.5", "500,5"), ("; ", ", "))
    assert read(LINKS, *edits).scenario == read(LINKS).scenario


def test_a_start_past_midnight_is_refused(read):
    with pytest.raises(InputError, match="before 24:00"):
        read(FOLDER, start="25:00")


@pytest.mark.parametrize("name", ["node", "config", "use_group", "link_tod"])
def test_a_companion_opens_its_network(read, name):
    assert read(f"{FOLDER}/{name}.csv").scenario == read(FOLDER).scenario


@pytest.mark.parametrize(("head", "nodes"), [("2", ["1", "2"]), ("Total", ["1", "2", "Total"])])
def test_a_total_is_a_node_only_if_a_link_uses_it(tmp_path, head, nodes):
    (tmp_path / "node.csv").write_text("node_id,x_coord,y_coord\n1,0,0\n2,500,0\nTotal,500,0\n")
    (tmp_path / "link.csv").write_text(f"link_id,from_node_id,to_node_id,length\na,1,{head},500\n")
    scenario = load(tmp_path)
    assert [node.id for node in scenario.nodes] == nodes
    assert ("Skipped 1: the row looks like a total (node.csv line 4)" in scenario.warnings) == (head == "2")
