"""A building on the map: its pictures and rooms, and the part of the network that one floor shows."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPainterPath

from tflow_app.map_painting.backdrop import corners, paint_backdrop
from tflow_app.map_painting.labels import map_font, text_width
from tflow_app.widgets import batch_paint
from tflow_app.widgets.style import faded
from tflow_core.model.columns import Floats
from tflow_core.model.floors import floor_of
from tflow_core.model.scenario import Background, Edge, Node, Point, Scenario
from tflow_core.model.sketching import position
from tflow_core.model.study import Floor, Room, Study
from tflow_core.model.units import format_number

if TYPE_CHECKING:
    from tflow_app.map_painting.scene import Scene

_STUB = 0.2  # the length of a stair that leaves the floor on show, as a share of the floor's shorter side
_HEADROOM = 0.1  # above a floor for its title, as a share of its height
_BULGE = 0.15  # of a stair between floors on the page, as a share of its span
_FORK = math.radians(65)  # between a stub and the way out of the floor, which keeps it off the corridors
_OPACITY = 0.75  # of a floor's picture


@dataclass(frozen=True)
class Storeys:
    """A building's floors and rooms, and the one floor that is shown, or None for all."""

    floors: tuple[Floor, ...] = ()
    rooms: tuple[Room, ...] = ()
    only: Floor | None = None

    @classmethod
    def of(cls, study: Study, name: str = "") -> "Storeys":
        return cls(
            study.floors, study.rooms, next((each for each in study.floors if each.name == name), None)
        )

    @property
    def shown(self) -> tuple[Floor, ...]:
        return (self.only,) if self.only else self.floors

    def shows(self, thing: Node | Room) -> bool:
        return self.only is None or floor_of(self.floors, thing) is self.only

    def corners(self) -> Floats:
        boxes = np.array([floor.box for floor in self.shown], dtype=float).reshape(-1, 4)
        boxes[:, 3] += _HEADROOM * (boxes[:, 3] - boxes[:, 1])
        return boxes.reshape(-1, 2)

    def network(self, scenario: Scenario) -> Scenario:
        """For display only. Stairs arc from floor to floor, or end in stubs if one floor is shown."""
        if not self.floors:
            return scenario
        on = {node.id: floor_of(self.floors, node) for node in scenario.nodes}
        nodes = {node.id: node for node in scenario.nodes if self.only in (None, on[node.id])}
        edges = []
        for edge in scenario.edges:
            tail, head = on[edge.tail], on[edge.head]
            if self.only not in (None, tail, head):
                continue
            if tail and head and tail is not head:
                if self.only:
                    near, far = (edge.tail, edge.head) if tail is self.only else (edge.head, edge.tail)
                    nodes.setdefault(
                        far, _stub(far, nodes[near], self.only, head if tail is self.only else tail)
                    )
                edge = replace(edge, shape=() if self.only else _arc(scenario, edge, tail, head))
            if edge.tail in nodes and edge.head in nodes:
                edges.append(edge)
        return replace(scenario, nodes=tuple(nodes.values()), edges=tuple(edges), variants=(), traffic=())


def _outwards(at: Point, floor: Floor) -> Floats:
    return np.array(at) - np.array(floor.box).reshape(2, 2).mean(axis=0)


def _stub(id: str, landing: Node, here: Floor, there: Floor) -> Node:
    (x, y), (west, south, east, north) = position(landing), here.box
    reach, up = _STUB * min(east - west, north - south), there.level > here.level
    dx, dy = _outwards((x, y), here).tolist()
    turn = math.atan2(dy, dx) + (_FORK if up else -_FORK)
    return Node(
        id,
        x + reach * math.cos(turn),
        y + reach * math.sin(turn),
        name=f"{'Up' if up else 'Down'} to {there.name}",
    )


def _arc(scenario: Scenario, edge: Edge, tail: Floor, head: Floor) -> tuple[Point, ...]:
    """It bulges away from the middles of the floors, so that it does not pass for a corridor."""
    start, end = position(scenario.node(edge.tail)), position(scenario.node(edge.head))
    span = np.subtract(end, start)
    side = span[::-1] * (1, -1) * (1 if start < end else -1)
    if side @ (_outwards(start, tail) + _outwards(end, head)) < -1e-6:
        side = -side
    share = np.linspace(0, 1, 15)[1:-1, None]
    return tuple((x, y) for x, y in (start + span * share + side * 4 * _BULGE * share * (1 - share)).tolist())


def _picture(floor: Floor) -> Background | None:
    if not floor.image or not len(unscaled := corners(Background(floor.image))):
        return None
    west, _, east, north = floor.box
    return Background(floor.image, west, north, (east - west) / unscaled[1, 0], _OPACITY)


def floor_titles(scene: "Scene") -> Iterator[tuple[str, QRectF]]:
    """Above each floor. A narrow one goes without its level, and then without a title."""
    for floor in scene.content.storeys.shown:
        (left, _), (right, top) = scene.view.to_screen(np.reshape(floor.box, (2, 2))).tolist()
        for title in (f"{floor.name} · {format_number(floor.level)} m", floor.name):
            if (width := text_width(title, 12, bold=True) + 2) <= (right - left) * 1.1:
                yield title, QRectF((left + right - width) / 2, top - 18, width, 16)
                break


def paint_floors(scene: "Scene", painter: QPainter) -> None:
    """Each floor's sheet, picture and title, and its rooms."""
    storeys, colours, view = scene.content.storeys, scene.content.colours, scene.view
    for floor in storeys.shown:
        (left, bottom), (right, top) = view.to_screen(np.reshape(floor.box, (2, 2))).tolist()
        batch_paint.set_style(painter, faded(colours.edge, 0.05), colours.rule)
        painter.drawRect(QRectF(left, top, right - left, bottom - top))
        paint_backdrop(painter, _picture(floor), view, colours)
    painter.setFont(map_font(12, bold=True))
    painter.setPen(batch_paint.pen(colours.muted))
    for title, box in floor_titles(scene) if scene.content.labels else ():
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, title)
    for room in filter(storeys.shows, storeys.rooms):
        outline = QPainterPath()
        for ring in (ring for rings in room.region for ring in rings):
            outline.addPolygon([QPointF(x, y) for x, y in view.to_screen(ring).tolist()])
            outline.closeSubpath()
        colour = colours.selection if ("rooms", room.name) in scene.content.chosen_things else colours.source
        batch_paint.set_style(painter, faded(colour, 0.1), faded(colour, 0.55))
        painter.drawPath(outline)
