"""From an answer to what its report says."""

import math
from dataclasses import replace
from datetime import date

import numpy as np
from PySide6.QtCore import QSize

from tflow_app import version
from tflow_app.reports import assumptions, evacuation, movements, operations
from tflow_app.reports.building import building_sections, floor_plans
from tflow_app.reports.content import Block, Fact, Facts, Report, Section, Table, Text, Words
from tflow_app.reports.front_page import front_page, not_out
from tflow_app.reports.holdups import holdups
from tflow_app.reports.measures import Measures, find_measures, gain
from tflow_app.reports.subject import Subject
from tflow_app.reports.wording import Cells, topic
from tflow_app.state.findings import arrival_chart, deadline_of, last_out, times_to_shares, whole_amount
from tflow_app.state.result import Result
from tflow_app.widgets.charts.chart import Chart, Series
from tflow_app.widgets.charts.figures import chart_figure
from tflow_core.control import Cancel, Control, Progress
from tflow_core.model.units import format_amount, format_moment
from tflow_core.model.words import counted
from tflow_core.plans.answer import Answer
from tflow_core.plans.motion import Motion
from tflow_core.problems.sentences import done
from tflow_core.problems.table import is_parcel, question_of
from tflow_core.results import ParametricResult, SingleDepartureResult

_CHART = QSize(800, 230)
_MEASURES = 8  # rows
# Results whose curve is not one of arrivals: its title, what it shows, and whether it runs over time.
_STUDIES = {
    ParametricResult: ("Amount against growth", "as the chosen capacities grow", False),
    SingleDepartureResult: ("Amount against departure", "for each time of leaving that was tried", True),
}


def compose(
    subject: Subject,
    *,
    fixes: bool | None = None,
    appendix: bool = False,
    variant: str | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Report:
    """The arguments are those of `write_report`. A section that has nothing to say is left out."""
    result, answer, scenario = subject.shown, subject.shown.answer, subject.shown.answer.scenario
    measures = find_measures(subject, fixes, Control(progress, cancel))
    building = building_sections(result)
    totals = [movements.sources(result), movements.stocks(result), movements.loads(result)]
    sections = [
        *_study(answer),
        _curves(subject) if subject.compares else _arrivals(result),
        evacuation.zones(answer),
        evacuation.left_behind(answer),
        *building[:-1],
        evacuation.districts(result),
        operations.flows(answer),
        operations.recorders(answer),
        operations.bookings(answer),
        Section("Measures", _measures(subject, measures)),
        holdups(result),
        evacuation.posts(result),
        movements.sinks(result),
        *([] if result.sheets else totals),
        Section("Closures", assumptions.closure_table(answer.stated)),
        *building[-1:],
        Section("Assumptions and method", assumptions.method(subject)),
    ]
    extras = (
        [
            floor_plans(result),
            *(totals[:1] if result.sheets else []),
            *movements.ways(result, progress, cancel),
        ]
        if appendix
        else None
    )
    kind = f"{topic(scenario)} report"
    occasion = kind if variant is None else f"{kind} on a variant"
    return Report(
        (scenario.name or kind) + ("" if variant is None else f": {variant}"),
        f"{occasion} · {date.today().isoformat()} · tflow {version()}",
        front_page(subject, measures),
        [section for section in sections if section.blocks],
        extras and [section for section in extras if section.blocks],
    )


def arrivals_of(result: Result) -> Chart:
    due = deadline_of(result.answer)
    return replace(
        arrival_chart(result.answer, result.motion.stocks.arrivals),
        deadline=None if due is None else float(due),
    )


def _study(answer: Answer) -> list[Section]:
    if type(answer.result) not in _STUDIES or not answer.curve:
        return []
    title, against, timed = _STUDIES[type(answer.result)]
    xs, ys = np.array(answer.curve, dtype=float).T
    chart = Chart((Series((xs, ys)),), answer.scenario.unit, timed=timed, epoch=answer.scenario.epoch)
    text = Text(f"The most that can be {done(answer.scenario)} by the deadline, {against}.")
    return [Section(title, [text, chart_figure(title, chart, _CHART)])]


def _arrivals(result: Result) -> Section:
    answer, scenario, cells = result.answer, result.answer.scenario, Cells(result.answer.scenario)
    title = f"{done(scenario).capitalize()} over time"
    if not answer.delivered or is_parcel(answer):
        return Section(title, [])
    shares = times_to_shares(answer, result.motion.stocks.arrivals).items()
    facts = (
        Fact(f"{share} % by", "not reached" if t is None else cells.moment(t if t < 60 else math.ceil(t)))
        for share, t in shares
    )
    text = f"Of {format_amount(whole_amount(answer), scenario.unit)}"
    text += f", from {format_moment(0, scenario.epoch)}." if scenario.epoch else "."
    if question_of(answer).figure != "curve":
        text += f" These times belong to this plan; another may have a part {done(scenario)} sooner."
    return Section(title, [Text(text), chart_figure(title, arrivals_of(result), _CHART), Facts(tuple(facts))])


def _curves(subject: Subject) -> Section:
    title, cells, series = "Out over time", Cells(subject.asked.scenario), []
    rows: list[tuple[str, ...]] = []
    for label, colour, answer in (
        ("With the plan", "flow", subject.planned),
        ("Left to themselves", "bottleneck", subject.alone),
        ("Best case", "muted", subject.best),
    ):
        if answer:
            curve = Motion.of(answer).stocks.arrivals
            series.append(Series(curve, label, colour, colour == "flow", dashed=colour == "muted"))
            shares = times_to_shares(answer, curve)
            times = (shares[50], shares[90], last_out(answer) if answer.delivered else None)
            rows.append(
                (label, *("never" if t is None else cells.duration(t) for t in times), not_out(answer))
            )
    chart = replace(arrivals_of(subject.shown), series=tuple(series), dots=())
    table = Table((Words(""), "Half out", "90 % out", "Last out", "Not out"), rows).without_empty_columns()
    note = (
        [Text("The best case has its last out soonest, but need not lead before that.", "note")]
        if subject.best
        else []
    )
    return Section(title, [chart_figure(title, chart, _CHART), table, *note])


def _measures(subject: Subject, measures: Measures) -> list[Block]:
    if not measures.tried:
        return []
    scenario = subject.shown.answer.scenario
    about = (
        f"{counted(measures.tried, 'change')} tried, each alone and by solving again. Gains do not add up."
    )
    about += " The search was cut short, so others may help too." * measures.ran_out
    if any(each.kind == "site" for each in measures.helpful):
        about += " A new refuge is taken to hold all who reach it."
    if not measures.helpful:
        return [Text(f"{about} None helped.")]
    rows: list[tuple[str, ...]] = [
        (
            each.variant.name.rstrip(","),
            gain(each.own, scenario) if each.own else "not tried",
            gain(each.best, scenario) if each.best else "",
        )
        for each in (*measures.helpful, *measures.lesser)
    ]
    own = "Gain"
    if subject.compares and subject.shown.sheets:
        own = "With the plan" if subject.shown.answer is subject.planned else "Left to themselves"
    heads = (Words("Measure"), Words(own), Words("In the best case"))
    return [Text(about), Table(heads, rows, _MEASURES, "measure").without_empty_columns()]
