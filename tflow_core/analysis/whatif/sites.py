"""The best site for one more shelter or exit.

A cut bounds every plan. With a new sink on its far side it still does, so a site that the cut leaves in
reach of a sink gains nothing. Any other gains at most what can come to it without crossing the cut, as
catchments.py finds it. Sites are solved in order of that bound until none that is left can win, and each
solve's own cut shows which others are no better than it.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

from tflow_core.analysis.whatif.catchments import Catchments
from tflow_core.analysis.whatif.comparison import Outcome
from tflow_core.analysis.whatif.searching import Ranking, attempt, has_cut, require_evacuation, with_cut
from tflow_core.analysis.whatif.sweeping import at_resolution
from tflow_core.control import Cancel, Control, Progress
from tflow_core.errors import InputError
from tflow_core.model.numbers import Number, exact
from tflow_core.model.scenario import Node, Scenario, Sink, Variant
from tflow_core.model.study import Shelter, Study, StudyChange
from tflow_core.model.words import counted, node_label
from tflow_core.plans.answer import Answer
from tflow_core.problems.proof import cut_prices
from tflow_core.problems.solving import solve
from tflow_core.problems.table import MAX_FLOW, question_of
from tflow_core.study.derived import free_id, persons_per_unit

_RUNNERS_UP = 8  # sites that are solved even once the best is known, as it may not be available
_NOISE = 1e-6  # of floats, always allowed on the side of trying a site


@dataclass
class _Site:
    node: Node
    parts: list[str]  # the plain nodes that stand for it
    most: float  # that it can gain
    promise: tuple[float, float]  # how much could come and how soon, which only sets the order
    matched: bool = False  # in time, by a site that has been solved


def rank_sites(
    baseline: Answer,
    capacity: Number | float | None = None,
    *,
    refuge: bool = True,
    among: Iterable[str] | None = None,
    tries: int = 40,
    on_result: Callable[[Outcome], object] | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
) -> Ranking:
    """Find where one more shelter or exit gets the most people out, and then the soonest.

    Args:
        baseline: The answer to improve on. Its question is put to each site.
        capacity: The people that it takes, or None for any number.
        refuge: Whether it stays safe in a hazard. If not, only sites that no hazard reaches count.
        among: The ids of the nodes to consider. The default is all.
        tries: The most sites to solve.
        on_result, progress, cancel: As for `sweep`.

    Returns:
        The sites that were solved, the best first. An outcome's `apply` builds its shelter.

    Raises:
        InputError: A value or an id is wrong, or the baseline is no time or amount for an evacuation.
        Cancelled: `cancel` turned true.
    """
    require_evacuation(baseline, "a new shelter")
    stated, control = baseline.stated, Control(progress, cancel)
    people = None if capacity is None else exact(capacity)
    room = None if people is None else people // persons_per_unit(stated)
    if room is not None and room < 1:
        raise InputError("the capacity must hold at least one person or vehicle")
    if tries < 1:
        raise InputError("there must be at least one try")
    unsafe = baseline.derived.unsafe if baseline.derived else {}
    nodes = stated.nodes if among is None else [*map(stated.node, dict.fromkeys(among))]
    nodes = [n for n in nodes if (refuge if n.id in unsafe else not n.sink)]
    control.step("Finding the sites that could help")
    sites = _sites(baseline, nodes, room, control)
    timed = question_of(baseline).figure == "time"
    outcomes: list[Outcome] = []
    namesakes = Counter[str]()
    gain, all_out = 0.0, baseline.feasible

    def may_win(site: _Site) -> bool:
        if all_out:
            return timed and not site.matched and site.most >= gain - _NOISE
        return site.most > gain + _NOISE

    def may_tie(site: _Site) -> bool:
        return timed and not all_out and site.most >= gain - _NOISE

    def urgency(site: _Site) -> tuple[Any, ...]:
        return may_win(site), 0 if all_out else site.most, site.promise

    while sites and len(outcomes) < tries:
        site = max(sites, key=urgency)
        if not (may_win(site) or may_tie(site) or len(outcomes) < _RUNNERS_UP):
            break
        control.step(f"Trying sites: {len(outcomes):,} solved, {sum(map(may_win, sites)):,} could be better")
        sites.remove(site)
        place = node_label(baseline.scenario, site.node.id)
        namesakes[place] += 1
        place += f" ({namesakes[place]})" * (namesakes[place] > 1)
        variant = _built(stated, site.node, place, people, room, exposed=site.node.id in unsafe)
        outcome, answer = attempt(baseline, variant, control, on_result)
        outcomes.append(outcome)
        gained = _gain(baseline, answer)
        if (
            timed
            and answer.feasible
            and outcome.harm < min((o.harm for o in outcomes[:-1]), default=(math.inf,))
        ):
            _rule_out_slower(baseline, answer, sites, control)
        gain, all_out = max(gain, gained), all_out or answer.feasible
        for other in sites if _is_proof(answer) else ():
            if all(answer.cut.get(part) is None for part in other.parts):
                other.most, other.matched = min(other.most, gained), True
    outcomes.sort(key=lambda outcome: outcome.harm)
    open_, ties = sum(map(may_win, sites)), sum(map(may_tie, sites))
    proven = not (open_ or ties) and all(outcome.optimal for outcome in outcomes) and baseline.optimal
    return Ranking(outcomes, _summary(outcomes, len(nodes), open_, ties), proven)


def _summary(outcomes: list[Outcome], count: int, open_: int, ties: int) -> str:
    said = f"Solved {len(outcomes):,} of {counted(count, 'site')}."
    if open_:
        return f"{said} Another {open_:,} could be better; more tries would tell."
    if ties:
        return f"{said} No other gets more out, though {ties:,} could get as many out, and perhaps sooner."
    if not any(outcome.helps for outcome in outcomes):
        return f"{said} No single site helps."
    return f"{said} No other site is better."


def _gain(baseline: Answer, answer: Answer) -> float:
    if baseline.shortfall is None or answer.shortfall is None:
        return float(answer.delivered - baseline.delivered)
    return float(baseline.shortfall - answer.shortfall)


def _is_proof(answer: Answer) -> bool:
    """Whether `cut` alone proves the answer. One that crosses storage is only part of a proof."""
    return has_cut(answer) and answer.optimal and cut_prices(answer) is None


def _built(
    scenario: Scenario, node: Node, place: str, people: Number | None, room: Number | None, *, exposed: bool
) -> Variant:
    """With a study it is a shelter of that study, which hazards and later edits treat like the others."""
    where = place.removeprefix("a place ") if place.startswith("a place ") else f"at {place}"
    if not scenario.study:
        what = "An exit" if room is None else "A shelter"
        return Variant(f"{what} {where}", (replace(node, sink=Sink(room)),))
    what = "refuge" if exposed else "shelter"
    # Other places are described by their distance from it, which a distance in its own name would garble.
    name = f"New {what}" if place.startswith("a place ") else f"New {what} {where}"
    name = free_id(name, {each.name for each in scenario.study.shelters})
    shelter = Shelter(name, node=node.id, capacity=people, refuge=exposed)
    return Variant(f"A {what} {where}", study=StudyChange(Study(shelters=(shelter,))))


def _sites(baseline: Answer, nodes: list[Node], room: Number | None, control: Control) -> list[_Site]:
    """Those that the baseline's cut does not rule out."""
    if baseline.feasible and question_of(baseline).figure != "time":
        return []
    guide, proof = with_cut(baseline, control), _is_proof(baseline)
    parts = defaultdict(list)
    for node in guide.scenario.nodes:
        parts[guide.derived.junction_of(node.id) if guide.derived else node.id].append(node.id)
    catchments, sites = Catchments(guide, control), []
    limit = min(math.inf if amount is None else float(amount) for amount in (room, baseline.shortfall))
    for node in nodes:
        most = catchments.most(parts[node.id]) if proof else math.inf
        if most > 0 or baseline.rest_time:  # One that saves nobody may still be quicker for the rest.
            sites.append(_Site(node, parts[node.id], min(most, limit), catchments.promise(parts[node.id])))
    return sites


def _rule_out_slower(baseline: Answer, best: Answer, sites: list[_Site], control: Control) -> None:
    """To beat the best time, a site must take all who would still be left one step sooner without it."""
    step = baseline.scenario.resolution
    if not (best.time and _is_proof(baseline)):
        return
    scenario = at_resolution(baseline.stated, step)
    sooner = solve(scenario, MAX_FLOW.name, deadline=max(best.time - step, 0), cancel=control.cancelled)
    if _is_proof(sooner):
        catchments = Catchments(sooner, control)
        for site in sites:
            site.matched |= catchments.most(site.parts) < float(sooner.shortfall or 0) - _NOISE
            site.promise = catchments.promise(site.parts)
