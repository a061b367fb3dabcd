import random
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from PySide6.QtCore import QSize
from PySide6.QtGui import QColor, QPainter
from PySide6.QtSvg import QSvgGenerator

from tests.app.views.canvas.hands import corridor, result_of, streets
from tflow_app.map_painting.geometry import Geometry
from tflow_app.map_painting.labels import amount_label
from tflow_app.map_painting.mapped_plan import MappedPlan
from tflow_app.map_painting.particles import Moment, Particles
from tflow_app.map_painting.picture import MapPicture, whole_view
from tflow_app.map_painting.projection import Projection
from tflow_app.map_painting.viewport import Viewport
from tflow_app.state.emphasis import Differences, SubPlan
from tflow_app.widgets.theme import DARK, LIGHT
from tflow_core import Edge, Group, Node, People, Scenario, Sink, Study, Supply, Window
from tflow_core.model.editing import put, remove
from tflow_core.model.units import format_amount
from tflow_core.plans.answer import Bottleneck

SIZE = QSize(600, 400)


def colour_at(hands, place):
    return hands.map.grab().toImage().pixelColor(hands.at(place)).name()


def dots(result, moment):
    geometry = Geometry(result.answer.scenario)
    projection = Projection(geometry, whole_view(geometry, Viewport(900, 400)))
    particles = Particles(MappedPlan(geometry, result.motion))
    return particles.at(moment, projection), particles.parcel(projection)


def test_geometry_that_follows_edits_equals_geometry_built_afresh():
    rng, scenario = random.Random(1), streets(4)
    geometry = Geometry(scenario)
    for step in range(60):
        node, other, edge = *rng.sample(scenario.nodes, 2), rng.choice(scenario.edges)
        bends = tuple((rng.random(), rng.random()) for _ in range(rng.randrange(3)))
        scenario = rng.choice(
            [
                put(scenario, [replace(node, x=rng.random())]),
                put(scenario, edges=[replace(edge, shape=bends, windows=(Window(0, step + 1, step),))]),
                put(
                    scenario,
                    [Node(f"n{step}", step, 1)],
                    [Edge(f"e{step}", f"n{step}", other.id, shape=bends)],
                ),
                remove(scenario, [node.id]),
                replace(scenario, nodes=scenario.nodes[::-1], edges=scenario.edges[::-1]),
            ]
        )
        geometry, fresh = Geometry(scenario, geometry), Geometry(scenario)
        for name in ("xy", "tail", "head", "capacity", "closes"):
            assert np.array_equal(getattr(geometry, name), getattr(fresh, name))
        assert np.array_equal(geometry.paths.points, fresh.paths.points)


def test_a_far_super_sink_stays_out_of_the_picture():
    ties = [Edge(f"out{k}", f"0,{k}", "all", (Window(),)) for k in range(6)]
    geometry = Geometry(put(streets(), [Node("all", 90_000, 90_000, sink=Sink())], ties))
    assert geometry.bounds.tolist() == [[0, 0], [500, 500]]
    assert (len(geometry.gates), geometry.paths.length.max()) == (6, pytest.approx(100))


def test_a_large_network_is_first_framed_by_its_people():
    town = put(streets(16), [Node("far", 9000, 0)])
    square = ((((0, 0), (1500, 0), (1500, 1500), (0, 1500)),),)
    study = Study(people=(People("Residents", (Group(500, region=square),)),))
    whole, close = (whole_view(Geometry(town), Viewport(800, 500), each) for each in (Study(), study))
    assert whole.shows(whole.to_screen((9000, 0))) and not close.shows(close.to_screen((9000, 0)))
    assert close.shows(close.to_screen(square[0][0])).all()


def test_dots_are_the_amount_under_way_and_move_at_the_edges_speed():
    result = result_of(corridor())
    early, parcel = dots(result, Moment(5, 1))
    assert (len(early.edge) * parcel, set(early.edge)) == (10, {0})
    later, _ = dots(result, Moment(7, 1))
    assert later.share.max() - early.share.max() == pytest.approx(0.2)
    assert len(dots(result, Moment(30, 1))[0].edge) * parcel == 40


def test_a_source_that_is_not_ready_yet_is_still_full():
    scenario = put(corridor(), [Node("a", 0, 0, (Supply(100, at=20),))])
    plan = MappedPlan(Geometry(scenario), result_of(scenario, [(0, 20, 70, 2), (1, 30, 80, 2)]).motion)
    assert [plan.stock(time).waiting[0] for time in (5, 20, 45)] == [100, 100, 50]


def test_dots_thin_out_along_a_lossy_edge():
    result = result_of(corridor())
    result.motion.gain[:] = 0.05
    share = dots(result, Moment(30, 1))[0].share
    assert (share < 0.5).sum() > 2 * (share >= 0.5).sum() > 0


@pytest.mark.parametrize("transit", [0, Fraction(1, 1000)])
def test_an_instant_burst_in_a_month_long_plan_is_seen(transit):
    scenario = replace(corridor(transit), kind="contacts", resolution=Fraction(1, 1000))
    result = result_of(scenario, [(0, 1000, 1050, 2), (1, 2_600_000, 2_600_050, 2)])
    assert len(dots(result, Moment(1025, 86400))[0].edge) > 5
    assert len(dots(result, Moment(2500, 86400, playing=True))[0].edge) > 5  # the frame after it
    assert len(dots(result, Moment(2500, 86400))[0].edge) == 0


def test_load_and_bottlenecks_are_coloured_and_a_stale_result_stays_on_its_own_edges(hands):
    hands.open(scenario := corridor())
    hands.workspace.solver.show(result_of(scenario, bottlenecks=(Bottleneck("bc", 10, 60),)))
    assert (colour_at(hands, (5, 0)), colour_at(hands, (25, 0))) == (LIGHT.flow, LIGHT.bottleneck)
    reused = Edge("ab", "c", "b", (Window(rate=1),), shape=((30.0, 8.0),))
    hands.document.edit("Change", put(remove(scenario, ["a"]), edges=[reused]))
    assert hands.map.scene.content.plan.carried.tolist() == [100, 0]
    assert QColor(colour_at(hands, (30, 8))).saturation() < 60
    assert hands.map.scene.content.stale


def test_sources_drain_sinks_fill_and_closed_edges_fade(hands):
    hands.open(scenario := corridor(end=60))
    hands.workspace.solver.show(result_of(scenario))
    clock = hands.workspace.clock
    clock.set_duration(100)
    clock.seek(1)
    assert colour_at(hands, (0, 0)) == LIGHT.source
    assert colour_at(hands, (40, 0)) != LIGHT.sink
    lightness = QColor(colour_at(hands, (25, 0))).lightness()
    clock.seek(90)
    assert colour_at(hands, (0, 0)) != LIGHT.source
    assert colour_at(hands, (40, 0)) == LIGHT.sink
    assert QColor(colour_at(hands, (25, 0))).lightness() > lightness


def test_emphasis_shows_differences_or_a_part_until_it_is_dismissed(hands):
    hands.open(scenario := corridor())
    hands.workspace.solver.show(result_of(scenario))
    hands.workspace.emphasis.show(Differences("Against the baseline", {"ab": -30, "bc": 30, "gone": 99}))
    assert (colour_at(hands, (5, 0)), colour_at(hands, (25, 0))) == (LIGHT.bottleneck, LIGHT.flow)
    assert "Less, by up to 30 people" in [entry.text for entry in hands.map.scene.legend]
    hands.workspace.emphasis.show(SubPlan("Routes", result_of(scenario, [(0, 0, 5, 2)]).motion))
    assert colour_at(hands, (5, 0)) == LIGHT.flow != colour_at(hands, (25, 0))
    hands.key("Escape")
    assert colour_at(hands, (25, 0)) == LIGHT.flow


def test_labels_thin_out_instead_of_overlapping(hands):
    scenario = streets(5)
    hands.open(
        put(
            scenario,
            [replace(node, name=f"The crossing with the number {node.id}") for node in scenario.nodes],
        )
    )
    hands.map.zoom(0.4)
    boxes = [spot.box for _, spot in hands.map.scene.labels.placed]
    assert 4 < len(boxes) < 25
    assert not any(a.intersects(b) for a, b in combinations(boxes, 2))


def test_a_vector_picture_has_the_credit_and_names_as_text(qapp, tmp_path):
    scenario, svg = replace(corridor(), credit="© Surveyors <&> Co"), QSvgGenerator()
    svg.setFileName(str(tmp_path / "map.svg"))
    with QPainter(svg) as painter:
        MapPicture(SIZE, scenario, LIGHT, result_of(scenario)).paint(painter, 30)
    text = (tmp_path / "map.svg").read_text("utf-8")
    assert "Surveyors &lt;&amp;&gt; Co" in text
    assert "Hall" in text
    assert "<image" not in text


@pytest.mark.parametrize(
    "scenario",
    [
        Scenario(),
        Scenario((Node("a"),)),
        Scenario(
            (Node("a", 1, 1), Node("b", 1, 1)), (Edge("e", "a", "b"), Edge("loop", "a", "a", (Window(),)))
        ),
        Scenario(
            (Node("a", -1e12, 0), Node("b", 1e12, 1e-9)), (Edge("e", "a", "b", (Window(0, 1),)),), scale=1
        ),
    ],
)
@pytest.mark.filterwarnings("error")
def test_odd_networks_can_be_painted(qapp, scenario):
    picture = MapPicture(SIZE, scenario, DARK, result_of(scenario, ()))
    for time in (None, 3):
        assert picture.image(time).pixelColor(1, 1).name() == DARK.paper


def test_map_labels_have_the_digits_of_tables():
    assert amount_label(168.65e9, "bytes") == format_amount(168_650_000_000, "bytes")
    assert amount_label(1148.5, "vehicles") == "1,148.5 vehicles"
