"""The question `priority`: the most for each terminal in turn, without taking from those before it.

The best amounts for the sources and those for the sinks can always be had in one plan (Minieka, 1973).
So the sinks' shares are settled first, and the sources are then served within them.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from tflow_core.errors import CheckFailed, InputError
from tflow_core.model.columns import Ints
from tflow_core.model.editing import arrivals_at
from tflow_core.model.numbers import Number, quoted
from tflow_core.model.scenario import Node, Scenario
from tflow_core.model.units import format_amount
from tflow_core.model.words import node_label
from tflow_core.plans.answer import Answer
from tflow_core.problems.proof import breaks_storage, maximum_answer
from tflow_core.problems.request import Request
from tflow_core.problems.sentences import with_max_flow_summary
from tflow_core.problems.standard.by_deadline import maximum
from tflow_core.problems.standard.warm_start import empty_flow
from tflow_core.results import PriorityResult, Served
from tflow_core.solvers.network import Network, to_network
from tflow_core.verify.cut import Cut
from tflow_core.verify.plan import check_plan

if TYPE_CHECKING:
    from tflow_core.solvers.engine.preflow import Preflow

_MOST_NAMED = 6


def serve_in_order(scenario: Scenario, request: Request) -> Answer:
    """Maximise for each terminal of the option `order` in turn, with a cut as the proof of each share."""
    order = _checked_order(scenario, request.options["order"])
    sources = [scenario.node_index[id] for id in order if scenario.node(id).supplies]
    sinks = [scenario.node_index[id] for id in order if scenario.node(id).sink]
    network, control = to_network(scenario, request.due), request.control
    sink_cuts: list[Ints] = []
    source_cuts: list[Ints] = []
    if sinks:
        flow = empty_flow(network, request, network.horizon)
        for count in range(1, len(sinks) + 1):
            flow.limit_sinks(np.where(np.isin(network.sink_node, sinks[:count]), network.sink_room, 0))
            flow.maximise(control)
            sink_cuts.append(flow.cut())
        flow.limit_sinks(network.sink_room)
        flow.maximise(control)
        shares, cut = flow.received[network.sink_node], flow.cut()
    if sources:
        flow, source_cuts, cut = _serve_sources(network, sources, request)
        if sinks:
            flow, _, _ = _serve_sources(replace(network, sink_room=shares), sources, request)
    found = maximum_answer(scenario, network, flow.plan(control), cut, request.due)
    if breaks_storage(found):
        return _described(_within_storage(found, sources, sinks, request), order)

    checked = check_plan(scenario, found.plan, request.due)
    proven = True
    for amounts, nodes, cuts, side in (
        (checked.sent, sources, source_cuts, "sources"),
        (checked.received, sinks, sink_cuts, "sinks"),
    ):
        served: Number = 0
        for count, ticks in enumerate(cuts, 1):
            served += amounts.get(scenario.nodes[nodes[count - 1]].id, 0)
            proven &= served == Cut(scenario, ticks, request.due).capacity_among(**{side: nodes[:count]})
    if not proven and network.exact:
        raise CheckFailed("The proof of the order of service failed its check. This is a bug in tflow.")
    return _described(replace(found, optimal=found.optimal and proven), order)


def _checked_order(scenario: Scenario, order: Sequence[str] | None) -> Sequence[str]:
    if not order:
        raise InputError(
            "the question priority needs an order: list the sources or sinks, the most important first"
        )
    for id in order:
        if id not in scenario.node_index:
            raise InputError(f"order: there is no node {quoted(id)}")
    order = [
        id if (node := scenario.node(id)).supplies or node.sink else arrivals_at(scenario, id) for id in order
    ]
    for id, count in Counter(order).items():
        if not (scenario.node(id).supplies or scenario.node(id).sink):
            raise InputError(f"order: {quoted(id)} is neither a source nor a sink")
        if count > 1:
            raise InputError(f"order: {quoted(id)} is listed more than once")
    return order


def _serve_sources(
    network: Network, sources: list[int], request: Request
) -> tuple["Preflow", list[Ints], Ints]:
    """The flow, the cut after each listed source, and the cut after all the others."""
    flow, cuts = empty_flow(network, request), []
    for source in (*sources, None):
        flow.advance(network.horizon, None if source is None else np.array([source]))
        flow.maximise(request.control)
        cuts.append(flow.cut())
        # Excess must go back now, or it would be mistaken for that of a later source.
        flow.settle(request.control)
    return flow, cuts[:-1], cuts[-1]


def _within_storage(relaxed: Answer, sources: list[int], sinks: list[int], request: Request) -> Answer:
    """On the expansion. Each rank is proven by a maximum flow for the terminals up to it alone."""
    from tflow_core.problems.storage import question
    from tflow_core.solvers.expansion import ranked

    scenario = relaxed.scenario
    if not (layers := ranked.expand(to_network(scenario, request.due), request.control)):
        raise InputError(
            "with storage limits in the way, the question priority needs fewer time steps; use a coarser "
            "resolution or an earlier deadline, or ask for the maximum amount (max-flow)"
        )
    found = question.maximum(scenario, request, relaxed)
    plan = ranked.in_order(layers, sources, sinks, request.control)
    checked = check_plan(scenario, plan, request.due)
    proven = found.optimal and checked.delivered == found.delivered
    without: dict[str, Any]
    for amounts, order, without in (
        (checked.sent, sources, {"supplies": ()}),
        (checked.received, sinks, {"sink": None}),
    ):
        for count in range(1, len(order) + 1):
            nodes = [n if k in order[:count] else replace(n, **without) for k, n in enumerate(scenario.nodes)]
            alone = maximum(replace(scenario, nodes=tuple(nodes)), replace(request, previous=None))
            served = sum(amounts.get(scenario.nodes[k].id, 0) for k in order[:count])
            proven &= alone.optimal and alone.delivered == served
    return replace(
        found,
        plan=plan,
        delivered=checked.delivered,
        feasible=checked.delivered == scenario.supply,
        stranded=checked.stranded,
        optimal=proven,
        bound=None if proven else found.bound or found.delivered,
    )


def _described(found: Answer, order: Sequence[str]) -> Answer:
    scenario, served, lines = found.scenario, [], []
    checked = check_plan(scenario, found.plan, found.time or 0)

    def sentence(node: Node, verb: str, amount: Number, whole: Number | None) -> str:
        of = "" if whole is None else f" of {format_amount(whole, scenario.unit)}"
        return f"{node_label(scenario, node.id)} {verb} {format_amount(amount, scenario.unit)}{of}"

    for node in map(scenario.node, order):
        if node.supplies:
            served.append(Served(node.id, "source", checked.sent.get(node.id, 0)))
            lines.append(sentence(node, "sends", served[-1].amount, node.supply))
        if node.sink:
            served.append(Served(node.id, "sink", checked.received.get(node.id, 0)))
            lines.append(sentence(node, "takes", served[-1].amount, node.sink.capacity))
    more = f"; and {len(lines) - _MOST_NAMED} more" if len(lines) > _MOST_NAMED else ""
    headline, *rest = with_max_flow_summary(found).summary
    return replace(
        found,
        summary=(headline, f"In order: {'; '.join(lines[:_MOST_NAMED])}{more}.", *rest),
        result=PriorityResult(tuple(served)),
    )
