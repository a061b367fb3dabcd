"""`solve`: the one way in to every question."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from tflow_core.control import Cancel, Control, Progress
from tflow_core.errors import InputError, at_place
from tflow_core.model.numbers import Number, exact, exact_text, quoted, ratio, simplest
from tflow_core.model.options import settle_options
from tflow_core.model.scenario import Scenario
from tflow_core.model.units import format_duration, parse_time
from tflow_core.model.words import words_for
from tflow_core.plans.answer import Answer, with_details
from tflow_core.problems.as_typed import as_typed
from tflow_core.problems.early_arrivals import confirmed, with_early_arrivals_noted
from tflow_core.problems.features import check_features, refuse_features
from tflow_core.problems.fine_amounts import answer_in_full
from tflow_core.problems.in_people import with_people_summary
from tflow_core.problems.request import Request
from tflow_core.problems.sentences import with_open_end
from tflow_core.problems.table import QUESTIONS, QUICKEST, Method, Question, question_for
from tflow_core.study.deriving import derive


def solve(
    scenario: Scenario,
    question: str = QUICKEST.name,
    *,
    deadline: Number | float | str | None = None,
    method: str | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    previous: Answer | None = None,
    gap: Number | float | str = 0,
    intermediate: Callable[[Answer], object] | None = None,
    **options: Any,
) -> Answer:
    """Answer a question about a scenario. Any plan in the answer has passed an independent check.

    Args:
        scenario: The network, with at least one source and one sink.
        question: The name of a question, as docs/questions.md lists them.
        deadline: Seconds, or text such as "1h30m". It replaces the scenario's deadline.
        method: The name of one of the question's methods. The default is its first.
        progress: Called now and then with the fraction done, or None, and a message.
        cancel: An Event, or a function. The work stops soon after it turns true.
        previous: An answer for a similar scenario. Starting from its plan saves time and changes no value.
        gap: Stop once the answer is proven within this share of the best, as 0.01 or "1%".
        intermediate: Called during a long solve with each better answer. Each has a checked plan, and a
            checked `bound` once there is one, so it stays true if the solve is cancelled.
        **options: The options of the question and the method, such as `order` for `priority`.

    Returns:
        The answer. What only this question finds is in its `result`.

    Raises:
        InputError: The question, method or an option is unknown or invalid, or does not suit the scenario.
        Cancelled: `cancel` turned true.
        CheckFailed: A plan or proof failed its check, which is a bug in tflow.
    """
    began = time.perf_counter()
    derived = derive(scenario)
    scenario = derived.scenario
    asked, chosen = _look_up(scenario, question, method)
    settled = settle_options((*asked.options, *chosen.options), options, f"the question {asked.name}")
    control = Control(progress, cancel)
    control.step("Preparing")
    warnings = check_features(scenario, asked.name, asked.honours)
    refuse_features(scenario, f"the method {chosen.name}", chosen.refuses)
    _require_terminals(scenario, derived.notes)
    typed = _given_deadline(scenario, asked, deadline, warnings)
    due = _implied_deadline(scenario, asked, warnings) if typed is None else typed

    def finished(answer: Answer) -> Answer:
        answer = replace(
            answer,
            result=answer.result_as(asked.result),
            question=asked.name,
            method=answer.method or chosen.name,
            options=settled,
            derived=None if answer.scenario is derived.stated else derived,
            deadline=typed,
            warnings=tuple(
                dict.fromkeys((*scenario.warnings, *warnings, *_rounded(due, answer), *answer.warnings))
            ),
            seconds=time.perf_counter() - began,
        )
        if typed is None and due is not None and scenario.kind == "contacts":
            answer = with_open_end(answer, due)
        return with_early_arrivals_noted(with_people_summary(with_details(answer)))

    def offer(answer: Answer) -> None:
        if intermediate:
            intermediate(finished(as_typed(replace(answer, deadline=typed), asked, due, control, None)))

    request = Request(due, settled, control, previous, _gap(gap), offer if intermediate else None, derived)

    def solve_on(grid: Scenario) -> Answer:
        on_grid = None if due is None else simplest(due - due % grid.resolution)
        listener = request.listener if grid is scenario else None
        found = answer_in_full(grid, asked, chosen, replace(request, deadline=on_grid, listener=listener))
        return replace(found, deadline=typed)

    def bounded_on(grid: Scenario) -> Answer:
        found = as_typed(solve_on(grid), asked, due, control, solve_on)
        return replace(found, question=asked.name, options=settled)

    found = confirmed(bounded_on(scenario), bounded_on)
    if (
        asked is QUICKEST
        and found.time is None
        and found.optimal
        and found.delivered
        and scenario.kind == "evacuation"
    ):
        from tflow_core.problems.standard.the_rest import with_time_for_the_rest

        found = with_time_for_the_rest(found, request)
    return finished(found)


def _gap(given: Number | float | str) -> Number:
    with at_place("gap"):
        text = given.strip() if isinstance(given, str) else ""
        share = ratio(exact(text[:-1]), 100) if text.endswith("%") else exact(given)
        if not 0 <= share < 1:
            raise InputError(f"expected a share from 0 to below 1, such as 0.01 or 1%; found {quoted(given)}")
    return share


def _look_up(scenario: Scenario, question: str, method: str | None) -> tuple[Question, Method]:
    if question not in QUESTIONS:
        raise InputError(f"there is no question {quoted(question)}; choose from {', '.join(QUESTIONS)}")
    asked = question_for(question, scenario)
    for candidate in asked.methods:
        if method in (None, candidate.name):
            return asked, candidate
    names = ", ".join(candidate.name for candidate in asked.methods)
    raise InputError(f"the question {question} has no method {quoted(method)}; choose from {names}")


def _require_terminals(scenario: Scenario, notes: tuple[str, ...]) -> None:
    if scenario.traffic:
        return
    words = words_for(scenario)
    if not len(scenario.columns.supply_node):
        raise InputError(f"there is no source: give a {words.node} something to send, or use --source ID")
    if not len(scenario.columns.sink_node):
        if causes := [note for note in notes if "exit" in note or "shelter" in note] or _merge_faults(
            scenario
        ):
            raise InputError(f"there is no {words.sink} (sink). {' '.join(causes)}")
        raise InputError(f"there is no {words.sink} (sink): make a {words.node} one, or use --sink ID")


def _merge_faults(scenario: Scenario) -> list[str]:
    """What was left out of the files that were merged in, whose notes start with their names."""
    merged = [each.text for each in scenario.assumptions if each.text.startswith(f"{each.source}: ")]
    faults = [f"{text}." for text in merged if "Skipped" in text or "not used" in text]
    return [*faults[:3], "Correct that, or use --sink ID."] if faults else []


def _given_deadline(
    scenario: Scenario, asked: Question, given: Number | float | str | None, warnings: list[str]
) -> Number | None:
    """The caller's deadline or else the scenario's, if the question can use one."""
    with at_place("deadline"):
        if given is None:
            due = scenario.deadline
        else:
            due = parse_time(given, scenario.epoch) if isinstance(given, str) else exact(given)
            if due < 0:
                raise InputError(f"must not be negative, but is {exact_text(due)}")
    if asked.deadline == "unused" and given is not None:
        warnings.append(f"The question {asked.name} is not limited by a deadline.")
    return None if asked.deadline == "unused" else due


def _implied_deadline(scenario: Scenario, asked: Question, warnings: list[str]) -> Number | None:
    if asked.deadline != "needed":
        return None
    if (due := last_arrival(scenario)) is None:
        raise InputError(
            f"the question {asked.name} needs a deadline, because there is no last moment at which "
            "anything can arrive; set one, or use --deadline"
        )
    warnings.append(f"No deadline was given; used the last possible arrival, {format_duration(due)}.")
    return due


def _rounded(due: Number | None, answer: Answer) -> list[str]:
    if due is None or not (rest := due % answer.scenario.resolution):
        return []
    return [f"The deadline was rounded down to {format_duration(due - rest)}, to fit the resolution."]


def last_arrival(scenario: Scenario) -> Number | None:
    """The moment on the grid after which nothing more can arrive, if there is one."""
    columns, step = scenario.columns, scenario.resolution
    rows = columns.rate.unlimited | (columns.rate.top > 0)
    rows |= np.array([window.rate_slope > 0 for window in columns.windows], dtype=bool)
    if columns.end.unlimited[rows].any():
        ends = [scenario.node_index[id] for traffic in scenario.traffic for id in traffic.destinations]
        rows &= np.isin(columns.edge_head[columns.edge], ends or columns.sink_node)
        if columns.end.unlimited[rows].any():
            return None
    windows = (columns.windows[row] for row in np.flatnonzero(rows))
    ticks = [(w.end or 0) // step - (-max(w.transit, w.transit_end or 0) // step) for w in windows]
    # A supply that appears at a sink is in one step later.
    at_sinks = [supply for node in scenario.nodes if node.sink for supply in node.supplies]
    ticks += [max(1 - (-supply.at // step), -(-(supply.until or 0) // step)) for supply in at_sinks]
    at_home = (traffic for traffic in scenario.traffic if traffic.origin in traffic.destinations)
    ticks += [1 - (-(s.until or s.at) // step) for traffic in at_home for s in traffic.supplies]
    return simplest(max(ticks, default=0) * step)
