import json
import re
from dataclasses import replace
from itertools import pairwise

import pytest
import shapely

import tflow_core as tf
from tests.app.reports.reading import pdf_pages
from tests.app.towns import fork
from tflow_app.cli.entry import main
from tflow_app.reports import write_handouts, write_report
from tflow_app.state.plan_words import order_time
from tflow_core.analysis.plan_sheets import plan_sheets


def sheet_of(scenario, home):
    return next(s for s in plan_sheets(tf.solve(scenario, "one-route")).districts if home in s.homes)


def test_directions_name_each_turn_street_and_length():
    assert sheet_of(fork(), "west").steps == (
        "Go east for 400 m on Mill Lane.",
        "Turn left into Hill Road, and go north for 1.2 km.",
        "You are at School.",
    )
    assert sheet_of(fork(), "south").steps[1] == "Turn right into Bridge Road, and go east for 200 m."


def test_a_town_without_names_is_worded_without_ids():
    ids = {node.id: str(9001 + k) for k, node in enumerate(fork().nodes)}
    nodes = [replace(node, id=ids[node.id], name=node.name if node.sink else "") for node in fork().nodes]
    edges = [replace(edge, tail=ids[edge.tail], head=ids[edge.head], name="") for edge in fork().edges]
    answer = tf.solve(replace(fork(), nodes=nodes, edges=edges), "one-route")
    result = answer.result
    words = [*answer.summary, *(each.sentence for each in result.districts)]
    words += [text for post in result.posts for text in (post.name, post.instruction)]
    words += [step for sheet in plan_sheets(answer).districts for step in sheet.steps]
    assert not re.search(r"900\d", " ".join(words))
    assert result.posts[0].name == "200 m west of Bridge"


def test_the_order_time_adds_the_zones_order_and_the_districts_delay():
    zone = tf.Zone("West end", [[[(-500, -50), (-300, -50), (-300, 50), (-500, 50)]]], order=600)
    order = tf.DistrictOrder("West", ["west"], delay=300)
    town = replace(fork(), study=tf.Study(zones=[zone]), districts=[order])
    assert order_time(sheet_of(town, "west")) in (
        "after 15 min",
        "at once for the rest; after 15 min for West end",
    )
    assert sheet_of(town, "west").orders[-1] == (900, ("West end",))


def test_the_command_writes_a_page_for_each_district_and_layers_that_a_gis_reads(qapp, tmp_path):
    import pyogrio.raw

    moved = [replace(node, x=node.x + 500_000, y=node.y + 5_000_000) for node in fork().nodes]
    tf.save(replace(fork(), nodes=moved, crs="EPSG:32633"), tmp_path / "fork.tflow")
    pdf, package, text = (tmp_path / f"plan.{suffix}" for suffix in ("pdf", "gpkg", "geojson"))
    assert main(["handouts", str(tmp_path / "fork.tflow"), *(f"-o{p}" for p in (pdf, package, text))]) == 0
    assert len(re.findall(rb"/Type /Page\b", pdf.read_bytes())) == 1 + 2 + 1
    meta, _, shapes, _ = pyogrio.raw.read(package, layer="routes")
    assert meta["crs"] == "EPSG:32633"
    assert sorted(shapely.length(shapely.from_wkb(shapes))) == [500, 1600]
    features = json.loads(text.read_text("utf-8"))["features"]
    (post,) = (each for each in features if each["properties"]["layer"] == "posts")
    assert post["geometry"]["coordinates"] == pytest.approx([15, 45.153], abs=0.001)


def test_handouts_refuse_another_question_and_another_suffix(tmp_path):
    with pytest.raises(tf.InputError, match="one-route"):
        write_handouts(tf.solve(fork(), "unmanaged"), tmp_path / "plan.pdf")
    with pytest.raises(tf.InputError, match="suffix"):
        write_handouts(tf.solve(fork(), "one-route"), tmp_path / "plan.docx")
    assert not list(tmp_path.glob("plan.*"))


def test_krems_routes_are_real_roads_that_join_up_and_make_no_banned_turn(samples):
    town = tf.load(samples / "roads/osm/krems.osm.gz")
    exits = {"390519631", "534076", "27521844", "525661", "270185619"}
    homes = {town.edge(turn.edges[0]).tail for turn in town.turns}
    nodes = [
        replace(
            node, sink=tf.Sink() if node.id in exits else None, supplies=[tf.Supply(40)] * (node.id in homes)
        )
        for node in town.nodes
    ]
    town = replace(town, nodes=nodes)
    bans = {turn.edges for turn in town.turns}

    def broken(scenario):
        sheets = plan_sheets(tf.solve(scenario, "one-route", prove=False))
        ways = [*sheets.routes.values(), *(sheet.way for sheet in sheets.districts)]
        ways += [route.edges for route in sheets.result.routes]
        assert all(town.edge(a).head == town.edge(b).tail for way in ways for a, b in pairwise(way))
        assert all(place.node in town.node_index for place in (*sheets.result.posts, *sheets.result.queues))
        return {ban for ban in bans for way in ways for k in range(len(way)) if way[k : k + len(ban)] == ban}

    assert not broken(town)
    assert broken(replace(town, turns=()))


def test_people_without_a_route_are_marked_in_the_district_around_them():
    more = tf.Node("lane", -380, 200, (tf.Supply(5),)), tf.Node("island", -420, 30, (tf.Supply(3),))
    lane = tf.Edge("lane", "lane", "west", (tf.Window(rate=1, transit=5),))
    town = replace(fork(), nodes=(*fork().nodes, *more), edges=(*fork().edges, lane))
    assert sheet_of(town, "west").cut_off == ("island",)


def test_a_page_warns_of_danger_and_sends_nobody_on_a_way_that_saves_none(qapp, tmp_path):
    def square(x, y):
        return [[[(x - 50, y - 50), (x + 50, y - 50), (x + 50, y + 50), (x - 50, y + 50)]]]

    study = tf.Study(
        zones=[tf.Zone("West end", square(-400, 0), order=30)],
        hazards=[tf.Hazard("Flood", [tf.Stage(400, square(0, 0))])],
    )
    answer = tf.solve(replace(fork(), study=study), "one-route")
    write_handouts(answer, tmp_path / "plan.pdf")
    text = " ".join(" ".join(pdf_pages(tmp_path / "plan.pdf")).split())
    assert "After 30 s: tell West end to leave." in text
    assert "Wait for your order, due 30 s after the alarm." in text
    assert "Needed from 13 s until" in text and "here 6 min 40 s after the alarm. Be in safety" in text
    lost = tuple(replace(each, amount=0) for each in answer.result.districts)
    write_handouts(replace(answer, result=replace(answer.result, districts=lost)), tmp_path / "plan.pdf")
    page = pdf_pages(tmp_path / "plan.pdf")[1]
    assert "gets nobody from here out" in page and "Drive to" not in page


def test_those_whom_the_map_cuts_off_are_told_from_those_who_need_help(qapp, tmp_path):
    town = fork()
    town = replace(
        town, edges=town.edges[1:], study=tf.Study(people=[tf.People("More", [tf.Group(4, node="market")])])
    )
    write_report(tf.solve(town, "one-route", districts=15), path := tmp_path / "report.html", fixes=False)
    text = path.read_text(encoding="utf-8")
    assert "Check whether one is missing" in text and "at most 15 were asked for" in text
    assert "Districts: 15" not in text and "proven best case" not in text
