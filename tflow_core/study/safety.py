"""The steps that make sinks: shelters, and exits from an area."""

import math
from dataclasses import replace

import numpy as np
import shapely

from tflow_core.model.areas import WaysOut, ways_out
from tflow_core.model.editing import put
from tflow_core.model.numbers import Number, quoted
from tflow_core.model.scenario import Edge, Node, Sink, Window
from tflow_core.model.study import Region, Shelter
from tflow_core.model.words import counted, listed, node_label
from tflow_core.study.derived import ACCESS, Derived, FarRow, free_id, persons_per_unit
from tflow_core.study.hazards import exact_time, reached_note, unsafe_from
from tflow_core.study.joining import Entrance, joins_of
from tflow_core.study.memo import remembered, remembering
from tflow_core.study.regions import Shapes, first_region, shapes_of
from tflow_core.study.streets import Streets, streets_along, streets_of


def add_exits(derived: Derived) -> Derived:
    """Make sinks on the roads that lead onward from the study's areas. One that is a sink stays as it is."""
    stated = derived.stated
    if not (areas := stated.study.exits):
        return derived
    streets, regions = streets_of(stated), tuple(area.region for area in areas)
    found, lost = _ways_out(streets, regions, frozenset(derived.unsafe)), []
    names, notes = listed([quoted(area.name) for area in areas]), []
    if derived.unsafe:
        otherwise = _ways_out(streets, regions, frozenset()).exits
        gone = [n for n in stated.nodes if n.id in otherwise and (n.id in derived.unsafe or not found.exits)]
        if len(otherwise) > len(found.exits) and gone:  # Else the exits have only moved along their roads.
            named = put(stated, [replace(stated.node(id), sink=Sink()) for id in otherwise])
            lost = [(node_label(named, node.id), (node.x, node.y)) for node in gone]
            notes += [reached_note([name for name, _ in lost])] if found.exits else []
    if not found.exits:
        notes.append(f"No road leads onward from {names} to a safe place, so it has no exit.")
    elif found.dead_ends:
        notes.append(f"{counted(found.dead_ends, 'road')} out of {names} led nowhere, and got no exit.")
    nodes = [replace(n, sink=Sink()) if n.id in found.exits and not n.sink else n for n in derived.nodes]
    return derived.extended(nodes=tuple(nodes), notes=notes, lost=lost)


@remembered
def _ways_out(streets: Streets, regions: tuple[Region, ...], unsafe: frozenset[str]) -> WaysOut:
    inside = {streets.nodes[k].id for k in np.flatnonzero(first_region(regions, streets.points) >= 0)}
    touching = set(np.flatnonzero(first_region(regions, streets.lines) >= 0).tolist())
    outline = shapely.union_all(shapes_of(regions))
    distances = shapely.distance(outline, streets.points) * streets.metres
    return ways_out(streets.nodes, streets.edges, inside, touching, np.nan_to_num(distances), unsafe)


def add_shelters(derived: Derived) -> Derived:
    """Give each shelter a sink of its own, linked to the roads in no time and without limit."""
    stated = derived.stated
    if not (shelters := stated.study.shelters):
        return derived
    entrances = joins_of(stated).entrances
    streets = streets_along(derived.nodes, derived.edges, streets_of(stated).metres)
    sites, links = _sites(streets, entrances, tuple(shelter.region for shelter in shelters))
    reached, cut = (unsafe_from(stated.study.hazards, shapes).tolist() for shapes in (sites, links))
    nodes, edges, names, far, lost = [], list[Edge](), {}, [], []
    node_ids, edge_ids = set(streets.node_index), {edge.id for edge in derived.edges}
    for shelter, entrance, reached_at, cut_at in zip(shelters, entrances, reached, cut, strict=True):
        if entrance.at and not (entrance.node or entrance.area):
            far.append(FarRow("shelter", shelter.name, entrance.at, shelter.capacity, entrance.distance))
            continue
        doors = _nodes_in(streets, shelter.region) if entrance.area else [entrance.node]
        if not shelter.refuge:
            doors = [id for id in doors if id not in derived.unsafe] if entrance.area else doors
        if not doors or (reached_at < math.inf and not shelter.refuge):
            lost.append((shelter.name, entrance.at))
            continue
        id = free_id(f"~{shelter.name}", node_ids)
        node_ids.add(id)
        names[id] = shelter.name
        room = _room(shelter, persons_per_unit(stated))
        x, y = entrance.at or (None, None)
        nodes.append(Node(id, x, y, sink=Sink(room), name=shelter.name))
        windows = (Window(end=None if cut_at == math.inf else exact_time(cut_at)),)
        for door in doors:
            edge_ids.add(link := free_id(f"{door}{id}", edge_ids))
            edges.append(Edge(link, door, id, windows, f"the way into {shelter.name}", ACCESS))
    return derived.extended(
        nodes=(*derived.nodes, *nodes),
        edges=(*derived.edges, *edges),
        roads=dict.fromkeys(edge.id for edge in edges),
        junctions=dict.fromkeys(names),
        shelters=names,
        far=far,
        notes=[reached_note([name for name, _ in lost])] if lost else [],
        lost=lost,
    )


def keep_lost_exits(derived: Derived) -> Derived:
    """Where a hazard takes every exit, they stay as sinks without room or roads, so the answer is "never"."""
    if not derived.lost or any(node.sink for node in derived.nodes):
        return derived
    taken = {node.id for node in derived.nodes}
    nodes = [
        Node(free_id(f"~lost{number}", taken), *at, sink=Sink(0), name=f"{name} (lost)")
        for number, (name, at) in enumerate(derived.lost)
    ]
    return derived.extended(nodes=(*derived.nodes, *nodes), junctions=dict.fromkeys(n.id for n in nodes))


def _room(shelter: Shelter, persons: Number) -> Number | None:
    """Only whole vehicles fit."""
    return shelter.capacity if shelter.capacity is None or persons == 1 else shelter.capacity // persons


@remembered
def _sites(streets: Streets, entrances: list[Entrance], regions: tuple[Region, ...]) -> tuple[Shapes, Shapes]:
    """What a hazard must not reach of each shelter, and the line to it from the road. An area has neither."""
    sites, links = np.full((2, len(entrances)), None, dtype=object)
    for index, (entrance, region) in enumerate(zip(entrances, regions, strict=True)):
        if entrance.node and entrance.at:
            sites[index] = shapes_of([region])[0] if region else shapely.Point(entrance.at)
            door = streets.points[streets.node_index[entrance.node]]
            links[index] = shapely.convex_hull(shapely.multipoints([door, shapely.Point(entrance.at)]))
    return sites, links


@remembering(kept=32)
def _nodes_in(streets: Streets, region: Region) -> list[str]:
    return [streets.nodes[k].id for k in np.flatnonzero(first_region([region], streets.points) == 0)]
