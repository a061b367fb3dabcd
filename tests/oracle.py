"""An independent reference: the explicit time-expanded network, built plainly and solved by OR-Tools."""

import math
import random
from fractions import Fraction

from ortools.graph.python import max_flow

from tflow_core import Edge, Node, Scenario, Sink, Supply, Window

HUGE = 10**15


def expanded_arcs(scenario, deadline):
    """(tail, head, capacity or None, cost) between "source", "sink" and (node id, tick)."""
    step = Fraction(scenario.resolution)
    layers = math.floor(deadline / step)
    for node in scenario.nodes:
        for t in range(layers - 1):
            yield (node.id, t), (node.id, t + 1), node.storage, 0
        for k, supply in enumerate(node.supplies):
            yield "source", ("supply", node.id, k), supply.amount, 0
            for t in range(math.ceil(supply.at / step), layers):
                yield ("supply", node.id, k), (node.id, t), None, 0
        if node.sink:
            yield ("room", node.id, None), "sink", node.sink.capacity, 0
            for t in range(layers):
                yield (node.id, t), ("room", node.id, None), None, 0
    for edge in scenario.edges:
        for w in edge.windows:
            transit = math.ceil(w.transit / step)
            end = layers - transit if w.end is None else min(layers - transit, math.floor(w.end / step))
            capacity = None if w.rate is None else w.rate * step
            for t in range(math.ceil(w.start / step), end):
                yield (
                    (edge.tail, t),
                    (edge.head, t + transit),
                    capacity,
                    transit * step if w.cost is None else w.cost,
                )


def most_by(scenario, deadline):
    """The maximum amount in by the deadline, storage limits included; None if there is no limit."""
    arcs = list(expanded_arcs(scenario, deadline))
    scale = math.lcm(*(Fraction(arc[2]).denominator for arc in arcs if arc[2] is not None))
    solver, index = max_flow.SimpleMaxFlow(), {"source": 0, "sink": 1, "top": 2}
    solver.add_arc_with_capacity(2, 0, HUGE)
    solver.add_arc_with_capacity(1, 2, 0)
    for tail, head, capacity, _ in arcs:
        ends = (index.setdefault(end, len(index)) for end in (tail, head))
        solver.add_arc_with_capacity(*ends, HUGE if capacity is None else int(capacity * scale))
    assert solver.solve(2, 1) == solver.OPTIMAL
    return None if solver.optimal_flow() == HUGE else Fraction(solver.optimal_flow(), scale)


def random_scenario(seed, *, fractions=False, unlimited=False, storage=False):
    """Nasty: non-FIFO transits, zero-transit cycles, parallel edges, limited sinks, late releases."""
    rng = random.Random(seed)
    count, deadline = rng.randint(2, 8), rng.randint(1, 30)

    def amount(most):
        if unlimited and rng.random() < 0.15:
            return None
        return (
            Fraction(rng.randint(0, 6 * most), rng.choice([2, 3, 6, 10]))
            if fractions
            else rng.randint(0, most)
        )

    def moment(value):
        return value + Fraction(rng.randint(0, 3), 4) if fractions else value

    edges = []
    for k in range(rng.randint(count, 4 * count)):
        cuts = sorted(map(moment, rng.sample(range(deadline + 6), rng.randint(2, 6))))
        spans = [(a, b) for a, b in zip(cuts, [*cuts[1:], None], strict=True) if rng.random() < 0.7]
        spans = [(0, None)] if rng.random() < 0.4 else spans
        windows = [Window(a, b, amount(6), moment(rng.choice([0, 0, 1, 1, 2, 3, 5, 8]))) for a, b in spans]
        edges.append(Edge(f"e{k}", f"n{rng.randrange(count)}", f"n{rng.randrange(count)}", tuple(windows)))
    sources = rng.choices(range(count), k=rng.randint(1, 4))
    sinks = rng.sample(range(count), rng.randint(1, min(3, count - 1)))
    nodes = [
        Node(
            f"n{k}",
            supplies=tuple(
                Supply(amount(40), moment(rng.choice([0, rng.randint(0, deadline)])))
                for s in sources
                if s == k
            ),
            sink=Sink(rng.choice([None, amount(50)])) if k in sinks else None,
            storage=rng.choice([None, 0, 0, amount(6)]) if storage else None,
        )
        for k in range(count)
    ]
    resolution = rng.choice([1, 2, Fraction(1, 2)]) if fractions else 1
    return Scenario(tuple(nodes), tuple(edges), resolution=resolution, deadline=deadline)
