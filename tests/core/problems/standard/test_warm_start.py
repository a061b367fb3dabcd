"""Starting from an earlier answer changes no value, whatever the edit."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest

from tests.known import ccrp
from tests.oracle import random_scenario
from tflow_core import Sink, Supply, solve
from tflow_core.model.editing import put, remove


def edited(scenario, rng):
    node = rng.choice(scenario.nodes)
    edge = rng.choice(scenario.edges) if scenario.edges else None

    def windows(**change):
        return put(scenario, edges=[replace(edge, windows=[replace(w, **change) for w in edge.windows])])

    edits = [
        lambda: put(scenario, [replace(node, supplies=[Supply(rng.randint(0, 30), rng.randint(0, 9))])]),
        lambda: put(scenario, [replace(node, sink=Sink(rng.randint(0, 30)))]),
        lambda: replace(scenario, deadline=rng.randint(0, 30)),
        lambda: replace(scenario, nodes=scenario.nodes[::-1], edges=scenario.edges[::-1]),
        lambda: windows(rate=Fraction(rng.randint(0, 12), rng.randint(1, 3))),
        lambda: windows(transit=rng.randint(0, 6)),
        lambda: remove(scenario, edges=[edge.id]),
        lambda: put(scenario, edges=[replace(edge, head=node.id)]),
    ]
    return rng.choice(edits if edge else edits[:4])()


@pytest.mark.parametrize("question", ["max-flow", "quickest"])
def test_warm_and_cold_agree(question):
    for seed in range(50):
        rng, scenario = random.Random(seed), random_scenario(seed)
        warm = solve(scenario, question)
        for _ in range(6):
            scenario = edited(scenario, rng)
            warm, cold = solve(scenario, question, previous=warm), solve(scenario, question)
            assert (warm.delivered, warm.time, warm.optimal) == (cold.delivered, cold.time, True), seed


def test_a_harmless_edit_keeps_the_plan():
    first = solve(ccrp())
    renamed = put(first.scenario, [replace(first.scenario.node("3"), name="Hall")])
    assert solve(renamed, previous=first).plan.rate is first.plan.rate
