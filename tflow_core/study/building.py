"""The steps for a building: stairs get their length from their rise, and rooms their people."""

import math
from dataclasses import replace

import numpy as np
import shapely

from tflow_core.errors import InputError
from tflow_core.model.closures import kept_clear
from tflow_core.model.floors import STAIR, floor_of, middle, occupants, rise_of, stair_length
from tflow_core.model.numbers import Number, quoted, ratio
from tflow_core.model.presets import PRESETS
from tflow_core.model.scenario import Edge, Node, Scenario, Supply
from tflow_core.model.sketching import position
from tflow_core.model.study import Room
from tflow_core.model.words import listed
from tflow_core.study.derived import Derived, free_id, persons_per_unit
from tflow_core.study.regions import points_at, shapes_of


def climb_stairs(derived: Derived) -> Derived:
    """Time the stairs that have no length of their own. A longer travel time that was typed stays."""
    stated = derived.stated
    if not stated.study.floors:
        return derived
    edges, own = [], []
    for edge in derived.edges:
        rise = rise_of(stated, edge)
        if edge.length is None and (rise or edge.kind == STAIR):
            edge = _walked(edge, stair_length(rise, edge.width) if rise else _as_drawn(stated, edge))
        elif rise:
            own.append(edge.label)
            if edge.length and not any(window.transit for window in edge.windows):
                edge = _walked(edge, edge.length)
        edges.append(edge)
    note = (
        f"Between floors, but with a length that does not follow the rise: {listed([*dict.fromkeys(own)])}."
    )
    return derived.extended(edges=tuple(edges), notes=[note] if own else [])


def _as_drawn(scenario: Scenario, edge: Edge) -> Number:
    tail, head = scenario.node(edge.tail), scenario.node(edge.head)
    if tail.x is None or head.x is None:
        raise InputError(f"the stair {quoted(edge.label)} has no length, and an end that is on no floor")
    return ratio(math.ceil(math.dist(position(tail), position(head)) * (scenario.scale or 1) * 100), 100)


def _walked(edge: Edge, length: Number) -> Edge:
    time = PRESETS[STAIR].transit(length)
    windows = tuple(replace(window, transit=max(window.transit, time)) for window in edge.windows)
    return kept_clear(replace(edge, length=length, windows=windows))


def fill_rooms(derived: Derived) -> Derived:
    """Put each room's people at the node in it that is nearest to its middle.

    They get there as if from its farthest corner. A room without a node gets one that leads nowhere.
    """
    stated, rooms = derived.stated, derived.stated.study.rooms
    if not rooms:
        return derived
    if stated.scale is None or stated.unit == "vehicles" or persons_per_unit(stated) != 1:
        raise InputError("rooms need a scenario that has a scale, and that counts people")
    nodes, closed_in, taken = list(derived.nodes), [], {node.id for node in derived.nodes}
    places = np.array([(node.x, node.y) for node in stated.nodes], dtype=float).reshape(-1, 2)
    tree = shapely.STRtree(points_at(places))
    for room, shape in zip(rooms, shapes_of([room.region for room in rooms]), strict=True):
        _require_one_plain_outline(stated, room)
        if not (people := occupants(room, stated.scale)):
            continue
        inside = [k for k in sorted(tree.query(shape, "intersects").tolist()) if not nodes[k].sink]
        if inside:
            index = min(inside, key=lambda k: math.dist(places[k], middle(room.region)))
        else:
            taken.add(id := free_id(f"~{room.name}", taken))
            index = len(nodes)
            nodes.append(Node(id, *middle(room.region)))
            closed_in.append(room.name)
        node = nodes[index]
        farthest = max(math.dist(position(node), corner) for rings in room.region for corner in rings[0])
        walk = math.ceil(farthest * stated.scale / PRESETS["corridor"].speed)
        supplies = (*node.supplies, Supply(people, walk))
        nodes[index] = replace(node, supplies=supplies, name=node.name or room.name)
    note = f"Nobody can leave a room that has no node in it: {listed(closed_in)}."
    notes = [note] if closed_in else []
    if {edge.kind for edge in stated.edges} & {"door", "corridor"} == {"corridor"}:
        notes.append("No door is drawn. Doors are narrower than corridors, so the real time may be longer.")
    added = dict.fromkeys(node.id for node in nodes[len(derived.nodes) :])
    return derived.extended(nodes=tuple(nodes), junctions=added, notes=notes)


def _require_one_plain_outline(scenario: Scenario, room: Room) -> None:
    """An outline that crosses itself would count too small an area."""
    floors = scenario.study.floors
    if not all(shapely.Polygon(outline, holes).is_valid for outline, *holes in room.region):
        raise InputError(f"the room {quoted(room.name)}: its outline crosses itself or has no area")
    corners = (Node("corner", x, y) for rings in room.region for x, y in rings[0])
    if any(floor_of(floors, corner) is not floor_of(floors, room) for corner in corners):
        raise InputError(f"the room {quoted(room.name)} lies on more than one floor")
