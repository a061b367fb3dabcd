"""Maximum and cheapest flows in an ordinary network, by OR-Tools.

OR-Tools numbers vertices and arcs in int32 and counts in int64. It reports overflow as a status, and every
status is looked at here. Its total cost saturates silently, so that is never used.
"""

from typing import NamedTuple

import numpy as np

from tflow_core.control import Control
from tflow_core.errors import CheckFailed, InputError
from tflow_core.expansion.child import run_in_child
from tflow_core.model.columns import Ints, largest

_MOST_ARCS_IN_PROCESS = 4_000
_MOST_COSTED_ARCS_IN_PROCESS = 1_000


class OutOfRange(InputError):
    """The numbers are too large for 64 bits."""


class Arcs(NamedTuple):
    """Flow goes from the last vertex but one to the last."""

    vertex_count: int
    tail: Ints
    head: Ints
    capacity: Ints


class Solved(NamedTuple):
    value: int
    flow: Ints  # on each arc
    price: Ints  # of each vertex; for a maximum flow, 1 on the sink's side of a minimum cut and else 0


def maximum_flow(arcs: Arcs, control: Control, message: str = "Solving step by step") -> Solved:
    small = len(arcs.tail) <= _MOST_ARCS_IN_PROCESS
    return run_in_child(_maximum_flow, arcs, control=control, message=message, small=small)


def cheapest_flow(arcs: Arcs, cost: Ints, amount: int, control: Control, *, priced: bool = True) -> Solved:
    """`amount` must be able to get through, and no cost be negative. Unless `priced`, all prices are 0."""
    if largest(cost) * (arcs.vertex_count + 1) >= 2**61:
        raise OutOfRange("the costs are too large or too finely divided; round them")
    small, message = len(arcs.tail) <= _MOST_COSTED_ARCS_IN_PROCESS, "Looking for the cheapest plan"
    given = arcs, cost.astype(np.int64), amount, priced
    return run_in_child(_cheapest_flow, *given, control=control, message=message, small=small)


def ranges(first: Ints, count: Ints) -> tuple[Ints, Ints]:
    """All of first[k] .. first[k] + count[k] - 1 in one array, after the k of each."""
    owner = np.repeat(np.arange(len(count)), count)
    return owner, np.arange(len(owner)) + (first - (np.cumsum(count) - count))[owner]


def _maximum_flow(arcs: Arcs) -> Solved:
    from ortools.graph.python.max_flow import SimpleMaxFlow

    solver, sink = SimpleMaxFlow(), arcs.vertex_count - 1
    numbers = solver.add_arcs_with_capacity(
        arcs.tail.astype(np.int32), arcs.head.astype(np.int32), arcs.capacity
    )
    solver.add_arc_with_capacity(sink - 1, sink, 0)  # Vertices exist only once an arc names them.
    status = solver.solve(sink - 1, sink)
    if status == solver.POSSIBLE_OVERFLOW:
        raise OutOfRange("the amounts are too large or too finely divided; round them")
    if status != solver.OPTIMAL:
        raise CheckFailed(f"The maximum flow ended with the status {status.name}. This is a bug in tflow.")
    price = np.zeros(arcs.vertex_count, dtype=np.int64)
    price[solver.get_sink_side_min_cut()] = 1
    return Solved(solver.optimal_flow(), solver.flows(numbers), price)


def _cheapest_flow(arcs: Arcs, cost: Ints, amount: int, priced: bool) -> Solved:
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    solver, sink = SimpleMinCostFlow(), arcs.vertex_count - 1
    # The capacities at each vertex must add up within int64, and no arc needs more than the amount.
    numbers = solver.add_arcs_with_capacity_and_unit_cost(
        arcs.tail.astype(np.int32), arcs.head.astype(np.int32), np.minimum(arcs.capacity, amount + 1), cost
    )
    solver.set_node_supply(sink - 1, amount)
    solver.set_node_supply(sink, -amount)
    status = solver.solve()
    if status in (solver.BAD_COST_RANGE, solver.BAD_CAPACITY_RANGE):
        raise OutOfRange("the costs or amounts are too large or too finely divided; round them")
    if status != solver.OPTIMAL:
        raise CheckFailed(f"The cheapest flow ended with the status {status.name}. This is a bug in tflow.")
    flow = solver.flows(numbers)
    return Solved(amount, flow, _prices(arcs, cost, flow) if priced else np.zeros(sink + 1, dtype=np.int64))


def _prices(arcs: Arcs, cost: Ints, flow: Ints) -> Ints:
    """Distances from the source in the residual network, kept between 0 and the sink's."""
    spare, used = flow < arcs.capacity, flow > 0
    tail = np.concatenate((arcs.tail[spare], arcs.head[used]))
    order = np.argsort(tail, kind="stable")
    head = np.concatenate((arcs.head[spare], arcs.tail[used]))[order]
    length = np.concatenate((cost[spare], -cost[used]))[order]
    degree = np.bincount(tail, minlength=arcs.vertex_count)
    first = np.cumsum(degree) - degree
    far = (largest(cost) + 1) * arcs.vertex_count
    price = np.full(arcs.vertex_count, far)
    price[-2] = 0
    # What the source cannot reach comes second, so that it is not corrected again and again.
    for changed in (np.array([arcs.vertex_count - 2]), np.arange(arcs.vertex_count)):
        while len(changed):
            owner, arc = ranges(first[changed], degree[changed])
            offer, to = price[changed][owner] + length[arc], head[arc]
            better = offer < price[to]
            np.minimum.at(price, to[better], offer[better])
            changed = np.unique(to[better])
    return np.clip(price, 0, price[-1])
