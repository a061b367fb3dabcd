"""Which attribute of a layer holds a count, a capacity, a name or a time, and what its values mean."""

import re
from collections.abc import Callable
from typing import Any, TypeVar

from tflow_core.errors import InputError, at_place
from tflow_core.formats.layers import Layer
from tflow_core.formats.tables.cells import composed
from tflow_core.model.numbers import Number, exact, quoted
from tflow_core.model.units import SECONDS, parse_number
from tflow_core.model.words import listed

_Value = TypeVar("_Value")

NO_FIELD = "none"

# Each pattern is tried on whole headings, in lower case with "_" between words. The likeliest come first.
_HEADINGS = {
    "count": (
        r"(total_?|tot_?)?(people|persons|population|pop|residents|inhabitants|einwohner|occupants)(_?total)?",
        r"p0010001|p1_001n|b01003_001e|tot_p(_p)?|pop(ulation)?_?\d{2,4}|count",
        r"(?!.*(dens|pct|perc|sq|km|rate|per_|_id$))(.*_)?(pop|people|person|resident).*",
    ),
    "capacity": (r"evac(uation)?_?cap.*", r"(max_?|total_?)?cap(acity)?", r".*capaci.*|beds|spaces|places"),
    "name": (r"name", r"(zone|shelter|facility|site|area|district)(_?name)?", r"label|title", r".*name.*"),
    "time": (
        r".*(arriv|burnt|burned|onset).*",
        r"(time|t|hours?|minutes?|mins?|seconds?|secs?)(_(s|sec|seconds|min|minutes|h|hr|hours))?",
        r"(.*_)?(time|hours?|hrs?|minutes?|seconds?)(_.*)?",
    ),
    "refuge": (r"(is_)?(refuge|vertical(_evacuation)?)",),
    "order": (r"order(ed)?_(time|at)(_.*)?|order_(s|sec|seconds|min|minutes|h|hr|hours)",),
    "ready": (r"ready|curve",),
    "share": (r"share",),
}
_UNITS = {"h": "hours?|hrs?|h", "min": "minutes?|mins?", "d": "days?", "s": "seconds?|secs?|s"}


def _words(heading: str) -> str:
    return "_".join(re.findall(r"[a-z0-9]+", re.sub(r"(?<=[a-z])(?=[A-Z])", "_", heading).lower()))


def field_for(layer: Layer, meaning: str, given: str = "") -> str | None:
    """The attribute that was `given`, or else the one that is headed as this meaning usually is.

    Raises InputError if there is no such attribute, or if several figures are equally likely.
    """
    if given:
        return None if given.lower() == NO_FIELD and given not in layer.attributes else layer.field(given)
    for pattern in _HEADINGS[meaning]:
        found = [heading for heading in layer.attributes if re.fullmatch(pattern, _words(heading))]
        if meaning == "name":  # The one that tells the most rows apart.
            found = sorted(found, key=lambda heading: -len(set(map(str, layer.attributes[heading]))))[:1]
        if len(found) > 1:
            raise InputError(
                f"any of {listed(found, 8)} could be the {meaning}; name one, as in LAYER#{found[0]}"
            )
        if found:
            return found[0]
    return None


def values(layer: Layer, field: str | None, parse: Callable[[str], _Value]) -> list[_Value | None]:
    """Each feature's value, or None where it is empty. A bad one raises InputError, naming the feature."""
    if field is None:
        return [None] * len(layer)
    parsed: dict[str, _Value | None] = {"": None}
    texts = ["" if value is None else composed(str(value)).strip() for value in layer.attributes[field]]
    for index, text in enumerate(texts):
        if text not in parsed:
            with at_place(f"{layer.place(index)}: {field}"):
                parsed[text] = parse(text)
    return [parsed[text] for text in texts]


def number(layer: Layer, text: str) -> Number:
    """A number as the layer writes them."""
    return parse_number(layer.plain_number(text))


def time_unit(heading: str, given: str | None) -> str:
    """The unit that was given, or else the one in the heading, or else seconds."""
    words = _words(heading).split("_")
    named = (unit for unit, pattern in _UNITS.items() if any(re.fullmatch(pattern, word) for word in words))
    return given or next(named, "s")


def seconds(value: Any, unit: str) -> Number:
    """A time in a unit as seconds, rounded down to a millisecond."""
    return exact(f"{exact(value) * SECONDS[unit] * 1000 // 1}/1000")


def names(layer: Layer, field: str | None, noun: str, taken: set[str]) -> list[str]:
    """A name of its own for each feature. They are added to `taken`."""
    return [
        unique(name or f"{noun} {index + 1}", taken)
        for index, name in enumerate(values(layer, field, lambda text: text.removesuffix(".0")))
    ]


def unique(name: str, taken: set[str]) -> str:
    """The name, with a number if it is taken. It is added to `taken`."""
    free, copy = name, 1
    while free in taken:
        free = f"{name} ({(copy := copy + 1)})"
    taken.add(free)
    return free


def offer(layer: Layer) -> str:
    """The attributes to choose from, for a message."""
    return listed([quoted(heading) for heading in layer.attributes], 12) or "no attributes"
