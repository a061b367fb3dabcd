"""A result laid over the network as it is now, which may no longer be the one that was solved."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tflow_app.map_painting.geometry import Geometry
from tflow_app.map_painting.incremental import renumbering
from tflow_app.state.emphasis import Spotlight
from tflow_core.model.columns import Floats, Ints
from tflow_core.model.scenario import Edge, Node
from tflow_core.model.turns import PART, TURN, whole_id
from tflow_core.plans.answer import Answer
from tflow_core.plans.motion import Motion

if TYPE_CHECKING:
    from tflow_core.analysis.plan_sheets import PlanSheets

_MOST_RANKED = 300  # bottlenecks; only the first few in view are ever named


class Stock(NamedTuple):
    """The amounts at each node at one moment; NaN for a node that the result does not know."""

    waiting: Floats
    queued: Floats
    arrived: Floats


def _join_parts(numbers: Ints, solved: Sequence[Node | Edge], index: Mapping[str, int]) -> None:
    """Give the parts of split junctions, and the copies of roads, the numbers of their wholes."""
    for part in np.flatnonzero(numbers < 0).tolist():
        numbers[part] = index.get(whole_id(solved[part].id), -1)


class MappedPlan:
    """A plan's flow, stock and bottlenecks, renumbered to match the network on the map.

    Without an answer it is a part of a plan, which has no bottlenecks and strands nobody. `worst` has the
    ids of the bottlenecks, from the one that holds back the most.
    """

    def __init__(
        self,
        geometry: Geometry,
        motion: Motion,
        answer: Answer | None = None,
        sheets: "PlanSheets | None" = None,
        spotlight: Spotlight | None = None,
        worst: Iterable[str] = (),
    ) -> None:
        self.sheets, self.spotlight, self._worst = sheets, spotlight, worst
        self.geometry, self.motion, self.answer = geometry, motion, answer
        solved, now = motion.scenario, geometry.scenario
        self._node, edge = renumbering(solved.nodes, now.nodes), renumbering(solved.edges, now.edges)
        _join_parts(self._node, solved.nodes, now.node_index)
        if (edge < 0).any():  # The index of a county takes a while to make.
            _join_parts(edge, solved.edges, now.edge_index)
        # An id may have been reused for an edge that runs elsewhere.
        kept = np.flatnonzero(edge >= 0)
        moved = geometry.tail[edge[kept]] != self._node[solved.columns.edge_tail[kept]]
        moved |= geometry.head[edge[kept]] != self._node[solved.columns.edge_head[kept]]
        edge[kept[moved]] = -1
        self._edge = edge
        self.piece_edge: Ints = edge[motion.edge]  # -1 where the edge is gone
        self.carried: Floats = np.zeros(len(now.edges))
        np.add.at(self.carried, edge[edge >= 0], motion.carried[edge >= 0])

    @cached_property
    def carried_by_flow(self) -> Floats:
        """For an answer with traffic, a row for each flow with what it puts on each edge."""
        carried, kept = np.zeros((len(self.motion.flows), len(self.carried))), self._edge >= 0
        for row, flow in zip(carried, self.motion.flows, strict=True):
            np.add.at(row, self._edge[kept], flow.carried[kept])
        return carried

    def busiest_flow(self, time: float) -> Ints:
        """For each edge, the flow that is on it at the highest rate, or else the one that uses it most."""
        busiest, best = self.carried_by_flow.argmax(axis=0), np.zeros(len(self.carried))
        for k, flow in enumerate(self.motion.flows):
            rows = np.flatnonzero((flow.start <= time) & (time < flow.last_arrival))
            edge = self._edge[flow.edge[rows]]
            ahead = (edge >= 0) & (flow.rate[rows] > best[edge])
            busiest[edge[ahead]], best[edge[ahead]] = k, flow.rate[rows][ahead]
        return busiest

    @cached_property
    def _late_supplies(self) -> tuple[Ints, Floats, Floats]:
        """The node, time and amount of each limited supply that is not ready from the start."""
        columns = self.motion.scenario.columns
        at = self.motion.on_grid(columns.supply_at.floats)
        late = (at > 0) & ~columns.supply_amount.unlimited
        return columns.supply_node[late], at[late], columns.supply_amount.floats[late]

    def stock(self, time: float) -> Stock:
        held, (node, at, amount) = self.motion.stocks.at(time), self._late_supplies
        # People who are not ready yet are still there, and their source must not look drained.
        unready = np.bincount(node, amount * (at > time), len(self._node)) if len(node) else 0
        return Stock(*map(self._by_node, (held.waiting + unready, held.queued, held.arrived)))

    def _by_node(self, values: Floats) -> Floats:
        if self.motion.scenario.nodes is self.geometry.scenario.nodes:
            return values
        result = np.full(len(self.geometry.xy) + 1, np.nan)
        result[self._node] = 0  # what is gone lands on the spare last place
        np.add.at(result, self._node, values)
        return result[:-1]

    @cached_property
    def arrived(self) -> Floats:
        """What each sink has taken in by the end."""
        return self._by_node(self.motion.stocks.received)

    @cached_property
    def stranded(self) -> dict[int, float]:
        index = self.geometry.scenario.node_index
        left = self.answer.stranded if self.answer else {}
        return {index[id]: float(amount) for id, amount in left.items() if amount and id in index}

    @cached_property
    def _bottlenecks(self) -> Floats:
        found = self.answer.bottlenecks if self.answer else ()
        index = self.motion.scenario.edge_index if found else {}
        rows = np.array([(self._road(index[id]), start, end) for id, start, end in found], dtype=float)
        return rows[rows[:, 0] >= 0] if found else np.empty((0, 3))

    @cached_property
    def ranked_bottlenecks(self) -> Ints:
        index = self.motion.scenario.edge_index
        edges = np.array([self._road(index[id]) for id in islice(self._worst, _MOST_RANKED)], dtype=np.int64)
        return edges[edges >= 0]

    def _road(self, edge: int) -> int:
        """Where an edge is on the map. A turn is shown by the road that leads to it."""
        solved = self.motion.scenario
        while solved.edges[edge].kind == TURN:
            before = np.flatnonzero(solved.columns.edge_head == solved.columns.edge_tail[edge])
            if not len(before) or PART not in solved.edges[edge].id:
                break
            edge = int(before[0])
        return int(self._edge[edge])

    def bottlenecks(self, time: float | None = None) -> Ints:
        """The edges that hold the flow back, at this time or at any."""
        edge, start, end = self._bottlenecks.T
        return np.unique(edge if time is None else edge[(start <= time) & (time < end)]).astype(np.int64)
