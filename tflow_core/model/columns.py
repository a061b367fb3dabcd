"""A scenario's numbers as exact arrays. Nothing is rounded here."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tflow_core.model.numbers import Number, ratio
from tflow_core.model.scenario import Scenario, Window

Ints = NDArray[Any]
"""int64 where the values fit, and otherwise Python ints in an object array. Either way exact."""

Floats = NDArray[np.float64]

_ROOMY = 2**62


def ints(values: Any) -> Ints:
    """Whole numbers as int64 if they fit with room for one addition, else as Python ints."""
    try:
        array = np.asarray(values, dtype=np.int64)
    except OverflowError:
        return np.array(values, dtype=object)
    return array if largest(array) < _ROOMY else array.astype(object)


def largest(values: Ints | int) -> int:
    """The greatest magnitude, or 0."""
    if isinstance(values, int):
        return abs(values)
    return max(int(values.max()), -int(values.min())) if len(values) else 0


def times(left: Ints, right: Ints | int) -> Ints:
    """An elementwise product that cannot overflow."""
    if max(largest(left), 1) * max(largest(right), 1) < _ROOMY:
        return left * right
    return ints(left.astype(object) * right)


def total(values: Ints) -> int:
    """A sum that cannot overflow."""
    return int(values.sum()) if largest(values) * len(values) < _ROOMY else sum(values.tolist())


@dataclass(frozen=True)
class Column:
    """Exact values top/bottom. Unlimited entries hold 0/1."""

    top: Ints
    bottom: Ints
    unlimited: NDArray[np.bool_]

    @classmethod
    def of(cls, values: Sequence[Any]) -> "Column":
        kinds = set(map(type, values))
        unlimited = np.zeros(len(values), dtype=bool)
        if type(None) in kinds:
            unlimited[:] = [value is None for value in values]
            values = [0 if value is None else value for value in values]
        if kinds <= {int, type(None)}:
            return cls(ints(values), np.ones(len(values), dtype=np.int64), unlimited)
        return cls(ints([v.numerator for v in values]), ints([v.denominator for v in values]), unlimited)

    def __getitem__(self, row: int) -> Number | None:
        return None if self.unlimited[row] else ratio(int(self.top[row]), int(self.bottom[row]))

    def take(self, rows: NDArray[Any]) -> "Column":
        return Column(self.top[rows], self.bottom[rows], self.unlimited[rows])

    @cached_property
    def floats(self) -> Floats:
        """For drawing only. Unlimited is infinity."""
        return np.where(self.unlimited, np.inf, self.top.astype(float) / self.bottom.astype(float))


class Columns:
    """One row a window (by edge, then by time), one row a supply (by node), and one row a sink."""

    def __init__(self, scenario: Scenario) -> None:
        nodes, edges, index = scenario.nodes, scenario.edges, scenario.node_index
        self.edge_tail: Ints = np.array([index[edge.tail] for edge in edges], dtype=np.int64)
        self.edge_head: Ints = np.array([index[edge.head] for edge in edges], dtype=np.int64)

        by_edge = [edge.windows for edge in edges]
        counts = np.fromiter(map(len, by_edge), dtype=np.int64, count=len(edges))
        self.windows: list[Window] = list(chain.from_iterable(by_edge))
        self.first_window: Ints = np.concatenate(([0], np.cumsum(counts)))
        self.edge: Ints = np.repeat(np.arange(len(edges)), counts)
        self.start = self.of_windows("start")
        self.end = self.of_windows("end")
        self.rate = self.of_windows("rate")
        self.transit = self.of_windows("transit")

        supplies = [supply for node in nodes for supply in node.supplies]
        self.supply_node: Ints = np.repeat(np.arange(len(nodes)), ints([len(n.supplies) for n in nodes]))
        self.supply_at = Column.of([supply.at for supply in supplies])
        self.supply_amount = Column.of([supply.amount for supply in supplies])

        sinks = [(k, node.sink.capacity) for k, node in enumerate(nodes) if node.sink]
        self.sink_node: Ints = np.array([k for k, _ in sinks], dtype=np.int64)
        self.sink_capacity = Column.of([capacity for _, capacity in sinks])
        self.storage = Column.of([node.storage for node in nodes])

    def of_windows(self, name: str) -> Column:
        """Any numeric field of the windows."""
        return Column.of(list(map(attrgetter(name), self.windows)))
