"""Times and amounts, short enough for a table's cell."""

from fractions import Fraction

from tflow_core.model.mobilisation import parse_curve
from tflow_core.model.numbers import Number
from tflow_core.model.precision import is_rough, rough_time
from tflow_core.model.scenario import Scenario
from tflow_core.model.study import Floor, Study, Zone
from tflow_core.model.units import format_amount, format_date, format_duration, format_number, is_data

_COUNTABLE = ("people", "vehicles")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


class Cells:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario

    @property
    def key(self) -> str:
        """How to read the cells."""
        unit = self._scenario.unit
        times = "Times are UTC." if self._scenario.epoch else "Times count from the start."
        return times if is_data(unit) else f"{times} Amounts are {unit}."

    def amount(self, amount: Number | float | None) -> str:
        unit = self._scenario.unit
        if amount is None or is_data(unit):
            return format_amount(round(amount, 6) if isinstance(amount, float) else amount, unit)
        if unit in _COUNTABLE:
            return "under 1" if 0 < amount < 1 - 1e-6 else format_number(round(float(amount)))
        return format_number(round(amount, 9) if isinstance(amount, float) else amount)

    def duration(self, time: Number | float) -> str:
        return rough_time(self._scenario, Fraction(str(round(time, 6))) if isinstance(time, float) else time)

    def moment(self, time: Number) -> str:
        if not (epoch := self._scenario.epoch):
            return self.duration(time)
        text = format_date(time, epoch)
        if not text.endswith(" UTC"):  # beyond the calendar
            return text
        return f"{int(text[8:10])} {_MONTHS[int(text[5:7]) - 1]} {text[11:-4]}"

    def span(self, start: Number, end: Number) -> str:
        """Exact, since it says when to act."""
        if not self._scenario.epoch:
            return " to ".join(dict.fromkeys(map(format_duration, (start, end))))
        first, last = self.moment(start), self.moment(end)
        return first if start == end else f"{first} to {last.removeprefix(first[: first.rfind(' ') + 1])}"


def topic(scenario: Scenario) -> str:
    """What a report is about. Water or freight is not an evacuation."""
    if scenario.kind == "contacts":
        return "Contact plan"
    return "Evacuation" if is_rough(scenario) else "Flow"


def ordered_parts(study: Study) -> list[Zone | Floor]:
    """All that has an order of its own, as `Study.zone_names` lists it."""
    return [*study.zones, *study.floors]


def readiness(curve: str) -> str:
    """How long after the order people set out, as "at once", "20 min" or "10 min to 40 min"."""
    corners = parse_curve(curve)
    first = max(time for time, share in corners if not share)
    last = min(time for time, share in corners if share == 1)
    if first == last:
        return format_duration(first) if first else "at once"
    return (
        f"{format_duration(first)} to {format_duration(last)}" if first else f"up to {format_duration(last)}"
    )
