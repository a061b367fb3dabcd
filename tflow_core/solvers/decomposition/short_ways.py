"""A plan with little travel on a large network, which is far quicker to find than the least.

Travel depends only on how much each window carries, and not on when. So a static least-cost flow chooses the
windows, and which supplies go if not all can. The engine then finds the times on those edges alone. While it
falls short, its cut names a group of sources, whose best static flow adds edges (bracketing/probing.py).
Few edges also mean few routes. The result is a valid plan, but nothing bounds its travel.
"""

from dataclasses import replace
from itertools import count

import numpy as np

from tflow_core.control import Control
from tflow_core.errors import Cancelled
from tflow_core.model.columns import Floats, Ints, total
from tflow_core.plans.plan import Plan
from tflow_core.solvers.bracketing.probing import MOST_PROBES, Prober
from tflow_core.solvers.bracketing.static import StaticNetwork
from tflow_core.solvers.engine.warm_up import warm_up
from tflow_core.solvers.expansion.cheapest import Effort, cheapest_flow
from tflow_core.solvers.expansion.static import Arcs
from tflow_core.solvers.network import Network

# Where the static flow chooses who goes, it must not overrate a bottleneck. So a window then counts for this
# share of its time, or for what it is known to carry.
_SURE_SHARE = 0.85
_MOST_REPORTS = 3000  # of the solvers' progress, each after a fixed amount of work
_STATIC_EFFORT = 500_000_000  # arcs looked at


def short_plan(network: Network, amount: int, carried: Floats, control: Control) -> Plan | None:
    """Return a plan that delivers `amount` quanta without regard to storage, or None if effort runs out.

    `carried` is what each window carries in some plan for that amount.
    """
    warm_up(control)
    share = 1.0 if amount >= total(network.supply_amount) else _SURE_SHARE
    volumes = _static_flow(network, amount, carried, share, control)
    if volumes is None:
        return None
    reports = count()
    bounded = Control(cancel=lambda: control.cancelled() or next(reports) > _MOST_REPORTS)
    try:
        return _timed(network, amount, *volumes, carried, bounded)
    except Cancelled:
        control.check()
        return None


def static_travel(network: Network, amount: int, carried: Floats, control: Control) -> float:
    """Return the travel of the static flow in quantum-ticks. It is about the least that a plan can have."""
    volumes = _static_flow(network, amount, carried, 1.0, control)
    return 0.0 if volumes is None else float(volumes[0].astype(float) @ network.transit)


def _static_flow(
    network: Network, amount: int, carried: Floats, share: float, control: Control
) -> tuple[Ints, Ints] | None:
    """How much each window carries, and how much of each supply goes."""
    ahead = np.minimum(StaticNetwork(network, control).distances()[network.head], network.horizon)
    ticks = np.minimum(network.end, network.horizon - network.transit - ahead) - network.start
    # The margin on `carried` covers the rounding of floats.
    rooms = np.maximum(share * ticks * network.rate, np.ceil(carried * (1 + 1e-9)))
    source, supplies, sinks = network.node_count, network.supplies, network.sink_node
    arcs = Arcs(
        source + 2,
        np.concatenate((network.tail, np.full(len(supplies.node), source), sinks)),
        np.concatenate((network.head, supplies.node, np.full(len(sinks), source + 1))),
        np.concatenate(
            (
                np.minimum(rooms, 2 * network.unlimited).astype(np.int64),
                supplies.ready_before(network.horizon),
                network.sink_room,
            )
        ),
    )
    cost = np.pad(network.transit, (0, len(supplies.node) + len(sinks)))
    if (found := cheapest_flow(arcs, cost, amount, Effort(_STATIC_EFFORT), control)) is None:
        return None
    return found.flow[: len(rooms)], found.flow[len(rooms) :][: len(supplies.node)]


def _timed(
    network: Network, amount: int, load: Ints, sent: Ints, carried: Floats, control: Control
) -> Plan | None:
    deadline, supplies, start = network.horizon, network.supplies, None
    by_edge = np.bincount(network.edge, load).astype(np.int64)
    if (sent < supplies.amount).any():
        # The engine does not mind who stays behind, so those who should go are sent first.
        ticks = np.maximum(-(-sent // np.maximum(supplies.rate, 1)), 1)
        chosen = supplies._replace(amount=sent, end=supplies.at + ticks, rate=np.minimum(supplies.rate, sent))
        first = Prober(replace(network, supplies=chosen), control, None)
        first.expect(by_edge)
        first.probe(deadline, amount)
        start = None if first.stalled else first.plan()
    prober, static = Prober(network, control, start), StaticNetwork(network, control)
    prober.expect(by_edge)
    static.average_until(deadline)
    for _ in range(MOST_PROBES):
        if (cut := prober.probe(deadline, amount)) is None:
            return prober.plan()
        if prober.stalled:
            break
        if not prober.add(static.best_cut(cut, deadline, amount, deadline).edges):
            prober.add(network.edge[carried > 0])
    return None
