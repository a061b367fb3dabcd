"""The plain network in the user's terms: roads, street names, compass points and turns."""

import math
import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import combinations, groupby

import numpy as np

from tflow_core.model.columns import Ints
from tflow_core.model.names import compass, rough_length, told_apart
from tflow_core.model.scenario import Point, Scenario
from tflow_core.model.turns import TURN
from tflow_core.model.words import edge_label, node_label, words_for
from tflow_core.study.derived import ACCESS, Derived

_DIAGONAL = 0.4142  # the tangent of 22.5 degrees, within which a turn leads back
_STRAIGHT = 0.7  # the tangent of 35 degrees, within which a turn is straight on
_NUMBERED = re.compile(r" \(\d+\)$")
_ONLY_A_NUMBER = re.compile(r"(the road by )?[nN]?[\W\d_]+")  # a label that tells nobody where it is


class Streets:
    """Edges and nodes are given by their numbers in the plain network.

    Attributes:
        is_road: For each edge, the sinks' own included, whether it is more than a link within a junction.
        outdoors: Whether this is a town, where compass points and left and right make sense.
    """

    def __init__(self, scenario: Scenario, derived: Derived) -> None:
        self.derived, self.scenario = derived, scenario
        edges, sinks = self.scenario.edges, len(self.scenario.columns.sink_node)
        roads = [None if edge.kind == TURN else derived.road_of(edge.id) for edge in edges] + [None] * sinks
        self.is_road = np.array([road is not None for road in roads], dtype=bool)
        self.is_road[[number for number, edge in enumerate(edges) if edge.kind == ACCESS]] = False
        self._roads, self._split = np.array(roads, dtype=object), bool(derived.roads)
        self.outdoors = words_for(self.scenario).edge == "road"

    def road_ids(self, edges: Ints) -> tuple[str, ...]:
        """The ids of the user's roads along these edges."""
        ids = self._roads[edges[self.is_road[edges]]].tolist()
        return tuple(id for id, _ in groupby(ids)) if self._split else tuple(ids)

    def place_id(self, node: int) -> str:
        """The id of the user's junction, or else of the place that the study added."""
        id = self.scenario.nodes[node].id
        return self.derived.junction_of(id) or id

    def is_nameless(self, node: int) -> bool:
        """Whether its label is only a number, and its position would say more."""
        place = self.scenario.node(self.place_id(node))
        return bool(self.outdoors and place.x is not None and _ONLY_A_NUMBER.fullmatch(place.label))

    def place(self, node: int) -> str:
        """Its label, or else such as "400 m west of School"."""
        return node_label(self.scenario, self.place_id(node)).removeprefix("a place ")

    def area(self, node: int) -> str:
        """What to call a district around it, as "Off Kremser Straße" for a point that a study put there."""
        name = self.place(node)
        bare = name.removeprefix("the road by ")
        return name if name == bare and self.scenario.nodes[node].name else _NUMBERED.sub("", bare)

    def posts(self, ids: Iterable[str]) -> dict[str, str]:
        """A name of its own for each of these junctions, without the numbers that only a map explains."""
        names, nodes = {}, {id: self.scenario.node_index[id] for id in ids}
        for id, node in nodes.items():
            name = (self.is_nameless(node) and self.whereabouts([node])) or self.place(node)
            names[id] = name if self.scenario.nodes[node].name else _NUMBERED.sub("", name)
        return told_apart(names, {id: self.middle([node]) for id, node in nodes.items()})

    def whereabouts(self, nodes: Sequence[int], exit: int | None = None) -> str:
        """How far these lie from this exit or the nearest, if it has a name, or else from the middle."""
        if not ((here := self.middle(nodes)) and self._landmarks and self.scenario.scale):
            return ""
        own = [mark for mark in self._landmarks if exit is not None and mark[0] == self.place(exit)]
        name, there = min(own or self._landmarks, key=lambda mark: math.dist(mark[1], here))
        metres = math.dist(there, here) * float(self.scenario.scale)
        return f"{rough_length(metres)} {compass(there, here)} of {name}" if metres else name

    @cached_property
    def _landmarks(self) -> list[tuple[str, Point]]:
        sinks = [node for node in self.scenario.columns.sink_node.tolist() if not self.is_nameless(node)]
        named = [(self.place(node), at) for node in sinks if (at := self.middle([node]))]
        return named or ([("the centre", self._middle)] if self._middle else [])

    def road(self, edge: int) -> str:
        """A name for one edge in a sentence."""
        found = self.scenario.edges[edge]
        if found.name or not self.outdoors:
            return edge_label(self.scenario, found)
        ends = self.ends(edge)
        heading = compass(ends[0], ends[-1]) if ends else ""
        return f"the road to the {heading}" if heading else edge_label(self.scenario, found)

    def way(self, edges: Ints) -> tuple[str, ...]:
        """The street names along these edges or, if there are none, the places passed."""
        roads = [self.scenario.edges[edge] for edge in edges[self.is_road[edges]].tolist()]
        names = [road.name for road in roads if road.name]
        if not names or not self.outdoors:
            passed = [road for road in roads if not self.is_nameless(self.scenario.node_index[road.tail])]
            names = [road.name or self.scenario.node(road.tail).label for road in passed]
        return tuple(name for name, _ in groupby(names))

    def exit(self, node: int) -> str:
        """Its name as a sentence has it: "School", or such as "the east exit on Wiener Straße"."""
        id = self.place_id(node)
        name = node_label(self.scenario, id)
        return name if name == self.scenario.node(id).label else f"the {name[0].lower()}{name[1:]}"

    def side(self, nodes: Sequence[int], of: Sequence[int] | None = None) -> str:
        """The compass point of some nodes, seen from others or else from the middle of the sources."""
        start, end = self._middle if of is None else self.middle(of), self.middle(nodes)
        return compass(start, end) if start and end else ""

    @cached_property
    def _middle(self) -> Point | None:
        return self.middle(np.unique(self.scenario.columns.supply_node).tolist())

    def middle(self, nodes: Iterable[int]) -> Point | None:
        placed = (self.scenario.nodes[node] for node in nodes)
        points = [(node.x, node.y) for node in placed if node.x is not None and node.y is not None]
        x, y = (sorted(point[axis] for point in points) for axis in (0, 1))
        half = len(points) // 2
        return ((x[half] + x[~half]) / 2, (y[half] + y[~half]) / 2) if points else None

    def ends(self, edge: int) -> list[Point]:
        """The edge's line from tail to head, or nothing if it has no position or no extent."""
        found = self.scenario.edges[edge]
        tail, head = self.scenario.node(found.tail), self.scenario.node(found.head)
        if tail.x is None or tail.y is None or head.x is None or head.y is None:
            return []
        points = [point for point, _ in groupby([(tail.x, tail.y), *found.shape, (head.x, head.y)])]
        return points if len(points) > 1 else []

    def approach(self, edge: int) -> str:
        """Such as "on Ringstraße from the west"."""
        found, line = self.scenario.edges[edge], self.ends(edge)
        if not (line and self.outdoors):
            return f"from {found.name or node_label(self.scenario, found.tail)}"
        name = "the ramp" if found.kind.endswith("_link") else found.name
        return f"{f'on {name} ' if name else ''}from the {compass(line[-1], line[-2])}"

    def approaches(self, edges: Sequence[int]) -> list[str]:
        """The same for several roads into one junction. Two alike are told apart as drivers see them."""
        words, lines = [self.approach(edge) for edge in edges], [self.ends(edge) for edge in edges]
        for one, other in combinations(range(len(edges)), 2):
            if words[one] == words[other] and lines[one] and lines[other]:
                (x, y), (u, v) = (np.subtract(lines[k][-1], lines[k][-2]).tolist() for k in (one, other))
                right, left = (one, other) if x * v < y * u else (other, one)
                words[right] += " by the right branch"
                words[left] += " by the left branch"
        return words

    def onto(self, edge: int) -> str:
        """Such as "north along Hill Road", which holds wherever one comes from."""
        found, line = self.scenario.edges[edge], self.ends(edge)
        if line and self.outdoors:
            heading = compass(line[0], line[1])
            return f"{heading} along {found.name}" if found.name else f"to the {heading}"
        return f"by {found.name}" if found.name else f"towards {node_label(self.scenario, found.head)}"

    def goes_on(self, coming: int, going: int) -> bool:
        """Whether it is the way that people would take anyway: straight on, or along the same street."""
        name = self.scenario.edges[coming].name
        return self.turn(coming, going).startswith("straight on") or (
            self.outdoors and name != "" and name == self.scenario.edges[going].name
        )

    def _fork(self, coming: int, going: int, others: Iterable[int]) -> str:
        before, after = self.ends(coming), self.ends(going)
        x, y = before[-1][0] - before[-2][0], before[-1][1] - before[-2][1]
        for line in (self.ends(other) for other in others if other != going):
            u, v = (line[1][0] - line[0][0], line[1][1] - line[0][1]) if line else (0, 0)
            if abs(x * v - y * u) < _STRAIGHT * (x * u + y * v):
                is_left = u * (after[1][1] - after[0][1]) > v * (after[1][0] - after[0][0])
                return f"by the {'left' if is_left else 'right'} fork"
        return ""

    def turn(self, coming: int, going: int, others: Iterable[int] = ()) -> str:
        """Such as "left into Wiener Straße". Where one of the `others` also leads ahead, it is a fork."""
        before, after, name = self.ends(coming), self.ends(going), self.scenario.edges[going].name
        if not (before and after and self.outdoors):
            found = self.scenario.edges[going]
            is_news = found.name and found.name not in self.approach(coming)
            return f"by {found.name}" if is_news else f"towards {node_label(self.scenario, found.head)}"
        x, y = before[-1][0] - before[-2][0], before[-1][1] - before[-2][1]
        u, v = after[1][0] - after[0][0], after[1][1] - after[0][1]
        ahead, left = x * u + y * v, x * v - y * u
        side, by = "left" if left > 0 else "right", "into"
        if abs(left) < _STRAIGHT * ahead:
            side, by = self._fork(coming, going, others) or "straight on", "along"
        elif abs(left) < -_DIAGONAL * ahead:
            side, by = "back", "along"
        if self.scenario.edges[going].kind.endswith("_link"):
            return f"{side} onto the ramp"
        return f"{side} {by} {name}" if name else f"{side} to the {compass(after[0], after[1])}"
