"""Write example:canals, for the question `lossy`. Run as `python -m tools.examples.canals`."""

from fractions import Fraction

from tflow_core import Edge, Node, Scenario, Sink, Supply, Window, save
from tflow_core.resources import RESOURCES

HALF_HOUR = 1800
KEPT_IN_HALF_AN_HOUR = Fraction(97, 100)

NODES = (
    Node("dam", 0, 200, (Supply(),), name="Reservoir"),
    Node("weir", 220, 330, name="Upper weir"),
    Node("mill", 240, 60, name="Mill sluice"),
    Node("fork", 480, 330, name="Three Gates"),
    Node("marsh", 500, -40, name="Marsh lock"),
    Node("siphon", 520, 140, name="Siphon"),
    Node("orchards", 780, 200, sink=Sink(), name="Orchards"),
)

# Name, from, to, cubic metres a second, and half hours.
CANALS = (
    ("Main canal", "dam", "weir", 6, 1),
    ("Mill race", "dam", "mill", 4, 2),
    ("High line", "weir", "fork", 3, 3),
    ("Cross cut", "weir", "siphon", 2, 2),
    ("Spillway", "weir", "mill", 2, 1),
    ("Low line", "mill", "siphon", 2, 2),
    ("Old ditch", "mill", "marsh", 3, 5),
    ("North lateral", "fork", "orchards", 3, 2),
    ("Pipe lateral", "siphon", "orchards", 3, 1),
    ("Marsh lateral", "marsh", "orchards", 2, 5),
)


def build() -> Scenario:
    edges = (
        Edge(
            f"{tail}-{head}",
            tail,
            head,
            (Window(0, None, rate, time * HALF_HOUR, gain=KEPT_IN_HALF_AN_HOUR**time),),
            name=name,
        )
        for name, tail, head, rate, time in CANALS
    )
    return Scenario(
        NODES,
        tuple(edges),
        name="Leaking canals",
        description=(
            "The orchards have a twelve-hour turn at the reservoir. The earth canals lose 3 % of their water "
            "every half hour, so the long way through the marsh loses nearly a third. Line the Old ditch "
            "(set its gain to 1) and choose the method for any losses to see what that saves. The district "
            "is invented."
        ),
        unit="m³",
        resolution=60,
        deadline=24 * HALF_HOUR,
        question="lossy/proportional",
    )


if __name__ == "__main__":
    save(build(), RESOURCES / "examples" / "canals.tflow")
