"""Write example:moon, for `condensed` and `hoppe-tardos`. Run as `python -m tools.examples.moon`."""

from datetime import UTC, datetime

from tflow_core import Edge, Node, Scenario, Sink, Supply, Window, save
from tflow_core.resources import RESOURCES

MINUTE, HOUR = 60, 3600
MBIT, MB = 125_000, 10**6  # in bytes

NODES = (
    Node("telescope", 0, 260, (Supply(2400 * MB),), name="Far-side telescope"),
    Node("rover", 0, 0, (Supply(500 * MB), Supply(400 * MB, 5 * HOUR)), name="Crater rover"),
    Node("polar", 280, 0, name="Polar orbiter"),
    Node("halo", 280, 260, name="Halo relay"),
    Node("north", 600, 260, name="Northern station"),
    Node("south", 600, 0, name="Southern station"),
    Node("archive", 840, 130, sink=Sink(), name="Science archive"),
)

# From, to, Mbit/s, light time in seconds, and each contact as (minute, length in minutes).
CONTACTS = (
    ("telescope", "halo", 2, 1, ((20, 70), (330, 60))),
    ("telescope", "polar", 4, 1, ((130, 10), (370, 10))),
    ("rover", "polar", 4, 1, ((110, 12), (230, 12), (350, 14))),
    ("polar", "halo", 2, 1, ((245, 40),)),
    ("polar", "south", 6, 2, ((150, 15), (390, 18))),
    ("halo", "north", 5, 2, ((60, 30), (400, 45))),
)


def build() -> Scenario:
    edges = [
        Edge(
            f"{tail}-{head}",
            tail,
            head,
            tuple(Window(at * MINUTE, (at + length) * MINUTE, rate * MBIT, light) for at, length in contacts),
        )
        for tail, head, rate, light, contacts in CONTACTS
    ]
    ground = (Window(0, None, 100 * MBIT, 1),)
    edges += [Edge(f"{station}-archive", station, "archive", ground) for station in ("north", "south")]
    return Scenario(
        NODES,
        tuple(edges),
        name="Far side of the Moon",
        description=(
            "A telescope and a rover that never see Earth must empty their memories in one eight-hour shift. "
            "The answer is cross-checked on merged time steps, under 100 in all, not 28,800 seconds for "
            "each node. It all fits; take ten minutes off the polar orbiter's last contact with the ground "
            "and see who is left with data. The mission is invented."
        ),
        unit="bytes",
        kind="contacts",
        epoch=datetime(2029, 3, 14, 6, tzinfo=UTC),
        deadline=8 * HOUR,
        question="feasibility/condensed",
    )


if __name__ == "__main__":
    save(build(), RESOURCES / "examples" / "moon.tflow")
