"""Write example:mars, an invented relay network. Run as `python -m tools.examples.mars`."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime

from tflow_core import Edge, Node, Scenario, Sink, Supply, Window, save
from tflow_core.resources import RESOURCES

MINUTE, HOUR, DAY = 60, 3600, 86400
KBIT, MB = 125, 10**6  # in bytes
PERIOD = 2 * DAY

NODES = (
    Node("kestrel", 0, 400, (Supply(400 * MB),), name="Rover Kestrel"),
    Node("lander", 0, 200, (Supply(60 * MB), Supply(40 * MB, 24 * HOUR)), name="Polar lander"),
    Node("wren", 0, 0, (Supply(180 * MB), Supply(150 * MB, 20 * HOUR)), name="Rover Wren"),
    Node("mapper", 260, 440, name="Mapping orbiter"),
    Node("relay", 300, 200, name="Relay orbiter"),
    Node("climate", 260, -40, name="Climate orbiter"),
    Node("goldstone", 720, 400, name="Goldstone"),
    Node("madrid", 680, 200, name="Madrid"),
    Node("canberra", 720, 0, name="Canberra"),
    Node("control", 960, 200, sink=Sink(), name="Mission control"),
)

# Surface craft, orbiter, kbit/s, and each pass as (hour, minute, length in minutes).
OVERFLIGHTS = (
    ("kestrel", "mapper", 2000, ((3, 10, 11), (27, 40, 12), (40, 5, 9))),
    ("kestrel", "relay", 2000, ((15, 30, 9), (44, 20, 10))),
    (
        "lander",
        "mapper",
        256,
        ((1, 0, 12), (8, 30, 13), (19, 40, 12), (25, 20, 13), (31, 0, 12), (42, 10, 11)),
    ),
    ("lander", "relay", 512, ((5, 45, 14), (17, 50, 12), (29, 35, 15), (38, 15, 13))),
    ("lander", "climate", 256, ((11, 20, 10), (23, 5, 11), (35, 45, 10))),
    ("wren", "relay", 2000, ((7, 15, 10), (21, 25, 12), (32, 0, 9))),
    ("wren", "climate", 1000, ((2, 20, 13), (14, 35, 12), (26, 55, 14), (39, 15, 12))),
)

# kbit/s to Earth, the minutes that one orbit takes, and how many of them are spent behind Mars.
ORBITERS = {"mapper": (1500, 112, 38), "relay": (2000, 240, 40), "climate": (500, 120, 35)}

# Each station has Mars in the sky for a third of the day, and serves one orbiter at a time: from, to (hours).
TRACKS = {
    "madrid": (("relay", 2, 4), ("mapper", 4, 8), ("climate", 8, 10)),
    "goldstone": (("mapper", 10, 14), ("relay", 14, 18)),
    "canberra": (("climate", 18, 22), ("relay", 22, 26)),
}


def _light_time(moment: int) -> int:
    """Mars is drawing nearer, by about four light-seconds a day."""
    return 872 - 4 * moment // DAY


def _downlinks(orbiter: str, start: int, end: int) -> Iterator[Window]:
    rate, orbit, hidden = ORBITERS[orbiter]
    for rise in range(0, PERIOD, orbit * MINUTE):
        first, last = max(rise, start), min(rise + (orbit - hidden) * MINUTE, end)
        if last - first >= 15 * MINUTE:
            yield Window(first, last, rate * KBIT, _light_time(first))


def build() -> Scenario:
    links: dict[tuple[str, str, str], list[Window]] = defaultdict(list)
    for craft, orbiter, rate, passes in OVERFLIGHTS:
        for hour, minute, length in passes:
            start = hour * HOUR + minute * MINUTE
            links[craft, orbiter, "UHF"].append(Window(start, start + length * MINUTE, rate * KBIT, 1))
    for station, tracks in TRACKS.items():
        for orbiter, first, last in tracks:
            for day in range(0, PERIOD, DAY):
                links[orbiter, station, "X-band"] += _downlinks(
                    orbiter, day + first * HOUR, day + last * HOUR
                )
    for station in TRACKS:
        links[station, "control", "ground"].append(Window(0, None, 50_000 * KBIT, 1))
    return Scenario(
        NODES,
        tuple(Edge(f"{a}-{b}", a, b, tuple(windows), kind=kind) for (a, b, kind), windows in links.items()),
        name="Mars relay",
        description=(
            "Two rovers and a lander send two days of science home, through three orbiters and three "
            "deep-space stations, 14½ light-minutes away. As planned, it all arrives. Now give Rover Kestrel "
            "500 MB and a deadline of 36 h: 20 MB stay on Mars. Lengthen one of its passes by two minutes "
            "and they get home. The mission is invented."
        ),
        unit="bytes",
        kind="contacts",
        epoch=datetime(2028, 11, 20, tzinfo=UTC),
        deadline=PERIOD,
        question="feasibility",
    )


if __name__ == "__main__":
    save(build(), RESOURCES / "examples" / "mars.tflow")
