from dataclasses import replace

import pytest

from tests.app.views.canvas.hands import streets
from tflow_app.views.canvas import kept_picture, surface
from tflow_core.model.editing import put


@pytest.fixture
def slow(monkeypatch):
    """Every network counts as large, and a turn has time for hardly anything."""
    monkeypatch.setattr(surface, "LARGE", 0)
    monkeypatch.setattr(kept_picture, "LARGE", 0)
    monkeypatch.setattr(kept_picture, "_TURN", 0.001)


def finished(hands, qtbot):
    hands.map.grab()
    qtbot.waitUntil(lambda: not hands.map.is_drawing)
    return hands.map.grab().toImage()


def test_a_picture_painted_over_several_turns_is_the_same_and_is_never_seen_unfinished(hands, qtbot, request):
    town = streets()
    edited = put(town, [replace(town.nodes[7], x=150, y=150)])
    hands.open(town)
    before = finished(hands, qtbot)
    hands.document.edit("Move", edited)
    after = finished(hands, qtbot)
    request.getfixturevalue("slow")
    hands.document.reset(town)
    assert hands.map.is_drawing and finished(hands, qtbot) == before
    hands.document.edit("Move", edited)
    assert hands.map.grab().toImage() == before != after and hands.map.is_drawing
    assert finished(hands, qtbot) == after


def test_a_card_on_the_map_keeps_labels_away_only_while_it_is_shown(hands, qtbot):
    hands.open(streets())
    hands.key("E")
    qtbot.waitUntil(lambda: len(hands.map.scene.content.covered) == 1)
    hands.key("S")
    assert hands.map.scene.content.covered == ()
