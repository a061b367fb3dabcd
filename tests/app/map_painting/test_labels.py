from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from PySide6.QtCore import QRectF, QSize

from tests.app.views.canvas.hands import corridor, result_of
from tflow_app.map_painting.picture import MapPicture
from tflow_app.map_painting.scene import Scene
from tflow_app.state.result import Result
from tflow_app.widgets.theme import LIGHT
from tflow_core import Closure, Node, Sink, Supply, load, solve
from tflow_core.model.editing import put
from tflow_core.model.words import node_label
from tflow_core.plans.answer import Bottleneck


def scene_of(result, size=(800, 480), **options):
    return MapPicture(QSize(*size), result.answer.scenario, LIGHT, result, **options).still


def said(scene):
    return {caption.title: caption.note for caption, _ in scene.labels.placed}


@pytest.fixture(scope="module")
def coast(qapp):
    return Result.prepared(solve(load("example:coast"), "unmanaged", prove=False))


@pytest.mark.parametrize("size", [(800, 480), (420, 300)])
def test_labels_keep_off_each_other_the_legend_and_cards_and_sit_by_their_own_place(coast, size):
    whole, card = scene_of(coast, size), QRectF(8, 8, 300, 60)
    scene = Scene(replace(whole.content, covered=(card,)), whole.view)
    placed = scene.labels.placed
    boxes = [spot.box for _, spot in placed]
    assert len(boxes) >= 5
    assert not any(a.intersects(b) for a, b in combinations([card, *scene.foot(scene.view).boxes, *boxes], 2))
    for own, (_, (box, _, leader)) in enumerate(placed):
        middle, half = (box.center().x(), box.center().y()), (box.width() / 2, box.height() / 2)
        gaps = [np.hypot(*np.maximum(abs(np.subtract(c.at, middle)) - half, 0)) - c.radius for c, _ in placed]
        assert leader or gaps[own] == min(gaps) < 10


def test_exits_bottlenecks_districts_and_the_hazard_are_named(coast):
    scene = scene_of(coast)
    assert said(scene)["Old Fort refuge"] == "200 vehicles out"
    assert said(scene)["Castle Hill"] == "bottleneck"
    assert "The Spit" in said(scene)
    assert any(entry.text.startswith("Storm surge from") for entry in scene.legend)


def test_the_way_to_an_exit_out_of_view_is_named_where_it_leaves(coast):
    view = scene_of(coast).view
    assert "To Castle Hill exit" in said(scene_of(coast, view=view.zoomed(3, 330, 250)))


def test_a_closed_road_gets_a_sign_and_a_flooded_one_does_not(coast):
    assert not scene_of(coast).signed.any()
    town = load("example:coast")
    works = Closure("Roadworks", tuple(edge.id for edge in town.edges if edge.name == "Clover Way")[:1], 600)
    closed = replace(town, study=replace(town.study, closures=(works,)))
    assert (
        said(scene_of(Result.prepared(solve(closed, "unmanaged", prove=False))))["Roadworks"]
        == "closed from 10 min"
    )


def test_many_who_do_not_get_out_share_a_label_with_their_neighbours(qapp):
    places = {f"west{k}": (0, k / 2) for k in range(12)} | {"east": (40, 9)}
    hall = put(corridor(), [Node(id, x, y, (Supply(10),)) for id, (x, y) in places.items()])
    labels = said(scene_of(result_of(hall, stranded=dict.fromkeys(places, 10))))
    assert labels["120 people not out"] == "around here" and "10 people not out" not in labels


def test_people_get_out_by_a_named_exit_and_data_is_delivered(qapp):
    hall = corridor()
    nameless = put(hall, [Node("1204189625", 60, 0, sink=Sink())])
    labels = said(scene_of(result_of(hall, bottlenecks=(Bottleneck("bc", 10, 60),))))
    assert "100 people out" in labels.values() and "Bottleneck" in labels
    assert node_label(nameless, "1204189625") in said(scene_of(result_of(nameless)))
    data = replace(hall, kind="contacts", unit="bytes")
    assert "100 B delivered" in said(scene_of(result_of(data))).values()
