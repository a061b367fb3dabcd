"""Write example:town, an invented town on a coast. Run as `python -m tools.examples.town`."""

import math
import random
from collections import Counter
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from PIL import Image, ImageChops, ImageDraw, ImageFilter

from tflow_core import Edge, Node, Scenario, Sink, Supply, Window, save
from tflow_core.model.presets import PRESETS
from tflow_core.model.scenario import Background, Point
from tflow_core.resources import RESOURCES
from tools.examples.sheet import Sheet

BRIDGE_CLOSES, HOSPITAL_READY = 40 * 60, 25 * 60

WATER, SHORE, BUILT = (70, 140, 205, 78), (70, 140, 205, 130), (150, 140, 130, 34)
LETTERING = (128, 136, 148, 215)


class District(NamedTuple):
    """A bent grid of streets. Junction `id-a1` is in the south-west, and `id-a2` east of it."""

    name: str
    corner: Point
    degrees: float
    vehicles: int  # at every other junction, on average
    streets: str  # west to east, the southmost first
    lanes: str  # south to north, the westmost first
    label: Point


DISTRICTS = {
    "harbour": District(
        "Harbour", (1300, 930), 7, 115, "Quay Herring Chandler", "Net Rope Salt Anchor", (2490, 1390)
    ),
    "old": District(
        "Old Town", (1450, 2010), -5, 100, "Market Church Guild Abbey", "Well Bell Baker Tanner", (1950, 2990)
    ),
    "cliff": District(
        "Westcliff", (230, 1420), -11, 70, "Gull Beacon Heather", "Gorse Thrift Fern", (540, 2130)
    ),
    "mill": District(
        "Millside", (3560, 1430), 4, 70, "Weir Granary Orchard", "Wheel Malt Cooper Barley", (3780, 1240)
    ),
    "sand": District(
        "Sandgate", (5000, 1280), 13, 60, "Dune Marram Tern", "Shell Pebble Drift", (5400, 2060)
    ),
    "field": District(
        "Eastfield", (3900, 2560), -7, 50, "Meadow Clover Lark", "Ash Elm Rowan Hazel", (4450, 3230)
    ),
}
PLACES = {
    "lighthouse": ("Lighthouse", 260, 1010),
    "cove": ("Smugglers' cove", 820, 790),
    "pier": ("Pier head", 1380, 640),
    "fish-market": ("Fish market", 2020, 760),
    "ferry": ("Ferry slip", 2650, 980),
    "cross": ("Market cross", 2380, 1730),
    "west-gate": ("West gate", 1120, 1830),
    "mill-west": ("Mill bridge west", 2860, 1700),
    "mill-east": ("Mill bridge east", 3240, 1700),
    "abbey-west": ("Abbey bridge west", 3150, 3070),
    "abbey-east": ("Abbey bridge east", 3530, 3130),
    "quarry": ("Quarry corner", 1080, 2900),
    "school": ("Hilltop school", 760, 3380),
    "marina": ("Marina", 3380, 980),
    "lido": ("Lido", 4080, 690),
    "campsite": ("Campsite", 4850, 690),
    "point": ("Sandgate point", 5480, 960),
    "coast-exit": ("Coast road east", 6000, 1130),
    "hospital": ("Hospital", 4300, 1090),
    "roundabout": ("Station roundabout", 5020, 2230),
    "toll": ("Toll house", 5400, 2900),
    "highway": ("Inland highway", 5800, 3480),
}
ROADS = (
    ("Coast road", "secondary", "lighthouse cove pier fish-market ferry"),
    ("Coast road", "secondary", "marina lido campsite point coast-exit"),
    ("High Street", "primary", "west-gate cross mill-west"),
    ("Cliff Road", "tertiary", "cliff-b3 west-gate"),
    ("Mill bridge", "secondary", "mill-west mill-east"),
    ("Station Road", "primary", "mill-east mill-c1"),
    ("Station Road", "primary", "mill-c4 roundabout"),
    ("Inland Road", "trunk", "roundabout toll highway"),
    ("Ferry Road", "secondary", "ferry mill-west"),
    ("River Road", "secondary", "marina mill-east"),
    ("Abbey Road", "tertiary", "old-d4 abbey-west"),
    ("Abbey bridge", "tertiary", "abbey-west abbey-east"),
    ("Abbey Road", "tertiary", "abbey-east field-c1"),
    ("Hill Road", "tertiary", "cliff-c3 quarry school"),
    ("Quarry Lane", "residential", "old-d1 quarry"),
    ("Lighthouse Lane", "residential", "lighthouse cliff-a1"),
    ("Cove Lane", "residential", "cove cliff-a3"),
    ("Pier Approach", "residential", "pier harbour-a1"),
    ("Fish Hill", "residential", "fish-market harbour-a3"),
    ("Ferry Lane", "residential", "harbour-a4 ferry"),
    ("Gate Street", "tertiary", "harbour-c1 west-gate old-a1"),
    ("Cross Street", "tertiary", "harbour-c4 cross old-a4"),
    ("Mill Lane", "residential", "mill-east mill-a1"),
    ("Hospital Road", "tertiary", "lido hospital mill-a3"),
    ("Camp Lane", "residential", "campsite sand-a1"),
    ("Point Lane", "residential", "point sand-a3"),
    ("Sandgate Road", "tertiary", "sand-c1 roundabout"),
    ("Common Lane", "residential", "mill-b4 sand-b1"),
    ("Field Road", "tertiary", "mill-c2 field-a1"),
    ("Station Lane", "residential", "field-a4 roundabout"),
    ("Toll Lane", "tertiary", "field-c4 toll"),
)
MAIN_STREETS = {"Orchard Street": "primary"}
SINKS = {"school": Sink(500), "coast-exit": Sink(), "highway": Sink()}
SUPPLIES = {"hospital": Supply(120, HOSPITAL_READY), "campsite": Supply(90)}

MAP = (-500, -350, 6700, 4150)
COAST = [(-600, 980), (100, 800), (700, 560), (1350, 400), (2000, 520), (2550, 730), (3000, 760), (3500, 660),
         (4100, 430), (4900, 440), (5550, 720), (6200, 900), (6800, 860)]  # fmt: skip
RIVER = [(3600, 4250), (3290, 3550), (3350, 2950), (3080, 2420), (3110, 1950), (2990, 1400), (3010, 700)]
HILLS = (((700, 3400), 900), ((2150, 3650), 560), ((5850, 3550), 760), ((4500, 3800), 470))


def curves(points: list[Point], steps: int = 6) -> list[list[Point]]:
    """A Catmull-Rom spline through the points: for each stretch, its points with both ends."""
    padded = [complex(*point) for point in (points[0], *points, points[-1])]
    stretches = []
    for a, b, c, d in zip(padded, padded[1:], padded[2:], padded[3:], strict=False):
        along = [
            b + t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a))) / 2
            for t in (step / steps for step in range(steps + 1))
        ]
        stretches.append([(round(z.real, 1), round(z.imag, 1)) for z in along])
    return stretches


def smooth(points: list[Point]) -> list[Point]:
    return [points[0], *(point for stretch in curves(points, 16) for point in stretch[1:])]


def grid_point(district: District, column: float, row: float) -> Point:
    bent = complex(320 * column + 30 * math.sin(1.5 * row + column), 270 * row + 34 * math.sin(1.3 * column))
    turn = math.radians(district.degrees)
    point = complex(*district.corner) + bent * complex(math.cos(turn), math.sin(turn))
    return round(point.real), round(point.imag)


def lay_out() -> tuple[dict[str, Node], list[tuple[str, str, str]]]:
    chance, roads = random.Random(4), list(ROADS)
    nodes = {
        id: Node(id, x, y, (SUPPLIES[id],) if id in SUPPLIES else (), SINKS.get(id), name=name)
        for id, (name, x, y) in PLACES.items()
    }
    for key, district in DISTRICTS.items():
        streets, lanes = district.streets.split(), district.lanes.split()
        ids = [[f"{key}-{'abcd'[row]}{n + 1}" for n in range(len(lanes))] for row in range(len(streets))]
        for row, street in enumerate(streets):
            roads.append(
                (f"{street} Street", MAIN_STREETS.get(f"{street} Street", "residential"), " ".join(ids[row]))
            )
            for column, lane in enumerate(lanes):
                supply = Supply(district.vehicles + chance.randrange(-20, 30, 10))
                homes = () if (row + column) % 2 else (supply,)
                id = ids[row][column]
                nodes[id] = Node(id, *grid_point(district, column, row), homes, name=f"{street} / {lane}")
        roads += [
            (f"{lane} Lane", "residential", " ".join(row[n] for row in ids)) for n, lane in enumerate(lanes)
        ]
    return nodes, roads


def bowed(start: Point, end: Point, bow: float) -> list[Point]:
    a, b = complex(*start), complex(*end)
    along = [a + (b - a) * (t + 4j * bow * t * (1 - t)) for t in (step / 6 for step in range(7))]
    return [(round(z.real, 1), round(z.imag, 1)) for z in along]


def road_edges(
    nodes: dict[str, Node], name: str, kind: str, ids: list[str], used: Counter[str]
) -> list[Edge]:
    points, preset = [(nodes[id].x or 0.0, nodes[id].y or 0.0) for id in ids], PRESETS[kind]
    bridge, stem = name.endswith("bridge"), name.lower().replace(" ", "-")
    stretches = curves(points) if len(ids) > 2 else [bowed(*points, 0.06 * (-1) ** len(name))]
    edges = []
    for (tail, head), line in zip(pairwise(ids), [points] if bridge else stretches, strict=True):
        used[stem] += 1
        id = stem if bridge else f"{stem}-{used[stem]}"
        length = round(sum(math.dist(*pair) for pair in pairwise(line)))
        end = BRIDGE_CLOSES if name == "Mill bridge" else None
        window = Window(0, end, preset.rate(), math.ceil(preset.transit(length)))
        edge = Edge(
            id, tail, head, (window,), name, kind, length, None, preset.size, bridge, tuple(line[1:-1])
        )
        edges.append(edge)
        if head not in SINKS:
            back = f"{name} westbound" if bridge else name
            edges.append(
                replace(edge, id=f"{id}-back", tail=head, head=tail, name=back, shape=edge.shape[::-1])
            )
    return edges


def draw_hills(sheet: Sheet) -> None:
    for level in range(5):
        for (x, y), radius in HILLS:
            outline = []
            for angle in (math.radians(degrees) for degrees in range(0, 360, 3)):
                ripple = 1 + 0.12 * math.sin(3 * angle + x + level / 3) + 0.05 * math.sin(5 * angle + y)
                reach = radius * (1 - level / 5.5) * ripple
                outline.append((x + 1.2 * reach * math.cos(angle), y + 0.75 * reach * math.sin(angle)))
            sheet.area(outline, (105, 160, 105, 24 + 13 * level))


def town_map() -> Background:
    sheet = Sheet(*MAP, pixel=5)
    draw_hills(sheet)
    for district in DISTRICTS.values():
        right, top = len(district.lanes.split()) - 0.6, len(district.streets.split()) - 0.6
        ring = [(-0.4, -0.4), (right / 2, -0.45), (right, -0.4), (right + 0.05, top / 2), (right, top)]
        ring += [(right / 2, top + 0.05), (-0.4, top), (-0.45, top / 2), (-0.4, -0.4)]
        sheet.area(smooth([grid_point(district, *point) for point in ring]), BUILT)
    coast, river = smooth(COAST), smooth(RIVER)
    sheet.line(coast, SHORE, 22)
    for index in range(len(river) - 2):
        sheet.line(river[index : index + 3], WATER, 50 + 130 * (index / len(river)) ** 2)
    sheet.area([*coast, (MAP[2], MAP[1]), (MAP[0], MAP[1])], WATER)
    for district in DISTRICTS.values():
        sheet.text(district.label, district.name.upper(), LETTERING, 68)
    fade_edges(sheet.image)
    return sheet.background()


def fade_edges(image: Image.Image) -> None:
    """So that the map has no frame, whatever the window's colour."""
    mask = Image.new("L", (image.width // 12, image.height // 12))
    ImageDraw.Draw(mask).rectangle((10, 10, mask.width - 11, mask.height - 11), 255)
    mask = mask.filter(ImageFilter.GaussianBlur(4)).resize(image.size, Image.Resampling.BILINEAR)
    image.putalpha(ImageChops.multiply(image.getchannel("A"), mask))


def town() -> Scenario:
    nodes, roads = lay_out()
    used: Counter[str] = Counter()
    edges = [edge for name, kind, ids in roads for edge in road_edges(nodes, name, kind, ids.split(), used)]
    return Scenario(
        tuple(nodes.values()),
        tuple(edges),
        name="Saltmere, a coastal town",
        unit="vehicles",
        deadline=90 * 60,
        scale=1,
        persons_per_vehicle=2,
        description="A storm surge reaches this invented town in 90 minutes. Mill bridge closes after 40, "
        "the school on the hill has room for 500 vehicles, and the hospital needs 25 minutes to get ready. "
        "Try giving Mill bridge a second lane, or closing it sooner.",
        background=town_map(),
    )


if __name__ == "__main__":
    save(town(), RESOURCES / "examples" / "town.tflow")
