"""A result laid over the network as it is now, which may no longer be the one that was solved."""

from collections.abc import Sequence
from functools import cached_property
from operator import is_
from typing import NamedTuple

import numpy as np

from tflow_app.canvas.geometry import Geometry
from tflow_core.model.columns import Floats, Ints
from tflow_core.model.scenario import Edge, Node
from tflow_core.plans.motion import Motion
from tflow_core.questions.answer import Answer


class Stock(NamedTuple):
    """By node of the current network; NaN where the result knows nothing of it."""

    waiting: Floats
    queued: Floats
    arrived: Floats


def _matching(solved: Sequence[Node | Edge], index: dict[str, int]) -> Ints:
    """Where each solved item is now, or -1."""
    return np.array([index.get(item.id, -1) for item in solved], dtype=np.int64)


def _in_place(solved: Sequence[Node | Edge], current: Sequence[Node | Edge]) -> bool:
    return solved is current or (len(solved) <= len(current) and all(map(is_, solved, current)))


class Outcome:
    """Without an answer it is a part of a plan, which has no bottlenecks and strands nobody."""

    def __init__(self, geometry: Geometry, motion: Motion, answer: Answer | None = None) -> None:
        self.geometry, self.motion, self.answer = geometry, motion, answer
        solved, now = motion.scenario, geometry.scenario
        self._node = np.arange(len(solved.nodes))
        if not _in_place(solved.nodes, now.nodes):
            self._node = _matching(solved.nodes, now.node_index)
        edge = np.arange(len(solved.edges))
        if not _in_place(solved.edges, now.edges):
            edge = _matching(solved.edges, now.edge_index)
            # An id may have been reused for an edge that runs elsewhere.
            kept = np.flatnonzero(edge >= 0)
            moved = geometry.tail[edge[kept]] != self._node[solved.columns.edge_tail[kept]]
            moved |= geometry.head[edge[kept]] != self._node[solved.columns.edge_head[kept]]
            edge[kept[moved]] = -1
        self.piece_edge: Ints = edge[motion.edge]  # -1 where the edge is gone
        self.carried: Floats = np.zeros(len(now.edges))
        self.carried[edge[edge >= 0]] = motion.carried[edge >= 0]

    def stock(self, time: float) -> Stock:
        held = self.motion.stocks.at(time)
        return Stock(*(self._by_node(values) for values in (held.waiting, held.queued, held.arrived)))

    def _by_node(self, values: Floats) -> Floats:
        result = np.full(len(self.geometry.xy) + 1, np.nan)
        result[self._node] = values  # what is gone lands on the spare last place
        return result[:-1]

    @cached_property
    def arrived(self) -> Floats:
        """What each sink has taken in by the end."""
        answer = self.answer
        return self.stock(max(self.motion.duration, float(answer.time or 0) if answer else 0)).arrived

    @cached_property
    def stranded(self) -> dict[int, float]:
        index = self.geometry.scenario.node_index
        left = self.answer.stranded if self.answer else {}
        return {index[id]: float(amount) for id, amount in left.items() if amount and id in index}

    @cached_property
    def _bottlenecks(self) -> Floats:
        index = self.geometry.scenario.edge_index
        found = self.answer.bottlenecks if self.answer else ()
        rows = [(index[edge], start, end) for edge, start, end in found if edge in index]
        return np.array(rows, dtype=float).reshape(-1, 3)

    def bottlenecks(self, time: float | None = None) -> Ints:
        """The edges that hold the flow back, at this time or at any."""
        edge, start, end = self._bottlenecks.T
        return np.unique(edge if time is None else edge[(start <= time) & (time < end)]).astype(np.int64)
