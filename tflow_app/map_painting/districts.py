"""A one-route plan on the map: districts in colour with one arrowed way each, or its queues or posts."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPolygonF, qGray

from tflow_app.map_painting.basemap import paint_basemap, water_of
from tflow_app.map_painting.incremental import runs
from tflow_app.map_painting.labels import Caption, amount_label, map_font
from tflow_app.map_painting.legend import LegendEntry
from tflow_app.map_painting.viewport import Viewport
from tflow_app.state.emphasis import Spotlight
from tflow_app.widgets import batch_paint
from tflow_app.widgets.style import blend, faded
from tflow_app.widgets.theme import flow_colour
from tflow_core.model.columns import Floats
from tflow_core.model.numbers import Number

if TYPE_CHECKING:
    from tflow_app.map_painting.scene import Scene
    from tflow_core.analysis.plan_sheets import PlanSheets, Sheet

_ARROW_GAP = 58  # pixels between the arrows on a way
_BADGE = 9  # pixels, the radius of a number
_LEGIBLE = 95  # levels of grey between a number and its ground
_MOST_NUMBERED = 15  # in view; smaller districts get their numbers and ways as the map comes closer
_MOST_POSTS = 30
_MOST_QUEUES, _MOST_NAMED_QUEUES = 20, 3
_BUNDLE = 10  # pixels across ways that share a road, at most
_SMOOTHING = 5  # pixels along a way over which its direction is taken
_A_DISTANCE = re.compile(r"[\d.]+ k?m ")
_PALE = 0.55  # how far a way fades into the paper under the dots of playback


def sheets_of(scene: "Scene") -> "PlanSheets | None":
    """The districts, if they stand in for the loads in this picture."""
    content = scene.content
    return content.plan.sheets if content.plan and not content.differences else None


def subject_of(scene: "Scene") -> str:
    """What is marked: "districts", "queues" or "posts"."""
    return _spotlight(scene).subject


def _spotlight(scene: "Scene") -> Spotlight:
    plan = None if scene.content.animated else scene.content.plan
    return (plan and plan.spotlight) or Spotlight("", "districts")


def _colour(scene: "Scene", sheet: "Sheet") -> str:
    colours, light = scene.content.colours, _spotlight(scene)
    lit = light.subject == "districts" and light.index in (None, sheet.number - 1)
    return scene.result_colour(
        blend(flow_colour(colours, sheet.number - 1), colours.paper, 0 if lit else 0.7)
    )


def area_path(sheet: "Sheet", view: Viewport) -> QPainterPath:
    path = QPainterPath()
    for ring in (ring for polygon in sheet.area for ring in polygon):
        path.addPolygon(QPolygonF([QPointF(x, y) for x, y in view.to_screen(ring).tolist()]))
    return path


def paint_arrows(painter: QPainter, lines: Floats, gap: float, size: float, colour: str, rim: str) -> None:
    """Evenly along segments of x1, y1, x2, y2 that follow each other."""
    steps = lines[:, 2:] - lines[:, :2]
    lengths = np.hypot(*steps.T)
    ends = np.cumsum(lengths)
    if not len(ends) or ends[-1] < 3 * size:
        return
    count = int(np.clip(ends[-1] // gap, 1, 200))
    wanted = (np.arange(count) + 0.5) * ends[-1] / count
    rows = np.searchsorted(ends, wanted)
    heading = steps[rows] / lengths[rows, None]
    at = lines[rows, 2:] - heading * (ends[rows] - wanted)[:, None]
    batch_paint.arrowheads(painter, at, heading, size + 1.6, rim)
    batch_paint.arrowheads(painter, at, heading, size, colour)


def paint_number(
    painter: QPainter, at: Sequence[float], number: int, ground: str, ink: str, boxy: bool
) -> None:
    box = batch_paint.square(at[0], at[1], _BADGE)
    batch_paint.discs(painter, np.array([at]), _BADGE + 1.2, ink, boxy=boxy)
    painter.setFont(map_font(11, bold=True))
    if abs(qGray(QColor(ground).rgb()) - qGray(QColor(ink).rgb())) < _LEGIBLE:
        ink = blend(ground, "#000000" if QColor(ink).lightness() > 127 else "#ffffff", 0.6)
    batch_paint.badge(painter, box, str(number), ink, ground, 2 if boxy else _BADGE)


def paint_areas(scene: "Scene", painter: QPainter) -> None:
    if not (sheets := sheets_of(scene)):
        return
    for sheet in sheets.districts:
        colour = _colour(scene, sheet)
        batch_paint.set_style(
            painter, faded(colour, 0.08 if scene.content.animated else 0.18), faded(colour, 0.4)
        )
        painter.drawPath(area_path(sheet, scene.view))
    if not scene.content.tiles:  # Nobody lives on the water, so it covers the colours again.
        paint_basemap(painter, water_of(scene.content.geometry.scenario), scene.view, scene.content.colours)


def _way(scene: "Scene", rows: list[int], aside: list[float]) -> Floats:
    """The segments along these edges, each edge pushed to the right by so many pixels."""
    first, last = scene.content.geometry.paths.first[rows], scene.content.geometry.paths.last[rows]
    points = scene.projection.points[runs(first, last - first + 1)]
    far = np.concatenate(([0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))))
    x, y = (
        np.interp(far + _SMOOTHING, far, axis) - np.interp(far - _SMOOTHING, far, axis) for axis in points.T
    )
    push = np.repeat(aside, last - first + 1) / np.maximum(np.hypot(x, y), 1e-9)
    points = points + np.column_stack((-y * push, x * push))
    return np.hstack((points[:-1], points[1:]))


def paint_ways(scene: "Scene", painter: QPainter, sheets: "PlanSheets") -> None:
    """Ways that share a road run side by side on it."""
    content, projection, light = scene.content, scene.projection, _spotlight(scene)
    paper, index = content.colours.paper, content.geometry.scenario.edge_index
    chosen, pale = light.index if light.subject == "districts" else None, _PALE * content.animated
    # The largest, or else the chosen one, is painted last.
    ordered = sorted(sheets.districts, key=lambda sheet: (sheet.number - 1 == chosen, -sheet.number))
    for sheet in ordered:
        branches = projection.mask(content.geometry.rows(sheet.roads, edges=True))
        colour = blend(_colour(scene, sheet), paper, pale)
        scene.edges.stroke(painter, branches, colour, max(scene.edges.width, 1.2))
    main = {*range(_MOST_NUMBERED), chosen, *(scene.numbers if light.subject == "districts" else ())}
    ways = {s: [index[id] for id in s.way if id in index] for s in ordered if s.number - 1 in main}
    sharing: dict[int, list[int]] = defaultdict(list)
    for sheet in sorted(ways, key=lambda sheet: sheet.number):
        for row in ways[sheet]:
            sharing[row].append(sheet.number)
    width, drawn = 2.8 + projection.weight * 0.4, []
    for sheet, rows in ways.items():
        if rows:
            aside = [
                (users.index(sheet.number) - (len(users) - 1) / 2) * min(width, _BUNDLE / len(users))
                for users in map(sharing.__getitem__, rows)
            ]
            drawn.append((_way(scene, rows, aside), blend(_colour(scene, sheet), paper, pale)))
    for lines, _ in drawn:
        batch_paint.lines(painter, lines, paper, width + 2)
    for lines, colour in drawn:
        batch_paint.lines(painter, lines, colour, width)
    for k, (lines, colour) in enumerate(() if content.animated else drawn):
        # Unlike gaps keep the arrows of ways that run together from landing on each other.
        paint_arrows(painter, lines, _ARROW_GAP * (1 + k % 4 / 5), width + 3, colour, paper)


def place_numbers(scene: "Scene") -> dict[int, list[float]]:
    """A district's number stands on its most central source that leaves other numbers and the exits free."""
    sheets, light, geometry = sheets_of(scene), _spotlight(scene), scene.content.geometry
    if not sheets or light.subject == "queues":
        return {}
    is_post, nodes = light.subject == "posts", scene.projection.nodes
    ids = [(post.node,) for post in sheets.result.posts] if is_post else [s.homes for s in sheets.districts]
    taken, found = nodes[geometry.sinks[:0] if is_post else geometry.sinks], dict[int, list[float]]()
    for k in sorted(range(len(ids)), key=lambda k: k != light.index):
        at = nodes[geometry.rows(ids[k])]
        if len(at := at[scene.shows(at)]):
            at = at[np.hypot(*(at - at.mean(axis=0)).T).argsort()[:50]]
            free = at[(abs(at[:, None] - taken).max(axis=2) > 2 * _BADGE).all(axis=1)]
            if len(free) or k == light.index:
                found[k] = (free if len(free) else at)[0].tolist()
                taken = np.vstack((taken, found[k]))
        if len(found) == (_MOST_POSTS if is_post else _MOST_NUMBERED):
            break
    return found


def paint_homes(scene: "Scene", painter: QPainter, sheets: "PlanSheets") -> None:
    """The sources in their districts' colours. Within a district's area, a small dot is enough."""
    for sheet in sheets.districts:
        rows = scene.content.geometry.rows(sheet.homes)
        radii = np.minimum(scene.nodes.radii[rows], 3.5 if sheet.area else np.inf) + 1
        batch_paint.discs(
            painter, scene.projection.nodes[rows], radii, _colour(scene, sheet), scene.content.colours.paper
        )


def paint_marks(scene: "Scene", painter: QPainter) -> None:
    """The numbers of the districts, or else the queues or the posts."""
    if not (sheets := sheets_of(scene)):
        return
    light, colours = _spotlight(scene), scene.content.colours
    if light.subject == "queues":
        _paint_queues(scene, painter, sheets, light.index)
    for k, at in reversed(scene.numbers.items()):
        if is_post := light.subject == "posts":
            ground = colours.selection if k == light.index else colours.text
        else:
            ground = _colour(scene, sheets.districts[k])
        paint_number(painter, at, k + 1, ground, colours.paper, is_post)


def captions(scene: "Scene") -> Iterator[Caption]:
    """The districts' names, or else the longest queues. In a building the rooms have names of their own."""
    if not (sheets := sheets_of(scene)):
        return
    light, geometry, queues = _spotlight(scene), scene.content.geometry, sheets.result.queues
    named = set[str]()
    for k, at in scene.numbers.items():
        caption = Caption(at, _BADGE + 1, "", vital=k == light.index)
        if light.subject == "posts":
            caption = caption._replace(title=sheets.result.posts[k].name * caption.vital)
        elif sheets.districts[k].area:
            name, _, part = sheets.districts[k].district.name.partition(", ")
            # Only the largest of a zone bears its name, and "1.2 km west of the school" says nothing here.
            if caption.vital or not (name in named or _A_DISTANCE.match(name)):
                ink = blend(flow_colour(scene.content.colours, k), scene.content.colours.text, 0.4)
                caption = caption._replace(
                    title=name, note=part * caption.vital, colour=scene.result_colour(ink)
                )
            named.add(name)
        yield caption
    if light.subject == "queues":
        for k in dict.fromkeys((light.index or 0, *range(_MOST_NAMED_QUEUES))):
            for queue in queues[k : k + 1]:
                for at in scene.projection.nodes[geometry.rows([queue.node])].tolist():
                    note = f"up to {amount_label(float(queue.peak), geometry.scenario.unit)} wait"
                    radius = _queue_radius(scene, queue.peak / queues[0].peak)
                    yield Caption(at, radius, sheets.place(queue.node), note, vital=True)


def _queue_radius(scene: "Scene", share: Number | float) -> float:
    return 2.5 + min(5 + 4 * scene.projection.weight, 13) * math.sqrt(share)


def _paint_queues(scene: "Scene", painter: QPainter, sheets: "PlanSheets", chosen: int | None) -> None:
    content, queues = scene.content, sheets.result.queues
    geometry, colours = content.geometry, content.colours
    for k, queue in reversed(list(enumerate(queues))):
        if k >= _MOST_QUEUES and k != chosen:
            continue
        colour = scene.result_colour(colours.bottleneck if queue.outgrows else colours.queue)
        if queue.outgrows:
            roads = content.derived.with_pieces(queue.reaches) if content.derived else queue.reaches
            scene.edges.stroke(
                painter,
                scene.projection.mask(geometry.rows(roads, edges=True)),
                colour,
                2 + scene.projection.weight,
            )
        at = scene.projection.nodes[geometry.rows([queue.node])]
        radius = _queue_radius(scene, queue.peak / queues[0].peak)
        rim = colours.selection if k == chosen else colours.paper
        batch_paint.discs(painter, at, radius, faded(colour, 0.75), rim, 3 if k == chosen else 1)


def legend(scene: "Scene") -> Iterator[LegendEntry]:
    if not (sheets := sheets_of(scene)):
        return
    colours, subject = scene.content.colours, _spotlight(scene).subject
    if subject == "queues":
        yield LegendEntry("disc", colours.queue, "Queue")
        if any(queue.outgrows for queue in sheets.result.queues):
            yield LegendEntry("disc", colours.bottleneck, "Outgrows its room")
    elif subject == "districts" and not scene.content.animated:
        yield LegendEntry("way", flow_colour(colours, 0), "A district's way out")
