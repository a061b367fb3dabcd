"""What a map, a handout or a GIS shows of each district: its ground, its main way and its order time."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tflow_core.analysis.directions import steps_along
from tflow_core.errors import InputError
from tflow_core.model.numbers import Number
from tflow_core.model.scenario import Point, Scenario
from tflow_core.model.turns import TURN, whole_id
from tflow_core.plans.answer import Answer
from tflow_core.problems.one_route.simulated import Simulated
from tflow_core.problems.one_route.streets import Streets
from tflow_core.problems.table import ONE_ROUTE
from tflow_core.results import District, OneRouteResult
from tflow_core.study.derived import Derived, persons_per_unit

_MAIN_SHARE = 0.2  # The main way starts where this share of the district has come together.
_MOST_STEPS = 14  # A longer way is worded from further on, so that it fits a page.
_LEAST_REACH = 150  # metres around a source that count as its district


@dataclass(frozen=True, eq=False)
class Sheet:
    """One district. Ids are those of `PlanSheets.scenario`.

    Attributes:
        number: Its place in the answer's list, from 1.
        people, people_left: All of its people, and those who do not get out.
        homes, sink, exit: The nodes at which its people start and end, and the name of the latter.
        roads: How much its routes put on each edge.
        way, start, steps: The edges of its main way in order, where that begins, and its directions.
        via: The streets of the main way, or the places that it passes.
        streets: The names of the streets on which its people start, in alphabetical order.
        orders: When it is told to leave, as (seconds, the names of the zones that this holds for).
        cut_off: The nodes in its area whose people have no route, and so are in no district.
        unsafe: When a hazard first reaches one of its sources, if any does.
        area: The rings of the ground that is nearest to its sources, as polygons. A building has none.
    """

    number: int
    district: District
    people: int
    people_left: int
    homes: tuple[str, ...]
    sink: str
    exit: str
    roads: dict[str, float]
    way: tuple[str, ...]
    start: str
    steps: tuple[str, ...]
    via: tuple[str, ...]
    streets: tuple[str, ...]
    orders: tuple[tuple[Number, tuple[str, ...]], ...]
    cut_off: tuple[str, ...]
    unsafe: Number | None
    area: list[list[list[Point]]]


@dataclass(frozen=True, eq=False)
class PlanSheets:
    """The `districts` of a `result`, on the `scenario` that a map shows: no junction of it is split.

    `routes` has the edges of each source's route, and `exits` the name of each sink that can be ordered.
    """

    scenario: Scenario
    result: OneRouteResult
    districts: tuple[Sheet, ...]
    routes: dict[str, tuple[str, ...]]
    exits: dict[str, str]
    _streets: Streets

    def place(self, id: str) -> str:
        """Where a node of the answer is, in words; nothing if there is no such node."""
        number = self._streets.scenario.node_index.get(id)
        return "" if number is None else self._streets.place(number)

    def line(self, edges: Sequence[str]) -> list[Point]:
        """The points along edges that follow each other, or none if a node has no position."""
        points: list[Any] = []
        for edge in map(self.scenario.edge, edges):
            tail, head = self.scenario.node(edge.tail), self.scenario.node(edge.head)
            points += [*([] if points else [(tail.x, tail.y)]), *edge.shape, (head.x, head.y)]
        return [] if any(x is None for x, _ in points) else points


def plan_sheets(answer: Answer) -> PlanSheets:
    """Raises InputError unless the answer has one route for each source."""
    state, result = answer.solver_state, answer.result
    if not (isinstance(state, Simulated) and isinstance(result, OneRouteResult)):
        raise InputError(f"only a plan with districts has handouts; ask {ONE_ROUTE.name} first")
    plain = answer.scenario
    derived = answer.derived or Derived(plain, plain.nodes, plain.edges)
    streets, shown = Streets(plain, derived), (derived.unsplit or derived).scenario
    ways = {route.source: state.run.routing.of(k).tolist() for k, route in enumerate(result.routes)}
    amounts = {route.source: float(route.amount + route.stranded) for route in result.routes}
    # The links inside a split junction are on no map.
    ids = [whole if (whole := whole_id(edge.id)) in shown.edge_index else "" for edge in plain.edges]
    ids = [id if edge.kind != TURN else "" for id, edge in zip(ids, plain.edges, strict=True)]
    routes = {source: tuple(ids[edge] for edge in way[:-1] if ids[edge]) for source, way in ways.items()}
    homes = [tuple(map(whole_id, district.sources)) for district in result.districts]
    areas = _areas(shown, homes) if streets.outdoors else [[] for _ in homes]
    people = _people(derived, amounts)
    left = {route.source: float(route.stranded) / (amounts[route.source] or 1) for route in result.routes}
    names_at: dict[str, set[str]] = {}
    for edge, is_road in zip(plain.edges, streets.is_road.tolist(), strict=False):
        if edge.name and is_road and streets.outdoors:
            for end in (edge.tail, edge.head):
                names_at.setdefault(whole_id(end), set()).add(edge.name)
    routeless = [whole_id(route.source) for route in result.routes if route.sink is None]
    routeless += [whole_id(source.node) for source in derived.sources if source.obstacle]
    sheets = []
    for number, district in enumerate(result.districts):
        sources, load = district.sources, Counter[str]()
        for source in sources:
            load.update(dict.fromkeys(routes[source], amounts[source]))
        sink = int(state.roads.edges["tail"][ways[sources[0]][-1]])
        way = _main_way([(ways[source][:-1], amounts[source]) for source in sources])
        while len(steps := steps_along(streets, way, sink)) > _MOST_STEPS:
            way = way[1:]
        sheets.append(
            Sheet(
                number + 1,
                district,
                round(sum(people[source] for source in sources)),
                int(np.ceil(sum(people[source] * left[source] for source in sources) - 1e-6)),
                homes[number],
                whole_id(plain.nodes[sink].id),
                streets.exit(sink),
                dict(load),
                tuple(ids[edge] for edge in way if ids[edge]),
                streets.place(plain.node_index[plain.edges[way[0]].tail] if way else sink),
                steps,
                streets.way(np.array(way, np.int64)),
                tuple(sorted({name for home in homes[number] for name in names_at.get(home, ())})),
                _orders(derived, district),
                _within(shown, routeless, areas[number]),
                min((derived.unsafe[id] for id in homes[number] if id in derived.unsafe), default=None),
                areas[number],
            )
        )
    exits = {streets.place_id(node): streets.exit(node) for node in plain.columns.sink_node.tolist()}
    return PlanSheets(shown, result, tuple(sheets), routes, exits, streets)


def _people(derived: Derived, amounts: dict[str, float]) -> dict[str, float]:
    counted = Counter[str]()
    for source in derived.sources:
        if not source.obstacle:
            counted.update({whole_id(source.node): source.people})
    each = float(persons_per_unit(derived.stated))
    return {id: counted.get(whole_id(id), amount * each) for id, amount in amounts.items()}


def _main_way(routes: list[tuple[list[int], float]]) -> list[int]:
    """Go back from the exit along the heaviest branch. The result is the end of somebody's real route."""
    least, way = _MAIN_SHARE * sum(amount for _, amount in routes), list[int]()
    while routes := [(edges, amount) for edges, amount in routes if len(edges) > len(way)]:
        branches = Counter[int]()
        for edges, amount in routes:
            branches.update({edges[~len(way)]: amount})
        edge, carried = branches.most_common(1)[0]
        if way and carried < least:
            break
        routes = [route for route in routes if route[0][~len(way)] == edge]
        way.append(edge)
    return way[::-1]


def _orders(derived: Derived, district: District) -> tuple[tuple[Number, tuple[str, ...]], ...]:
    """A source's order is its zone's or its floor's, and later by any delay that was ordered for it."""
    study = derived.stated.study
    times = [zone.order for zone in study.zones] + [floor.order for floor in study.floors]
    ordered = dict(zip(study.zone_names, times, strict=True))
    delay = {id: order.delay for order in derived.stated.districts for id in order.sources}
    zones: dict[Number, dict[str, None]] = {}
    for source in district.sources:
        zone = derived.zone_of.get(source) or derived.zone_of.get(whole_id(source), "")
        zones.setdefault(ordered.get(zone, 0) + delay.get(source, 0), {})[zone] = None
    return tuple((time, tuple(zones[time])) for time in sorted(zones))


def _within(scenario: Scenario, ids: list[str], area: list[list[list[Point]]]) -> tuple[str, ...]:
    if not (ids and area):
        return ()
    import shapely

    ground = shapely.MultiPolygon([(shell, holes) for shell, *holes in area])
    shapely.prepare(ground)
    nodes = [scenario.node(id) for id in dict.fromkeys(ids) if id in scenario.node_index]
    return tuple(
        node.id for node in nodes if node.x is not None and shapely.contains_xy(ground, node.x, node.y)
    )


def _areas(scenario: Scenario, homes: list[tuple[str, ...]]) -> list[list[list[list[Point]]]]:
    """Each source gets the ground that is nearer to it than to any other, up to a reach."""
    import shapely

    owner = {
        (node.x, node.y): number
        for number, ids in enumerate(homes)
        for node in map(scenario.node, ids)
        if node.x is not None
    }
    if len(owner) < 3:
        return [[] for _ in homes]
    points, owners = shapely.points(list(owner)), np.array(list(owner.values()))
    _, gaps = shapely.STRtree(points).query_nearest(points, exclusive=True, return_distance=True)
    reach = max(float(np.median(gaps)), _LEAST_REACH / float(scenario.scale) if scenario.scale else 0)
    discs = shapely.buffer(points, reach, quad_segs=4)
    try:
        frame = shapely.box(*shapely.total_bounds(discs))
        cells = shapely.get_parts(
            shapely.voronoi_polygons(shapely.multipoints(points), extend_to=frame, ordered=True)
        )
        cells = shapely.intersection(shapely.make_valid(cells), discs)
    except shapely.errors.GEOSException:  # Sources that all but coincide have no cells of their own.
        cells = discs
    areas = []
    for number in range(len(homes)):
        whole = shapely.union_all(cells[owners == number]).buffer(reach / 500, quad_segs=1)
        parts = shapely.get_parts(whole.simplify(reach / 100))
        areas.append([[list(r.coords) for r in (p.exterior, *p.interiors)] for p in parts if not p.is_empty])
    return areas
