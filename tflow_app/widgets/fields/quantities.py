"""Kinds of value, as people read and type them. The inspector and the tables share these."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction
from math import ceil
from typing import Any

from tflow_core.errors import InputError
from tflow_core.model import units
from tflow_core.model.numbers import Number, exact_text, quoted, ratio, simplest
from tflow_core.model.options import Option
from tflow_core.model.presets import KM_PER_HOUR, PRESETS, Preset
from tflow_core.model.scenario import Scenario

_METRES: dict[str, Number] = {
    "m": 1,
    "cm": Fraction(1, 100),
    "mm": Fraction(1, 1000),
    "km": 1000,
    "in": Fraction("0.0254"),
    "ft": Fraction("0.3048"),
    "mi": Fraction("1609.344"),
}
_SPEEDS: dict[str, Number] = {"m/s": 1, "km/h": KM_PER_HOUR, "kph": KM_PER_HOUR, "mph": Fraction("0.44704")}
_PERSONS = re.compile(r"(.*?)\s*(?:people|persons?)", re.IGNORECASE)
_BETWEEN_TIMES = re.compile(r"\.\.|[;+()]|=[^,;]*,?")  # in a curve
_BARE_NUMBER = re.compile(r"[0,.]*[1-9][\d,.]*")  # 0 needs no unit


@dataclass(frozen=True)
class Quantity:
    """How one kind of value is read from text and written as text."""

    read: Callable[[str, Scenario], Any]
    write: Callable[[Any, Scenario], str]
    numeric: bool = True  # so that it can be scaled and compared
    blank: str | None = None  # what an empty field means, if it may be empty; its value is None
    choices: Callable[[Scenario], list[Any]] | None = None

    def parse(self, text: str, scenario: Scenario) -> Any:
        text = text.strip()
        if self.blank is not None and text.lower() in ("", self.blank):
            return None
        try:
            return self.read(text, scenario)
        except InputError as error:
            raise error if text else InputError("a value is needed here") from None

    def format(self, value: Any, scenario: Scenario) -> str:
        return "" if value is None and self.blank is not None else self.write(value, scenario)


def presets_for(scenario: Scenario) -> dict[str, Preset]:
    return {kind: preset for kind, preset in PRESETS.items() if preset.unit == scenario.unit}


def _measure(text: str, sizes: dict[str, Number], default: str) -> Number:
    number = text.rstrip("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ/")
    unit = text[len(number) :].lower() or default
    if unit not in sizes:
        *some, last = sizes
        raise InputError(f"{quoted(text)} is not understood; type a number of {', '.join(some)} or {last}")
    return simplest(units.parse_number(number) * sizes[unit])


def _speed_unit(scenario: Scenario) -> str:
    return "km/h" if scenario.unit == "vehicles" else "m/s"


def _write_speed(speed: float, scenario: Scenario) -> str:
    unit = _speed_unit(scenario)
    return f"{units.format_number(speed / _SPEEDS[unit], 3)} {unit}"


def _read_supply(text: str, scenario: Scenario) -> Number | None:
    """People are turned into whole vehicles, where the scenario says how many share one."""
    if scenario.unit == "vehicles" and scenario.persons_per_vehicle and (match := _PERSONS.fullmatch(text)):
        return ceil(ratio(units.parse_number(match[1]), scenario.persons_per_vehicle))
    return units.parse_amount(text, scenario.unit)


def _write_amount(amount: Number | None, scenario: Scenario) -> str:
    return units.format_amount(amount, scenario.unit, exact=True)


def _write_moment(seconds: Number, scenario: Scenario) -> str:
    if scenario.epoch and 10**6 % seconds.denominator == 0:
        return units.format_date(seconds, scenario.epoch)
    return units.format_duration(seconds, exact=True)


def require_time_unit(text: str, scenario: Scenario) -> None:
    """Refuse a bare number in a time or a curve for a town, where whoever types 45 rarely means seconds."""
    times = (part.strip() for part in _BETWEEN_TIMES.split(text))
    bare = next((time for time in times if _BARE_NUMBER.fullmatch(time)), None)
    is_town = scenario.kind != "contacts" and not scenario.study.floors
    if bare and is_town and (scenario.crs or scenario.study.people):
        raise InputError(f"give {bare} a unit, such as {bare} min")


def _read_moment(text: str, scenario: Scenario) -> Number:
    require_time_unit(text, scenario)
    return units.parse_time(text, scenario.epoch)


def _read_kind(text: str, scenario: Scenario) -> str:
    titles = {preset.title.lower(): kind for kind, preset in PRESETS.items()}
    return titles.get(text.lower(), text)


def _read_flag(text: str, scenario: Scenario) -> bool:
    return bool(Option("this", "", "flag").parse(text or "no"))


def _write_date(date: datetime, scenario: Scenario) -> str:
    return units.format_date(0, date)


TEXT = Quantity(lambda text, _: text, lambda text, _: text, numeric=False)
FLAG = Quantity(_read_flag, lambda flag, _: "yes" if flag else "", numeric=False)
KIND = Quantity(
    _read_kind,
    lambda kind, _: PRESETS[kind].title if kind in PRESETS else kind,
    numeric=False,
    choices=lambda scenario: ["", *presets_for(scenario)],
)
NUMBER = Quantity(lambda text, _: units.parse_number(text), lambda number, _: exact_text(number))
PERCENT = Quantity(
    lambda text, _: ratio(units.parse_number(text.removesuffix("%")), 100),
    lambda share, _: f"{units.format_number(round(share * 100, 8), 6)} %",
    numeric=False,  # 5% is a value here, not a scaling
)
AMOUNT = Quantity(
    lambda text, scenario: units.parse_amount(text, scenario.unit),
    _write_amount,
    blank="unlimited",
)
SUPPLY = Quantity(
    lambda text, scenario: 0 if text.lower() in ("", "none") else _read_supply(text, scenario),
    lambda amount, scenario: "" if amount == 0 else _write_amount(amount, scenario),
)
# An emptied rate must not mean unlimited, so it has no blank.
RATE = Quantity(
    lambda text, scenario: units.parse_rate(text, scenario.unit, "h" if scenario.unit == "vehicles" else "s"),
    lambda rate, scenario: units.format_rate(rate, scenario.unit, exact=True),
)
DURATION = Quantity(
    lambda text, _: units.parse_time(text), lambda time, _: units.format_duration(time, exact=True)
)
MOMENT = Quantity(_read_moment, _write_moment)
DATE = Quantity(lambda text, _: units.parse_date(text), _write_date, numeric=False, blank="none")
LENGTH = Quantity(
    lambda text, _: _measure(text, _METRES, "m"), lambda metres, _: f"{exact_text(metres)} m", blank="not set"
)
SPEED = Quantity(lambda text, scenario: _measure(text, _SPEEDS, _speed_unit(scenario)), _write_speed)
COORDINATE = Quantity(
    lambda text, _: float(units.parse_number(text)), lambda x, _: f"{x:.10g}", blank="not set"
)
