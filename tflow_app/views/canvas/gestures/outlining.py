"""Drawing an area or a line, and measuring a distance to set the scale."""

import math
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPainter

from tflow_app.views.canvas.gestures.base import MapGesture
from tflow_app.views.canvas.inline_field import InlineField
from tflow_app.widgets import batch_paint
from tflow_app.widgets.style import faded
from tflow_app.widgets.theme import Colours
from tflow_core.errors import InputError
from tflow_core.model.areas import Area
from tflow_core.model.columns import Floats
from tflow_core.model.floor_edits import scaled_floor
from tflow_core.model.floors import floor_at
from tflow_core.model.numbers import Number, exact, quoted, simplest
from tflow_core.model.scenario import Scenario
from tflow_core.model.sketching import rescaled
from tflow_core.model.units import parse_number

_CLOSE = 9  # pixels
_METRES = {"": "1", "m": "1", "km": "1000", "cm": "0.01", "mm": "0.001", "ft": "0.3048", "mi": "1609.344"}


def paint_outline(painter: QPainter, corners: Floats, colours: Colours, *, is_line: bool = False) -> None:
    batch_paint.set_style(painter, faded(colours.selection, 0.07))
    painter.setPen(batch_paint.pen(colours.selection, 1.6))
    points = [QPointF(x, y) for x, y in corners.tolist()]
    painter.drawPolyline(points) if is_line else painter.drawPolygon(points, Qt.FillRule.WindingFill)


def paint_band(painter: QPainter, corners: Floats, colours: Colours, pixels: float) -> None:
    """What a line of this width covers."""
    painter.setPen(batch_paint.pen(faded(colours.selection, 0.2), pixels))
    painter.drawPolyline([QPointF(x, y) for x, y in corners.tolist()])


class DrawArea(MapGesture):
    """Click its corners, or drag around it. A drag that is straight gives the box with that diagonal."""

    is_line, fewest_corners = False, 3

    def start(self) -> None:
        self._corners = [self.origin.world]
        self._first_press = True
        self.map.set_area(None)

    def _is_near(self, corner: int) -> bool:
        return math.dist(self._corners[corner], self.pointer.world) * self.map.view.zoom < _CLOSE

    def move(self) -> None:
        if self._first_press and self.dragged and not self._is_near(-1):
            self._corners.append(self.pointer.world)

    def _outline(self) -> list[tuple[float, float]]:
        corners = [*self._corners, self.pointer.world]
        (left, top), (right, bottom) = corners[0], corners[-1]
        travelled = sum(map(math.dist, corners, corners[1:]))
        if self._first_press and not self.is_line and travelled < 1.12 * math.dist(corners[0], corners[-1]):
            return [(left, top), (right, top), (right, bottom), (left, bottom)]
        return corners

    def _finish(self, corners: list[tuple[float, float]]) -> None:
        self.map.set_tool("select")  # or the next click would throw the area away
        self.map.set_area(Area(corners), is_line=self.is_line)

    def end(self) -> bool:
        if self._first_press and self.dragged:
            self._finish(self._outline())
            return True
        self._first_press = False
        return False

    def press(self) -> bool:
        if len(self._corners) >= self.fewest_corners and (self._is_near(0) or self._is_near(-1)):
            self.accept()
            return True
        self._corners.append(self.pointer.world)
        return False

    def accept(self) -> None:
        if len(self._corners) >= self.fewest_corners:
            self._finish(self._corners)
        else:
            self.workspace.said.emit("A line needs two points, and an area three corners.")

    def paint(self, painter: QPainter) -> None:
        corners, colours = self.map.view.to_screen(self._outline()), self.workspace.theme.colours
        paint_outline(painter, corners, colours, is_line=self.is_line)
        if not self._first_press:
            batch_paint.discs(painter, corners[:-1], 3.5, colours.paper, colours.selection, 1.5)


class DrawLine(DrawArea):
    """Click along it, or drag along it."""

    is_line, fewest_corners = True, 2


def parse_distance(text: str) -> Number:
    """Metres from `12`, `1.5 km` or `40 ft`."""
    number = text.lower().rstrip("abcdefghijklmnopqrstuvwxyz")
    unit = text.lower()[len(number) :]
    if unit not in _METRES or not number:
        raise InputError(f"{quoted(text)} is not a distance; try 12 m, 1.5 km or 40 ft")
    if (metres := simplest(parse_number(number) * exact(_METRES[unit]))) <= 0:
        raise InputError("the distance must be above 0")
    return metres


class Calibrate(MapGesture):
    """Two points, then the true distance between them."""

    def end(self) -> bool:
        return self.dragged and self.press()

    def press(self) -> bool:
        if not self.pointer.is_far_from(self.origin):
            return False
        field = InlineField(
            self.map, self.pointer.world, parse_distance, str, "True distance", "such as 12 m"
        )
        field.entered.connect(lambda metres: self._apply(metres))
        return True

    def _apply(self, metres: Number) -> None:
        scenario = self.document.scenario
        scale = metres / math.dist(self.origin.world, self.pointer.world)
        if floor := floor_at(scenario.study.floors, *self.origin.world):
            self._scale_floor(floor.name, scale / (scenario.scale or 1))
        elif scenario.background and scenario.scale and (scenario.crs or self.map.image_is_new):
            self.map.edit("Scale the image", self._with_image_grown(scenario, scale / scenario.scale))
            self.workspace.said.emit("The image now has the network's scale. Drag it into place.")
            self.map.set_tool("image")
        else:
            self.map.edit("Set the scale", rescaled(scenario, exact(f"{scale:.6g}")))
            self.workspace.said.emit("The scale is set. What you draw gets its length and time from it.")
            self.map.set_tool("select")
        self.map.image_is_new = False

    def _scale_floor(self, name: str, factor: float) -> None:
        try:
            self.map.edit(f"Set the scale of {name}", scaled_floor(self.document.scenario, name, factor))
        except InputError as error:
            self.workspace.said.emit(f"Nothing was changed: {error}.")
            return
        self.map.set_tool("select")
        self.map.fit()
        self.workspace.said.emit(f"{name} has its scale. Its lengths and areas follow, and no other floor's.")

    def _with_image_grown(self, scenario: Scenario, factor: float) -> Scenario:
        image, (x, y) = scenario.background, self.origin.world
        assert image is not None
        x, y = x + (image.x - x) * factor, y + (image.y - y) * factor
        return replace(scenario, background=replace(image, x=x, y=y, pixel=image.pixel * factor))

    def paint(self, painter: QPainter) -> None:
        colours = self.workspace.theme.colours
        ends = self.map.view.to_screen(np.array([self.origin.world, self.pointer.world]))
        batch_paint.lines(painter, ends.reshape(1, 4), colours.selection, 2)
        batch_paint.discs(painter, ends, 4, colours.paper, colours.selection, 1.6)
