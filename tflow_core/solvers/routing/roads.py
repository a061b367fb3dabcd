"""A scenario in the whole numbers and records that the routing kernels take."""

import math
from copy import copy
from fractions import Fraction

import numpy as np

from tflow_core.errors import InputError
from tflow_core.model.columns import ExactArray, Ints, ints, times
from tflow_core.model.grid import FOREVER, grid_of, in_units
from tflow_core.model.numbers import Number, ratio
from tflow_core.model.scenario import Scenario
from tflow_core.solvers.engine.kernels.records import Records
from tflow_core.solvers.network import MOST_TICKS
from tflow_core.solvers.routing.junctions import Junctions
from tflow_core.solvers.routing.kernels.records import EDGE, RELEASE, SOURCE, WINDOW

_MOST_QUANTA = 2**50  # in all, so that floats hold any amount exactly and the check stays within int64
_FINE_ENOUGH = 2**20  # quanta to a unit, at which a steady release loses nothing that shows


class Roads:
    """Edges keep the scenario's numbers, and are followed by one for each sink, which leads to `goal`.

    Attributes:
        edges, windows, sources, releases: Records. Only sources that have something to send are listed.
        quantum, whole: The amount that one quantum is, and the quanta of one person or vehicle.
        supply: In quanta.
        junctions: Which movements conflict.
        changing: Whether any edge in use opens, closes or changes.
        first_into, into, first_out, out: The edges that are ever open, by head and by tail.
    """

    def __init__(self, scenario: Scenario) -> None:
        assert scenario.supply is not None
        self.scenario, self.goal, self.road_count = scenario, len(scenario.nodes), len(scenario.edges)
        rate, step = scenario.columns.rate, scenario.resolution
        per_tick = ExactArray(
            times(rate.top, step.numerator), times(rate.bottom, step.denominator), rate.unlimited
        )
        self.whole = _quanta_a_unit(scenario, per_tick)
        self.quantum: Number = ratio(1, self.whole)
        self.supply = int(scenario.supply * self.whole)
        self._read_edges(self._in_quanta(per_tick))
        self._read_sources()
        self.junctions = Junctions(scenario, self.edges)
        usable = np.flatnonzero((self.edges["widest"] > 0) & (self.edges["room"] != 0))
        self.first_into, self.into = self._by_node(usable, "head")
        self.first_out, self.out = self._by_node(usable, "tail")

    def _in_quanta(self, column: ExactArray) -> Ints:
        """Rounded down. One more than the whole supply stands for any larger amount."""
        plenty = self.supply + 1
        return ints(np.where(column.unlimited, plenty, np.minimum(in_units(column, self.quantum)[0], plenty)))

    def _read_edges(self, rate: Ints) -> None:
        columns, grid = self.scenario.columns, grid_of(self.scenario)
        end = np.minimum(grid.end, MOST_TICKS - grid.transit)
        rows = np.flatnonzero((grid.start < end) & (rate > 0))
        sinks, count = len(columns.sink_node), self.road_count + len(columns.sink_node)
        self.window_edge = owner = np.concatenate((columns.edge[rows], np.arange(self.road_count, count)))
        self.windows: Records = np.zeros(len(owner), WINDOW)
        self.windows[len(rows) :] = 0, MOST_TICKS, self.supply + 1, 0
        for name, column in (("start", grid.start), ("end", end), ("rate", rate), ("transit", grid.transit)):
            self.windows[name][: len(rows)] = column[rows]
        self.edges: Records = np.zeros(count, EDGE)
        edges, bounds = self.edges, np.searchsorted(owner, np.arange(count + 1))
        edges["tail"] = np.concatenate((columns.edge_tail, columns.sink_node))
        edges["head"] = np.concatenate((columns.edge_head, np.full(sinks, self.goal)))
        edges["room"] = np.concatenate((np.full(self.road_count, -1), self._in_quanta(columns.sink_capacity)))
        edges["windows_from"], edges["windows_to"], edges["transit"] = bounds[:-1], bounds[1:], MOST_TICKS
        np.minimum.at(edges["transit"], owner, self.windows["transit"])
        np.maximum.at(edges["widest"], owner, self.windows["rate"])
        endless = self.windows["end"] + self.windows["transit"] == MOST_TICKS
        np.maximum.at(edges["closes"], owner, np.where(endless, FOREVER, self.windows["end"] - 1))
        self.changing = bool(self.windows["start"].any() or not endless.all())

    def _read_sources(self) -> None:
        columns, grid = self.scenario.columns, grid_of(self.scenario)
        amount, ticks = self._in_quanta(columns.supply_amount), np.maximum(grid.release_ticks, 1)
        if len(amount) and (grid.release + ticks).max() >= MOST_TICKS:
            raise InputError("a supply is ready after more than 2^52 steps; use a coarser resolution")
        start, end = grid.release, grid.release + ticks.astype(np.int64)
        # What does not divide evenly is ready in the last tick, so never too early.
        self._set_sources(columns.supply_node, start, end, amount // (end - start), amount % (end - start))

    def _set_sources(self, node: Ints, start: Ints, end: Ints, rate: Ints, rest: Ints) -> None:
        """From releases at these rates, each with a `rest` more in its last tick."""
        node, tick = np.tile(node, 3), np.concatenate((start, end - 1, end))
        order = np.lexsort((tick, node))
        node, tick = node[order], tick[order]
        level = np.cumsum(np.concatenate((rate, rest, -rate - rest))[order])
        rows = np.flatnonzero((level[:-1] > 0) & (tick[1:] > tick[:-1]))
        self.releases: Records = np.zeros(len(rows), RELEASE)
        releases = self.releases
        releases["start"], releases["end"], releases["rate"] = tick[rows], tick[rows + 1], level[rows]
        ready = np.concatenate(([0], np.cumsum((tick[rows + 1] - tick[rows]) * level[rows])))
        nodes, first, counts = np.unique(node[rows], return_index=True, return_counts=True)
        releases["before"] = ready[:-1] - np.repeat(ready[first], counts)
        self.sources: Records = np.zeros(len(nodes), SOURCE)
        sources, last = self.sources, first + counts
        sources["node"], sources["amount"] = nodes, ready[last] - ready[first]
        sources["releases_from"], sources["releases_to"] = first, last
        sources["first_ready"], sources["last_ready"] = (
            releases["start"][first],
            releases["end"][last - 1] - 1,
        )

    def delayed(self, ticks: Ints) -> "Roads":
        """The same roads, on which each source's people are ready so much later."""
        later = copy(self)
        later.sources, later.releases = self.sources.copy(), self.releases.copy()
        counts = self.sources["releases_to"] - self.sources["releases_from"]
        for name in ("first_ready", "last_ready"):
            later.sources[name] += ticks
        for name in ("start", "end"):
            later.releases[name] += np.repeat(ticks, counts)
        return later

    def moved(self, sources: Ints, nodes: Ints, ticks: Ints) -> "Roads":
        """The same roads with only these sources, whose people are ready at other nodes and so much later."""
        other, place = copy(self), np.full(len(self.sources), -1)
        place[sources] = np.arange(len(sources))
        owner = np.repeat(place, self.sources["releases_to"] - self.sources["releases_from"])
        releases, owner = self.releases[owner >= 0], owner[owner >= 0]
        start, end = releases["start"] + ticks[owner], releases["end"] + ticks[owner]
        other._set_sources(nodes[owner], start, end, releases["rate"], np.zeros_like(owner))
        return other

    def _by_node(self, usable: Ints, end: str) -> tuple[Ints, Ints]:
        listed = usable[np.argsort(self.edges[end][usable], kind="stable")]
        return np.searchsorted(self.edges[end][listed], np.arange(self.goal + 2)), listed


def _quanta_a_unit(scenario: Scenario, per_tick: ExactArray) -> int:
    """So many that every amount and rate is whole, or else as many as fit."""
    supplies, total = scenario.columns.supply_amount, max(Fraction(scenario.supply or 0), Fraction(1))
    needed = math.lcm(*set(supplies.bottom.tolist()))
    if total * needed > _MOST_QUANTA:
        raise InputError(
            "the supplies are too large, or too finely divided, to count one by one; "
            "round them, or state them in a larger unit"
        )
    exact = needed
    for bottom in sorted(set((per_tick.bottom // np.gcd(per_tick.top, per_tick.bottom)).tolist())):
        if total * math.lcm(exact, bottom) > _MOST_QUANTA:
            return needed << (int(_MOST_QUANTA / (total * needed)).bit_length() - 1)
        exact = math.lcm(exact, bottom)
    if not grid_of(scenario).release_ticks.any():
        return exact
    even = math.lcm(exact, *set(grid_of(scenario).release_rate.bottom.tolist()))
    if total * even <= _MOST_QUANTA:
        return even
    return exact * min(int(_MOST_QUANTA / (total * exact)), _FINE_ENOUGH)
