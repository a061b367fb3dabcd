"""The widget that shows the workspace's scenario, and keeps the picture quick."""

import time
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPixmap, QResizeEvent
from PySide6.QtWidgets import QWidget

from tflow_app.map_painting.floors import Storeys
from tflow_app.map_painting.geometry import Geometry
from tflow_app.map_painting.mapped_plan import MappedPlan
from tflow_app.map_painting.particles import Moment, Particles
from tflow_app.map_painting.picture import plan_of, whole_view
from tflow_app.map_painting.scene import Scene, SceneContent
from tflow_app.map_painting.tiles import Tiles
from tflow_app.map_painting.viewport import Viewport
from tflow_app.state.emphasis import Differences
from tflow_app.state.workspace import Workspace
from tflow_app.widgets import batch_paint
from tflow_app.widgets.charts.paint import paint_message
from tflow_app.widgets.jobs import Runner, delayed_call
from tflow_core.control import Control
from tflow_core.model.auto_layout import arrangement
from tflow_core.model.columns import Floats
from tflow_core.model.scenario import Scenario
from tflow_core.study.derived import Derived

_QUICK_ENOUGH = 0.009  # seconds; a slower ground is dragged or stretched while the view moves
_SETTLE_MS = 140  # after the view stops moving, until the picture is painted sharp again
_DRAG_MARGIN = 320  # pixels painted beyond the view, so that dragging shows no blank rim
_BLANK_ZOOM = {"people": 16.0, "vehicles": 0.25}  # a floor, or a town, fills a blank page


class MapSurface(QWidget):
    """Paints the map. The layers that stand still are kept as a pixmap, the ground, between frames."""

    view_changed = Signal()

    def __init__(self, workspace: Workspace, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.workspace = workspace
        self.shows = {"labels": True, "figures": False, "legend": True, "grid": False}
        self.view = Viewport(self.width(), self.height())
        self.tiles: Tiles | None = None
        self._cards: dict[QWidget, QRectF] = {}
        self._network: Geometry | None = None
        self._plain: Geometry | None = None
        self._floor_view: tuple[Geometry, Storeys, Geometry] | None = None
        self._plan: MappedPlan | None = None
        self._particles: Particles | None = None
        self._plan_is_for: tuple[object, ...] = ()
        self._scene: Scene | None = None
        self._ground: QPixmap | None = None
        self._ground_seconds = 0.0
        self._fitted = True  # the view follows the widget's size until the user moves it
        self._settle = delayed_call(self, _SETTLE_MS, self.update)
        self._arranger = Runner(self)
        self._arranger.succeeded.connect(self._show_arrangement)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(280, 160)
        for signal in (
            workspace.document.changed,
            workspace.selection.changed,
            workspace.steps.chosen_changed,
            workspace.steps.derived_changed,
            workspace.solver.result_changed,
            workspace.solver.state_changed,
            workspace.theme.changed,
            workspace.emphasis.changed,
            workspace.clock.moved,
            workspace.clock.state_changed,
        ):
            signal.connect(self._repaint_soon)
        workspace.document.replaced.connect(self._start_afresh)
        workspace.floor.changed.connect(self._show_floor)
        workspace.selection.reveal_requested.connect(self.reveal)
        workspace.document.edited.connect(self._frame_new_people)
        workspace.steps.place_wanted.connect(self.go_to)
        self._start_afresh()

    def sizeHint(self) -> QSize:
        return QSize(900, 520)

    def _repaint_soon(self) -> None:
        self.update()

    @property
    def network(self) -> Geometry:
        """Brought up to date only when it is needed, so that a burst of edits costs one update."""
        scenario = self.workspace.document.scenario
        if self._network is None or self._network.scenario is not scenario:
            before, self._network = self._network, (network := Geometry(scenario, self._network))
            if before and bool(before.world) != bool(network.world):
                self._plain = None
                self.view = whole_view(network, self.view)
            if network.provisional:
                self._arranger.start(
                    lambda _, cancel: (
                        scenario,
                        arrangement(len(network.xy), network.tail, network.head, Control(cancel=cancel)),
                    )
                )
        return self._network

    def _show_arrangement(self, found: tuple[object, Floats]) -> None:
        if found[0] is self.network.scenario:
            self._network = Geometry(self.network.scenario, self.network, found[1])
            self.fit()

    def _start_afresh(self) -> None:
        self._arranger.cancel()
        self._network = self._plain = self._scene = self._ground = None
        zoom = _BLANK_ZOOM.get(self.workspace.document.scenario.unit, 1.0)
        self.view = Viewport(self.width(), self.height(), zoom=zoom)
        self.fit()

    def _drawn(self) -> tuple[Geometry, Derived | None]:
        """The plain network of the study or the answer, while the roads are those that it came from."""
        network, result = self.network, self.workspace.solver.result
        derived, now = result.answer.derived if result else None, network.scenario
        if now.study and not (derived and derived.stated is now):
            derived = self.workspace.steps.derived or derived
        elif derived and derived.stated.study and not now.study:
            derived = None
        if not (derived and derived.stated.nodes is now.nodes and derived.stated.edges is now.edges):
            return network, None
        if (derived := derived.unsplit or derived).scenario is derived.stated:
            return network, None
        if self._plain is None or self._plain.scenario is not derived.scenario:
            self._plain = Geometry(derived.scenario, self._plain or network)
        return self._plain, derived

    @property
    def storeys(self) -> Storeys:
        return Storeys.of(self.workspace.document.scenario.study, self.workspace.floor.name)

    def _on_show(self, whole: Geometry) -> Geometry:
        """As much of a network as belongs to the floors that are shown."""
        if not (storeys := self.storeys).floors:
            return whole
        if not (known := self._floor_view) or known[:2] != (whole, storeys):
            known = self._floor_view = whole, storeys, Geometry(storeys.network(whole.scenario), whole)
        return known[2]

    def in_sight(self, nodes: Iterable[str], edges: Iterable[str]) -> tuple[frozenset[str], frozenset[str]]:
        """Those of these ids that are not on a hidden floor."""
        scenario, storeys = self.workspace.document.scenario, self.storeys
        if storeys.only is None:
            return frozenset(nodes), frozenset(edges)
        shown = {node.id for node in scenario.nodes if storeys.shows(node)}
        touching = {edge.id for edge in scenario.edges if edge.tail in shown or edge.head in shown}
        return frozenset(shown.intersection(nodes)), frozenset(touching.intersection(edges))

    def _show_floor(self) -> None:
        """What is hidden leaves the selection, or it could be deleted unseen."""
        selection = self.workspace.selection
        if (kept := self.in_sight(selection.nodes, selection.edges)) != (selection.nodes, selection.edges):
            selection.set(*kept)
        self.fit()

    def _content(self) -> SceneContent:
        workspace, (network, derived) = self.workspace, self._drawn()
        network = self._on_show(network)
        result, emphasis, clock = workspace.solver.result, workspace.emphasis.current, workspace.clock
        wanted = (network, result, emphasis)
        if list(map(id, wanted)) != list(map(id, self._plan_is_for)):
            self._plan_is_for, self._plan = wanted, plan_of(network, result, emphasis)
            self._particles = Particles(self._plan) if self._plan else None
        selected = workspace.selection.edges
        return SceneContent(
            network.at(clock.time),
            workspace.theme.colours,
            self._plan,
            emphasis if isinstance(emphasis, Differences) else None,
            stale=workspace.solver.stale,
            animated=clock.playing or clock.time > 0,
            selected_nodes=workspace.selection.nodes,
            selected_edges=derived.with_pieces(selected) if derived else selected,
            labels=self.shows["labels"],
            figures=self.shows["figures"],
            tiles=self.tiles,
            derived=derived,
            floor=workspace.floor.name,
            study=workspace.document.scenario.study,
            chosen_things=workspace.steps.chosen,
            particles=self._particles,
            legend=self.shows["legend"],
            credit=self.credit(),
            covered=tuple(self._cards.values()),
        )

    @property
    def scene(self) -> Scene:
        """Exactly as the view is now, in the widget's pixels."""
        content = self._content()
        if self._scene is None or self._scene.view != self.view or self._scene.content != content:
            self._scene, self._ground = Scene(content, self.view, like=self._scene), None
        return self._scene

    @property
    def moving(self) -> bool:
        return self._settle.isActive()

    def set_shown(self, what: str, shown: bool) -> None:
        if shown != self.shows[what]:
            self.shows[what], self._ground = shown, None
            self.update()

    def make_room_for(self, card: QWidget) -> None:
        """Keep labels from under a widget that floats over the map, while it is shown."""
        if card.isHidden():
            self._cards.pop(card, None)
        else:
            self._cards[card] = QRectF(card.geometry())
        self.update()

    def set_tiles(self, tiles: Tiles | None) -> None:
        if self.tiles:
            self.tiles.stop()
        self.tiles = tiles
        if tiles:
            tiles.arrived.connect(self._show_new_tiles)
        self.update()

    def _show_new_tiles(self) -> None:
        self._ground = None
        self.update()

    def credit(self) -> str:
        """For the scenario's data, and for any tiles."""
        scenario = self.workspace.document.scenario
        tiles = f"Tiles: {self.tiles.server.credit}" if self.tiles and scenario.crs else ""
        return " · ".join(filter(None, (scenario.credit, tiles)))

    def set_view(self, view: Viewport) -> None:
        self.view, self._fitted = view, False
        self._settle.start()
        self.view_changed.emit()
        self.update()

    def hold_view(self) -> None:
        """Keep what is being worked on where it is, should the widget be resized."""
        self._fitted = False

    def zoom(self, factor: float) -> None:
        self.set_view(self.view.zoomed(factor, self.width() / 2, self.height() / 2))

    def fit(self) -> None:
        study, floor = self.workspace.document.scenario.study, self.workspace.floor.name
        self.set_view(whole_view(self._on_show(self.network), self.view, study, floor))
        self._settle.stop()
        self._fitted = True

    def _frame_new_people(self, before: Scenario, after: Scenario) -> None:
        if self._fitted and len(after.study.people) > len(before.study.people):
            self.fit()

    def reveal(self) -> None:
        """Bring the selection into sight, and close enough to be seen, moving no more than that takes."""
        network, selection = self.network, self.workspace.selection
        if self.in_sight(selection.nodes, selection.edges) != (selection.nodes, selection.edges):
            self.workspace.floor.show()
        elif self.storeys.only and self._fitted:
            return
        edges = network.rows(selection.edges, edges=True)
        points = np.concatenate((network.xy[network.rows(selection.nodes)], network.paths.points_of(edges)))
        if len(points):
            self.go_to(points)

    def go_to(self, places: ArrayLike) -> None:
        network, view, points = self.network, self.view, np.asarray(places, dtype=float)
        legible = max(view.zoom, 36 / (network.typical or np.inf))
        screen = view.to_screen(points)
        if not view.shows(screen, -24).all() or (legible > view.zoom and np.ptp(screen, axis=0).max() < 60):
            self.set_view(replace(view, zoom=legible).fitted(points, legible))
            self._settle.stop()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.view = replace(self.view, width=self.width(), height=self.height())
        if self._fitted:
            self.fit()

    def _scene_to_show(self) -> Scene:
        scene, view = self._scene, self.view
        if not (scene and self._ground and self.moving and self._ground_seconds > _QUICK_ENOUGH):
            return self.scene
        if scene.content != self._content():
            return self.scene
        covered = scene.view.onto(view).mapRect(QRectF(0, 0, scene.view.width, scene.view.height))
        if scene.view.zoom != view.zoom:
            return scene if 0.5 < view.zoom / scene.view.zoom < 3 else self.scene
        if not covered.contains(QRectF(self.rect())):
            self._scene, self._ground = Scene(scene.content, view, _DRAG_MARGIN), None
        return self._scene or scene

    def _paint_ground(self, scene: Scene) -> QPixmap:
        began, density = time.thread_time(), self.devicePixelRatioF()
        ground = QPixmap(round(scene.view.width * density), round(scene.view.height * density))
        ground.setDevicePixelRatio(density)
        ground.fill(QColor(scene.content.colours.paper))
        with QPainter(ground) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self.shows["grid"]:
                _paint_grid(painter, scene)
            scene.paint_ground(painter)
        self._ground_seconds = time.thread_time() - began
        return ground

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.network.provisional and self._arranger.busy:
            with QPainter(self) as painter:
                paint_message(painter, self.rect(), "Laying out the network…", self.workspace.theme.colours)
            return
        scene, clock = self._scene_to_show(), self.workspace.clock
        content = scene.content
        if self._ground is None or self._ground.devicePixelRatio() != self.devicePixelRatioF():
            self._ground = self._paint_ground(scene)
        with QPainter(self) as painter:
            if scene.view.zoom != self.view.zoom:
                painter.fillRect(self.rect(), QColor(content.colours.paper))
            painter.setTransform(scene.view.onto(self.view))
            painter.drawPixmap(0, 0, self._ground)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if content.animated:
                scene.paint_motion(painter, Moment(clock.time, clock.speed, clock.playing))
            painter.resetTransform()
            self.paint_overlay(painter)
            scene.foot(self.view).paint(painter, content.colours)

    def paint_overlay(self, painter: QPainter) -> None:
        """Whatever belongs to the work in hand and not to the picture."""


def _paint_grid(painter: QPainter, scene: Scene) -> None:
    view, step = scene.view, scene.view.grid_step
    left, top = view.to_screen(np.floor(np.array(view.to_world(0, 0)) / step) * step)
    x, y = np.meshgrid(
        np.arange(left, view.width, step * view.zoom), np.arange(top, view.height, step * view.zoom)
    )
    batch_paint.discs(painter, np.column_stack((x.ravel(), y.ravel())), 1.0, scene.content.colours.rule)
