"""The engine: a maximum flow on the time-expanded network, which is held only as step functions.

The method is push and relabel (Goldberg and Tarjan, 1988) on Ford and Fulkerson's time-expanded network,
without storage limits. All supplies start as stock at their nodes. Pushing (kernels/push.py) moves stock
towards sinks with room, and a backward search (kernels/search.py) renews the distances now and then. When
no excess can reach a sink, the search's labels are a minimum cut, and stranded excess is sent back to its
supplies. If that takes long, other attempts run alongside (discharging.py, portfolio.py).

The invariant is that of a preflow: no rate is exceeded, and no node sends what it does not yet have.
Memory and the cost of a step follow the number of pieces, not of ticks. No good bound on the number of
steps is known.
"""

import copy
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import chain
from typing import Any

import numpy as np

from tflow_core.control import Control
from tflow_core.model.columns import Ints, ints, times
from tflow_core.plans.plan import Plan
from tflow_core.solvers.engine import discharging
from tflow_core.solvers.engine.discharging import BY_DELAY, BY_TRANSIT, WORK_BETWEEN_REPORTS, Attempt, Rule
from tflow_core.solvers.engine.graph import build_graph, grown, read_plan, repacked, step_functions, work_of
from tflow_core.solvers.engine.kernels import records
from tflow_core.solvers.engine.kernels.booking import release
from tflow_core.solvers.engine.kernels.records import Graph
from tflow_core.solvers.engine.kernels.repair import adopt, repair
from tflow_core.solvers.network import Network

_REPAIR_WORK_PER_PIECE = 100  # kernel steps; past this, starting from zero is likely to be quicker


class Preflow:
    """Call `advance` and `maximise` as often as wanted, then read `cut` and `plan`."""

    def __init__(self, network: Network, distances: Ints | None = None) -> None:
        """Flow prefers ways that are short by `distances`, one for each window, or else by transit."""
        self.network = network
        self.graph, self._arc_of_window, self._refunds = build_graph(network)
        self._forward = np.zeros(len(self.graph.arcs), dtype=bool)
        self._forward[self._arc_of_window[self._arc_of_window >= 0]] = True
        self._distances = np.zeros(len(self.graph.arcs) + 1, dtype=np.int64)
        self._distances[self._arc_of_window] = network.transit if distances is None else distances
        self._backward = self._forward[self.graph.arcs["twin"]]
        self._open_sinks = network.sink_node
        self._released = network.supply_at.copy()  # for each supply, the tick up to which it is in the graph
        self._settled = self._released.copy()
        self.graph.nodes["keep"][network.sink_node] = network.sink_room
        self.graph.arcs["length"] = self.lengths(BY_TRANSIT)
        self._main_lost = False

    def lengths(self, rule: Rule) -> Ints:
        """Lengths that follow transit keep distances to a few steps a node. Undoing flow is nearly free."""
        transit = self._distances[:-1][self._forward]
        lengths = self._backward.astype(np.int64)
        mean = transit.sum(dtype=float) / max(len(transit), 1)
        lengths[self._forward] = discharging.lengths(transit, mean, rule)
        return lengths

    def copy(self) -> "Preflow":
        """Return a copy that shares nothing that changes, so that another thread may work on it."""
        other = copy.copy(self)
        other.graph, other._released = repacked(self.graph), self._released.copy()
        return other

    @property
    def deadline(self) -> int:
        """The present deadline, in ticks."""
        return int(self.graph.counts["deadline"][0])

    @property
    def received(self) -> Ints:
        """What each node holds as a sink, in quanta."""
        return np.minimum(self.graph.nodes["held"], self.graph.nodes["keep"])[:-1]

    @property
    def delivered(self) -> int:
        """The quanta that the sinks hold."""
        return int(self.received.sum())

    @property
    def stranded(self) -> Ints:
        """Whether each node has excess."""
        return (self.graph.nodes["held"] > self.graph.nodes["keep"])[:-1]

    def sinks_with_room(self) -> Ints:
        sinks = self.network.sink_node
        return sinks[self.graph.nodes["held"][sinks] < self.graph.nodes["keep"][sinks]]

    def advance(self, deadline: int, sources: Ints | None = None) -> None:
        """Move the deadline later, and release the supplies before it: all, or those of some nodes."""
        network = self.network
        self.graph.counts["deadline"] = deadline
        supplies, start = network.supplies, self._released
        end = np.minimum(supplies.end, deadline)
        due = (start < end) & (supplies.amount > 0)
        if sources is not None:
            due &= np.isin(network.supply_node, sources)
        if (start[due] < self.graph.nodes["floor"][network.supply_node[due]]).any():
            self.graph.nodes["floor"] = 0
        self._released = np.where(due, end, start)
        rest = supplies.ready_before(end) - supplies.ready_before(start) - supplies.rate * (end - start) * due
        for first, rate in ((start, supplies.rate), (end - 1, rest)):
            rows = due & (rate != 0)
            self._run_to_end(release, self._refunds[rows], first[rows], end[rows], rate[rows])

    @classmethod
    def starting_from(cls, network: Network, deadline: int, plan: Plan | None, control: Control) -> "Preflow":
        """Return a flow at this deadline that keeps what works of a plan, unless that takes too long."""
        flow = cls(network)
        flow.advance(deadline)
        return (
            flow
            if plan is None or flow._adopt(plan, control)
            else cls.starting_from(network, deadline, None, control)
        )

    def _adopt(self, plan: Plan, control: Control) -> bool:
        network, scale = self.network, Fraction(plan.quantum, self.network.quantum)
        rate = ints(np.minimum(times(plan.rate, scale.numerator) // scale.denominator, network.unlimited))
        count = int(network.edge.max(initial=0)) + 1
        present = np.zeros(max(count, int(plan.edge.max(initial=0)) + 1), dtype=bool)
        present[network.edge] = True
        rows = np.flatnonzero(present[plan.edge] & (rate > 0))
        spans, pieces = step_functions(count, plan.edge[rows], plan.start[rows], plan.end[rows], rate[rows])
        edge_of_arc = np.full(len(self.graph.arcs) + 1, -1)
        edge_of_arc[self._arc_of_window] = network.edge
        arcs = np.flatnonzero((edge_of_arc[:-1] >= 0) & (spans["size"][edge_of_arc[:-1]] > 0))
        self._run_to_end(adopt, arcs, spans[edge_of_arc[arcs]], pieces)
        budget = self.work + _REPAIR_WORK_PER_PIECE * (len(pieces) + 1000)
        while (status := repair(self.graph, self._forward, self.work + WORK_BETWEEN_REPORTS)) != records.DONE:
            control.step("Repairing the last plan")
            if status == records.POOL_FULL:
                self.graph = grown(self.graph)
            elif self.work > budget:
                return False
        return True

    def limit_sinks(self, rooms: Ints) -> None:
        """Let each of the network's sinks take this much. A room must not fall below what it has received."""
        self.graph.nodes["keep"][self.network.sink_node] = rooms

    def maximise(
        self,
        control: Control,
        alternatives: Iterable[Attempt] | None = None,
        may_stop: Callable[[Ints], bool] | None = None,
    ) -> bool:
        """Deliver all that can be in by the deadline. `alternatives` join in if pushing takes long.

        Now and then, `may_stop` is given the narrowest cut so far. If it returns true, the work ends and
        this returns False: the flow is then valid, but no maximum.
        """
        wanted = max(min(int(self.graph.nodes["held"].sum()), self.network.unlimited), 1)

        def report(graph: Graph) -> bool:
            control.step("Finding routes", self.delivered / wanted)
            return may_stop is not None and may_stop(graph.nodes["ceiling"][:-1])

        alternatives = self._by_delay() if alternatives is None else alternatives
        if not self._discharge(report, self._open_sinks, alternatives):
            return False
        # No path leads from the excess across a minimum cut, so later work can stay on this side of it.
        self.graph.nodes["floor"][:-1] = self.cut()
        self._open_sinks = self.network.sink_node[self.cut()[self.network.sink_node] == self.deadline]
        return True

    def cut(self) -> Ints:
        """After `maximise`: the tick from which each node can get nothing more to a sink."""
        return self.graph.nodes["latest"][:-1] + 1

    def settle(self, control: Control) -> None:
        """Hand stranded excess back to the supplies released since the last call.

        This spoils `cut` until the next `maximise`.
        """
        earlier = (self._settled == self._released) & (self._settled > self.network.supply_at)
        fresh, self._settled = self._released != self._settled, self._released.copy()
        if not self.stranded.any():
            return
        rooms, lengths = self.graph.nodes["keep"].copy(), self.graph.arcs["length"].copy()
        self.graph.nodes["keep"][:-1] = self.received
        # Excess may have displaced the flow of supplies settled earlier; undoing that takes forward arcs.
        if not earlier.any():
            self.graph.arcs["length"] = self._backward
        # A node's supplies share one refund arc, which one that was never released must not open.
        self.graph.arcs["length"][self._refunds[fresh]] = 1
        self._discharge(lambda _: control.step("Completing the plan"), self._open_sinks[:0], self._by_delay())
        self.graph.nodes["keep"], self.graph.arcs["length"] = rooms, lengths

    def plan(self, control: Control) -> Plan:
        """Hand stranded excess back, and return the flow as a plan."""
        self.settle(control)
        return self.unsettled_plan()

    def unsettled_plan(self) -> Plan:
        """The flow as it is. It is a plan only on the sinks' side of the cut."""
        return read_plan(self.graph, self._arc_of_window, self.network)

    def _discharge(
        self, report: Callable[[Graph], bool | None], open_sinks: Ints, alternatives: Iterable[Attempt]
    ) -> bool:
        """Push by the rule BY_TRANSIT. Past a work budget, the alternatives run alongside.

        Returns False if `report` ended it early.
        """
        before, lengths = self.work, self.graph.arcs["length"].copy()
        # With few sources the alternatives are cheap, so they join early.
        budget = min(40 + 4 * len(self._refunds), 400) * len(lengths) + WORK_BETWEEN_REPORTS
        budget += 40 * int(self.graph.residuals["size"].sum())
        budget //= 8 if self._main_lost else 1
        self.graph.counts["work"] = 0
        self.graph, winner = discharging.race(
            chain([self._main_attempt(open_sinks)], alternatives), budget, report
        )
        self._main_lost = bool(winner)
        self.graph.arcs["length"], self.graph.counts["work"] = lengths, before + self.work
        return winner is not None

    def _main_attempt(self, open_sinks: Ints) -> Attempt:
        for graph in discharging.attempt(self.graph, BY_TRANSIT, open_sinks):
            self.graph = graph
            yield graph

    def _by_delay(self) -> Iterator[Attempt]:
        """Yield one alternative, which starts from wherever the main attempt has got to."""
        graph = repacked(self.graph)
        graph.counts["work"], graph.nodes["floor"] = 0, 0
        yield discharging.attempt(graph, BY_DELAY, self._open_sinks[:0])

    def _run_to_end(self, kernel: Callable[..., int], *columns: Any) -> None:
        done = 0
        while (done := kernel(self.graph, *columns, done)) < len(columns[0]):
            self.graph = grown(self.graph)

    @property
    def work(self) -> int:
        """The kernel steps spent on this flow so far."""
        return work_of(self.graph)
