"""The layers of a scene that stand still, painted once and kept between frames."""

import math
import time
from collections import deque

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPixmap

from tflow_app.map_painting.scene import Scene
from tflow_app.map_painting.viewport import Viewport
from tflow_app.widgets import batch_paint

LARGE = 10_000
"""Edges. A network with more is read in a worker, and painted over several turns of the event loop."""

_TURN = 0.03  # seconds, after which no further layer is begun


class KeptPicture:
    """It is unfinished until `advance` says otherwise, and must not be shown before."""

    def __init__(self, scene: Scene, density: float, *, grid: bool) -> None:
        self.scene, self.density = scene, density
        self.seconds = 0.0  # that painting it took
        self._ground = _blank(scene.view.width, scene.view.height, density, scene.content.colours.paper)
        self._layers = deque((*[_paint_grid] * grid, *scene.ground_layers))
        self._foot: tuple[Viewport, QPointF, QPixmap] | None = None

    def advance(self, since: float) -> bool:
        """Paint on, for one turn that began at the thread time `since`. Returns whether it is finished."""
        began, geometry = time.thread_time(), self.scene.content.geometry
        # A world map is new in every frame, and so could never be finished later.
        end = since + _TURN if len(geometry.tail) > LARGE and not geometry.world else math.inf
        with QPainter(self._ground) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            while self._layers and time.thread_time() < end:
                self._layers.popleft()(self.scene, painter)
        self.seconds += time.thread_time() - began
        return not self._layers

    def paint_ground(self, painter: QPainter) -> None:
        painter.drawPixmap(0, 0, self._ground)

    def paint_foot(self, painter: QPainter, view: Viewport) -> None:
        """The legend and the scale, which stay in their corners while the ground is dragged."""
        if self._foot is None or self._foot[0] != view:
            foot = self.scene.foot(view)
            top = math.floor(min((box.top() for box in foot.boxes), default=view.height)) - 2
            strip = _blank(view.width, view.height - top, self.density, "transparent")
            with QPainter(strip) as own:
                own.setRenderHint(QPainter.RenderHint.Antialiasing)
                own.translate(0, -top)
                foot.paint(own, self.scene.content.colours)
            self._foot = view, QPointF(0, top), strip
        painter.drawPixmap(self._foot[1], self._foot[2])

    def covers(self, view: Viewport) -> bool:
        own = self.scene.view
        return (
            own.onto(view)
            .mapRect(QRectF(0, 0, own.width, own.height))
            .contains(QRectF(0, 0, view.width, view.height))
        )


def _blank(width: float, height: float, density: float, colour: str) -> QPixmap:
    pixmap = QPixmap(round(width * density), round(height * density))
    pixmap.setDevicePixelRatio(density)
    pixmap.fill(QColor(colour))
    return pixmap


def _paint_grid(scene: Scene, painter: QPainter) -> None:
    view, step = scene.view, scene.view.grid_step
    left, top = view.to_screen(np.floor(np.array(view.to_world(0, 0)) / step) * step)
    x, y = np.meshgrid(
        np.arange(left, view.width, step * view.zoom), np.arange(top, view.height, step * view.zoom)
    )
    batch_paint.discs(painter, np.column_stack((x.ravel(), y.ravel())), 1.0, scene.content.colours.rule)
