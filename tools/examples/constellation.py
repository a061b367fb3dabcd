"""Write example:constellation, an invented imaging fleet. Run as `python -m tools.examples.constellation`."""

import math
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from fractions import Fraction
from itertools import product

from sgp4.api import WGS72, Satrec

from tflow_core import Edge, Node, Scenario, Sink, Supply, Window, save
from tflow_core.formats.contacts.orbits import Pass, Station, Track, cross_passes, station_passes
from tflow_core.resources import RESOURCES

MINUTE, HOUR = 60, 3600
MBIT, GB = 125_000, 10**9  # in bytes
EPOCH = datetime(2027, 6, 1, 6, tzinfo=UTC)
PERIOD = 6 * HOUR
MINUTES_AN_ORBIT = 109.4  # 1,200 km up, where six satellites in a ring can see their neighbours

PLANES = {"a": ("Aster", 20, -250), "b": ("Briar", 95, 250)}  # name, ascending node, x of the drawn ring
STATIONS = {
    "inuvik": (Station("Inuvik", 68.32, -133.55), -330),
    "kiruna": (Station("Kiruna", 67.86, 20.96), 0),
    "punta-arenas": (Station("Punta Arenas", -52.94, -70.85), 330),
}
# Only the two satellites drawn lowest in each ring carry a dish for the ground.
DOWNLINKS = {
    "a5": ("inuvik", "kiruna"),
    "a6": ("inuvik", "kiruna"),
    "b5": ("kiruna", "punta-arenas"),
    "b6": ("kiruna", "punta-arenas"),
}
# Gigabytes of imagery, and the minute at which each strip is taken.
IMAGES = {
    "a2": ((18, 0), (12, 95)),
    "a3": ((24, 20),),
    "a4": ((10, 0), (16, 130)),
    "b1": ((14, 0), (14, 110)),
    "b2": ((22, 45),),
    "b3": ((20, 0), (10, 150)),
}


def _track(plane: str, slot: int) -> Track:
    elements = Satrec()
    days = (EPOCH - datetime(1949, 12, 31, tzinfo=UTC)).total_seconds() / 86400
    # The second ring is numbered backwards, so that satellites drawn face to face fly side by side.
    anomaly = math.radians(60 * (slot if plane == "a" else 5 - slot))
    node = math.radians(PLANES[plane][1])
    motion = math.tau / MINUTES_AN_ORBIT
    elements.sgp4init(WGS72, "i", slot, days, 0, 0, 0, 0.0001, 0, math.radians(87), anomaly, motion, node)
    return Track(elements, EPOCH, PERIOD)


def _nodes() -> Iterator[Node]:
    for (plane, (name, _, centre)), slot in product(PLANES.items(), range(1, 7)):
        id, angle = f"{plane}{slot}", math.radians(60 * (slot - 1))
        supplies = tuple(Supply(size * GB, minute * MINUTE) for size, minute in IMAGES.get(id, ()))
        x, y = round(centre + 160 * math.cos(angle)), round(440 + 130 * math.sin(angle))
        yield Node(id, x, y, supplies, name=f"{name} {slot}")
    for id, (station, x) in STATIONS.items():
        yield Node(id, x, 130, name=station.name)
    yield Node("operations", 0, 0, sink=Sink(), name="Operations centre")


def _link(tail: str, head: str, kind: str, mbit: int, passes: Iterable[Pass]) -> Edge:
    windows = tuple(Window(p.start, p.end, mbit * MBIT, Fraction(p.milliseconds, 1000)) for p in passes)
    return Edge(f"{tail}-{head}", tail, head, windows, kind=kind)


def _one_at_a_time(passes: dict[str, list[Pass]]) -> dict[str, list[Pass]]:
    """Share one dish: it stays with a pass to the end, and takes a minute to turn to the next."""
    booked: dict[str, list[Pass]] = {id: [] for id in passes}
    free = 0
    for found, id in sorted((one, satellite) for satellite, some in passes.items() for one in some):
        if found.end - max(found.start, free) >= 3 * MINUTE:
            booked[id].append(found._replace(start=max(found.start, free)))
            free = found.end + MINUTE
    return booked


def _edges() -> Iterator[Edge]:
    tracks = {f"{plane}{slot}": _track(plane, slot) for plane, slot in product(PLANES, range(1, 7))}
    neighbours = [
        (f"{plane}{slot}", f"{plane}{slot % 6 + 1}") for plane, slot in product(PLANES, range(1, 7))
    ]
    for first, second in (*neighbours, ("a1", "b4"), ("a2", "b3")):
        passes = list(cross_passes(tracks[first], tracks[second], 8000))
        if passes:
            yield _link(first, second, "cross-link", 50, passes)
            yield _link(second, first, "cross-link", 50, passes)
    for id, (station, _) in STATIONS.items():
        served = [satellite for satellite, stations in DOWNLINKS.items() if id in stations]
        in_view = {satellite: list(station_passes(tracks[satellite], station, 10)) for satellite in served}
        for satellite, passes in _one_at_a_time(in_view).items():
            yield _link(satellite, id, "X-band", 150, passes)
    for id in STATIONS:
        fibre = Window(0, None, 1000 * MBIT, Fraction(80, 1000))
        yield Edge(f"{id}-operations", id, "operations", (fibre,), kind="ground")


def build() -> Scenario:
    return Scenario(
        tuple(_nodes()),
        tuple(_edges()),
        name="Imaging constellation",
        description=(
            "Twelve satellites in two polar rings take 160 GB of imagery. Four of them carry a dish for the "
            "ground; the others pass their data along cross-links. How soon is it all at the operations "
            "centre, and which passes decide that? The fleet is invented; its passes and light times follow "
            "from its orbits."
        ),
        unit="bytes",
        kind="contacts",
        resolution=Fraction(1, 1000),
        epoch=EPOCH,
        deadline=PERIOD,
        question="quickest",
    )


if __name__ == "__main__":
    save(build(), RESOURCES / "examples" / "constellation.tflow")
