"""Page one, which stands alone: who, how long, what is in doubt, the map, what to do and what is assumed."""

from functools import partial

from tflow_app.reports.assumptions import closures, lost_to_rounding, main_assumptions, own_warnings, proof_of
from tflow_app.reports.content import Block, Fact, Facts, Map, Text, Verdict, bullets
from tflow_app.reports.handouts import TOO_MANY_DISTRICTS
from tflow_app.reports.measures import Measure, Measures, gain, site_of
from tflow_app.reports.report_map import report_map
from tflow_app.reports.subject import Subject
from tflow_app.reports.wording import Cells
from tflow_app.state.findings import deadline_of, is_bad_news, is_only_a_bound, last_out
from tflow_app.widgets.theme import LIGHT
from tflow_core.model.names import is_outdoors
from tflow_core.model.precision import is_rough, rough_time
from tflow_core.model.units import format_amount
from tflow_core.model.words import counted, listed, node_label
from tflow_core.plans.answer import Answer
from tflow_core.plans.bookings import passes_booked
from tflow_core.problems.in_people import some_of
from tflow_core.problems.rounding import finer_resolution
from tflow_core.problems.sentences import amount_left, done
from tflow_core.problems.table import is_parcel, question_of
from tflow_core.results import OneRouteResult
from tflow_core.study.derived import persons_per_unit

THINGS_TO_DO = 3
_MOST_WARNINGS = 3


def front_page(subject: Subject, measures: Measures) -> list[Block]:
    answer = subject.shown.answer
    blocks: list[Block] = _three_figures(subject) if subject.compares else _one_answer(answer)
    site = next(
        filter(None, (site_of(each, answer.stated) for each in measures.helpful[:THINGS_TO_DO])), None
    )
    blocks += [Text(line, "caution") for line in _cautions(subject)]
    blocks.append(Map(partial(report_map, subject.shown, site)))
    blocks += _things_to_do(subject, measures)
    lines = [*closures(answer.stated), *main_assumptions(answer, deadline_of(subject.asked))]
    return [*blocks, Text("Main assumptions", "heading"), *bullets(lines)]


def _question(answer: Answer) -> str:
    return question_of(answer).title_for(answer.scenario.kind)


def _one_answer(answer: Answer) -> list[Block]:
    scenario, cells = answer.scenario, Cells(answer.scenario)
    first, *rest = answer.summary or (f"{format_amount(answer.delivered, scenario.unit)} in all.",)
    verdict = Verdict(
        _question(answer) + ("" if _is_in_doubt(answer) else " · Proven"),
        first,
        " ".join(rest),
        LIGHT.bottleneck if is_bad_news(answer) else LIGHT.flow,
    )
    if is_parcel(answer) or is_only_a_bound(answer):
        return [verdict]
    facts = [_who(answer)] if scenario.supply is not None else []
    share = f"{1000 * answer.delivered // scenario.supply / 10:g} %" if scenario.supply else ""
    facts.append(Fact(done(scenario).capitalize(), format_amount(answer.delivered, scenario.unit), share))
    if answer.time is not None:
        facts.append(Fact("By", cells.moment(answer.time), "UTC" if scenario.epoch else ""))
    if answer.bookings is not None:
        facts.append(Fact("Bookings", f"{len(passes_booked(answer)):,}"))
    return [verdict, Facts(tuple(facts))]


def _who(answer: Answer) -> Fact:
    scenario, heads = answer.scenario, answer.headcount
    amount = format_amount(scenario.supply, scenario.unit)
    if not is_rough(scenario):
        return Fact("To deliver", amount, counted(len(scenario.traffic), "flow") if scenario.traffic else "")
    if scenario.unit == "people":
        return Fact("Who leaves", format_amount(heads.people, "people") if heads else amount)
    if heads or scenario.persons_per_vehicle:
        people = heads.people if heads else round((scenario.supply or 0) * persons_per_unit(scenario))
        return Fact("Who leaves", format_amount(people, "people"), f"in {amount}")
    return Fact("Who leaves", amount)


def not_out(answer: Answer) -> str:
    """Such as "540 people", or nothing if all get out."""
    if heads := answer.headcount:
        return format_amount(heads.left, "people") if heads.left else ""
    return "" if answer.feasible else amount_left(answer.scenario, answer.shortfall)


def _three_figures(subject: Subject) -> list[Block]:
    """The headline is about a plan that can be carried out, even where the best case was asked for."""
    shown, asked = subject.shown.answer, subject.asked
    labels = (
        "With this plan" if shown is subject.planned else "With a plan",
        "Left to themselves",
        "Best case",
    )
    figures = list(zip(labels, (subject.planned, subject.alone, subject.best), strict=True))
    opening = {answer: label for label, answer in figures} | {subject.best: "In the best case"}
    rest = _who_is_left(shown), "" if asked is shown else _outcome(opening[asked], asked)
    colour = LIGHT.bottleneck if is_bad_news(shown) or not_out(shown) else LIGHT.flow
    return [
        Verdict(_question(asked), _outcome(opening[shown], shown), " ".join(filter(None, rest)), colour),
        Facts((_who(shown), *(_figure(label, answer, answer is subject.best) for label, answer in figures))),
    ]


def _figure(label: str, answer: Answer | None, is_best: bool) -> Fact:
    if answer is None:
        return Fact(label, "not found")
    if answer.undecided:
        return Fact(label, "undecided")
    time, left, due = last_out(answer), not_out(answer), answer.scenario.deadline
    value = "never" if time is None or not answer.delivered else rough_time(answer.scenario, time)
    if left:
        rest = f"the rest in {value}" if answer.delivered else ""
        return Fact(label, f"{left.partition(' ')[0]} not out", rest, True)
    if due is not None and time is not None and time > due:
        return Fact(label, value, "past the deadline", True)
    return Fact(label, value, "" if not is_best else "proven" if answer.optimal else "not proven")


def _outcome(opening: str, answer: Answer) -> str:
    """In people, where the scenario counts them."""
    heads, scenario = answer.headcount, answer.scenario
    if answer.undecided:
        return answer.summary[0]
    if heads and heads.left:
        return f"{opening}, {some_of(heads.left, heads.people, 'people')}."
    if not answer.feasible:
        return f"{opening}, {some_of(answer.shortfall or 0, scenario.supply, scenario.unit)}."
    who = "everyone is" if scenario.supply == 1 else f"all {_who(answer).value} are"
    return f"{opening}, {who} out after {rough_time(scenario, answer.time or 0)}."


def _who_is_left(answer: Answer) -> str:
    heads, scenario = answer.headcount, answer.scenario
    if not not_out(answer):
        return ""
    if heads and is_outdoors(scenario) and all(group.why == "no way out" for group in heads.left_behind):
        return "No open road on the map leads from them (red rings) to an exit. Check whether one is missing."
    if heads and any(zone.name for zone in heads.zones):
        zones = sorted((zone for zone in heads.zones if zone.left), key=lambda zone: -zone.left)
        parts = [
            f"{zone.left:,} in {zone.name}" if zone.name else f"{zone.left:,} in no zone" for zone in zones
        ]
        return f"They need other help: {listed(parts, 3)}."
    if is_outdoors(scenario):
        return "They need other help. The map shows them as red rings."
    worst = (
        [group.node for group in heads.left_behind]
        if heads
        else [id for id, left in answer.stranded.items() if left]
    )
    places = list(dict.fromkeys(node_label(scenario, id) for id in worst))
    return f"They need other help. They are at {listed(places, 2)}." if places else ""


def _cautions(subject: Subject) -> list[str]:
    """What is not proven, or not safe."""
    answer, lines = subject.shown.answer, list(subject.doubts)
    scenario, result, due = answer.scenario, answer.result, deadline_of(subject.asked)
    if subject.compares and due is not None and answer.feasible and (answer.time or 0) > due:
        lines.append(f"The last are out {rough_time(scenario, (answer.time or 0) - due)} after the deadline.")
    if isinstance(result, OneRouteResult):
        if blocking := sum(bool(queue.outgrows) for queue in result.queues):
            caught = ", and more may be caught" if answer.stated.study.hazards else ""
            where = f"At {counted(blocking, 'place')}, queues would block the way behind them."
            lines.append(f"{where} The real time may be longer{caught}.")
        if full := [node_label(scenario, id) for id in result.turned_away]:
            lines.append(f"People are turned away for lack of room at {listed(full, 3)}.")
        if answer is subject.planned and len(result.districts) > TOO_MANY_DISTRICTS:
            lines.append(f"{len(result.districts):,} districts are too many to order. Fewer may take longer.")
    proof = subject.best if subject.compares else answer
    if proof and _is_in_doubt(proof):
        lines.append(proof_of(subject))
    warnings = own_warnings(answer)
    if more := len(warnings[_MOST_WARNINGS:]):
        return [
            *lines,
            *warnings[:_MOST_WARNINGS],
            f"The last section has {counted(more, 'more warning')}.",
        ]
    return [*lines, *warnings]


def _is_in_doubt(answer: Answer) -> bool:
    """Rounding is worth a warning once it may account for a hundredth of what does not arrive."""
    rounding = lost_to_rounding(answer) * 100 > (answer.shortfall or answer.delivered)
    return bool(not answer.optimal or answer.undecided or finer_resolution(answer) or rounding)


def _things_to_do(subject: Subject, measures: Measures) -> list[Block]:
    def advice(measure: Measure) -> str:
        outcome = measure.own or measure.best
        assert outcome
        where = "" if measure.own else " in the best case"
        name = f"Or else: {outcome.name}" if measure in measures.lesser else outcome.name
        return f"{name} {gain(outcome, subject.shown.answer.scenario)}{where}."

    blocks: list[Block] = [
        Text(advice(each), "step") for each in (*measures.helpful, *measures.lesser)[:THINGS_TO_DO]
    ]
    if measures.ran_out:
        blocks.append(Text("The search for measures was cut short, so a better one may exist.", "note"))
    elif len(blocks) < THINGS_TO_DO and measures.tried:
        rest = "no other" if blocks else "none"
        blocks.append(Text(f"Of {counted(measures.tried, 'change')} tried, {rest} helps by itself.", "note"))
    return [Text("What to do first", "heading"), *blocks] if blocks else []
