"""A scenario in whole numbers: times in ticks, and amounts in the largest quantum that keeps them whole."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tflow_core.errors import InputError
from tflow_core.model.columns import ExactArray, Ints, ints, largest, times, total
from tflow_core.model.grid import grid_of, in_units
from tflow_core.model.numbers import Number, quoted, ratio, simplest
from tflow_core.model.paths import shortest_paths
from tflow_core.model.scenario import Scenario
from tflow_core.model.units import format_duration
from tflow_core.model.words import counted
from tflow_core.plans.plan import Plan

MOST_TICKS = 2**52
MOST_QUANTA = 2**60
"""With these limits, a sum of a few times or of a few amounts fits int64."""

_SMALL_ENOUGH = 2**30  # a total supply below this leaves so much room that no tighter bound is looked for
_LONGEST_DENOMINATOR = 2**400  # a common denominator that grows past this can never fit, so it is given up


class Units(NamedTuple):
    """What a network's whole numbers count."""

    tick: Number  # in seconds
    quantum: Number  # in the scenario's unit
    unlimited: int  # more quanta than any plan delivers; it stands for every amount from there on
    exact: bool = True  # false if amounts had to be rounded down to fit


class Windows(NamedTuple):
    """Flow enters window k in the ticks start[k] .. end[k] - 1, at no more than rate[k] quanta a tick."""

    row: Ints  # in the scenario's columns; ascending, so sorted by edge and time
    edge: Ints
    tail: Ints
    head: Ints
    start: Ints
    end: Ints
    rate: Ints
    transit: Ints


class Supplies(NamedTuple):
    """amount[k] quanta become ready at node[k] in the ticks at[k] .. end[k] - 1.

    Each of those ticks brings rate[k], and the last brings whatever is left. A sudden supply has one tick.
    """

    node: Ints
    at: Ints
    amount: Ints
    end: Ints
    rate: Ints

    @classmethod
    def sudden(cls, node: Ints, at: Ints, amount: Ints) -> "Supplies":
        """Supplies that are each ready all at once."""
        return cls(node, at, amount, at + 1, amount)

    def ready_before(self, tick: Ints | int) -> Ints:
        """Return how much of each supply becomes ready before a tick."""
        ticks = np.minimum(np.maximum(tick, self.at), self.end) - self.at
        return np.where(tick >= self.end, self.amount, self.rate * ticks)


class Releases(NamedTuple):
    """The sum of each node's supplies, as stretches of one rate that are sorted by node and time."""

    node: Ints
    start: Ints
    end: Ints
    rate: Ints
    first_fall: Ints  # for each node, the tick at which its rate first goes down; 0 if it has no supply


@dataclass(eq=False, kw_only=True)
class Network:
    """The solvers' input. It is built from groups, whose columns it also offers directly. Never change it.

    All arrays are int64, and only what can matter by the horizon is present: no window's end + transit is
    later. A rate times a duration can still overflow.
    """

    horizon: int
    units: Units
    windows: Windows
    supplies: Supplies
    sink_node: Ints
    sink_room: Ints
    storage: Ints  # of each node
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        self.node_count = len(self.storage)
        self.tick, self.quantum, self.unlimited, self.exact = self.units
        self.row, self.edge, self.tail, self.head, self.start, self.end, self.rate, self.transit = (
            self.windows
        )
        self.supply_node, self.supply_at, self.supply_amount = self.supplies[:3]

    def plan(self, window: Ints, start: Ints, end: Ints, rate: Ints) -> Plan:
        """Return the plan of pieces that are given by window number, in any order."""
        order = np.lexsort((start, window))
        return Plan(self.edge[window[order]], start[order], end[order], rate[order], self.tick, self.quantum)

    @cached_property
    def changes(self) -> bool:
        """Whether any window opens late or closes before the horizon."""
        return bool(((self.start > 0) | (self.end < self.horizon - self.transit)).any())

    @cached_property
    def releases(self) -> Releases:
        """The rates at which supplies become ready."""
        node, at, amount, end, rate = self.supplies
        rest = amount - self.supplies.ready_before(end - 1) - rate
        odd = np.flatnonzero(rest)
        node = np.concatenate((node, node, node[odd]))
        tick, change = (
            np.concatenate((at, end, end[odd] - 1)),
            np.concatenate((rate, -rate - rest, rest[odd])),
        )
        order = np.lexsort((tick, node))
        node, tick, rate = node[order], tick[order], np.cumsum(change[order])
        lasts = (np.diff(node, append=-1) != 0) | (np.diff(tick, append=-1) != 0)
        node, tick, rate = node[lasts], tick[lasts], rate[lasts]
        falls, first_fall = np.flatnonzero(np.diff(rate, prepend=0) < 0), np.zeros_like(self.storage)
        falls = falls[np.diff(node[falls], prepend=-1) != 0]
        first_fall[node[falls]] = tick[falls]
        rows = np.flatnonzero(rate)
        return Releases(node[rows], tick[rows], tick[rows + 1], rate[rows], first_fall)

    def capacity(self, cut: Ints, deadline: int) -> int:
        """Return the most quanta that can cross a cut, which gives each node a tick, by a deadline."""
        cut = np.minimum(cut, deadline)
        ticks = np.minimum(self.end, cut[self.head] - self.transit) - np.maximum(self.start, cut[self.tail])
        served = self.supplies.ready_before(cut[self.supply_node])
        rooms = self.sink_room[cut[self.sink_node] < deadline]
        return total(times(self.rate[ticks > 0], ticks[ticks > 0])) + total(served) + total(rooms)

    def until(self, horizon: int) -> "Network":
        """Return the network for an earlier horizon, in the same units so that amounts can be compared."""
        windows = self.windows._replace(end=np.minimum(self.end, horizon - self.transit))
        windows = Windows(*(column[windows.start < windows.end] for column in windows))
        supplies = Supplies(*(column[self.supply_at < horizon] for column in self.supplies))
        return replace(self, horizon=horizon, windows=windows, supplies=supplies)


def to_network(scenario: Scenario, deadline: Number) -> Network:
    """Return the scenario in whole numbers up to `deadline` seconds, rounded on the safe side.

    It raises InputError if the deadline has too many ticks, or if an unlimited amount could arrive.
    """
    columns, step = scenario.columns, scenario.resolution
    horizon = int(deadline // step)
    if horizon > MOST_TICKS:
        raise InputError(
            f"{format_duration(deadline)} is more than 2^52 steps of {format_duration(step)}; "
            "use a coarser resolution or an earlier deadline"
        )
    grid = grid_of(scenario)
    start, end = grid.start, np.minimum(grid.end, horizon - grid.transit)
    row = np.flatnonzero((start < end) & (columns.rate.unlimited | (columns.rate.top > 0)))
    edge, start, end, transit = columns.edge[row], start[row], end[row], grid.transit[row]
    tail, head = columns.edge_tail[edge], columns.edge_head[edge]
    present = np.flatnonzero(grid.release < horizon)
    supply_node, release = columns.supply_node[present], grid.release[present]

    rates, supplies = columns.rate.take(row), columns.supply_amount.take(present)
    rooms = columns.sink_capacity
    if supplies.unlimited.any() and rooms.unlimited.any():
        sources = np.column_stack((release, supply_node))[supplies.unlimited].tolist()
        free = np.column_stack((tail, head, start, end, transit))[rates.unlimited].tolist()
        _refuse_unbounded(scenario, sources, free)
    per_tick = ExactArray(
        times(rates.top, step.numerator), times(rates.bottom, step.denominator), rates.unlimited
    )
    most = _most_deliverable(per_tick, end - start, tail, head, supplies, supply_node, rooms, scenario)
    # All supplies can end up at one node, so it is their sum that must fit.
    capped = [min(amount, most) for amount in _ceilings(supplies).tolist()]
    load = max(most, sum(capped) + most * int(supplies.unlimited.sum()))
    making, ticks = grid.release_rate.take(present), np.maximum(grid.release_ticks[present], 1)
    quantum, exact = _choose_quantum((per_tick, supplies, rooms, columns.storage, making), load)
    unlimited = int(most // quantum) + 1
    rate, amount, room, storage = (
        _in_quanta(column, quantum, unlimited) for column in (per_tick, supplies, rooms, columns.storage)
    )

    made = _in_quanta(making, quantum, unlimited)
    # An amount that was capped runs out sooner, and nothing after the horizon matters.
    ticks = np.where(made > 0, np.minimum(ticks, -(-amount // np.maximum(made, 1))), ticks)
    ticks = np.clip(ticks, 1, 2 * MOST_TICKS)

    warnings = _rounding_warnings(grid.rounded, step)
    if not exact:
        warnings += (
            f"The amounts are too finely divided to solve exactly; they were rounded down to multiples of "
            f"{float(quantum):.3g} {scenario.unit} a step. The plan is still valid.",
        )
    return Network(
        horizon=horizon,
        units=Units(step, quantum, unlimited, exact),
        windows=Windows(row, edge, tail, head, start, end, rate, transit),
        supplies=Supplies(supply_node, release, amount, release + ints(ticks), made),
        sink_node=columns.sink_node,
        sink_room=room,
        storage=storage,
        warnings=warnings,
    )


def _rounding_warnings(moved: dict[str, int], step: Number) -> tuple[str, ...]:
    parts = [f"{counted(n, what)} {'down' if 'end' in what else 'up'}" for what, n in moved.items() if n]
    if not parts:
        return ()
    return (f"Rounded to the resolution of {format_duration(step)}, on the safe side: {', '.join(parts)}.",)


def _ceilings(column: ExactArray) -> Ints:
    return -(-column.top // column.bottom)


def _most_deliverable(
    per_tick: ExactArray,
    duration: Ints,
    tail: Ints,
    head: Ints,
    supplies: ExactArray,
    supply_node: Ints,
    rooms: ExactArray,
    scenario: Scenario,
) -> int:
    """A whole amount that no plan can exceed: the least of a few cuts."""
    supplied, room = total(_ceilings(supplies)), total(_ceilings(rooms))
    if not supplies.unlimited.any() and supplied < _SMALL_ENOUGH:
        return supplied
    volume = _ceilings(ExactArray(times(per_tick.top, duration), per_tick.bottom, per_tick.unlimited))
    # The flow is bounded, so some cut holds only limited things.
    bounds = [total(volume) + supplied + room]
    sink_node = scenario.columns.sink_node
    # However large the supplies are, only so much can enter the sinks.
    entering, at_sinks = np.isin(head, sink_node), np.isin(supply_node, sink_node)
    if not (per_tick.unlimited[entering].any() or supplies.unlimited[at_sinks].any()):
        bounds.append(total(volume[entering]) + total(_ceilings(supplies)[at_sinks]))
    for ends, limited, lone in (
        (tail, supplied, supply_node[supplies.unlimited]),
        (head, room, sink_node[rooms.unlimited]),
    ):
        crossing = np.isin(ends, lone)
        shared = np.isin(lone, supply_node).any() and np.isin(lone, sink_node).any()
        if not per_tick.unlimited[crossing].any() and not shared:
            bounds.append(limited + total(volume[crossing]))
    return min(bounds)


def _choose_quantum(amounts: tuple[ExactArray, ...], most: int) -> tuple[Number, bool]:
    """The greatest common divisor if it leaves room, else the finest quantum that does."""
    top, bottom = 0, 1
    for column in amounts:
        if largest(column.bottom) == 1:
            top = math.gcd(top, int(np.gcd.reduce(column.top)))
            continue
        common = np.gcd(column.top, column.bottom)
        top = math.gcd(top, int(np.gcd.reduce(column.top // common)))
        for denominator in set((column.bottom // common).tolist()):
            bottom = math.lcm(bottom, denominator) if bottom < _LONGEST_DENOMINATOR else bottom
    quantum = ratio(top or 1, bottom)
    if bottom < _LONGEST_DENOMINATOR and most // quantum < MOST_QUANTA:
        return quantum, True
    # Keep supplies whole if possible, so that "all of it" can still be reached.
    supplies = amounts[1]
    base = Fraction(1, math.lcm(*set(supplies.bottom.tolist())))
    if most / base >= MOST_QUANTA:
        base = Fraction(1)
    return simplest(base * Fraction(2) ** (math.ceil(max(most, 1) / base).bit_length() - 60)), False


def _in_quanta(column: ExactArray, quantum: Number, unlimited: int) -> Ints:
    return ints(np.where(column.unlimited, unlimited, np.minimum(in_units(column, quantum)[0], unlimited)))


def _refuse_unbounded(scenario: Scenario, sources: list[tuple[int, int]], windows: list[list[int]]) -> None:
    """Raise if an unlimited source reaches an unlimited sink through unlimited windows alone."""
    leaving: dict[int, list[list[int]]] = {}
    for tail, *rest in windows:
        leaving.setdefault(tail, []).append(rest)

    def arrivals(node: int, at: Number) -> Iterator[tuple[Number, int]]:
        exits = leaving.get(node, ())
        return ((max(at, start) + transit, head) for head, start, end, transit in exits if at < end)

    for _, node, origin in shortest_paths(sources, arrivals):
        if (sink := scenario.nodes[node].sink) and sink.capacity is None:
            ends = f"{quoted(scenario.nodes[origin].id)} to {quoted(scenario.nodes[node].id)}"
            raise InputError(
                f"any amount can get from {ends}, because the supply, the way and the sink are all "
                "unlimited; give one of them a limit"
            )
