"""The question `fastest-route`: the earliest arrival of a vanishingly small parcel, by the fewest hops.

The search goes one hop at a time, and follows only the ticks at a node that no fewer hops have reached. So
small a parcel can wait wherever there is any storage at all.
"""

from bisect import bisect_right
from collections import defaultdict
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tflow_core.control import Control
from tflow_core.errors import CheckFailed, InputError
from tflow_core.model.editing import with_terminals
from tflow_core.model.grid import FOREVER, ceil_div
from tflow_core.model.numbers import Number, ratio, simplest
from tflow_core.model.paths import reachable
from tflow_core.model.precision import rounded_time
from tflow_core.model.scenario import Scenario
from tflow_core.model.turns import TURN, whole_id
from tflow_core.model.words import counted, listed, node_label, words_for
from tflow_core.plans.answer import Answer
from tflow_core.plans.plan import Plan
from tflow_core.plans.prices import Prices
from tflow_core.plans.steps import Steps, add, minimum
from tflow_core.problems.request import Request
from tflow_core.problems.sentences import when
from tflow_core.results import FastestRouteResult, Hop
from tflow_core.solvers.measuring import ready_by
from tflow_core.solvers.network import MOST_TICKS, to_network
from tflow_core.verify.plan import check_plan
from tflow_core.verify.prices import PriceBound

_MOST_VISITS = 300_000


class _Visit(NamedTuple):
    """The parcel can be at `node` in ticks start .. end - 1."""

    node: int
    start: int
    end: int
    window: int = -1  # by which it came
    parent: "_Visit | None" = None


class _Search:
    def __init__(self, scenario: Scenario, control: Control) -> None:
        # Only times matter here, so unlimited sources are no obstacle.
        network = to_network(with_terminals(scenario, {}), MOST_TICKS * scenario.resolution)
        self.network, self.scenario = network, scenario
        self.sinks = {k for k, node in enumerate(scenario.nodes) if node.sink and node.sink.capacity != 0}
        self.start, self.transit = network.start.tolist(), network.transit.tolist()
        self.end = np.where(network.end + network.transit < MOST_TICKS, network.end, FOREVER).tolist()
        self.unreached: list[Steps] = [[(0, FOREVER, 1)] for _ in scenario.nodes]
        self.best: _Visit | None = None
        self._last_closing = max((end for end in self.end if end < FOREVER), default=0)
        self._exits: defaultdict[int, list[tuple[int, int, int]]] = defaultdict(list)
        firsts = np.flatnonzero(np.diff(network.edge, prepend=-1)).tolist()
        for first, stop in zip(firsts, [*firsts[1:], len(self.start)], strict=False):
            self._exits[int(network.tail[first])].append((int(network.head[first]), first, stop))

        offers = [
            _Visit(k, ceil_div(supply.at, scenario.resolution), FOREVER)
            for k, node in enumerate(scenario.nodes)
            for supply in node.supplies
            if supply.amount != 0
        ]
        endless_visits = 0
        while offers:
            control.step("Finding the fastest route")
            visits = [visit for offer in sorted(offers, key=lambda o: o.start) for visit in self._new(offer)]
            endless_visits += sum(scenario.nodes[visit.node].storage == 0 for visit in visits)
            if endless_visits > _MOST_VISITS:
                raise InputError(
                    "there are too many ways of circling among nodes without storage; "
                    "give them some, or use a coarser resolution"
                )
            offers = [offer for visit in visits for offer in self._onward(visit)]

    @cached_property
    def _never_cut_off(self) -> set[int]:
        """The nodes from which windows that never close lead to a sink."""
        lasting = np.array(self.end, np.int64) == FOREVER
        tails, heads = self.network.tail[lasting].tolist(), self.network.head[lasting].tolist()
        return reachable(self.sinks, zip(heads, tails, strict=True))

    def _new(self, offer: _Visit) -> list[_Visit]:
        if self.best and offer.start >= self.best.start:
            return []
        if offer.node in self.sinks:
            self.best = offer
            return []
        if self._last_closing <= offer.start and offer.node not in self._never_cut_off:
            # Nothing gets out from here any more, and following a circle tick by tick would never end.
            offer = offer._replace(end=FOREVER)
        fresh = minimum(self.unreached[offer.node], [(offer.start, offer.end, 1)])
        add(self.unreached[offer.node], fresh, -1)
        return [offer._replace(start=start, end=end) for start, end, _ in fresh]

    def _onward(self, visit: _Visit) -> list[_Visit]:
        offers, until = [], min(visit.end, self.best.start if self.best else FOREVER)
        for head, first, stop in self._exits[visit.node]:
            waits, soonest = self.scenario.nodes[head].storage != 0, FOREVER
            for window in range(bisect_right(self.end, visit.start, first, stop), stop):
                if self.start[window] >= min(until, soonest):
                    break
                start = max(visit.start, self.start[window]) + self.transit[window]
                end = min(min(visit.end, self.end[window]) + self.transit[window], FOREVER)
                soonest = min(soonest, start) if waits else FOREVER
                offers.append(_Visit(head, start, FOREVER if waits else end, window, visit))
        return offers

    def hops(self, last: _Visit) -> list[tuple[int, int]]:
        """(window, tick of entering it), leaving each node as late as still arrives first."""
        hops, tick, visit = [], last.start, last
        while visit.parent:
            latest = min(self.end[visit.window], visit.parent.end) - 1
            tick = min(tick - self.transit[visit.window], latest)
            hops.append((visit.window, tick))
            visit = visit.parent
        return hops[::-1]

    def cut(self) -> Prices:
        """What is out of reach before the best arrival is on the sinks' side."""
        last, rows = self.best.start if self.best else FOREVER, []
        for node, spans in enumerate(self.unreached):
            sides = {0: 0} | {tick: side for a, b, _ in spans for tick, side in ((a, 1), (b, 0))}
            rows += [(node, tick, side) for tick, side in sides.items() if tick < last or not tick]
        node, tick, value = np.array(rows, dtype=np.int64).T
        return Prices(node, tick, value, 1)


def find_fastest_route(scenario: Scenario, request: Request) -> Answer:
    """Search for the earliest arrival, and check the route and the cut that nothing crosses sooner."""
    search, words, step = _Search(scenario, request.control), words_for(scenario), scenario.resolution
    last, network = search.best, search.network
    time = None if last is None else simplest(last.start * step)
    proof = PriceBound(scenario, search.cut(), time)
    if proof.total != 0:
        if time is None:
            raise InputError("no route arrives within 2^52 steps; use a coarser resolution")
        raise CheckFailed("The proof that no route is faster failed its check. This is a bug in tflow.")
    warnings = tuple(warning for warning in network.warnings if warning.startswith("Rounded"))
    found = Answer(scenario, 0, False, time, True, Plan.of(), cut=proof.times(), warnings=warnings)
    if last is None or time is None:
        summary = (f"Never: no open way leads from a {words.source} to any {words.sink}.",)
        return replace(found, summary=summary, result=FastestRouteResult(()))

    hops = search.hops(last)
    edges = [scenario.edges[network.edge[window]] for window, _ in hops]
    sink = scenario.nodes[last.node]
    nodes = [*(scenario.node(edge.tail) for edge in edges), sink]
    leaves = (hops[0][1] if hops else last.start) * step
    limits: list[Number | None] = [
        1,
        next(ready for s in nodes[0].supplies if (ready := ready_by(s, leaves + step, step)) != 0),
        sink.sink.capacity if sink.sink else None,
        *(node.storage for node in nodes),
        *((rate := scenario.columns.rate[network.row[window]]) and rate * step for window, _ in hops),
    ]
    parcel = simplest(min(limit for limit in limits if limit))
    flows = [(int(network.edge[w]), tick * step, (tick + 1) * step, ratio(parcel, step)) for w, tick in hops]
    plan = Plan.of(flows)
    if hops and check_plan(scenario, plan, time + step).delivered < parcel:
        raise CheckFailed("The route failed its independent check. This is a bug in tflow.")
    route = tuple(
        Hop(
            whole_id(edge.id),
            whole_id(edge.tail),
            whole_id(edge.head),
            simplest(tick * step),
            simplest((tick + search.transit[w]) * step),
        )
        for edge, (w, tick) in zip(edges, hops, strict=True)
        if edge.kind != TURN
    )
    passed = [node_label(scenario, hop.head) for hop in route[:-1]]
    through = f", through {listed(passed, 8)}" if passed else ""
    way = counted(len(route), "hop") + through
    lines = (
        f"The fastest route reaches {node_label(scenario, sink.id)} "
        f"after {when(scenario, rounded_time(scenario, time))}.",
        f"It leaves {node_label(scenario, nodes[0].id)} at {when(scenario, leaves)} and takes {way}.",
    )
    result = FastestRouteResult(route)
    return replace(found, delivered=parcel, feasible=True, plan=plan, summary=lines, result=result)
