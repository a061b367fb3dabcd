"""Painting the edges: the network itself, what the plan puts on it, and what holds the plan back."""

import numpy as np
from PySide6.QtGui import QPainter

from tflow_app.map_painting.projection import Projection
from tflow_app.widgets import batch_paint
from tflow_app.widgets.style import blend, faded
from tflow_app.widgets.theme import Colours
from tflow_core.model.columns import Floats, Ints

BAR_AT = 0.42
"""The share of the way along a bottleneck at which its bar stands."""

_LOAD_STEPS = 6  # widths of line; each costs one call to Qt
_MOST_ARROWS = 300  # each is drawn by itself, so only the longest edges get one
_MOST_BARS_IN_A_TANGLE = 12  # among crossing lines, more could not be matched to their edges
_MOST_WIDE_PIXELS = 60_000  # pixels of line; beyond it, wide lines take too long for one frame


class EdgePainter:
    """Paints edges in one projection. An argument `chosen` is a mask over all of the edges."""

    def __init__(self, projection: Projection, colours: Colours) -> None:
        self._projection, self._colours, self._geometry = projection, colours, projection.geometry
        # Qt draws a line of one pixel several times faster than any that is wider.
        self.width = projection.weight * 0.8 if projection.weight > 1.5 else 1.0
        self.widest = max(projection.weight * 2.5, 3.6)
        self._opacity = max(projection.crowding, 0.16) if projection.tangled else 1.0

    def _wide(self, lines: Floats, width: float) -> float:
        return width if np.abs(lines[:, :2] - lines[:, 2:]).sum() < _MOST_WIDE_PIXELS else 1.0

    def stroke(
        self, painter: QPainter, chosen: np.ndarray, colour: str, width: float, *, flat: bool = False
    ) -> None:
        lines = self._projection.lines(chosen)
        batch_paint.lines(painter, lines, colour, self._wide(lines, width), flat=flat)

    def _distinct(self, chosen: np.ndarray) -> np.ndarray:
        """One edge for each line, when lanes are too fine to part."""
        return chosen if self._projection.gap else self._projection.mask(self._geometry.paths.leader[chosen])

    def network(self, painter: QPainter, chosen: np.ndarray, covered: np.ndarray | None = None) -> None:
        """The edges that are open. Those of high capacity stand out, as main roads do on a map."""
        geometry, colours = self._geometry, self._colours
        main = self._distinct(
            chosen & (geometry.capacity > geometry.ordinary_capacity) & ~geometry.artificial
        )
        chosen = self._distinct(chosen)
        if covered is not None:
            chosen = chosen & ~self._distinct(covered)
        if self._projection.tangled:
            self.stroke(painter, chosen, faded(colours.edge, self._opacity), 1)
            return
        self.stroke(painter, chosen & ~main, colours.edge, self.width)
        self.stroke(painter, chosen & main, blend(colours.edge, colours.muted, 0.3), self.width * 1.5)

    def closed(self, painter: QPainter, chosen: np.ndarray) -> None:
        colours, projection = self._colours, self._projection
        lines = projection.lines(self._distinct(chosen))
        if self._geometry.scenario.kind == "contacts":
            batch_paint.lines(painter, lines, faded(colours.edge, 0.45 * self._opacity), 1)
        else:
            width = self._wide(lines, self.width * 0.8 if self.width > 1.25 else 1)
            batch_paint.lines(painter, lines, blend(colours.edge, colours.paper, 0.4), width, dashed=True)

    def bridges(self, painter: QPainter) -> None:
        lines = self._projection.lines(self._geometry.bridge)
        for colour, more in ((self._colours.muted, 2.4), (self._colours.paper, 0)):
            batch_paint.lines(painter, lines, colour, self.widest + more, flat=bool(more))

    def halo(self, painter: QPainter, edges: Ints, colour: str, strength: float) -> None:
        shade = blend(self._colours.paper, colour, strength)
        self.stroke(painter, self._projection.mask(edges), shade, self.widest + 5)

    def amounts(self, painter: QPainter, amounts: Floats, most: float, colour: str, pale: float = 0) -> None:
        """Wider and deeper the more an edge has."""
        if most <= 0:
            return
        # In a dense picture the trickles must recede, or they hide the main streams.
        thinning = 0.36 if self._projection.weight > 0.6 else 0.5
        steps = np.ceil(np.sqrt(np.clip(amounts / most, 0, 1)) * _LOAD_STEPS)
        for step in range(1, _LOAD_STEPS + 1):
            share = (step - 1) / (_LOAD_STEPS - 1)
            width = self.width + (self.widest - self.width) * share
            shade = blend(colour, self._colours.paper, pale + (1 - pale) * thinning * (1 - share) ** 2)
            if self._projection.tangled:
                width, shade = 1, faded(shade, 0.12 + 0.6 * share)
            self.stroke(painter, self._distinct(steps == step), shade, width)

    def arrows(self, painter: QPainter, chosen: np.ndarray, colour: str, *, loaded: bool = False) -> None:
        projection = self._projection
        if projection.tangled:
            return
        # A pair of lanes says "both ways" by itself, and needs arrows only where there is room to spare.
        least = np.where(self._geometry.paths.two_way & (not loaded), 90, 34)
        edges = np.flatnonzero(chosen & projection.edges_in_view & (projection.lengths > least))
        if not projection.gap and not loaded:
            edges = edges[~self._geometry.paths.two_way[edges]]
        edges = edges[np.argsort(-projection.lengths[edges])[:_MOST_ARROWS]]
        size = 2.2 + ((self.widest * 0.85 if projection.gap else 2) if loaded else self.width * 1.35)
        batch_paint.arrowheads(
            painter, projection.along(edges, 0.64), projection.heading(edges, 0.64), size, colour
        )

    def signs(self, chosen: np.ndarray) -> Floats:
        """Where the signs of closed edges stand. One stands for all that are near it."""
        projection = self._projection
        at = projection.along(np.flatnonzero(self._distinct(chosen) & projection.edges_in_view), 0.5)
        spacing = 14 if len(at) < 40 else 48
        cells = (at - projection.view.to_screen((0, 0))) // spacing
        at = at[np.unique(cells[:, 0] + 1j * cells[:, 1], return_index=True)[1]]
        return at[~np.tril(np.abs(at[:, None] - at).max(axis=2, initial=0) < 0.8 * spacing, -1).any(axis=1)]

    def barriers(self, painter: QPainter, chosen: np.ndarray) -> None:
        radius = 4.5 + self._projection.weight * 0.6
        batch_paint.barriers(painter, self.signs(chosen), radius, self._colours.text, self._colours.paper)

    def bottlenecks(self, painter: QPainter, edges: Ints, colour: str) -> None:
        """A bar across the edge, so that the mark does not rest on colour alone."""
        projection = self._projection
        edges = edges[projection.edges_in_view[edges]]
        if projection.tangled and len(edges) > _MOST_BARS_IN_A_TANGLE:
            return
        at = projection.along(edges, BAR_AT)
        across = (
            projection.heading(edges, BAR_AT)[:, ::-1] * (1, -1) * (self.widest / 2 + 1.5 + projection.weight)
        )
        bars = np.hstack((at - across, at + across))
        batch_paint.lines(painter, bars, self._colours.paper, 3.6 + projection.weight * 0.6)
        batch_paint.lines(painter, bars, colour, 1.8 + projection.weight * 0.5)
