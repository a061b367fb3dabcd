"""The layers of the map. A new one is a function, listed in the tables at the end of this module."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from PySide6.QtGui import QPainter

from tflow_app.map_painting import captions, districts, hazards, space, study, traffic
from tflow_app.map_painting.backdrop import paint_backdrop
from tflow_app.map_painting.basemap import paint_basemap
from tflow_app.map_painting.captions import whole_label
from tflow_app.map_painting.floors import paint_floors
from tflow_app.map_painting.legend import LegendEntry
from tflow_app.map_painting.mapped_plan import Stock
from tflow_app.map_painting.particles import Moment
from tflow_app.widgets import batch_paint
from tflow_app.widgets.style import blend, faded
from tflow_core.model.words import words_for
from tflow_core.problems.sentences import done

if TYPE_CHECKING:
    from tflow_app.map_painting.scene import Scene

_MOST_LIT = 400  # busy edges that are tinted under their dots; more take too long for a frame
_MOST_IN_A_TANGLE = 150  # more lines than this are a haze, and a slow one


class AnimationFrame(NamedTuple):
    """What the moving layers are given. Without a plan there is only the moment."""

    moment: Moment
    stock: Stock | None


def _basemap(scene: "Scene", painter: QPainter) -> None:
    """Tiles cover the layers that came with the roads, but not those that the user added."""
    content, scenario = scene.content, scene.content.geometry.scenario
    paint_basemap(
        painter, [layer for layer in scenario.basemap if not layer.name], scene.view, content.colours
    )
    if content.tiles:
        content.tiles.paint(painter, scene.view, scenario.crs, content.colours)
    paint_basemap(painter, [layer for layer in scenario.basemap if layer.name], scene.view, content.colours)


def _image(scene: "Scene", painter: QPainter) -> None:
    paint_backdrop(painter, scene.content.geometry.scenario.background, scene.view, scene.content.colours)
    paint_floors(scene, painter)


def _crowd(scene: "Scene", painter: QPainter, frame: AnimationFrame | None = None) -> None:
    """Sources that are too many to mark one by one go under the flow."""
    if scene.nodes.sources_are_a_crowd and (frame or not districts.sheets_of(scene)):
        scene.nodes.sources(painter, frame.stock if frame else None)


def _network(scene: "Scene", painter: QPainter) -> None:
    content, edges = scene.content, scene.edges
    selected = content.geometry.rows(content.selected_edges, edges=True)
    edges.halo(painter, selected, content.colours.selection, 0.5)
    edges.bridges(painter)
    edges.closed(painter, scene.shut)
    edges.network(painter, ~scene.shut, covered=scene.loaded & ~scene.shut)


def _amounts(scene: "Scene", painter: QPainter) -> None:
    content, colours, edges = scene.content, scene.content.colours, scene.edges
    if content.differences:
        most = float(abs(scene.differences).max(initial=0))
        edges.amounts(painter, -scene.differences, most, colours.bottleneck)
        edges.amounts(painter, scene.differences, most, colours.flow)
    elif sheets := districts.sheets_of(scene):
        districts.paint_ways(scene, painter, sheets)
        if not content.animated:
            worst = np.array([*scene.worst_bottlenecks], dtype=np.int64)
            edges.bottlenecks(painter, worst, scene.result_colour(colours.bottleneck))
    elif content.plan:
        carried = content.plan.carried * (scene.loaded & ~scene.shut)
        flow, bottleneck = scene.result_colour(colours.flow), scene.result_colour(colours.bottleneck)
        if content.animated:
            edges.amounts(painter, carried, scene.most_carried, flow, pale=0.62)
            return
        if content.plan.motion.flows:
            traffic.paint_loads(scene, painter, carried)
        else:
            tight = scene.projection.mask(content.plan.bottlenecks())
            for chosen, colour in ((~tight, flow), (tight, bottleneck)):
                edges.amounts(painter, carried * chosen, scene.most_carried, colour)
                edges.arrows(painter, chosen & (carried > 0), colour, loaded=True)
        edges.bottlenecks(painter, content.plan.bottlenecks(), bottleneck)


def _arrows(scene: "Scene", painter: QPainter) -> None:
    colours = scene.content.colours
    scene.edges.arrows(painter, ~scene.shut & ~scene.loaded, blend(colours.edge, colours.muted, 0.35))


def _closures(scene: "Scene", painter: QPainter, frame: AnimationFrame | None = None) -> None:
    """At rest, a sign on every edge that ever closes. In motion, each edge as it is at that moment."""
    geometry = scene.content.geometry
    closed = geometry.closes | geometry.never_open
    if frame and closed.any():
        closed = ~geometry.open_at(frame.moment.time)
        opened = geometry.closes & ~closed
        if not scene.projection.tangled or opened.sum() <= _MOST_IN_A_TANGLE:
            scene.edges.network(painter, opened)
    if geometry.scenario.kind != "contacts" and (closed := closed & scene.signed).any():
        scene.edges.barriers(painter, closed)


def _selected_edges(scene: "Scene", painter: QPainter) -> None:
    if len(selected := scene.content.geometry.rows(scene.content.selected_edges, edges=True)):
        chosen = scene.projection.mask(selected) & ~scene.loaded & ~scene.shut
        scene.edges.stroke(painter, chosen, scene.content.colours.selection, scene.edges.width)


def _edge_labels(scene: "Scene", painter: QPainter) -> None:
    if scene.content.labels:
        scene.labels.paint_edges(painter, scene.content.colours)


def _flow(scene: "Scene", painter: QPainter, frame: AnimationFrame) -> None:
    """The queues, the dots under way, and the edges that are bottlenecks at that moment."""
    plan, colours, projection = scene.content.plan, scene.content.colours, scene.projection
    if not (plan and frame.stock and (particles := scene.content.particles)):
        return
    painter.setOpacity(1 - scene.fade)
    scene.nodes.queues(painter, frame.stock)
    dots = particles.at(frame.moment, projection)
    most_lit = _MOST_IN_A_TANGLE if projection.tangled else _MOST_LIT
    if len(dots.busy) <= most_lit and not districts.sheets_of(scene):
        lit = blend(colours.flow, colours.paper, 0.4)
        scene.edges.stroke(painter, projection.mask(dots.busy), lit, scene.edges.width)
    at = projection.along(dots.edge, dots.share)
    seen = scene.view.shows(at)
    at = at[seen]
    radius = 1.5 + max(projection.weight, 1.5 if len(at) < 500 else 0) * 0.65
    for chosen, colour in traffic.dot_colours(scene, dots.edge[seen], frame.moment.time):
        batch_paint.discs(painter, at[chosen], radius, colour, colours.paper if radius > 2.2 else None, 0.8)
    scene.edges.bottlenecks(painter, plan.bottlenecks(frame.moment.time), colours.bottleneck)
    painter.setOpacity(1)


def _nodes(scene: "Scene", painter: QPainter, frame: AnimationFrame | None = None) -> None:
    content, colours, nodes = scene.content, scene.content.colours, scene.nodes
    stock = frame.stock if frame else None
    if content.plan and content.plan.stranded and not stock:
        nodes.rings(painter, np.array(list(content.plan.stranded)), scene.result_colour(colours.bottleneck))
    if content.selected_nodes:
        nodes.rings(painter, content.geometry.rows(content.selected_nodes), colours.selection)
    nodes.solar_panels(painter)
    nodes.junctions(painter)
    sheets = None if frame else districts.sheets_of(scene)
    if sheets and not nodes.sources_are_a_crowd:
        districts.paint_homes(scene, painter, sheets)
    elif not nodes.sources_are_a_crowd:
        nodes.sources(painter, stock)
    nodes.sinks(painter, stock)
    nodes.stations(painter)


def _captions(scene: "Scene", painter: QPainter, frame: AnimationFrame | None = None) -> None:
    if scene.content.labels:
        scene.labels.paint_captions(painter, scene.content.colours, frame.stock if frame else None)
    if pinned := captions.pinned_place(scene):
        at, colours = scene.projection.nodes[pinned], scene.content.colours
        batch_paint.discs(painter, at, 11, colours.paper, colours.text, 2)
        batch_paint.discs(painter, at, 7, colours.selection)


def _terminal_legend(scene: "Scene") -> Iterator[LegendEntry]:
    geometry, colours = scene.content.geometry, scene.content.colours
    words, unit = words_for(geometry.scenario), geometry.scenario.unit
    if len(geometry.sources) and (scene.content.animated or not districts.sheets_of(scene)):
        source = "people" if unit in ("people", "vehicles") else words.source
        yield LegendEntry("disc", colours.source, source.capitalize())
    if len(np.setdiff1d(geometry.sinks, geometry.stations)):
        yield LegendEntry("sink", colours.sink, words.sink.capitalize())


def _plan_legend(scene: "Scene") -> Iterator[LegendEntry]:
    content, colours, plan = scene.content, scene.content.colours, scene.content.plan
    scenario, particles = content.geometry.scenario, content.particles
    unit = scenario.unit
    if change := content.differences:
        for colour, word, sign in ((colours.flow, change.more, 1), (colours.bottleneck, change.less, -1)):
            if most := float((sign * scene.differences).max(initial=0)):
                yield LegendEntry("wedge", colour, f"{word}, by up to {whole_label(most, unit)}")
    elif plan and not (plan.sheets or content.animated or plan.motion.flows) and scene.most_carried:
        yield LegendEntry("wedge", colours.flow, f"Carries up to {whole_label(scene.most_carried, unit)}")
    if plan and content.animated and particles:
        each = whole_label(particles.parcel(scene.projection), unit) if particles.counted else "Under way"
        yield LegendEntry("dot", colours.flow, each)
        yield LegendEntry("disc", faded(colours.queue, 0.7), "Queue" if particles.counted else "Stored")
    # Among districts, only those that are named are marked.
    if plan and (content.animated or not plan.sheets) and not change and len(plan.bottlenecks()):
        yield LegendEntry("bar", colours.bottleneck, "Bottleneck")
    # The few sources on a world map say this in their own labels.
    if plan and plan.stranded and not (content.animated or (content.geometry.world and content.labels)):
        yield LegendEntry("ring", colours.bottleneck, f"Not {done(scenario)}")


def _network_legend(scene: "Scene") -> Iterator[LegendEntry]:
    geometry, colours = scene.content.geometry, scene.content.colours
    if geometry.scenario.kind != "contacts" and scene.signed.any():
        yield LegendEntry("barrier", colours.text, "Closed" if scene.content.animated else "Closes")
    if geometry.bridge.any() and not geometry.scenario.basemap:  # Over water, a bridge explains itself.
        yield LegendEntry("bridge", colours.muted, "Bridge")


AT_REST = (
    space.paint_earth,
    space.paint_tracks,
    space.paint_passes,
    _basemap,
    _image,
    districts.paint_areas,
    hazards.paint_hazards,
    study.paint_areas,
    _crowd,
    _network,
    _amounts,
    _arrows,
    _closures,
    _selected_edges,
    _edge_labels,
    _nodes,
    districts.paint_marks,
    study.paint_marks,
    _captions,
)
"""The picture of a whole plan, from the bottom up."""

GROUND = (
    space.paint_earth,
    space.paint_tracks,
    _basemap,
    _image,
    districts.paint_areas,
    study.paint_areas,
    _network,
    _amounts,
    _arrows,
    _selected_edges,
    _edge_labels,
    study.paint_marks,
)
"""What stands still during playback. It is painted once and kept."""

MOVING = (hazards.paint_hazards, _closures, _crowd, _flow, _nodes, _captions)
"""Painted over the ground for every frame, so these must be quick. They are also given the frame."""

CAPTIONS = (
    captions.selected_place,
    captions.exits,
    captions.left_behind,
    captions.bottlenecks,
    study.closure_captions,
    districts.captions,
    study.zone_captions,
    captions.places,
)
"""Each gives what it has to say. The first have the first choice of room."""

LEGEND = (
    _terminal_legend,
    space.legend,
    traffic.legend,
    districts.legend,
    _plan_legend,
    _network_legend,
    hazards.legend,
    study.legend,
)
"""Each gives the entries for whatever of its own is in the picture."""
