"""A plan in packed step functions, with one link for each chain of links on which nothing joins or waits.

Most junctions of a road network are inside such chains, so paths become several times shorter.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from tflow_core.control import Control
from tflow_core.model.numbers import ratio
from tflow_core.plans import steps
from tflow_core.plans.plan import Plan
from tflow_core.solvers.decomposition.packed import Packed, minimum, plus, shifted, volume, warm_up
from tflow_core.solvers.decomposition.tick_plan import Leg, Link, TickPlan

FEWEST_COMPILED = 200  # pieces; a smaller plan is not worth the wait for the compiler
_MOST_IN_64_BITS = 2**60  # leaves room for the sum of a few


@dataclass
class TimedPath:
    """Flow that takes the same chains. Each leg is a chain and the rates that enter it."""

    legs: list[tuple[Link, Packed]]

    @cached_property
    def source(self) -> int:
        return self.legs[0][0].tail

    @cached_property
    def sink(self) -> int:
        return self.legs[-1][0].head

    @cached_property
    def amount(self) -> int:
        return volume(self.legs[0][1])

    @cached_property
    def links(self) -> tuple[Link, ...]:
        return tuple(link for link, _ in self.legs)

    @cached_property
    def transit(self) -> int:
        return sum(link.transit for link in self.links)

    @property
    def arrivals(self) -> Packed:
        return shifted(self.legs[-1][1], self.legs[-1][0].transit)


class Chains:
    """`flows` holds what enters each chain, and nothing arrives from the tick `last` on."""

    def __init__(self, traffic: TickPlan, control: Control, last: int = 0) -> None:
        """`last` may be later than the plan ends, to leave room for moving paths."""
        self.traffic, flows = traffic, traffic.flows
        self.last = max([last, *(rates[-1][1] + link.transit for link, rates in flows.items())])
        self._unlimited = sum(map(steps.volume, flows.values())) + 1
        fits = max(self.last, self._unlimited) < _MOST_IN_64_BITS
        compiled = fits and sum(map(len, flows.values())) >= FEWEST_COMPILED
        self._type = np.int64 if compiled else object
        if compiled:
            warm_up(control)
        entering, leaving = defaultdict(list), defaultdict(list)
        for link in flows:
            entering[link.head].append(link)
            leaving[link.tail].append(link)
        onward = {
            link: leaving[node][0]
            for node, (link, *others) in entering.items()
            if not others
            and len(leaving[node]) == 1
            and flows[leaving[node][0]] == steps.shifted(flows[link], link.transit)
        }
        self.flows: dict[Link, Packed] = {}
        self._members: dict[Link, list[tuple[Link, int]]] = {}  # each with the transit before it
        inner, left = set(onward.values()), set(flows)
        # A ring has only inner links, and starts at any of them.
        for first in sorted(flows, key=inner.__contains__):
            members, transit, link = [], 0, first
            while link in left:
                left.remove(link)
                members.append((link, transit))
                transit, link = transit + link.transit, onward.get(link, first)
            if members:
                chain = first._replace(head=members[-1][0].head, transit=transit)
                self.flows[chain], self._members[chain] = self.pack(flows[first]), members

    def pack(self, rates: steps.Steps) -> Packed:
        return np.array(rates, self._type).reshape(-1, 3)

    def total(self, parts: Iterable[Packed]) -> Packed:
        return reduce(plus, parts, self.pack([]))

    def legs(self, legs: Iterable[tuple[Link, Packed]]) -> list[Leg]:
        """The same flow on the links that the chains stand for."""
        found = []
        for chain, rates in legs:
            rows = rates.tolist()
            found += [(link, [(a + by, b + by, r) for a, b, r in rows]) for link, by in self._members[chain]]
        return found

    def plan(self, paths: Iterable[TimedPath], control: Control) -> Plan:
        """All of the paths together."""
        parts = defaultdict(list)
        for path in paths:
            for chain, rates in path.legs:
                parts[chain].append(rates)
        totals = [(chain, self.total(rates)) for chain, rates in parts.items()]
        return self.traffic.plan(self.legs(totals), control)

    @cached_property
    def capacities(self) -> dict[Link, Packed]:
        """The rates that can enter each chain, and pass it without a stop by the tick `last`."""
        traffic, rooms = self.traffic, defaultdict(list)
        per_rate = ratio(traffic.tick, traffic.quantum)
        spans = traffic.grid.start.tolist(), traffic.grid.end.tolist()
        for link, window, start, end in zip(
            traffic.links, traffic.scenario.columns.windows, *spans, strict=True
        ):
            if link in traffic.flows and start < (end := min(end, self.last - link.transit)):
                rate = self._unlimited if window.rate is None else int(window.rate * per_rate)
                rooms[link].append((start, end, min(rate, self._unlimited)))
        return {
            chain: reduce(minimum, (shifted(self.pack(rooms[link]), -by) for link, by in members))
            for chain, members in self._members.items()
        }

    @cached_property
    def supplies(self) -> dict[int, Packed]:
        """The rates at which each source's supplies become ready."""
        grid, pieces = self.traffic.grid, defaultdict(list)
        nodes = self.traffic.scenario.columns.supply_node.tolist()
        for row, (node, at) in enumerate(zip(nodes, grid.release.tolist(), strict=True)):
            if at < (end := min(at + max(int(grid.release_ticks[row]), 1), self.last)):
                amount = grid.release_rate[row]
                pieces[node].append(
                    (at, end, self._unlimited if amount is None else amount // self.traffic.quantum)
                )
        return {
            node: self.pack([(a, b, min(rate, self._unlimited)) for a, b, rate in steps.summed(rates)])
            for node, rates in pieces.items()
        }
