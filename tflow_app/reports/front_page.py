"""Page one, which stands alone: who, how long, what is in doubt, the map, what to do and what is assumed."""

from functools import partial

from tflow_app.reports.assumptions import closures, main_assumptions, own_warnings
from tflow_app.reports.content import Block, Fact, Facts, Map, Text, Verdict, bullets
from tflow_app.reports.holdups import Holdup
from tflow_app.reports.measures import Measure, Measures, gain
from tflow_app.reports.report_map import report_map
from tflow_app.reports.subject import USUAL_DISTRICTS, Subject
from tflow_app.reports.wording import Cells, done
from tflow_app.state.findings import deadline_of, is_bad_news, is_only_a_bound, standing
from tflow_app.widgets.theme import LIGHT
from tflow_core.model.numbers import Number
from tflow_core.model.precision import is_rough, rough_time
from tflow_core.model.units import format_amount
from tflow_core.model.words import counted, listed, node_label
from tflow_core.plans.answer import Answer
from tflow_core.problems.rounding import finer_resolution
from tflow_core.problems.table import is_parcel, question_of
from tflow_core.results import OneRouteResult
from tflow_core.study.derived import persons_per_unit

THINGS_TO_DO = 3
_MOST_WARNINGS = 3
_TOO_MANY_DISTRICTS = 2 * USUAL_DISTRICTS


def front_page(subject: Subject, holdups: list[Holdup], measures: Measures) -> list[Block]:
    answer = subject.shown.answer
    blocks: list[Block] = _three_figures(subject) if subject.compares else _one_answer(answer)
    blocks += [Text(line, "caution") for line in _cautions(subject)]
    blocks.append(Map(partial(report_map, subject.shown, holdups)))
    if lettered := [f"{each.letter} {each.name}" for each in holdups if each.letter]:
        blocks.append(Text(f"Bottlenecks, the worst first: {'; '.join(lettered)}.", "note"))
    blocks += _things_to_do(subject, measures)
    lines = [*closures(answer.stated), *main_assumptions(answer, deadline_of(subject.asked))]
    return [*blocks, Text("Main assumptions", "heading"), *bullets(lines)]


def _question(answer: Answer) -> str:
    return question_of(answer).title_for(answer.scenario.kind)


def _one_answer(answer: Answer) -> list[Block]:
    scenario, cells = answer.scenario, Cells(answer.scenario)
    first, *rest = answer.summary or (f"{format_amount(answer.delivered, scenario.unit)} in all.",)
    verdict = Verdict(
        _question(answer), first, " ".join(rest), LIGHT.bottleneck if is_bad_news(answer) else LIGHT.flow
    )
    if is_parcel(answer) or is_only_a_bound(answer):
        return [verdict]
    facts = [_who(answer)] if scenario.supply is not None else []
    share = f"{1000 * answer.delivered // scenario.supply / 10:g} %" if scenario.supply else ""
    facts.append(Fact(done(scenario).capitalize(), format_amount(answer.delivered, scenario.unit), share))
    if answer.time is not None:
        facts.append(Fact("By", cells.moment(answer.time), "UTC" if scenario.epoch else ""))
    if answer.bookings is not None:
        facts.append(Fact("Bookings", f"{len(answer.bookings):,}"))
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


def last_out(answer: Answer) -> Number | None:
    """When all are out who get out at all."""
    return answer.time if answer.rest_time is None else answer.rest_time


def not_out(answer: Answer) -> str:
    """Such as "540 people", or nothing if all get out."""
    if heads := answer.headcount:
        return format_amount(heads.left, "people") if heads.left else ""
    return "" if answer.feasible else format_amount(answer.shortfall, answer.scenario.unit)


def _three_figures(subject: Subject) -> list[Block]:
    who = _who(subject.shown.answer)
    figures = (
        ("With this plan" if subject.shown.answer is subject.planned else "With a plan", subject.planned),
        ("Left to themselves", subject.alone),
        ("Best case", subject.best),
    )

    def fact(label: str, answer: Answer | None) -> Fact:
        if answer is None:
            return Fact(label, "not found")
        time, left, due = last_out(answer), not_out(answer), answer.scenario.deadline
        value = "never" if time is None or not answer.delivered else rough_time(answer.scenario, time)
        if left:
            return Fact(label, value, f"but {left} not out", True)
        if due is not None and time is not None and time > due:
            return Fact(label, value, "past the deadline", True)
        return Fact(label, value, "proven" if answer is subject.best and answer.optimal else "")

    def outcome(label: str, answer: Answer) -> str:
        opening = "In the best case" if answer is subject.best else label
        if answer.undecided:
            return answer.summary[0]
        if left := not_out(answer):
            return f"{opening}, {left} of {who.value.split()[0]} {'does' if left[:2] == '1 ' else 'do'} not get out."
        whole = "everyone is" if who.value[:2] == "1 " else f"all {who.value} are"
        return f"{opening}, {whole} out after {rough_time(answer.scenario, answer.time or 0)}."

    # A plan that can be carried out comes before a best case that cannot.
    leading = dict.fromkeys((subject.shown.answer, subject.asked))
    headline = "\n".join(
        outcome(label, each) for each in leading for label, known in figures if known is each
    )
    colour = (
        LIGHT.bottleneck if any(map(is_bad_news, leading)) or not_out(subject.shown.answer) else LIGHT.flow
    )
    verdict = Verdict(_question(subject.asked), headline, _who_is_left(subject.shown.answer), colour)
    return [verdict, Facts((who, *(fact(*figure) for figure in figures)))]


def _who_is_left(answer: Answer) -> str:
    heads, scenario = answer.headcount, answer.scenario
    if not not_out(answer):
        return ""
    if heads and any(zone.name for zone in heads.zones):
        zones = sorted((zone for zone in heads.zones if zone.left), key=lambda zone: -zone.left)
        parts = [
            f"{zone.left:,} in {zone.name}" if zone.name else f"{zone.left:,} in no zone" for zone in zones
        ]
        return f"They need other help: {listed(parts, 3)}."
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
            lines.append(
                f"At {counted(blocking, 'place')}, queues would block the way behind them. "
                f"The real time may be longer{', and more may be caught' * bool(answer.stated.study.hazards)}."
            )
        if full := [node_label(scenario, id) for id in result.turned_away]:
            lines.append(f"People are turned away for lack of room at {listed(full, 3)}.")
        if answer is subject.planned and len(result.districts) > _TOO_MANY_DISTRICTS:
            lines.append(
                f"The plan has {len(result.districts):,} districts. Fewer are easier to order, and may take longer."
            )
    proof = subject.best if subject.compares else answer
    if proof and (not proof.optimal or proof.undecided or finer_resolution(proof)):
        lines.append(("The best case: " if subject.compares else "") + "{}. {}".format(*standing(proof)))
    warnings = own_warnings(answer)
    if more := len(warnings[_MOST_WARNINGS:]):
        return [
            *lines,
            *warnings[:_MOST_WARNINGS],
            f"Assumptions and method has {counted(more, 'more warning')}.",
        ]
    return [*lines, *warnings]


def _things_to_do(subject: Subject, measures: Measures) -> list[Block]:
    def advice(measure: Measure) -> str:
        outcome = measure.own or measure.best
        assert outcome
        where = "" if measure.own else " in the best case"
        return f"{outcome.name} {gain(outcome, subject.shown.answer.scenario)}{where}."

    blocks: list[Block] = [Text(advice(measure), "step") for measure in measures.helpful[:THINGS_TO_DO]]
    if len(blocks) < THINGS_TO_DO and measures.ran_out:
        blocks.append(Text("The search for measures was cut short, so others may help.", "note"))
    elif len(blocks) < THINGS_TO_DO and measures.tried:
        blocks.append(
            Text(
                f"Of {counted(measures.tried, 'change')} tried, {'no other' if blocks else 'none'} helps by itself.",
                "note",
            )
        )
    return [Text("What to do first", "heading"), *blocks] if blocks else []
