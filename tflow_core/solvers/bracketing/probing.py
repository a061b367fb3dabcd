"""Asking the engine whether an amount can be in by a deadline, on as few edges as will do.

The engine works on a chosen part of the network. If that falls short, its cut names a group of sources, and
the best static flow for that group on the whole network either proves that they cannot make it or shows which
edges are missing. This is column generation. If it adds nothing, as can happen where edges change, the flow
is let loose on the whole network to find them. A probe only pushes: the chosen edges have few cycles, so the
engine's other attempts would not end sooner. The choice of edges affects the speed, and never the answer.
"""

from dataclasses import replace

import numpy as np

from tflow_core.control import Control
from tflow_core.model.columns import Ints
from tflow_core.plans.plan import Plan
from tflow_core.solvers.bracketing.batching import batched
from tflow_core.solvers.bracketing.coarse import Sketch, sketch
from tflow_core.solvers.bracketing.static import StaticNetwork
from tflow_core.solvers.bracketing.subnetwork import Subnetwork
from tflow_core.solvers.engine.preflow import Preflow
from tflow_core.solvers.network import Network, Supplies

MOST_PROBES = 30  # that fail; few searches need ten, and after these the whole network takes over
WORK_BEFORE_OFFERS = 500_000  # kernel steps; a quicker solve is over before an early answer could be shown

_FEWEST_WINDOWS = 1000  # on a smaller network, the engine is done before a choice of edges would pay off
_MOST_WINDOWS_PER_EDGE = 3  # with more, as in a contact plan, static flows say little
_MANY_RELEASES = 500
_NODES_PER_SOURCE = 8  # with more sources than one in this many nodes, a plan needs most of the network
_ROOMY = 10  # with slack of one part in this many, a flow in long steps leaves little or nothing to do
_LEAST_PROVEN = 10  # a probe ends once a cut proves one part in this many of what is missing
# Kernel steps: several times what a probe takes on roads. One that needs more has stalled.
_PROBING, _PROBING_PER_ARC = 8_000_000, 800
_WIDENING_PER_ARC = 40  # kernel steps: enough for a few searches of the whole network


def suits(network: Network) -> bool:
    """Whether the network is large, and changes little enough for static flows to be a guide."""
    edges = int(np.count_nonzero(np.diff(network.edge))) + 1
    return _FEWEST_WINDOWS <= len(network.edge) <= _MOST_WINDOWS_PER_EDGE * edges


def changes_before(network: Network, deadline: int) -> bool:
    """Whether a window opens or closes in time to matter by the deadline."""
    latest = deadline - network.transit
    return bool((((network.start > 0) & (network.start < latest)) | (network.end < latest)).any())


def has_few_sources(network: Network) -> bool:
    """Whether a plan is likely to need only a small part of the network."""
    return len(np.unique(network.supply_node)) * _NODES_PER_SOURCE <= network.node_count


def has_many_releases(network: Network) -> bool:
    """Whether so many supplies are steady or late that they would break a plan into fragments."""
    return int(np.count_nonzero(network.supplies.end > 1)) >= _MANY_RELEASES


class Prober:
    """Each probe starts from the flow of the last, or at first from `start`."""

    def __init__(self, network: Network, control: Control, start: Plan | None) -> None:
        self._network, self._control, self._start = network, control, start
        self._chosen = np.zeros(int(network.edge[-1]) + 1, dtype=bool)
        self._load: Ints | None = None
        self._part: Subnetwork | None = None
        self._flow: Preflow | None = None
        self._batches: Supplies | None = None  # what the engine is given in place of the true supplies
        self._grown = False
        self.deadline = 0
        """That of the last probe."""
        self.stalled = False
        """Whether the last probe was given up, with neither a plan nor a proof."""
        self.critical: Ints = np.zeros(0, dtype=np.int64)
        """The edges that the tightest group needs. A sketch loses no time on them."""
        if start is not None:
            self.add(start.edge[start.edge < len(self._chosen)])

    def add(self, edges: Ints) -> bool:
        """Choose these edges as well. Returns whether any is new."""
        new = not self._chosen[edges].all()
        self._chosen[edges], self._grown = True, self._grown or new
        return new

    def expect(self, load: Ints) -> None:
        """Choose the edges that are expected to carry something, and note how much."""
        self._load = load
        self.add(np.flatnonzero(load))

    def group_held_back(self, deadline: int) -> Ints:
        """Return a cut that serves all sources but those which a flow in long steps leaves behind."""
        part = self._chosen_part()
        return part.whole_cut(self._sketch(part.network, deadline).served * deadline)

    def probe(self, deadline: int, wanted: int, tightest: Ints | None = None, slack: int = 0) -> Ints | None:
        """Return None once `wanted` quanta are in, or else a cut that rules this out as things are chosen.

        Many releases are batched around the cut `tightest`, which the deadline clears by `slack` ticks.
        """
        part = self._chosen_part()
        if self._flow and deadline >= self.deadline:
            self._flow.advance(deadline)
        else:
            self._flow = self._new_flow(part, deadline, tightest, slack)
        self._start, self.deadline = None, deadline
        most_work = self._flow.work + _PROBING + _PROBING_PER_ARC * len(self._flow.graph.arcs)
        cut = self._push(self._flow, wanted, most_work)
        if self._flow.delivered >= wanted:
            return None
        self.stalled = self._flow.work > most_work
        return part.whole_cut(cut)

    def unbatch(self) -> bool:
        """Go on with the true supplies. Returns whether there were batches to give up."""
        if self._batches is None:
            return False
        self._start, self._flow, self._batches = self.flow_so_far(), None, None
        return True

    def widen(self, deadline: int, wanted: int) -> tuple[Ints, bool]:
        """Let the flow loose on the whole network for a while, and choose the edges that it takes.

        Returns the narrowest cut that was found there, and whether any edge is new.
        """
        flow = Preflow.starting_from(self._network, deadline, self.flow_so_far(), self._control)
        cut = self._push(flow, wanted, _WIDENING_PER_ARC * len(flow.graph.arcs))
        if grown := self.add((plan := flow.unsettled_plan()).edge):
            self._start, self._flow = plan, None
        return cut, grown

    def plan(self) -> Plan:
        """Return the flow of the last probe as a plan. Probing can go on afterwards."""
        assert self._flow and self._part
        flow = self._flow.copy() if self._flow.stranded.any() else self._flow
        return self._part.whole_plan(flow.plan(self._control))

    def flow_so_far(self) -> Plan | None:
        """Return the flow as it is, for the engine to adopt. One that has stalled would only do so again."""
        if self.stalled:
            return None
        return (
            self._part.whole_plan(self._flow.unsettled_plan()) if self._flow and self._part else self._start
        )

    def _chosen_part(self) -> Subnetwork:
        if self._grown or not self._part:
            self._start, self._flow = self.flow_so_far(), None
            self._part, self._grown = Subnetwork(self._network, self._chosen), False
        return self._part

    def _new_flow(self, part: Subnetwork, deadline: int, tightest: Ints | None, slack: int) -> Preflow:
        start, self._flow, network = self.flow_so_far(), None, part.network
        if (self.deadline - deadline) * _ROOMY >= deadline:
            start = None  # So much would have to turn back that it is quicker to begin again.
        steady, first = has_many_releases(network), not self.deadline
        if steady and tightest is not None:
            # A flow for other batches would be in fragments by the time that it fitted.
            afresh = first or deadline < self.deadline
        else:
            roomy = slack * _ROOMY >= deadline and not has_few_sources(self._network)
            afresh = start is None and (steady or roomy)
        afresh = afresh and self._load is not None
        if afresh and steady and tightest is not None:
            ticks = StaticNetwork(network, self._control).continued(tightest[part.nodes].clip(0, deadline))
            batches = batched(network.releases, ticks, deadline, slack)
            self._batches = batches._replace(node=part.nodes[batches.node])
        if self._batches is not None:
            node = np.searchsorted(part.nodes, self._batches.node)
            network = replace(network, supplies=self._batches._replace(node=node))
        if afresh:
            start = self._sketch(network, deadline).plan
        return Preflow.starting_from(network, deadline, start, self._control)

    def _sketch(self, network: Network, deadline: int) -> Sketch:
        assert self._load is not None
        load = self._load.copy()
        load[self.critical] += load.max()
        return sketch(network, load[network.edge], deadline, self._control)

    def _push(self, flow: Preflow, wanted: int, most_work: int) -> Ints:
        """Stop once a cut shows a fair part of the shortfall, since the last quanta take the longest."""
        narrowest = NarrowestCut(flow.network, flow.deadline)

        def is_settled(cut: Ints) -> bool:
            narrowest.consider(cut)
            proven, missing = wanted - narrowest.capacity, wanted - flow.delivered
            return missing <= 0 or proven * _LEAST_PROVEN >= missing or flow.work > most_work

        if flow.maximise(self._control, (), is_settled):
            narrowest.consider(flow.cut())
        return narrowest.ticks


class NarrowestCut:
    """The best of the cuts that it is shown. The first serves every supply."""

    def __init__(self, network: Network, deadline: int) -> None:
        self._network, self._deadline = network, deadline
        self._last = self.ticks = np.full(network.node_count, deadline)
        self.capacity = network.capacity(self.ticks, deadline)

    def consider(self, cut: Ints) -> None:
        if not np.array_equal(cut, self._last):
            self._last = cut.copy()
            if (capacity := self._network.capacity(cut, self._deadline)) <= self.capacity:
                self.ticks, self.capacity = self._last, capacity
