"""A scenario as the arrays that drawing needs. After an edit, only what changed is read again."""

from collections.abc import Collection
from copy import copy
from functools import cached_property
from math import inf, nan
from typing import Any

import numpy as np

from tflow_app.map_painting.incremental import ItemChanges, Ragged, renumbering
from tflow_app.map_painting.paths import Paths
from tflow_app.map_painting.world import CORNERS, World, wrapped
from tflow_core.model.areas import Area
from tflow_core.model.auto_layout import SPACING, arrangement, completed
from tflow_core.model.columns import Floats, Ints
from tflow_core.model.roles import role_layout, satellites_and_stations
from tflow_core.model.scenario import Edge, Node, Scenario
from tflow_core.model.traffic import pooled_nodes

_MOST_TO_ARRANGE_AT_ONCE = 80  # nodes; a larger layout is left to a worker
_TYPICAL_ON_THE_GLOBE = 32.0  # degrees; it is fixed, so that marks keep their size while satellites move
_FAR = 10  # typical edges
_FEWEST_EDGES_FOR_HUBS = 100  # a smaller network is drawn just as it is


def _amount(value: Any) -> float:
    return inf if value is None else value.numerator / value.denominator  # twice as quick as float()


def _node_row(node: Node) -> tuple[Any, ...]:
    return (
        nan if node.x is None else node.x,
        nan if node.y is None else node.y,
        sum(_amount(supply.amount) for supply in node.supplies) if node.supplies else nan,
        _amount(node.sink.capacity) if node.sink else nan,
        bool(node.name),
    )


def _openings(edge: Edge) -> list[tuple[Any, Any]]:
    return [(w.start, inf if w.end is None else w.end) for w in edge.windows if w.rate is None or w.rate]


class Geometry:
    """Positions, shapes and opening times, as arrays in the scenario's order of nodes and edges.

    Whatever is unchanged is taken from `previous`. `shown` gives positions for nodes that have none.
    """

    _node_table: Floats
    _edge_table: Floats
    _bends: Ragged
    _openings: Ragged
    _outline: tuple[np.ndarray, ...]
    scenario: Scenario
    xy: Floats
    paths: Paths
    provisional: bool  # the positions are stand-ins, because a proper layout takes too long to wait for
    time = 0.0  # at which the satellites of a world map are shown
    _moved: "Geometry | None" = None

    def __init__(
        self, scenario: Scenario, previous: "Geometry | None" = None, shown: Floats | None = None
    ) -> None:
        self.scenario, index = scenario, scenario.node_index
        old = previous.scenario if previous else Scenario()
        nodes, edges = ItemChanges(old.nodes, scenario.nodes), ItemChanges(old.edges, scenario.edges)
        renumbered = renumbering(old.nodes, scenario.nodes)
        old_edges = previous._edge_table.copy() if previous else np.empty((0, 6))
        old_edges[:, :2] = renumbered[old_edges[:, :2].astype(np.int64)]

        def edge_row(edge: Edge) -> tuple[Any, ...]:
            capacity, instant = 0.0, True
            for window in edge.windows:
                capacity, instant = max(capacity, _amount(window.rate)), instant and not window.transit
            return index[edge.tail], index[edge.head], capacity, instant, edge.bridge, bool(edge.name)

        self._node_table = nodes.table(previous._node_table if previous else np.empty((0, 5)), _node_row)
        self._edge_table = edges.table(old_edges, edge_row)
        self._bends = edges.ragged(previous._bends if previous else Ragged.of(), lambda edge: edge.shape)
        self._openings = edges.ragged(previous._openings if previous else Ragged.of(), _openings)

        self.supply, self.room = self._node_table[:, 2:4].T  # NaN where it is no source, or no sink
        if scenario.traffic:
            self.supply, self.room = np.array([_node_row(node)[2:4] for node in pooled_nodes(scenario)]).T
        self.sources, self.sinks = np.flatnonzero(self.supply >= 0), np.flatnonzero(self.room >= 0)
        self.named_nodes = self._node_table[:, 4] > 0
        self.tail, self.head = self._edge_table[:, :2].T.astype(np.int64)
        self.capacity = self._edge_table[:, 2]
        self._instant, self.bridge, self.named_edges = self._edge_table[:, 3:].T > 0
        self.world = World(scenario) if scenario.globe else None
        self._place_nodes(None if previous and previous.world else previous, renumbered, shown)
        self._trace_edges(previous)

    def at(self, time: float) -> "Geometry":
        """With the satellites of a world map where they are at this time."""
        if not (self.world and self.world.orbits) or time == self.time:
            return self
        if self._moved is None or self._moved.time != time:
            self._moved = None
            moved = copy(self)
            moved.time, moved.xy = time, self.world.moved(self.xy, time)
            moved._trace_edges(None)
            self._moved = moved
        return self._moved

    def _place_nodes(self, previous: "Geometry | None", renumbered: Ints, shown: Floats | None) -> None:
        self.xy = self._node_table[:, :2].copy()
        self.unplaced = np.isnan(self.xy[:, 0])
        self.provisional = False
        if self.world:
            self.xy = self.world.placed(self.xy)
        elif shown is not None:
            self.xy[self.unplaced] = shown[self.unplaced]
        elif previous and self.unplaced.any():
            stays = (renumbered >= 0) & self.unplaced[renumbered]
            self.xy[renumbered[stays]] = previous.xy[stays]
            self.provisional = previous.provisional
        missing = np.isnan(self.xy[:, 0])
        if missing.all() and (by_role := role_layout(self.scenario)) is not None:
            self.xy = by_role
        elif missing.all() and len(missing) <= _MOST_TO_ARRANGE_AT_ONCE:
            self.xy = arrangement(len(missing), self.tail, self.head)
        elif missing.any():
            self.provisional |= bool(missing.all())
            self.xy = completed(self.xy, self.tail, self.head)

    def _trace_edges(self, previous: "Geometry | None") -> None:
        starts, ends = self.xy.take(self.tail, axis=0), self.xy.take(self.head, axis=0)
        spans = np.hypot(*(ends - starts).T)
        self.typical = float(np.quantile(spans[spans > 0], 0.68)) if spans.any() else 0.0
        self.hidden = np.zeros(len(spans), dtype=bool)
        """The links of moving satellites that are not open at this moment."""
        if self.world:
            self.typical = _TYPICAL_ON_THE_GLOBE
            sends, hears = (np.isin(end, self.world.satellites) for end in (self.tail, self.head))
            self.hidden = (sends | hears) & ~self.open_at(self.time)
            # A link takes the short way round, over the side of the map if need be.
            east = wrapped(ends[:, 0] - starts[:, 0])
            starts[sends, 0] = (ends[:, 0] - east)[sends]
            ends[hears, 0] = (starts[:, 0] + east)[hears]
        self.hubs = self._hubs(spans)
        into, out_of = self.hubs[self.head], self.hubs[self.tail]
        self.artificial = into | out_of
        self.gates = np.flatnonzero(into & ~out_of)
        """The edges by which flow leaves the real network for a super-sink."""
        if self.artificial.any():
            stub = (ends - starts) * np.minimum(self.typical / np.maximum(spans, 1e-300), 1)[:, None]
            ends[into & ~out_of] = (starts + stub)[into & ~out_of]
            starts[out_of & ~into] = (ends - stub)[out_of & ~into]
        self._outline = (starts, ends, self.tail, self.head, self._bends.counts, self._bends.pairs)
        if previous and all(map(np.array_equal, self._outline, previous._outline)):
            self.paths = previous.paths
        else:
            self.paths = Paths(starts, ends, self._bends, self.tail, self.head)

    def _hubs(self, spans: Floats) -> np.ndarray:
        """A mask of the super-sources and super-sinks: nodes tied to distant ones by instant edges only."""
        count = len(self.xy)
        ideal = self._instant & (
            np.isinf(self.capacity) | self.unplaced[self.tail] | self.unplaced[self.head]
        )
        hubs = np.zeros(count, dtype=bool)
        if len(spans) < _FEWEST_EDGES_FOR_HUBS or self.scenario.kind == "contacts" or self.unplaced.all():
            return hubs
        unreal = np.ones(count, dtype=bool)
        unreal[self.tail[~ideal]] = unreal[self.head[~ideal]] = False
        far = ideal & (spans > _FAR * self.typical)
        hubs[self.tail[far]] = hubs[self.head[far]] = True
        hubs &= unreal
        beside = hubs[self.tail] | hubs[self.head]
        hubs[self.tail[beside]] = hubs[self.head[beside]] = True
        return hubs & unreal

    @cached_property
    def bounds(self) -> Floats:
        """The two corners of the real network; no rows if there is none."""
        points = np.concatenate((self.xy[~self.hubs], self._bends.pairs, CORNERS[: 2 * bool(self.world)]))
        if not len(points):
            return points
        x, y = points.T
        return np.array([(x.min(), y.min()), (x.max(), y.max())])

    @cached_property
    def stations(self) -> Ints:
        """The nodes that are drawn as ground stations."""
        scenario = self.scenario
        satellites, stations = satellites_and_stations(scenario) if scenario.kind == "contacts" else ([], [])
        if scenario.globe and scenario.globe.orbits:
            return self.rows([site.node for site in scenario.globe.sites])
        return self.rows(stations if satellites else ())

    @cached_property
    def among_buildings(self) -> bool:
        """Whether the base map has any. The network is then drawn as streets, and not as a diagram."""
        return any(layer.theme == "buildings" for layer in self.scenario.basemap)

    @cached_property
    def extent(self) -> float:
        return (float(np.hypot(*np.ptp(self.bounds, axis=0))) if len(self.bounds) else 0.0) or SPACING

    @cached_property
    def ordinary_capacity(self) -> float:
        """What most edges do not exceed."""
        return float(np.quantile(self.capacity, 0.75, method="lower")) if len(self.capacity) else 0.0

    @cached_property
    def never_open(self) -> np.ndarray:
        return self._openings.counts == 0

    @cached_property
    def closes(self) -> np.ndarray:
        """The edges that are open at some times and closed at others."""
        owner, (start, end) = self._openings.owner, self._openings.pairs.T
        opens_edge = np.diff(owner, prepend=-1) != 0
        gap = start > np.where(opens_edge, 0, np.roll(end, 1))
        gap |= np.roll(opens_edge, -1) & np.isfinite(end)
        return np.bincount(owner[gap], minlength=len(self.tail)) > 0

    def open_at(self, time: float) -> np.ndarray:
        start, end = self._openings.pairs.T
        return np.bincount(self._openings.owner[(start <= time) & (time < end)], minlength=len(self.tail)) > 0

    def within(self, area: Area, *, wholly: bool = False) -> tuple[frozenset[str], frozenset[str]]:
        """The ids of the nodes in an area, and of the edges that touch it or lie wholly in it."""
        paths, nodes, edges = self.paths, self.scenario.nodes, self.scenario.edges
        if wholly:
            chosen = np.bincount(paths.edge[~area.holds(paths.points)], minlength=len(edges)) == 0
        else:
            touched = area.touches(paths.points[paths.segments], paths.points[paths.segments + 1])
            chosen = np.bincount(paths.edge[paths.segments[touched]], minlength=len(edges)) > 0
        return (
            frozenset(nodes[k].id for k in np.flatnonzero(area.holds(self.xy) & ~self.hubs).tolist()),
            frozenset(edges[k].id for k in np.flatnonzero(chosen).tolist()),
        )

    def rows(self, ids: Collection[str], *, edges: bool = False) -> Ints:
        """The numbers of those nodes, or edges, that exist."""
        if not ids:
            return np.empty(0, dtype=np.int64)
        index = self.scenario.edge_index if edges else self.scenario.node_index
        return np.array(sorted(index[id] for id in ids if id in index), dtype=np.int64)
