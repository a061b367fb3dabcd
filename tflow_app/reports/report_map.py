"""The map on page one: the window's picture, with the worst holdups lettered and a town's exits named."""

import math
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QFontMetricsF, QPainter

from tflow_app.map_painting.floors import Storeys
from tflow_app.map_painting.geometry import Geometry
from tflow_app.map_painting.labels import map_font
from tflow_app.map_painting.legend import LegendEntry, paint_legend, paint_scale
from tflow_app.map_painting.picture import MapPicture, whole_view
from tflow_app.map_painting.study import hazard_colour
from tflow_app.map_painting.viewport import Viewport
from tflow_app.reports.holdups import Holdup
from tflow_app.state.result import Result
from tflow_app.widgets import batch_paint
from tflow_app.widgets.charts.figures import Figure, map_figure
from tflow_app.widgets.style import faded
from tflow_app.widgets.text import sentence
from tflow_app.widgets.theme import LIGHT, flow_colour
from tflow_core.model.columns import Floats
from tflow_core.model.names import is_outdoors, rough_length
from tflow_core.model.scenario import Point
from tflow_core.model.words import node_labels

_DETAIL = 1.15  # The picture is drawn this much larger than it is shown, which leaves labels more room.
_MOST_EXITS, _LONGEST, _FOOT = 10, 230, 36  # named; pixels of a name; pixels left to the legend
_FARTHEST_EXIT = 1.6  # An exit is left off the map if it would shrink the town by more than this.
_AROUND = [
    (math.cos(k * math.pi / 6), math.sin(k * math.pi / 6)) for k in (0, 6, 9, 3, 11, 1, 7, 5, 10, 2, 8, 4)
]


def report_map(result: Result, holdups: Sequence[Holdup], site: Point | None, shown: QSize) -> Figure:
    size, answer = shown * _DETAIL, result.answer

    def paint(painter: QPainter) -> None:
        derived = answer.derived
        geometry = Geometry((derived.unsplit or derived).scenario if derived else answer.scenario)
        if geometry.provisional or geometry.world or answer.scenario.kind == "contacts":
            MapPicture(size, answer.scenario, LIGHT, result).paint(painter)
            return
        is_town, view = is_outdoors(answer.scenario), Viewport(size.width(), size.height())
        view = (
            _town_view(result, geometry, view)
            if is_town
            else whole_view(geometry, view, Storeys.of(answer.stated.study))
        )
        MapPicture(size, answer.scenario, LIGHT, result, decorations=not is_town, view=view).paint(painter)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        marked = [each for each in holdups if each.letter and each.at]
        spots = view.to_screen(np.reshape([each.at or () for each in marked], (-1, 2)))
        callouts = _Callouts(painter, view, np.vstack((spots, view.to_screen(_numbered(result, geometry)))))
        if is_town:
            for name, at in _exits(result, view):
                callouts.add(at, name, LIGHT.sink)
        for holdup, at in zip(marked, spots, strict=True):
            text = f"{holdup.letter}  {holdup.name}" if is_town else holdup.letter
            callouts.add(at, text, LIGHT.bottleneck)
        if site:
            callouts.add(view.to_screen(site), "Site for a refuge", LIGHT.selection)
        if is_town:
            taken = paint_scale(painter, view, answer.scenario, LIGHT, bar=True)
            paint_legend(painter, view, _legend(result, geometry, bool(marked)), LIGHT, taken)

    return map_figure(paint, size)


def _used_exits(result: Result) -> list[str]:
    """The busiest first. Where nobody gets out, all of them."""
    nodes, received = result.answer.scenario.nodes, result.motion.stocks.received
    sinks = sorted(result.answer.scenario.columns.sink_node.tolist(), key=lambda k: -received[k])
    return [nodes[k].id for k in sinks if received[k] > 0 or not received.any()]


def _points(result: Result, ids: Sequence[str]) -> Floats:
    return np.array([(node.x, node.y) for node in map(result.answer.scenario.node, ids)], float).reshape(
        -1, 2
    )


def _town_view(result: Result, geometry: Geometry, view: Viewport) -> Viewport:
    """The people, and those of their exits that are near enough."""
    points = geometry.xy[geometry.sources]
    if len(np.unique(points, axis=0)) < 3:
        return whole_view(geometry, view)
    least = view.fitted(points, tight=True).zoom / _FARTHEST_EXIT
    for at in _points(result, _used_exits(result)[:_MOST_EXITS]):
        if view.fitted(wider := np.vstack((points, at)), tight=True).zoom >= least:
            points = wider
    return view.fitted(points, tight=True).zoomed(0.94, view.width / 2, view.height / 2)


def _numbered(result: Result, geometry: Geometry) -> Floats:
    """Where the districts have their numbers."""
    homes = [
        geometry.xy[geometry.rows(sheet.homes)]
        for sheet in (result.sheets.districts if result.sheets else ())
    ]
    return np.reshape([at[np.hypot(*(at - at.mean(axis=0)).T).argmin()] for at in homes if len(at)], (-1, 2))


def _exits(result: Result, view: Viewport) -> list[tuple[str, Floats]]:
    """One that is off the map is named at the edge, with its distance from there."""
    scenario, used = result.answer.scenario, _used_exits(result)
    names, found = exit_names(result), []
    middle, half = (
        np.array((view.width, view.height - _FOOT)) / 2,
        np.array((view.width, view.height - _FOOT)) / 2 - 8,
    )
    for id, at in zip(used[:_MOST_EXITS], view.to_screen(_points(result, used)), strict=False):
        name = names[id]
        if (beyond := float((abs(at - middle) / half).max())) > 1:
            edge = middle + (at - middle) / beyond
            metres = math.dist(edge, at) / view.zoom * float(scenario.scale or 0)
            name, at = f"To {name}{f', {rough_length(metres)}' if metres else ''}", edge
        found.append((name, at))
    return found


def exit_names(result: Result) -> dict[str, str]:
    """By id. They are those that the districts' directions use, if there are any."""
    scenario = result.answer.scenario
    names = node_labels(scenario, [node.id for node in scenario.nodes if node.sink])
    worded = result.sheets.exits if result.sheets else {}
    return {id: sentence(worded.get(id, name).removeprefix("the ")) for id, name in names.items()}


def _legend(result: Result, geometry: Geometry, has_holdups: bool) -> list[LegendEntry]:
    answer, derived, hazard = result.answer, result.answer.derived, hazard_colour(LIGHT)
    entries = (
        (not result.sheets, LegendEntry("disc", LIGHT.source, "Source")),
        (True, LegendEntry("sink", LIGHT.sink, "Exit")),
        (True, LegendEntry("wedge", flow_colour(LIGHT, 0), "A district's way" if result.sheets else "Load")),
        (has_holdups, LegendEntry("disc", LIGHT.bottleneck, "Bottleneck")),
        (answer.stranded, LegendEntry("ring", LIGHT.bottleneck, "Not out")),
        (answer.stated.study.hazards, LegendEntry("disc", faded(hazard, 0.4), "Hazard")),
        ((geometry.closes | geometry.never_open).any(), LegendEntry("barrier", LIGHT.text, "Closes")),
        (derived and derived.lost, LegendEntry("barrier", hazard, "Lost exit")),
        (derived and derived.far, LegendEntry("ring", LIGHT.text, "Far from a road")),
    )
    return [entry for is_shown, entry in entries if is_shown]


class _Callouts:
    """Names on short leaders, which keep off each other and off some `spots`."""

    def __init__(self, painter: QPainter, view: Viewport, spots: Floats) -> None:
        self._painter, self._frame = painter, QRectF(2, 2, view.width - 4, view.height - _FOOT)
        self._taken = [batch_paint.square(x, y, 9) for x, y in spots.tolist()]

    def add(self, at: Floats, text: str, colour: str) -> None:
        painter, (x, y) = self._painter, at.tolist()
        painter.setFont(font := map_font(11, bold=True))
        metrics = QFontMetricsF(font)
        text = metrics.elidedText(text.replace("\n", " "), Qt.TextElideMode.ElideRight, _LONGEST)
        box = QRectF(0, 0, metrics.horizontalAdvance(text) + 10, 17)
        for distance, (right, down) in ((far, way) for far in (14, 30, 52, 80, 120) for way in _AROUND):
            tip = x + distance * right, y + distance * down
            box.moveCenter(QPointF(tip[0] + round(right) * box.width() / 2, tip[1] + down * box.height() / 2))
            if self._frame.contains(box) and not any(map(box.intersects, self._taken)):
                batch_paint.lines(painter, np.array([(x, y, *tip)]), colour, 1.6)
                batch_paint.discs(painter, np.array([at]), 4.5, colour, LIGHT.paper, 1.4)
                batch_paint.badge(painter, box, text, LIGHT.paper, colour)
                self._taken += [box.adjusted(-2, -2, 2, 2), batch_paint.square(x, y, 7)]
                return
