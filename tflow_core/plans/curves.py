"""The exact arrival curve of a plan on the grid: the integral of a step function, as its corners."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np

from tflow_core.model.grid import grid_of, round_up, window_rows
from tflow_core.model.numbers import Number, ratio, simplest
from tflow_core.model.scenario import Scenario
from tflow_core.plans.plan import Plan
from tflow_core.plans.steps import Piece, Steps, summed, volume

Corners = Sequence[tuple[Number, Number]]


def arrival_curve(
    scenario: Scenario, plan: Plan, received: Mapping[str, Number], deadline: Number
) -> Corners:
    """Corners (seconds, amount) of how much has reached the sink where it stays.

    The plan's tick is the resolution. `received` is what the check found for each sink.
    """
    columns, step = scenario.columns, scenario.resolution
    grid, last = grid_of(scenario), int(deadline // step)
    transit = grid.transit[window_rows(scenario, grid.start, plan.edge, plan.start)]
    staying: list[Piece] = []
    for id, amount in received.items():
        node, quanta = scenario.node_index[id], ratio(amount, plan.quantum)
        net: list[Piece] = []
        for ends, delay, sign in ((columns.edge_head, transit, 1), (columns.edge_tail, 0, -1)):
            rows = np.flatnonzero(ends[plan.edge] == node)
            pieces = ((plan.start + delay)[rows], (plan.end + delay)[rows], sign * plan.rate[rows])
            net += zip(*(column.tolist() for column in pieces), strict=True)
        sent = -volume([piece for piece in net if piece[2] < 0])
        for row in np.flatnonzero((columns.supply_node == node) & (grid.release < last)).tolist():
            own, start = grid.release_rate[row], int(grid.release[row])
            pulse = quanta + sent if own is None else ratio(own, plan.quantum)
            net.append((start, min(start + max(int(grid.release_ticks[row]), 1), last), pulse))
        staying += _staying(summed(net), quanta)

    arrived: Number = 0
    corners = {0: arrived}
    for start, end, rate in summed(staying):
        corners[start] = arrived
        corners[end] = arrived = arrived + rate * (end - start)
    corners[last] = arrived
    return [(simplest(tick * step), simplest(amount * plan.quantum)) for tick, amount in corners.items()]


def _staying(net: Steps, amount: Number) -> list[Piece]:
    """Given a node's net inflow, return when the first `amount` comes in that never has to leave again."""
    stock, staying = volume(net), []
    level = min(stock, amount)
    for start, end, rate in reversed(net):
        stock -= rate * (end - start)
        if stock < level:
            full, rest = divmod(level - stock, rate)
            staying += [(start, start + full, rate), (start + full, start + full + 1, rest)]
            level = stock
    return staying


def value_at(curve: Corners, time: Number) -> Number:
    """Return the amount that is in by `time`. The curve is level after its last corner."""
    k = bisect_left(curve, time, key=lambda corner: corner[0])
    if k == len(curve) or curve[k][0] == time:
        return curve[min(k, len(curve) - 1)][1]
    (x0, y0), (x1, y1) = curve[k - 1], curve[k]
    return simplest(y0 + Fraction((y1 - y0) * (time - x0), x1 - x0))


def higher(one: Corners, other: Corners) -> Corners:
    """Return the curve that is, at each moment, the higher of the two."""
    corners: list[tuple[Number, Number]] = []
    last: Number = 0
    was_ahead: Number = 0
    for time in sorted({time for time, _ in (*one, *other)}):
        amounts = value_at(one, time), value_at(other, time)
        ahead = amounts[0] - amounts[1]
        if ahead * was_ahead < 0:
            crossing = simplest(last + ratio((time - last) * was_ahead, was_ahead - ahead))
            corners.append((crossing, value_at(one, crossing)))
        corners.append((time, max(amounts)))
        last, was_ahead = time, ahead
    while len(corners) > 2 and corners[-2][1] == corners[-1][1]:
        corners.pop()
    return corners


def time_to(curve: Corners, amount: Number, step: Number) -> Number | None:
    """The first moment on the grid by which `amount` is in."""
    k = bisect_left(curve, amount, key=lambda corner: corner[1])
    if k in (0, len(curve)):
        return None if k else 0
    (x0, y0), (x1, y1) = curve[k - 1], curve[k]
    return round_up(x0 + Fraction((x1 - x0) * (amount - y0), y1 - y0), step)
