"""The engine's questions against OR-Tools on the explicit time-expanded network."""

from fractions import Fraction

import pytest

from tests.oracle import most_by, random_scenario
from tflow_core import InputError, solve


def violated_set_is_violated(scenario, answer):
    """The cut-off sources hold more than the cut-off sinks take and than can reach the others."""
    from dataclasses import replace

    from tflow_core import Sink

    def within(node):
        late = [
            s
            for s in node.supplies
            if -(-s.at // scenario.resolution) * scenario.resolution >= answer.cut[node.id]
        ]
        return tuple(late) if node.id in answer.violated else ()

    def sink(node):
        return node.sink and (node.sink if node.id in answer.violated else Sink())

    alone = replace(scenario, nodes=[replace(n, supplies=within(n), sink=sink(n)) for n in scenario.nodes])
    return most_by(alone, answer.time) < alone.supply


@pytest.mark.parametrize("batch", range(4))
@pytest.mark.usefixtures("grid_only")
def test_max_flow_matches(batch):
    for seed in range(batch * 500, batch * 500 + 500):
        scenario = random_scenario(seed, fractions=batch % 3 == 1, unlimited=batch % 3 == 2)
        expected = most_by(scenario, scenario.deadline)
        if expected is None:
            with pytest.raises(InputError, match="any amount can get"):
                solve(scenario, "max-flow")
            continue
        answer = solve(scenario, "max-flow")
        assert (answer.delivered, answer.optimal) == (expected, True), seed
        assert answer.feasible == (expected == scenario.supply)
        if batch % 3 != 1:
            assert all(Fraction(number).denominator == 1 for flow in answer.plan for number in flow), seed


def test_infeasible_answers_name_a_violated_set():
    infeasible = 0
    for seed in range(300):
        scenario = random_scenario(seed)
        answer = solve(scenario, "feasibility")
        if answer.feasible:
            assert not answer.violated and not answer.stranded
        else:
            infeasible += 1
            assert violated_set_is_violated(scenario, answer), seed
            assert sum(answer.stranded.values()) == answer.shortfall > 0
            assert set(answer.stranded) <= set(answer.violated)
    assert infeasible > 50


@pytest.mark.parametrize("fractions", [False, True])
@pytest.mark.usefixtures("grid_only")
def test_quickest_is_least_or_never(fractions):
    nevers = 0
    for seed in range(400):
        scenario = random_scenario(seed, fractions=fractions)
        answer = solve(scenario)
        assert answer.optimal
        if answer.time is None:
            nevers += 1
            assert not answer.feasible and answer.stranded
            end = max((flow.end for flow in answer.plan), default=0) + 100
            assert most_by(scenario, end) == answer.delivered < scenario.supply, seed
        else:
            assert most_by(scenario, answer.time) == scenario.supply == answer.delivered, seed
            assert (
                not answer.time or most_by(scenario, answer.time - scenario.resolution) < scenario.supply
            ), seed
    assert 20 < nevers < 380
