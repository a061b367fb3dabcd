"""What a user would otherwise write: the time-expanded network, built with numpy, and a max flow on it."""

import numpy as np
from numpy.typing import NDArray
from ortools.graph.python import max_flow

from tflow_core import Scenario

Table = NDArray[np.int64]


class Tables:
    """A scenario of whole numbers as plain arrays. Making them is not part of the peer's time."""

    def __init__(self, scenario: Scenario) -> None:
        index, everything = scenario.node_index, scenario.supply
        self.nodes = len(scenario.nodes)
        self.windows: Table = np.array(
            [
                (
                    index[edge.tail],
                    index[edge.head],
                    w.start,
                    2**40 if w.end is None else w.end,
                    w.rate,
                    w.transit,
                )
                for edge in scenario.edges
                for w in edge.windows
            ]
        )
        self.supplies: Table = np.array(
            [(index[n.id], s.at, s.amount) for n in scenario.nodes for s in n.supplies]
        )
        self.sinks: Table = np.array(
            [(index[n.id], n.sink.capacity or everything) for n in scenario.nodes if n.sink]
        )
        self.everything = int(self.supplies[:, 2].sum())

    def expanded(self, layers: int) -> tuple[Table, Table, Table]:
        """Tails, heads and capacities. The source is node `nodes * layers`, and the sink follows it."""
        tail, head, start, end, rate, transit = self.windows.T
        counts = np.maximum(np.minimum(end, layers - transit) - start, 0)
        row = np.repeat(np.arange(len(counts)), counts)
        tick = np.arange(len(row)) - (np.cumsum(counts) - counts - start)[row]
        waits = (np.arange(self.nodes)[:, None] * layers + np.arange(layers - 1)).ravel()
        node, at, amount = self.supplies[self.supplies[:, 1] < layers].T
        source = self.nodes * layers
        return (
            np.concatenate(
                (
                    tail[row] * layers + tick,
                    waits,
                    np.full(len(node), source),
                    (self.sinks[:, 0] + 1) * layers - 1,
                )
            ),
            np.concatenate(
                (
                    head[row] * layers + tick + transit[row],
                    waits + 1,
                    node * layers + at,
                    np.full(len(self.sinks), source + 1),
                )
            ),
            np.concatenate((rate[row], np.full(len(waits), self.everything), amount, self.sinks[:, 1])),
        )


def ortools_max_flow(tables: Tables, layers: int) -> int:
    solver = max_flow.SimpleMaxFlow()
    solver.add_arcs_with_capacity(*tables.expanded(layers))
    if solver.solve(tables.nodes * layers, tables.nodes * layers + 1) != solver.OPTIMAL:
        raise RuntimeError("OR-Tools found no maximum flow")
    return int(solver.optimal_flow())


def ortools_quickest(tables: Tables, enough: int) -> int:
    """Bisection, given a deadline that is known to be enough."""
    short = 0
    while short + 1 < enough:
        middle = (short + enough) // 2
        short, enough = (
            (middle, enough) if ortools_max_flow(tables, middle) < tables.everything else (short, middle)
        )
    return enough


def networkx_max_flow(tables: Tables, layers: int) -> int:
    import networkx

    graph = networkx.DiGraph()
    for tail, head, capacity in zip(*(column.tolist() for column in tables.expanded(layers)), strict=True):
        graph.add_edge(tail, head, capacity=capacity + graph.get_edge_data(tail, head, {}).get("capacity", 0))
    return int(networkx.maximum_flow_value(graph, tables.nodes * layers, tables.nodes * layers + 1))
