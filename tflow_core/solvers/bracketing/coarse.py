"""A network in long steps, whose flow is a start for the fine one and has few pieces.

Rounding every transit up to a long step would lose a step on each edge. So each node's steps begin at an
offset of its own, chosen so that nothing is rounded along the edge that carries most of its flow. Only flow
that branches off loses time. Everything is rounded on the safe side, as in Fleischer and Skutella's condensed
networks (2007).
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tflow_core.control import Control
from tflow_core.model.columns import Ints
from tflow_core.plans.plan import Plan
from tflow_core.solvers.engine.preflow import Preflow
from tflow_core.solvers.network import Network, Supplies, Windows
from tflow_core.solvers.trees import follow

_STEPS = 30  # fewer lose too much where flow branches, and more make more pieces


class Sketch(NamedTuple):
    plan: Plan  # for the engine to adopt
    served: Ints  # whether all that each node is given can get to a sink


def sketch(network: Network, load: Ints, deadline: int, control: Control) -> Sketch:
    """Solve in long steps. `load` says how much each window is expected to carry."""
    coarse = _Coarse(network, load, deadline, max(deadline // _STEPS, 1))
    flow = Preflow(coarse.network, coarse.fine_transit)
    flow.advance(coarse.network.horizon)
    flow.maximise(control)
    last = np.ones(network.node_count, dtype=np.int64)
    np.maximum.at(last, network.supply_node, coarse.network.supplies.end)
    last[network.sink_node] = flow.deadline
    return Sketch(coarse.fine_plan(flow.unsettled_plan()), flow.cut() >= last)


class _Coarse:
    """Step k of a node covers the `step` ticks from k × `step` + its offset, which is at most 0."""

    def __init__(self, fine: Network, load: Ints, deadline: int, step: int) -> None:
        self._step, horizon = step, -(-deadline // step)
        windows, heaviest = fine.windows, np.argsort(load, kind="stable")
        onward, transit = np.arange(fine.node_count), np.zeros(fine.node_count, dtype=np.int64)
        onward[windows.tail[heaviest]] = windows.head[heaviest]
        transit[windows.tail[heaviest]] = windows.transit[heaviest] % step
        onward[fine.sink_node], transit[fine.sink_node] = fine.sink_node, 0
        offset = -((follow(onward, transit)[1] - deadline) % step)
        self._offset = np.zeros(int(fine.edge.max(initial=0)) + 1, dtype=np.int64)
        self._offset[windows.edge] = leaves = offset[windows.tail]

        transit = -((offset[windows.head] - leaves - windows.transit) // step)
        start = -((leaves - windows.start) // step)
        end = np.minimum((windows.end - leaves) // step, horizon - transit)
        rate = np.minimum(windows.rate, fine.unlimited // step + 1) * step
        kept = start < end
        self.fine_transit = windows.transit[kept]
        windows = windows._replace(start=start, end=end, rate=rate, transit=transit)
        self.network = replace(
            fine,
            horizon=horizon,
            windows=Windows(*(column[kept] for column in windows)),
            supplies=_supplies(fine.supplies, offset[fine.supply_node], step),
        )

    def fine_plan(self, plan: Plan) -> Plan:
        """Return the flow in ticks. What does not divide evenly enters first.

        Where flow branches, that can be a little too early, so this is only fit to be adopted and repaired.
        """
        step, offset = self._step, self._offset[plan.edge]
        start, end = plan.start * step + offset, plan.end * step + offset
        rate, rest = np.divmod(plan.rate, step)
        middle = start + rest * (plan.end - plan.start)
        pieces = (plan.edge, plan.edge), (start, middle), (middle, end), (rate + 1, rate)
        edge, start, end, rate = (np.column_stack(pair).ravel() for pair in pieces)
        real = (start < end) & (rate > 0)
        return replace(plan, edge=edge[real], start=start[real], end=end[real], rate=rate[real])


def _supplies(fine: Supplies, offset: Ints, step: int) -> Supplies:
    """No step has more than is ready when it begins."""
    last = -((offset - fine.end + 1) // step)
    first = np.minimum(-((offset - fine.at - step + 1) // step), last)
    rate = np.where(first < last, fine.rate, 0) * step
    return Supplies(fine.node, first, fine.amount, last + 1, np.where(first < last, rate, fine.amount))
