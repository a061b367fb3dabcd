"""The dots that show a plan in motion.

A parcel is a fixed amount: it enters an edge when the plan has sent that much more, and crosses in the
transit time. Where that would be too quick to see, and for data, whose rates differ a thousandfold, a stream
of evenly spaced dots covers instead the stretch of the edge that is occupied.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from tflow_app.map_painting.incremental import runs
from tflow_app.map_painting.mapped_plan import MappedPlan
from tflow_app.map_painting.projection import Projection
from tflow_app.map_painting.viewport import round_number
from tflow_app.state.clock import USUAL_RUN_SECONDS
from tflow_core.model.columns import Floats, Ints

_QUICKEST_CROSSING = 1.2  # real seconds, for the whole map
_STREAM_SPEED = 110  # pixels a real second
_AFTERGLOW = 0.25  # real seconds for which a passing burst stays in sight
_STREAM_SPACING = 20  # pixels
_REACH = 0.05  # of the plan's duration, either side of a frame, whose pieces are kept for the next
_MOST_DOTS = 4000  # in a frame; beyond it, each dot stands for more
_MOST_STREAM_DOTS = 1200  # in a frame; beyond it, they are spaced more widely


class Moment(NamedTuple):
    """The state of the clock for one frame."""

    time: float
    speed: float  # scenario seconds a real second
    playing: bool = False


class Dots(NamedTuple):
    """Where the dots of one frame are."""

    edge: Ints
    share: Floats  # of the way along the edge
    busy: Ints  # the edges with anything on them


def _scatter(values: np.ndarray) -> Floats:
    """Evenly spread over [0, 1), and the same in every frame."""
    return values * 0.6180339887 % 1


class Particles:
    """Works out the dots of any moment from the plan alone, so playback can jump and run backwards."""

    def __init__(self, plan: MappedPlan) -> None:
        self._plan, self._motion = plan, plan.motion
        self._gone_by = np.where(plan.piece_edge >= 0, self._motion.end + self._motion.transit, -np.inf)
        self._whole = self._motion.amount.max(initial=0) >= 1
        self._parcel: tuple[Projection, float] | None = None
        self._near: tuple[float, float, Ints] = (np.inf, -np.inf, np.empty(0, dtype=np.int64))
        self.counted = plan.geometry.scenario.kind != "contacts"

    @cached_property
    def _sent_before(self) -> Floats:
        """What entered the same edge in earlier pieces."""
        motion = self._motion
        before = np.cumsum(motion.amount) - motion.amount
        firsts = np.where(np.diff(motion.edge, prepend=-1) != 0, np.arange(len(before)), 0)
        return before - before[np.maximum.accumulate(firsts)]

    @cached_property
    def _crowd(self) -> tuple[float, float]:
        """The amount on one unit of length of a busy edge, and the mean amount under way."""
        motion, edge = self._motion, self._plan.piece_edge
        rows = np.flatnonzero((edge >= 0) & (motion.transit > 0))
        rows = rows[self._plan.geometry.paths.length[edge[rows]] > 0]
        if not len(rows):
            return 0.0, 0.0
        under_way = float((motion.amount[rows] * motion.transit[rows]).sum()) / motion.duration
        rows = rows[:: len(rows) // 4000 + 1]
        length = self._plan.geometry.paths.length[edge[rows]]
        aboard = np.minimum(motion.rate[rows] * motion.transit[rows], motion.amount[rows])
        busy = np.quantile(aboard / length, 0.7, weights=motion.amount[rows] * length, method="inverted_cdf")
        return float(busy), under_way

    def parcel(self, projection: Projection) -> float:
        """The amount that one dot stands for."""
        if self._parcel is None or self._parcel[0] is not projection:
            self._parcel = projection, self._work_out_parcel(projection)
        return self._parcel[1]

    def _work_out_parcel(self, projection: Projection) -> float:
        density, under_way = self._crowd
        spacing = 2.5 + 2 * projection.weight
        amount = max(density * spacing / projection.view.zoom, 1e-9)
        if projection.edges_in_view.sum() > len(projection.lengths) / 2:
            amount = max(amount, under_way / _MOST_DOTS)
        return round_number(max(amount, 1) if self._whole else amount)

    def _pieces_between(self, early: float, late: float) -> Ints:
        """Those under way at some time in this span. Most frames need only sift the ones found before."""
        start, (since, until, rows) = self._motion.start, self._near
        if not since <= early <= late <= until:
            reach = self._motion.duration * _REACH
            since, until = early - reach, late + reach
            rows = np.flatnonzero((start <= until) & (self._gone_by > since))
            self._near = since, until, rows
        return rows[(start[rows] <= late) & (self._gone_by[rows] > early)]

    def at(self, moment: Moment, projection: Projection) -> Dots:
        motion, edge_of = self._motion, self._plan.piece_edge
        afterglow = _AFTERGLOW * moment.speed if moment.playing else 0.0
        rows = self._pieces_between(moment.time - afterglow, moment.time)
        rows = rows[projection.edges_in_view[edge_of[rows]]]
        geometry = projection.geometry
        crossing = geometry.paths.length[edge_of[rows]] / geometry.extent * _QUICKEST_CROSSING
        # Capped at the usual speed, or fast-forwarding would turn every parcel into a stream.
        quick = motion.transit[rows] <= crossing * min(moment.speed, motion.duration / USUAL_RUN_SECONDS)
        lit = quick | (self._gone_by[rows] > moment.time)
        rows, quick = rows[lit], quick[lit]
        streaming = quick | (not self.counted)
        parts = [
            self._parcels(rows[~streaming], moment.time, self.parcel(projection)),
            self._streams(rows[streaming], moment, projection, afterglow * quick[streaming]),
        ]
        piece, share, number = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
        left = _scatter(number) <= motion.gain[piece] ** share
        return Dots(edge_of[piece[left]], share[left], edge_of[rows])

    def _parcels(self, rows: Ints, time: float, parcel: float) -> tuple[Ints, Floats, Floats]:
        motion = self._motion
        start, end, transit = motion.start[rows], motion.end[rows], motion.transit[rows]
        pace = motion.rate[rows] / parcel
        before = self._sent_before[rows] / parcel + _scatter(motion.edge[rows] + 1)
        first = np.ceil(before + pace * (np.clip(time - transit, start, end) - start))
        counts = np.ceil(before + pace * (np.minimum(time, end) - start)) - first
        # A packed edge is a solid line of dots long before this.
        stride = np.maximum(np.ceil(counts / 400), 1)
        counts = np.ceil(counts / stride).astype(np.int64)
        owner = np.repeat(np.arange(len(rows)), counts)
        number = first[owner] + runs(np.zeros_like(counts), counts) * stride[owner]
        entered = start[owner] + (number - before[owner]) / pace[owner]
        return rows[owner], np.clip((time - entered) / transit[owner], 0, 1), number

    def _streams(
        self, rows: Ints, moment: Moment, projection: Projection, afterglow: Floats
    ) -> tuple[Ints, Floats, Floats]:
        motion, edge = self._motion, self._plan.piece_edge[rows]
        lengths = np.maximum(projection.lengths[edge], 1)
        spacing = max(_STREAM_SPACING, lengths.sum() / _MOST_STREAM_DOTS)
        counts = np.clip(lengths / spacing, 1, 200).astype(np.int64)
        crossing = np.maximum(motion.transit[rows], lengths / _STREAM_SPEED * moment.speed)
        passed = moment.time / crossing * counts + _scatter(edge)
        owner = np.repeat(np.arange(len(rows)), counts)
        place, piece = runs(np.zeros_like(counts), counts), rows[owner]
        share = (place + passed[owner] % 1) / counts[owner]
        entered = moment.time - share * motion.transit[piece]
        aboard = (entered >= motion.start[piece]) & (entered < motion.end[piece] + afterglow[owner])
        return piece[aboard], share[aboard], (np.floor(passed[owner]) - place)[aboard]
