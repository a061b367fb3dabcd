"""Every standard question on tiny scenarios that draw all features of the model together, against the oracle.

Set TFLOW_EXAMPLES for a long run, and TFLOW_SEED for other examples.
"""

import os
import random
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from hypothesis import HealthCheck, given, note, seed, settings
from hypothesis import strategies as st

from tests.oracle import least_cost_by, most_by, plan_delivers
from tflow_core import Edge, InputError, Node, Scenario, Sink, Supply, Window, routes, solve, tidy
from tflow_core.plans.curves import value_at
from tflow_core.verify import plan as checker

HALF = Fraction(1, 2)  # Every time is a multiple of this, so the oracle on this grid rounds nothing.
FAR = 32  # seconds, by which all that is drawn here can be in if it ever can


def draw_scenario(rng, *, unlimited):
    ids, off_grid, pick = "abcd"[: rng.randint(2, 4)], rng.random() < 0.5, rng.choice

    def time(most):
        return rng.randint(0, most) + (HALF if off_grid and rng.random() < 0.3 else 0)

    def supply():
        amount, at = pick([1, 2, 3, 3 * HALF, None if unlimited else 0]), pick([0, time(6)])
        return Supply(amount, at, until=None if amount is None else pick([None, None, at + time(4)]))

    def windows():
        times = sorted(time(7) for _ in range(3))
        spans = pick(
            [[(0, None)], [times[:2]], [times[::2]], [times[:2], times[1:]], [times[:2], (times[2], None)]]
        )
        return [
            Window(*span, pick([1, 2, 3, 3 * HALF, None]), time(2), pick([None, None, 0, 3]))
            for span in spans
        ]

    nodes = [
        Node(
            id,
            supplies=[supply() for _ in range(pick([1, 1, 2]) if id == "a" else pick([0, 0, 1]))],
            sink=Sink(pick([None, None, 1, 3])) if id == ids[-1] or rng.random() < 0.3 else None,
            storage=pick([None, 0, 0, 1]),
        )
        for id in ids
    ]
    ends = [*pairwise(ids), *((pick(ids), pick(ids)) for _ in range(rng.randint(0, 3)))]
    edges = [Edge(f"e{k}", *pair, windows()) for k, pair in enumerate(ends)]
    return Scenario(nodes, edges, resolution=pick([1, 1, 2]) if off_grid else 1, deadline=time(7) + 3)


def truly_most(scenario, deadline):
    return most_by(replace(scenario, resolution=min(HALF, scenario.resolution)), deadline)


def check_amount(answer):
    scenario = answer.scenario
    assert answer.delivered == most_by(scenario, answer.time)
    unbounded = scenario.supply is None and answer.at_most is None and answer.bound is None
    assert answer.optimal or answer.undecided or unbounded or answer.question == "earliest-arrival"
    if not answer.feasible:
        truth = truly_most(scenario, scenario.deadline)
        assert (unbounded and not answer.optimal) or truth <= (answer.at_most or answer.delivered)
        assert answer.undecided or scenario.supply is None or truth < scenario.supply
        if answer.summary[0].startswith(("At most", "No: only")):
            assert truth == answer.delivered
    assert not (answer.undecided and (answer.optimal or answer.question == "feasibility"))


def check_time(answer):
    scenario = answer.scenario
    if answer.time is None:
        assert not answer.undecided
        assert truly_most(scenario, FAR) <= (answer.at_most or answer.delivered) < scenario.supply
    elif scenario.supply:
        assert most_by(scenario, answer.time - scenario.resolution) < scenario.supply == answer.delivered
        if answer.question == "quickest":
            assert answer.optimal and truly_most(scenario, answer.at_least) < scenario.supply


def ask_amount(scenario, rng):
    edited = replace(scenario, edges=scenario.edges[:-1], deadline=rng.randint(3, 9))
    previous = solve(edited, "max-flow") if rng.random() < 0.25 else None
    question, method = rng.choice(["feasibility", "max-flow"]), rng.choice(["engine", "engine", "expanded"])
    answer = solve(scenario, question, method=method, previous=previous)
    check_amount(answer)
    if rng.random() < 0.1:
        answer = tidy(answer)
        assert sum(route.amount for route in routes(answer)) == answer.delivered
    return answer


def ask_quickest(scenario, rng):
    previous = solve(replace(scenario, edges=scenario.edges[:-1])) if rng.random() < 0.15 else None
    check_time(answer := solve(scenario, previous=previous))
    return answer


def ask_cost(scenario, rng):
    check_amount(answer := solve(scenario, "min-cost"))
    assert answer.cost == answer.result.cost_bound == least_cost_by(answer.scenario, answer.time)
    return answer


def ask_curve(scenario, rng):
    timed = scenario.supply is not None and rng.random() < 0.3
    answer = solve(replace(scenario, deadline=None) if timed else scenario, "earliest-arrival")
    (check_time if timed else check_amount)(answer)
    moment = rng.randint(0, int((answer.time or 8) // scenario.resolution)) * scenario.resolution
    reached, best = value_at(answer.curve, moment), most_by(answer.scenario, moment)
    assert reached == best if answer.optimal else reached <= best
    return answer


def ask_priority(scenario, rng):
    order = [node.id for node in scenario.nodes if node.supplies or node.sink]
    rng.shuffle(order)
    check_amount(answer := solve(scenario, "priority", order=order))
    role, without = rng.choice([("source", {"supplies": ()}), ("sink", {"sink": None})])
    first = next(served for served in answer.result.served if served.role == role)
    alone = [node if node.id == first.node else replace(node, **without) for node in scenario.nodes]
    assert first.amount == most_by(replace(answer.scenario, nodes=alone), answer.time)
    return answer


def ask_route(scenario, rng):
    answer = solve(scenario, "fastest-route")
    if answer.time is None:
        assert answer.optimal and truly_most(scenario, FAR) == 0
    else:
        assert most_by(answer.scenario, answer.time) == 0 == truly_most(scenario, answer.at_least)
        assert most_by(answer.scenario, answer.time + answer.scenario.resolution) != 0


QUESTIONS = [*[ask_amount] * 4, *[ask_quickest] * 2, ask_cost, ask_curve, ask_priority, ask_route]


def check_example(rng):
    ask = rng.choice(QUESTIONS)
    scenario = draw_scenario(rng, unlimited=ask is not ask_quickest and rng.random() < 0.2)
    try:
        answer = ask(scenario, rng)
    except InputError as error:
        assert "any amount can get" in str(error)
        return
    if answer and answer.time is not None:
        truth = truly_most(answer.scenario, answer.time)
        assert truth is None or answer.delivered <= truth
        if not any(line.startswith("Not safe at") for line in answer.summary):
            as_typed = replace(answer.scenario, resolution=min(HALF, answer.scenario.resolution))
            assert plan_delivers(as_typed, answer.plan, answer.time) >= answer.delivered
        assert plan_delivers(answer.scenario, answer.plan, answer.time) == answer.delivered


@seed(int(os.environ.get("TFLOW_SEED", "0")))
@settings(
    max_examples=int(os.environ.get("TFLOW_EXAMPLES", "500")),
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
@given(st.binary(min_size=8, max_size=8))  # Drawing each field by itself would take longer than solving.
def test_answers_match_the_oracle(key):
    note(f"check_example(random.Random({key!r}))")
    check_example(random.Random(key))


def test_the_solvers_are_right_with_the_check_of_plans_switched_off(monkeypatch):
    monkeypatch.setattr(checker, "fail", lambda reason: None)
    monkeypatch.setattr(checker._Ledger, "fits", lambda *given: True)
    hard = (1148, 1386, b"\xa3\x81\xeeQ\xdd\xbe;\xc1", b"\x87\x9a\xda\xea\xd8\\\x123")
    hidden_waits = (b"\t6:w\x9c\xb2\xb4P", b"\xe0n\xbdF\r^E\xc1", b"LE\xcb>\x99\xa0\xd9\x90")
    for key in (*range(150), *hard, *hidden_waits):
        check_example(random.Random(key))


def test_the_check_agrees_with_the_oracle_on_plans_for_looser_rules():
    verdicts = set()
    for key in range(200):
        rng = random.Random(key)
        scenario = draw_scenario(rng, unlimited=False)
        nodes = [replace(node, storage=None) for node in scenario.nodes]
        if key % 2:
            nodes = [replace(n, supplies=[Supply(s.amount, s.at) for s in n.supplies]) for n in nodes]
        answer = solve(replace(scenario, nodes=nodes), "max-flow", method="expanded")
        try:
            delivered = checker.check_plan(scenario, answer.plan, answer.time).delivered
        except checker.CheckFailed:
            delivered = None
        assert delivered == plan_delivers(scenario, answer.plan, answer.time), key
        verdicts.add(delivered is None)
    assert verdicts == {True, False}
