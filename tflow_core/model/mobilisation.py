"""Mobilisation curves: what share of people is ready, how long after their order.

A curve is kept as the text that was typed, and read as corners with straight lines between them.
"""

import math
import re
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

from tflow_core.errors import InputError
from tflow_core.model.numbers import Number, exact_text, quoted, ratio, simplest
from tflow_core.model.units import format_duration, parse_number, parse_time

Corners = tuple[tuple[Number, Number], ...]
"""(seconds, share that is ready by then), from a share of 0 to one of 1. Two at one time make a jump."""

CURVE_PRESETS = {
    "at-once": "0",
    "tsunami": "10min+rayleigh(1.65min)",
    "wildfire": "0=0%, 5min=4%, 18min=67%, 31min=76%, 33min=85%, 105min=100%",
}
"""docs/studies.md gives their sources."""

_FORMS = "20min, 10min..70min, 10min+rayleigh(1.65min), 5min=10%, 1h=100% or " + ", ".join(CURVE_PRESETS)
_RAYLEIGH = re.compile(r"(?:([^+]*)\+)?\s*rayleigh\s*\(([^()]*)\)", re.IGNORECASE)
_RAYLEIGH_PIECES = 8  # Each lasts half a sigma. After four sigmas, 3 in 10,000 would remain.
_MOST_CORNERS = 200  # Each one is a supply at every source.


@lru_cache(maxsize=256)
def parse_curve(text: str) -> Corners:
    """Read a curve. Empty text means at once. Raises InputError if it is not one."""
    text = CURVE_PRESETS.get(text.strip().lower(), text.strip()) or "0"
    if "=" in text:
        return _from_table(text)
    if match := _RAYLEIGH.fullmatch(text):
        return _rayleigh(parse_time(match[1] or "0"), parse_time(match[2]))
    first, dots, last = text.partition("..")
    try:
        start, end = parse_time(first), parse_time(last if dots else first)
    except InputError:
        raise InputError(f"{quoted(text)} is not a curve; try {_FORMS}") from None
    if end < start:
        raise InputError(f"{quoted(text)} ends before it starts")
    return ((start, 0), (end, 1))


def _rayleigh(delay: Number, sigma: Number) -> Corners:
    if not sigma:
        return ((delay, 0), (delay, 1))
    # Equal, whole lengths keep the denominators of the rates small.
    length = math.ceil(sigma / 2)
    shares = [1 - math.exp(-((k * length / sigma) ** 2) / 2) for k in range(_RAYLEIGH_PIECES)]
    corners = [(delay + k * length, ratio(math.floor(1000 * share), 1000)) for k, share in enumerate(shares)]
    return (*corners, (delay + _RAYLEIGH_PIECES * length, 1))


def parse_share(text: str) -> Number:
    """A share from `0.8` or `80%`."""
    text = text.strip()
    return ratio(parse_number(text[:-1]), 100) if text.endswith("%") else parse_number(text)


def _from_table(text: str) -> Corners:
    pairs = [pair.partition("=") for pair in re.split("[,;]", text) if pair.strip()]
    if len(pairs) > _MOST_CORNERS:
        raise InputError(f"a curve may have {_MOST_CORNERS} points, but this one has {len(pairs):,}")
    corners = [(parse_time(time), parse_share(share)) for time, _, share in pairs]
    if corners[0][1]:
        corners.insert(0, (0, 0))
    for (time, share), (later, more) in pairwise(corners):
        if later < time or more < share:
            raise InputError(f"a curve's times and shares must not fall, but do at {format_duration(later)}")
    if corners[-1][1] != 1:
        raise InputError(
            f"a curve must end at 100%, but this one ends at {exact_text(simplest(100 * corners[-1][1]))}%; "
            "if some stay, give their zone a share"
        )
    return tuple(corners)


def curve_text(corners: Corners) -> str:
    """Text that `parse_curve` reads back as these corners."""
    return ", ".join(f"{exact_text(time)}s={exact_text(simplest(100 * share))}%" for time, share in corners)


def delayed_curve(text: str, delay: Number) -> str:
    """The same curve `delay` seconds later, in the form in which it was typed."""

    def later(time: Number) -> str:
        minutes = ratio(time + delay, 60)
        return f"{minutes}min" if type(minutes) is int else f"{exact_text(time + delay)}s"

    corners, text = parse_curve(text), CURVE_PRESETS.get(text.strip().lower(), text.strip())
    if match := _RAYLEIGH.fullmatch(text):
        return f"{later(corners[0][0])}+rayleigh({match[2]})"
    if "=" in text:
        return ", ".join(f"{later(time)}={exact_text(simplest(100 * share))}%" for time, share in corners)
    return "..".join(dict.fromkeys(later(time) for time, _ in corners))


def ready_before(corners: Corners, time: Number) -> Number:
    """The share that is ready strictly before `time`."""
    for (start, share), (end, more) in pairwise(corners):
        if time <= start:
            return share
        if time <= end:
            return simplest(share + (more - share) * Fraction(time - start, end - start))
    return 1
