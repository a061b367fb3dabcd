"""Which movements through a junction get in each other's way.

A movement goes from one road into the next. Two cross if the ends of one lie on different sides of the other,
around the junction. Scenarios do not say on which side people drive, so a crossing on either side counts. Two
part if they share their first road, on which a queue for one holds up the other. Counting such conflicts
follows Cova and Johnson's lane-based evacuation routing. The cost is linear in the roads.
"""

from collections.abc import Sequence
from functools import cache
from itertools import product

import numpy as np

from tflow_core.model.columns import Floats, Ints
from tflow_core.model.scenario import Point, Scenario
from tflow_core.model.turns import PART, TURN, whole_id
from tflow_core.solvers.engine.kernels.records import Records
from tflow_core.solvers.routing.kernels.records import INSIDE, JUNCTION, MOVEMENT
from tflow_core.study.derived import ACCESS

_MOST_MOVEMENTS = 63  # at one junction, since each is a bit. A larger hub is no road junction.


class Junctions:
    """Numbers the movements of a network of vehicles, and notes in its `edges` which are theirs.

    Attributes:
        records, movements: With nothing on them yet. Junction 0 stands for all that have no movements.
    """

    def __init__(self, scenario: Scenario, edges: Records) -> None:
        edges["row"] = edges["column"] = -1
        self.records: Records = np.zeros(1, JUNCTION)
        self.movements: Records = np.zeros(0, MOVEMENT)
        if scenario.unit != "vehicles":
            return
        kinds, place = [edge.kind for edge in scenario.edges], np.arange(len(scenario.nodes) + 1)
        links = np.flatnonzero([kind == TURN for kind in kinds])
        for node, each in enumerate(scenario.nodes):
            if PART in each.id:
                place[node] = scenario.node_index.get(whole_id(each.id), node)
        roads = np.flatnonzero([kind not in (TURN, ACCESS) for kind in kinds])
        roads = roads[edges["widest"][roads] > 0]
        starts, ends = place[edges["tail"][roads]], place[edges["head"][roads]]
        outs, ins = (np.bincount(at, minlength=len(place)) for at in (starts, ends))
        counts = np.where(ins * outs <= _MOST_MOVEMENTS, ins * outs, 0)
        number, first = np.cumsum(counts > 0) * (counts > 0), np.cumsum(counts) - counts
        edges["from_junction"], edges["to_junction"] = (
            number[place[edges["tail"]]],
            number[place[edges["head"]]],
        )
        edges["column"][links] = INSIDE
        edges["column"][roads] = _slots(starts)
        edges["row"][roads] = np.where(counts[ends] > 0, first[ends] + _slots(ends) * outs[ends], -1)
        self.records = np.zeros(1 + np.count_nonzero(counts), JUNCTION)
        self.records["first"][1:] = first[counts > 0]

        at = np.concatenate((ends, starts))
        order = np.argsort(at, kind="stable")
        ranks = _ranks(at, bearings_of(_arms(scenario, roads)))[order].tolist()
        bounds, table = np.searchsorted(at[order], np.arange(len(place) + 1)).tolist(), []
        for node, count in zip(np.flatnonzero(counts).tolist(), ins[counts > 0].tolist(), strict=True):
            table.append(_conflicts(count, tuple(ranks[bounds[node] : bounds[node + 1]])))
        self.movements = np.frombuffer(b"".join(table), MOVEMENT)


def _slots(groups: Ints) -> Ints:
    """For each item, how many of its group come before it."""
    order, slots = np.argsort(groups, kind="stable"), np.empty_like(groups)
    slots[order] = np.arange(len(groups)) - np.searchsorted(groups[order], groups[order])
    return slots


def _arms(scenario: Scenario, roads: Ints) -> Floats:
    """Where each road comes from as seen from its head, and then where each goes as seen from its tail."""
    columns = scenario.columns
    at = np.array([(node.x, node.y) for node in scenario.nodes], float).reshape(-1, 2)
    tails, heads = at[columns.edge_tail[roads]], at[columns.edge_head[roads]]
    before, after = tails.copy(), heads.copy()
    for row, number in enumerate(roads.tolist()):
        if shape := scenario.edges[number].shape:
            before[row] = _next_to(heads[row].tolist(), shape[::-1]) or before[row]
            after[row] = _next_to(tails[row].tolist(), shape) or after[row]
    return np.concatenate((before - heads, after - tails))


def bearings_of(directions: Floats) -> Floats:
    """Figures that grow with the angle, or NaN. A library's arctangent would round by machine."""
    x, y = directions.T
    with np.errstate(invalid="ignore"):
        share = x / (abs(x) + abs(y))
    return np.where(y >= 0, 1 - share, 3 + share)


def _next_to(end: list[float], bends: tuple[Point, ...]) -> Point | None:
    return next((bend for bend in bends if list(bend) != end), None)


def _ranks(groups: Ints, bearings: Floats) -> Ints:
    """Each arm's place around its junction, or -1. Both ways of one street have the same."""
    order, ranks = np.lexsort((bearings, groups)), np.empty_like(groups)
    level = np.cumsum(np.diff(bearings[order], prepend=-1) != 0)
    ranks[order] = level - level[np.searchsorted(groups[order], groups[order])]
    return np.where(np.isnan(bearings), -1, ranks)


@cache
def _conflicts(ins: int, ranks: tuple[int, ...]) -> bytes:
    """The records of a junction's movements. `ranks` has the roads in, and then the roads out."""
    movements = list(product(range(ins), range(ins, len(ranks))))
    found = np.zeros(len(movements), MOVEMENT)
    for (row, one), (bit, other) in product(enumerate(movements), repeat=2):
        if one[0] == other[0]:
            found["parts"][row] |= (one != other) << bit
        elif one[1] != other[1] and cross([ranks[arm] for arm in (*one, *other)]):
            found["crosses"][row] |= 1 << bit
    return found.tobytes()


def cross(bearings: Sequence[float]) -> bool:
    """Whether two movements cross, given the way in and out of one and then of the other. -1 is unknown."""
    if -1 in bearings:
        return False
    for side in (0, 1):
        a, b, c, d = ((bearing, (k + side) % 2) for k, bearing in enumerate(bearings))
        if len({a, b, c, d}) == 4 and (min(a, b) < c < max(a, b)) != (min(a, b) < d < max(a, b)):
            return True
    return False
