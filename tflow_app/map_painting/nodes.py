"""Painting the nodes: sources that drain, queues that swell and sinks that fill."""

import math
from statistics import median

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from tflow_app.map_painting.mapped_plan import MappedPlan, Stock
from tflow_app.map_painting.projection import Projection
from tflow_app.widgets import batch_paint
from tflow_app.widgets.style import blend, faded
from tflow_app.widgets.theme import Colours
from tflow_core.model.columns import Floats, Ints

_SAMPLE = 24  # nodes that are measured to estimate how far apart all are
_LEAST_STATION = 7.5  # pixels of radius in which a dish can still be made out
_SATELLITE = 5.0  # pixels of radius, at most, on a world map
_MOST_STIPPLED, _STIPPLE = 2000, 3  # Of more sources, one is shown in each square of so many pixels.
_LEAST_RING = 4.5  # a smaller source is a plain dot


def paint_sink(painter: QPainter, x: float, y: float, radius: float, filled: float, colours: Colours) -> None:
    box, corner = batch_paint.square(x, y, radius), radius * 0.28
    batch_paint.set_style(
        painter, blend(colours.paper, colours.sink, 0.14), colours.sink, min(radius / 3.5, 2)
    )
    painter.drawRoundedRect(box, corner, corner)
    if filled > 0:
        inner = radius * (0.66 if radius > 6 else 0.9)
        height = 2 * inner * min(filled, 1)
        batch_paint.set_style(painter, colours.sink)
        painter.drawRoundedRect(
            QRectF(x - inner, y + inner - height, 2 * inner, height), corner / 3, corner / 3
        )


def paint_dish(painter: QPainter, x: float, y: float, radius: float, colour: str) -> None:
    """A dish on its foot, looking up and to the left."""
    painter.save()
    painter.translate(x, y)
    painter.scale(radius, radius)
    batch_paint.set_style(painter, colour)
    painter.drawPolygon([QPointF(0.15, 0.1), QPointF(0.6, 0.95), QPointF(-0.3, 0.95)])
    painter.rotate(-40)
    painter.drawChord(QRectF(-0.9, -0.8, 1.8, 1.15), 180 * 16, 180 * 16)
    painter.drawRect(QRectF(-0.07, -0.7, 0.14, 0.5))
    painter.drawEllipse(QPointF(0, -0.75), 0.17, 0.17)
    painter.restore()


class NodePainter:
    """Paints nodes in one projection, sized so that neighbours do not overlap."""

    def __init__(self, projection: Projection, colours: Colours, plan: MappedPlan | None) -> None:
        self._projection, self._colours, self._plan = projection, colours, plan
        self._geometry = geometry = projection.geometry
        self._sources = geometry.sources[projection.nodes_in_view[geometry.sources]]
        self._sinks = geometry.sinks[projection.nodes_in_view[geometry.sinks]]

        supply = geometry.supply[geometry.sources]
        limited = supply[np.isfinite(supply)]
        self._much = (float(np.quantile(limited, 0.99, method="higher")) if len(limited) else 0) or 1.0
        if plan and not len(limited):
            self._much = float(plan.motion.stocks.peak.max(initial=0)) or 1.0
        self._largest = self._size_among(geometry.sources, 7 if geometry.among_buildings else 14)
        if geometry.world and geometry.world.orbits:
            self._largest = _SATELLITE
        # Too many to mark one by one: they are then a stipple under the flow.
        self.sources_are_a_crowd = len(supply) > 60 and self._largest < 5.5
        self._largest = max(self._largest, 2.2 if self.sources_are_a_crowd else 4.5)
        self.radii: Floats = np.full(len(geometry.xy), projection.node_radius)
        least = 0.3 if self.sources_are_a_crowd else 0.45
        self.radii[geometry.sources] = self._largest * np.clip(np.sqrt(supply / self._much), least, 1)
        if self.sources_are_a_crowd and len(self._sources) > _MOST_STIPPLED:
            self._sources = self._one_in_each_cell(self._sources)
        self._source_radii = self.radii[self._sources]
        self._sink_radius = max(self._size_among(geometry.sinks, 11), 4.5)
        self.radii[geometry.sinks] = np.maximum(self.radii[geometry.sinks], self._sink_radius)
        self.radii[geometry.stations] = max(self._size_among(geometry.stations, 12), _LEAST_STATION)

    def _one_in_each_cell(self, sources: Ints) -> Ints:
        """The largest. The others would be painted over it, unseen."""
        sources = sources[np.argsort(-self._geometry.supply[sources], kind="stable")]
        x, y = (self._projection.nodes[sources] // _STIPPLE).astype(np.int64).T
        return sources[np.unique(x * 2**20 + y, return_index=True)[1]]

    def _size_among(self, nodes: Ints, most: float) -> float:
        """The radius that these nodes can have without running into each other."""
        projection = self._projection
        roomy = min(projection.detail * 0.15 + 3.5, most)
        if len(nodes) < 2:
            return max(roomy, 9)
        x, y = np.ascontiguousarray(projection.nodes[nodes].T)
        gaps = []
        for k in range(0, len(nodes), len(nodes) // _SAMPLE + 1):
            squares = (x - x[k]) ** 2 + (y - y[k]) ** 2
            squares[k] = np.inf
            gaps.append(math.sqrt(squares.min()))
        nearest = median(gaps)
        return max(min(nearest * 0.36, max(roomy, 9) if len(nodes) <= 8 else roomy), 1.8)

    def junctions(self, painter: QPainter) -> None:
        projection, geometry = self._projection, self._geometry
        if radius := projection.node_radius:
            plain = projection.nodes_in_view & np.isnan(geometry.supply) & np.isnan(geometry.room)
            outline = (
                self._colours.muted if radius > 4 else blend(self._colours.edge, self._colours.muted, 0.5)
            )
            batch_paint.discs(
                painter, projection.nodes[plain], radius - 0.5, self._colours.paper, outline, 0.7 + radius / 7
            )

    def solar_panels(self, painter: QPainter) -> None:
        if world := self._geometry.world:
            at, radii = self._projection.nodes[world.satellites], self.radii[world.satellites]
            reach = np.column_stack((radii + 6, np.zeros(len(radii))))
            batch_paint.lines(painter, np.hstack((at - reach, at + reach)), self._colours.muted, 4, flat=True)

    def stations(self, painter: QPainter) -> None:
        """A dish, in the colour of a destination or a source if the station is one."""
        geometry, projection, colours = self._geometry, self._projection, self._colours
        for node in geometry.stations[projection.nodes_in_view[geometry.stations]].tolist():
            (x, y), radius = projection.nodes[node].tolist(), float(self.radii[node])
            colour = colours.source if geometry.supply[node] >= 0 else colours.muted
            colour = colours.sink if geometry.room[node] >= 0 else colour
            batch_paint.set_style(painter, blend(colours.paper, colour, 0.12), colour, 1.4)
            painter.drawRoundedRect(batch_paint.square(x, y, radius), radius * 0.28, radius * 0.28)
            paint_dish(painter, x, y, radius * 0.72, colour)

    def rings(self, painter: QPainter, nodes: Ints, colour: str, width: float = 2) -> None:
        nodes = nodes[self._projection.nodes_in_view[nodes]]
        radii = self.radii[nodes] * np.where(np.isnan(self._geometry.room[nodes]), 1, 1.3)
        if len(nodes) > 60 and not self._projection.node_radius:
            at, radii = self._projection.nodes[nodes], np.maximum(radii + 1, 3.4)
            batch_paint.discs(painter, at, radii, self._colours.paper, colour, 1.8)
        else:
            batch_paint.discs(
                painter,
                self._projection.nodes[nodes],
                radii + 2 + width,
                faded(colour, 0.14),
                colour,
                width,
            )

    def queues(self, painter: QPainter, stock: Stock) -> None:
        queued = stock.queued / self._much
        nodes = np.flatnonzero((queued > 1e-4) & self._projection.nodes_in_view)
        swell = np.minimum(self._largest * np.sqrt(queued[nodes]), max(1.8 * self._largest, 5.5))
        radii = np.hypot(self.radii[nodes] + (1 if self._projection.node_radius else 0), swell)
        seen = radii > 1
        colour = self._colours.queue
        outline = None if self.sources_are_a_crowd else colour
        batch_paint.discs(
            painter,
            self._projection.nodes[nodes[seen]],
            radii[seen],
            faded(colour, 0.55),
            outline,
        )

    def sources(self, painter: QPainter, stock: Stock | None) -> None:
        colours, sources, radii = self._colours, self._sources, self._source_radii
        left = np.ones(len(sources))
        if stock:
            supply = self._geometry.supply[sources]
            known = np.isfinite(supply) & (supply > 0) & np.isfinite(stock.waiting[sources])
            np.divide(stock.waiting[sources], supply, out=left, where=known)
        at, left = self._projection.nodes[sources], np.sqrt(np.clip(left, 0, 1))
        if self.sources_are_a_crowd:
            batch_paint.discs(painter, at, radii * left, faded(colours.source, 0.75))
            return
        batch_paint.discs(painter, at, radii, blend(colours.paper, colours.source, 0.12), colours.source, 1.5)
        batch_paint.discs(painter, at, np.where(radii > _LEAST_RING, radii - 2, radii) * left, colours.source)

    def sinks(self, painter: QPainter, stock: Stock | None) -> None:
        geometry, projection, plan = self._geometry, self._projection, self._plan
        gates = geometry.gates[projection.edges_in_view[geometry.gates]]
        size = min(2.4 + projection.weight * 1.5, self._sink_radius)
        batch_paint.discs(
            painter,
            projection.along(gates, 1.0),
            size,
            self._colours.sink,
            self._colours.paper,
            0.8,
            boxy=True,
        )
        for node in self._sinks.tolist():
            filled = 0.0
            if plan:
                arrived = stock.arrived[node] if stock else plan.arrived[node]
                full = geometry.room[node] if math.isfinite(geometry.room[node]) else plan.arrived[node]
                filled = arrived / full if full > 0 else 0.0
            x, y = projection.nodes[node].tolist()
            paint_sink(painter, x, y, float(self.radii[node]), filled, self._colours)
            if geometry.supply[node] >= 0:
                batch_paint.discs(
                    painter, projection.nodes[[node]], self.radii[node] * 0.45, self._colours.source
                )
