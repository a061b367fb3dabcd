"""The independent check of a plan. It shares no code with any solver, and all of its arithmetic is exact.

A node's stock is linear between the ends of pieces, so it is enough to look at those. The cost is one sort
of all the ends.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import NoReturn

import numpy as np

from tflow_core.errors import CheckFailed
from tflow_core.model.columns import Ints, ints, largest, times, total
from tflow_core.model.numbers import Number, quoted, simplest
from tflow_core.model.scenario import Scenario
from tflow_core.plans.plan import Plan
from tflow_core.verify.grid import FOREVER, Grid, column_unit, common_unit, floor_in, grid_of, last_begun


@dataclass(frozen=True)
class Checked:
    """What a valid plan achieves."""

    delivered: Number
    received: dict[str, Number]  # by each sink
    sent: dict[str, Number]  # of each source's own supply, if any
    stranded: dict[str, Number | None]  # left at each source that has any left; None if unlimited
    last_arrival: Number  # over an edge


def check_plan(
    scenario: Scenario,
    plan: Plan,
    deadline: Number,
    *,
    step: Number | None = None,
    ignore_storage: bool = False,
) -> Checked:
    """Raise CheckFailed unless the plan keeps every window, rate, stock and limit, and is done by `deadline`.

    Times are rounded to `step`, which is the scenario's resolution unless a continuous-time method gives a
    finer one. `ignore_storage` is for a plan that is only a bound, and will never reach a user.
    """
    step = step or scenario.resolution
    columns, tick = scenario.columns, common_unit(step, plan.tick)
    grid, last = grid_of(scenario, step, tick), int(deadline // step * step // tick)
    stretch = int(Fraction(plan.tick, tick))
    start, end = times(plan.start, stretch), times(plan.end, stretch)
    _require(max(last, largest(end), largest(start)) < FOREVER, "its times are out of range")
    start, end = ints(start), ints(end)
    window = _check_windows(scenario, plan, grid, start, end)
    transit = grid.transit[window]
    _require_each(scenario, plan, end + transit <= last, "flow arrives after the deadline")

    per_tick = simplest(Fraction(plan.quantum, stretch))
    quantum = common_unit(
        per_tick, *map(column_unit, (grid.release_rate, columns.sink_capacity, columns.storage))
    )
    rate = times(plan.rate, int(Fraction(per_tick, quantum)))
    supplies, rooms = floor_in(columns.supply_amount, quantum), floor_in(columns.sink_capacity, quantum)
    plenty = total(times(rate, end - start)) + total(rooms) + total(supplies) + 1
    kind = np.int64 if plenty * (2 + int(columns.supply_amount.unlimited.sum())) < 2**61 else object
    rate, supplies, rooms = rate.astype(kind), supplies.astype(kind), rooms.astype(kind)
    supplies[columns.supply_amount.unlimited] = plenty
    rooms[columns.sink_capacity.unlimited] = plenty
    sudden = (grid.release < last) & (grid.release_ticks == 0)
    steady = (grid.release < last) & (grid.release_ticks > 0)
    making = floor_in(grid.release_rate.take(steady), quantum).astype(kind)
    begins, makers = grid.release[steady], columns.supply_node[steady]
    ends = ints(np.minimum(begins + grid.release_ticks[steady], last))

    tail, head = columns.edge_tail[plan.edge], columns.edge_head[plan.edge]
    ledger = _Ledger(
        np.concatenate((tail, tail, head, head, makers, makers, columns.supply_node[sudden])),
        np.concatenate((start, end, start + transit, end + transit, begins, ends, grid.release[sudden])),
        np.concatenate((-rate, rate, rate, -rate)),
        np.concatenate((making, -making)),
        supplies[sudden],
        len(scenario.nodes),
    )
    if (short := np.flatnonzero(ledger.stock < 0)).size:
        fail(f"node {quoted(scenario.nodes[ledger.node[short[0]]].id)} sends what it does not have")

    room, own = np.zeros(len(scenario.nodes), kind), np.zeros(len(scenario.nodes), kind)
    room[columns.sink_node] = rooms
    np.add.at(own, columns.supply_node, supplies)
    if (stuck := np.flatnonzero(ledger.foreign > room)).size:
        fail(f"flow is left behind at node {quoted(scenario.nodes[stuck[0]].id)}")
    received = np.minimum(ledger.final, room)
    _require(not (received >= plenty).any(), "it delivers an unlimited amount")

    limits = floor_in(columns.storage, quantum)
    for k in () if ignore_storage else np.flatnonzero(~columns.storage.unlimited).tolist():
        if not ledger.fits(k, int(limits[k]), int(room[k])):
            fail(f"node {quoted(scenario.nodes[k].id)} holds more than its storage")
    left = own + ledger.gained - received
    nodes = scenario.nodes
    return Checked(
        simplest(total(received) * quantum),
        {nodes[k].id: simplest(int(received[k]) * quantum) for k in columns.sink_node},
        {nodes[k].id: simplest(amount * quantum) for k, amount in _nonzero(received - ledger.gained)},
        {
            nodes[k].id: None
            if any(s.amount is None for s in nodes[k].supplies)
            else simplest(amount * quantum)
            for k, amount in _nonzero(left)
        },
        simplest(int((end + transit).max(initial=0)) * tick),
    )


def _nonzero(values: Ints) -> Iterator[tuple[int, int]]:
    return zip(np.flatnonzero(values).tolist(), values[values != 0].tolist(), strict=True)


def _check_windows(scenario: Scenario, plan: Plan, grid: Grid, start: Ints, end: Ints) -> Ints:
    """Each piece lies in one window, alone, at no more than its rate. Returns those windows' rows."""
    columns, edge = scenario.columns, plan.edge
    _require(bool(((edge >= 0) & (edge < len(scenario.edges))).all()), "it names an edge that does not exist")
    _require(plan.quantum > 0 and plan.tick > 0, "its units are not positive")
    _require_each(scenario, plan, (start < end) & (plan.rate > 0), "a piece is empty or negative")
    in_order = (edge[1:] > edge[:-1]) | ((edge[1:] == edge[:-1]) & (start[1:] >= end[:-1]))
    _require_each(scenario, plan, in_order, "pieces overlap or are out of order")

    has_windows = np.diff(columns.first_window)[edge] > 0
    _require_each(scenario, plan, has_windows, "flow enters while the edge is closed")
    low = last_begun(grid.start, columns.first_window, edge, start)
    inside = (grid.start[low] <= start) & (end <= grid.end[low])
    _require_each(scenario, plan, inside, "flow enters while the edge is closed")
    allowed = floor_in(columns.rate, simplest(Fraction(plan.quantum, plan.tick)))
    _require_each(
        scenario, plan, columns.rate.unlimited[low] | (plan.rate <= allowed[low]), "the rate is exceeded"
    )
    return low


class _Ledger:
    """Every change at every node, in time order.

    `node` and `time` cover the changes of net inflow, then those of steady releases, then sudden supplies.
    """

    def __init__(
        self, node: Ints, time: Ints, changes: Ints, making: Ints, supplies: Ints, node_count: int
    ) -> None:
        time_bits, place_bits = largest(time).bit_length(), len(time).bit_length()
        # Sorting values is several times quicker than sorting positions.
        if node_count.bit_length() + time_bits + place_bits < 63:
            keys = (node << time_bits | time) << place_bits | np.arange(len(time))
            keys.sort()
            order = keys & (1 << place_bits) - 1
            keys >>= place_bits
            self.node, time = keys >> time_bits, keys & (1 << time_bits) - 1
        else:
            order = np.lexsort((time, node))
            self.node, time = node[order], time[order]

        def in_order(values: Ints, first: int) -> Ints:
            column = np.zeros(len(time), values.dtype)
            column[first : first + len(values)] = values
            return column[order]

        # A node's changes add up to nothing, so one running total serves all nodes.
        lasts = np.diff(time, append=0)
        self.inflow = np.cumsum(in_order(changes, 0)) * lasts  # until the next entry
        self.supply = in_order(supplies, len(changes) + len(making))
        if len(making):
            self.supply += np.cumsum(in_order(making, len(changes))) * lasts
        self.first = np.searchsorted(self.node, np.arange(node_count + 1))
        flowed = np.concatenate(([0], np.cumsum(self.inflow)))
        running = flowed + np.concatenate(([0], np.cumsum(self.supply)))
        # The stock is linear between entries, so it is least at one of them.
        self.stock = running[1:] - running[self.first[self.node]]
        self.gained, self.final = np.diff(flowed[self.first]), np.diff(running[self.first])
        # What came from elsewhere and cannot have left, even if it always left before the node's own supply.
        self.foreign = flowed[self.first[1:]]
        np.minimum.at(self.foreign, self.node, flowed[:-1])
        self.foreign = flowed[self.first[1:]] - self.foreign

    def fits(self, node: int, storage: int, room: int) -> bool:
        """Drawing on own supplies and filling the sink only when forced is the best that can be done.

        What has ended in the sink never leaves, so the stock must cover it from then on.
        """
        entries, level, ended = slice(self.first[node], self.first[node + 1]), 0, 0
        for change, stock in zip(self.inflow[entries].tolist(), self.stock[entries].tolist(), strict=True):
            level = max(level + change, 0)
            ended += max(level - storage, 0)
            level = min(level, storage)
            if stock < ended + level:
                return False
        return ended + level <= room


def fail(reason: str) -> NoReturn:
    """Raise CheckFailed for a plan that breaks a rule."""
    raise CheckFailed(f"The plan failed its independent check: {reason}. This is a bug in tflow.")


def _require(holds: bool, otherwise: str) -> None:
    if not holds:
        fail(otherwise)


def _require_each(scenario: Scenario, plan: Plan, holds: Ints, otherwise: str) -> None:
    if not holds.all():
        fail(f"on edge {quoted(scenario.edges[plan.edge[np.argmin(holds)]].id)}, {otherwise}")
