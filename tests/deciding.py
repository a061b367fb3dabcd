"""Scenarios in which storage and costs matter, and independent references for them."""

import math
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction

from ortools.graph.python import min_cost_flow

from tests.oracle import expanded_arcs
from tflow_core import Edge, Node, Scenario, Sink, Supply, Window


def relay_scenario(seed, stretch=1, again=False):
    """Short contacts that mostly lead on towards the last node, through relays with little memory.

    With `again`, the contacts come round three more times.
    """
    rng = random.Random(seed)
    count, deadline = rng.randint(3, 6), rng.randint(12, 30) * stretch
    edges = []
    for k in range(count - 1 + rng.randint(0, count)):
        tail, head = (k, k + 1) if k < count - 1 else rng.sample(range(count), 2)
        cuts = sorted(rng.sample(range(deadline), 6))
        spans = [(0, None)] if rng.random() < 0.25 else zip(cuts[::2], cuts[1::2], strict=True)
        windows = [
            Window(a, b, rng.randint(1, 7), rng.randint(0, 3), rng.choice([None, rng.randint(0, 9)]))
            for a, b in spans
        ]
        if again and windows[0].end is not None:
            shifts = range(0, 4 * deadline, deadline)
            windows = [replace(w, start=w.start + by, end=w.end + by) for w in windows for by in shifts]
        edges.append(Edge(f"e{k}", f"n{tail}", f"n{head}", tuple(windows)))
    nodes = [Node(f"n{k}", storage=rng.choice([None, 0, rng.randint(1, 9) * stretch])) for k in range(count)]
    for k in {0, rng.randrange(count - 1)}:
        supplies = (Supply(rng.randint(1, 14) * stretch, at) for at in (0, rng.randrange(deadline // 2)))
        nodes[k] = replace(nodes[k], supplies=tuple(supplies))
    for k in {count - 1, rng.choice([count - 1, 1])}:
        nodes[k] = replace(nodes[k], sink=Sink(None if k == count - 1 else rng.randint(1, 9)))
    return Scenario(tuple(nodes), tuple(edges), deadline=deadline)


def without_storage(scenario):
    return replace(scenario, nodes=[replace(node, storage=None) for node in scenario.nodes])


def least_cost_of(scenario, deadline, amount):
    """By OR-Tools on the explicit time-expanded network."""
    arcs = list(expanded_arcs(scenario, deadline))
    scale = math.lcm(*(Fraction(arc[2]).denominator for arc in arcs if arc[2] is not None))
    per_cost = math.lcm(*(Fraction(arc[3]).denominator for arc in arcs))
    solver, index, whole = min_cost_flow.SimpleMinCostFlow(), {"source": 0, "sink": 1}, int(amount * scale)
    for tail, head, capacity, cost in arcs:
        ends = (index.setdefault(end, len(index)) for end in (tail, head))
        room = whole if capacity is None else int(capacity * scale)
        solver.add_arc_with_capacity_and_unit_cost(*ends, room, int(cost * per_cost))
    solver.set_node_supply(0, whole)
    solver.set_node_supply(1, -whole)
    assert solver.solve() == solver.OPTIMAL
    return Fraction(solver.optimal_cost(), scale * per_cost)


def by_tick(scenario, plan):
    """The rate into each edge at each step."""
    step = scenario.resolution
    return Counter({(f.edge, t): f.rate for f in plan for t in range(f.start // step, f.end // step)})


def chain(*windows, supply=None, storage=None, **settings):
    """Nodes n0, n1, ... in a row, with one tuple of windows for each edge."""
    nodes = [Node(f"n{k}", storage=storage) for k in range(len(windows) + 1)]
    nodes[0], nodes[-1] = replace(nodes[0], supplies=(Supply(supply),)), replace(nodes[-1], sink=Sink())
    edges = [Edge(f"e{k}", f"n{k}", f"n{k + 1}", each) for k, each in enumerate(windows)]
    return Scenario(tuple(nodes), tuple(edges), **settings)
