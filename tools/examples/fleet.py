"""Write example:fleet, invented satellites that share antennas. Run as `python -m tools.examples.fleet`."""

import math
from dataclasses import replace
from datetime import UTC, datetime
from fractions import Fraction

from tflow_core import Edge, Node, Scenario, Window, save
from tflow_core.formats.contacts.orbits import Station, Track, station_passes
from tflow_core.model.globe import Globe, Orbit, Site
from tflow_core.model.traffic import flows_from
from tflow_core.resources import RESOURCES

EPOCH = datetime(2027, 6, 1, tzinfo=UTC)
DAY = 86400
DOWNLINK = 30_000_000  # bytes a second
MINUTES_AN_ORBIT, INCLINATION, MASK = 96.7, 97.8, 10  # 600 km up, and in step with the Sun

# The ascending node and the place along the orbit, in degrees, and the recorder in gigabytes.
SATELLITES = {
    "Heron 1": (20, 10, 60),
    "Heron 2": (35, 28, 60),
    "Heron 3": (110, 200, 60),
    "Petrel": (300, 250, 16),
}
STATIONS = (
    Station("Inuvik", 68.32, -133.55),
    Station("Kiruna", 67.86, 20.96),
    Station("Awarua", -46.53, 168.38),
)
FLOWS = (
    {"id": "Images", "from": "Heron 1, Heron 2, Heron 3", "rate": "2 MB/s"},
    {"id": "Radar", "from": "Petrel", "rate": "2.5 MB/s"},
    {"id": "Fire alerts", "from": "Heron 1", "rate": "20 kB/s", "lifetime": "6 h"},
)


def _orbit(name: str) -> Orbit:
    node, anomaly = map(math.radians, SATELLITES[name][:2])
    tilt, motion = math.radians(INCLINATION), math.tau / MINUTES_AN_ORBIT
    return Orbit(name, EPOCH.timestamp(), 0.0, 0.0001, 0.0, tilt, anomaly, motion, node)


def _link(orbit: Orbit, station: Station) -> Edge:
    passes = station_passes(Track(orbit.elements(), EPOCH, DAY), station, MASK)
    windows = tuple(Window(p.start, p.end, DOWNLINK, Fraction(p.milliseconds, 1000)) for p in passes)
    return Edge(f"{orbit.node}-{station.name}", orbit.node, station.name, windows, kind="X-band")


def build() -> Scenario:
    orbits = tuple(map(_orbit, SATELLITES))
    plan = Scenario(
        (
            *(Node(name, storage=size * 10**9, antennas=1) for name, (*_, size) in SATELLITES.items()),
            *(Node(station.name, antennas=1, setup=60) for station in STATIONS),
        ),
        tuple(_link(orbit, station) for orbit in orbits for station in STATIONS),
        name="Fleet and antennas",
        description=(
            "Four satellites share three antennas for a day. Which passes should be booked, and whose "
            "recorder overflows? The fleet is invented; its passes follow from its orbits."
        ),
        unit="bytes",
        kind="contacts",
        resolution=Fraction(1, 1000),
        epoch=EPOCH,
        deadline=DAY,
        question="max-flow",
        globe=Globe(tuple(Site(*station[:3]) for station in STATIONS), orbits, EPOCH.timestamp()),
    )
    rows = ({"to": "any station", "end": "20 h", **row} for row in FLOWS)
    return replace(plan, traffic=tuple(flow for row in rows for flow in flows_from(plan, row, ())))


if __name__ == "__main__":
    save(build(), RESOURCES / "examples" / "fleet.tflow")
