"""Where a contact plan's stations stand and its satellites fly. It is only drawn, and changes no answer."""

import math
from dataclasses import dataclass
from typing import Any

from tflow_core.errors import InputError

_DAY = 86400
_END_OF_THE_CALENDAR = 253_402_300_800  # the Unix time at which the year 9999 ends
_UNIX_JULIAN_DAY = 2_440_587.5
_UNIX_DAY_0 = 7306  # SGP4 counts days from 1949-12-31


@dataclass(frozen=True, slots=True)
class Site:
    """The place of a node on the ground, in degrees north and east."""

    node: str
    latitude: float
    longitude: float

    def __post_init__(self) -> None:
        if not (abs(self.latitude) <= 90 and abs(self.longitude) <= 360):
            raise InputError("a station's latitude must be within ±90, and its longitude within ±360")


@dataclass(frozen=True, slots=True)
class Orbit:
    """Mean elements for SGP4. `epoch` is Unix time, angles are radians, and `motion` is radians a minute."""

    node: str
    epoch: float
    drag: float
    eccentricity: float
    perigee: float
    inclination: float
    anomaly: float
    motion: float
    ascending_node: float

    def __post_init__(self) -> None:
        if not (self.motion > 0 and 0 <= self.eccentricity < 1):
            raise InputError("the elements describe no orbit")
        if not abs(self.epoch) < _END_OF_THE_CALENDAR:
            raise InputError("epoch: expected a Unix time in seconds, found one beyond the year 9999")

    @classmethod
    def of(cls, node: str, elements: Any) -> "Orbit":
        """From an sgp4 Satrec."""
        e = elements
        epoch = (e.jdsatepoch - _UNIX_JULIAN_DAY + e.jdsatepochF) * _DAY
        return cls(node, epoch, e.bstar, e.ecco, e.argpo, e.inclo, e.mo, e.no_kozai, e.nodeo)

    @property
    def period(self) -> float:
        """In seconds."""
        return 60 * math.tau / self.motion

    def elements(self) -> Any:
        """As an sgp4 Satrec."""
        from sgp4.api import WGS72, Satrec

        found, day = Satrec(), self.epoch / _DAY + _UNIX_DAY_0
        shape = self.eccentricity, self.perigee, self.inclination, self.anomaly, self.motion
        found.sgp4init(WGS72, "i", 0, day, self.drag, 0, 0, *shape, self.ascending_node)
        return found


@dataclass(frozen=True, slots=True)
class Globe:
    """The known positions. Those of nodes that the scenario no longer has are ignored.

    Attributes:
        sites, orbits: Of stations, and of satellites.
        start: The Unix time from which the passes were worked out, so that a new start date cannot part them
            from the orbits.
    """

    sites: tuple[Site, ...]
    orbits: tuple[Orbit, ...] = ()
    start: float = 0.0
