"""A one-route answer in plain words, and how it compares with the proven best."""

from dataclasses import replace

from tflow_core.model.numbers import Number
from tflow_core.model.precision import rough_change, rough_time
from tflow_core.model.units import format_amount
from tflow_core.model.words import node_label
from tflow_core.plans.answer import Answer
from tflow_core.problems.in_people import some_of, with_people_summary
from tflow_core.problems.sentences import (
    amount_in,
    done,
    everything,
    no_sooner,
    places,
    stranded_at,
    time_taken,
)
from tflow_core.results import OneRouteResult

_WORTH_SAYING = 10  # A source's own road is the limit if that alone takes nine tenths of the time.


def with_best(answer: Answer, best: Answer | None) -> Answer:
    """The answer with its summary and, given the answer to `quickest`, with its bound."""
    if best is not None and best.feasible:
        bound = best.time if best.optimal else best.bound
        answer = replace(answer, bound=bound, optimal=answer.feasible and answer.time == bound)
    result = answer.result_as(OneRouteResult)
    lines = [*_outcome(answer, result), *_comparisons(answer, result, best), *_holdups(answer, result)]
    warnings = tuple(dict.fromkeys((*answer.warnings, *(best.warnings if best else ()))))
    return with_people_summary(replace(answer, summary=tuple(lines), warnings=warnings))


def _amount(answer: Answer, amount: Number | None) -> str:
    return format_amount(amount, answer.scenario.unit)


def _outcome(answer: Answer, result: OneRouteResult) -> list[str]:
    scenario = answer.scenario
    how = "Left to themselves" if answer.question == "unmanaged" else "With this plan"
    if answer.feasible:
        verb = "is" if answer.delivered == 1 else "are"
        takes = time_taken(answer, answer.time or 0)
        lines = [f"{how}, {everything(scenario)} {verb} {done(scenario)} after {takes}."]
    else:
        lines = [f"{how}, {some_of(answer.shortfall or 0, scenario.supply, scenario.unit)}."]
        if answer.delivered:
            lines.append(f"The rest take {time_taken(answer, answer.time or 0)}.")
        lines.append(stranded_at(answer))
    for id, amount in result.turned_away.items():
        lines.append(
            f"{node_label(scenario, id)} fills up and turns {_amount(answer, amount)} away. "
            "They count as stranded, since each source has one destination."
        )
    if result.time_90 is not None and answer.delivered:
        lines.append(f"90 % are {done(scenario)} after {rough_time(scenario, result.time_90)}.")
    if scenario.deadline is not None and answer.feasible and (answer.time or 0) > scenario.deadline:
        late = rough_change(scenario, (answer.time or 0) - scenario.deadline, answer.time or 0)
        lines.append(f"The last are {late} past the deadline.")
    return lines


def _comparisons(answer: Answer, result: OneRouteResult, best: Answer | None) -> list[str]:
    lines = []
    if (alone := result.left_alone) and alone.stranded:
        lines.append(f"Left to themselves, {_amount(answer, alone.stranded)} would not get out.")
    elif alone and alone.time is not None:
        lines.append(f"Left to themselves, they would take {rough_time(answer.scenario, alone.time)}.")
    if answer.optimal:
        lines.append("No plan of any kind is quicker.")
    elif answer.bound is not None and answer.feasible:
        lines.append(f"No plan of any kind takes less than {no_sooner(answer, answer.bound)}.")
    elif best is not None and best.feasible:
        lines.append(
            f"A plan that splits sources and times them gets all out in {time_taken(best, best.time or 0)}."
        )
    elif best is not None and best.optimal and not best.undecided:
        most = amount_in(answer.scenario, best.delivered if best.at_most is None else best.at_most)
        lines.append(f"No plan of any kind gets more than {most} out.")
    return lines


def _holdups(answer: Answer, result: OneRouteResult) -> list[str]:
    scenario, lines = answer.scenario, []
    if (own := result.own_road) and not answer.optimal and own.time * _WORTH_SAYING >= (answer.time or 0) * 9:
        lines.append(
            f"The limit is the route of {node_label(scenario, own.source)}: its own "
            f"{_amount(answer, scenario.node(own.source).supply)} need {rough_time(scenario, own.time)} "
            "on it. Only splitting them between ways could be much quicker."
        )
    if result.queues:
        lines.append(
            f"The longest queue is {_amount(answer, result.queues[0].peak)} at {result.queues[0].name}."
        )
    if full := dict.fromkeys(queue.node for queue in result.queues if queue.outgrows):
        lines.append(
            f"Queues outgrow the room for them at {places(scenario, full)}. They would block others, "
            "so the real time may be longer."
        )
    return lines
