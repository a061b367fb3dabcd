"""A study on the map: its zones, areas and closures, and the rows that reach no road."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from tflow_app.map_painting.districts import sheets_of
from tflow_app.map_painting.hazards import hazard_colour
from tflow_app.map_painting.labels import Caption
from tflow_app.map_painting.legend import LegendEntry
from tflow_app.map_painting.regions import draw_paths, region_paths, to_pixels
from tflow_app.widgets import batch_paint
from tflow_app.widgets.style import blend, faded
from tflow_core.model.scenario import Edge
from tflow_core.model.units import format_duration
from tflow_core.study.memo import remembered

if TYPE_CHECKING:
    from tflow_app.map_painting.scene import Scene, SceneContent

_MOST_NAMED = 12  # zones or closures; of more, only the chosen ones are named


def paint_areas(scene: "Scene", painter: QPainter) -> None:
    """Zones, areas to get out of and safe areas, and the places of whatever is chosen."""
    study, colours, chosen = scene.content.study, scene.content.colours, scene.content.chosen_things
    for name, colour, fill, dashed in (
        ("zones", blend(colours.edge, colours.selection, 0.45), 0, False),
        ("exits", colours.sink, 0, True),
        ("shelters", colours.sink, 0.12, False),
    ):
        things = [thing for thing in getattr(study, name) if thing.region]
        for thing, paths in zip(things, region_paths(tuple(thing.region for thing in things)), strict=True):
            is_chosen = (name, thing.name) in chosen
            if name != "shelters" and sheets_of(scene) and not is_chosen:
                continue  # Their lines would pass for those of districts.
            batch_paint.set_style(painter, faded(colours.selection, 0.16) if is_chosen else None)
            if fill and not is_chosen:
                painter.setBrush(QColor(faded(colour, fill)))
            painter.setPen(batch_paint.pen(colours.selection if is_chosen else colour, 1, dashed=dashed))
            draw_paths(painter, scene.view, paths)
    groups = [group for each in study.people if ("people", each.name) in chosen for group in each.groups]
    batch_paint.set_style(painter, faded(colours.source, 0.16), faded(colours.source, 0.5))
    for paths in region_paths(tuple(group.region for group in groups if group.region)) if groups else ():
        draw_paths(painter, scene.view, paths)
    if points := [group.at for group in groups if group.at]:
        batch_paint.discs(painter, scene.view.to_screen(points), 1.6, faded(colours.source, 0.7))


def paint_marks(scene: "Scene", painter: QPainter) -> None:
    """The chosen zones and shelters, exits that are lost, and rows far from a road."""
    content, colours, view = scene.content, scene.content.colours, scene.view
    zones = content.study.zones
    batch_paint.set_style(painter, None, colours.selection, 2.2)
    for zone, paths in zip(zones, region_paths(tuple(zone.region for zone in zones)), strict=True):
        if ("zones", zone.name) in content.chosen_things:
            draw_paths(painter, view, paths)
    if at := [s.at for s in content.study.shelters if s.at and ("shelters", s.name) in content.chosen_things]:
        batch_paint.discs(
            painter, view.to_screen(at), 11, faded(colours.selection, 0.2), colours.selection, 2
        )
    if content.derived and content.derived.far:
        far = view.to_screen([row.at for row in content.derived.far])
        batch_paint.discs(painter, far, 4.5, colours.paper, colours.text, 1.8)
    if content.derived and content.derived.lost:
        lost = view.to_screen([at for _, at in content.derived.lost])
        batch_paint.barriers(painter, lost, 6.5, hazard_colour(colours), colours.paper)


@remembered
def _ever_closed(edges: tuple[Edge, ...], *, or_without_windows: bool) -> list[str]:
    always = {
        k
        for k, edge in enumerate(edges)
        for w in edge.windows
        if w.end is None and not w.start and w.rate != 0
    }
    return [
        edge.id for k, edge in enumerate(edges) if k not in always and (edge.windows or or_without_windows)
    ]


def closed_on_purpose(content: "SceneContent") -> np.ndarray:
    """The edges that close, but for those that only a hazard closes, which its own colour shows.

    A town's roads that came closed from the map, as by a bollard, are no news either.
    """
    geometry, derived, study = content.geometry, content.derived, content.study
    closed = geometry.closes | geometry.never_open
    if not closed.any() or not (geometry.among_buildings or (study.hazards and derived)):
        return closed
    ids = {id for each in study.closures for id in each.edges}
    ids.update(id for each in study.contraflows for id in each.edges)
    stated = derived.stated if derived else geometry.scenario
    ids.update(_ever_closed(stated.edges, or_without_windows=not geometry.among_buildings))
    rows = geometry.rows(derived.with_pieces(ids) if derived else ids, edges=True)
    return closed & np.isin(np.arange(len(closed)), rows)


def zone_captions(scene: "Scene") -> Iterator[Caption]:
    """Where districts are shown, they bear the zones' names."""
    content, zones = scene.content, scene.content.study.zones
    for zone, paths in zip(zones, region_paths(tuple(zone.region for zone in zones)), strict=True):
        is_chosen = ("zones", zone.name) in content.chosen_things
        if is_chosen or (len(zones) <= _MOST_NAMED and not sheets_of(scene)):
            widest = max((path.boundingRect() for path in paths), key=QRectF.width)
            at = to_pixels(scene.view).map(widest.center())
            colour = content.colours.selection
            yield Caption((at.x(), at.y()), 0, zone.name, colour=colour, bold=is_chosen, vital=is_chosen)


def closure_captions(scene: "Scene") -> Iterator[Caption]:
    content, closures = scene.content, scene.content.study.closures
    if content.animated or not closures or not len(signs := scene.edges.signs(scene.signed)):
        return
    for closure in closures:
        if len(closures) <= _MOST_NAMED or ("closures", closure.name) in content.chosen_things:
            ids = content.derived.with_pieces(closure.edges) if content.derived else closure.edges
            middles = scene.projection.along(content.geometry.rows(ids, edges=True), 0.5)
            if len(middles := middles[scene.shows(middles)][:50]):
                at = signs[abs(signs[:, None] - middles).sum(axis=2).min(axis=1).argmin()]
                since = f" from {format_duration(closure.start)}" if closure.start else ""
                until = "" if closure.end is None else f" until {format_duration(closure.end)}"
                yield Caption(at.tolist(), 7, closure.name, f"closed{since}{until}", vital=True)


def legend(scene: "Scene") -> Iterator[LegendEntry]:
    content, colours = scene.content, scene.content.colours
    if content.derived and content.derived.lost:
        yield LegendEntry("barrier", hazard_colour(colours), "Lost exit")
    if content.derived and content.derived.far:
        yield LegendEntry("ring", colours.text, "Too far from a road")
