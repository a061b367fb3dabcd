"""A network of only some edges, in which each chain of edges without a choice is one edge.

A flow on it is a flow on the whole network. With few sources it is far smaller, and it has few of the cycles
that slow the engine down. Building it costs O(m log m).
"""

from dataclasses import replace

import numpy as np

from tflow_core.model.columns import Ints
from tflow_core.plans.plan import Plan
from tflow_core.solvers.network import Network, Windows
from tflow_core.solvers.trees import follow


class Subnetwork:
    """`network` is the small network, and `nodes` says which of the whole network's its nodes are.

    A chain has the number of its first edge, so the engine can adopt a plan for the whole network.
    """

    def __init__(self, whole: Network, chosen: Ints) -> None:
        """`chosen` says for each edge whether to keep it."""
        self._whole = whole
        windows = Windows(*(column[chosen[whole.edge]] for column in whole.windows))
        before, every = _predecessors(whole, windows), np.arange(len(windows.edge))
        first, delay = follow(before, np.where(before == every, 0, windows.transit[before]))
        members = np.flatnonzero(before[first] == first)  # a ring without an entrance carries nothing
        members = members[np.argsort(windows.edge[first[members]], kind="stable")]
        self._chain, self._edge, self._delay = (
            column[members] for column in (windows.edge[first], windows.edge, delay)
        )
        lasts = np.setdiff1d(members, before[before != every], assume_unique=True)
        rate, head, transit = windows.rate.copy(), windows.head.copy(), windows.transit.copy()
        np.minimum.at(rate, first[members], windows.rate[members])
        head[first[lasts]], transit[first[lasts]] = windows.head[lasts], (delay + windows.transit)[lasts]
        end = np.minimum(windows.end, whole.horizon - transit)
        kept = (before == every) & (windows.start < end)
        windows = windows._replace(head=head, end=end, rate=rate, transit=transit)
        windows = Windows(*(column[kept] for column in windows))
        present = np.zeros(whole.node_count, dtype=bool)
        present[np.concatenate((windows.tail, windows.head, whole.supply_node, whole.sink_node))] = True
        self.nodes, number = np.flatnonzero(present), np.cumsum(present) - 1
        self.network = replace(
            whole,
            windows=windows._replace(tail=number[windows.tail], head=number[windows.head]),
            supplies=whole.supplies._replace(node=number[whole.supply_node]),
            sink_node=number[whole.sink_node],
            storage=whole.storage[self.nodes],
        )

    def whole_plan(self, plan: Plan) -> Plan:
        """Return the plan with each chain's flow on all of its edges."""
        low, high = (np.searchsorted(plan.edge, self._chain, side) for side in ("left", "right"))
        # The windows of one edge are members of one chain, which needs its pieces only once.
        member = np.unique(self._edge, return_index=True)[1]
        counts = (high - low)[member]
        piece = np.repeat(low[member] - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
        edge, delay = np.repeat(self._edge[member], counts), np.repeat(self._delay[member], counts)
        return replace(
            plan,
            edge=edge,
            start=plan.start[piece] + delay,
            end=plan.end[piece] + delay,
            rate=plan.rate[piece],
        )

    def whole_cut(self, cut: Ints) -> Ints:
        """Return the cut by the whole network's nodes. Those that are left out get the tick 0."""
        ticks = np.zeros(self._whole.node_count, dtype=np.int64)
        ticks[self.nodes] = cut
        return ticks


def _predecessors(whole: Network, windows: Windows) -> Ints:
    """For each window, the one that all of its flow comes from and that leads nowhere else; or itself."""
    count, every = whole.node_count, np.arange(len(windows.edge))
    tail, head = windows.tail, windows.head
    if not len(every):
        return every
    entering, leaving = np.bincount(head, minlength=count), np.bincount(tail, minlength=count)
    plain = np.ones(count, dtype=bool)
    changing = (windows.start > 0) | (windows.end < whole.horizon - windows.transit) | (tail == head)
    plain[np.concatenate((whole.supply_node, whole.sink_node, tail[changing], head[changing]))] = False
    one, other = np.full(count, len(every)), np.zeros(count, dtype=np.int64)
    np.minimum.at(one, head, every)
    np.maximum.at(other, head, every)
    one = np.minimum(one, other)
    # On a two-way road, turning round is no better than waiting.
    before = np.where(tail[one[tail]] == head, other[tail], one[tail])
    turns = np.bincount(tail, (tail[one[tail]] == head) * 1 + (tail[other[tail]] == head) * 2, count)
    two_way = (entering == 2) & (leaving == 2) & (turns == 3) & (tail[one] != tail[other])
    return np.where((plain & (two_way | ((entering == 1) & (leaving == 1))))[tail], before, every)
