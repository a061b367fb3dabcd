"""Small instances from the literature whose answers are known."""

from tflow_core import Edge, Node, Scenario, Sink, Supply, Window


def static(arcs, supplies, sinks, **more):
    """`arcs` is text: `tail head rate transit`, separated by semicolons."""
    rows = [arc.split() for arc in arcs.split(";")]
    ids = dict.fromkeys(id for row in rows for id in row[:2])
    nodes = [
        Node(
            id,
            supplies=[Supply(supplies[id])] if id in supplies else [],
            sink=Sink() if id in sinks else None,
        )
        for id in ids
    ]
    edges = [Edge(f"{a}-{b}", a, b, [Window(rate=rate, transit=transit)]) for a, b, rate, transit in rows]
    return Scenario(nodes, edges, **more)


def skutella(supply):
    arcs = "s v1 1 3; s v3 1 2; v1 v2 1 3; v2 t 1 2; v3 v2 1 2; v3 v4 1 3; v4 t 1 3"
    return static(arcs, {"s": supply}, ["t"])


def ccrp():
    """Lu, George and Shekhar, 2005."""
    arcs = (
        "1 3 7 1; 2 3 7 1; 3 4 3 3; 3 5 3 3; 4 6 5 4; 5 7 3 4; 6 10 5 5; 7 11 3 5; 8 9 6 4; 8 10 6 3;"
        "8 11 3 3; 9 10 14 4; 9 11 6 4; 10 12 6 4; 10 13 8 1; 11 14 3 2; 12 14 3 3"
    )
    return static(arcs, {"1": 10, "2": 5, "8": 15}, ["13", "14"])
