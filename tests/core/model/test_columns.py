import random
from dataclasses import replace

from tests.oracle import random_scenario
from tflow_core import Edge, Window
from tflow_core.model.columns import Columns
from tflow_core.model.editing import put, remove


def as_lists(columns):
    arrays = {
        name: getattr(columns, name).tolist() for name in ("edge", "edge_tail", "edge_head", "first_window")
    }
    numbers = ("start", "end", "rate", "transit", "supply_at", "supply_amount", "sink_capacity", "storage")
    exact = {name: [c[k] for k in range(len(c.top))] for name in numbers for c in [getattr(columns, name)]}
    return arrays, exact, columns.windows


def test_columns_made_from_similar_ones_equal_those_made_afresh():
    for seed in range(100):
        rng, before = random.Random(seed), random_scenario(seed, fractions=True, unlimited=True)
        edge, node = rng.choice(before.edges), rng.choice(before.nodes)
        for after in (
            put(before, edges=[replace(edge, windows=[Window(0, 5, 10**25), Window(7, None, "1/3")])]),
            put(before, edges=[Edge("new", node.id, edge.head, [Window(rate=2)])]),
            put(before, [replace(node, supplies=(), storage=3)]),
            remove(before, edges=[edge.id]),
            remove(before, [node.id]),
            replace(before, nodes=before.nodes[::-1]),
            replace(before, edges=()),
        ):
            assert as_lists(Columns(after, Columns(before))) == as_lists(Columns(after))
            assert as_lists(Columns(before, Columns(after))) == as_lists(Columns(before))
