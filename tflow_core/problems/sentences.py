"""Answers in plain words."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from tflow_core.model.numbers import Number
from tflow_core.model.precision import is_rough, rough_change, rough_time, rounded_time
from tflow_core.model.scenario import Scenario
from tflow_core.model.units import format_amount, format_date, format_duration
from tflow_core.model.words import counted, edge_label, listed, node_label, words_for
from tflow_core.plans.answer import Answer

_MOST_NAMED = 4


def when(scenario: Scenario, seconds: Number) -> str:
    """Time elapsed, with the date if the scenario has one."""
    return format_duration(seconds) + (f" ({format_date(seconds, scenario.epoch)})" if scenario.epoch else "")


def with_open_end(answer: Answer, last_arrival: Number) -> Answer:
    """Reword a headline whose deadline nobody gave: "7 d 0.005 s" would puzzle whoever asked for a week."""
    by = f"by {when(answer.scenario, last_arrival)}"
    headline = (line.replace(by, "by the end of the last contact") for line in answer.summary[:1])
    return replace(answer, summary=(*headline, *answer.summary[1:]))


def time_taken(answer: Answer, seconds: Number) -> str:
    """A time that something takes, as precise as its inputs deserve."""
    scenario = answer.scenario
    return when(scenario, rounded_time(scenario, seconds, deadline=answer.deadline))


def no_sooner(answer: Answer, seconds: Number) -> str:
    """A lower bound on a time, rounded down."""
    return rough_time(answer.scenario, seconds, down=True, deadline=answer.deadline)


def best_case(scenario: Scenario) -> str:
    """The end of a yes that supposes each person to follow a route and a time of their own."""
    return ", in the best case." if is_rough(scenario) else "."


def places(scenario: Scenario, ids: Iterable[str]) -> str:
    """Their names, or for many, their number and the first few."""
    ids = list(ids)
    first = list(dict.fromkeys(node_label(scenario, id) for id in ids[: _MOST_NAMED + 1]))
    if len(ids) <= _MOST_NAMED:
        return listed(first)
    some = first[0].replace("a place", "one", 1) if first[0].startswith("a place ") else listed(first[:2])
    return f"{counted(len(ids), words_for(scenario).node)}, such as {some}"


def stranded_at(answer: Answer) -> str:
    """The sentence on where a plan leaves some, with the most first."""
    left = answer.stranded
    return f"Stranded at {places(answer.scenario, sorted(left, key=lambda id: -(left[id] or 0)))}."


def against_deadline(scenario: Scenario, time: Number) -> list[str]:
    """The sentence on how a time lies to the scenario's deadline, if that has one."""
    if scenario.deadline is None:
        return []
    late = time - scenario.deadline
    slack = (
        f"{rough_change(scenario, late, time)} {'after' if late > 0 else 'before'}" if late else "right on"
    )
    return [f"That is {slack} the deadline."]


def everything(scenario: Scenario) -> str:
    """The whole supply as a subject: `all 300 people`."""
    amount = format_amount(scenario.supply, scenario.unit)
    return amount if scenario.supply in (0, 1) else f"all {amount}"


def _flows_in_parts(scenario: Scenario) -> bool:
    """Whether whole people or vehicles are released steadily, so that a plan may bring in a part of one."""
    if scenario.unit not in ("people", "vehicles") or type(scenario.supply) is not int:
        return False
    return any(supply.until is not None for node in scenario.nodes for supply in node.supplies)


def amount_in(scenario: Scenario, amount: Number | None) -> str:
    """An amount that gets in. A part of a person does not."""
    return format_amount(amount // 1 if amount and _flows_in_parts(scenario) else amount, scenario.unit)


def amount_left(scenario: Scenario, amount: Number | None) -> str:
    """An amount that does not get in. A part of a person counts as one."""
    return format_amount(-(-amount // 1) if amount and _flows_in_parts(scenario) else amount, scenario.unit)


def done(scenario: Scenario) -> str:
    """The one word for having arrived: people get "out", and data is "delivered"."""
    return "delivered" if scenario.kind == "contacts" else "out"


def brings(scenario: Scenario, amount: str, plural: bool = False) -> str:
    """Such as "gets 12 people out" or "delivers 3 GB". After "could", pass `plural`."""
    s = "" if plural else "s"
    return f"deliver{s} {amount}" if scenario.kind == "contacts" else f"get{s} {amount} out"


def arrive(scenario: Scenario) -> str:
    """The verb that follows "can": "be out", or "be delivered" for a contact plan."""
    return f"be {done(scenario)}"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def with_feasibility_summary(answer: Answer) -> Answer:
    """Word an answer as a yes, a no or undecided."""
    scenario, by = answer.scenario, f"by {when(answer.scenario, answer.time or 0)}"
    if answer.feasible:
        yes = f"Yes: {everything(scenario)} can {arrive(scenario)} {by}{best_case(scenario)}"
        return replace(answer, summary=(yes,))
    most = f"{amount_in(scenario, answer.delivered)} can {arrive(scenario)} {by}"
    if answer.undecided:
        return _with_undecided_summary(answer)
    if scenario.supply is None:
        headline = f"No: the supply is unlimited, and {most}."
    elif _rounding_cost(answer) and answer.at_most != scenario.supply:
        headline = f"No: at most {amount_in(scenario, answer.at_most)} can {arrive(scenario)} {by}."
    elif answer.optimal:
        headline = f"No: only {most}, {amount_left(scenario, answer.shortfall)} short."
    elif answer.bound is not None and answer.bound < scenario.supply:
        headline = f"No: at most {amount_in(scenario, answer.bound)} can {arrive(scenario)} {by}."
    else:
        headline = f"Undecided: no plan was found for {everything(scenario)} {by}, and none is ruled out."
    return replace(answer, summary=(headline, *gap(answer), *obstacles(answer)))


def with_max_flow_summary(answer: Answer) -> Answer:
    """Word an answer as the amount that is in by its deadline."""
    scenario, by = answer.scenario, f"by {when(answer.scenario, answer.time or 0)}"
    amount = amount_in(scenario, answer.delivered)
    if answer.feasible:
        yes = f"{everything(scenario)} can {arrive(scenario)} {by}{best_case(scenario)}"
        return replace(answer, summary=(capitalised(yes),))
    exact = answer.optimal and not _rounding_cost(answer)
    lines = [
        f"{'At most' if exact else 'At least'} {amount} can {arrive(scenario)} {by}.",
        *gap(answer),
    ]
    if answer.shortfall and not scenario.traffic:  # Traffic says what becomes of the rest.
        whole = format_amount(scenario.supply, scenario.unit)
        lines.append(f"That leaves {amount_left(scenario, answer.shortfall)} of {whole}.")
    return replace(answer, summary=(*lines, *obstacles(answer)))


def with_quickest_summary(answer: Answer) -> Answer:
    """Word an answer as the time that it takes, or as never."""
    scenario = answer.scenario
    if answer.time is None and not answer.optimal:
        return _with_undecided_summary(answer)
    if answer.time is None:
        short = amount_left(scenario, answer.shortfall)
        if _rounding_cost(answer):
            short = f"at least {amount_left(scenario, (scenario.supply or 0) - (answer.at_most or 0))}"
        short, whole = short.removesuffix(f" {scenario.unit}"), format_amount(scenario.supply, scenario.unit)
        lines = [
            f"Never: {short} of {whole} cannot {arrive(scenario)} at any time.",
            stranded_at(answer),
        ]
        return replace(answer, summary=(*lines, *obstacles(answer)))
    takes = f"{everything(scenario)} can {arrive(scenario)} after {time_taken(answer, answer.time)}"
    lines = [capitalised(takes + best_case(scenario))]
    if not answer.optimal and answer.bound is not None:
        least = no_sooner(answer, answer.bound if answer.at_least is None else answer.at_least)
        lines.append(f"No plan takes less than {least}; this one may not be the quickest.")
    return replace(answer, summary=(*lines, *against_deadline(scenario, answer.time), *obstacles(answer)))


def _with_undecided_summary(answer: Answer) -> Answer:
    scenario, by = answer.scenario, "" if answer.time is None else f" by {when(answer.scenario, answer.time)}"
    grid = " at this resolution" if answer.undecided else ""
    headline = f"Undecided{grid}: no plan was found for {everything(scenario)}{by}, and none is ruled out."
    found = f"The plan found {brings(scenario, amount_in(scenario, answer.delivered))}."
    return replace(answer, summary=(headline, found) if answer.delivered else (headline,))


def _rounding_cost(answer: Answer) -> bool:
    """Whether more than the plan's amount may be possible with the times as they were typed."""
    return answer.at_most is not None and answer.at_most > answer.delivered


def reworded(before: Answer, after: Answer) -> Answer:
    """Return `after` with the sentences of `before`, brought up to date with its figures.

    The sentences of this module are written afresh. A question's own are kept, unless they say a no that no
    longer stands.
    """
    for word in (with_max_flow_summary, with_feasibility_summary, with_quickest_summary):
        # An arrival curve that is not proven is still worded by its proven end.
        for proven in (before.optimal, True):
            old = word(replace(before, optimal=proven)).summary
            if before.summary[:1] == old[:1]:
                still = proven and after.optimal == before.optimal and not after.undecided
                headline, *rest = word(replace(after, optimal=still or after.optimal)).summary
                own = [line for line in before.summary if line not in old]
                return replace(after, summary=(headline, *own, *rest))
    if after.undecided:
        return _with_undecided_summary(after)
    return replace(after, summary=(*before.summary, *(gap(after) if _rounding_cost(after) else ())))


def gap(answer: Answer) -> list[str]:
    """How far an amount that is not proven could be from the best."""
    scenario = answer.scenario
    found = brings(scenario, format_amount(answer.delivered, scenario.unit))
    if _rounding_cost(answer):
        most = brings(scenario, f"over {format_amount(answer.at_most, scenario.unit)}")
        return [
            f"With times rounded to {format_duration(scenario.resolution)}, the plan {found}; no plan {most}."
        ]
    if answer.optimal or answer.bound is None:
        return []
    more = f"up to {format_amount(answer.bound - answer.delivered, scenario.unit)} more"
    return [f"The plan found {found}; the best could {brings(scenario, more, plural=True)}."]


def obstacles(answer: Answer) -> list[str]:
    """Who cannot all make it, and what holds the flow back."""
    scenario, lines = answer.scenario, []
    group = [scenario.node(id) for id in answer.violated]
    sources = [node.id for node in group if node.supplies]
    if sources and scenario.supply is not None and answer.time is not None:
        lines.append(
            f"Not all from {places(scenario, sources)}{',' * (len(sources) > _MOST_NAMED)} can make it."
        )
    if full := [node_label(scenario, node.id) for node in group if node.sink]:
        lines.append(f"{listed(full)} {'is' if len(full) == 1 else 'are'} full.")
    # A recorder that loses its own data has a sentence of its own, which says whether more room would help.
    losing = {use.node for use in getattr(answer.result, "recorders", ()) if use.lost}
    stores = dict.fromkeys(full.node for full in answer.full_storage if full.node not in losing)
    if stores:
        lines.append(f"Storage at {listed([node_label(scenario, id) for id in stores])} holds things back.")
    if answer.bottlenecks:
        lines.append(f"Held back by {listed(_heaviest(answer), 3)}.")
    elif (
        sources
        and not full
        and not stores
        and all(answer.stranded.get(id) == scenario.node(id).supply for id in sources)
    ):
        lines.append(f"No open way leads to any {words_for(scenario).sink} in time.")
    return lines


def _heaviest(answer: Answer) -> list[str]:
    """The bottleneck edges' names, by how much passes while they are full."""
    scenario = answer.scenario
    weights: dict[str, float] = defaultdict(float)
    for bottleneck in answer.bottlenecks:
        weights[edge_label(scenario, scenario.edge(bottleneck.edge))] += bottleneck.volume(scenario)
    return sorted(weights, key=lambda name: -weights[name])
