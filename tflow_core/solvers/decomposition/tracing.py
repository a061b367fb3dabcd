"""Following a plan's flow from each source to where it stays, in whole ticks and quanta.

At a node, flow from elsewhere takes the first departures that are free, and the node's own supply takes what
is left. Whichever part of the arrivals goes first, the rest can still follow, so the flow is traced forwards
as a tree of paths from each source. Each path that ends is then traced back for its own timetable.

This is Ford and Fulkerson's path decomposition, done on step functions. The cost is the number of pieces
on all paths, which can be far more than the plan has, so it is limited to `MOST_STEPS`.
"""

from collections import defaultdict
from dataclasses import dataclass

from tflow_core.control import Control
from tflow_core.errors import InputError
from tflow_core.solvers.decomposition.chains import Chains, TimedPath
from tflow_core.solvers.decomposition.packed import (
    Packed,
    in_time_for,
    minimum,
    plus,
    served,
    shifted,
    volume,
)
from tflow_core.solvers.decomposition.tick_plan import Link

MOST_STEPS = 30_000_000
"""Pieces handled in tracing one plan."""

_STEPS_PER_LEG = 10  # however few pieces it has


class TooManyPaths(InputError):
    """The plan has too many different paths to list."""


@dataclass
class _Branch:
    link: Link
    unclaimed: Packed  # what enters the link and belongs to no finished path yet
    amount: int  # of that
    parent: "_Branch | None"


def _take_instant_returns(flows: dict[Link, Packed]) -> list[tuple[Link, Packed]]:
    """Remove and return what goes to a neighbour and back in no time. A path would lap that many times."""
    instant, taken = {(link.tail, link.head): link for link in flows if not link.transit}, []
    for (tail, head), link in instant.items():
        if tail < head and (back := instant.get((head, tail))):
            both = minimum(flows[link], flows[back])
            flows[link], flows[back] = plus(flows[link], both, -1), plus(flows[back], both, -1)
            taken += [(link, both), (back, both)]
    return taken


class Tracer:
    """`paths` and `circling`, which goes round without ever taking time, add up to the plan."""

    def __init__(self, chains: Chains, control: Control, most_steps: int = MOST_STEPS) -> None:
        self.paths: list[TimedPath] = []
        self._chains, self._control, self._steps_left = chains, control, most_steps
        self._untraced = flows = dict(chains.flows)
        circling = _take_instant_returns(flows)
        self._exits: defaultdict[int, list[Link]] = defaultdict(list)
        arriving = defaultdict(list)
        for link, rates in flows.items():
            self._exits[link.tail].append(link)
            arriving[link.head].append(shifted(rates, link.transit))
        self._slots, own = {}, {}
        for node, links in self._exits.items():
            control.check()
            leaving = chains.total(flows[link] for link in links)
            self._slots[node] = served(chains.total(arriving[node]), leaving)
            own[node] = plus(leaving, self._slots[node], -1)
        # The first to be traced passes every queue first, so it splits least.
        for number, node in enumerate(sorted(own, key=lambda node: -volume(own[node]))):
            self._fraction = number / len(own)
            pending = self._branches(node, own[node], None)
            while pending:
                pending += self._follow(pending.pop())
        self.circling = chains.legs(leg for leg in (*circling, *flows.items()) if len(leg[1]))

    def _branches(self, node: int, leaving: Packed, parent: _Branch | None) -> list[_Branch]:
        """Share out what leaves a node among its links. The one that can take most goes first."""
        branches, untraced = list[_Branch](), self._untraced
        links = self._exits[node] if len(leaving) else []
        fitting = {link: minimum(untraced[link], leaving) for link in links} if len(links) > 1 else {}
        links = sorted(fitting, key=lambda link: -volume(fitting[link])) or links
        for link in links:
            last = link is links[-1]
            share = leaving if last else minimum(fitting[link], leaving) if branches else fitting[link]
            if len(share):
                untraced[link] = plus(untraced[link], share, -1)
                branches.append(_Branch(link, share, volume(share), parent))
            if last or not len(leaving := plus(leaving, share, -1)):
                break
        return branches

    def _follow(self, branch: _Branch) -> list[_Branch]:
        node, entering = branch.link.head, branch.unclaimed
        self._spend(len(entering))
        leaving = entering[:0]
        if node in self._slots:
            leaving = served(entering, self._slots[node], branch.link.transit)
            self._slots[node] = plus(self._slots[node], leaving, -1)
        if staying := branch.amount - volume(leaving):
            self._finish(branch, staying)
        return self._branches(node, leaving, branch)

    def _finish(self, last: _Branch, amount: int) -> None:
        """Each leg takes the latest entries that are in time for the next."""
        legs, wanted = [], self._chains.pack([(self._chains.last, self._chains.last + 1, amount)])
        branch: _Branch | None = last
        while branch:
            branch.amount -= amount
            if branch.amount:
                wanted = in_time_for(wanted, branch.unclaimed, branch.link.transit)
                branch.unclaimed = plus(branch.unclaimed, wanted, -1)
            else:
                wanted = branch.unclaimed
            self._spend(len(wanted))
            legs.append((branch.link, wanted))
            branch = branch.parent
        self.paths.append(TimedPath(legs[::-1]))

    def _spend(self, pieces: int) -> None:
        self._control.step("Tracing routes", self._fraction)
        self._steps_left -= pieces + _STEPS_PER_LEG
        if self._steps_left < 0:
            raise TooManyPaths("the plan has too many different routes to list; use a coarser resolution")
