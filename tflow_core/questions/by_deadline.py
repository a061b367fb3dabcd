"""The questions `feasibility` and `max-flow`: one maximum flow, worded in two ways."""

from tflow_core.engine.network import to_network
from tflow_core.model.scenario import Scenario
from tflow_core.questions.answer import Answer
from tflow_core.questions.proof import maximum_answer
from tflow_core.questions.request import Request
from tflow_core.questions.sentences import with_feasibility_summary, with_max_flow_summary
from tflow_core.questions.starting import empty_flow


def feasibility(scenario: Scenario, request: Request) -> Answer:
    return with_feasibility_summary(maximum(scenario, request))


def max_flow(scenario: Scenario, request: Request) -> Answer:
    return with_max_flow_summary(maximum(scenario, request))


def maximum(scenario: Scenario, request: Request) -> Answer:
    """The most by the deadline, within all limits. It has no summary yet."""
    relaxed = maximum_ignoring_storage(scenario, request)
    if "overfull" not in relaxed.details:
        return relaxed
    from tflow_core.questions import storage

    return storage.maximum(scenario, request, relaxed)


def maximum_ignoring_storage(scenario: Scenario, request: Request) -> Answer:
    network = to_network(scenario, request.due)
    flow = empty_flow(network, request)
    flow.advance(network.horizon)
    flow.maximise(request.control)
    cut = flow.cut()
    plan = flow.plan(request.control)
    request.control.step("Checking the plan")
    return maximum_answer(scenario, network, plan, cut, request.due)
