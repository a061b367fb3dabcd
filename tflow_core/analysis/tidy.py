"""From a plan that is proven to one that people can follow."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from tflow_core.analysis.routes import TIDIED, is_standard, rechecked
from tflow_core.control import Cancel, Control, Progress
from tflow_core.errors import InputError
from tflow_core.model.columns import Floats
from tflow_core.model.editing import fresh_id
from tflow_core.model.numbers import Number, ratio
from tflow_core.model.scenario import Edge, Node, Scenario, Sink, Supply, Window
from tflow_core.plans.answer import Answer
from tflow_core.plans.costs import plan_cost, window_costs, windows_of
from tflow_core.plans.plan import Plan
from tflow_core.plans.steps import Steps, summed
from tflow_core.problems.antennas.booked import booked_scenario
from tflow_core.problems.early_arrivals import nodes_without_room
from tflow_core.problems.solving import solve
from tflow_core.problems.table import QUICKEST, is_parcel, question_of
from tflow_core.results import OneRouteResult
from tflow_core.solvers.bracketing.probing import suits
from tflow_core.solvers.decomposition.chains import Chains, TimedPath
from tflow_core.solvers.decomposition.packed import unpacked
from tflow_core.solvers.decomposition.retiming import retimed, without_loops
from tflow_core.solvers.decomposition.short_ways import short_plan, static_travel
from tflow_core.solvers.decomposition.tick_plan import TickPlan
from tflow_core.solvers.decomposition.tracing import MOST_STEPS, TooManyPaths, Tracer
from tflow_core.solvers.expansion.refining import Limits, least_cost
from tflow_core.solvers.expansion.static import OutOfRange
from tflow_core.solvers.measuring import delivered_by, last_arrival, net_gains, overfull_nodes
from tflow_core.solvers.network import MOST_TICKS, Network, to_network
from tflow_core.verify.bookings import check_bookings

LIMITS = Limits(at_once=30_000, expanded=1_600_000, effort=600_000, searching=3_000_000_000)
_DETOURS = Fraction(3, 1000)  # of the travel time: what a large plan may give up for fewer routes
_NEAR_STATIC = 0.017  # with the detours, a plan this near the static flow's travel is within 2 per cent
_MANY_PATHS = 50  # a plan with fewer is easy to follow as it is
_CLOSE_ENOUGH = 0.01  # the search for least travel stops within this share of its bound
_LEAST_SAVING = Fraction(9, 1000)  # of the travel time; with the above, still under 2 per cent


def tidy(answer: Answer, progress: Progress | None = None, cancel: Cancel | None = None) -> Answer:
    """Return the same answer with a plan that travels least, has no loops, and waits at its sources.

    What the question promised is kept, and so are any bookings. The effort is bounded: a very large plan
    only loses its loops and some of its waiting on the way.

    Args:
        answer: An answer from `solve`.
        progress: Called now and then with the fraction done, or None, and a message.
        cancel: An Event, or a function. The work stops soon after it turns true.

    Returns:
        An answer with a checked plan. If the question's plans are not standard ones, or no tidier plan keeps
        the promise, it is `answer` itself.

    Raises:
        Cancelled: `cancel` turned true.
        CheckFailed: A plan failed its check, which is a bug in tflow.
    """
    if not is_standard(answer) or is_parcel(answer) or not len(answer.plan):
        return answer
    if isinstance(answer.result, OneRouteResult):  # Its routes and its queues are the answer.
        return answer
    if answer.bookings is not None:
        within = tidy(replace(answer, scenario=booked_scenario(answer), bookings=None), progress, cancel)
        check_bookings(answer.scenario, within.plan, answer.bookings)
        return replace(answer, plan=within.plan, stranded=within.stranded)
    control, scenario = Control(progress, cancel), answer.scenario
    plan, end = answer.plan, MOST_TICKS * scenario.resolution if answer.time is None else answer.time
    if answer.cost is None:
        with suppress(OutOfRange, TooManyPaths):
            plan = _with_less_travel(answer, control)
    unsafe = set(nodes_without_room(answer))
    for candidate in _candidates(answer, plan, control):
        control.step("Checking the plan")
        if overfull_nodes(scenario, candidate) or delivered_by(scenario, candidate, end) != answer.delivered:
            continue
        if _keeps_amounts(answer) and net_gains(scenario, candidate) != net_gains(scenario, answer.plan):
            continue
        if answer.cost is not None and plan_cost(scenario, candidate) != answer.cost:
            continue
        if not unsafe.issuperset(nodes_without_room(replace(answer, plan=candidate))):
            continue
        return replace(answer, plan=candidate, stranded=rechecked(answer, candidate).stranded)
    return answer


def _keeps_amounts(answer: Answer) -> bool:
    """Whether the answer says how much each source or sink gets."""
    return question_of(answer).figure == "shares" or answer.time is None


def _candidates(answer: Answer, plan: Plan, control: Control) -> Iterator[Plan]:
    """The tidiest first. Each step moves waiting about, which a storage limit may not allow."""
    chains = Chains(TickPlan(answer.scenario, plan), control)

    def plan_of(paths: list[TimedPath]) -> Plan:
        TIDIED[made := chains.plan(paths, control)] = chains, paths
        return made

    with suppress(TooManyPaths):
        # A plan that already travels less has less to gain.
        traced = Tracer(chains, control, MOST_STEPS if plan is answer.plan else MOST_STEPS // 4).paths
        paths = [short for path in traced if (short := without_loops(path))]
        if answer.curve is None:
            if answer.cost is None:
                yield plan_of(_fewer(answer, chains, paths, control))
            yield plan_of(retimed(chains, paths, control, early=True))
        yield plan_of(retimed(chains, paths, control, early=False))
        yield plan_of(paths)
        yield plan_of(traced)
    yield plan


def _fewer(answer: Answer, chains: Chains, paths: list[TimedPath], control: Control) -> list[TimedPath]:
    """The same flow on fewer paths, which go early."""
    nodes = () if _keeps_amounts(answer) else answer.scenario.nodes
    open_sinks = {k for k, node in enumerate(nodes) if node.sink and node.sink.capacity is None}
    travel = sum(path.transit * path.amount for path in paths)
    detour = int(travel * _DETOURS) if len(paths) > _MANY_PATHS else 0
    return retimed(chains, paths, control, early=True, open_sinks=open_sinks, detour=detour)


def _with_less_travel(answer: Answer, control: Control) -> Plan:
    """A plan with less travel. It ends later than it must only if that saves a real share of the travel."""
    travel = partial(plan_cost, answer.scenario, travel=True)
    if (found := _shortest(answer, answer.time, control)) is None:
        return answer.plan
    least = min(answer.plan, found, key=travel)
    if not answer.feasible or question_of(answer).figure != "amount":
        return least
    try:
        soonest = solve(answer.scenario, QUICKEST.name, cancel=control.cancelled).time
    except InputError:  # undecided, as it can be with storage limits
        return least
    if soonest is None or soonest >= last_arrival(answer.scenario, least):
        return least
    prompt = _shortest(answer, soonest, control)
    return prompt if prompt and travel(prompt) <= travel(least) * (1 + _LEAST_SAVING) else least


def _shortest(answer: Answer, deadline: Number | None, control: Control) -> Plan | None:
    """A plan for the same promise with about the least travel time, if one is found."""
    scenario, amount = answer.scenario, answer.delivered
    if deadline is None or answer.curve is not None or _keeps_amounts(answer):
        if any(supply.until for node in scenario.nodes for supply in node.supplies):
            return None  # The promise takes every supply to be sudden.
        traffic = TickPlan(scenario, answer.plan)
        paths = Tracer(Chains(traffic, control), control).paths
        if answer.curve is not None and any(scenario.nodes[path.source].sink for path in paths):
            return None  # Which of a sink's own supplies stay would be part of the curve.
        amount, deadline = (
            sum(path.amount for path in paths) * traffic.quantum,
            last_arrival(scenario, answer.plan),
        )
        scenario = _scenario_of_promise(traffic, paths, timed=answer.curve is not None)
    network = to_network(scenario, deadline)
    if not network.exact or amount % network.quantum:
        return None
    short = None
    if suits(network) and answer.curve is None and scenario.columns.storage.unlimited.all():
        asked = network, amount // network.quantum, _carried(answer, network), control
        short = short_plan(*asked)
        if len(network.edge) * network.horizon > LIMITS.expanded:
            return short
        unit = network.tick * network.quantum
        if short and plan_cost(scenario, short, travel=True) / unit <= static_travel(*asked) * (
            1 + _NEAR_STATIC
        ):
            return short
    costs = window_costs(scenario, travel=True)[0][network.row]
    best = least_cost(network, amount // network.quantum, costs, control, LIMITS, within=_CLOSE_ENOUGH).best
    if best is None:
        return short
    plan = best.plan(control)
    real = plan.edge < len(answer.scenario.edges)
    return replace(
        plan, edge=plan.edge[real], start=plan.start[real], end=plan.end[real], rate=plan.rate[real]
    )


def _carried(answer: Answer, network: Network) -> Floats:
    """The quanta that the answer's plan puts on each of the network's windows."""
    plan, scenario = answer.plan, answer.scenario
    amounts = (
        plan.rate.astype(float)
        * (plan.end - plan.start).astype(float)
        * float(plan.quantum / network.quantum)
    )
    return np.bincount(windows_of(scenario, plan), amounts, len(scenario.columns.edge))[network.row].astype(
        float
    )


def _scenario_of_promise(traffic: TickPlan, paths: list[TimedPath], *, timed: bool) -> Scenario:
    """A scenario in which each source has just what it sends, and each sink takes just what it gets.

    If `timed`, the sinks hand that on to one new sink, at the very times at which they get it.
    """
    scenario, tick, quantum = traffic.scenario, traffic.tick, traffic.quantum
    sent, taken = Counter[int](), Counter[int]()
    arrivals: defaultdict[int, Steps] = defaultdict(list)
    for path in paths:
        sent[path.source] += path.amount
        taken[path.sink] += path.amount
        arrivals[path.sink] += unpacked(path.arrivals)
    nodes = [
        replace(
            node,
            supplies=tuple(_earliest(node.supplies, sent[k] * quantum)),
            sink=Sink(taken[k] * quantum) if taken[k] and not timed else None,
            storage=None if node.sink else node.storage,
        )
        for k, node in enumerate(scenario.nodes)
    ]
    if not timed:
        return replace(scenario, nodes=tuple(nodes))
    end, edges, ids = Node(fresh_id("end", scenario.node_index), sink=Sink()), [], set(scenario.edge_index)
    for k, pieces in arrivals.items():
        windows = (Window(a * tick, b * tick, ratio(rate * quantum, tick)) for a, b, rate in summed(pieces))
        edges.append(Edge(fresh_id(f"end-{k}-", ids), nodes[k].id, end.id, tuple(windows)))
    return replace(scenario, nodes=(*nodes, end), edges=(*scenario.edges, *edges))


def _earliest(supplies: tuple[Supply, ...], amount: Number) -> Iterator[Supply]:
    """The earliest of the supplies that add up to the amount."""
    for supply in sorted(supplies, key=lambda supply: supply.at):
        if share := amount if supply.amount is None else min(supply.amount, amount):
            amount -= share
            yield Supply(share, supply.at)
