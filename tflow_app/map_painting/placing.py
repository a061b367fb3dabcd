"""Finding room for labels: beside their own place, and off each other, the marks and the legend."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRectF

from tflow_app.map_painting.projection import Projection
from tflow_app.widgets import batch_paint
from tflow_core.model.columns import Floats, Ints

_CELL = 4  # pixels
_GAP = 4  # pixels between a mark and its label
_LEADS = (16, 34, 58)  # pixels further out at which a label may stand, with a line to its place
_DOUBT = 3  # pixels by which a label must be nearer to its own place than to another's
_SAMPLES = 5000  # points along the edges that tell where the map is busy
_LOADED = 4  # Covering an edge that the plan uses counts this many times.
_DIRECTIONS = ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (1, -1), (-1, 1), (-1, -1))

Line = tuple[float, float, float, float]


class Spot(NamedTuple):
    """Where a label stands."""

    box: QRectF
    side: int  # -1 left of its place, 0 above or below, 1 right
    leader: Line | None  # a line from the place, if it is not right beside it


class LabelSpace:
    """A coarse grid of the pixels that are taken, and of those where edges run."""

    def __init__(self, projection: Projection, frame: QRectF, loaded: np.ndarray, places: Floats) -> None:
        """Labels stay inside `frame`. `places` has x, y and radius of all that may get one."""
        self._frame, self._places, view = frame, places, projection.view
        self._taken = np.zeros((int(view.height) // _CELL + 1, int(view.width) // _CELL + 1), dtype=bool)
        self._covered = np.zeros_like(self._taken)  # by labels and cards, which no line may cross
        self._busy = np.zeros(self._taken.shape, dtype=np.int16)
        self._middle = None
        if projection.tangled:
            self._middle = view.to_screen(projection.geometry.bounds).mean(axis=0).tolist()
        for chosen, weight in ((~loaded, 1), (loaded, _LOADED)):
            edges = np.flatnonzero(chosen & projection.edges_in_view)
            edges = edges[:: len(edges) // _SAMPLES + 1]
            shares = np.linspace(0, 1, min(_SAMPLES // (len(edges) + 1) + 1, 60))
            points = projection.along(np.repeat(edges, len(shares)), np.tile(shares, len(edges)))
            x, y = (points[view.shows(points)] // _CELL).astype(int).T
            self._busy[y, x] = weight
        self.take_discs(places)

    def _cells(self, box: QRectF) -> tuple[slice, slice]:
        left, top, right, bottom = [max(int(v // _CELL), -1) for v in box.getCoords()]  # type: ignore[attr-defined]
        return slice(max(top, 0), bottom + 1), slice(max(left, 0), right + 1)

    def _along(self, line: Line) -> tuple[Ints, Ints]:
        """The cells that a line passes, as rows and columns."""
        x1, y1, x2, y2 = (value / _CELL for value in line)
        share = np.arange(count := int(math.hypot(x2 - x1, y2 - y1)) + 1) / count
        rows, columns = self._taken.shape
        return (y1 + (y2 - y1) * share).astype(int) % rows, (x1 + (x2 - x1) * share).astype(int) % columns

    def take(self, boxes: Iterable[QRectF]) -> None:
        for cells in map(self._cells, boxes):
            self._taken[cells] = self._covered[cells] = True

    def take_discs(self, discs: Floats) -> None:
        """Rows of x, y and radius."""
        for x, y, radius in discs.tolist():
            self._taken[self._cells(batch_paint.square(x, y, max(radius - 1, 0)))] = True

    def is_free(self, box: QRectF) -> bool:
        return self._frame.contains(box) and not self._taken[self._cells(box)].any()

    def find(self, place: int, width: float, height: float, *, may_lead: bool) -> Spot | None:
        """Take the clearest spot that cannot pass for another place's, further out only if it `may_lead`."""
        # A line crosses other marks only if there is no other way.
        leads = [(lead, avoided) for avoided in (self._taken, self._covered) for lead in _LEADS]
        for lead, avoided in [(0, self._taken), *(leads if may_lead else ())]:
            if spots := list(self._spots(place, width, height, lead, avoided)):
                spot = min(spots, key=lambda spot: self._clutter(spot.box))
                self.take([spot.box])
                if spot.leader:
                    self._taken[self._along(spot.leader)] = self._covered[self._along(spot.leader)] = True
                return spot
        return None

    def _spots(
        self, place: int, width: float, height: float, lead: float, avoided: np.ndarray
    ) -> Iterator[Spot]:
        x, y, radius = self._places[place].tolist()
        for right, down in _DIRECTIONS:
            step = math.hypot(right, down)
            away = (radius + _GAP + lead) / step if lead else radius + _GAP - bool(right and down)
            end = x + right * away, y + down * away
            box = QRectF(end[0] + (right - 1) * width / 2, end[1] + (down - 1) * height / 2, width, height)
            if not self.is_free(box):
                continue
            if lead:
                start = x + right * (radius + 1) / step, y + down * (radius + 1) / step
                if not avoided[self._along((*start, *end))][2:].any():
                    yield Spot(box, right, (*start, *end))
            elif self._is_nearest(place, box):
                yield Spot(box, right, None)

    def _is_nearest(self, place: int, box: QRectF) -> bool:
        middle, half = box.center(), (box.width() / 2, box.height() / 2)
        outside = np.maximum(abs(self._places[:, :2] - (middle.x(), middle.y())) - half, 0)
        gaps = np.hypot(*outside.T) - self._places[:, 2]
        is_apart = (self._places[:, :2] != self._places[place, :2]).any(axis=1)
        return bool(gaps[is_apart].min(initial=np.inf) >= gaps[place] + _DOUBT)

    def _clutter(self, box: QRectF) -> float:
        if self._middle:  # Among lines that cross everywhere, the only clear space is outside.
            return -math.dist((box.center().x(), box.center().y()), self._middle)
        return int(self._busy[self._cells(box)].sum())
