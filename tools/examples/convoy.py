"""Write example:convoy, for the question `single-departure`. Run as `python -m tools.examples.convoy`."""

from tflow_core import Edge, Node, Scenario, Sink, Supply, Window, save
from tflow_core.resources import RESOURCES

MINUTE = 60

NODES = (
    Node("depot", 0, 150, (Supply(30),), name="Relief depot"),
    Node("market", 240, 300, name="Market town"),
    Node("ford", 260, 0, name="River ford"),
    Node("pass", 520, 340, name="Mountain pass"),
    Node("gorge", 520, 100, name="Gorge mouth"),
    Node("camp", 780, 180, sink=Sink(), name="Field hospital"),
)

# Name, from, to, and each period as (start, end, trucks at once, minutes at its start, and at its end).
ROADS = (
    ("Market road", "depot", "market", ((0, 60, 16, 50, 30), (60, None, 16, 30, 30))),
    ("Farm track", "depot", "ford", ((0, None, 12, 40, 40),)),
    ("Switchbacks", "market", "pass", ((0, 120, 4, 60, 60), (120, None, 10, 60, 60))),
    ("Quarry road", "market", "gorge", ((0, None, 6, 35, 35),)),
    (
        "Ford crossing",
        "ford",
        "gorge",
        ((0, 120, 10, 20, 20), (120, 210, 10, 20, 50), (210, None, 2, 50, 50)),
    ),
    ("Descent", "pass", "camp", ((0, None, 10, 40, 40),)),
    ("Gorge road", "gorge", "camp", ((0, None, 12, 45, 45),)),
)


def _window(start: int, end: int | None, room: int, first: int, last: int) -> Window:
    ramp = None if last == first else last * MINUTE
    return Window(start * MINUTE, end and end * MINUTE, room, first * MINUTE, transit_end=ramp)


def build() -> Scenario:
    return Scenario(
        NODES,
        tuple(
            Edge(f"{tail}-{head}", tail, head, tuple(_window(*period) for period in periods), name=name)
            for name, tail, head, periods in ROADS
        ),
        name="Relief convoy",
        description=(
            "Thirty trucks leave together and may not stop. Each road's capacity is the number of trucks "
            "that may be on it at once. The morning jam clears within an hour and the pass is ploughed after "
            "two, but then the river rises. Compare departure times: neither the first nor the last is best. "
            "The valley is invented."
        ),
        unit="trucks",
        deadline=300 * MINUTE,
        question="single-departure",
    )


if __name__ == "__main__":
    save(build(), RESOURCES / "examples" / "convoy.tflow")
