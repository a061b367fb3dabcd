"""The widget that shows the workspace's scenario, and keeps the picture quick."""

import time
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QResizeEvent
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
from tflow_app.views.canvas.kept_picture import LARGE, KeptPicture
from tflow_app.widgets.charts.paint import paint_message
from tflow_app.widgets.jobs import Runner, delayed_call
from tflow_core.control import Control
from tflow_core.model.auto_layout import arrangement
from tflow_core.model.columns import Floats
from tflow_core.model.scenario import Scenario
from tflow_core.model.words import node_label
from tflow_core.study.derived import Derived

_QUICK_ENOUGH = 0.009  # seconds; a slower ground is dragged or stretched while the view moves
_SETTLE_MS = 140  # after the view stops moving, until the picture is painted sharp again
_DRAG_MARGIN = 320  # pixels painted beyond the view, so that dragging shows no blank rim
_BLANK_ZOOM = {"people": 16.0, "vehicles": 0.25}  # a floor, or a town, fills a blank page


class MapSurface(QWidget):
    """Paints the map. The layers that stand still are kept between frames."""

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
        self._kept: KeptPicture | None = None
        self._unfinished: KeptPicture | None = None
        self._is_due = False  # what was just finished has yet to be shown
        self._next_turn = delayed_call(self, 0, self._paint_on)
        self._reader = Runner(self)
        self._reader.succeeded.connect(self._show_network)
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
            return self._adopt(Geometry(scenario, self._network))
        return self._network

    def _adopt(self, network: Geometry) -> Geometry:
        before, self._network = self._network, network
        if before and bool(before.world) != bool(network.world):
            self._plain = None
            self.view = whole_view(network, self.view)
        if network.provisional:
            self._arranger.start(
                lambda _, cancel: (
                    network.scenario,
                    arrangement(len(network.xy), network.tail, network.head, Control(cancel=cancel)),
                )
            )
        return network

    def _show_network(self, network: Geometry) -> None:
        if self._network is None:  # or else something could not wait for it
            self._adopt(network)
        if self._fitted:
            self.fit()
        self._is_due = True
        self.update()

    def _show_arrangement(self, found: tuple[object, Floats]) -> None:
        if found[0] is self.network.scenario:
            self._network = Geometry(self.network.scenario, self.network, found[1])
            self.fit()

    def _start_afresh(self) -> None:
        self._arranger.cancel()
        self._reader.cancel()
        self._network = self._plain = self._scene = self._kept = self._unfinished = None
        scenario = self.workspace.document.scenario
        if len(scenario.edges) > LARGE:
            self._reader.start(lambda *_: _read(scenario))
        zoom = _BLANK_ZOOM.get(scenario.unit, 1.0)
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
            self._scene = Scene(content, self.view, like=self._scene)
        return self._scene

    @property
    def moving(self) -> bool:
        return self._settle.isActive()

    @property
    def is_drawing(self) -> bool:
        """Whether a newer picture of a large network is on its way."""
        return self._reader.busy or self._unfinished is not None or self._is_due

    def set_shown(self, what: str, shown: bool) -> None:
        if shown != self.shows[what]:
            self.shows[what], self._scene = shown, None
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
        self._scene = None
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
        if self._network or not self._reader.busy:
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
        """While the view moves, a picture that was slow to paint is dragged or stretched instead."""
        kept, view = self._kept, self.view
        if not (kept and self.moving and kept.seconds > _QUICK_ENOUGH):
            return self.scene
        if (scene := kept.scene).content != self._content():
            return self.scene
        if scene.view.zoom != view.zoom:
            return scene if 0.5 < view.zoom / scene.view.zoom < 3 else self.scene
        return scene if kept.covers(view) else Scene(scene.content, view, _DRAG_MARGIN)

    def _picture_to_show(self) -> KeptPicture | None:
        """The newest that is finished. One that was begun comes first, unless it lacks a new answer."""
        began, density, work = time.thread_time(), self.devicePixelRatioF(), self._unfinished
        if work and not (work.scene.content.stale and not self.workspace.solver.stale):
            return self._kept
        scene, kept, self._unfinished = self._scene_to_show(), self._kept, None
        if not (kept and kept.scene is scene and kept.density == density):
            self._advance(KeptPicture(scene, density, grid=self.shows["grid"]), began)
        return self._kept

    def _advance(self, picture: KeptPicture, since: float) -> None:
        self._unfinished = None  # also if painting fails
        if picture.advance(since):
            self._kept = picture
        else:
            self._unfinished = picture
            self._next_turn.start()

    def _paint_on(self) -> None:
        if self._unfinished:
            self._advance(self._unfinished, time.thread_time())
            if not self._unfinished:
                self._is_due = True
                self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        self._is_due = False
        is_reading = self._network is None and self._reader.busy
        is_arranging = not is_reading and self.network.provisional and self._arranger.busy
        if is_reading or is_arranging or not (kept := self._picture_to_show()):
            with QPainter(self) as painter:
                message = f"{'Laying out' if is_arranging else 'Drawing'} the network…"
                paint_message(painter, self.rect(), message, self.workspace.theme.colours)
            return
        scene, clock = kept.scene, self.workspace.clock
        with QPainter(self) as painter:
            if not kept.covers(self.view):
                painter.fillRect(self.rect(), QColor(scene.content.colours.paper))
            painter.setTransform(scene.view.onto(self.view))
            kept.paint_ground(painter)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if scene.content.animated:
                scene.paint_motion(painter, Moment(clock.time, clock.speed, clock.playing))
            painter.resetTransform()
            self.paint_overlay(painter)
            kept.paint_foot(painter, self.view)

    def paint_overlay(self, painter: QPainter) -> None:
        """Whatever belongs to the work in hand and not to the picture."""


def _read(scenario: Scenario) -> Geometry:
    """In a worker, with what the first picture will ask of the scenario."""
    geometry = Geometry(scenario)
    _ = scenario.edge_index, [node_label(scenario, scenario.nodes[k].id) for k in geometry.sinks[:1].tolist()]
    return geometry
