"""Supplies that are held back into batches, so that a flow of them has few pieces.

Each change in the rate of a release starts a new piece on every edge of its way, and a county has a hundred
thousand of them. So releases may change only at the borders of periods. Each node counts those from its tick
in the tightest cut, which makes the changes of all sources meet at the same ticks downstream. Only what is
ready near the cut decides the answer, so periods are short there and grow away from it.

Nothing is ever ready sooner than it truly is, so a plan for the batches is a plan for the true supplies.
The cost is that of one pass over the releases.
"""

import numpy as np

from tflow_core.model.columns import Ints
from tflow_core.solvers.network import Releases, Supplies

_SHORTEST = 8  # ticks
_GROWTH = 0.5  # what a period holds back fits into the next ones if it is this share of its time from the cut
_FEWEST_PERIODS = 30  # before the deadline, since groups that the cut does not name may be nearly as tight


def batched(releases: Releases, ticks: Ints, deadline: int, slack: int) -> Supplies:
    """In each period, a node releases at its lowest true rate, and has the rest ready in the last tick.

    `ticks` is the cut, continued below 0. The deadline is `slack` ticks later than the cut demands.
    """
    node, rate, offset = releases.node, releases.rate, ticks[releases.node]
    start, end = releases.start - offset, np.minimum(releases.end, deadline) - offset
    node, rate, start, end = (column[start < end] for column in (node, rate, start, end))
    borders = _borders(int(max(-start.min(initial=0), end.max(initial=0))), deadline, slack)
    first = np.searchsorted(borders, start, "right") - 1
    counts = np.searchsorted(borders, end) - first
    row = np.repeat(np.arange(len(node)), counts)
    period = (first - np.cumsum(counts) + counts)[row] + np.arange(len(row))
    node, rate = node[row], rate[row]
    lasts = np.minimum(end[row], borders[period + 1]) - np.maximum(start[row], borders[period])

    groups = np.flatnonzero((np.diff(node, prepend=-1) != 0) | (np.diff(period, prepend=-1) != 0))
    node, period = node[groups], period[groups]
    start, end = borders[period] + ticks[node], borders[period + 1] + ticks[node]
    steady = np.minimum.reduceat(rate, groups) * (np.add.reduceat(lasts, groups) == end - start)
    amount = np.add.reduceat(rate * lasts, groups)
    return Supplies(node, np.where(steady > 0, start, end - 1), amount, end, steady)


def _borders(reach: int, deadline: int, slack: int) -> Ints:
    shortest = max(_SHORTEST, slack // 2)
    longest, later = max(shortest, deadline // _FEWEST_PERIODS), [0]
    while later[-1] < reach:
        # Far ticks, which only a node that is out of reach can have, must not make the list long.
        step = max(int(later[-1] * _GROWTH), shortest)
        later.append(later[-1] + (min(step, longest) if later[-1] < 2 * deadline else step))
    return np.array([-tick for tick in later[:0:-1]] + later, dtype=np.int64)
