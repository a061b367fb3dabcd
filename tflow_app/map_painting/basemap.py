"""Water, buildings, land use and other layers under the network, in colours that leave it the eye."""

import struct
import threading
from collections.abc import Iterable
from functools import lru_cache
from typing import get_args

import numpy as np
from PySide6.QtCore import QByteArray, QDataStream, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath, QPen, QPixmap, QTransform

from tflow_app.map_painting.viewport import Viewport
from tflow_app.widgets import batch_paint
from tflow_app.widgets.theme import LIGHT, Colours
from tflow_core.model.basemap import MapLayer, Theme
from tflow_core.model.columns import Floats, Ints
from tflow_core.model.scenario import Scenario

# The fill, and the colour of lines, on light paper and on dark.
_LIGHT: dict[Theme, tuple[str, str]] = {
    "built": ("#f7f6f3", "#e4e1da"),
    "farmland": ("#f6f6e8", "#dfdfc4"),
    "green": ("#e6f1e0", "#c3dab8"),
    "water": ("#d2e7f4", "#b5d6ec"),
    "buildings": ("#e0dcd4", "#d0cac0"),
    "railway": ("#eeedf0", "#d6d3da"),
    "other": ("#1a8f86a8", "#b9b2cb"),
}
_DARK: dict[Theme, tuple[str, str]] = {
    "built": ("#191c22", "#282c34"),
    "farmland": ("#1b1e1c", "#2e3228"),
    "green": ("#18241e", "#284032"),
    "water": ("#162b3c", "#1f405a"),
    "buildings": ("#2b3038", "#383e48"),
    "railway": ("#1f2128", "#33353f"),
    "other": ("#209d94c0", "#544f6b"),
}
_BATCH = 48  # neighbouring shapes in one path; Qt fills one large path far more slowly than many small ones
_SMALLEST = 1.5  # pixels across, below which a layer's typical building is only a haze
_OUTLINED = 14  # pixels across, from which buildings get outlines
_MOST_BATCHES = 300  # of buildings in view; more would delay the picture


class _Shapes:
    """A layer as batches of neighbours, with a box for each. Coordinates count the layer's steps."""

    def __init__(self, layer: MapLayer) -> None:
        self._counts, self.points = _decoded(layer)
        self._starts = np.cumsum(self._counts) - self._counts
        self._paths: dict[int, QPainterPath] = {}
        self._batches: list[Ints] = []
        self.boxes, self.typical = np.empty((0, 4)), 0.0
        if not len(self.points) or layer.form == "points":
            return
        low, high = (each.reduceat(self.points, self._starts) for each in (np.minimum, np.maximum))
        self.typical = float(np.median((high - low).max(axis=1)))
        # A hole must be in the path of the ring that it follows.
        is_outer = self._signed_areas() >= 0 if layer.form == "areas" else np.ones(len(low), dtype=bool)
        outer = np.maximum.accumulate(np.where(is_outer, np.arange(len(low)), 0))
        band = (np.ptp(low[:, 1]) + 1) / max(np.sqrt(len(low) / _BATCH), 1)
        order = np.lexsort((outer, low[outer, 0], low[outer, 1] // band))
        cuts = np.flatnonzero(is_outer[order])[_BATCH::_BATCH]
        self._batches = np.split(order, cuts)
        self.boxes = np.array([(*low[rows].min(axis=0), *high[rows].max(axis=0)) for rows in self._batches])

    def _signed_areas(self) -> Floats:
        x, y = (self.points - np.repeat(self.points[self._starts], self._counts, axis=0)).T
        return np.add.reduceat(x * np.roll(y, -1) - y * np.roll(x, -1), self._starts)

    def path(self, batch: int) -> QPainterPath:
        """Built on first use, through a stream, which is far quicker than a call for each point."""
        if batch not in self._paths:
            counts, starts = self._counts[self._batches[batch]], self._starts[self._batches[batch]]
            firsts = np.cumsum(counts) - counts
            elements = np.ones(counts.sum(), dtype=[("line", ">i4"), ("at", ">f8", 2)])
            elements["line"][firsts] = 0
            elements["at"] = self.points[np.repeat(starts - firsts, counts) + np.arange(len(elements))]
            ending = struct.pack(">ii", firsts[-1], Qt.FillRule.WindingFill.value)
            data = QByteArray(struct.pack(">i", len(elements)) + elements.tobytes() + ending)
            self._paths[batch] = QPainterPath()
            QDataStream(data) >> self._paths[batch]
        return self._paths[batch]


def _decoded(layer: MapLayer) -> tuple[Ints, Floats]:
    """The number of points of each shape, and all the points. A damaged layer has none."""
    numbers = np.frombuffer(layer.unpacked(), "<i4").astype(np.int64)
    count = max(int(numbers[0]), 0) if len(numbers) else 0
    counts, steps = numbers[1 : count + 1], numbers[count + 1 :]
    if not count or len(counts) < count or (counts < 1).any() or len(steps) != 2 * counts.sum():
        return np.empty(0, dtype=np.int64), np.empty((0, 2))
    return counts, steps.reshape(2, -1).cumsum(axis=1).T.astype(float)


@lru_cache(maxsize=48)
def _shapes(layer: MapLayer, thread: int) -> _Shapes:
    """Threads do not share them, because painting changes a path's inner state."""
    return _Shapes(layer)


def water_of(scenario: Scenario) -> tuple[MapLayer, ...]:
    return tuple(layer for layer in scenario.basemap if (layer.theme, layer.form) == ("water", "areas"))


def coverage(layers: tuple[MapLayer, ...], view: Viewport, density: float) -> np.ndarray:
    """A mask of the device pixels that these layers cover."""
    image = _picture.__wrapped__(layers, view, LIGHT, density).convertToFormat(QImage.Format.Format_Alpha8)
    return np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), -1)[:, : image.width()] > 127


def paint_basemap(painter: QPainter, layers: Iterable[MapLayer], view: Viewport, colours: Colours) -> None:
    """Paint what is in view. On screen the picture is kept, so that edits need not wait for it."""
    if not (layers := tuple(layers)):
        return
    if isinstance(painter.device(), QPixmap):
        painter.drawImage(0, 0, _picture(layers, view, colours, painter.device().devicePixelRatioF()))
    else:
        _paint_layers(painter, layers, view, colours)


@lru_cache(maxsize=3)  # what lies under any tiles, what lies over them, and the water alone
def _picture(layers: tuple[MapLayer, ...], view: Viewport, colours: Colours, density: float) -> QImage:
    image = QImage(
        round(view.width * density), round(view.height * density), QImage.Format.Format_ARGB32_Premultiplied
    )
    image.setDevicePixelRatio(density)
    image.fill(0)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        _paint_layers(painter, layers, view, colours)
    return image


def _paint_layers(painter: QPainter, layers: Iterable[MapLayer], view: Viewport, colours: Colours) -> None:
    palette = _DARK if QColor(colours.paper).lightness() < 128 else _LIGHT
    for layer in sorted(layers, key=lambda each: (get_args(Theme).index(each.theme), each.form != "lines")):
        shapes, (fill, line) = _shapes(layer, threading.get_ident()), palette[layer.theme]
        scale, (left, top) = layer.step * view.zoom, view.to_screen((layer.x, layer.y)).tolist()
        if layer.form == "points":
            dots = shapes.points * (scale, -scale) + (left, top)
            batch_paint.discs(painter, dots[view.shows(dots)], 2, line)
            continue
        x1, y1, x2, y2 = (shapes.boxes * scale).T
        seen = (left + x2 >= 0) & (left + x1 <= view.width) & (top - y1 >= 0) & (top - y2 <= view.height)
        size, opacity = shapes.typical * scale, 1.0
        if layer.theme == "buildings":  # They fade in as the map comes closer.
            opacity = min(size / _SMALLEST - 1, 2 - 2 * int(seen.sum()) / _MOST_BATCHES, 1)
        if opacity <= 0:
            continue
        outlined = layer.theme == "other" or (layer.theme == "buildings" and size > _OUTLINED)
        pen = QPen(batch_paint.pen(line if outlined or layer.form == "lines" else None))
        pen.setCosmetic(True)
        painter.save()
        painter.setOpacity(opacity)
        painter.setTransform(QTransform(scale, 0, 0, -scale, left, top), True)
        painter.setPen(pen)
        painter.setBrush(QColor(fill) if layer.form == "areas" else Qt.BrushStyle.NoBrush)
        for batch in np.flatnonzero(seen).tolist():
            painter.drawPath(shapes.path(batch))
        painter.restore()
