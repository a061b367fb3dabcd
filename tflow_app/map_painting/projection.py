"""The network in pixels: where everything lands in one viewport, and how heavily it can be drawn there."""

import numpy as np

from tflow_app.map_painting.geometry import Geometry
from tflow_app.map_painting.viewport import Viewport
from tflow_core.model.columns import Floats, Ints

_FEW_NODES = 250  # up to this many, junctions are drawn at any zoom
_AMONG_BUILDINGS = 0.35  # of the usual weight of lines, which leaves room for the buildings
_REACH = 6  # pixels
_MARGIN = 30  # pixels beyond the view from which a mark may still reach into it


class Projection:
    """Screen positions and line weights for one viewport, and what lies under a given pixel."""

    def __init__(self, geometry: Geometry, view: Viewport) -> None:
        self.geometry, self.view, paths = geometry, view, geometry.paths
        self.nodes = view.to_screen(geometry.xy)
        self.nodes_in_view = view.shows(self.nodes, _MARGIN)
        self.lengths = paths.length * view.zoom

        # Lines are as heavy as their length, and the space between them, allow.
        self.detail = geometry.typical * view.zoom if geometry.typical else 100.0
        drawn = 0.0 if geometry.world else float(paths.length @ np.where(paths.two_way, 0.5, 1))
        space = geometry.extent**2 / 2 / max(drawn, geometry.extent) * view.zoom
        self.crowding = min(space / 20, 1.0)
        self.tangled = self.crowding < 0.6 and self.detail > 60  # long lines that cross all the time
        lightness = _AMONG_BUILDINGS if geometry.among_buildings else 1
        self.weight = min(self.detail / 24, lightness * space / 20, 3.0)
        few = len(geometry.xy) <= _FEW_NODES and not geometry.among_buildings
        self.node_radius = 0.0
        if few or self.weight >= 1.3:
            self.node_radius = float(np.clip(self.detail / (16 if few else 30), 2, 6 if few else 4))
        self.gap = 2 * self.weight + 1.6 if self.weight >= 1 else 0.0

        self.points = view.to_screen(paths.points) + paths.sideways * self.gap
        self._x, self._y = np.ascontiguousarray(self.points.T)
        k = paths.segments
        x1, y1, x2, y2 = self._x[k], self._y[k], self._x[k + 1], self._y[k + 1]
        seen = (np.maximum(x1, x2) > -_MARGIN) & (np.minimum(x1, x2) < view.width + _MARGIN)
        seen &= (np.maximum(y1, y2) > -_MARGIN) & (np.minimum(y1, y2) < view.height + _MARGIN)
        seen &= ~geometry.hidden[paths.edge[k]]
        self._lines = np.column_stack((x1, y1, x2, y2)).compress(seen, axis=0)
        self._line_edge = paths.edge[k[seen]]
        self.edges_in_view = self.mask(self._line_edge)

    def mask(self, edges: Ints) -> np.ndarray:
        chosen = np.zeros(len(self.lengths), dtype=bool)
        chosen[edges] = True
        return chosen

    def lines(self, chosen: np.ndarray) -> Floats:
        """The visible segments of the edges in a mask."""
        return self._lines.compress(chosen[self._line_edge], axis=0)

    def along(self, edges: Ints, share: Floats | float) -> Floats:
        """The points at this share of the way along each edge."""
        if not len(edges):
            return np.empty((0, 2))
        wanted, key = 2.0 * edges + share, self.geometry.paths.key
        return np.column_stack((np.interp(wanted, key, self._x), np.interp(wanted, key, self._y)))

    def heading(self, edges: Ints, share: float) -> Floats:
        step = self.along(edges, share + 0.02) - self.along(edges, share - 0.02)
        return step / np.maximum(np.hypot(*step.T), 1e-9)[:, None]

    def node_at(self, x: float, y: float, radii: Floats) -> int | None:
        distance = np.hypot(self.nodes[:, 0] - x, self.nodes[:, 1] - y)
        # Where junctions are too many to draw, the roads between them must stay easy to hit.
        reach = np.maximum(radii + 3, _REACH + 2 if self.node_radius else 3)
        near = np.flatnonzero(distance <= reach)
        return int(near[distance[near].argmin()]) if len(near) else None

    def edges_at(self, x: float, y: float) -> list[int]:
        """The edges within reach, nearest first."""
        x1, y1, x2, y2 = self._lines.T
        dx, dy = x2 - x1, y2 - y1
        share = np.clip(((x - x1) * dx + (y - y1) * dy) / np.maximum(dx * dx + dy * dy, 1e-12), 0, 1)
        distance = (x1 + share * dx - x) ** 2 + (y1 + share * dy - y) ** 2
        near = np.flatnonzero(distance <= _REACH**2)
        return list(dict.fromkeys(self._line_edge[near[np.argsort(distance[near], kind="stable")]].tolist()))
