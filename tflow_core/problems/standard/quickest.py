"""The question `quickest`: the least deadline by which everything is in, or a proof that there is none."""

from dataclasses import replace

import numpy as np

from tflow_core.errors import CheckFailed, InputError
from tflow_core.model.columns import Ints
from tflow_core.model.grid import FOREVER, ceil_div
from tflow_core.model.numbers import Number, quoted, simplest
from tflow_core.model.scenario import Scenario
from tflow_core.model.units import format_duration
from tflow_core.plans.answer import Answer
from tflow_core.plans.plan import Plan
from tflow_core.problems.proof import answer_from, breaks_storage, check_relaxed
from tflow_core.problems.request import Request
from tflow_core.problems.sentences import with_quickest_summary
from tflow_core.problems.standard.warm_start import (
    as_earlier,
    for_relaxed_solve,
    still_valid_plan,
    usable_for_least_time,
)
from tflow_core.solvers.cuts import rules_out
from tflow_core.solvers.engine.warm_up import warm_up
from tflow_core.solvers.network import MOST_TICKS, Network, to_network
from tflow_core.verify.cut import Cut


def find_least_time(scenario: Scenario, request: Request) -> Answer:
    """Solve without storage limits first, and again within them only if that plan breaks one."""
    found = quickest_ignoring_storage(scenario, for_relaxed_solve(scenario, request), exact=False)
    if breaks_storage(found):
        from tflow_core.problems.storage import question

        found = question.quickest(scenario, request, found)
    return with_quickest_summary(found)


def limited_supply(scenario: Scenario) -> Number:
    """The whole supply, for the questions that need all of it to be in."""
    if scenario.supply is None:
        source = next(node for node in scenario.nodes if node.supply is None)
        raise InputError(
            f"source {quoted(source.id)} is unlimited, so it can never all be in; give it an amount, "
            "or ask for the maximum amount by a deadline (max-flow)"
        )
    return scenario.supply


def quickest_ignoring_storage(scenario: Scenario, request: Request, *, exact: bool = True) -> Answer:
    """The least time if any amount could wait anywhere. See `breaks_storage`.

    Unless `exact`, it offers brackets on the way and stops at the request's gap.
    """
    supply, step = limited_supply(scenario), scenario.resolution
    network = to_network(scenario, MOST_TICKS * step)
    previous, wanted = usable_for_least_time(scenario, request), ceil_div(supply, network.quantum)
    gap, earlier = 0 if exact else request.gap, None
    if previous and previous.time and wanted:
        earlier = as_earlier(scenario, previous)
        known, short = min(int(previous.time // step), MOST_TICKS), earlier.deadline - 1
        # If the earlier proof holds, any plan for the earlier time is as good as it was.
        holds = previous.delivered == supply and known <= (short + 1) * (1 + gap)
        holds = holds and network.exact and network.capacity(earlier.cut, short) < wanted
        if holds and (reused := still_valid_plan(scenario, previous, known * step)):
            return least_time_answer(scenario, network, reused, earlier.cut, known, short)
    warm_up(request.control)
    from tflow_core.solvers.bracketing.least_time import Bracket, LeastTime

    def answer(found: Bracket) -> Answer:
        request.control.step("Checking the plan")
        if found.enough is None:
            return never_answer(scenario, network, found.plan, found.cut)
        return least_time_answer(scenario, network, found.plan, found.cut, found.enough, found.short)

    def offer(found: Bracket) -> None:
        if not breaks_storage(so_far := answer(found)):
            request.offer(with_quickest_summary(so_far))

    return answer(
        LeastTime(
            network, wanted, request.control, gap, offer if request.listener and not exact else None
        ).search(earlier)
    )


def least_time_answer(
    scenario: Scenario, network: Network, plan: Plan, cut: Ints, ticks: int, short: int | None = None
) -> Answer:
    """Check that the plan brings everything in by `ticks`, and that the cut rules out the deadline `short`.

    That is one tick less, unless it is given.
    """
    step, supply = scenario.resolution, limited_supply(scenario)
    checked, state = check_relaxed(scenario, plan, ticks * step)
    if checked.delivered != supply:
        raise CheckFailed(
            "The plan failed its independent check: not everything is in. This is a bug in tflow."
        )
    gap = 1 if short is None else max(ticks - short, 1)
    while supply and not network.exact and not rules_out(scenario, cut, max(ticks - gap, 0), supply):
        gap *= 2  # Rounded rates can cost a tick, and then only an earlier deadline is ruled out.
    proof = Cut(scenario, cut, max(ticks - gap, 0) * step)
    if supply and (proof.capacity is None or proof.capacity >= supply):
        raise CheckFailed("The proof that no plan is quicker failed its check. This is a bug in tflow.")
    found = answer_from(scenario, network, plan, checked, proof, simplest(ticks * step))
    bound = None if gap == 1 else simplest((max(ticks - gap, 0) + 1) * step)
    return replace(found, optimal=gap == 1, bound=bound, solver_state=state)


def never_answer(scenario: Scenario, network: Network, plan: Plan, cut: Ints) -> Answer:
    """Nodes still in reach of a sink halfway to the horizon are taken to stay so; the check decides."""
    horizon = network.horizon * scenario.resolution
    checked, state = check_relaxed(scenario, plan, horizon)
    proof = Cut(scenario, np.where(cut > network.horizon // 2, FOREVER, cut), None)
    proven = proof.capacity is not None and proof.capacity < limited_supply(scenario)
    if not proven and network.exact:
        raise InputError(
            f"it takes over 2^52 steps of {format_duration(scenario.resolution)}; use a coarser resolution"
        )
    found = answer_from(scenario, network, plan, checked, proof, None)
    if not proven:  # Rounded amounts leave it undecided, and the cut explains nothing.
        found = replace(found, cut={}, bottlenecks=())
    return replace(found, optimal=proven, solver_state=state)
