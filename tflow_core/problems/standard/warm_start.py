"""Getting the engine ready for a question, from nothing or from an earlier answer."""

from dataclasses import replace
from operator import attrgetter
from typing import TYPE_CHECKING

import numpy as np

from tflow_core.model.columns import Ints
from tflow_core.model.grid import FOREVER, grid_of, in_units, window_rows
from tflow_core.model.numbers import Number, ratio
from tflow_core.model.scenario import Scenario
from tflow_core.plans.answer import Answer
from tflow_core.plans.plan import Plan
from tflow_core.problems.request import Request
from tflow_core.problems.table import question_of
from tflow_core.solvers.bracketing.earlier import Earlier
from tflow_core.solvers.engine.warm_up import warm_up
from tflow_core.solvers.measuring import delivered_by, overfull_nodes
from tflow_core.solvers.network import MOST_TICKS, Network

if TYPE_CHECKING:
    from tflow_core.solvers.engine.preflow import Preflow


def empty_flow(network: Network, request: Request, deadline: int | None = None) -> "Preflow":
    """No flow yet, at a deadline in ticks if given. The very first run waits for the engine to compile."""
    warm_up(request.control)
    from tflow_core.solvers.engine.preflow import Preflow

    flow = Preflow(network)
    if deadline is not None:
        flow.advance(deadline)
    return flow


def usable_previous(scenario: Scenario, request: Request) -> Answer | None:
    """The earlier answer, if its plan is on this scenario's grid."""
    previous = request.previous
    if previous is None or previous.time is None or not len(previous.plan) or previous.plan.continuous:
        return None
    on_grid = previous.plan.tick == scenario.resolution and previous.plan.end.dtype == np.int64
    # A plan for another model, such as one with losses, need not be integral here.
    return previous if on_grid and previous.question and question_of(previous).plan == "standard" else None


def usable_for_least_time(scenario: Scenario, request: Request) -> Answer | None:
    """As `usable_previous`. If some never got out, the time for the rest stands in for the answer's."""
    if (previous := request.previous) and previous.rest_time:
        request = replace(request, previous=replace(previous, time=previous.rest_time, bound=None))
    return usable_previous(scenario, request)


def for_relaxed_solve(scenario: Scenario, request: Request) -> Request:
    """A solve within storage limits starts from the exact answer without them, so that allows no gap."""
    return request if scenario.columns.storage.unlimited.all() else replace(request, gap=0)


def as_earlier(scenario: Scenario, previous: Answer) -> Earlier:
    """The earlier answer's plan and cut, by this scenario's edges, nodes and ticks."""
    old, edge = previous.plan, edge_numbers(previous.scenario, scenario)[previous.plan.edge]
    kept = edge >= 0
    plan = Plan(edge[kept], old.start[kept], old.end[kept], old.rate[kept], old.tick, old.quantum)
    time = previous.bound if previous.bound and question_of(previous).figure == "time" else previous.time
    deadline = min(int((time or 0) // scenario.resolution), MOST_TICKS)
    return Earlier(max(deadline, 1), _previous_cut(scenario, previous), plan)


def edge_numbers(old: Scenario, new: Scenario) -> Ints:
    """For each old edge, the number of the new one with its id, or -1."""
    ids = list(map(attrgetter("id"), old.edges))
    if ids == list(map(attrgetter("id"), new.edges)):
        return np.arange(len(ids))
    return np.array([new.edge_index.get(id, -1) for id in ids], dtype=np.int64)


def _previous_cut(scenario: Scenario, previous: Answer) -> Ints:
    """The earlier answer's cut, in this scenario's ticks. Any cut is a valid bound."""
    ticks = {
        t: FOREVER if t is None else min(t // scenario.resolution, FOREVER)
        for t in {0, *previous.cut.values()}
    }
    return np.array([ticks[previous.cut.get(node.id, 0)] for node in scenario.nodes], dtype=np.int64)


def still_valid_plan(scenario: Scenario, previous: Answer, deadline: Number) -> Plan | None:
    """The earlier plan, if no edit has touched what it relies on, so that it delivers as much here."""
    before, old = previous.scenario, previous.plan
    if before.resolution != scenario.resolution or _terminals(before) != _terminals(scenario):
        return None
    columns, grid, earlier = scenario.columns, grid_of(scenario), grid_of(before)
    edge = edge_numbers(before, scenario)[old.edge]
    if (edge < 0).any() or (np.diff(edge) < 0).any() or not np.diff(columns.first_window)[edge].all():
        return None
    row = window_rows(scenario, grid.start, edge, old.start)
    node = np.array([scenario.node_index.get(each.id, -1) for each in before.nodes])
    allowed = in_units(columns.rate.take(row), ratio(old.quantum, old.tick))[0]
    unharmed = (
        (columns.edge_tail[edge] == node[before.columns.edge_tail[old.edge]])
        & (columns.edge_head[edge] == node[before.columns.edge_head[old.edge]])
        & (grid.transit[row] == earlier.transit[window_rows(before, earlier.start, old.edge, old.start)])
        & (grid.start[row] <= old.start)
        & (old.end <= np.minimum(grid.end[row], deadline // old.tick - grid.transit[row]))
        & (columns.rate.unlimited[row] | (old.rate <= allowed))
    )
    plan = Plan(edge, old.start, old.end, old.rate, old.tick, old.quantum)
    if not unharmed.all() or delivered_by(scenario, plan, deadline) != previous.delivered:
        return None
    return None if overfull_nodes(scenario, plan) else plan


def _terminals(scenario: Scenario) -> list[tuple[object, ...]]:
    return [(node.id, node.supplies, node.sink) for node in scenario.nodes if node.supplies or node.sink]
