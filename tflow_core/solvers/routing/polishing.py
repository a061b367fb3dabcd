"""On a small network, try the routes themselves in the simulation, where no estimate can mislead.

If all combinations of paths fit the effort, the result is the best of them. Otherwise it changes one source's
route at a time, and then two, for as long as that helps.
"""

import math
from collections.abc import Iterator
from itertools import combinations, product

from tflow_core.control import Control
from tflow_core.model.columns import Ints
from tflow_core.solvers.routing.searching import Router
from tflow_core.solvers.routing.simulation import Routing, Run, Simulator

_MOST_WORK = 6_000_000  # hops in all simulations, which is a few seconds
_MOST_STEPS = 20_000  # in listing the paths; a network that needs more is not small

_Way = tuple[int, ...]


def _all_paths(router: Router, sources: Ints) -> dict[int, list[_Way]] | None:
    """Each source's paths that repeat no node, the quickest first, or None if there are too many."""
    roads, steps = router.roads, 0
    if len(roads.edges) > _MOST_STEPS // 10:
        return None
    heads, transits = roads.edges["head"].tolist(), roads.edges["transit"].tolist()
    found: dict[int, list[_Way]] = {}
    for source in sources.tolist():
        node, found[source] = int(roads.sources["node"][source]), []
        stack: list[tuple[_Way, _Way]] = [((node,), ())]
        while stack:
            nodes, way = stack.pop()
            if (steps := steps + 1) > _MOST_STEPS:
                return None
            out = roads.out[roads.first_out[nodes[-1]] : roads.first_out[nodes[-1] + 1]].tolist()
            if out and roads.edges["room"][out[-1]] > roads.supply:
                out = out[-1:]  # Nobody goes on from an exit that takes everyone.
            for edge in out:
                if heads[edge] == roads.goal:
                    found[source].append((*way, edge))
                elif heads[edge] not in nodes and router.to_exit[heads[edge]] < math.inf:
                    stack.append(((*nodes, heads[edge]), (*way, edge)))
        found[source].sort(key=lambda way: (sum(transits[edge] for edge in way), way))
    return found


def _changes(paths: dict[int, list[_Way]], at_once: int) -> Iterator[dict[int, _Way]]:
    for sources in combinations(paths, at_once):
        for ways in product(*(paths[source] for source in sources)):
            yield dict(zip(sources, ways, strict=True))


def polished(router: Router, simulator: Simulator, best: Run, sources: Ints, control: Control) -> Run:
    """Return a run that is no worse than `best`, in which only these sources have other routes."""
    if not (paths := _all_paths(router, sources)):
        return best
    ways = [tuple(best.routing.of(source).tolist()) for source in range(len(router.routes))]
    runs_left = _MOST_WORK // best.work
    sizes = [len(paths)] if math.prod(map(len, paths.values())) <= runs_left else [1, 2, 3]
    stage, runs_left = 0, runs_left // (1 if len(sizes) == 1 else 2)  # A local search gains most early on.
    while stage < len(sizes):
        before = best
        for change in _changes(paths, sizes[stage]):
            if (runs_left := runs_left - 1) < 0:
                return best
            control.check()
            trial = [change.get(source, way) for source, way in enumerate(ways)]
            if (run := simulator.run(Routing.along(trial))).score < best.score:
                best, ways = run, trial
        stage = 0 if best is not before and len(sizes) > 1 else stage + 1
    return best
