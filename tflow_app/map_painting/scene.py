"""One picture of the network, in layers: the ground, which stays, and what moves over it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from tflow_app.map_painting import captions, districts, layers, study
from tflow_app.map_painting.edges import BAR_AT, EdgePainter
from tflow_app.map_painting.floors import Storeys, floor_titles
from tflow_app.map_painting.geometry import Geometry
from tflow_app.map_painting.labels import Labels
from tflow_app.map_painting.legend import Foot, LegendEntry
from tflow_app.map_painting.mapped_plan import MappedPlan
from tflow_app.map_painting.nodes import NodePainter
from tflow_app.map_painting.particles import Moment, Particles
from tflow_app.map_painting.projection import Projection
from tflow_app.map_painting.viewport import Viewport
from tflow_app.state.emphasis import Differences
from tflow_app.widgets.style import blend
from tflow_app.widgets.theme import Colours
from tflow_core.model.columns import Floats
from tflow_core.model.study import NO_STUDY, Study
from tflow_core.study.derived import Derived

if TYPE_CHECKING:
    from tflow_app.map_painting.tiles import Tiles

_STALE = 0.55  # how far a result that no longer fits fades into the paper
_MOST_MARKS = 400  # nodes that labels keep off; more are a stipple


@dataclass(frozen=True)
class SceneContent:
    """All that a picture shows, but for the viewport and the moment."""

    geometry: Geometry
    colours: Colours
    plan: MappedPlan | None = None
    differences: Differences | None = None
    stale: bool = False
    animated: bool = False
    selected_nodes: frozenset[str] = field(default_factory=frozenset)
    selected_edges: frozenset[str] = field(default_factory=frozenset)
    labels: bool = True
    figures: bool = False
    tiles: "Tiles | None" = None
    derived: Derived | None = None  # where the geometry came from, if it is not the stated network
    study: Study = NO_STUDY
    floor: str = ""  # the name of the only one that is shown
    chosen_things: frozenset[tuple[str, str]] = field(default_factory=frozenset)  # by list and name
    particles: Particles | None = None  # of the plan
    legend: bool = True
    credit: str = ""  # in place of the scenario's
    covered: tuple[QRectF, ...] = ()  # by whatever floats over the map

    @property
    def storeys(self) -> Storeys:
        return Storeys.of(self.study, self.floor)


class Scene:
    """Some content in one viewport, with what its layers have in common worked out once."""

    def __init__(
        self, content: SceneContent, view: Viewport, margin: float = 0, like: "Scene | None" = None
    ) -> None:
        """It reaches `margin` pixels beyond the view on each side, so that it can be dragged.

        The projection of `like` is used again if it fits, as it does when only the answer is new.
        """
        self.content, self.view = content, view.padded(margin)
        self._seen, self.frame = view, QRectF(margin, margin, view.width, view.height)
        known = (
            like if like and like.content.geometry is content.geometry and like.view == self.view else None
        )
        self.projection: Projection = known.projection if known else Projection(content.geometry, self.view)
        self.edges = EdgePainter(self.projection, content.colours)
        self.nodes = NodePainter(self.projection, content.colours, content.plan)
        self.fade = _STALE if content.stale else 0.0

    def shows(self, points: Floats, rim: float = 0) -> np.ndarray:
        """Which of these pixels are in the frame, `rim` from its sides, and under no card or legend."""
        seen = _within(points, self.frame.adjusted(rim, rim, -rim, -rim))
        for box in self._covered:
            seen &= ~_within(points, box.adjusted(-rim, -rim, rim, rim))
        return seen

    @cached_property
    def _covered(self) -> list[QRectF]:
        boxes = (*self.content.covered, *self.foot(self._seen).boxes)
        return [box.translated(self.frame.topLeft()) for box in boxes]

    @cached_property
    def labels(self) -> Labels:
        content, projection, radii = self.content, self.projection, self.nodes.radii
        marked = np.flatnonzero(projection.nodes_in_view & (radii >= 4))[:_MOST_MARKS]
        marks = [np.column_stack((projection.nodes[marked], radii[marked]))]
        if content.geometry.scenario.kind != "contacts" and self.signed.any():
            marks.append(np.insert(self.edges.signs(self.signed), 2, 7, axis=1))
        if content.plan and not (projection.tangled or districts.sheets_of(self)):
            tight = content.plan.bottlenecks()
            bars = projection.along(tight[projection.edges_in_view[tight]][:60], BAR_AT)
            marks.append(np.insert(bars, 2, 7, axis=1))
        return Labels(
            projection,
            [caption for said in layers.CAPTIONS for caption in said(self)],
            self.frame.adjusted(2, 2, -2, -2),
            covered=[*self._covered, *(box for _, box in floor_titles(self))],
            marks=np.concatenate(marks),
            loaded=self.loaded,
            figures=content.figures,
        )

    @cached_property
    def worst_bottlenecks(self) -> dict[int, str]:
        return captions.worst_bottlenecks(self) if districts.subject_of(self) == "districts" else {}

    @cached_property
    def numbers(self) -> dict[int, list[float]]:
        """Where the numbers of districts or posts stand, by their place in the answer's list."""
        return districts.place_numbers(self)

    @cached_property
    def signed(self) -> np.ndarray:
        """The edges that get a sign while they are closed."""
        return study.closed_on_purpose(self.content)

    @cached_property
    def differences(self) -> Floats:
        geometry, differences = self.content.geometry, self.content.differences
        index, values = geometry.scenario.edge_index, np.zeros(len(geometry.tail))
        for id, value in differences.values.items() if differences else ():
            if id in index:
                values[index[id]] = value
        return values

    def result_colour(self, colour: str) -> str:
        return blend(colour, self.content.colours.paper, self.fade)

    @cached_property
    def loaded(self) -> np.ndarray:
        content = self.content
        if content.differences:
            return self.differences != 0
        # While data moves, a tinted link would pass for one that is sending.
        if not content.plan or (content.animated and content.geometry.scenario.kind == "contacts"):
            return np.zeros(len(content.geometry.tail), dtype=bool)
        return content.plan.carried > 0

    @cached_property
    def most_carried(self) -> float:
        plan = self.content.plan
        return float(plan.carried[~plan.geometry.artificial].max(initial=0)) if plan else 0.0

    @cached_property
    def shut(self) -> np.ndarray:
        """The edges that the ground shows as closed. In motion, those that open are painted over it."""
        geometry = self.content.geometry
        return geometry.never_open | (geometry.closes & self.content.animated)

    @property
    def ground_layers(self) -> Sequence[Callable[["Scene", QPainter], None]]:
        """Those that stand still. At rest they are the whole picture."""
        return layers.GROUND if self.content.animated else layers.AT_REST

    def paint_ground(self, painter: QPainter) -> None:
        for paint in self.ground_layers:
            paint(self, painter)

    def paint_motion(self, painter: QPainter, moment: Moment) -> None:
        """The layers of one moment, over the ground of an animated scene."""
        plan = self.content.plan
        frame = layers.AnimationFrame(moment, plan.stock(moment.time) if plan else None)
        for paint in layers.MOVING:
            paint(self, painter, frame)

    @cached_property
    def legend(self) -> list[LegendEntry]:
        return [entry for entries in layers.LEGEND for entry in entries(self)]

    def foot(self, view: Viewport) -> Foot:
        """For the view as it is now, which may have moved since this scene was made."""
        content = self.content
        entries = self.legend if content.legend else ()
        bar = content.legend or content.labels
        return Foot(view, content.geometry.scenario, entries, bar=bar, credit=content.credit)


def _within(points: Floats, box: QRectF) -> np.ndarray:
    x, y = points[..., 0], points[..., 1]
    return (x >= box.left()) & (x <= box.right()) & (y >= box.top()) & (y <= box.bottom())
