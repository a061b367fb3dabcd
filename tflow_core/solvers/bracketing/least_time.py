"""The least deadline by which everything is in, approached from both sides.

The invariant is a bracket: a cut that rules out one deadline and, soon, a plan for a later one. Static flows
raise the cut, usually all the way. Probes look for plans just above it, where a little slack makes them far
quicker to find, and a probe that fails gives a tighter group of sources for the next cut. This is the
discrete Newton method. What it leaves open is decided by the engine's own search on the whole network.
"""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from tflow_core.control import Control
from tflow_core.model.columns import Ints, total
from tflow_core.model.numbers import Number
from tflow_core.plans.plan import Plan
from tflow_core.solvers.bracketing.earlier import Earlier
from tflow_core.solvers.bracketing.probing import (
    MOST_PROBES,
    WORK_BEFORE_OFFERS,
    Prober,
    changes_before,
    has_few_sources,
    has_many_releases,
    suits,
)
from tflow_core.solvers.bracketing.static import StaticNetwork
from tflow_core.solvers.engine.deadlines import least_deadline, moved
from tflow_core.solvers.engine.kernels.records import FAR
from tflow_core.solvers.engine.portfolio import attempts_from_zero
from tflow_core.solvers.engine.preflow import Preflow
from tflow_core.solvers.network import Network, Supplies

FIRST_SLACK, CLOSE_SLACK = Fraction(1, 4), Fraction(1, 100)
"""How far above the bound to look for the plans that are shown while the search goes on."""

_PEELINGS = 2  # times that the nearest supplies are taken out of the tightest group
_GROUPS_TRIED = 2  # the tightest of those that the static flow passed through


class Bracket(NamedTuple):
    short: int  # `cut` shows that not everything can be in by this deadline
    cut: Ints
    enough: int | None  # `plan` brings everything in by this one; None if the horizon is too short
    plan: Plan


class LeastTime:
    """One search. It ends within the share `gap` of the least time, and gives `offer` each bracket before."""

    def __init__(
        self,
        network: Network,
        wanted: int,
        control: Control,
        gap: Number = 0,
        offer: Callable[[Bracket], None] | None = None,
    ) -> None:
        self._network, self._wanted, self._control = network, wanted, control
        self._gap, self._offer = gap, offer
        self._short, self._cut = 0, np.zeros(network.node_count, dtype=np.int64)
        self._best: Bracket | None = None
        self._group_in_doubt = False

    def search(self, earlier: Earlier | None = None) -> Bracket:
        """Return the last bracket. Without a gap, its deadlines are one tick apart."""
        start, first = (earlier.plan, max(earlier.deadline - 1, 0)) if earlier else (None, 0)
        if self._wanted and suits(self._network):
            prober = Prober(self._network, self._control, start)
            if found := self._by_probes(prober, earlier):
                return found
            start, first = prober.flow_so_far(), max(self._short, prober.deadline)
        return self._by_bisection(start, first)

    def _by_probes(self, prober: Prober, earlier: Earlier | None) -> Bracket | None:
        static = StaticNetwork(self._network, self._control)
        distances = static.distances()
        if never := self._if_cut_off(distances < FAR, earlier):
            return never
        if earlier:
            static.average_until(earlier.deadline)
            self._raise_bound(earlier.cut, earlier.deadline - 1)
            self._tighten(static, prober, earlier.cut, earlier.deadline - 1)
        if not self._guess(
            static, prober, distances, spread=not earlier or self._short != earlier.deadline - 1
        ):
            return None
        slacks = [FIRST_SLACK, CLOSE_SLACK][bool(earlier) :] if self._offer else []
        probes_left = MOST_PROBES
        while probes_left and self._short < self._network.horizon // 2:
            slacks = [slack for slack in slacks if slack > self._gap and not self._is_within(slack)]
            slack = max([self._gap, *slacks])
            if self._group_in_doubt and slack < FIRST_SLACK:
                self._group_in_doubt, deadline = False, self._short + 1
                self._tighten(static, prober, prober.group_held_back(deadline), deadline)
                continue
            least = self._short + 1
            deadline = least + int(least * slack)
            if (cut := prober.probe(deadline, self._wanted, self._cut, deadline - least)) is None:
                plan = prober.plan()
                self._record(plan, min(deadline, max(self._end_of(plan), least)))
            else:
                probes_left -= 1
                if prober.stalled or not self._learn_from(cut, deadline, static, prober):
                    return None
            if self._best and self._is_within(self._gap):
                return self._best._replace(short=self._short, cut=self._cut)
            self._show()
        return None

    def _if_cut_off(self, has_way: Ints, earlier: Earlier | None) -> Bracket | None:
        """If too much has no way out or no room, any plan for all the rest is a best one."""
        network = self._network
        supplies = Supplies(*(column[has_way[network.supply_node]] for column in network.supplies))
        rest, room = total(supplies.amount), total(network.sink_room)
        rest, cut = (rest, has_way * network.horizon) if rest <= room else (room, np.zeros_like(self._cut))
        if not network.exact or not 0 < rest < self._wanted:
            return None
        network = replace(network, supplies=supplies)
        found = LeastTime(network, rest, self._control, FIRST_SLACK).search(earlier)
        return Bracket(network.horizon, cut, None, found.plan) if found.enough else None

    def _learn_from(self, cut: Ints, deadline: int, static: StaticNetwork, prober: Prober) -> bool:
        """After a probe that failed, raise the bound or choose more edges. Returns False if neither works."""
        static.average_until(deadline)
        grown = self._tighten(static, prober, cut, deadline)
        if self._short >= deadline or (not grown and prober.unbatch()):
            return True
        changes = changes_before(self._network, deadline)
        # Where roads change and sources are many, more static cuts would only fall short too.
        static_helps = not changes or has_few_sources(self._network)
        if static_helps:
            # One source with a way out that was not chosen spoils a group. What two share is tight too.
            shared = np.maximum(cut, np.where(self._cut < self._short, self._cut, deadline))
            grown = self._tighten(static, prober, shared, deadline) or grown
        if self._short < deadline and (changes or not grown):
            cut, widened = prober.widen(deadline, self._wanted)
            self._raise_bound(cut, deadline, move=True)
            grown = widened or grown
            if static_helps or self._short < deadline:
                grown = self._tighten(static, prober, cut, deadline) or grown
        return grown or self._short >= deadline

    def _guess(self, static: StaticNetwork, prober: Prober, distances: Ints, *, spread: bool) -> bool:
        """Choose the first edges and cuts. Returns False if static flows are of no use here."""
        network = self._network
        real = (network.supply_amount > 0) & (distances[network.supply_node] < FAR)
        alone = int((network.supplies.end + distances[network.supply_node])[real].max(initial=0))
        if not 0 < alone < network.horizon // 2:
            return False
        # The last to be ready at the farthest source cannot be in sooner, even on empty roads.
        farthest = np.maximum(alone - 1 - distances, 0)
        self._raise_bound(farthest, alone - 1)
        if not spread:
            return True
        load, sides = static.spread(distances, self._wanted, max(alone, self._short), network.horizon // 2)
        prober.expect(load)
        prober.add(static.nearest())
        steady = has_many_releases(network)
        for side in sides[-1 if steady else -_GROUPS_TRIED :]:
            self._tighten(static, prober, side * network.horizon, network.horizon)
        # Batches are made for one cut, so that must be good. Otherwise a static flow's group will do, unless
        # travel takes half of the time.
        self._group_in_doubt = self._short >= alone if steady else self._short < 2 * alone
        if self._short < alone:
            self._tighten(static, prober, farthest, alone - 1)
        for _ in range(0 if steady else _PEELINGS):
            if (cut := self._without_the_nearest(static)) is None:
                break
            self._tighten(static, prober, cut, self._short)
        return True

    def _without_the_nearest(self, static: StaticNetwork) -> Ints | None:
        """A narrower cut that serves the first to get to the bottleneck, if they are too few to fill it."""
        network, cut, deadline = self._network, self._cut, self._short
        crossed = cut[network.head] - network.transit - cut[network.tail]
        distances = static.distances(network.tail[2 * crossed > crossed.max()])
        best, least, delay = None, network.capacity(cut, deadline), deadline // 4
        while delay := delay * 2 // 3:
            trial = np.maximum(cut, delay - distances)
            if (capacity := network.capacity(trial, deadline)) < least:
                best, least = trial, capacity
            elif best is not None:
                break
        return best

    def _tighten(self, static: StaticNetwork, prober: Prober, cut: Ints, deadline: int) -> bool:
        """Raise the bound by the best cut like this one. Returns whether that called for new edges."""
        network = self._network
        best = static.best_cut(cut, deadline, self._wanted, network.horizon)
        self._raise_bound(best.ticks, best.deadline, move=network.changes)
        if best.deadline >= self._short:
            prober.critical = best.edges
        return prober.add(best.edges)

    def _raise_bound(self, cut: Ints, deadline: int, *, move: bool = False) -> None:
        network = self._network
        cuts = [moved(network, cut, deadline, self._wanted, network.horizon)] if move else []
        for later, ticks in [*cuts, (deadline, cut)]:
            if later > self._short and network.capacity(ticks, later) < self._wanted:
                self._short, self._cut = later, ticks

    def _by_bisection(self, start: Plan | None, deadline: int) -> Bracket:
        network, wanted, control = self._network, self._wanted, self._control
        enough, back = None, 3
        while True:
            flow = Preflow.starting_from(network, deadline, start, control)
            flow.maximise(control, attempts_from_zero(network, deadline))
            if not wanted:
                return Bracket(0, flow.cut(), 0, flow.plan(control))
            if flow.delivered < wanted:
                break
            if deadline <= (self._short + 1) * (1 + self._gap) and self._short:
                return Bracket(self._short, self._cut, deadline, flow.plan(control))
            enough, deadline, back = flow, self._short or max(deadline - back, 0), 4 * back
        flow, cut = least_deadline(flow, wanted, control, enough, self._is_close)
        if flow.delivered >= wanted:
            self._record(flow.plan(control), flow.deadline)
        if self._best:
            return self._best._replace(short=self._short, cut=self._cut)
        return Bracket(flow.deadline, cut, None, flow.plan(control))

    def _is_close(self, short: Preflow, enough: Preflow | None) -> bool:
        """Take note of where bisection has got to, and say whether it may stop."""
        if short.deadline >= self._short:
            self._short, self._cut = short.deadline, short.cut()
        if enough and enough.deadline <= (self._short + 1) * (1 + self._gap):
            return True
        if enough and self._offer and short.work > WORK_BEFORE_OFFERS:
            if not self._best or enough.deadline < (self._best.enough or 0):
                self._record(enough.copy().plan(self._control), enough.deadline)
            self._show()
        return self._is_within(self._gap)

    def _end_of(self, plan: Plan) -> int:
        """A deadline by which the plan is done. Flow leaves as soon as it can, so slack may go unused."""
        network = self._network
        transit = np.zeros(int(network.edge[-1]) + 1, dtype=np.int64)
        np.maximum.at(transit, network.edge, network.transit)
        return int(max((plan.end + transit[plan.edge]).max(initial=0), network.supplies.end.max()))

    def _record(self, plan: Plan, deadline: int) -> None:
        if not self._best or deadline < (self._best.enough or 0):
            self._best = Bracket(-1, self._cut, deadline, plan)

    def _show(self) -> None:
        """Offer the bracket if its plan is new, or if it has become much narrower."""
        if not (self._offer and (best := self._best) and best.enough):
            return
        if 2 * (best.enough - self._short) <= best.enough - best.short or best.short < 0:
            self._best = best._replace(short=self._short, cut=self._cut)
            self._offer(self._best)

    def _is_within(self, share: Number) -> bool:
        return bool(self._best and (self._best.enough or 0) <= (self._short + 1) * (1 + share))
