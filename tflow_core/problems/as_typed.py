"""The step of `solve` that makes an answer on the grid true of the scenario as typed.

A least time gains `at_least`, and an amount `at_most`. A no or a never stands only if such a bound confirms
it. Otherwise finer grids are tried, and if none decides it, the answer says so and is not `optimal`.
With nothing rounded, all of this costs one look at the supplies.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

from tflow_core.control import Control
from tflow_core.errors import InputError
from tflow_core.model.grid import common_unit
from tflow_core.model.numbers import Number, ratio, simplest
from tflow_core.model.scenario import Scenario
from tflow_core.model.units import format_duration
from tflow_core.plans.answer import Answer
from tflow_core.problems.rounding import (
    Most,
    TypedBounds,
    cuts_apply,
    exact_resolution,
    finer_resolution,
    is_rounded,
    may_meet_deadline,
)
from tflow_core.problems.sentences import reworded
from tflow_core.problems.table import Question
from tflow_core.results import ExactTimeResult

_FINER_BY = (10, 1000, 10**6)  # the grids that are tried in turn
_MOST_WINDOWS_TO_REFINE_AGAIN = 20_000  # a larger scenario gets only the first, since each costs a solve

SolveOn = Callable[[Scenario], Answer]
"""Puts the same question to the scenario at another resolution, or with other limits."""


def as_typed(
    answer: Answer, asked: Question, deadline: Number | None, control: Control, solve_on: SolveOn | None
) -> Answer:
    """Return the answer with its bounds for the scenario as typed, or one on a finer grid.

    Args:
        answer: What a method found on the grid.
        asked: The row of its question.
        deadline: The deadline before it was rounded, if the question has one.
        control: For progress and cancelling.
        solve_on: If None, as for an intermediate answer, nothing more is solved.
    """
    scenario = answer.scenario
    if deadline is None and asked.figure != "time":  # The method may have settled on a deadline itself.
        deadline = answer.time
    if not _proven_for_other_times(answer, asked, deadline):
        if asked.figure != "time":
            return answer
        found = replace(answer, at_least=_least_on_grid(answer, asked))
        return _worded(answer, found) if may_meet_deadline(found) else found
    if answer.feasible and asked.figure != "time":
        return answer
    # A time by which only some are in describes one plan, and claims nothing of the others.
    partial = asked.figure == "time" and answer.time is not None and not answer.feasible
    unproven = answer.feasible and not answer.optimal and answer.bound is None and not answer.cut
    if partial or unproven or not cuts_apply(asked):
        step = format_duration(scenario.resolution)
        note = f"This is for times rounded to {step}; more may really be possible."
        return replace(answer, summary=(*answer.summary, note))
    control.step("Checking what rounding changed")
    bounds = TypedBounds(answer, asked, deadline, control, may_solve=solve_on is not None)
    if answer.feasible:
        return _worded(answer, replace(answer, at_least=bounds.least_time()))

    most, says_no = bounds.most(), _says_no(answer, asked)
    # Where the amount is the question, it stays that of the grid, and a finer one can only confirm the no.
    may_replace = asked.needs_all_in or deadline is None
    if says_no and solve_on and (may_replace or asked.figure == "amount") and not _short(most, answer, asked):
        for finer in _finer_answers(scenario, asked, deadline, solve_on, control):
            if finer.feasible and may_replace:
                refined = as_typed(finer, asked, deadline, control, solve_on)
                return with_refining_noted(refined, scenario, "only rounding stood in the way")
            if finer.feasible:
                break
            if _short(most := _most(finer, asked, deadline, control), answer, asked):
                break
    found = replace(answer, at_most=None if asked.plan == "parcel" else most.amount)
    if _short(most, answer, asked):
        if found.violated and found.at_most != found.delivered:
            found = replace(found, violated=most.violated)
    elif most.amount is None and not says_no:  # An unlimited supply, and nothing is known to limit it.
        found = replace(found, optimal=False, bound=None)
    elif says_no:
        timed = deadline is None
        least = bounds.least_time() if timed and asked.figure == "time" else None
        bound = least if timed else scenario.supply
        found = replace(found, optimal=False, undecided=True, violated=(), at_least=least, bound=bound)
    return _worded(answer, found)


def _proven_for_other_times(answer: Answer, asked: Question, deadline: Number | None) -> bool:
    if asked.bounds_as_typed or answer.plan.continuous:
        return bool(deadline and deadline % answer.scenario.resolution)
    return is_rounded(answer.scenario, deadline)


def _least_on_grid(answer: Answer, asked: Question) -> Number | None:
    """With nothing rounded, the grid's own proof rules out all but the last step before the time."""
    least = answer.time if answer.optimal and answer.bound is None else answer.bound
    if least is None:
        return None if answer.time is None else 0
    exact = isinstance(answer.result, ExactTimeResult) or asked.plan == "parcel"
    return least if exact else max(simplest(least - answer.scenario.resolution), 0)


def _says_no(answer: Answer, asked: Question) -> bool:
    """Whether the answer claims that not everything can be in."""
    supply = answer.scenario.supply
    if asked.plan == "parcel" or supply is None:
        return asked.plan == "parcel"
    below = asked.figure != "time" and answer.bound is not None and answer.bound < supply
    return answer.optimal or below or bool(answer.violated)


def _short(most: Most, answer: Answer, asked: Question) -> bool:
    """Whether a bound confirms the no."""
    supply = answer.scenario.supply
    if asked.plan == "parcel":
        return most.amount == 0
    return most.amount is not None and supply is not None and most.amount < supply


def _most(finer: Answer, asked: Question, deadline: Number | None, control: Control) -> Most:
    if _proven_for_other_times(finer, asked, deadline):
        return TypedBounds(finer, asked, deadline, control, may_solve=True).most()
    # A never is proven by its cut, even where the curve of arrivals before it is not.
    if finer.optimal or (finer.time is None and finer.violated):
        return Most(finer.at_most or finer.delivered, finer.violated)
    return Most(finer.bound if asked.figure == "amount" else None, finer.violated)


def _finer_answers(
    scenario: Scenario, asked: Question, deadline: Number | None, solve_on: SolveOn, control: Control
) -> Iterator[Answer]:
    step, exact = scenario.resolution, exact_resolution(scenario, deadline)
    if asked.bounds_as_typed:  # Only the deadline was rounded.
        exact = common_unit(step, deadline or 0)
    large = len(scenario.columns.edge) > _MOST_WINDOWS_TO_REFINE_AGAIN
    for factor in _FINER_BY[: 1 if large else None]:
        # A grid that rounds nothing settles the matter, so it is worth being a little finer.
        finer = exact if step <= 2 * factor * exact else ratio(step, factor)
        control.step(f"Trying a finer resolution of {format_duration(finer)}")
        try:
            yield solve_on(replace(scenario, resolution=finer))
        except InputError:  # too many steps for this method
            return
        if finer == exact:
            return


def with_refining_noted(answer: Answer, coarse: Scenario, reason: str) -> Answer:
    steps = (format_duration(each.resolution) for each in (coarse, answer.scenario))
    return noted(answer, f"The resolution was refined from {' to '.join(steps)}, because {reason}.")


def noted(answer: Answer, note: str) -> Answer:
    """Add a sentence that must not be missed: right after the headline, and among the warnings."""
    summary = (*answer.summary[:1], note, *answer.summary[1:])
    return replace(answer, summary=summary, warnings=(*answer.warnings, note))


def _worded(on_grid: Answer, found: Answer) -> Answer:
    """Say what rounding may have cost, where that could matter."""
    found, notes = reworded(on_grid, found), []
    step, finer = found.scenario.resolution, finer_resolution(found)
    if may_meet_deadline(found):
        notes.append("Without rounding, the deadline may yet be met.")
    if finer and found.time is not None and found.at_least is not None and found.time - found.at_least > step:
        least = found.at_least // step * step
        notes.append(
            f"Times were rounded to {format_duration(step)}, so the true least time is between "
            f"{format_duration(least)} and {format_duration(found.time)}."
        )
    hint = [f"A resolution of {format_duration(finer)} would tell more."] if finer else []
    return replace(found, summary=(*found.summary[:1], *notes, *found.summary[1:], *hint))
