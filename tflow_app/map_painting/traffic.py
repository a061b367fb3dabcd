"""The colours of traffic on the map: each link in that of its largest flow, with a bead for each other."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtGui import QPainter

from tflow_app.map_painting.legend import LegendEntry
from tflow_app.widgets import batch_paint
from tflow_app.widgets.theme import flow_colour
from tflow_core.model.columns import Floats, Ints

if TYPE_CHECKING:
    from tflow_app.map_painting.scene import Scene

_MOST_NAMED = 5  # in the legend, largest first; the page of flows has every colour
_TRICKLE = 0.05  # of what a flow puts on its busiest link; less gets no bead, or every link would have all
_BEAD_SPACING = 7  # pixels
_FIRST_BEAD = 0.14  # of the way along a link, clear of its node
_LAST_BEAD = 0.38  # before the bar that marks a bottleneck


def paint_loads(scene: "Scene", painter: QPainter, carried: Floats) -> None:
    """At rest. `carried` is what each link shows in all."""
    plan, colours, projection = scene.content.plan, scene.content.colours, scene.projection
    assert plan is not None
    by_flow = plan.carried_by_flow
    largest, beads = by_flow.argmax(axis=0), np.zeros(len(carried))
    shades = [scene.result_colour(flow_colour(colours, k)) for k in range(len(by_flow))]
    for k in np.unique(largest[carried > 0]).tolist():
        scene.edges.amounts(painter, carried * (largest == k), scene.most_carried, shades[k])
        scene.edges.arrows(painter, (largest == k) & (carried > 0), shades[k], loaded=True)
    for k, shade in enumerate(() if projection.tangled else shades):
        share = _FIRST_BEAD + beads * _BEAD_SPACING / np.maximum(projection.lengths, 1)
        edges = np.flatnonzero(
            (by_flow[k] > _TRICKLE * by_flow[k].max()) & (largest != k) & (carried > 0) & (share < _LAST_BEAD)
        )
        edges = edges[projection.edges_in_view[edges]]
        batch_paint.discs(painter, projection.along(edges, share[edges]), 3.2, shade, colours.paper, 0.8)
        beads[edges] += 1


def dot_colours(scene: "Scene", edges: Ints, time: float) -> Iterator[tuple[np.ndarray, str]]:
    """Masks over the dots on these links, each with its colour."""
    plan, colours = scene.content.plan, scene.content.colours
    if not (plan and plan.motion.flows):
        yield np.ones(len(edges), dtype=bool), colours.flow
        return
    flows = plan.busiest_flow(time)[edges]
    for k in np.unique(flows).tolist():
        yield flows == k, flow_colour(colours, k)


def legend(scene: "Scene") -> Iterator[LegendEntry]:
    plan = scene.content.plan
    if plan and plan.motion.flows and not scene.content.differences:
        totals = plan.carried_by_flow.max(axis=1, initial=0)
        for k in np.argsort(-totals, kind="stable")[:_MOST_NAMED].tolist():
            if totals[k]:
                name = plan.motion.scenario.traffic[k].id
                yield LegendEntry("wedge", flow_colour(scene.content.colours, k), name)
