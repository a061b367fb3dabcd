"""What would help, each found by changing the scenario and solving it again.

A search for single routes is slow, so an evacuation's candidates are first tried on the best case. The most
promising of each kind are then tried on the plan itself. Each stage stops when its time is up.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from tflow_app.reports.allowance import Allowance
from tflow_app.reports.subject import Subject
from tflow_app.reports.wording import ordered_parts
from tflow_core.analysis.whatif.comparison import outcome_of
from tflow_core.control import Control
from tflow_core.errors import InputError
from tflow_core.model.floor_edits import closures_of
from tflow_core.model.floors import stairs_of
from tflow_core.model.mobilisation import curve_text, parse_curve
from tflow_core.model.precision import is_rough, rough_change
from tflow_core.model.scenario import Point, Scenario
from tflow_core.model.study import Floor, Study, StudyChange, Zone
from tflow_core.model.units import format_amount, format_duration
from tflow_core.model.words import counted
from tflow_core.plans.answer import Answer
from tflow_core.results import OneRouteResult
from tflow_core.whatif import Outcome, Variant, improvements, rank_contraflows, rank_sites, sweep

_SECONDS = {"closure": 3, "order": 4, "contraflow": 4, "site": 10, "capacity": 6}  # on the best case
_SECONDS_FOR_ONE_KIND, _SECONDS_ON_THE_PLAN = 30, 20
_BOTTLENECKS, _SITES, _MOST_ON_THE_PLAN = 8, 12, 3  # that are tried
_SOONER = (300, 120, 60, 30)  # seconds by which people might be ready sooner
_LEAST_GAIN = 100  # An evacuation's times are guesses, so a gain below a hundredth of them is none.


class Measure(NamedTuple):
    """A change, and what it does to the report's own answer and to the best case. None was not tried."""

    kind: str
    variant: Variant
    own: Outcome | None
    best: Outcome | None = None


@dataclass(frozen=True)
class Measures:
    """What a search found.

    Attributes:
        helpful: In the order to take them.
        lesser: Those that help too, but change what a better one changes. The smallest come first.
        tried, ran_out: How many were solved, and whether a time limit kept others from that.
    """

    helpful: list[Measure]
    lesser: list[Measure]
    tried: int = 0
    ran_out: bool = False


def find_measures(subject: Subject, wanted: bool | None, control: Control) -> Measures:
    """With `wanted` None the search has a time limit, with True it has none, and with False there is none."""
    answer, allowance = subject.shown.answer, Allowance(control, limited=not wanted)
    found = [] if wanted is False else _search(answer, subject.best, allowance)
    # A gain that the plan itself has shown comes before one that only the best case has.
    found.sort(key=lambda each: (each.own is None, _decisive(each).harm))
    helpful = [each for each in found if _is_worth_it(_decisive(each), answer)]
    plan = [each for each in _the_plan(subject) if _is_worth_it(_decisive(each), answer)]
    chosen = _varied(helpful)
    lesser = sorted((each for each in helpful if each not in chosen), key=lambda each: len(_touched(each)))
    return Measures(plan + chosen, lesser, len(found), allowance.ran_out)


def gain(outcome: Outcome, scenario: Scenario) -> str:
    """Such as "saves 12 min" or "gets 140 more people out". It ends a sentence that the measure begins."""
    if not is_rough(scenario) or outcome.error or outcome.cost_change:
        return outcome.effect
    more = outcome.people_saved or outcome.delivered_change or 0
    if more:
        number, _, unit = format_amount(
            max(more, -more), "people" if outcome.people_saved else scenario.unit
        ).partition(" ")
        return f"gets {number} {'more' if more > 0 else 'fewer'} {unit} out"
    if not (time := outcome.time_change):
        return "makes no difference"
    longer = max(after := outcome.time or outcome.rest_time or 0, after - time)
    return f"{'saves' if time < 0 else 'adds'} {rough_change(scenario, time, longer)}"


def site_of(measure: Measure, scenario: Scenario) -> Point | None:
    """Where its new shelter would stand, if it has one."""
    shelters = measure.variant.study.put.shelters if measure.variant.study and measure.kind == "site" else ()
    node = scenario.node(shelters[0].node) if shelters else None
    return None if node is None or node.x is None or node.y is None else (node.x, node.y)


def _decisive(measure: Measure) -> Outcome:
    outcome = measure.own or measure.best
    assert outcome
    return outcome


def _is_worth_it(outcome: Outcome, answer: Answer) -> bool:
    if not (outcome.helps and is_rough(answer.scenario)) or outcome.harm[0] or not outcome.time_change:
        return outcome.helps
    return -outcome.time_change * _LEAST_GAIN >= (answer.time or answer.rest_time or 0)


def _the_plan(subject: Subject) -> Iterator[Measure]:
    """Having a plan at all is a measure, whose gain is over no plan."""
    if subject.planned and subject.alone:
        result = subject.planned.result_as(OneRouteResult)
        outdoors = subject.shown.sheets and any(sheet.area for sheet in subject.shown.sheets.districts)
        parts = counted(len(result.districts), "district" if outdoors else "group")
        posts = f" and {counted(len(result.posts), 'post')}" if result.posts else ""
        variant = Variant(f"Directing everyone by a plan, with {parts}{posts},")
        yield Measure("plan", variant, outcome_of(variant, subject.alone, subject.planned))


def _varied(ranked: list[Measure]) -> list[Measure]:
    """The best of each kind come first. Of two that change the same thing, the better one is kept."""
    kept, taken = [], set[tuple[str, str]]()
    for measure in ranked:
        touched = {(measure.kind, id) for id in _touched(measure)}
        if touched.isdisjoint(taken):
            kept.append(measure)
            taken |= touched
    firsts = {measure.kind: measure for measure in reversed(kept)}
    return sorted(kept, key=lambda measure: firsts[measure.kind] is not measure)


def _touched(measure: Measure) -> list[str]:
    """The edges that it changes. All sites for one more shelter exclude each other."""
    variant = measure.variant
    reversals = variant.study.put.contraflows if variant.study and measure.kind == "contraflow" else ()
    edges = [edge.id for edge in variant.edges] + [id for each in reversals for id in each.edges]
    return ["any site"] if measure.kind == "site" else edges


def _search(answer: Answer, best: Answer | None, allowance: Allowance) -> list[Measure]:
    if not (best and isinstance(answer.result, OneRouteResult)):
        return [Measure(kind, found.variant, found) for kind, found in _tried(answer, allowance)]
    # Where some can never get out, the best case has no bottlenecks of its own to start from.
    guide = replace(best, bottlenecks=(*best.bottlenecks, *answer.bottlenecks))
    screened = [Measure(kind, found.variant, None, found) for kind, found in _tried(guide, allowance)]
    screened.sort(key=lambda each: _decisive(each).harm)
    promising = _varied([each for each in screened if _is_worth_it(_decisive(each), answer)])
    rest = [each for each in screened if each not in promising]
    variants = [each.variant for each in (*promising, *rest)][:_MOST_ON_THE_PLAN]
    unproven = replace(answer, options={**answer.options, "prove": False})
    work = partial(sweep, unproven, variants, workers=1)
    on_plan = {
        each.name: each
        for each in _outcomes(work, "Trying measures on the plan", _SECONDS_ON_THE_PLAN, allowance)
    }
    return [each._replace(own=on_plan.get(each.variant.name)) for each in screened]


def _tried(baseline: Answer, allowance: Allowance) -> Iterator[tuple[str, Outcome]]:
    scenario = baseline.stated
    searches: dict[str, Callable[..., Any]] = {}
    if is_rough(scenario):
        searches["closure"] = partial(sweep, baseline, _reopenings(scenario), workers=1)
        searches["order"] = partial(sweep, baseline, _earlier_starts(baseline), workers=1)
        searches["contraflow"] = partial(rank_contraflows, baseline, 1)
        # Where all get out anyway, a shelter in the middle of town would win and help nobody.
        if scenario.study.hazards and not baseline.feasible:
            searches["site"] = partial(rank_sites, baseline, tries=_SITES)
    searches["capacity"] = lambda **running: sweep(
        baseline, improvements(baseline, _BOTTLENECKS), workers=1, **running
    )
    for kind, search in searches.items():
        seconds = _SECONDS[kind] if len(searches) > 1 else _SECONDS_FOR_ONE_KIND
        yield from ((kind, found) for found in _outcomes(search, "Trying measures", seconds, allowance))


def _outcomes(search: Callable[..., Any], title: str, seconds: float, allowance: Allowance) -> list[Outcome]:
    """As many as are solved in time. A search that does not apply to the question gives none."""
    found: list[Outcome] = []
    with suppress(InputError):
        allowance.spend(seconds, title, partial(search, on_result=found.append))
    return [outcome for outcome in found if not outcome.error]


def _reopenings(scenario: Scenario) -> Iterator[Variant]:
    stairs = {
        each.name for flights in stairs_of(scenario).values() for each in closures_of(scenario, flights)
    }
    for name in (closure.name for closure in scenario.study.closures):
        title = f"Keeping {name} open" if name in stairs else f"Lifting the closure “{name}”"
        yield Variant(title, study=StudyChange(removed=(("closures", name),)))


def _earlier_starts(baseline: Answer) -> Iterator[Variant]:
    """Everyone ready a little sooner, and each later order given at once."""
    study = baseline.stated.study

    def variant(name: str, changed: Study) -> Variant:
        return Variant(name, study=StudyChange.between(study, changed))

    def each_part(change: Callable[[Any], Any]) -> Study:
        return replace(study, zones=tuple(map(change, study.zones)), floors=tuple(map(change, study.floors)))

    curves = {part.ready or study.ready for part in ordered_parts(study)} | {study.ready}
    wait = min(parse_curve(curve)[0][0] for curve in curves)
    if by := next((time for time in _SOONER if 2 * time <= wait), 0):

        def sooner(curve: str) -> str:
            return curve and curve_text(tuple((time - by, share) for time, share in parse_curve(curve)))

        changed = replace(
            each_part(lambda part: replace(part, ready=sooner(part.ready))), ready=sooner(study.ready)
        )
        yield variant(f"Having everyone set out {format_duration(by)} sooner", changed)
    for late in (part for part in ordered_parts(study) if part.order):
        yield variant(f"Giving the order for {late.name} at once", each_part(partial(_at_once, late)))


def _at_once(late: Zone | Floor, part: Zone | Floor) -> Zone | Floor:
    return replace(part, order=0) if part is late else part
