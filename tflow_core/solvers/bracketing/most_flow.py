"""The most that can be in by a deadline, approached from both sides.

The invariant is a bracket: a flow, and a cut that no flow can exceed. Where the engine alone is slow, with
few sources or many releases, probes on a part of the network try to fill the cut, and one that fails gives a
narrower cut or more edges. Whatever they leave open is decided by the engine on the whole network.
"""

import math
from collections.abc import Callable

import numpy as np

from tflow_core.control import Control
from tflow_core.model.columns import Ints
from tflow_core.model.numbers import Number
from tflow_core.plans.plan import Plan
from tflow_core.solvers.bracketing.earlier import Earlier
from tflow_core.solvers.bracketing.probing import (
    MOST_PROBES,
    WORK_BEFORE_OFFERS,
    NarrowestCut,
    Prober,
    changes_before,
    has_few_sources,
    has_many_releases,
    suits,
)
from tflow_core.solvers.bracketing.static import StaticNetwork
from tflow_core.solvers.engine.portfolio import attempts_from_zero
from tflow_core.solvers.engine.preflow import Preflow
from tflow_core.solvers.network import Network

_WORK_GROWTH = 3  # between offers, so that making them stays a small share of the work
_NO_LIMIT = 1e40  # above any rate times any duration


class MostFlow:
    """One search, for the network's horizon. It gives `offer` a plan and a cut now and then.

    It ends within the share `gap` of the most, but never while it is open whether `whole` quanta can be in.
    """

    def __init__(
        self,
        network: Network,
        whole: int | None,
        control: Control,
        gap: Number = 0,
        offer: Callable[[Plan, Ints], None] | None = None,
    ) -> None:
        self._network, self._whole, self._control = network, whole, control
        self._gap, self._offer = gap, offer
        self._cut = NarrowestCut(network, network.horizon)

    def search(self, earlier: Earlier | None = None) -> tuple[Plan, Ints]:
        """Return a plan and a cut. Without a gap, the plan fills the cut."""
        network, start = self._network, earlier.plan if earlier else None
        if (has_few_sources(network) or has_many_releases(network)) and suits(network):
            prober = Prober(network, self._control, start)
            if self._by_probes(prober, earlier):
                return prober.plan(), self._cut.ticks
            start = prober.flow_so_far()
        return self._on_the_whole(start)

    @property
    def _wanted(self) -> int:
        most = self._cut.capacity
        return most if self._whole is not None and most >= self._whole else math.ceil(most * (1 - self._gap))

    def _by_probes(self, prober: Prober, earlier: Earlier | None) -> bool:
        network, deadline = self._network, self._network.horizon
        static = StaticNetwork(network, self._control)

        def tighten(cut: Ints) -> bool:
            best = static.best_cut(cut, deadline, _NO_LIMIT, deadline)
            self._cut.consider(best.ticks)
            return prober.add(best.edges)

        distances = static.distances()
        load, sides = static.spread(distances, network.unlimited, deadline, deadline)
        prober.expect(load)
        prober.add(static.nearest())
        for cut in (*(side * deadline for side in sides), np.maximum(deadline - distances, 0)):
            self._cut.consider(cut)
        tighten(self._cut.ticks)
        if earlier:
            tighten(earlier.cut)
        for number in range(1, MOST_PROBES):
            if (failed := prober.probe(deadline, wanted := self._wanted, self._cut.ticks)) is None:
                return True
            if self._offer and number.bit_count() == 1:
                self._offer(prober.plan(), self._cut.ticks)
            if prober.stalled:
                break
            grown = tighten(failed)
            if self._cut.capacity >= wanted and not grown and prober.unbatch():
                continue
            if self._cut.capacity >= wanted and (not grown or changes_before(network, deadline)):
                cut, widened = prober.widen(deadline, wanted)
                self._cut.consider(cut)
                if not (grown or widened or self._cut.capacity < wanted):
                    break
        return False

    def _on_the_whole(self, start: Plan | None) -> tuple[Plan, Ints]:
        network, control = self._network, self._control
        flow = Preflow.starting_from(network, network.horizon, start, control)
        next_offer = WORK_BEFORE_OFFERS

        def is_close(cut: Ints) -> bool:
            nonlocal next_offer
            self._cut.consider(cut)
            if self._gap and flow.delivered >= self._wanted:
                return True
            if self._offer and flow.work > next_offer and flow.delivered:
                next_offer = _WORK_GROWTH * flow.work
                self._offer(flow.copy().plan(control.quiet()), self._cut.ticks)
            return False

        watch = is_close if self._gap or self._offer else None
        is_maximum = flow.maximise(control, attempts_from_zero(network, network.horizon), watch)
        cut = flow.cut() if is_maximum else self._cut.ticks
        return flow.plan(control), cut
