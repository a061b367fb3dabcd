"""When some can never get out: the least time by which all the others can.

It is the search of `quickest`, for the amount that the proof of "never" shows to be the most.
"""

from dataclasses import replace

from tflow_core.errors import CheckFailed
from tflow_core.model.grid import ceil_div
from tflow_core.model.numbers import simplest
from tflow_core.plans.answer import Answer
from tflow_core.problems.early_arrivals import nodes_without_room
from tflow_core.problems.request import Request
from tflow_core.problems.sentences import amount_in, reworded, time_taken
from tflow_core.problems.standard.warm_start import as_earlier, usable_for_least_time
from tflow_core.solvers.measuring import overfull_nodes
from tflow_core.solvers.network import MOST_TICKS, to_network
from tflow_core.verify.cut import Cut
from tflow_core.verify.plan import check_plan


def with_time_for_the_rest(never: Answer, request: Request) -> Answer:
    """The same answer with its quickest plan and `rest_time`, unless that plan would overfill a node.

    The time is within the request's gap of the least.
    """
    from tflow_core.solvers.bracketing.least_time import LeastTime

    request.offer(never)
    scenario = never.scenario
    network = to_network(scenario, MOST_TICKS * scenario.resolution)
    request.control.step("Finding the time for the rest")
    previous, wanted = usable_for_least_time(scenario, request), ceil_div(never.delivered, network.quantum)
    earlier = as_earlier(scenario, previous) if previous else None
    least = LeastTime(network, wanted, request.control, request.gap).search(earlier)
    plan, time = (
        least.plan,
        simplest((least.short if least.enough is None else least.enough) * scenario.resolution),
    )
    if overfull_nodes(scenario, plan) or nodes_without_room(replace(never, plan=plan, time=time)):
        return never
    checked = check_plan(scenario, plan, time)
    if checked.delivered != never.delivered and network.exact:
        raise CheckFailed("The plan for those who can get out failed its check. This is a bug in tflow.")
    if checked.delivered != never.delivered:
        return never
    if least.enough and network.exact:
        passing = Cut(scenario, least.cut, least.short * scenario.resolution).capacity
        if passing is None or passing >= never.delivered:
            raise CheckFailed("The proof of the time for the rest failed its check. This is a bug in tflow.")
    found = reworded(never, replace(never, plan=plan, stranded=checked.stranded, rest_time=time))
    in_wholes = scenario.unit in ("people", "vehicles") and type(scenario.supply) is int
    others = found.delivered // 1 if in_wholes and found.delivered > 1 else found.delivered
    rest = f"The other {amount_in(scenario, others)} can be out after {time_taken(found, time)}."
    return replace(found, summary=(*found.summary[:2], rest, *found.summary[2:]))
