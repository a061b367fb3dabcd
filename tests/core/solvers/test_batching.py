"""Releases, their batches and their cuts, against counting tick by tick."""

import random

import numpy as np

from tflow_core import Edge, Node, Scenario, Sink, Supply, Window, solve
from tflow_core.control import Control
from tflow_core.solvers.bracketing.batching import batched
from tflow_core.solvers.bracketing.static import StaticNetwork
from tflow_core.solvers.engine.deadlines import moved
from tflow_core.solvers.network import to_network


def ready_by_tick(supplies, nodes, last):
    ready = np.zeros((last + 1, nodes), dtype=np.int64)
    for tick, row in enumerate(ready):
        np.add.at(row, supplies.node, supplies.ready_before(tick))
    return ready


def test_batches_hold_everything_and_nothing_early():
    for seed in range(30):
        rng = random.Random(seed)
        starts = [[rng.randrange(60) for _ in range(rng.randrange(4))] for _ in range(5)]
        nodes = [
            Node(
                str(k),
                supplies=[
                    Supply(rng.randint(1, 50), t, until=rng.choice([None, t + 20, t + 30])) for t in ts
                ],
            )
            for k, ts in enumerate(starts)
        ]
        network = to_network(Scenario([*nodes, Node("out", sink=Sink())], []), 200)
        ticks = np.array([rng.randint(-50, 100) for _ in range(6)])
        batches = batched(network.releases, ticks, 200, rng.choice([0, 30]))
        true, held = (ready_by_tick(each, 6, 200) for each in (network.supplies, batches))
        assert (held <= true).all() and (np.diff(held, axis=0) >= 0).all(), seed
        assert (held[-1] == true[-1]).all(), seed
        at_cut = np.maximum(ticks, 0), np.arange(6)
        assert (held[at_cut] == true[at_cut]).all(), seed


def test_a_static_cut_finds_the_tick_at_which_releases_outgrow_a_road():
    rising = [Supply(10 * (k + 1), 10 * k, until=10 * (k + 1)) for k in range(6)]
    nodes = [Node("a", supplies=rising), Node("b", supplies=rising), Node("bridge"), Node("out", sink=Sink())]
    roads = [("a", "bridge", 20, 2), ("b", "bridge", 20, 7), ("bridge", "out", 5, 3)]
    scenario = Scenario(nodes, [Edge(a, a, b, [Window(rate=r, transit=t)]) for a, b, r, t in roads])
    least, network = solve(scenario).time, to_network(scenario, 1000)
    wanted = scenario.supply // network.quantum
    best = StaticNetwork(network, Control()).best_cut(np.array([0, 0, 0, 1000]), 1000, wanted, 1000)
    assert best.deadline == least - 1 and network.capacity(best.ticks, least - 1) < wanted


def test_a_cut_moves_with_the_whole_of_a_long_road_in_either_direction():
    nodes = [Node("a", supplies=[Supply(100)]), *(Node(id) for id in "bcd"), Node("e", sink=Sink())]
    edges = [
        Edge(a, a, b, [Window(rate=1 if a == "a" else 9, transit=100)])
        for a, b in zip("abcd", "bcde", strict=True)
    ]
    network = to_network(Scenario(nodes, edges), 1000)
    for deadline in (420, 600):
        cut = np.array([0, *range(deadline - 300, deadline + 1, 100)])
        assert moved(network, cut, deadline, 100, 1000)[0] == 499
