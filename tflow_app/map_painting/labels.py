"""Words on the map. The most important go first, and whatever finds no room is left out."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter

from tflow_app.map_painting.mapped_plan import Stock
from tflow_app.map_painting.placing import LabelSpace, Spot
from tflow_app.map_painting.projection import Projection
from tflow_app.widgets import batch_paint
from tflow_app.widgets.style import faded
from tflow_app.widgets.theme import Colours
from tflow_core.model.columns import Floats
from tflow_core.model.units import format_amount, format_duration, format_rate

_MOST_EDGES = 40  # labels; placing each takes time, and more would hide the network
_LONGEST = 135  # pixels in a line of a title, which has two at most
_JOINTS = ("on", "near", "at", "to", "from", "/", "→")
_GROUND = 0.82  # the opacity of the paper behind a label


def map_font(pixels: int = 11, *, bold: bool = False) -> QFont:
    """Sized in pixels, so that it keeps its proportion to the map on any device."""
    font = QFont()
    font.setPixelSize(pixels)
    font.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
    return font


@lru_cache(maxsize=4096)
def text_width(text: str, pixels: int = 11, *, bold: bool = False) -> float:
    return QFontMetricsF(map_font(pixels, bold=bold)).horizontalAdvance(text)


def amount_label(amount: float, unit: str) -> str:
    """With the same digits as in tables."""
    return format_amount(None if math.isinf(amount) else amount, unit)


@lru_cache(maxsize=1024)
def _wrapped(title: str, bold: bool) -> tuple[str, ...]:
    """In one line, or in two that break before a short word such as "on", or else evenly."""
    words = title.split()
    lines = [" ".join(words)] if words else []
    if len(words) > 1 and text_width(lines[0], bold=bold) > _LONGEST:
        joints = [k for k in range(1, len(words) - 1) if words[k] in _JOINTS]
        halves = ([" ".join(words[:k]), " ".join(words[k:])] for k in joints or range(1, len(words)))
        lines = min(halves, key=lambda pair: max(map(text_width, pair)))
    metrics = QFontMetricsF(map_font(bold=bold))
    return tuple(metrics.elidedText(line, Qt.TextElideMode.ElideRight, 1.25 * _LONGEST) for line in lines)


class Caption(NamedTuple):
    """What to say of a place: a title, and a note under it. Either may be empty."""

    at: Sequence[float]  # in pixels
    radius: float  # of the place's mark
    title: str
    note: str = ""
    colour: str = ""  # of the title, if not that of text
    note_colour: str = ""
    bold: bool = True
    vital: bool = False  # Rather than be left out, it may stand further off, with a line to its place.
    note_now: Callable[[Stock], str] | None = None  # takes the note's place during playback


class _EdgeLabel(NamedTuple):
    """The place found for a text along an edge."""

    centre: QPointF
    angle: float
    width: float
    text: str


class Labels:
    """Places the captions, in their order, and then the texts along edges."""

    def __init__(
        self,
        projection: Projection,
        captions: Sequence[Caption],
        frame: QRectF,
        *,
        covered: Sequence[QRectF],
        marks: Floats,
        loaded: np.ndarray,
        figures: bool,
    ) -> None:
        """They stay inside `frame`, and off the boxes `covered` and the `marks`: rows of x, y and radius.

        They avoid the `loaded` edges if they can. With `figures`, edges show their capacity and time.
        """
        self._projection, self._geometry, self._loaded = projection, projection.geometry, loaded
        self._plain, self._bold, self._small = map_font(), map_font(bold=True), map_font(10)
        metrics = QFontMetricsF(self._bold)
        self._line, self._ascent = round(metrics.height()), round(metrics.ascent())
        places = np.array([(*caption.at, caption.radius) for caption in captions]).reshape(-1, 3)
        self._space = LabelSpace(projection, frame, loaded, places)
        self._space.take(covered)
        self._space.take_discs(marks)
        self.placed: list[tuple[Caption, Spot]] = []
        for place, caption in enumerate(captions):
            lines = _wrapped(caption.title, caption.bold)
            width = max([text_width(caption.note), *(text_width(line, bold=caption.bold) for line in lines)])
            height = self._line * (len(lines) + bool(caption.note))
            if height and (spot := self._space.find(place, width + 6, height, may_lead=caption.vital)):
                self.placed.append((caption, spot))
        self.edges = list(self._place_edges(figures))

    def _place_edges(self, figures: bool) -> Iterator[_EdgeLabel]:
        geometry, projection, space = self._geometry, self._projection, self._space
        edges = np.flatnonzero(
            (geometry.named_edges | figures) & projection.edges_in_view & (projection.lengths > 45)
        )
        worth = projection.lengths[edges] * (1 + 3 * geometry.bridge[edges] + 2 * self._loaded[edges])
        edges = edges[np.argsort(-worth)[: 4 * _MOST_EDGES]]
        centres, headings = projection.along(edges, 0.5), projection.heading(edges, 0.5)
        done = {caption.title for caption, _ in self.placed}
        most, is_map = len(done) + _MOST_EDGES, geometry.scenario.crs or geometry.scenario.basemap
        for edge, centre, heading in zip(edges.tolist(), centres, headings, strict=True):
            text = self._figures(edge) if figures else " ".join(geometry.scenario.edges[edge].name.split())
            width = text_width(text, 10) + 6
            room = projection.lengths[edge] * (2 if geometry.bridge[edge] else 1.3 if is_map else 0.9)
            if (text in done and not figures) or width > room or len(done) >= most:
                continue
            aside = 8.5 + max(projection.weight * 1.6, 3 * self._loaded[edge])
            centre = centre + heading[::-1] * (-1, 1) * aside
            spots = centre + np.linspace(-0.5, 0.5, int(width / 8) + 2)[:, None] * heading * width
            boxes = [batch_paint.square(x, y, 4) for x, y in spots.tolist()]
            if all(map(space.is_free, boxes)):
                space.take(box.adjusted(-2, -2, 2, 2) for box in boxes)
                done.add(text)
                angle = (math.degrees(math.atan2(heading[1], heading[0])) + 90) % 180 - 90
                yield _EdgeLabel(QPointF(*centre.tolist()), angle, width, text)

    def _figures(self, edge: int) -> str:
        scenario = self._geometry.scenario
        if not (windows := scenario.edges[edge].windows):
            return "closed"
        transit = float(windows[0].transit)
        rate = format_rate(windows[0].rate, scenario.unit).replace(f" {scenario.unit}/", "/")
        return f"{rate} · {format_duration(round(transit, 1 if transit >= 1 else 3))}" + " …" * (
            len(windows) > 1
        )

    def paint_edges(self, painter: QPainter, colours: Colours) -> None:
        painter.setFont(self._small)
        for label in self.edges:
            painter.save()
            painter.translate(label.centre)
            painter.rotate(label.angle)
            box = QRectF(-label.width / 2, -6, label.width, 12)
            batch_paint.badge(painter, box, label.text, colours.muted, faded(colours.paper, 0.7))
            painter.restore()

    def paint_captions(self, painter: QPainter, colours: Colours, stock: Stock | None) -> None:
        """Some change in every frame, so this takes Qt's quickest ways to a box and a text."""
        fill = QColor(faded(colours.paper, _GROUND))
        for caption, (box, side, leader) in self.placed:
            if leader:
                painter.setPen(batch_paint.pen(caption.colour or colours.text))
                painter.drawLine(QLineF(*leader))
            note, note_colour = caption.note, caption.note_colour or colours.muted
            if stock and note and caption.note_now:
                note, note_colour = caption.note_now(stock), colours.muted
            lines = _wrapped(caption.title, caption.bold)
            rows = [(line, caption.bold, caption.colour or colours.text) for line in lines]
            x, y, room = box.x(), box.y(), box.width()
            for row, (text, bold, colour) in enumerate(rows + [(note, False, note_colour)] * bool(note)):
                width = round(text_width(text, bold=bold)) + 4
                left, top = round(x + (room - width) * (1 - side) / 2), round(y) + row * self._line
                painter.fillRect(left, top, width, self._line, fill)
                painter.setFont(self._bold if bold else self._plain)
                painter.setPen(batch_paint.pen(colour))
                painter.drawText(left + 2, top + self._ascent, text)
