"""Times and amounts, short enough for a table's cell."""

from collections.abc import Sequence

from tflow_app.reports.content import Block, Text
from tflow_core.model.numbers import Number
from tflow_core.model.scenario import Scenario
from tflow_core.model.units import format_amount, format_clock, format_date, format_number, is_data
from tflow_core.model.words import counted

_COUNTABLE = ("people", "vehicles")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


class Cells:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._places = next((k for k in range(3) if scenario.resolution * 10**k % 1 == 0), 3)

    @property
    def key(self) -> str:
        """How to read the cells."""
        unit = self._scenario.unit
        times = (
            "Times are UTC." if self._scenario.epoch else "Times are hours:minutes:seconds from the start."
        )
        if is_data(unit):
            return times
        return f"{times} Amounts are {unit}{', to the nearest whole one' if unit in _COUNTABLE else ''}."

    def amount(self, amount: Number | float | None) -> str:
        unit = self._scenario.unit
        if amount is None or is_data(unit):
            return format_amount(round(amount, 6) if isinstance(amount, float) else amount, unit)
        if unit in _COUNTABLE:
            return "under 1" if 0 < amount < 1 - 1e-6 else format_number(round(float(amount)))
        return format_number(round(amount, 9) if isinstance(amount, float) else amount)

    def moment(self, time: Number) -> str:
        if not (epoch := self._scenario.epoch):
            return format_clock(time, self._places)
        text = format_date(time, epoch)
        if not text.endswith(" UTC"):  # beyond the calendar
            return text
        return f"{int(text[8:10])}\xa0{_MONTHS[int(text[5:7]) - 1]}\xa0{text[11:-4]}"

    def span(self, start: Number, end: Number) -> str:
        first, last = self.moment(start), self.moment(end)
        day = first[: first.rfind("\xa0") + 1]
        return first if start == end else f"{first} to\xa0{last.removeprefix(day)}"


def subject(scenario: Scenario) -> str:
    """What a report is about. Water or freight is not an evacuation."""
    if scenario.kind == "contacts":
        return "Contact plan"
    return "Evacuation" if scenario.unit in _COUNTABLE else "Flow"


def left_out(items: Sequence[object], most: int, noun: str, which: str, where: str = "") -> list[Block]:
    """A note, if only the first `most` are shown."""
    if len(items) <= most:
        return []
    note = (
        f"Of {counted(len(items), noun)}, these are the {most} {which}; {len(items) - most:,} are left out."
    )
    return [Text(f"{note} {where}".strip(), "note")]
