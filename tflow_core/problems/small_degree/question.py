"""`quickest` by the method `small-degree`: the exact evacuation time, with no grid of time steps."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from tflow_core.errors import CheckFailed, InputError
from tflow_core.model.grid import common_unit
from tflow_core.model.numbers import Number, quoted, ratio, simplest
from tflow_core.model.scenario import Scenario, Window
from tflow_core.model.units import format_amount, format_rate
from tflow_core.model.words import counted, listed, node_label
from tflow_core.plans.answer import Answer, Bottleneck
from tflow_core.plans.blending import blend, is_short
from tflow_core.plans.plan import Plan
from tflow_core.problems.request import Request
from tflow_core.problems.requirements import Requirements
from tflow_core.problems.sentences import obstacles, with_quickest_summary
from tflow_core.problems.small_degree.evacuation import Search, Term, convex_combination, slowest
from tflow_core.problems.standard.by_deadline import maximum
from tflow_core.problems.standard.quickest import limited_supply
from tflow_core.results import ExactTimeResult, WeightedOrder
from tflow_core.solvers.network import MOST_TICKS
from tflow_core.solvers.static.lex_max import Arc, Static, most_over_time
from tflow_core.solvers.static.residual import Residual
from tflow_core.verify.cut import Cut
from tflow_core.verify.plan import check_plan

MOST_SOURCES = 256
MOST_BRANCHES = 400_000
MOST_BRANCHES_TIMES_ARCS = 300_000_000


def find_exact_time(scenario: Scenario, request: Request) -> Answer:
    """Find the group of sources that needs longest, and a mix of orders of service that takes that long."""
    needs, control = Requirements(scenario, "small-degree"), request.control
    sink, sources = _terminals(scenario, needs)
    windows, rate = _equal_windows(scenario, needs, sink)
    unit = common_unit(1, *(window.transit for window in windows.values()))
    network = _static(scenario, windows, unit, 0)
    distance, _ = Residual(network.node_count, network.arcs).shortest(sink, towards=True)
    for source in sources:
        if distance[source] == math.inf:
            needs.refuse(f"needs a way out for everyone, but {quoted(scenario.nodes[source].label)} has none")
    search = Search(network, sources, sink)
    most = min(MOST_BRANCHES, MOST_BRANCHES_TIMES_ARCS // len(network.arcs))
    remedy = f"fewer ways into the {needs.words.sink} would help"
    needs.at_most(search.estimate(control), most, "groups of sources here", remedy)
    if (family := search.family(2 * most, control)) is None:
        needs.refuse(f"can handle {most:,} groups of sources here, but this scenario is too large ({remedy})")

    amounts = [scenario.nodes[source].supply or 0 for source in sources]
    time, critical = slowest(family, [ratio(amount, rate * unit) for amount in amounts])
    tick, finer = ratio(unit, time.denominator), time.denominator
    if time.numerator > MOST_TICKS:
        needs.refuse("cannot hold times that are so finely divided")
    network = _static(scenario, windows, tick, time.numerator)
    family = family._replace(lengths=[tuple(length * finer for length in row) for row in family.lengths])
    supplies = [ratio(amount, rate * tick) for amount in amounts]
    terms = convex_combination(network, sources, sink, supplies, family, critical, control)

    control.step("Checking the plan")
    plan = blend([(term.weight, _plan_of(term, list(windows), tick, rate)) for term in terms])
    group = [sources[k] for k in family.members(critical)]
    found = _proven(scenario, replace(plan, continuous=True), network, tick, group, sink)
    if not is_short([term.weight for term in terms]):
        found = _with_plain_plan(found, tick, request)
    ids = [node.id for node in scenario.nodes]
    mix = tuple(WeightedOrder(simplest(term.weight), tuple(ids[k] for k in term.order)) for term in terms)
    result = ExactTimeResult(found.time or 0, tuple(ids[k] for k in group), len(family.masks), mix)
    return _summarised(replace(found, result=result))


def _terminals(scenario: Scenario, needs: Requirements) -> tuple[int, list[int]]:
    supply, sinks = limited_supply(scenario), scenario.columns.sink_node.tolist()
    if len(sinks) > 1:
        needs.refuse(f"needs a single {needs.words.sink}, but there are {len(sinks):,}")
    if (room := scenario.columns.sink_capacity[0]) is not None and room < supply:
        needs.refuse(f"needs room for everything, but the {needs.words.sink} is too small")
    needs.ready_at_once()
    sources = [k for k, node in enumerate(scenario.nodes) if node.supply and k != sinks[0]]
    if not sources:
        needs.refuse("needs something that has to move, but there is nothing")
    needs.at_most(len(sources), MOST_SOURCES, "sources")
    return sinks[0], sources


def _equal_windows(scenario: Scenario, needs: Requirements, sink: int) -> tuple[dict[int, Window], Number]:
    """The windows that can be of use, and their common rate."""
    tails, heads = scenario.columns.edge_tail, scenario.columns.edge_head
    windows = {k: window for k, window in needs.unchanging().items() if tails[k] not in (sink, heads[k])}
    rates = {window.rate: k for k, window in windows.items()}
    if None in rates:
        needs.refuse(f"needs equal, limited capacities, but {needs.edge(rates[None])} is unlimited")
    if len(rates) > 1:
        both = [f"{needs.edge(k)} has {format_rate(rate, scenario.unit)}" for rate, k in rates.items()]
        needs.refuse(f"needs equal capacities, but {both[0]} and {both[1]}")
    return windows, next(iter(rates), None) or 1


def _static(scenario: Scenario, windows: dict[int, Window], tick: Number, horizon: int) -> Static:
    tails, heads = scenario.columns.edge_tail.tolist(), scenario.columns.edge_head.tolist()
    arcs = (Arc(tails[k], heads[k], 1, window.transit // tick) for k, window in windows.items())
    return Static(len(scenario.nodes), tuple(arcs), horizon)


def _plan_of(term: Term, edges: list[int], tick: Number, rate: Number) -> Plan:
    rows = [(edges[arc], *piece) for arc in sorted(term.rates) for piece in term.rates[arc]]
    edge, start, end, level = np.array(rows, dtype=np.int64).reshape(-1, 4).T
    return Plan(edge, start, end, level, tick, rate * tick)


def _proven(
    scenario: Scenario, plan: Plan, network: Static, tick: Number, group: list[int], sink: int
) -> Answer:
    """The plan brings everything in, and a cut shows that the group has nothing to spare.

    On a network that never changes, any less time then lets less through.
    """
    time = simplest(network.horizon * tick)
    checked = check_plan(scenario, plan, time, step=tick)
    ticks = np.array(most_over_time(network, group, [sink]).cut)
    proof = Cut(replace(scenario, resolution=tick), ticks, time)
    if not (checked.delivered == scenario.supply == proof.capacity and proof.crossings()):
        raise CheckFailed("The proof that no plan is quicker failed its check. This is a bug in tflow.")
    bottlenecks = tuple(map(Bottleneck._make, proof.crossings()))
    return Answer(
        scenario, checked.delivered, True, time, True, plan, cut=proof.times(), bottlenecks=bottlenecks
    )


def _with_plain_plan(found: Answer, tick: Number, request: Request) -> Answer:
    """Weights with hundreds of digits cannot be drawn, so an equally quick plan stands in for the sum."""
    fine = maximum(replace(found.scenario, resolution=tick), replace(request, deadline=found.time))
    if not fine.feasible:
        raise InputError("the amounts are too finely divided to write the plan down; round them")
    note = "The exact mix of orders has fractions too long to draw, so an equally quick plan is shown."
    return replace(found, plan=replace(fine.plan, continuous=True), warnings=(note,))


def _summarised(found: Answer) -> Answer:
    scenario, result = found.scenario, found.result_as(ExactTimeResult)
    group = [scenario.node(id) for id in result.critical]
    amount = format_amount(sum((node.supply or 0 for node in group), Fraction()), scenario.unit)
    lines = (
        *with_quickest_summary(replace(found, bottlenecks=())).summary,
        f"The {amount} at {listed([node_label(scenario, node.id) for node in group])} would need that long "
        "even on their own.",
        *obstacles(found),
        f"Mixing {counted(len(result.combination), 'order')} of who goes first reaches that time.",
    )
    return replace(found, summary=lines)
