"""The one figure by which answers to a question are told apart."""

from tflow_app.state.findings import is_only_a_bound
from tflow_app.state.plan_words import not_out
from tflow_core.model.precision import rough_time
from tflow_core.model.units import format_amount
from tflow_core.plans.answer import Answer
from tflow_core.problems.sentences import amount_left, done
from tflow_core.problems.table import question_of
from tflow_core.whatif import Outcome


def is_timed(answer: Answer) -> bool:
    deadline = question_of(answer).deadline
    return deadline == "unused" or (deadline == "optional" and answer.deadline is None)


def figure(baseline: Answer, found: Answer | Outcome) -> str:
    if isinstance(found, Answer) and is_only_a_bound(found):
        return f"at most {format_amount(found.bound, found.scenario.unit)}"
    scenario = baseline.scenario
    if is_timed(baseline) and found.shortfall and (found.rest_time or found.time):
        return _not_out(baseline, found)
    if is_timed(baseline) and found.time is None:
        return "never" if found.optimal else "no plan"
    if is_timed(baseline):
        return rough_time(scenario, found.time or 0)
    return format_amount(found.delivered, baseline.scenario.unit)


def _not_out(baseline: Answer, found: Answer | Outcome) -> str:
    if isinstance(found, Answer):
        return not_out(found)
    if baseline.headcount and found.people_saved is not None:
        return f"{format_amount(max(baseline.headcount.left - found.people_saved, 1), 'people')} not out"
    return f"{amount_left(baseline.scenario, found.shortfall)} not {done(baseline.scenario)}"
