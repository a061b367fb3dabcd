"""Write example:coast, an invented town before a storm surge. Run as `python -m tools.examples.coast`.

Everything is laid out in steps east along the shore and steps inland, and then bent around a bay.
"""

import math
import random
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import shapely
from shapely import LineString, Polygon

from tflow_core import (
    Edge,
    Group,
    Hazard,
    Node,
    People,
    Scenario,
    Shelter,
    Sink,
    Stage,
    Study,
    Window,
    Zone,
    save,
)
from tflow_core.model.basemap import MapLayer, Theme, oriented, packed_layer
from tflow_core.model.presets import PRESETS
from tflow_core.model.scenario import Point
from tflow_core.model.sketching import reversed_edge
from tflow_core.model.study import Region
from tflow_core.resources import RESOURCES
from tools.examples.town import curves, smooth

STEP = 130  # metres

# Each street with its kind and its corners. Streets meet where they share a whole step.
STREETS = {
    "Esplanade": ("tertiary", "2,0 13,0"),
    "High Street": ("secondary", "0,4 13,4"),
    "Harbour bridge": ("secondary", "13,4 16,4"),
    "Station Road": ("secondary", "16,4 27,4"),
    "Orchard Road": ("secondary", "2,9 13,9"),
    "Mill bridge": ("secondary", "13,9 16,9"),
    "Mill Road": ("secondary", "16,9 22,9"),
    "Cliff Road": ("tertiary", "2,0 0,2 0,7 2,9"),
    "Moor Road": ("secondary", "2,9 1,11 -1,13"),
    "Castle Hill": ("tertiary", "9,0 9,12 10,14"),
    "Quay Road": ("tertiary", "13,0 13,9"),
    "River Road": ("tertiary", "16,1 16,11"),
    "Marine Parade": ("tertiary", "16,1 27,1"),
    "Ferry Road": ("secondary", "22,1 22,9"),
    "Ridge Road": ("primary", "22,9 25,10 28,13"),
    "Spit Road": ("tertiary", "25,1 25,-1 24,-2 22,-3 18,-3"),
    "Herring Street": ("residential", "4,2 13,2"),
    "Chapel Street": ("residential", "0,6 7,6"),
    "Market Street": ("residential", "7,7 13,7"),
    "Gull Lane": ("residential", "2,0 2,6"),
    "Rope Walk": ("residential", "4,0 4,9"),
    "Net Lane": ("residential", "6,0 6,4"),
    "Baker Lane": ("residential", "7,4 7,11"),
    "Salt Lane": ("residential", "11,0 11,7"),
    "Beacon Crescent": ("residential", "4,9 5,11 12,11 13,9"),
    "Dune Street": ("residential", "18,1 18,9"),
    "Tern Lane": ("residential", "20,1 20,4"),
    "Weir Street": ("residential", "16,6 22,6"),
    "Barley Lane": ("residential", "20,6 20,11"),
    "Clover Way": ("residential", "16,11 21,11 22,9"),
    "Shell Lane": ("residential", "25,1 25,10"),
    "Lark Rise": ("residential", "22,7 26,7 27,6 27,1"),
}
EXITS = {(-1, 13): "Moor Road exit", (10, 14): "Castle Hill exit", (28, 13): "Ridge Road exit"}
REFUGE, REFUGE_HOLDS = (18, -3), 600

# Each zone with its outline, the minute at which it is told to leave, and its people by where they start.
ZONES = {
    "The Spit": ("16.9,-3.9 22.6,-3.9 26.2,-1.6 26.2,-0.3 17.2,-2.1", 0, {"22,-3": 400}),
    "Harbour": ("7.5,-0.6 14,-0.6 14,4.6 7.5,4.6", 0, {"9,0": 450, "11,0": 450}),
    "Sandgate": ("15.2,0.4 27.7,0.4 27.7,4.6 15.2,4.6", 0, {"25,4": 540, "18,1": 460}),
    "Westcliff": ("-0.7,-0.6 7.5,-0.6 7.5,7.5 -0.7,7.5", 10, {"6,2": 680, "4,4": 520}),
    "Old Town": ("7.5,4.6 14,4.6 14,9.6 7.5,9.6", 10, {"9,7": 600}),
    "Millside": ("15.2,4.6 22.6,4.6 22.6,9.6 15.2,9.6", 20, {"18,6": 400}),
}
READY = {"The Spit": "2min..25min", "Harbour": "2min..40min", "Sandgate": "2min..40min"}

SHORE = """-60,9 -20,5 -7,3.5 -2.5,1.8 0,-0.2 3,-1 8,-0.8 13,-0.9 14.6,-0.5 16,0.1 20,0.2 23.4,0.1 23.7,-1
    21.5,-2 17.6,-2 16.7,-3.1 18,-4 22.5,-4 25.5,-2.4 26.8,-0.4 29,0.4 34,0 48,-3 90,-5"""
RIVER = "14.6,-1.5 14.6,1.5 14.4,4 14.7,6.5 14.4,9 14.6,11.5 16,14 15.4,17 17.5,21 16,28 19,45"
WOODS = ("1.8,7.4 1", "13,13.3 1.5", "4.5,14 2.2", "-4,8.5 2.6", "21,14.3 2.2", "31,8 2.8", "23.6,5.5 0.9")

FLOOD = range(35, 106, 7)  # the minutes of its stages


def corners(text: str) -> list[Point]:
    return [(float(east), float(inland)) for east, inland in (pair.split(",") for pair in text.split())]


def bent(point: Point) -> Point:
    """In whole metres."""
    east, inland = point
    bay = 2.6 * math.exp(-(((east - 12) / 10) ** 2)) / (1 + max(inland, 0) / 14)
    fan = 0.9 * math.tanh((east - 13) / 9) * math.tanh(inland / 9)
    x = east + fan + 0.3 * math.sin(inland / 1.9 + east / 3.1)
    y = inland + bay + 0.22 * math.sin(east / 1.7 + inland / 2.3)
    return round(STEP * x), round(STEP * y)


def steps_along(text: str) -> list[tuple[int, int]]:
    """Every whole step that a street passes."""
    points = [(int(east), int(inland)) for east, inland in corners(text)]
    steps = points[:1]
    for (x, y), (u, v) in pairwise(points):
        count = math.gcd(u - x, v - y)
        steps += [(x + (u - x) * k // count, y + (v - y) * k // count) for k in range(1, count + 1)]
    return steps


def network() -> tuple[tuple[Node, ...], tuple[Edge, ...]]:
    streets = {name: steps_along(text) for name, (_, text) in STREETS.items()}
    uses = Counter(step for steps in streets.values() for step in (steps[0], *steps, steps[-1]))
    ids = {step: f"n{k}" for k, step in enumerate((step for step in uses if uses[step] > 1), 1)}
    nodes = [
        Node(id, *bent(step), sink=Sink() if step in EXITS else None, name=EXITS.get(step, ""))
        for step, id in ids.items()
    ]
    edges = []
    for name, steps in streets.items():
        kind, stretches = STREETS[name][0], curves([*map(bent, steps)], 3)
        for first, last in pairwise(k for k, step in enumerate(steps) if step in ids):
            points = [(round(x), round(y)) for stretch in stretches[first:last] for x, y in stretch]
            line = list(LineString(points).simplify(2).coords)
            edges += road(name, kind, ids[steps[first]], ids[steps[last]], line)[: 2 - (steps[last] in EXITS)]
    return tuple(nodes), tuple(edges)


def road(name: str, kind: str, tail: str, head: str, line: list[Point]) -> list[Edge]:
    """There and back."""
    preset, length = PRESETS[kind], round(LineString(line).length)
    window = Window(rate=preset.rate(), transit=math.ceil(preset.transit(length)))
    edge = Edge(f"{tail}-{head}", tail, head, (window,), name, kind, length, lanes=preset.size)
    edge = replace(edge, bridge=name.endswith("bridge"), shape=tuple(line[1:-1]))
    return [edge, replace(reversed_edge(edge), id=f"{head}-{tail}")]


def area(points: list[Point]) -> Polygon:
    return Polygon(map(bent, Polygon(points).segmentize(1).exterior.coords))


def region(shape: shapely.Geometry) -> Region:
    """The outlines alone, in whole metres."""
    parts = shapely.get_parts(shapely.simplify(shape, 9))
    return tuple((tuple((round(x), round(y)) for x, y in part.exterior.coords[:-1]),) for part in parts)


def sea() -> Polygon:
    return Polygon(map(bent, [*smooth(corners(SHORE)), (90, -50), (-60, -50)]))


def river() -> shapely.Geometry:
    points = [*map(bent, smooth(corners(RIVER)))]
    widths = (14 + 85 * math.exp(-k / 32) for k in range(len(points)))
    return shapely.union_all(
        [LineString(p).buffer(w, 3) for p, w in zip(pairwise(points), widths, strict=False)]
    )


def flood() -> Hazard:
    """It runs furthest up the river, and hardly climbs the cliff in the west."""

    def stage(minute: int) -> Stage:
        risen, front = (minute - FLOOD[0] + 5) / (FLOOD[-1] - FLOOD[0]), []
        for east in (k / 2 for k in range(-5, 65)):
            lowland = 7.5 * math.exp(-(((east - 17) / 10.5) ** 4)) + 4 * math.exp(-(((east - 14.6) / 3) ** 2))
            front.append((east, -1.2 + risen * (lowland + 0.4 * math.sin(east + 3 * risen)) * 0.95))
        land = area([*front, (32, -5), (-2.5, -5)]).difference(sea())
        return Stage(60 * minute, region(land.buffer(-8).buffer(8)))

    return Hazard("Storm surge", tuple(map(stage, FLOOD)))


def houses(water: shapely.Geometry) -> Iterator[Polygon]:
    """Two rows on each side of a street, thinning out towards the edge of the town."""
    chance, built = random.Random(1), list[Polygon]()
    nodes, edges = network()
    lines = {frozenset((edge.tail, edge.head)): edge for edge in edges if not edge.bridge}
    at = {node.id: (node.x, node.y) for node in nodes}
    streets = [LineString([at[edge.tail], *edge.shape, at[edge.head]]) for edge in lines.values()]
    clear = shapely.union_all([*(street.buffer(11) for street in streets), water.buffer(12)])
    shapely.prepare(clear)
    for back, share in ((26, 0.95), (62, 0.6)):
        for row in (street.offset_curve(side * back) for street in streets for side in (1, -1)):
            for start in range(4, int(row.length) - 20, 38):
                front = LineString([row.interpolate(start + k) for k in (0, chance.uniform(20, 32))])
                house = front.buffer(chance.uniform(6, 9), cap_style="flat")
                house = shapely.affinity.translate(house, chance.uniform(-3, 3), chance.uniform(-3, 3))
                is_wanted = chance.random() < share * min((14.2 - front.centroid.y / STEP) / 2, 1)
                if is_wanted and not clear.intersects(house) and not shapely.intersects(house, built).any():
                    built.append(house.buffer(3, 1))
                    yield house


def wood(text: str) -> Polygon:
    place, size = text.split()
    ((east, inland),) = corners(place)
    angles = [math.radians(degrees) for degrees in range(0, 360, 10)]
    reach = [float(size) * (1 + 0.16 * math.sin(3 * a + east) + 0.08 * math.sin(5 * a)) for a in angles]
    ring = [
        (east + r * math.cos(a), inland + 0.75 * r * math.sin(a)) for a, r in zip(angles, reach, strict=True)
    ]
    return Polygon(map(bent, ring))


def basemap() -> tuple[MapLayer, ...]:
    def layer(theme: Theme, shapes: object) -> MapLayer:
        rings = [oriented(part.exterior.coords[:-1]) for part in shapely.get_parts(shapes)]
        return packed_layer(theme, "areas", rings, 1)

    water = sea().union(river()).simplify(2)
    buildings = list(houses(water))
    built = shapely.union_all(shapely.buffer(buildings, 110, quad_segs=2)).buffer(-70).simplify(8)
    woods = [*map(wood, WOODS)]
    return layer("built", built), layer("green", woods), layer("water", water), layer("buildings", buildings)


def coast() -> Scenario:
    nodes, edges = network()
    groups = [Group(n, bent(*corners(at))) for *_, homes in ZONES.values() for at, n in homes.items()]
    zones = [
        Zone(name, region(area(corners(line))), 60 * order, READY.get(name, ""))
        for name, (line, order, _) in ZONES.items()
    ]
    study = Study(
        people=(People("Residents", tuple(groups)),),
        shelters=(Shelter("Old Fort refuge", bent(REFUGE), capacity=REFUGE_HOLDS, refuge=True),),
        zones=tuple(zones),
        hazards=(flood(),),
        ready="5min..55min",
    )
    return Scenario(
        nodes,
        edges,
        name="Eldermouth, before a storm surge",
        description="Six zones of an invented town leave ahead of a flood. How much sooner are they out "
        "with a plan, and which way should each district take?",
        unit="vehicles",
        deadline=90 * 60,
        question="one-route",
        scale=1,
        persons_per_vehicle=2,
        study=study,
        basemap=basemap(),
    )


if __name__ == "__main__":
    save(coast(), RESOURCES / "examples" / "coast.tflow")
