"""The edits of drawing: adding, joining, moving and copying, with times that follow lengths."""

import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from statistics import median_low

from tflow_core.errors import InputError
from tflow_core.model.editing import fresh_id, put
from tflow_core.model.floors import STAIR, floor_number, rise_of
from tflow_core.model.grid import round_up
from tflow_core.model.numbers import Number, ratio
from tflow_core.model.presets import KM_PER_HOUR, PRESETS, travel_time
from tflow_core.model.scenario import Edge, Node, Point, Scenario, Window
from tflow_core.model.units import is_data, parse_rate

_MILES_PER_HOUR = Fraction("0.44704")  # in metres a second
_SAMPLE_SIZE = 200  # Enough edges for a median, and few enough to draw on a large network without delay.


def position(node: Node) -> Point:
    """The (x, y) of a node that has one."""
    assert node.x is not None and node.y is not None
    return node.x, node.y


def _drawn_length(scenario: Scenario, edge: Edge) -> float | None:
    tail, head = scenario.node(edge.tail), scenario.node(edge.head)
    if tail.x is None or head.x is None:
        return None
    return sum(math.dist(a, b) for a, b in pairwise((position(tail), *edge.shape, position(head))))


def _metres(scenario: Scenario, edge: Edge) -> Number | None:
    """As drawn, to the centimetre."""
    drawn = _drawn_length(scenario, edge)
    return None if drawn is None or not scenario.scale else ratio(round(drawn * scenario.scale * 100), 100)


def add_node(scenario: Scenario, at: Point) -> tuple[Scenario, Node]:
    """The scenario with a new node at this point, and that node."""
    if scenario.kind == "evacuation" and not scenario.nodes and scenario.scale is None:
        scenario = replace(scenario, scale=1)
    # Contact plans number their nodes, and the programs that read them insist on it.
    node = Node(fresh_id("" if scenario.kind == "contacts" else "n", scenario.node_index), *at)
    return put(scenario, [node]), node


def kinds_for(scenario: Scenario) -> list[str]:
    """The presets that suit the scenario, with the usual one first."""
    if scenario.kind == "contacts" or is_data(scenario.unit):
        return []
    roads = [kind for kind, preset in PRESETS.items() if preset.unit == "vehicles"]
    passages = [kind for kind, preset in PRESETS.items() if preset.unit == "people"]
    if scenario.unit == "vehicles":
        usual, kinds = "tertiary", roads
    else:
        usual = "footway" if scenario.crs else "corridor"
        kinds = passages + (roads if scenario.persons_per_vehicle else [])
    return [usual, *(kind for kind in kinds if kind != usual)]


def join(
    scenario: Scenario, tail: str, head: str, kind: str = "", *, two_way: bool = False
) -> tuple[Scenario, list[Edge]]:
    """Add an edge of a preset kind, or else like the edges that are there already.

    Between floors it is always a two-way stair.
    """
    edge = Edge(fresh_id("e", scenario.edge_index), tail, head)
    if rise_of(scenario, edge):
        edge, two_way = _as_stair(scenario, edge), True
    else:
        edge = _with_defaults(scenario, edge, kind)
    edges = [edge]
    if two_way:
        edges.append(replace(reversed_edge(edge), id=fresh_id("e", scenario.edge_index.keys() | {edge.id})))
    return put(scenario, edges=edges), edges


def _as_stair(scenario: Scenario, edge: Edge) -> Edge:
    """It has no length or time, which follow from its rise. A flight that continues a stair is part of it."""
    ends, preset = {edge.tail, edge.head}, PRESETS[STAIR]

    def floors_of(flight: Edge) -> set[int]:
        nodes = map(scenario.node, (flight.tail, flight.head))
        return {floor_number(scenario.study.floors, node.x, node.y) for node in nodes}

    for other in scenario.edges:
        meets = other.kind == STAIR and ends & {other.tail, other.head} and rise_of(scenario, other)
        if meets and floors_of(other) != floors_of(edge):
            name, width = other.name, other.width or preset.size
            break
    else:
        name, width = fresh_id("Stair ", {other.name for other in scenario.edges}), preset.size
    return replace(edge, windows=(Window(rate=preset.rate(width)),), name=name, kind=STAIR, width=width)


def reversed_edge(edge: Edge) -> Edge:
    """The same edge, running the other way."""
    return replace(edge, tail=edge.head, head=edge.tail, shape=edge.shape[::-1])


def _with_defaults(scenario: Scenario, edge: Edge, kind: str) -> Edge:
    """A new edge with the figures of its preset, or else of the edges around it."""
    if kind not in PRESETS:
        return replace(edge, windows=(_usual_window(scenario, edge),))
    preset, length = PRESETS[kind], _metres(scenario, edge)
    rate = preset.rate()
    if preset.unit == "vehicles" and scenario.unit != "vehicles":
        rate *= scenario.persons_per_vehicle or 1
    transit = _transit_like_others(scenario, edge) if length is None else None
    if transit is None:
        transit = preset.transit(length or ratio(round((_drawn_length(scenario, edge) or 0) * 100), 100))
    width, lanes = (preset.size, None) if preset.sized_by == "width" else (None, preset.size)
    window = Window(rate=rate, transit=round_up(transit, scenario.resolution))
    return replace(edge, windows=(window,), kind=kind, length=length, width=width, lanes=lanes)


def _sample(scenario: Scenario) -> list[Edge]:
    return [edge for edge in scenario.edges[:: len(scenario.edges) // _SAMPLE_SIZE + 1] if edge.windows]


def _transit_like_others(scenario: Scenario, edge: Edge) -> Number | None:
    """Without a scale, the other edges tell how long a drawn length takes."""
    paces = [
        other.windows[0].transit / length
        for other in _sample(scenario)
        if other.windows[0].transit and (length := _drawn_length(scenario, other))
    ]
    drawn = _drawn_length(scenario, edge) or 0
    return ratio(math.ceil(median_low(paces) * drawn * 1000), 1000) if paces else None


def _usual_window(scenario: Scenario, edge: Edge) -> Window:
    ends = {edge.tail, edge.head}
    parallel = [other for other in scenario.edges if other.windows and {other.tail, other.head} == ends]
    rates = [rate for other in parallel or _sample(scenario) if (rate := other.windows[0].rate)]
    usual = parse_rate("1 Mbit/s", scenario.unit) if is_data(scenario.unit) else 1
    transit = max((other.windows[0].transit for other in parallel), default=0)
    return Window(0, scenario.deadline or 3600, median_low(rates) if rates else usual, transit)


def transit_formula(edge: Edge, transit: Number, resolution: Number) -> Callable[[Number], Number] | None:
    """How this transit follows from a length, if it was derived from the edge's."""
    if not edge.length or not transit:
        return None
    for speed in _likely_speeds(edge, ratio(edge.length, transit), whole=transit.denominator == 1):
        for step in (resolution, Fraction(1, 1000)):

            def timed(length: Number, speed: Number = speed, step: Number = step) -> Number:
                return round_up(travel_time(length, speed), step)

            if timed(edge.length) == transit:
                return timed
    return None


def _likely_speeds(edge: Edge, implied: Number, *, whole: bool) -> Iterator[Number]:
    if edge.kind in PRESETS:
        yield PRESETS[edge.kind].speed
    if not whole:  # whole seconds match some speed limit too easily, and were more likely typed
        yield from (unit * max(round(implied / unit), 1) for unit in (KM_PER_HOUR, _MILES_PER_HOUR))


def with_drawn_length(before: Scenario, old: Edge, after: Scenario, new: Edge) -> Edge:
    """`new` with the length and transits that were derived from the drawing brought up to date."""
    was, now = _metres(before, old), _metres(after, new)
    if was is None or now is None or was == now or old.length is None:
        return new
    is_as_drawn = math.fabs(old.length - was) <= was / 200 + 0.01  # within 0.5% and a centimetre
    if not is_as_drawn and old.length not in (round(was), math.ceil(was)):
        return new
    timings = [transit_formula(old, window.transit, before.resolution) for window in old.windows]
    windows = [
        replace(w, transit=timed(now)) if timed else w for w, timed in zip(old.windows, timings, strict=True)
    ]
    return replace(new, length=now, windows=tuple(windows))


def _shifted(points: tuple[Point, ...], dx: float, dy: float) -> tuple[Point, ...]:
    return tuple((round(x + dx, 9), round(y + dy, 9)) for x, y in points)


def _shifted_node(node: Node, dx: float, dy: float) -> Node:
    ((x, y),) = _shifted((position(node),), dx, dy)
    return replace(node, x=x, y=y)


def moved(scenario: Scenario, ids: Collection[str], dx: float, dy: float) -> Scenario:
    """The nodes must have positions. An edge keeps its shape if both of its ends move."""
    after = put(scenario, [_shifted_node(scenario.node(id), dx, dy) for id in ids])
    changed = []
    for edge in [edge for edge in scenario.edges if edge.tail in ids or edge.head in ids]:
        if edge.tail in ids and edge.head in ids:
            new = replace(edge, shape=_shifted(edge.shape, dx, dy)) if edge.shape else edge
        else:
            new = with_drawn_length(scenario, edge, after, edge)
        if new is not edge:
            changed.append(new)
    return put(after, edges=changed) if changed else after


def rescaled(scenario: Scenario, scale: Number) -> Scenario:
    """With `scale` metres to a coordinate unit."""
    after = replace(scenario, scale=scale)
    return put(after, edges=[with_drawn_length(scenario, edge, after, edge) for edge in scenario.edges])


def fragment(scenario: Scenario, nodes: Collection[str], edges: Collection[str]) -> Scenario:
    """These nodes and edges, with the ends of the edges and the edges between the nodes."""
    kept = [e for e in scenario.edges if e.id in edges or (e.tail in nodes and e.head in nodes)]
    ends = {*nodes, *(edge.tail for edge in kept), *(edge.head for edge in kept)}
    chosen = tuple(node for node in scenario.nodes if node.id in ends)
    return Scenario(chosen, tuple(kept), unit=scenario.unit, kind=scenario.kind, scale=scenario.scale)


def pasted(scenario: Scenario, part: Scenario, dx: float, dy: float) -> tuple[Scenario, Scenario]:
    """Add a fragment whose nodes have positions. Also returns it as added, with whatever ids were free."""
    if not scenario.nodes:
        scenario = replace(scenario, unit=part.unit, kind=part.kind, scale=scenario.scale or part.scale)
    if part.unit != scenario.unit:
        raise InputError(
            f"what was copied counts in {part.unit}, but this scenario counts in {scenario.unit}"
        )
    node_ids = _free_ids(part.node_index, scenario.node_index, "" if scenario.kind == "contacts" else "n")
    edge_ids = _free_ids(part.edge_index, scenario.edge_index, "e")
    nodes = [replace(_shifted_node(node, dx, dy), id=node_ids[node.id]) for node in part.nodes]
    edges = [
        replace(
            e,
            id=edge_ids[e.id],
            tail=node_ids[e.tail],
            head=node_ids[e.head],
            shape=_shifted(e.shape, dx, dy),
        )
        for e in part.edges
    ]
    return put(scenario, nodes, edges), Scenario(tuple(nodes), tuple(edges))


def _free_ids(wanted: Collection[str], present: Collection[str], stem: str) -> dict[str, str]:
    """For each wanted id, itself if it is free, and otherwise a new one."""
    taken, ids, number = {*present, *wanted}, {}, 0
    for id in wanted:
        ids[id] = id
        if id in present:
            ids[id] = fresh_id(stem, taken, number + 1)
            number = int(ids[id].removeprefix(stem))
    return ids
