"""The windows, use and bottlenecks of single rows as arrays. Only rows that come into sight are made."""

from collections.abc import Iterable
from dataclasses import dataclass
from operator import is_
from typing import NamedTuple

import numpy as np

from tflow_app.state.result import Result
from tflow_app.views.timeline.holdups import Holdup, busiest_piece, holdups
from tflow_app.widgets.charts.curves import merged_spans
from tflow_core.model.columns import Floats
from tflow_core.model.scenario import Edge
from tflow_core.plans.motion import Motion

Bars = Floats
"""One line a bar: start, end, and height as a share of the row."""

NO_BARS: Bars = np.zeros((0, 3))
_LOWEST_BAR = 0.3  # of the row's height, so that a slow window can still be seen
_SLIVER = 0.01  # of the row's height; it rounds up to one pixel
_MOST_KEPT = 6000  # rows in each cache, which bounds its memory


@dataclass(frozen=True, eq=False)
class EdgeTrack:
    """An edge's windows as arrays. Unlimited ends and rates are infinity."""

    edge: Edge
    start: Floats
    end: Floats
    rate: Floats
    bars: Bars

    @classmethod
    def of(cls, edge: Edge) -> "EdgeTrack":
        numbers = [
            (w.start, np.inf if w.end is None else w.end, np.inf if w.rate is None else w.rate)
            for w in edge.windows
        ]
        start, end, rate = np.array(numbers, dtype=float).reshape(-1, 3).T
        peak = rate[np.isfinite(rate)].max(initial=0.0) or 1.0
        height = np.where(rate > 0, _LOWEST_BAR + (1 - _LOWEST_BAR) * np.minimum(rate / peak, 1), 0.1)
        return cls(edge, start, end, rate, np.column_stack((start, end, height)))


class Use(NamedTuple):
    """What an answer says of one row."""

    flow: Bars = NO_BARS
    full: Bars = NO_BARS  # the bottlenecks
    edge: Edge | None = None  # as it was when it was solved
    layers: tuple[tuple[int, Bars], ...] = ()  # with traffic, each flow's top in the stack, from the highest


class Tracks:
    """A cache of the rows' bars. Edges are immutable, so an entry holds while its edge is the same object."""

    def __init__(self) -> None:
        self._tracks: dict[str, EdgeTrack] = {}
        self._unions: dict[str, tuple[list[Edge], Bars]] = {}
        self._result: Result | None = None
        self._holdups: dict[str, list[Holdup]] = {}
        self._uses: dict[str | tuple[str, ...], Use] = {}

    def set_result(self, result: Result | None) -> None:
        if result is not self._result or len(self._uses) > _MOST_KEPT:
            self._result, self._uses, self._holdups = result, {}, holdups(result) if result else {}

    def track(self, edge: Edge) -> EdgeTrack:
        track = self._tracks.get(edge.id)
        if track is None or track.edge is not edge:
            if len(self._tracks) > _MOST_KEPT:
                self._tracks.clear()
            track = self._tracks[edge.id] = EdgeTrack.of(edge)
        return track

    def use(self, edge: Edge) -> Use:
        if edge.id not in self._uses:
            self._uses[edge.id] = self._find_use(edge)
        return self._uses[edge.id]

    def _find_use(self, edge: Edge) -> Use:
        result = self._result
        if result is None or (index := busiest_piece(result, edge.id)) is None:
            return Use()
        solved, motion = result.answer.scenario.edges[index], result.motion
        stated = result.answer.stated.edge(edge.id) if edge.id in result.answer.stated.edge_index else solved
        pieces, full = motion.pieces_of(index), self._bottlenecks([edge.id])
        if not solved.windows or (pieces.start == pieces.stop and not len(full)):
            return Use(edge=stated)  # People may queue for a road that never opens.
        track = self.track(edge) if solved is edge else EdgeTrack.of(solved)
        start, end, rate = motion.start[pieces], motion.end[pieces], motion.rate[pieces]
        window = np.searchsorted(track.start, (start + end) / 2, "right") - 1
        limit = track.rate[window]
        # An unlimited window is never full, so its busiest moment fills half of it.
        limit = np.where(np.isinf(limit), 2 * rate.max(initial=0), np.maximum(limit, rate))
        full[:, 2] = track.bars[np.searchsorted(track.start, full[:, :2].mean(axis=1), "right") - 1, 2]
        bars = np.column_stack((start, end, track.bars[window, 2] * rate / limit))
        return Use(bars, full, stated, _stacked(motion, index, bars) if motion.flows and len(bars) else ())

    def _bottlenecks(self, ids: Iterable[str]) -> Bars:
        spells = [(spell.start, spell.end, 1) for id in ids for spell in self._holdups.get(id, ())]
        return np.array(spells, float).reshape(-1, 3)

    def union(self, node: str, edges: list[Edge]) -> Bars:
        """When any of a node's edges is open."""
        known = self._unions.get(node)
        if known is None or len(known[0]) != len(edges) or not all(map(is_, known[0], edges)):
            tracks = [self.track(edge) for edge in edges]
            bars = np.concatenate([track.bars[track.rate > 0] for track in tracks])
            known = self._unions[node] = edges, _merged(bars[:, 0], bars[:, 1])
        return known[1]

    def use_of_all(self, edges: list[Edge]) -> Use:
        """When any of the edges carries something, and when any is a bottleneck."""
        ids = tuple(edge.id for edge in edges)
        if self._result and ids not in self._uses:
            motion, index = self._result.motion, self._result.answer.scenario.edge_index
            pieces = np.r_[(slice(0, 0), *(motion.pieces_of(index[id]) for id in ids if id in index))]
            full = self._bottlenecks(ids)
            self._uses[ids] = Use(_merged(motion.start[pieces], motion.end[pieces]), _merged(*full.T[:2]))
        return self._uses.get(ids, Use())


def _stacked(motion: Motion, edge: int, whole: Bars) -> tuple[tuple[int, Bars], ...]:
    """The smallest flows lie at the bottom and are painted last, so that they keep a pixel of their own."""
    flows = sorted((flow.carried[edge], k) for k, flow in enumerate(motion.flows) if flow.carried[edge])
    own = [(k, motion.flows[k], motion.flows[k].pieces_of(edge)) for _, k in flows]
    times = np.unique(np.concatenate([ends[rows] for _, f, rows in own for ends in (f.start, f.end)]))
    middle = (times[:-1] + times[1:]) / 2
    piece = np.searchsorted(whole[:, 0], middle, "right") - 1
    scale, top, layers = (whole[:, 2] / motion.rate[motion.pieces_of(edge)])[piece], 0 * middle, []
    for k, flow, rows in own:
        at = np.searchsorted(flow.start[rows], middle, "right") - 1
        sending = (at >= 0) & (middle < flow.end[rows][at])
        top = top + sending * flow.rate[rows][at] * scale
        layers.append((k, np.column_stack((times[:-1], times[1:], np.maximum(top, _SLIVER)))[sending]))
    return tuple(reversed(layers))


def _merged(start: Floats, end: Floats) -> Bars:
    spans = merged_spans(start, end)
    return np.column_stack((spans, np.full(len(spans), 0.5)))
