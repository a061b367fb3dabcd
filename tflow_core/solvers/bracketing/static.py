"""Quick guesses from flows that never change: which edges a plan needs, and which cut holds it back.

Any cut says which supplies it counts as served and which sinks as full. With those fixed, the best times for
all other nodes are the potentials of one least-cost flow (Ford and Fulkerson, 1958), which also gives the
least time for the sources that are left. Where edges do change, each has its mean rate and the transit of
its longest window. Nothing here is taken on trust: every cut is measured again on the true network.
"""

from typing import NamedTuple

import numpy as np

from tflow_core.control import Control
from tflow_core.model.columns import Ints, total
from tflow_core.solvers.bisection import Bisection, growing
from tflow_core.solvers.bracketing import kernels
from tflow_core.solvers.engine.discharging import WORK_BETWEEN_REPORTS
from tflow_core.solvers.engine.kernels.records import FAR, PIECE, TASK
from tflow_core.solvers.network import Network

_MOST_WAVES = 200  # of one static flow; it is only a guess, so it may stay unfinished
_MOST_GROUPS = 12  # Newton's method usually ends within five
_MOST_ROUNDS = 3  # of making a cut again, since it took sources to go on that had slowed down
_TIGHTER = 0.8  # an edge that is fuller than this gets a way round it
_HEADROOM = 50  # a deadline is raised by one part in this many, since a flow with no slack is slow to find


class StaticCut(NamedTuple):
    deadline: int
    ticks: Ints
    edges: Ints  # those that the quickest plan for the cut's sources uses


class Spread(NamedTuple):
    """All supplies sent to the sinks, with no regard to when."""

    load: Ints  # of each edge
    cuts: list[Ints]  # whether each node is on the sinks' side, for ever tighter groups of sources


class StaticNetwork:
    """Built once, for many flows."""

    def __init__(self, network: Network, control: Control) -> None:
        self._network, self._control = network, control
        self._firsts = rows = np.flatnonzero(np.diff(network.edge, prepend=-1))
        if len(rows) < len(network.edge):
            rows = np.lexsort((network.start - network.end, network.edge))[rows]
        tails, count = np.concatenate((network.tail[rows], network.head[rows])), len(rows)
        place = np.empty(2 * count, dtype=np.int64)
        place[np.argsort(tails, kind="stable")] = np.arange(2 * count)
        self._edges, self._forward, self._twins = network.edge[rows], place[:count], place[count:]
        self._arcs = arcs = np.zeros(2 * count, kernels.ARC)
        arcs["head"][place], arcs["twin"][place] = np.roll(tails, count), np.roll(place, count)
        arcs["transit"][place] = np.concatenate((network.transit[rows], -network.transit[rows]))
        self._rates = self._mean_rates = network.rate[rows]
        self._nodes = nodes = np.zeros(network.node_count, kernels.NODE)
        degrees = np.bincount(tails, minlength=len(nodes))
        nodes["arcs_to"] = np.cumsum(degrees)
        nodes["arcs_from"] = nodes["arcs_to"] - degrees
        self._scratch = np.empty(len(arcs) + 2 * len(nodes), TASK), np.empty(len(nodes), dtype=np.int64)

    def average_until(self, deadline: int) -> None:
        """From now on, cuts count each edge at its mean rate before this deadline."""
        network = self._network
        if not network.changes:
            return
        share = np.maximum(np.minimum(network.end, deadline) - network.start, 0) / max(deadline, 1)
        self._mean_rates = np.rint(np.add.reduceat(network.rate * share, self._firsts)).astype(np.int64)

    def best_cut(self, like: Ints, deadline: int, wanted: float, latest: int) -> StaticCut:
        """Return the best cut that serves the same supplies and fills the same sinks as another.

        `like` is that cut, for `deadline`. The result is for the last deadline up to `latest` at which less
        than `wanted` can cross.
        """
        network, releases = self._network, self._network.releases
        full, falls = like[network.sink_node] < deadline, releases.first_fall
        wanted, sinks = wanted - network.sink_room[full].sum(dtype=float), network.sink_node[~full]
        # While a release speeds up, the flow finds the best tick for it. Once it has slowed, `like` decides.
        ready = np.where(like >= falls, like, 0)
        found = self._best_from(ready, sinks, wanted, latest)
        for _ in range(_MOST_ROUNDS):
            slowed = found.ticks > np.maximum(falls, ready)
            if not (slowed & (self._nodes["sent"] > 0)).any():
                break
            ready, last = np.where(slowed, found.ticks, ready), found
            found = self._best_from(ready, sinks, wanted, latest)
            found = found._replace(edges=np.union1d(last.edges, found.edges))
            if found.deadline <= last.deadline + 1:
                break
        return found

    def _best_from(self, ready: Ints, sinks: Ints, wanted: float, latest: int) -> StaticCut:
        """The best cut that serves what each node has before its tick in `ready`."""
        network, nodes, releases = self._network, self._nodes, self._network.releases
        self._set_rooms(self._mean_rates)
        nodes["tick"], nodes["distance"], nodes["ready"], nodes["sent"] = 0, FAR, ready, 0
        rest = releases.end > ready[releases.node]
        feeds = np.empty(np.count_nonzero(rest), PIECE)
        feeds["tick"], feeds["value"] = releases.start[rest], releases.rate[rest]
        nodes["feeds_to"] = np.cumsum(counts := np.bincount(releases.node[rest], minlength=len(nodes)))
        nodes["feed"] = nodes["feeds_to"] - counts
        nodes["feeds_to"][sinks] = 0  # What starts in a sink needs no path.
        ready = ready.copy()
        ready[sinks] = latest
        served = network.supplies.ready_before(ready[network.supply_node]).sum(dtype=float)
        sums = np.array([wanted - served, 0, latest], dtype=float)
        while not kernels.add_paths(
            self._arcs, nodes, feeds, sinks, *self._scratch, sums, WORK_BETWEEN_REPORTS
        ):
            self._control.step("Finding the bottleneck")
        return StaticCut(latest - int(sums[2]), nodes["tick"].copy(), self._edges[self._flow > 0])

    def continued(self, cut: Ints) -> Ints:
        """Return the cut with ticks below 0 for its zeros: when one would have to leave to get across."""
        nodes, latest = self._nodes, int(cut.max())
        self._set_rooms(self._rates)
        nodes["excess"], nodes["ready"] = -(cut > 0).astype(np.int64), latest - cut
        self._arcs["room"][cut[self._arcs["head"][self._arcs["twin"]]] > 0] = 0
        kernels.drain(self._arcs, nodes, *self._scratch)
        return np.where(nodes["distance"] < FAR, latest - nodes["distance"], 0)

    def distances(self, targets: Ints | None = None) -> Ints:
        """Return each node's least transit to one of the targets, or else to a sink. FAR means no way."""
        network = self._network
        self._set_rooms(self._rates)
        self._nodes["excess"] = 0
        self._nodes["excess"][network.sink_node[network.sink_room > 0] if targets is None else targets] = -1
        self._drain()
        return self._nodes["distance"].copy()

    def nearest(self) -> Ints:
        """Return the edges of each source's shortest way to a sink."""
        self._set_rooms(self._network.unlimited)
        self._set_excess(1)
        self._nodes["excess"][self._network.sink_node] = -FAR
        self._drain()
        return self._edges[self._flow > 0]

    def spread(self, distances: Ints, wanted: int, first: int, last: int) -> Spread:
        """Raise the deadline from `first` to at most `last`, until the edges pass `wanted` quanta by then.

        Each cut that is too narrow gives the next deadline, which is the discrete Newton method.
        """
        network, nodes, cuts = self._network, self._nodes, list[Ints]()
        closes = np.minimum(distances[network.head], network.horizon) + network.transit

        def volumes(deadline: int, rows: Ints | slice) -> Ints:
            ticks = np.minimum(network.end[rows], deadline - closes[rows]) - network.start[rows]
            return network.rate[rows] * np.maximum(ticks, 0).astype(float)

        def drain_by(deadline: int) -> None:
            rooms = np.minimum(
                np.add.reduceat(volumes(deadline, slice(None)), self._firsts), network.unlimited
            )
            self._arcs["room"][self._forward] = np.maximum(rooms.astype(np.int64) - self._flow, 0)
            self._drain()

        self._set_rooms(0)
        self._set_excess(supplies := network.supply_amount * (distances[network.supply_node] < FAR))
        deadline = first
        for _ in range(_MOST_GROUPS):
            drain_by(deadline)
            if (stuck := total(nodes["excess"].clip(0)) - max(total(supplies) - wanted, 0)) <= 0:
                break
            side = nodes["cut_off"] == 0
            cuts += [] if cuts and np.array_equal(side, cuts[-1]) else [side]
            crossing = np.flatnonzero(side[network.head] & ~side[network.tail])
            needed = volumes(deadline, crossing).sum() + stuck
            if volumes(last, crossing).sum() < needed:
                break
            search = Bisection(deadline, last, growing(deadline // _HEADROOM + 1, 4))
            deadline = search.least(lambda trial: volumes(trial, crossing).sum() >= needed)  # noqa: B023
            deadline = min(deadline + deadline // _HEADROOM, last)
        # Start afresh, since excess that was stuck has wandered. A tighter deadline at first gives the edges
        # that would be nearly full some way round them.
        self._set_rooms(0)
        self._set_excess(supplies)
        drain_by(int(deadline * _TIGHTER))
        drain_by(deadline)
        self.average_until(deadline)
        load = np.zeros(int(network.edge[-1]) + 1, dtype=np.int64)
        load[self._edges] = self._flow
        return Spread(load, cuts)

    @property
    def _flow(self) -> Ints:
        return self._arcs["room"][self._twins]

    def _set_rooms(self, rooms: Ints | int) -> None:
        self._arcs["room"] = 0
        self._arcs["room"][self._forward] = rooms

    def _set_excess(self, amounts: Ints | int) -> None:
        network, excess = self._network, self._nodes["excess"]
        excess[:] = 0
        excess[network.sink_node] = -network.sink_room
        np.add.at(excess, network.supply_node, amounts)

    def _drain(self) -> None:
        self._nodes["cut_off"], self._nodes["ready"] = 0, 0
        for _ in range(_MOST_WAVES):
            if not kernels.drain(self._arcs, self._nodes, *self._scratch):
                return
            self._control.step("Finding the roads that matter")
