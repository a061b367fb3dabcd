"""Many lines and dots in one call to Qt, straight from arrays."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
import shiboken6
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPaintEngine, QPainter, QPen, QPixmap

from tflow_core.model.columns import Floats

_MOST_WITH_ROUND_ENDS = 1200  # lines; round ends and dashes are too slow for more
_MOST_DRAWN_ONE_BY_ONE = 60  # discs; more are stamped from sprites
_CENTRED = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip


@lru_cache(maxsize=512)
def pen(colour: str | None, width: float = 1, *, dashed: bool = False) -> QPen:
    if colour is None:
        return QPen(Qt.PenStyle.NoPen)
    result = QPen(QColor(colour), width, c=Qt.PenCapStyle.RoundCap, j=Qt.PenJoinStyle.RoundJoin)
    if dashed:
        result.setDashPattern([2.5, 2.5])
    return result


def set_style(painter: QPainter, fill: str | None, outline: str | None = None, width: float = 1) -> None:
    """Set the brush and the pen for the shapes that follow. None leaves that part out."""
    painter.setPen(pen(outline, width))
    painter.setBrush(Qt.BrushStyle.NoBrush if fill is None else QColor(fill))


def _pointer(array: Floats, kind: type) -> Any:
    """The array as Qt's own structures, which are plain doubles. The array must outlive the call."""
    return shiboken6.wrapInstance(array.__array_interface__["data"][0], kind)


def lines(
    painter: QPainter, ends: Floats, colour: str, width: float, *, dashed: bool = False, flat: bool = False
) -> None:
    """One line for each row of x1, y1, x2, y2."""
    if not len(ends):
        return
    ends = np.ascontiguousarray(ends, dtype=np.float64)
    stroke = pen(colour, width, dashed=dashed and len(ends) <= _MOST_WITH_ROUND_ENDS)
    if flat or len(ends) > _MOST_WITH_ROUND_ENDS or width <= 1:
        stroke = QPen(stroke)
        stroke.setCapStyle(Qt.PenCapStyle.FlatCap)
    painter.setPen(stroke)
    painter.drawLines(_pointer(ends, QLineF), len(ends))


def arrowheads(painter: QPainter, at: Floats, heading: Floats, size: float, colour: str) -> None:
    ahead = heading * size
    aside = ahead[:, ::-1] * (0.72, -0.72)
    corners = np.stack(
        (at + ahead, at - 0.8 * ahead + aside, at - 0.4 * ahead, at - 0.8 * ahead - aside), axis=1
    )
    set_style(painter, colour)
    for shape in corners.tolist():
        painter.drawPolygon([QPointF(x, y) for x, y in shape])


def discs(
    painter: QPainter,
    centres: Floats,
    radius: Floats | float,
    fill: str | None,
    outline: str | None = None,
    width: float = 1,
    *,
    boxy: bool = False,
) -> None:
    """Crowds are stamped from a few sprites, unless the picture is a vector one."""
    if not len(centres):
        return
    radii = np.full(len(centres), radius, dtype=float)
    engine = painter.paintEngine()
    if len(centres) <= _MOST_DRAWN_ONE_BY_ONE or engine.type() != QPaintEngine.Type.Raster:
        set_style(painter, fill, outline, width)
        for (x, y), r in zip(centres.tolist(), radii.tolist(), strict=True):
            _shape(painter, x, y, r, boxy)
        return
    density = round(max(painter.deviceTransform().m11(), painter.device().devicePixelRatioF()) * 4) / 4
    sizes = np.rint(radii * 3).astype(np.int64)
    for size in np.flatnonzero(np.bincount(sizes)[1:]).tolist():
        sprite = _sprite((size + 1) / 3, fill, outline, round(width, 1), density, boxy)
        chosen = centres[sizes == size + 1]
        stamps = np.empty((len(chosen), 10))
        stamps[:, :2] = chosen
        stamps[:, 2:] = (0, 0, sprite.width(), sprite.height(), 1 / density, 1 / density, 0, 1)
        painter.drawPixmapFragments(_pointer(stamps, QPainter.PixmapFragment), len(stamps), sprite)


@lru_cache(maxsize=512)
def _sprite(
    radius: float, fill: str | None, outline: str | None, width: float, density: float, boxy: bool
) -> QPixmap:
    side = math.ceil((2 * radius + (width if outline else 0) + 0.5) * density)
    sprite = QPixmap(side, side)
    sprite.fill(Qt.GlobalColor.transparent)
    with QPainter(sprite) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        set_style(painter, fill, outline, width * density)
        _shape(painter, side / 2, side / 2, radius * density, boxy)
    return sprite


def _shape(painter: QPainter, x: float, y: float, radius: float, boxy: bool) -> None:
    if boxy:
        painter.drawRoundedRect(square(x, y, radius), radius / 4, radius / 4)
    else:
        painter.drawEllipse(QPointF(x, y), radius, radius)


def barriers(painter: QPainter, centres: Floats, radius: float, colour: str, paper: str) -> None:
    """The road sign for "no entry"."""
    discs(painter, centres, radius, colour, paper, 1)
    half = np.array([radius * 0.45, 0])
    lines(painter, np.hstack((centres - half, centres + half)), paper, radius * 0.36)


def square(x: float, y: float, radius: float) -> QRectF:
    return QRectF(x - radius, y - radius, 2 * radius, 2 * radius)


def badge(painter: QPainter, box: QRectF, text: str, colour: str, ground: str, corner: float = 3) -> None:
    """A short text in the middle of a rounded box."""
    set_style(painter, ground)
    painter.drawRoundedRect(box, corner, corner)
    painter.setPen(pen(colour))
    painter.drawText(box, _CENTRED, text)
