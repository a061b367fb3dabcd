"""The map on a handout: the district, its streets by name, and arrows from every home to its exit."""

import math
from collections import defaultdict

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QImage, QPainter, QPainterPath, QPolygonF, QTransform

from tflow_app.map_painting.backdrop import paint_backdrop
from tflow_app.map_painting.basemap import paint_basemap
from tflow_app.map_painting.districts import area_path, paint_arrows
from tflow_app.map_painting.geometry import Geometry
from tflow_app.map_painting.hazards import paint_hazards
from tflow_app.map_painting.labels import map_font
from tflow_app.map_painting.legend import paint_scale
from tflow_app.map_painting.scene import Scene, SceneContent
from tflow_app.map_painting.viewport import Viewport
from tflow_app.reports.pages import DENSITY
from tflow_app.widgets import batch_paint
from tflow_app.widgets.style import faded
from tflow_app.widgets.theme import LIGHT
from tflow_core.analysis.plan_sheets import Sheet
from tflow_core.model.columns import Floats
from tflow_core.model.study import Study
from tflow_core.study.derived import ACCESS

WAY = "#0b4f8a"  # dark, so that it survives a photocopier
_GROUND = "#f2b200"
_FAINT = 0.6  # the opacity of a hazard
_LEAST_SPAN = 6  # typical edges, so that a small district is seen among its neighbours
_MOST_LABELS = 60
_CLOSE_SHARE = 0.64  # of the height, where there are two maps
_WORTH_A_CLOSE_MAP = 1.3  # times as large
_LONGEST_FLAG = 24  # letters


def district_maps(
    geometry: Geometry, study: Study, sheet: Sheet, rings: list[str], width: float, height: float
) -> list[QImage]:
    """One map of the whole way or, if the district would be too small on it, a close one and then that.

    `rings` are the nodes from which not all get out.
    """
    outline = np.reshape([point for polygon in sheet.area for point in polygon[0]], (-1, 2))
    ends = geometry.xy[geometry.rows([*sheet.homes, sheet.sink])]
    whole = np.concatenate((geometry.paths.points_of(geometry.rows(sheet.roads, edges=True)), ends, outline))

    def fitted(points: Floats, share: float) -> Viewport:
        most = min(width, height) / (_LEAST_SPAN * geometry.typical or 1) if sheet.area else math.inf
        view = Viewport(width, height * share).fitted(points, most, tight=bool(sheet.area))
        # A flag stands above its place, so the low map shrinks towards its foot.
        factor, about = (0.92, 0.5) if share > 0.5 else (0.72, 0.85)
        return view.zoomed(factor, width / 2, view.height * about)

    views = [fitted(whole, 1)]
    if sheet.area and (close := fitted(outline, _CLOSE_SHARE)).zoom > _WORTH_A_CLOSE_MAP * views[0].zoom:
        views = [close, fitted(whole, 1 - _CLOSE_SHARE)]
    scenes = [Scene(SceneContent(geometry, LIGHT, study=study), view) for view in views]
    return [_painted(scene, sheet, rings, is_main=scene is scenes[0]) for scene in scenes]


def _painted(scene: Scene, sheet: Sheet, rings: list[str], *, is_main: bool) -> QImage:
    geometry, view, study = scene.content.geometry, scene.view, scene.content.study
    scenario, index, width, height = geometry.scenario, geometry.scenario.edge_index, view.width, view.height
    used = geometry.rows(sheet.roads, edges=True)
    image = QImage(round(width * DENSITY), round(height * DENSITY), QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(DENSITY)
    image.fill(QColor(LIGHT.paper))
    projection = scene.projection

    def line(row: int) -> Floats:
        return view.to_screen(geometry.paths.points[geometry.paths.first[row] : geometry.paths.last[row] + 1])

    def segments(rows: list[int]) -> Floats:
        return np.vstack([np.empty((0, 4)), *(np.hstack((each[:-1], each[1:])) for each in map(line, rows))])

    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        paint_basemap(painter, scenario.basemap, view, LIGHT)
        paint_backdrop(painter, scenario.background, view, LIGHT)
        painter.setOpacity(_FAINT)
        paint_hazards(scene, painter)
        painter.setOpacity(1)
        batch_paint.set_style(painter, faded(_GROUND, 0.3), faded(_GROUND, 0.9), 1.2)
        painter.drawPath(area_path(sheet, view))
        seen = np.flatnonzero(projection.edges_in_view & ~geometry.artificial).tolist()
        batch_paint.lines(painter, segments(seen), LIGHT.edge, 1.1)
        way = [index[id] for id in sheet.way]
        branches = [row for row in used.tolist() if row not in way]
        batch_paint.lines(painter, segments(branches), WAY, 1.6)
        for run in _runs(geometry, branches):
            paint_arrows(painter, segments(run), 60, 3.6, WAY, LIGHT.paper)
        batch_paint.lines(painter, segments(way), LIGHT.paper, 8)
        batch_paint.lines(painter, segments(way), WAY, 5)
        paint_arrows(painter, segments(way), 55, 8.5, WAY, LIGHT.paper)
        radius = 6 if is_main else 2.5
        batch_paint.discs(
            painter, projection.nodes[geometry.rows(rings)], radius, None, LIGHT.bottleneck, radius / 3
        )
        shut = geometry.rows([id for closure in study.closures for id in closure.edges], edges=True)
        scene.edges.barriers(painter, projection.mask(shut) | geometry.never_open)
        labels = _Labels(painter, QRectF(4, 4, width - 8, height - 30))
        labels.keep_off(projection.nodes[geometry.rows(rings)], radius)
        if not sheet.area:
            batch_paint.discs(painter, projection.nodes[geometry.rows(sheet.homes)], 7, _GROUND, WAY)
        flag = scenario.node(sheet.sink).name
        flag = flag if 0 < len(flag) <= _LONGEST_FLAG else "EXIT"
        labels.flag(projection.nodes[scenario.node_index[sheet.sink]], flag, LIGHT.sink)
        if way:
            labels.flag(line(way[0])[0], "A", WAY)
        if not sheet.area:
            for node in dict.fromkeys(
                (*geometry.rows(sheet.homes), *geometry.head[used], *geometry.tail[used])
            ):
                labels.beside(projection.nodes[node], scenario.nodes[node].label)
        if is_main and sheet.area and sheet.orders[1:]:
            _paint_zones(painter, view, study, sheet, labels)
        named = [(way, True), *([(branches, False), (seen, False)] if is_main else [])]
        for rows, bold in named if sheet.area else ():
            by_name = defaultdict(list)
            for row in rows:
                if scenario.edges[row].kind != ACCESS and projection.edges_in_view[row]:
                    by_name[scenario.edges[row].name].append(row)
            for name, own in sorted(by_name.items(), key=lambda pair: -projection.lengths[pair[1]].sum()):
                labels.along(
                    [line(row) for row in sorted(own, key=lambda row: -projection.lengths[row])[:8]],
                    name,
                    bold,
                )
        batch_paint.set_style(painter, None, LIGHT.edge)
        painter.drawRect(QRectF(0.5, 0.5, width - 1, height - 1))
        paint_scale(painter, view, scenario, LIGHT, bar=True)
        if scenario.crs:
            batch_paint.arrowheads(
                painter, np.array([(width - 20, 20.0)]), np.array([(0, -1.0)]), 9, LIGHT.text
            )
            painter.setFont(map_font(12, bold=True))
            batch_paint.badge(painter, QRectF(width - 29, 30, 18, 16), "N", LIGHT.text, LIGHT.paper)
    return image


def _paint_zones(painter: QPainter, view: Viewport, study: Study, sheet: Sheet, labels: "_Labels") -> None:
    """Where the order differs by zone, residents must see which is theirs."""
    import shapely

    names = {name for _, zones in sheet.orders for name in zones}
    ground = shapely.make_valid(shapely.MultiPolygon([(shell, holes) for shell, *holes in sheet.area]))
    for zone in (zone for zone in study.zones if zone.name in names):
        batch_paint.set_style(painter, None, LIGHT.selection, 1.4)
        for ring in (ring for polygon in zone.region for ring in polygon):
            painter.drawPolygon([QPointF(x, y) for x, y in view.to_screen(ring).tolist()])
        whole = shapely.make_valid(shapely.MultiPolygon([(shell, holes) for shell, *holes in zone.region]))
        if not (shared := whole.intersection(ground)).is_empty:
            labels.tag(view.to_screen(shared.representative_point().coords[0]), zone.name, LIGHT.selection)


def _runs(geometry: Geometry, rows: list[int]) -> list[list[int]]:
    """Edges joined into chains between junctions, so that short pieces share an arrow."""
    into, out_of = defaultdict(list), defaultdict(list)
    for row in rows:
        into[geometry.head[row]].append(row)
        out_of[geometry.tail[row]].append(row)

    def passes(node: int) -> bool:
        return len(into[node]) == len(out_of[node]) == 1

    runs = [[row] for row in rows if not passes(geometry.tail[row])]
    for run in runs:
        while passes(node := geometry.head[run[-1]]):
            run.append(out_of[node][0])
    return runs


class _Labels:
    """Texts that keep off each other. The first to ask gets the place."""

    def __init__(self, painter: QPainter, frame: QRectF) -> None:
        self._painter, self._frame = painter, frame
        self._taken: list[QPolygonF] = []
        self._named = {""}

    def keep_off(self, points: Floats, radius: float) -> None:
        self._taken += [QPolygonF(batch_paint.square(x, y, radius)) for x, y in points.tolist()]

    def flag(self, at: Floats, text: str, colour: str) -> None:
        self._painter.setFont(font := map_font(14, bold=True))
        box = QRectF(0, 0, max(QFontMetricsF(font).horizontalAdvance(text) + 12, 22), 22)
        box.moveCenter(QPointF(at[0], at[1] - 20))
        if any(QPolygonF(box).intersects(other) for other in self._taken):
            box.translate(0, 40)
        batch_paint.lines(self._painter, np.array([(*at, at[0], box.center().y())]), colour, 2)
        batch_paint.discs(self._painter, np.array([at]), 5.5, colour, LIGHT.paper, 1.5)
        batch_paint.badge(self._painter, box, text, LIGHT.paper, colour, 4)
        self._taken.append(QPolygonF(box))

    def tag(self, at: Floats, text: str, colour: str) -> None:
        """The name of an area, as near to a point in it as there is room."""
        self._painter.setFont(font := map_font(12, bold=True))
        box = QRectF(0, 0, QFontMetricsF(font).horizontalAdvance(text) + 10, 18)
        for shift in (0, -22, 22, -44, 44):
            box.moveCenter(QPointF(at[0], at[1] + shift))
            if not any(map(QPolygonF(box).intersects, self._taken)):
                break
        batch_paint.badge(self._painter, box, text, colour, faded(LIGHT.paper, 0.85))
        self._taken.append(QPolygonF(box))

    def beside(self, at: Floats, text: str) -> None:
        for shift in (17, -17):
            if self._write(text, at[0], at[1] + shift, 0, bold=False):
                return

    def along(self, lines: list[Floats], name: str, bold: bool) -> None:
        """Once, beside the longest piece of the street that has room."""
        if name in self._named or len(self._named) > _MOST_LABELS:
            return
        for line in lines:
            k = max(len(line) // 2, 1)
            (x, y), (dx, dy) = (
                (line[k - 1] + line[k]) / 2,
                line[min(k + 1, len(line) - 1)] - line[max(k - 2, 0)],
            )
            angle = (math.atan2(dy, dx) + math.pi / 2) % math.pi - math.pi / 2
            for gap in (12, -12) if bold else (7, -7):
                if self._write(name, x + gap * math.sin(angle), y - gap * math.cos(angle), angle, bold=bold):
                    self._named.add(name)
                    return

    def _write(self, text: str, x: float, y: float, angle: float, *, bold: bool) -> bool:
        path = QPainterPath()
        path.addText(0, 0, map_font(13 if bold else 10, bold=bold), text)
        box = path.boundingRect()
        place = (
            QTransform().translate(x, y).rotateRadians(angle).translate(-box.center().x(), -box.center().y())
        )
        outline = place.map(QPolygonF(box.adjusted(-3, -2, 3, 2)))
        if not self._frame.contains(outline.boundingRect()) or any(map(outline.intersects, self._taken)):
            return False
        self._taken.append(outline)
        self._painter.setBrush(Qt.BrushStyle.NoBrush)
        self._painter.strokePath(place.map(path), batch_paint.pen(faded(LIGHT.paper, 0.9), 3))
        self._painter.fillPath(place.map(path), QColor(LIGHT.text))
        return True
