"""Where a study's people are, and where on the roads each of them starts."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from tflow_core.errors import InputError
from tflow_core.model.columns import Floats, Ints
from tflow_core.model.numbers import Number, quoted
from tflow_core.model.study import Group, People
from tflow_core.study.derived import FarRow
from tflow_core.study.memo import remembered
from tflow_core.study.regions import Shapes, points_at, shapes_of
from tflow_core.study.streets import Streets

_KERB = 15  # metres. Census blocks end at the kerb or the centre line of the streets that serve them.
_INSET = 3  # metres. It keeps a block's people in the block's zone, where a street divides two zones.
_TRUNK = "trunk"  # Such a road is often a bypass, so it gets people only where a region has no other street.
_POINT_STRETCH, _SPREAD_STRETCH = 100, 400
"""Those along this many metres of a road join it together at their middle, which keeps the network small."""

_Rows = tuple[Floats, Floats, Ints, Floats]
"""Positions, people, roads, and shares along them."""


@dataclass(frozen=True, eq=False)
class Homes:
    """One row for each point, for each piece of street in a region, and for each group at a node.

    A row has a `road` and a share `along` it, or a `node`, or is one of `far`; the other two are -1.
    """

    positions: Floats
    people: Floats
    road: Ints
    along: Floats
    node: Ints
    far: Ints
    far_rows: tuple[FarRow, ...]
    farthest: float  # the most metres from a road of a row that was joined

    @cached_property
    def points(self) -> Shapes:
        return points_at(self.positions)


@remembered
def find_homes(streets: Streets, populations: tuple[People, ...], reach: Number, join: str) -> Homes:
    """Spread regions over their streets, and join points and regions without any to the nearest road."""
    named = [(people.name, k, g) for people in populations for k, g in enumerate(people.groups) if g.count]
    on_map = [row for row in named if not row[2].node]
    shapes = _shapes([group for _, _, group in on_map])
    counts = np.array([group.count for _, _, group in on_map], dtype=float)
    parts: list[_Rows] = [(np.empty((0, 2)), np.empty(0), np.empty(0, dtype=int), np.empty(0))]
    single = np.ones(len(on_map), dtype=bool)
    if len(regions := np.flatnonzero([bool(group.region) for _, _, group in on_map])):
        rows, served = _spread(streets, shapes[regions], counts[regions])
        parts.append(rows)
        single[regions[served]] = False
    far_rows, farthest = [], 0.0
    if len(left := np.flatnonzero(single)):
        road, along, distance = streets.nearest(shapes[left], junctions=join == "junction")
        at, near = shapely.get_coordinates(shapely.point_on_surface(shapes[left])), distance <= float(reach)
        if join == "road":
            along[near] = _gathered(streets, road[near], along[near], _POINT_STRETCH)
        parts.append((at, counts[left], np.where(near, road, -1), along))
        farthest = distance[near].max(initial=0)
        for k in np.flatnonzero(~near).tolist():
            population, number, group = on_map[left[k]]
            name = group.name or f"{population} {number + 1}"
            far_rows.append(FarRow("people", name, tuple(at[k].tolist()), group.count, float(distance[k])))
    at_nodes = [(node_of(streets, name, g.node), g.count) for name, _, g in named if g.node]
    nodes, people = np.array(at_nodes, dtype=float).reshape(-1, 2).T
    parts.append((streets.positions[nodes.astype(int)], people, np.full(len(nodes), -1), 0 * people))
    positions, people, road, along = map(np.concatenate, zip(*parts, strict=True))
    node = np.concatenate([np.full(len(road) - len(nodes), -1), nodes.astype(int)])
    is_far = (road < 0) & (node < 0)
    far = np.where(is_far, np.cumsum(is_far) - 1, -1)
    return Homes(positions, people, road, along, node, far, tuple(far_rows), float(farthest))


def node_of(streets: Streets, owner: str, id: str) -> int:
    """The index of a node that something of the study names. Raises InputError if there is none."""
    if id not in streets.node_index:
        raise InputError(f"{quoted(owner)}: there is no node {quoted(id)}")
    return streets.node_index[id]


def _shapes(groups: list[Group]) -> Shapes:
    shapes = points_at(np.array([g.at or (np.nan, np.nan) for g in groups], dtype=float).reshape(-1, 2))
    shapes[shapely.is_missing(shapes)] = shapes_of([group.region for group in groups if group.region])
    return shapes


def _spread(streets: Streets, regions: Shapes, counts: Floats) -> tuple[_Rows, np.ndarray]:
    """Share each count by length among the streets in and around its region. Also tells which have any."""
    road, along, metres, points = streets.samples
    widened = shapely.buffer(regions, _KERB / streets.metres, quad_segs=2)
    region, sample = shapely.STRtree(points).query(widened, "contains")
    on_trunk = np.array([streets.edges[each[0][0]].kind == _TRUNK for each in streets.roads])[road[sample]]
    lived_on = ~on_trunk | ~np.isin(region, region[~on_trunk])
    region, sample = region[lived_on], sample[lived_on]
    lengths = np.bincount(region, metres[sample], len(regions))
    inner = shapely.buffer(regions, -_INSET / streets.metres, quad_segs=1)
    inner = np.where(shapely.is_empty(inner), regions, inner)
    shapely.prepare(inner)
    at = shapely.get_coordinates(points[sample])
    outside = ~shapely.contains_xy(inner[region], *at.T)
    ways_in = shapely.shortest_line(inner[region[outside]], points[sample[outside]])
    at[outside] = shapely.get_coordinates(ways_in)[::2]
    people = counts[region] * metres[sample] / lengths[region]
    used, row = np.unique(sample, return_inverse=True)
    middles = _gathered(streets, road[used], along[used], _SPREAD_STRETCH)
    return (at, people, road[sample], middles[row]), lengths > 0


def _gathered(streets: Streets, road: Ints, along: Floats, stretch: float) -> Floats:
    """Each share along a road, moved to the middle of those on the same stretch of it."""
    counts = np.ceil(streets.lengths / stretch).astype(int)
    slot = (np.cumsum(counts) - counts)[road] + np.minimum(along * counts[road], counts[road] - 1).astype(int)
    return np.asarray(np.bincount(slot, along)[slot] / np.bincount(slot)[slot])
