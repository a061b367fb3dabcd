"""The one case in which rounding is not on the safe side.

A plan has flow arrive at the rounded transit. It really comes sooner, when a node may have no room. An answer
that counts on such a wait stands only if another plan, which does not, is as good.
"""

from collections import defaultdict
from contextlib import suppress
from dataclasses import replace

import numpy as np

from tflow_core.errors import InputError
from tflow_core.model.grid import FOREVER, column_unit, common_unit, grid_of, in_units, window_rows
from tflow_core.model.numbers import Number, simplest
from tflow_core.model.scenario import Scenario
from tflow_core.model.units import format_duration
from tflow_core.model.words import listed
from tflow_core.plans.answer import Answer
from tflow_core.plans.curves import value_at
from tflow_core.problems.as_typed import SolveOn, noted, with_refining_noted
from tflow_core.problems.table import is_parcel, question_of
from tflow_core.results import PriorityResult
from tflow_core.solvers.measuring import overfull_nodes
from tflow_core.verify.plan import check_plan


def confirmed(answer: Answer, solve_on: SolveOn) -> Answer:
    """Return the answer if it holds with the real transits, or else one that does, or an undecided one."""
    if not (nodes := nodes_without_room(answer)):
        return answer
    scenario = answer.scenario
    with suppress(InputError):  # too fine or too large for this method
        if question_of(answer).plan == "standard" and (reserved := _with_room_reserved(scenario)):
            found = solve_on(reserved)
            same = all(
                getattr(found, figure) == getattr(answer, figure)
                for figure in ("time", "delivered", "cost", "curve", "result", "bookings")
            )
            safe = replace(answer, plan=found.plan, stranded=found.stranded)
            if same and not nodes_without_room(safe):
                return safe
    transits = scenario.columns.transit
    step = common_unit(scenario.resolution, int(np.gcd.reduce(transits.top)) * column_unit(transits))
    with suppress(InputError):
        finer = solve_on(replace(scenario, resolution=step))
        if _as_good(finer, answer):
            line = f"The answer holds without that wait, by a plan in steps of {format_duration(step)}."
            return replace(answer, summary=(*answer.summary[:1], line, *answer.summary[1:]))
        return with_refining_noted(finer, scenario, f"rounding hid a wait at {_names(scenario, nodes)}")
    return answer if answer.time is None else _undecided(answer)


def with_early_arrivals_noted(answer: Answer) -> Answer:
    """If the plan counts on such a wait, say so among the answer's own sentences."""
    if not (nodes := nodes_without_room(answer)):
        return answer
    note = (
        f"Not safe at {_names(answer.scenario, nodes)}: transits were rounded up to "
        f"{format_duration(answer.scenario.resolution)}, so flow really gets there sooner, and may find no "
        "room to wait. Allow more room there, or choose a resolution that divides the transits."
    )
    return noted(answer, note)


def nodes_without_room(answer: Answer) -> tuple[str, ...]:
    """Return the nodes that the plan may overfill, with its transits as they were typed."""
    scenario, plan = answer.scenario, answer.plan
    columns, step, may_wait = scenario.columns, scenario.resolution, answer.options.get("waiting", True)
    if (may_wait and columns.storage.unlimited.all()) or not len(plan) or plan.continuous:
        return ()
    grid = grid_of(scenario)
    rows = np.unique(window_rows(scenario, grid.start, plan.edge, plan.start * plan.tick // step))
    rows = rows[in_units(columns.transit.take(rows), step)[0] < grid.transit[rows]]
    # An unlimited sink takes whatever comes early, unless some of it has to go on.
    open_sinks = [k for k, node in enumerate(scenario.nodes) if node.sink and node.sink.capacity is None]
    ends = np.setdiff1d(open_sinks, columns.edge_tail[plan.edge])
    heads = (scenario.nodes[k] for k in np.setdiff1d(columns.edge_head[columns.edge[rows]], ends))
    tight = tuple(node.id for node in heads if node.storage is not None or not may_wait)
    if not tight or answer.time is None or question_of(answer).plan != "standard":
        return tight
    exact_step = common_unit(step, plan.tick, *{columns.windows[row].transit for row in rows})
    if answer.time // exact_step >= FOREVER:
        return tight
    if overfull := overfull_nodes(scenario, plan, exact_step):
        return tuple(id for id in overfull if id in tight)
    check_plan(scenario, plan, answer.time, step=exact_step)
    return ()


def _with_room_reserved(scenario: Scenario) -> Scenario | None:
    """Each storage, less what can arrive there ahead of its rounded time. None if that changes nothing."""
    step = scenario.resolution
    early: defaultdict[str, Number] = defaultdict(int)
    for edge in scenario.edges:
        rates = [window.rate or 0 for window in edge.windows if window.transit % step]
        early[edge.head] += max(rates, default=0) * step

    def less(storage: Number, id: str) -> Number:
        return simplest(max(storage - early[id], 0))

    nodes = tuple(
        replace(node, storage=less(node.storage, node.id)) if node.storage and early[node.id] else node
        for node in scenario.nodes
    )
    return None if nodes == scenario.nodes else replace(scenario, nodes=nodes)


def _as_good(finer: Answer, answer: Answer) -> bool:
    """Whether the finer plan reaches every figure that the answer claims."""
    if finer.feasible < answer.feasible or (finer.time is None) != (answer.time is None):
        return False
    if answer.deadline is None and (finer.time or 0) > (answer.time or 0):
        return False
    if is_parcel(answer):
        return True
    if answer.curve and finer.curve:
        moments = {time for time, _ in (*answer.curve, *finer.curve)}
        if any(value_at(finer.curve, time) < value_at(answer.curve, time) for time in moments):
            return False
    if isinstance(answer.result, PriorityResult) and isinstance(finer.result, PriorityResult):
        shares = zip(finer.result.served, answer.result.served, strict=True)
        if any(found.amount < claimed.amount for found, claimed in shares):
            return False
    return finer.delivered >= answer.delivered and (finer.cost or 0) <= (answer.cost or 0)


def _undecided(answer: Answer) -> Answer:
    """A time stays as a figure for the grid, but nothing says yes to a deadline."""
    headline = "Undecided at this resolution: the plan that was found may need more room than there is."
    first, *rest = answer.summary
    on_grid = f"If flow could wait there for less than a step: {first[:1].lower()}{first[1:]}"
    return replace(
        answer,
        feasible=answer.feasible and question_of(answer).figure == "time",
        optimal=False,
        undecided=True,
        summary=(headline, on_grid, *rest),
    )


def _names(scenario: Scenario, ids: tuple[str, ...]) -> str:
    return listed([scenario.node(id).label for id in ids])
