"""Three figures for one evacuation: with a plan that can be carried out, left to themselves, and the best."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any

from tflow_core.analysis.routes import rechecked
from tflow_core.control import Cancel, Progress
from tflow_core.model.numbers import Number, ratio
from tflow_core.model.scenario import Scenario
from tflow_core.plans.answer import Answer, to_json
from tflow_core.plans.curves import Corners, arrival_curve, higher, time_to
from tflow_core.problems.one_route.summary import with_best
from tflow_core.problems.solving import solve
from tflow_core.problems.table import ONE_ROUTE, QUICKEST, UNMANAGED
from tflow_core.solvers.measuring import last_arrival


@dataclass(frozen=True)
class Figure:
    """How one checked plan does.

    Attributes:
        title: What to call it.
        answer: The answer that it comes from.
        curve: The corners (seconds, amount) of how many are out.
        time_90, time_100: When that per cent of the supply is out, or None if it never is.
    """

    title: str
    answer: Answer
    curve: tuple[tuple[Number, Number], ...]
    time_90: Number | None
    time_100: Number | None


@dataclass(frozen=True)
class Outlook:
    """The three figures. `best` is None until it is proven.

    Only the best's last arrival is proven. Before it, its curve is the most that any of the three has out.
    """

    planned: Figure
    unmanaged: Figure
    best: Figure | None = None

    def to_dict(self) -> dict[str, Any]:
        """What `tflow solve --compare --json` adds, under the key `outlook`."""
        figures = {each.name: getattr(self, each.name) for each in fields(self)}
        return {
            key: to_json(
                {
                    "stranded": figure.answer.shortfall,
                    "time_90": figure.time_90,
                    "time_100": figure.time_100,
                    "curve": figure.curve,
                }
            )
            for key, figure in figures.items()
            if figure
        }


def figure_of(title: str, answer: Answer) -> Figure:
    """The curve and times of an answer that has a standard plan and a limited supply."""
    scenario, curve = answer.scenario, answer.curve
    if curve is None:
        end = last_arrival(scenario, answer.plan) if answer.time is None else answer.time
        curve = tuple(arrival_curve(scenario, answer.plan, rechecked(answer, answer.plan).received, end))
    return _figure(title, answer, curve)


def _figure(title: str, answer: Answer, curve: Corners) -> Figure:
    time_90 = time_to(curve, ratio(9 * (answer.scenario.supply or 0), 10), answer.scenario.resolution)
    return Figure(title, answer, tuple(curve), time_90, answer.time if answer.feasible else None)


def outlook(
    scenario: Scenario,
    *,
    districts: int | str | None = None,
    gap: Number | float | str = 0,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    intermediate: Callable[[Outlook], object] | None = None,
) -> Outlook:
    """Answer `unmanaged`, `one-route` and `quickest`, in that order, and set them side by side.

    Args:
        scenario: With limited supplies.
        districts: The most districts that the plan may have, or None for any number.
        gap: The best need only be proven within this share.
        progress: Called now and then with the fraction done, or None, and a message.
        cancel: An Event, or a function. The work stops soon after it turns true.
        intermediate: Called with the first plan and each better one, before the best is known.

    Returns:
        All three figures. The answers of the first two have the proven `bound`.

    Raises:
        InputError, Cancelled, CheckFailed: As for `solve`.
    """
    running: dict[str, Any] = {"progress": progress, "cancel": cancel}
    alone = figure_of(UNMANAGED.title, solve(scenario, UNMANAGED.name, prove=False, **running))

    def beside(answer: Answer) -> Outlook:
        return Outlook(figure_of("With this plan", answer), alone)

    listener = None if intermediate is None else lambda answer: intermediate(beside(answer))
    found = beside(
        solve(scenario, ONE_ROUTE.name, districts=districts, prove=False, intermediate=listener, **running)
    )
    # District orders shape the plan alone, and would only draw a warning here.
    best = solve(
        replace(scenario, districts=()) if scenario.districts else scenario, QUICKEST.name, gap=gap, **running
    )
    planned, alone = (replace(each, answer=with_best(each.answer, best)) for each in (found.planned, alone))
    # The quickest plan may dawdle until its end, and would then be drawn below the plans that it beats.
    curve = higher(figure_of("", best).curve, higher(planned.curve, alone.curve))
    return Outlook(planned, alone, _figure("Best possible", best, curve))
