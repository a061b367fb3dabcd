"""Adding nodes, edges, sources and sinks."""

from dataclasses import replace

import numpy as np
from PySide6.QtGui import QPainter

from tflow_app.map_painting.legend import format_length
from tflow_app.views.canvas.gestures.base import MapGesture, Pointer
from tflow_app.views.canvas.inline_field import ask_amount, named, refuses_terminals
from tflow_app.widgets import batch_paint
from tflow_core.model.editing import put
from tflow_core.model.floors import floor_at, floor_of, landings_of, rise_of
from tflow_core.model.scenario import Node, Point, Scenario, Sink
from tflow_core.model.sketching import add_node, join
from tflow_core.model.units import format_duration, format_number, format_rate
from tflow_core.model.words import words_for


def _node_for(scenario: Scenario, spot: str | Point) -> tuple[Scenario, Node]:
    return (scenario, scenario.node(spot)) if isinstance(spot, str) else add_node(scenario, spot)


def _spot(pointer: Pointer) -> str | Point:
    return pointer.junction or pointer.snapped()


class AddNode(MapGesture):
    """A click adds a node, or selects the one that is there."""

    def end(self) -> bool:
        spot = _spot(self.origin)
        scenario, node = _node_for(self.placed(), spot)
        if not isinstance(spot, str):
            self.map.edit(f"Add a {words_for(scenario).node}", scenario)
        self.workspace.selection.set([node.id])
        return True


class AddSource(MapGesture):
    """A click makes a node a source, and asks for its amount."""

    def end(self) -> bool:
        if refuses_terminals(self.workspace):
            return True
        spot = _spot(self.origin)
        ask_amount(
            self.map, *_node_for(self.document.scenario if isinstance(spot, str) else self.placed(), spot)
        )
        return True


class AddSink(MapGesture):
    """A click makes a node a sink, or makes a sink a plain node again."""

    def end(self) -> bool:
        if refuses_terminals(self.workspace):
            return True
        spot = _spot(self.origin)
        scenario, node = _node_for(self.document.scenario if isinstance(spot, str) else self.placed(), spot)
        word = words_for(scenario).sink
        if node.sink:
            self.map.edit(f"Remove the {word}", put(scenario, [replace(node, sink=None)]))
        else:
            self.map.edit(
                f"Add the {word}", put(scenario, [replace(named(scenario, node, word), sink=Sink())])
            )
        self.workspace.selection.set([node.id])
        return True


class DrawEdges(MapGesture):
    """Drag for one edge, or click from point to point for a chain. Each edge is an undo step.

    A chain ends at an exit or a stair, and stays on its floor: a stray click must not build a stair.
    """

    def start(self) -> None:
        self._from = _spot(self.origin)
        self._first_press, self._is_chain = True, False

    def end(self) -> bool:
        by_drag, self._first_press = self._first_press and self.dragged, False
        if by_drag:
            self._draw()
        return by_drag

    def press(self) -> bool:
        if self._is_chain and self._is_on_another_floor():
            self._from, self._is_chain = _spot(self.pointer), False
            return False
        reached, self._is_chain = self._draw(), True
        if reached is None or reached.sink or not self.map.chaining:
            return True
        return reached.id in landings_of(self.document.scenario)

    def _is_on_another_floor(self) -> bool:
        scenario = self.document.scenario
        floors, start = scenario.study.floors, _node_for(scenario, self._from)[1]
        return floor_at(floors, *self.pointer.world) is not floor_of(floors, start)

    def _draw(self) -> Node | None:
        if (to := _spot(self.pointer)) == self._from or self.map.refuses(self.pointer):
            return None
        scenario, tail = _node_for(self.placed(), self._from)
        scenario, head = _node_for(scenario, to)
        two_way = self.map.two_way != self.pointer.shift
        scenario, edges = join(scenario, tail.id, head.id, self.map.edge_kind, two_way=two_way)
        words, window = words_for(scenario), edges[0].windows[0]
        self.map.edit(f"Draw a {words.edge}", scenario)
        self.workspace.selection.set(edges=[edge.id for edge in edges])
        figures = (
            f"{format_rate(window.rate, scenario.unit)}, {words.transit} {format_duration(window.transit)}"
        )
        if rise := rise_of(scenario, edges[0]):
            figures = f"{edges[0].name}, whose length comes from its rise of {format_number(rise)} m"
        guessed = (
            " (an estimate, since the map has no scale)" if self.map.edge_kind and not scenario.scale else ""
        )
        self.workspace.said.emit(f"New {words.edge}: {figures}{guessed}")
        self._from = head.id
        return head

    def paint(self, painter: QPainter) -> None:
        network, colours = self.map.network, self.workspace.theme.colours
        spots = (self._from, _spot(self.pointer))
        world = np.array(
            [network.xy[network.scenario.node_index[s]] if isinstance(s, str) else s for s in spots]
        )
        ends = self.map.view.to_screen(world)
        batch_paint.lines(painter, ends.reshape(1, 4), colours.selection, 2, dashed=True)
        batch_paint.discs(painter, ends, 4, colours.paper, colours.selection, 1.6)
        if (pixels := float(np.hypot(*(ends[1] - ends[0])))) > 30:
            if self.map.two_way == self.pointer.shift:
                batch_paint.arrowheads(
                    painter, ends.mean(axis=0)[None], (ends[1:] - ends[0]) / pixels, 6, colours.selection
                )
            if scale := network.scenario.scale:
                self.map.paint_note(painter, format_length(pixels / self.map.view.zoom * scale))
