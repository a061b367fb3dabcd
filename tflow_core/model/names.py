"""Names for nodes and edges as people would give them. `words.py` is the way in.

A name is the thing's own; else it comes from the streets, the compass or the nearest named place. An id
serves only where it is a word itself, where it is how the field speaks (contact plans, abstract networks), or
where nothing has a position. Everything is worked out on first use, since most answers name few things.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import cached_property
from itertools import compress
from statistics import fmean, median
from typing import TYPE_CHECKING

from tflow_core.model.floors import floor_at, floor_of, landings_of, middle
from tflow_core.model.scenario import Edge, Node, Point, Scenario
from tflow_core.model.turns import whole_id

if TYPE_CHECKING:  # Converting a file needs these words too, and should not wait for numpy.
    from tflow_core.model.columns import Floats

_DIAGONAL = 0.4142  # the tangent of 22.5 degrees, where one compass point gives way to the next
_MOST_PASSAGES = 5000  # Anything larger is a town, even if its file does not say so.
_MADE_UP = re.compile(r"(?:[nN]|[nN]ode|gne[A-Z]|J)?[\W\d_]+(?:turn\d+)?|(?:cluster|joined)[\W\d_].*")
_BESIDE = re.compile(r"(the road|homes) by (.+)")  # how a study names the places that it adds
_STREET = re.compile(r"(?:End of |Off )?(.+?)(?: near .+?)?(?: \(\d+\))?")  # within a junction's name
_PASSAGES = ("door", "stair", "corridor", "ramp")


def is_outdoors(scenario: Scenario) -> bool:
    """Whether this is a town, and neither a building nor a contact plan."""
    large = len(scenario.edges) > _MOST_PASSAGES
    return scenario.kind != "contacts" and bool(scenario.unit == "vehicles" or scenario.crs or large)


def rough_length(metres: float) -> str:
    """As one would tell a stranger: "4 m", "40 m", "350 m" or "1.2 km"."""
    step = 1 if metres < 20 else 10 if metres < 200 else 50
    return f"{metres / 1000:.1f} km" if metres >= 975 else f"{max(round(metres / step), 1) * step} m"


def compass(start: Point, end: Point) -> str:
    """Such as "north-east", or nothing if the points are the same."""
    east, north = end[0] - start[0], end[1] - start[1]
    parts = [("south", "north")[north > 0]] if abs(north) > _DIAGONAL * abs(east) else []
    return "-".join(parts + ([("west", "east")[east > 0]] if abs(east) > _DIAGONAL * abs(north) else []))


def told_apart(names: Mapping[str, str], positions: Mapping[str, Point | None]) -> dict[str, str]:
    """Add to each name that repeats its compass point among its namesakes, or failing that a number."""
    groups, apart = defaultdict(list), dict(names)
    for id, name in names.items():
        groups[name].append(id)
    for name, ids in groups.items():
        if len(ids) > 1:
            ids.sort()
            points = [at for id in ids if (at := positions[id])]
            x, y = map(fmean, zip(*points, strict=True)) if points else (0, 0)
            marks = [compass((x, y), at) for at in points]
            if len({*marks} - {""}) < len(ids):
                marks = [str(number + 1) for number in range(len(ids))]
            apart.update({id: f"{name} ({mark})" for id, mark in zip(ids, marks, strict=True)})
    return apart


def _position(node: Node) -> Point | None:
    return None if node.x is None or node.y is None else (node.x, node.y)


def _own_name(node: Node) -> str:
    """The name that somebody gave it, if any."""
    name = node.name or whole_id(node.id)
    beside = _BESIDE.fullmatch(name)
    if beside:
        return "" if _MADE_UP.fullmatch(beside[2]) else name
    return "" if not node.name and (node.streets or _MADE_UP.fullmatch(name)) else name


def _label(node: Node) -> str:
    """Its own name, or else its streets, or else nothing."""
    return _own_name(node) or ("" if _MADE_UP.fullmatch(node.streets) else node.streets)


def _street(node: Node) -> str:
    found = _STREET.fullmatch(_label(node))
    return found[1].partition(" / ")[0] if found else ""


def _rooms_and_landings(scenario: Scenario) -> dict[str, str]:
    """By id, such as "Stair 1 (Ground floor)", or the name of a room for the node nearest to its middle."""
    floors, names = scenario.study.floors, {}
    for id, stair in landings_of(scenario).items():
        if (floor := floor_of(floors, scenario.node(id))) and not _MADE_UP.fullmatch(stair):
            names[id] = f"{stair} ({floor.name})"
    if scenario.study.rooms:
        import numpy as np
        import shapely

        places = {node.id: at for node in scenario.nodes if not node.sink and (at := _position(node))}
        points = np.array([*places.values()], dtype=float).reshape(-1, 2)
        for room in scenario.study.rooms:
            outline = shapely.MultiPolygon([(rings[0], rings[1:]) for rings in room.region])
            if inside := [*compress(places, shapely.intersects_xy(outline, *points.T))]:
                centre = middle(room.region)
                names[min(inside, key=lambda id: math.dist(places[id], centre))] = room.name
    return names


class Names:
    """The names in one scenario, by id. It keeps no hold on the scenario, which keeps it."""

    def __init__(self, scenario: Scenario) -> None:
        self._nodes, self._edges, self._index = scenario.nodes, scenario.edges, scenario.node_index
        self._outdoors, self._scale = is_outdoors(scenario), float(scenario.scale or 0)
        self._shelters = [(each.name, each.at) for each in scenario.study.shelters if each.at]
        self._floors = scenario.study.floors
        self._indoors = _rooms_and_landings(scenario)
        self._speaks_in_ids = scenario.kind == "contacts" or not (self._outdoors or scenario.unit == "people")

    def _node(self, id: str) -> Node:
        """The junction itself, for a part of one that was split for its turns."""
        return self._nodes[self._index.get(whole_id(id), self._index[id])]

    def position(self, id: str) -> Point | None:
        return _position(self._node(id))

    def node(self, id: str) -> str:
        node = self._node(id)
        if self._speaks_in_ids:
            return node.label
        beside = _BESIDE.fullmatch(node.name)
        if beside and beside[2].startswith("Off ") and (street := _STREET.fullmatch(beside[2])):
            return f"{'homes' if beside[1] == 'homes' else 'a place'} off {street[1]}"
        if name := _own_name(node) or self._exits.get(node.id) or self._indoors.get(node.id) or _label(node):
            return name
        where = self._whereabouts(node)
        return f"{'homes' if node.name.startswith('homes') else 'a place'} {where}" if where else node.label

    def edge(self, edge: Edge) -> str:
        if edge.name:
            return edge.name
        tail, head = self._node(edge.tail), self._node(edge.head)
        plain = f"{self.node(tail.id)} → {self.node(head.id)}"
        start, end = (self._landmark_name(node) for node in (tail, head))
        if self._speaks_in_ids or (start and end and start != end):
            return plain
        noun = self._noun(edge)
        if start or end:
            return f"{noun} to {end}" if end else f"{noun} from {start}"
        if street := _street(tail) or _street(head):
            return f"unnamed {noun} near {street}"
        return f"{noun} {where}" if (where := self._whereabouts(head)) else plain

    def stretch(self, edge: Edge) -> str:
        """Which part of a street it is, as "Ringstraße at Wiener Straße"."""
        for end in (edge.head, edge.tail) if self._outdoors and self._stretches[edge.name] > 1 else ():
            crossing = re.sub(r" \(\d+\)$", "", self._node(end).streets)
            for joint, word in ((" / ", "at"), (" near ", "near")):
                others = [street for street in crossing.split(joint) if street != edge.name]
                if joint in crossing and others:
                    return f"{edge.name} {word} {others[0]}"
        return self.edge(edge)

    @cached_property
    def _stretches(self) -> Counter[str]:
        """How many each street has. Its two directions count as one."""
        named = {(edge.name, frozenset((edge.tail, edge.head))) for edge in self._edges if edge.name}
        return Counter(name for name, _ in named)

    def _noun(self, edge: Edge) -> str:
        if not self._outdoors:
            return edge.kind if edge.kind in _PASSAGES else "passage"
        return "bridge" if edge.bridge else "ramp" if edge.kind.endswith("_link") else "road"

    def _landmark_name(self, node: Node) -> str:
        """The name of a place that is more than a point on a road."""
        if self._outdoors and "@" in node.id:
            return ""
        return _own_name(node) or self._exits.get(node.id) or self._indoors.get(node.id, "")

    @cached_property
    def _middle(self) -> Point | None:
        """Of the user's own nodes, so that a study's additions turn no "East exit" into another."""
        points = [at for node in self._nodes if "~" not in node.id and (at := _position(node))]
        x, y = map(median, zip(*points, strict=True)) if points else (0, 0)
        return (x, y) if points else None

    @cached_property
    def _exits(self) -> dict[str, str]:
        """Such as "East exit on B3", for each sink without a name of its own."""
        sinks = (self._node(node.id) for node in self._nodes if node.sink)
        names = {n.id: self._exit(n, at) for n in sinks if not _own_name(n) and (at := _position(n))}
        return told_apart(names, {id: self.position(id) for id in names})

    @cached_property
    def _rooms(self) -> list[tuple[str, Point]]:
        inside = () if self._outdoors else (node for node in self._nodes if not node.sink)
        return [(name, at) for node in inside if (name := _own_name(node)) and (at := _position(node))]

    def _exit(self, node: Node, at: Point) -> str:
        # Floors are drawn side by side, so in a building a room says more than the compass does.
        if self._rooms:
            return f"Exit near {min(self._rooms, key=lambda room: math.dist(at, room[1]))[0]}"
        side = (compass(self._middle or at, at) or "central").capitalize()
        by = "near" if node.streets.startswith("Off ") else "on"
        return f"{side} exit {by} {street}" if (street := _street(node)) else f"{side} exit"

    @cached_property
    def _landmarks(self) -> tuple[list[str], "Floats"]:
        marks = [
            (name, at)
            for node in self._nodes
            if (node.sink or "~" not in node.id) and (at := _position(node))
            if (name := self._landmark_name(self._node(node.id)))
        ]
        marks += self._shelters
        if self._middle and not marks:
            marks.append(("the centre", self._middle))
        import numpy as np

        return [name for name, _ in marks], np.array([at for _, at in marks], dtype=float)

    def _whereabouts(self, node: Node) -> str:
        """Such as "400 m west of School", or nothing without a position and a scale."""
        if not ((here := _position(node)) and self._scale and self._landmarks[0]):
            return ""
        names, points = self._landmarks
        distances = ((points - here) ** 2).sum(axis=1)
        if floor := floor_at(self._floors, *here):  # The others only lie beside it in the drawing.
            distances[[floor_at(self._floors, *at) is not floor for at in points.tolist()]] = math.inf
            if distances.min() == math.inf:
                return f"on {floor.name}"
        nearest = int(distances.argmin())
        x, y = points[nearest].tolist()
        metres = math.dist((x, y), here) * self._scale
        way = f"{rough_length(metres)} {compass((x, y), here)} of" if metres else "at"
        return f"{way} {names[nearest]}"


def names_of(scenario: Scenario) -> Names:
    """The scenario's names, which are made once."""
    if (names := vars(scenario).get("_names")) is None:
        names = vars(scenario)["_names"] = Names(scenario)
    return names
