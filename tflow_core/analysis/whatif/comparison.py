"""One answer beside another."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

from tflow_core.analysis.whatif.variants import apply_variant
from tflow_core.errors import InputError
from tflow_core.model.columns import times
from tflow_core.model.numbers import Number, simplest
from tflow_core.model.precision import rough_change, rough_time
from tflow_core.model.scenario import Scenario, Variant
from tflow_core.model.units import format_amount, format_number
from tflow_core.plans.answer import Answer, to_json
from tflow_core.plans.motion import Curve, Motion
from tflow_core.problems.table import is_parcel, question_of


@dataclass(frozen=True)
class Outcome:
    """What a variant does to the baseline. Each change is the variant's figure less the baseline's."""

    variant: Variant
    effect: str  # ends the sentence that the variant's name begins
    time: Number | None = None  # None: never
    delivered: Number | None = None
    cost: Number | None = None
    shortfall: Number | None = None
    feasible: bool = False
    optimal: bool = False  # both this and the baseline are proven
    time_change: Number | None = None
    delivered_change: Number | None = None
    cost_change: Number | None = None
    harm: tuple[float, ...] = ()  # sorts from best to worst; all 0 for no difference
    solved: bool = True  # false if the baseline's plan was proof enough
    error: str = ""  # why it has no answer
    rest_time: Number | None = None  # if some never get out, the time for the others
    people_saved: int | None = None  # how many fewer are left behind, where a study counts people
    time_90: Number | None = None  # only in a table of times

    @property
    def name(self) -> str:
        return self.variant.name

    @property
    def sentence(self) -> str:
        """The name and the effect, such as: Losing Mill bridge adds 6 min."""
        return f"{self.name} {self.effect}."

    @property
    def helps(self) -> bool:
        """Whether the variant does better than the baseline."""
        return not self.error and self.harm < (0,) * len(self.harm)

    def apply(self, scenario: Scenario) -> Scenario:
        """The scenario with this outcome's variant applied. Raises InputError if it no longer fits."""
        return apply_variant(scenario, self.variant)

    def to_dict(self) -> dict[str, Any]:
        """The figures as plain JSON values, under the names in `OUTCOME_KEYS`."""
        return to_json({key: getattr(self, key) for key in OUTCOME_KEYS})


OUTCOME_KEYS = (
    *("name", "time", "delivered", "shortfall", "cost", "feasible", "optimal"),
    *("time_change", "delivered_change", "cost_change", "solved", "error", "sentence"),
    *("rest_time", "people_saved"),
)


def outcome_of(variant: Variant, baseline: Answer, answer: Answer) -> Outcome:
    """How the answer for a variant differs from the baseline, in figures and in words."""

    def change(name: str) -> Number | None:
        old, new = getattr(baseline, name), getattr(answer, name)
        return None if old is None or new is None else simplest(new - old)

    parcel = is_parcel(answer)
    time, amount, cost = change("time"), None if parcel else change("delivered"), change("cost")
    left = None if parcel else change("shortfall")
    lost = -(amount or 0) if left is None else left
    if answer.rest_time is not None and baseline.rest_time is not None:
        time = simplest(answer.rest_time - baseline.rest_time)
    never = (answer.time is None) - (baseline.time is None)
    timed = question_of(answer).deadline != "needed" and answer.deadline is None
    delay = math.copysign(math.inf, never) if never else float(time or 0) * timed
    optimal = baseline.optimal and answer.optimal
    saved = None
    if (before := baseline.headcount) and (after := answer.headcount):
        # Equally good plans can differ by who shares a vehicle, which saves nobody.
        saved = before.left - after.left if lost else 0
    outcome = Outcome(
        variant,
        "",
        answer.time,
        answer.delivered,
        answer.cost,
        None if parcel else answer.shortfall,
        answer.feasible,
        optimal,
        time,
        amount,
        cost,
        (float(-saved if saved and saved * lost < 0 else lost), delay, float(cost or 0)),
        rest_time=answer.rest_time,
        people_saved=saved,
    )
    effect = _effect(outcome, lost, never, timed, answer.scenario, same_supply=left == -(amount or 0))
    if answer.time is None and not answer.optimal:
        return replace(outcome, effect="leaves no plan at this resolution, though none is ruled out")
    return replace(outcome, effect=effect if optimal else f"{effect}, between plans not proven the best")


def _effect(
    outcome: Outcome, lost: Number, never: int, timed: bool, scenario: Scenario, *, same_supply: bool
) -> str:
    unit = scenario.unit
    amount = format_amount(max(lost, -lost), unit)
    if never > 0:
        return f"strands {amount} for good" if lost else "leaves no way through"
    saved = max(outcome.people_saved or 0, 0) if lost < 0 else 0
    saves = f"saves {'1 person' if saved == 1 else format_amount(saved, 'people')}"
    if never < 0 and saved:
        return f"{saves}, so that all are out in {rough_time(scenario, outcome.time or 0)}"
    if never < 0:
        return f"makes it possible, in {rough_time(scenario, outcome.time or 0)}"
    parts = []
    if saved:
        parts.append(saves)
    elif lost and (same_supply or outcome.shortfall is None):
        parts.append(f"{'loses' if lost > 0 else 'gains'} {amount}")
    elif lost:
        parts.append(
            f"leaves {format_amount(outcome.shortfall, unit)} behind" if outcome.shortfall else "all fits"
        )
    if timed and (time := outcome.time_change) and not saved:  # More people may well take longer.
        total = outcome.time or outcome.rest_time or 0
        parts.append(
            f"{'adds' if time > 0 else 'saves'} {rough_change(scenario, time, max(total, total - time))}"
        )
    if cost := outcome.cost_change:
        parts.append(f"{'raises' if cost > 0 else 'lowers'} the cost by {format_number(max(cost, -cost))}")
    return " and ".join(parts) or ("still fits" if outcome.delivered_change else "makes no difference")


@dataclass(frozen=True)
class Comparison:
    """What `compare` returns: how an answer differs from a baseline."""

    outcome: Outcome  # the numbers and the sentence
    baseline_curve: Curve  # times and amounts in, for drawing
    curve: Curve
    edges: dict[str, Number]  # how much more each edge carries, where that is not 0


def compare(baseline: Answer, answer: Answer, name: str = "This") -> Comparison:
    """Compare two answers to the same question. Tidy both first, or edges may differ for no reason.

    Args:
        baseline: The answer to compare against.
        answer: The other answer.
        name: The subject of the outcome's sentence.

    Returns:
        The changes in the figures, both arrival curves, and the change in what each edge carries.

    Raises:
        InputError: The answers differ in their question or their unit.
    """
    for what, old, new in (
        ("question", baseline.question, answer.question),
        ("unit", baseline.scenario.unit, answer.scenario.unit),
    ):
        if old != new:
            raise InputError(f"the baseline has the {what} {old} and the other {new}; they must be the same")
    before, after = carried_by(baseline), carried_by(answer)
    edges = {id: simplest(after[id] - before[id]) for id in {**before, **after} if after[id] != before[id]}
    old_curve, curve = (Motion.of(each).stocks.arrivals for each in (baseline, answer))
    return Comparison(outcome_of(Variant(name), baseline, answer), old_curve, curve, edges)


def carried_by(answer: Answer) -> Counter[str]:
    """How much the plan sends along each edge of the plain network."""
    plan, quanta = answer.plan, Counter[int]()
    for edge, amount in zip(
        plan.edge.tolist(), times(plan.rate, plan.end - plan.start).tolist(), strict=True
    ):
        quanta[edge] += amount
    return Counter({answer.scenario.edges[edge].id: count * plan.quantum for edge, count in quanta.items()})
