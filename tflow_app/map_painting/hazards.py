"""Hazards on the map: where they come and how soon, and in playback how far they have come."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter

from tflow_app.map_painting.basemap import coverage, water_of
from tflow_app.map_painting.legend import LegendEntry
from tflow_app.map_painting.regions import draw_paths, region_paths
from tflow_app.map_painting.viewport import Viewport
from tflow_app.widgets.theme import Colours
from tflow_core.model.basemap import MapLayer
from tflow_core.model.numbers import Number
from tflow_core.model.study import Hazard, Region
from tflow_core.model.units import format_duration
from tflow_core.study.memo import remembering

if TYPE_CHECKING:
    from tflow_app.map_painting.layers import AnimationFrame
    from tflow_app.map_painting.scene import Scene

_LEVELS = 127  # of time in the picture of the hazards; level 0 is never
_OUTLINE = 128  # added to the level of a pixel on the rim of all that is ever reached
_EARLIEST, _LATEST, _REACHED, _FRONT, _RIM = 0.2, 0.05, 0.22, 0.4, 0.55  # opacities
_UNDER_DISTRICTS = 0.6  # of the opacity at rest, so that the districts keep their own colours
_FRONT_SHARE = 0.04  # of the hazards' duration, for which newly reached ground stands out
_FINEST = 3  # device pixels to a pixel, in print
_LONGEST_NAME = 24  # letters, in the legend


def hazard_colour(colours: Colours) -> str:
    """Apart from the flow's blue and the bottlenecks' orange."""
    return "#f0508c" if QColor(colours.paper).lightness() < 128 else "#b11957"


@remembering(kept=2)
def _levels(
    regions: tuple[Region, ...], water: tuple[MapLayer, ...], frame: tuple[float, ...], density: float
) -> QImage:
    """For each pixel, the level of the first region that covers it. A frame then only chooses colours."""
    view = Viewport(*frame)
    image = QImage(round(view.width * density), round(view.height * density), QImage.Format.Format_RGB32)
    image.fill(0)
    with QPainter(image) as painter:
        painter.scale(density, density)
        painter.setPen(Qt.PenStyle.NoPen)
        for rank, paths in reversed(list(enumerate(region_paths(regions)))):
            painter.setBrush(QColor(*[1 + rank * _LEVELS // len(regions)] * 3))
            draw_paths(painter, view, paths)
    image.convertTo(QImage.Format.Format_Grayscale8)
    image.reinterpretAsFormat(QImage.Format.Format_Indexed8)
    levels = np.frombuffer(image.bits(), np.uint8).reshape(image.height(), -1)[:, : image.width()]
    step = round(density)
    safe = np.pad(levels == 0, step)
    far = 2 * step
    beside = (
        safe[:-far, step:-step] | safe[far:, step:-step] | safe[step:-step, :-far] | safe[step:-step, far:]
    )
    levels[beside & (levels > 0)] += _OUTLINE
    if water:  # A river stays a river, and only the line crosses it.
        levels[coverage(water, view, density) & (levels < _OUTLINE)] = 0
    return image


def _stages(hazards: tuple[Hazard, ...]) -> list[tuple[Number, Region]]:
    stages = [(max(each.time + hazard.delay, 0), each.region) for hazard in hazards for each in hazard.stages]
    return sorted(stages, key=lambda stage: stage[0])


def paint_hazards(scene: "Scene", painter: QPainter, frame: "AnimationFrame | None" = None) -> None:
    """At rest, stronger where it comes sooner. In motion, what it has reached, with a stronger front.

    The line around all that it will reach is always there.
    """
    if not (stages := _stages(scene.content.study.hazards)):
        return
    view, first, last = scene.view, float(stages[0][0]), float(stages[-1][0])
    colour, table = QColor(hazard_colour(scene.content.colours)), [0] * 2 * _OUTLINE
    plan = scene.content.plan
    strength = _UNDER_DISTRICTS if plan and plan.sheets and frame is None else 1
    for rank, (exact, _) in reversed(list(enumerate(stages))):
        time = float(exact)
        if frame is None:
            opacity = np.interp(time, (first, last), (_EARLIEST, _LATEST)) if last > first else _REACHED
        else:
            age = frame.moment.time - time
            opacity = 0 if age < 0 else _FRONT if age < _FRONT_SHARE * (last - first) else _REACHED
        for offset, alpha in ((0, strength * float(opacity)), (_OUTLINE, _RIM)):
            colour.setAlphaF(alpha)
            table[offset + 1 + rank * _LEVELS // len(stages)] = colour.rgba()
    density = min(max(abs(painter.deviceTransform().m11()), 1), _FINEST)
    where = (view.width, view.height, view.x, view.y, view.zoom)
    water = water_of(scene.content.geometry.scenario)
    image = _levels(tuple(region for _, region in stages), water, where, round(density, 1)).copy()
    image.setColorTable(table)
    painter.drawImage(QRectF(0, 0, view.width, view.height), image)


def legend(scene: "Scene") -> Iterator[LegendEntry]:
    hazards = scene.content.study.hazards
    if stages := _stages(hazards):
        name = hazards[0].name if len(hazards) == 1 and len(hazards[0].name) <= _LONGEST_NAME else "Hazard"
        when = f" from {format_duration(round(stages[0][0]))}" if stages[0][0] else ""
        yield LegendEntry("area", hazard_colour(scene.content.colours), name + when)
