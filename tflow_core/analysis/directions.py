"""A way along some edges, as the numbered steps that someone on it would follow."""

import math
from collections.abc import Sequence
from itertools import pairwise

from tflow_core.model.names import compass, rough_length
from tflow_core.model.scenario import Point
from tflow_core.problems.one_route.streets import Streets

_SHARP = 55  # degrees, from which a change of direction is a step of its own even along one street
_SHORTEST = 30  # metres, below which carrying straight on is no step of its own
_SLIGHT, _BACK = 30, 155  # degrees, between which it is a turn to the left or right


def steps_along(streets: Streets, edges: Sequence[int], sink: int) -> tuple[str, ...]:
    """Sentences such as "Turn left into Hill Road and go north for 400 m.", ending at the sink."""
    roads = [edge for edge in edges if streets.is_road[edge]]
    end = f"You are at {streets.exit(sink)}."
    if not (streets.outdoors and all(map(streets.ends, roads))):
        return (*_through_places(streets, roads, sink), end)
    scale, legs = float(streets.scenario.scale or 0), list[tuple[str, list[Point]]]()
    for name, line in _legs(streets, roads):
        is_trifle = 0 < _length(line) * scale < _SHORTEST
        if legs and (is_trifle or name == legs[-1][0]) and abs(_angle(legs[-1][1], line)) < _SLIGHT:
            legs[-1][1].extend(line[1:])
        else:
            legs.append((name, line))
    steps = []
    for number, (name, line) in enumerate(legs):
        metres = _length(line) * scale
        onward = f"{compass(line[0], line[-1])}{f' for {rough_length(metres)}' if metres else ''}".strip()
        angle = _angle(legs[number - 1][1], line) if number else 0
        if abs(angle) < _SLIGHT:
            steps.append(
                f"{'Carry straight on,' if number else 'Go'} {onward}{f' on {name}' if name else ''}."
            )
        else:
            side = "back" if abs(angle) > _BACK else "left" if angle > 0 else "right"
            into = name and (f" to stay on {name}" if name == legs[number - 1][0] else f" into {name}")
            steps.append(f"Turn {side}{into}, and go {onward}.")
    return (*steps, end)


def _legs(streets: Streets, roads: Sequence[int]) -> list[tuple[str, list[Point]]]:
    """The name and line of each stretch along one street."""
    legs: list[tuple[str, list[Point]]] = []
    for edge in roads:
        name, line = streets.scenario.edges[edge].name, streets.ends(edge)
        if legs and legs[-1][0] == name and abs(_angle(legs[-1][1], line)) < _SHARP:
            legs[-1][1].extend(line[1:])
        else:
            legs.append((name, line))
    return legs


def _length(line: Sequence[Point]) -> float:
    return sum(math.dist(a, b) for a, b in pairwise(line))


def _through_places(streets: Streets, roads: Sequence[int], sink: int) -> list[str]:
    scenario, steps = streets.scenario, []
    for edge in roads:
        passage = scenario.edges[edge]
        head = scenario.node_index[passage.head]
        if passage.name or head != sink:
            steps.append(f"Go {f'by {passage.name} ' if passage.name else ''}to {streets.place(head)}.")
    return steps


def _angle(before: Sequence[Point], after: Sequence[Point]) -> float:
    """In degrees, positive to the left."""
    x, y = before[-1][0] - before[-2][0], before[-1][1] - before[-2][1]
    u, v = after[1][0] - after[0][0], after[1][1] - after[0][1]
    return math.degrees(math.atan2(x * v - y * u, x * u + y * v))
