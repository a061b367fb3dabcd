"""Which floor a point is on, how long a stair is, and how many people a room holds.

Floors lie side by side in the scenario's coordinates, as on one sheet of drawings. So a position is all
that a node, room, zone or hazard needs to be on a floor.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

from tflow_core.model.numbers import Number, ratio
from tflow_core.model.occupancy import USES
from tflow_core.model.presets import PRESETS
from tflow_core.model.scenario import Edge, Node, Point, Scenario
from tflow_core.model.study import Floor, Region, Room

STAIR = "stair"
"""The kind of edge that takes its length from its rise, unless it has one of its own."""

SLOPE = Fraction("1.86")
"""Metres along a flight for each metre of rise, with risers of 178 mm and treads of 279 mm."""

FLIGHT_RISE = 2
"""The most metres that one flight climbs. Each ends in a landing, which is twice the width to walk round."""


def floor_number(floors: Sequence[Floor], x: float | None, y: float | None) -> int:
    """The index of the floor that holds a point or else is nearest, or -1 without floors or a position."""
    if not floors or x is None or y is None or math.isnan(x):
        return -1
    boxes = (floor.box for floor in floors)
    distances = [math.hypot(max(w - x, x - e, 0), max(s - y, y - n, 0)) for w, s, e, n in boxes]
    return distances.index(min(distances))


def floor_at(floors: Sequence[Floor], x: float | None, y: float | None) -> Floor | None:
    """The floor that `floor_number` finds."""
    number = floor_number(floors, x, y)
    return None if number < 0 else floors[number]


def floor_of(floors: Sequence[Floor], thing: Node | Room) -> Floor | None:
    """The floor of a node or a room."""
    return floor_at(floors, *((thing.x, thing.y) if isinstance(thing, Node) else middle(thing.region)))


def top_down(floors: Sequence[Floor]) -> list[Floor]:
    return sorted(floors, key=lambda floor: -floor.level)


def rise_of(scenario: Scenario, edge: Edge) -> Number:
    """The metres between the levels of an edge's ends. It is 0 within a floor."""
    tail, head = (floor_of(scenario.study.floors, scenario.node(id)) for id in (edge.tail, edge.head))
    if not (tail and head):
        return 0
    return max(head.level, tail.level) - min(head.level, tail.level)


def stair_length(rise: Number, width: Number | None) -> Number:
    """The metres to walk, along the slope and round the landings, rounded up to a centimetre."""
    landings = math.ceil(Fraction(rise) / FLIGHT_RISE) * 2 * (width or PRESETS[STAIR].size)
    return ratio(math.ceil((rise * SLOPE + landings) * 100), 100)


def stairs_of(scenario: Scenario) -> dict[str, list[Edge]]:
    """The edges between floors, by their label. The flights of one stair share a name."""
    stairs: dict[str, list[Edge]] = {}
    for edge in scenario.edges if scenario.study.floors else ():
        if rise_of(scenario, edge):
            stairs.setdefault(edge.label, []).append(edge)
    return stairs


def landings_of(scenario: Scenario) -> dict[str, str]:
    """The ids of the nodes at which a flight ends, each with the label of its stair."""
    stairs = stairs_of(scenario).items()
    return {id: name for name, flights in stairs for edge in flights for id in (edge.tail, edge.head)}


def middle(region: Region) -> Point:
    """The middle of the box around a region."""
    xs, ys = zip(*(corner for rings in region for corner in rings[0]), strict=True)
    return (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2


def room_area(room: Room, scale: Number | None) -> float:
    """In square metres, without its holes."""

    def inside(ring: Sequence[Point]) -> float:
        x, y = ring[0]  # Counting from a corner keeps the digits of large coordinates.
        sides = pairwise((*ring, ring[0]))
        return abs(sum((a - x) * (d - y) - (c - x) * (b - y) for (a, b), (c, d) in sides)) / 2

    drawn = sum(inside(outline) - sum(map(inside, holes)) for outline, *holes in room.region)
    return drawn * float(scale or 1) ** 2


def area_each(room: Room) -> Number:
    """The square metres for each person: the room's own figure, or else that of its use."""
    return room.area_each or USES[room.use].area_each


def occupants(room: Room, scale: Number | None) -> int:
    """The number that was given, or else the area over the area for each, rounded up."""
    if room.people is not None:
        return math.ceil(room.people)
    return math.ceil(round(room_area(room, scale) / area_each(room), 6))
