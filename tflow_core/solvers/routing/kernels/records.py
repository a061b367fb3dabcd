"""The records that the routing kernels work on. Times are ticks and amounts are quanta.

Each sink has an edge of its own to one last node, so a route is a run of edges that ends with a sink's.
"""

from typing import Any

import numpy as np


def _record(whole: str, real: str = "") -> np.dtype[Any]:
    fields = [(name, np.int64) for name in whole.split()] + [(name, np.float64) for name in real.split()]
    return np.dtype(fields, align=True)


EDGE = _record(
    "tail head windows_from windows_to transit closes widest room from_junction to_junction row column"
)
"""`transit` is its least, `widest` its greatest rate and `closes` its last tick. A road's `room` is -1.

The movement from one road into the next has the number `row` of the first plus `column` of the second.
Either is -1 where there is no movement.
"""

INSIDE = -2
"""The `column` of a link within a junction, which movements pass over."""

JUNCTION = _record("first used")
"""The number of its first movement, and a bit for each that some route makes."""

MOVEMENT = _record("amount crosses parts")
"""What all routes put on it, and a bit for each movement of its junction that it crosses or parts from."""

WINDOW = _record("start end rate transit")

SOURCE = _record("node amount releases_from releases_to first_ready last_ready")

RELEASE = _record("start end rate before")
"""A source's people become ready at this rate, after `before` of them already are."""

ROUTE = _record("first size")
"""Where a source's route is in the list of all hops."""

HEAP = _record("item", "key")

SEGMENT = _record("tick rate next")
"""A step function is a linked list of these. Each rate holds until the next segment's tick."""

PACKET = _record("source before amount left hop profile arrived kept finish delay held_at")
"""People who travel together. `held_at` is the edge where they were stopped, or else waited longest."""

ENTRANCE = _record("feeder users copy_of lag window free_from taken plan_first plan_last room")
"""What the simulation knows of the queue for one edge."""

WAIT = _record("edge came_by source arrives leaves amount")

PIECE = _record("edge start end rate")

LOAD = _record("amount", "scale")
"""What all routes put on an edge. Times `scale`, it is the share of the edge's capacity that they use."""

LABEL = _record("edge state wanted visit", "cost")
"""What a search knows of a node: the `edge` to take from there, and its `cost`."""

STEP = _record("node next column latest state", "cost")
"""What it knows of an edge from `node`: the `next`, the `column` of the road ahead, and when to be on it."""

PRICES = _record("squarings amount first_ready safe_from", "travel loss per_tick crossing parting")
"""What a search pays for. See `balancing.py`."""
