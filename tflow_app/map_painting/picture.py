"""The map on any painter, for exports, reports and thumbnails. It needs a QGuiApplication, but no window."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QRectF, QSize, QSizeF
from PySide6.QtGui import QColor, QImage, QPainter

from tflow_app.map_painting.backdrop import corners
from tflow_app.map_painting.floors import Storeys
from tflow_app.map_painting.geometry import Geometry
from tflow_app.map_painting.mapped_plan import MappedPlan
from tflow_app.map_painting.particles import Moment, Particles
from tflow_app.map_painting.scene import Scene, SceneContent
from tflow_app.map_painting.viewport import Viewport
from tflow_app.state.clock import USUAL_RUN_SECONDS
from tflow_app.state.emphasis import Differences, Emphasised, Spotlight, SubPlan
from tflow_app.state.result import Result
from tflow_app.widgets.theme import Colours
from tflow_core.model.auto_layout import arrangement
from tflow_core.model.columns import Floats
from tflow_core.model.scenario import Scenario
from tflow_core.model.study import NO_STUDY, Study

_MOST_WITH_LABELS = 250  # nodes; a larger network needs no margin for labels
_MUCH_CLOSER = 1.25  # A town is framed by its people, and not its long roads, if that zooms in this much.
_LEAST_FRAMED = 8  # typical edges across
_MOST_OUTLINES = 200  # Of more regions, one corner of each tells where they are.
_FEWEST_TO_FRAME = 20  # with fewer nodes, an image is probably still being traced


def plan_of(geometry: Geometry, result: Result | None, emphasis: Emphasised | None) -> MappedPlan | None:
    if isinstance(emphasis, SubPlan):
        return MappedPlan(geometry, emphasis.motion)
    spotlight = emphasis if isinstance(emphasis, Spotlight) else None
    if result is None:
        return None
    return MappedPlan(geometry, result.motion, result.answer, result.sheets, spotlight, result.bottlenecks_of)


def _heart(geometry: Geometry, study: Study) -> Floats:
    """Points that span the people and the areas to get out of, or without a study the sources and exits."""
    groups = [group for people in study.people for group in people.groups]
    points = [group.at for group in groups if group.at]
    regions = [each.region for each in groups if each.region] + [each.region for each in study.exits]
    corners_each = 1 if len(regions) > _MOST_OUTLINES else None
    points += [corner for region in regions for rings in region for corner in rings[0][:corners_each]]
    nodes = [geometry.rows({group.node for group in groups}), geometry.sources]
    if not points and len(geometry.sources) <= _FEWEST_TO_FRAME:
        return np.empty((0, 2))
    rows = np.concatenate(nodes if points else [*nodes, geometry.sinks, geometry.tail[geometry.gates]])
    rows = rows[~geometry.hubs[rows]]
    return np.concatenate((np.reshape(points, (-1, 2)), geometry.xy[rows]))


def whole_view(geometry: Geometry, view: Viewport, study: Study = NO_STUDY, floor: str = "") -> Viewport:
    """The first view of a network, or of the one `floor` of it."""
    points, is_large = geometry.bounds, len(geometry.xy) > _MOST_WITH_LABELS
    if (storeys := Storeys.of(study, floor)).floors:
        return view.fitted(np.concatenate((points, storeys.corners())))
    if len(geometry.xy) < _FEWEST_TO_FRAME:
        points = np.concatenate((points, corners(geometry.scenario.background)))
    if not len(points):
        return view
    whole = view.fitted(points, tight=bool(geometry.world) or is_large)
    if not is_large or geometry.world or not len(heart := np.clip(_heart(geometry, study), *points)):
        return whole
    close, is_wide = view.fitted(heart), np.ptp(heart, axis=0).max() > _LEAST_FRAMED * geometry.typical
    return close if is_wide and close.zoom > _MUCH_CLOSER * whole.zoom else whole


class MapPicture:
    """Prepared once, it paints any number of moments, such as the frames of an animation.

    Sizes are in pixels as on a screen; scale the painter for print. Without `decorations` there are no
    labels, legend or scale bar. `view` shows a part of the network instead of all of it, and
    `floor` names the only floor to show.
    """

    def __init__(
        self,
        size: QSize | QSizeF,
        scenario: Scenario,
        colours: Colours,
        result: Result | None = None,
        *,
        decorations: bool = True,
        emphasis: Emphasised | None = None,
        view: Viewport | None = None,
        floor: str = "",
    ) -> None:
        derived = result.answer.derived if result else None
        study = (derived.stated if derived and scenario is derived.scenario else scenario).study
        if derived and derived.unsplit and scenario is derived.scenario:
            scenario = derived.unsplit.scenario
        # Without an answer, people and shelters are not on the network, so their own places are shown.
        unplaced = () if result else ("people", "shelters")
        chosen = frozenset((name, thing.name) for name in unplaced for thing in getattr(study, name))
        scenario = Storeys.of(study, floor).network(scenario)
        geometry = Geometry(scenario)
        if geometry.provisional:
            geometry = Geometry(
                scenario, geometry, arrangement(len(scenario.nodes), geometry.tail, geometry.head)
            )
        self._view = Viewport(size.width(), size.height())
        if view:
            zoom = view.zoom * min(size.width() / view.width, size.height() / view.height)
            self._view = Viewport(size.width(), size.height(), view.x, view.y, zoom)
        else:
            self._view = whole_view(geometry, self._view, study, floor)
        plan = plan_of(geometry, result, emphasis)
        differences = emphasis if isinstance(emphasis, Differences) else None
        particles = Particles(plan) if plan else None
        self._usual_speed = (plan.motion.duration if plan else 0) / USUAL_RUN_SECONDS or 1.0
        self.still, self._moving = (
            Scene(
                SceneContent(
                    geometry,
                    colours,
                    plan,
                    differences,
                    animated=moving,
                    labels=decorations,
                    legend=decorations,
                    particles=particles,
                    derived=derived,
                    study=study,
                    chosen_things=chosen,
                    floor=floor,
                ),
                self._view,
            )
            for moving in (False, True)
        )

    def paint(self, painter: QPainter, time: float | None = None, speed: float | None = None) -> None:
        """The whole plan at rest, or the moment `time`. For an animation, give its `speed` in
        scenario seconds a real second, so that bursts between two frames are not missed."""
        scene, view = self.still if time is None else self._moving, self._view
        if time and scene.content.geometry.world:
            scene = Scene(replace(scene.content, geometry=scene.content.geometry.at(time)), view)
        content, page = scene.content, QRectF(0, 0, view.width, view.height)
        painter.save()
        painter.setClipRect(page)
        painter.fillRect(page, QColor(content.colours.paper))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        scene.paint_ground(painter)
        if time is not None:
            scene.paint_motion(painter, Moment(time, speed or self._usual_speed, bool(speed)))
        scene.foot(view).paint(painter, content.colours)
        painter.restore()

    def image(self, time: float | None = None, speed: float | None = None, *, density: float = 1) -> QImage:
        """With `density` device pixels to a pixel."""
        width, height = round(self._view.width * density), round(self._view.height * density)
        image = QImage(width, height, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(density)
        with QPainter(image) as painter:
            self.paint(painter, time, speed)
        return image
