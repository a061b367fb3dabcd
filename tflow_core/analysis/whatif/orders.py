"""The latest time at which each zone can be told to leave.

People can always wait at home, so for the best plan a later order never helps, and the time is found by
bisection. It moves in whole steps, and the time that it reports has itself been solved and checked.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any

from tflow_core.analysis.whatif.plans import plan_options
from tflow_core.control import Cancel, Control, Progress
from tflow_core.errors import InputError
from tflow_core.model.mobilisation import curve_text, parse_curve
from tflow_core.model.numbers import Number, exact, simplest
from tflow_core.model.precision import rough_time, rounded_time
from tflow_core.model.scenario import Scenario
from tflow_core.model.study import Floor, Zone
from tflow_core.model.units import format_amount, format_duration, format_moment
from tflow_core.plans.answer import Answer, to_json
from tflow_core.problems.solving import solve
from tflow_core.problems.standard.quickest import limited_supply
from tflow_core.problems.table import MAX_FLOW, QUICKEST
from tflow_core.study.deriving import derive

_STEPS = (1, 5, 10, 30, 60)  # seconds. The default is the longest that leaves the count below.
_FEWEST_STEPS = 50


@dataclass(frozen=True)
class LatestOrder:
    """How long one zone's order can wait, while the others stay as they are.

    Attributes:
        zone: Its name. It is empty in the row that puts off everyone together.
        order: When the order is given now. For everyone together it is 0.
        latest: The last time that was found to cost nobody. None if there is no such time, or no last one.
        status: "latest"; "any time" if nothing limits it; or "too late" if no order gets it done.
        left: The people who do not get out even with this order at time 0, or else the scenario's units.
        sentence: All of that in words.
    """

    zone: str
    order: Number
    latest: Number | None
    status: str
    left: Number
    sentence: str

    def to_dict(self) -> dict[str, Any]:
        """The attributes as plain JSON values."""
        return to_json({each.name: getattr(self, each.name) for each in fields(self)})


def latest_orders(
    scenario: Scenario,
    question: str = QUICKEST.name,
    *,
    step: Number | float | None = None,
    on_result: Callable[[LatestOrder], object] | None = None,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> list[LatestOrder]:
    """Find the last order times that still beat the scenario's deadline, its hazards and its closures.

    Args:
        scenario: With a deadline, or with roads that close.
        question: "quickest" for the best plan, "one-route" or "unmanaged".
        step: Times are rounded down to this many seconds. The default is a minute, or less if time is short.
        on_result, progress, cancel: As for `sweep`.
        **options: Those of the question, such as `districts`.

    Returns:
        A row for everyone together, and then one for each zone and each floor.

    Raises:
        InputError: Nothing limits the time, a supply is unlimited, or a value is wrong.
        Cancelled: `cancel` turned true.
    """
    search = _Search(
        scenario, question, plan_options(scenario, question, options), step, Control(progress, cancel)
    )
    study = scenario.study
    parts: list[Zone | Floor | None] = [None, *study.zones, *study.floors]
    rows: list[LatestOrder] = []
    for name, part in zip(["", *study.zone_names], parts, strict=True):
        search.control.step(f"Finding the latest order for {name or 'everyone'}", len(rows) / len(parts))
        rows.append(search.row(name, part))
        if on_result:
            on_result(rows[-1])
    return rows


def _ordered_at(scenario: Scenario, part: Zone | Floor | None, time: Number) -> Scenario:
    """With one order moved to `time`, or with everyone that much later."""
    study = scenario.study

    def later(curve: str) -> str:
        return curve_text(tuple((at + time, share) for at, share in parse_curve(curve)))

    def moved(each: Any) -> Any:
        if part is None:
            return replace(each, ready=later(each.ready)) if each.ready else each
        return replace(each, order=time) if each is part else each

    zones, floors = tuple(map(moved, study.zones)), tuple(map(moved, study.floors))
    ready = study.ready if part else later(study.ready)
    return replace(scenario, study=replace(study, zones=zones, floors=floors, ready=ready))


class _Search:
    def __init__(
        self,
        scenario: Scenario,
        question: str,
        options: dict[str, Any],
        step: Number | float | None,
        control: Control,
    ) -> None:
        self.scenario, self.options, self.control = scenario, options, control
        plain, self.deadline = derive(scenario).scenario, scenario.deadline
        limited_supply(plain)
        self.question = MAX_FLOW.name if question == QUICKEST.name and self.deadline is not None else question
        ends = [window.end for edge in plain.edges for window in edge.windows if window.end is not None]
        ends += [stage.time + hazard.delay for hazard in scenario.study.hazards for stage in hazard.stages]
        if self.deadline is None and not ends:
            raise InputError(
                "nothing limits the time of an order; set a deadline, or add a hazard or a closure"
            )
        # Nothing closes after this, so an order that works then works at any time.
        last = max(0, *ends) if self.deadline is None else self.deadline
        usual = max(each for each in _STEPS if each == 1 or each * _FEWEST_STEPS <= last)
        self.step = usual if step is None else exact(step)
        if self.step <= 0:
            raise InputError("the step must be above 0")
        self.count = int(last // self.step) + 1

    def _solve(self, part: Zone | Floor | None, steps: int, previous: Answer | None) -> Answer:
        moved = _ordered_at(self.scenario, part, steps * self.step)
        return solve(moved, self.question, previous=previous, cancel=self.control.cancelled, **self.options)

    def _in_time(self, answer: Answer) -> bool:
        return self.deadline is None or (answer.time is not None and answer.time <= self.deadline)

    def _no_worse(self, answer: Answer, first: Answer) -> bool:
        """People without a chance are counted too, since a few more may round to the same vehicles."""
        more_left = (answer.shortfall or 0) > (first.shortfall or 0)
        return self._in_time(answer) and not more_left and _hopeless(answer) <= _hopeless(first) + 1e-6

    def row(self, name: str, part: Zone | Floor | None) -> LatestOrder:
        first = self._solve(part, 0, None)
        count = first.headcount
        left = count.left if count else first.shortfall or 0
        amount = format_amount(left, "people" if count else self.scenario.unit)
        order, who = part.order if part else 0, name or "Everyone"
        at_once = "with an order at once" if part else "without any delay"

        def found(latest: Number | None, status: str, sentence: str) -> LatestOrder:
            return LatestOrder(name, order, latest, status, left, f"{who}: {sentence}")

        if not self._in_time(first):
            takes = "" if first.time is None else f", as it takes {rough_time(self.scenario, first.time)}"
            return found(None, "too late", f"the deadline is missed even {at_once}{takes}.")
        good, bad = 0, self.count + 1
        while bad - good > 1:
            middle = (good + bad) // 2
            good, bad = (
                (middle, bad) if self._no_worse(self._solve(part, middle, first), first) else (good, middle)
            )
        lost = f" Even {at_once}, {amount} in all do not get out." if left else ""
        if good == self.count:
            own = sum(zone.left for zone in count.zones if not part or zone.name == name) if count else left
            if own:
                return found(None, "too late", f"no time of the order saves those who are left.{lost}")
            return found(None, "any time", f"a later order costs nobody.{lost}")
        latest = simplest(good * self.step)
        safe = rounded_time(self.scenario, latest, down=True, deadline=order - self.scenario.resolution)
        if not part:
            said = f"all orders together can be {format_duration(safe)} later than they are."
            return found(latest, "latest", (said if latest else "there is no time to spare.") + lost)
        said = (
            f"give the order by {format_moment(safe, self.scenario.epoch)}"
            if latest
            else "give the order at once"
        )
        late = (
            f", and not at {format_moment(order, self.scenario.epoch)}" if order >= latest + self.step else ""
        )
        return found(latest, "latest", f"{said}{late}.{lost}")


def _hopeless(answer: Answer) -> float:
    return sum(source.people for source in answer.derived.sources if source.obstacle) if answer.derived else 0
