"""The layers of a world map: land, ground tracks, and the stretches of them on which data is sent."""

import json
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QImage, QPaintEngine, QPainter, QPainterPath, QPolygonF

from tflow_app.map_painting.legend import LegendEntry
from tflow_app.map_painting.viewport import Viewport
from tflow_app.map_painting.world import CORNERS
from tflow_app.widgets import batch_paint
from tflow_app.widgets.style import blend, faded
from tflow_app.widgets.theme import Colours, flow_colour
from tflow_core.model.columns import Floats
from tflow_core.resources import RESOURCES

if TYPE_CHECKING:
    from tflow_app.map_painting.scene import Scene

_GRATICULE = 30  # degrees
_TRACK = np.linspace(0, 1, 120)  # of an orbit
_FEW_TRACKS = 4  # up to this many satellites show a whole orbit ahead, and more share that length
_MOST_TRACKS = 60  # in a larger fleet, only selected satellites have one
_MOST_STRETCHES = 1500  # the largest are drawn; more would be a blot, and a slow one
_OPAQUE_STRETCHES = 400  # more are fainter
_STRETCH = np.linspace(0, 1, 9)


@cache
def _land() -> QPainterPath:
    path = QPainterPath()
    for ring in json.loads((RESOURCES / "world" / "land.json").read_text())["rings"]:
        path.addPolygon(QPolygonF([QPointF(x, y) for x, y in (np.reshape(ring, (-1, 2)) / 10).tolist()]))
    return path


def paint_earth(scene: "Scene", painter: QPainter) -> None:
    if not scene.content.geometry.world:
        return
    content, device = scene.content, painter.device()
    if content.animated and painter.paintEngine().type() == QPaintEngine.Type.Raster:
        painter.drawImage(0, 0, _earth_image(scene.view, content.colours, device.devicePixelRatio()))
    else:
        _paint_earth(painter, scene.view, content.colours)


@lru_cache(maxsize=1)
def _earth_image(view: Viewport, colours: Colours, density: float) -> QImage:
    """Moving satellites make a new scene for each frame, and the coasts are too slow to paint that often."""
    image = QImage(round(view.width * density), round(view.height * density), QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(density)
    image.fill(colours.paper)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        _paint_earth(painter, view, colours)
    return image


def _paint_earth(painter: QPainter, view: Viewport, colours: Colours) -> None:
    (left, bottom), (right, top) = view.to_screen(CORNERS).tolist()
    frame, sea = QRectF(left, top, right - left, bottom - top), blend(colours.paper, colours.flow, 0.06)
    painter.save()
    batch_paint.set_style(painter, sea)
    painter.drawRect(frame)
    painter.setClipRect(frame, Qt.ClipOperation.IntersectClip)
    painter.translate(frame.center())
    painter.scale(view.zoom, -view.zoom)
    batch_paint.set_style(painter, blend(colours.paper, colours.edge, 0.36))
    painter.drawPath(_land())
    painter.restore()
    grid = [(x, -90, x, 90) for x in range(-180, 181, _GRATICULE)]
    grid += [(-180, y, 180, y) for y in range(-90, 91, _GRATICULE)]
    lines = view.to_screen(np.reshape(grid, (-1, 2, 2))).reshape(-1, 4)
    batch_paint.lines(painter, lines, faded(colours.edge, 0.22), 1)


def _segments(scene: "Scene", tracks: Floats) -> Floats:
    """Lines on the screen for rows of points, broken where they leave one side of the map for the other."""
    pairs = np.stack((tracks[:, :-1], tracks[:, 1:]), axis=2).reshape(-1, 2, 2)
    return scene.view.to_screen(pairs[abs(pairs[:, 0, 0] - pairs[:, 1, 0]) < 180]).reshape(-1, 4)


def paint_tracks(scene: "Scene", painter: QPainter) -> None:
    """Where each satellite goes next."""
    content, geometry = scene.content, scene.content.geometry
    if not (world := geometry.world):
        return
    selected = set(geometry.rows(content.selected_nodes).tolist())
    for node, orbit in world.orbits.items():
        if (chosen := node in selected) or len(world.orbits) <= _MOST_TRACKS:
            ahead = orbit.period * (1 if chosen else min(_FEW_TRACKS / len(world.orbits), 1))
            lines = _segments(scene, world.track(node, geometry.time + _TRACK * ahead)[None])
            colour = content.colours.selection if chosen else faded(content.colours.muted, 0.5)
            batch_paint.lines(painter, lines, colour, 1, flat=True)


def paint_passes(scene: "Scene", painter: QPainter) -> None:
    """At rest, the stretches of track on which the plan sends to or from the ground."""
    content, geometry = scene.content, scene.content.geometry
    if not (geometry.world and content.plan) or content.differences:
        return
    plan, world, index = content.plan, geometry.world, geometry.scenario.node_index
    solved, parts = plan.motion.scenario, plan.motion.flows or (plan.motion,)
    ends = np.array([index.get(node.id, -1) for node in solved.nodes])
    tail, head = ends[solved.columns.edge_tail], ends[solved.columns.edge_head]
    sends, hears = np.isin(tail, world.satellites), np.isin(head, world.satellites)
    satellite = np.where(sends == hears, -1, np.where(sends, tail, head))
    for k, part in enumerate(parts):
        rows = np.flatnonzero(satellite[part.edge] >= 0)
        rows = rows[np.argsort(-part.amount[rows])[: _MOST_STRETCHES // len(parts) + 1]]
        colour = flow_colour(content.colours, k) if plan.motion.flows else content.colours.flow
        for node in np.unique(satellite[part.edge[rows]]).tolist():
            own = rows[satellite[part.edge[rows]] == node]
            times = part.start[own, None] + (part.end - part.start)[own, None] * _STRETCH
            tracks = world.track(node, times.ravel()).reshape(len(own), -1, 2)
            width = 2 if len(rows) * len(parts) < _MOST_STRETCHES / 10 else 1
            # The passes of many days would otherwise bury their station.
            ink = faded(scene.result_colour(colour), min(_OPAQUE_STRETCHES / (len(rows) * len(parts)), 1))
            batch_paint.lines(painter, _segments(scene, tracks), ink, width)


def legend(scene: "Scene") -> Iterator[LegendEntry]:
    geometry = scene.content.geometry
    if geometry.world and np.isnan(geometry.supply[geometry.world.satellites]).any():
        yield LegendEntry("ring", scene.content.colours.muted, "Satellite")
    if len(geometry.stations):
        colours, all_deliver = scene.content.colours, (geometry.room[geometry.stations] >= 0).all()
        yield LegendEntry("dish", colours.sink if all_deliver else colours.muted, "Station")
