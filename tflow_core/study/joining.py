"""The step that splits roads where people and shelters join them mid-block."""

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from tflow_core.model.columns import Floats, Ints
from tflow_core.model.numbers import Number, ratio, simplest
from tflow_core.model.scenario import Edge, Node, Point, Scenario, Window
from tflow_core.model.study import Region
from tflow_core.study.derived import Derived, free_id
from tflow_core.study.homes import Homes, find_homes, node_of
from tflow_core.study.memo import remembered
from tflow_core.study.regions import first_region, shapes_of
from tflow_core.study.streets import Streets, streets_of

_AT_THE_END = 0.02  # Within this share of a road's end, and within the metres below, its junction is joined.
_AT_THE_END_METRES = 5
_MILLIONTHS = 10**6  # Shares along a road are counted in these.
_THOUSANDTH = ratio(1, 1000)


class Cut(NamedTuple):
    """Where an edge is split: the share along it, the new node, and how many of its bends come before."""

    along: float
    node: str
    bends: int


class Entrance(NamedTuple):
    """Where a shelter is, and how it is reached: as an `area` with nodes in it, or from one `node`."""

    at: Point | None
    area: bool = False
    node: str = ""
    distance: float = 0


@dataclass(frozen=True, eq=False)
class Joins:
    """Where a study meets the roads. Node indices count the stated nodes, and then the added `nodes`."""

    homes: Homes
    home_node: Ints  # -1 for a far row
    entrances: list[Entrance]  # A far shelter has neither a node nor an area.
    nodes: tuple[Node, ...]
    cuts: dict[int, list[Cut]]  # by the index of the edge
    split: dict[int, tuple[Edge, Number, list[Edge]]] = field(default_factory=dict)  # the last pieces made


def joins_of(scenario: Scenario) -> Joins:
    """Snap a scenario's people and shelters, unless that was done for the same positions."""
    study, streets = scenario.study, streets_of(scenario)
    homes = find_homes(streets, study.people, study.reach, study.join)
    for shelter in study.shelters:
        if shelter.node:
            node_of(streets, shelter.name, shelter.node)
    places = tuple((shelter.at, shelter.region) for shelter in study.shelters if not shelter.node)
    snapped = _join(streets, homes, places, study.reach, study.join)
    return _with_shelters_at_nodes(snapped, streets, tuple(shelter.node for shelter in study.shelters))


@remembered
def _with_shelters_at_nodes(joins: Joins, streets: Streets, nodes: tuple[str, ...]) -> Joins:
    """These split no road, so the search for a site can try many and keep all the rest."""

    def at_node(id: str) -> Entrance:
        x, y = streets.positions[streets.node_index[id]].tolist()
        return Entrance(None if math.isnan(x) else (x, y), node=id)

    snapped = iter(joins.entrances)
    return replace(joins, entrances=[at_node(id) if id else next(snapped) for id in nodes])


@remembered
def _join(
    streets: Streets, homes: Homes, places: tuple[tuple[Point | None, Region], ...], reach: Number, join: str
) -> Joins:
    entrances, shapes = [], {}
    for index, (at, region) in enumerate(places):
        shape = shapes_of([region])[0] if region else shapely.Point(at)
        area = bool(region) and bool((first_region([region], streets.points) == 0).any())
        entrances.append(Entrance(shapely.point_on_surface(shape).coords[0], area))
        if not area:
            shapes[index] = shape
    on_road = homes.road >= 0
    road, along, near = homes.road[on_road], homes.along[on_road], []
    if shapes:
        found = streets.nearest(np.array([*shapes.values()], dtype=object), junctions=join == "junction")
        for index, distance in zip(shapes, found.distance.tolist(), strict=True):
            entrances[index] = entrances[index]._replace(distance=distance)
        within = found.distance <= float(reach)
        road, along = np.append(road, found.road[within]), np.append(along, found.along[within])
        near = np.array([*shapes])[within].tolist()
    joined, nodes, cuts = _nodes_at(streets, road, along) if len(road) else (road, (), {})
    home_node, everywhere = homes.node.copy(), (*streets.nodes, *nodes)
    home_node[on_road] = joined[: on_road.sum()]
    for index, number in zip(near, joined[on_road.sum() :].tolist(), strict=True):
        entrances[index] = entrances[index]._replace(node=everywhere[number].id)
    return Joins(homes, home_node, entrances, nodes, cuts)


def _nodes_at(
    streets: Streets, road: Ints, along: Floats
) -> tuple[Ints, tuple[Node, ...], dict[int, list[Cut]]]:
    """The index of the node at each of these places, the nodes that had to be added, and their cuts."""
    end = np.minimum(_AT_THE_END, _AT_THE_END_METRES / streets.lengths[road])
    along = np.where(along <= end, 0, np.where(along >= 1 - end, 1, along))
    keys, row = np.unique(
        road * (_MILLIONTHS + 1) + np.rint(along * _MILLIONTHS).astype(int), return_inverse=True
    )
    road, along = keys // (_MILLIONTHS + 1), keys % (_MILLIONTHS + 1) / _MILLIONTHS
    lines = streets.road_lines[road]
    at = shapely.get_coordinates(shapely.line_interpolate_point(lines, along, normalized=True))
    index, nodes, cuts, taken = [], list[Node](), defaultdict(list), set(streets.node_index)
    for number, share, line, (x, y) in zip(road.tolist(), along.tolist(), lines, at.tolist(), strict=True):
        members = streets.roads[number]
        edge = streets.edges[members[0][0]]
        if share in (0, 1):
            index.append(streets.node_index[edge.head if share else edge.tail])
            continue
        id = free_id(f"{edge.tail}~{edge.head}@{share * streets.lengths[number]:.0f}", taken)
        taken.add(id)
        index.append(len(streets.nodes) + len(nodes))
        nodes.append(Node(id, x, y))
        bends = 0
        if edge.shape:
            walked = np.cumsum(np.hypot(*np.diff(shapely.get_coordinates(line), axis=0).T))
            bends = int(np.searchsorted(walked[:-1], share * walked[-1]))
        for member, forward in members:
            cuts[member].append(
                Cut(share, id, bends) if forward else Cut(1 - share, id, len(edge.shape) - bends)
            )
    return np.array(index)[row], tuple(nodes), {member: sorted(each) for member, each in cuts.items()}


def join_roads(derived: Derived) -> Derived:
    """Split each road where people or a shelter join it."""
    stated = derived.stated
    if not (joins := joins_of(stated)).cuts:
        return derived
    nodes, roads, pieces = _origins(joins.nodes, joins.cuts, stated.nodes, stated.edges)
    edges = _split(joins, derived.edges, pieces, stated.resolution)
    junctions = dict.fromkeys(node.id for node in nodes)
    return derived.extended(
        nodes=derived.nodes + nodes, edges=edges, roads=roads, pieces=pieces, junctions=junctions
    )


@remembered
def _split(
    joins: Joins, whole: tuple[Edge, ...], pieces: dict[str, tuple[str, ...]], step: Number
) -> tuple[Edge, ...]:
    edges, added = list(whole), []
    for index, cuts in joins.cuts.items():
        edge, known = edges[index], joins.split.get(index)
        if not (known and known[0] is edge and known[1] == step):
            known = joins.split[index] = (edge, step, _pieces(edge, cuts, step))
        edges[index] = known[2][0]
        added.append(known[2])
    for parts, ids in zip(added, pieces.values(), strict=True):
        for k in range(1, len(parts)):
            if parts[k].id != ids[k]:
                parts[k] = replace(parts[k], id=ids[k])
        edges += parts[1:]
    return tuple(edges)


@remembered
def _origins(
    added: tuple[Node, ...], splits: dict[int, list[Cut]], nodes: tuple[Node, ...], edges: tuple[Edge, ...]
) -> tuple[tuple[Node, ...], dict[str, str], dict[str, tuple[str, ...]]]:
    """The added nodes under the names of their roads, the road of each added edge, and each road's pieces."""
    taken, roads, pieces, names = {edge.id for edge in edges}, {}, {}, dict[str, str]()
    labels = {node.id: node.label for node in nodes}
    for index, cuts in splits.items():
        edge = edges[index]
        ids = [free_id(_piece_id(edge, k + 1), taken) for k in range(len(cuts))]
        taken.update(ids)
        roads.update(dict.fromkeys(ids, edge.id))
        pieces[edge.id] = (edge.id, *ids)
        for cut in cuts:
            names.setdefault(cut.node, edge.name or f"the road by {labels[edge.tail]}")
    return tuple(Node(node.id, node.x, node.y, name=names[node.id]) for node in added), roads, pieces


def _piece_id(edge: Edge, number: int) -> str:
    return f"{edge.id}~{number + 1}" if number else edge.id


def _pieces(edge: Edge, cuts: list[Cut], step: Number) -> list[Edge]:
    marks = [Cut(0, edge.tail, 0), *cuts, Cut(1, edge.head, len(edge.shape))]
    return [
        replace(
            edge,
            id=_piece_id(edge, number),
            tail=first.node,
            head=last.node,
            shape=edge.shape[first.bends : last.bends],
            length=edge.length and _part(edge.length, first.along, last.along),
            windows=_windows(edge, first.along, last.along, step),
        )
        for number, (first, last) in enumerate(pairwise(marks))
    ]


def _part(whole: Number, first: float, last: float, step: Number = _THOUSANDTH) -> Number:
    """The part between two shares. Cuts go down to a `step`, so that the parts add up after rounding too."""
    steps = float(whole) / float(step)
    before = math.floor(steps * first + 1e-9)
    return simplest(whole - before * step if last == 1 else (math.floor(steps * last + 1e-9) - before) * step)


def _windows(edge: Edge, first: float, last: float, step: Number) -> tuple[Window, ...]:
    """A piece opens and closes as much later as it takes to get there, so through traffic is unaffected."""
    windows: list[Window] = []
    for window in edge.windows:
        lag = _part(window.transit, 0, first, step)
        start = max(window.start and window.start + lag, (windows[-1].end or 0) if windows else 0)
        end = None if window.end is None else window.end + lag
        if window.start != window.end and (end is None or start < end):
            windows.append(
                replace(
                    window,
                    start=start,
                    end=end,
                    transit=_part(window.transit, first, last, step),
                    transit_end=window.transit_end and _part(window.transit_end, first, last, step),
                    cost=window.cost and _part(window.cost, first, last),
                    gain=1 if first else window.gain,
                )
            )
    return tuple(windows)
