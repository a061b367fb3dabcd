"""What a reader must know before acting on an answer: the main points for page one, and then the rest."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import partial

from tflow_app.reports.content import Block, Table, Text, Words, bullets
from tflow_app.reports.subject import Subject
from tflow_app.reports.wording import ordered_parts, readiness, topic
from tflow_app.state.findings import standing
from tflow_core.analysis.caveats import FOREMOST, Caveat, caveats_of
from tflow_core.formats.registry import FORMATS
from tflow_core.model.floor_edits import closures_of
from tflow_core.model.floors import stairs_of
from tflow_core.model.mobilisation import parse_curve
from tflow_core.model.names import is_outdoors
from tflow_core.model.numbers import Number
from tflow_core.model.precision import is_rough
from tflow_core.model.scenario import Edge, Scenario
from tflow_core.model.study import Contraflow, Factor
from tflow_core.model.traffic import POOLED, pooled_nodes
from tflow_core.model.units import format_amount, format_duration, format_moment, format_number, format_rate
from tflow_core.model.words import counted, edge_label, listed, node_label, words_for
from tflow_core.plans.answer import Answer
from tflow_core.problems.table import question_of
from tflow_core.results import OneRouteResult

_NAMED_ON_PAGE_ONE, _NOTES = 6, 16
_BEST_CASE = {
    "Evacuation": "This is a best case, and no forecast: everyone keeps to a route and a time of their own.",
    "Flow": "This is a best case, in which every capacity can be used in full. Allow a margin.",
    "Contact plan": "Every contact happens as planned, at its full rate. Allow for overhead and lost passes.",
}
_ESTIMATE = "Times are estimates, and no forecast: all keep to their route, and nothing slows as it fills."
_THREE_FIGURES = (
    "With the plan, each source has one route, all leave as soon as they are ready, and queues are first "
    "come, first served. It is the best that a search found. Left to themselves, all take their quickest way "
    "to the nearest exit. In the best case everyone has a route and a time of their own, which nobody could "
    "order."
)


def _period(scenario: Scenario, start: Number, end: Number | None) -> str:
    until = "" if end is None else f" until {format_moment(end, scenario.epoch)}"
    return f"from {format_moment(start, scenario.epoch) if start else 'the start'}{until}"


def _shut_periods(edge: Edge) -> list[tuple[Number, Number | None]]:
    periods: list[tuple[Number, Number | None]] = []
    since: Number | None = 0
    for window in (window for window in edge.windows if window.rate != 0):
        if since is not None and window.start > since:
            periods.append((since, window.start))
        since = window.end
    return periods if since is None else [*periods, (since, None)]


def _closed(scenario: Scenario) -> tuple[list[str], list[str]]:
    """The stairs that are blocked, and whatever else is closed, each with its times."""
    if scenario.kind == "contacts":
        return [], []
    stairs = {name: closures_of(scenario, flights) for name, flights in stairs_of(scenario).items()}
    blocked = [
        f"{name} {_period(scenario, each.start, each.end)}" for name in stairs for each in stairs[name]
    ]
    closed = []
    for closure in scenario.study.closures:
        names = dict.fromkeys(edge_label(scenario, scenario.edge(id)) for id in closure.edges)
        if ways := listed([name for name in names if name not in stairs], 3):
            why = "" if closure.name in ways else f" ({closure.name})"
            closed.append(f"{ways}{why} {_period(scenario, closure.start, closure.end)}")
    shut: dict[tuple[Number, Number | None], dict[str, None]] = defaultdict(dict)
    for edge in scenario.edges:
        for period in _shut_periods(edge):
            shut[period][edge_label(scenario, edge)] = None
    closed += [
        f"{name} {_period(scenario, *period)}"
        for period in sorted(shut, key=lambda p: p[0])
        for name in shut[period]
    ]
    return blocked, closed


def closures(scenario: Scenario) -> list[str]:
    """A line for blocked stairs, and one for other closures."""
    pairs = zip(("Blocked", "Closed"), _closed(scenario), strict=True)
    return [f"{label}: {listed(items, _NAMED_ON_PAGE_ONE)}." for label, items in pairs if items]


def closure_table(scenario: Scenario) -> list[Block]:
    """Nothing, if page one names them all."""
    blocked, closed = _closed(scenario)
    if max(len(blocked), len(closed)) <= _NAMED_ON_PAGE_ONE + 1:
        return []
    return [Table((Words("Closed"),), [(each,) for each in (*blocked, *closed)], 15, "closure")]


def main_assumptions(answer: Answer, deadline: Number | None) -> list[str]:
    stated, study = answer.stated, answer.stated.study
    lines = _setting_out(answer) if is_rough(stated) else []
    starts = {
        each.name: max(min(stage.time for stage in each.stages) + each.delay, 0)
        for each in study.hazards
        if each.stages
    }
    if starts:
        hazards = listed([f"{name} {_period(stated, start, None)}" for name, start in starts.items()], 3)
        lost = len(answer.derived.lost) if answer.derived else 0
        shown = [each for each in _caveats(answer) if each.weighty and each.subject != "question"][:FOREMOST]
        named = any(each.text.startswith("The hazard reaches") for each in shown)
        takes = f" It takes away {counted(lost, 'exit')}." if lost and not named else ""
        lines.append(f"{'' if hazards.startswith('Hazard') else 'Hazard: '}{hazards}.{takes}")
    things: list[Contraflow | Factor] = [*study.contraflows, *study.factors]
    if changes := [_in_force(stated, each) for each in things]:
        lines.append(f"In force: {listed(changes, 3)}.")
    lines += _equipment(stated) if stated.kind == "contacts" else []
    if stated.margin:
        lines.append(f"{format_duration(stated.margin)} at each end of every pass is left unused.")
    if stated.kind == "contacts" and len(answer.scenario.columns.sink_node) > 1:
        lines.append(POOLED)
    if deadline is not None:
        lines.append(f"The deadline is {format_moment(deadline, stated.epoch)}.")
    weighty = [each for each in _caveats(answer) if each.weighty and each.subject != "question"]
    lines += [each.text for each in weighty[:FOREMOST]]
    if more := len(weighty[FOREMOST:]):
        lines.append(f"The last section has {counted(more, 'more note')} that could matter.")
    return [*lines, _ESTIMATE if isinstance(answer.result, OneRouteResult) else _BEST_CASE[topic(stated)]]


def _equipment(scenario: Scenario) -> list[str]:
    """One line on the rates of the passes, and on the antennas."""

    def spread(values: Iterable[Number], word: Callable[[Number], str]) -> str:
        known = sorted(set(values))
        return " to ".join(dict.fromkeys(map(word, known[:1] + known[-1:])))

    passes = (window for edge in scenario.edges for window in edge.windows if window.end is not None)
    rates = spread((each.rate for each in passes if each.rate), partial(format_rate, unit=scenario.unit))
    parts = [f"Contacts carry {rates}."] if rates else []
    if fitted := [node for node in scenario.nodes if node.antennas]:
        antennas = counted(sum(node.antennas or 0 for node in fitted), "antenna")
        setup = spread((node.setup for node in fitted), format_duration)
        parts.append(f"{antennas} at {counted(len(fitted), 'node')}: each takes {setup} to change partner.")
    return [" ".join(parts)] if parts else []


def _in_force(scenario: Scenario, thing: Contraflow | Factor) -> str:
    shares = ""
    if isinstance(thing, Factor):
        shares = f" ({float(thing.capacity):.0%} of capacity, {float(thing.speed):.0%} of speed)"
    return f"{thing.name}{shares} {_period(scenario, thing.start, thing.end)}"


def _setting_out(answer: Answer) -> list[str]:
    stated, study = answer.stated, answer.stated.study
    parts = ordered_parts(study)
    if study.people or study.rooms or study.ready or parts:
        waits = any(time for time, _ in parse_curve(study.ready))
        line = f"People set out {readiness(study.ready)}{' after their order' if waits else ''}"
        own = [part.name for part in parts if part.ready]
        line += f", except in {listed(own, 3)}." if own else "."
        later = [f"{part.name} at {format_moment(part.order, stated.epoch)}" for part in parts if part.order]
        line += f" Later orders: {listed(later, 3)}." if later else ""
    else:
        last = max(
            (supply.until or supply.at for node in stated.nodes for supply in node.supplies), default=0
        )
        line = (
            f"The last are ready to leave after {format_duration(last)}."
            if last
            else "Everyone is ready to leave at once."
        )
    if stated.unit == "vehicles" and stated.persons_per_vehicle:
        line += f" A vehicle takes {format_number(stated.persons_per_vehicle)} people."
    return [line]


def _caveats(answer: Answer) -> list[Caveat]:
    return [each for each in caveats_of(answer) if POOLED not in each.notes]


def own_warnings(answer: Answer) -> list[str]:
    """Those of the solve, which are about this very answer and not its input."""
    return [each.text for each in _caveats(answer) if each.weighty and each.subject == "question"]


def lost_to_rounding(answer: Answer) -> Number:
    """How much more than in a proven answer might arrive with the times as they were typed."""
    return max((answer.at_most or 0) - answer.delivered, 0) if answer.optimal and not answer.undecided else 0


def proof_of(subject: Subject) -> str:
    """How far the answer, or else an evacuation's best case, can be trusted."""
    answer = subject.best if subject.compares else subject.shown.answer
    if answer is None:
        return ""
    if more := lost_to_rounding(answer):
        amount, step = (
            format_amount(math.ceil(more), answer.scenario.unit),
            format_duration(answer.scenario.resolution),
        )
        what = "The best case" if subject.compares else "The answer"
        return f"{what} is proven for times rounded to {step}. Exact times might gain up to {amount}."
    if not subject.compares:
        return "{}. {}".format(*standing(answer))

    brief, why = standing(answer)
    brief = brief.replace(" best case, not", ", but not")
    return f"The best case is {brief[:1].lower()}{brief[1:]}. {why.replace('The plan', 'It', 1)}"


def method(subject: Subject) -> list[Block]:
    """How the answer was found, and all the notes on its input."""
    answer = subject.shown.answer
    scenario, stated, words = answer.scenario, answer.stated, words_for(answer.scenario)
    asked = subject.asked
    lines = [
        f"The question: {question_of(asked).help[:1].lower()}{question_of(asked).help[1:]}",
        *_options(asked),
    ]
    if subject.compares:
        lines = [_THREE_FIGURES, *lines[1:]]
    if proof := proof_of(subject):
        lines.append(proof)
    if isinstance(answer.result, OneRouteResult):
        junction = ", and nobody gives way at a junction" if is_outdoors(scenario) else ""
        lines.append(f"The plan passed an independent check. In it, queues take up no room{junction}.")
    lines.append(_size(answer))
    if not answer.plan.continuous:
        lines.append(
            f"Time runs in steps of {format_duration(scenario.resolution)}. Whatever falls between steps is "
            f"rounded to the safe side: {words.transit}s up, and {words.window}s inwards."
        )
    if stated.format != "tflow" and stated.format in FORMATS:
        lines.append(f"The network was read as {FORMATS[stated.format].title}.")
    if stated.credit:
        lines.append(f"Data: {stated.credit}")
    return [*([Text(stated.description)] if stated.description else []), *bullets(lines), *_notes(answer)]


def _notes(answer: Answer) -> list[Block]:
    """Those that could change the answer come first."""
    rows = {each.text: "yes" if each.weighty else "hardly" for each in _caveats(answer)}
    heads = (Words("Note on the input"), "Matters")
    return [Table(heads, list(rows.items()), _NOTES, "note", "most important")] if rows else []


def _size(answer: Answer) -> str:
    scenario, stated = answer.scenario, answer.stated
    words, nodes = words_for(scenario), pooled_nodes(scenario) if scenario.traffic else scenario.nodes
    sources, sinks = sum(bool(node.supplies) for node in nodes), sum(bool(node.sink) for node in nodes)
    parts = (len(stated.nodes), words.node), (len(stated.edges), f"one-way {words.edge}")
    ends = (sources, words.source), (sinks, words.sink)
    size = f"The network has {listed([counted(*each) for each in (*parts, *ends)])}."
    return f"{size} Any amount can wait on the way." if scenario.columns.storage.unlimited.all() else size


def _options(answer: Answer) -> list[str]:
    """The method and the settings, where they are not the usual ones, in the window's words."""
    asked, index = question_of(answer), answer.scenario.node_index
    methods = [each for each in asked.methods if each.name == answer.method]
    lines = [f"Method: {each.title}." for each in methods if each.title != "Standard"]
    for option in (*asked.options, *(option for each in methods for option in each.options)):
        if (value := answer.options.get(option.name)) in (None, option.default, "", (), []):
            continue
        if option.name == "prove":  # The report solves the best case apart, and says what is proven.
            continue
        if option.name == "districts":
            value = f"at most {format_number(value)} were asked for"
        elif option.kind in ("time", "number"):
            value = format_duration(value) if option.kind == "time" else format_number(value)
        elif option.kind == "flag":
            value = "yes" if value else "no"
        elif not isinstance(value, str):
            value = listed([node_label(answer.scenario, id) if id in index else id for id in value], 12)
        lines.append(f"{option.label}: {value}.")
    return lines
