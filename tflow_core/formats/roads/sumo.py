"""SUMO road networks (`.net.xml`)."""

from tflow_core.formats.context import Reading
from tflow_core.formats.coordinates import CRS_OPTION, projection_for
from tflow_core.formats.roads.defaults import CAPACITIES, MODE, RATES, ROAD_CLASSES, TURNS, WALKING, Defaults
from tflow_core.formats.roads.network import OSM_CREDIT, Link, RoadNetwork
from tflow_core.formats.roads.sumo_junctions import Junctions, admits
from tflow_core.formats.safe_xml import Element, iter_elements, root_name
from tflow_core.formats.source_file import SourceFile
from tflow_core.formats.values import coordinate, per_second, quantity, required_measure, thousandths
from tflow_core.model.numbers import simplest
from tflow_core.model.options import Option
from tflow_core.model.scenario import Point, Scenario, Window

OPTIONS = (
    MODE,
    RATES,
    CAPACITIES,
    Option("lane_rate", "Vehicles an hour for each lane of no road class", "number"),
    TURNS,
    *WALKING,
    CRS_OPTION,
)

_OPEN_ROAD = 2000  # vehicles an hour for each lane, without junctions
_NO_PROJECTION = ("!", "-", ".")


def recognises(source: SourceFile) -> bool:
    return root_name(source) == "net"


def read(source: SourceFile, reading: Reading) -> Scenario:
    reading.require_positive("lane_rate")
    network, defaults, notes = RoadNetwork(reading), Defaults(reading), reading.notes
    crs, offset, from_osm = "", (0.0, 0.0), False
    pending: list[tuple[Link, int]] = []
    junctions = Junctions(calibrated=reading.options.get("capacities") == "sumo")
    wanted = ("location", "junction", "edge", "connection", "tlLogic")
    for element in iter_elements(source, *wanted, control=reading.control):
        with notes.skipping(element.line):
            if element.tag == "location":
                offset, crs = _point(element.get("netOffset", "0,0")), element.get("projParameter", "!")
            elif element.tag == "junction" and element.get("type") != "internal":
                notes.count("nodes")
                get = element.get
                network.add_node(get("id"), get("x"), get("y"), element.line, get("name", ""))
            elif element.tag == "edge" and element.get("function", "normal") in ("normal", "connector"):
                notes.count("links")
                from_osm = from_osm or element.get("type", "").startswith("highway.")
                if link := _link(element, network, defaults):
                    pending.append((link, element.line))
                    lanes = enumerate(element.findall("lane"))
                    junctions.car_lanes[link.id] = {
                        lane.get("index", str(index)) for index, lane in lanes if admits(lane, "passenger")
                    }
            elif element.tag == "tlLogic":
                junctions.add_program(element)
            elif element.tag == "connection" and not element.get("from", "").startswith(":"):
                junctions.connections.append(element)

    def shifted(point: Point) -> Point:
        return point[0] - offset[0], point[1] - offset[1]

    network.positions = {id: point and shifted(point) for id, point in network.positions.items()}
    opposed = {(link.head, link.tail) for link, _ in pending}
    for link, line in pending:
        link.bends = [shifted(point) for point in link.bends]
        with notes.skipping(line):
            # People may walk against an edge, unless the other side of the street already offers that way.
            network.add_link(link, line, both_ways=defaults.walking and (link.tail, link.head) not in opposed)
    network.projection = projection_for(
        reading, "" if crs in _NO_PROJECTION else crs, network.points(), metres=True
    )
    defaults.report()
    if not defaults.walking and reading.options["turns"]:
        if junctions.connections:
            junctions.apply(network)
        else:
            notes.warn("The file lists no connections, so every turn is allowed.")
    notes.warn("The time to cross a junction, or to wait for green, is not counted.", routine=True)
    return network.scenario(defaults.unit, OSM_CREDIT if from_osm else "")


def _point(text: str) -> Point:
    x, y, *_ = (*text.split(","), "")
    return coordinate(x), coordinate(y)


def _link(edge: Element, network: RoadNetwork, defaults: Defaults) -> Link | None:
    tail, head = edge.get("from", ""), edge.get("to", "")
    vehicle, users = ("pedestrian", "people") if defaults.walking else ("passenger", "cars")
    if not (lanes := [lane for lane in edge.findall("lane") if admits(lane, vehicle)]):
        network.leave_out(tail, head, f"a link has no lane for {users}", edge.line, routine=True)
        return None
    length = required_measure(lanes[0].get("length"), "length")
    kind = edge.get("type", "").partition("|")[0].removeprefix("highway.")
    link = Link(
        edge.get("id") or f"{tail}-{head}", tail, head, (), edge.get("name", ""), kind, thousandths(length)
    )
    if defaults.walking:
        pavements = [lane for lane in lanes if not admits(lane, "passenger")]
        width = simplest(sum(quantity(lane.get("width"), "width") or 0 for lane in pavements))
        link.kind = "stair" if kind == "steps" else "footway"
        rate, speed, link.width = defaults.walk(link.kind, width or None)
    else:
        speed = min(required_measure(lane.get("speed"), "speed") for lane in lanes)
        link.lanes = len(lanes)
        if kind in ROAD_CLASSES:
            rate = defaults.rate(kind, len(lanes))
        else:
            remark = f"Lanes of no road class carry {_OPEN_ROAD:,} vehicles an hour, as on an open road"
            rate = per_second(network.reading.option("lane_rate", _OPEN_ROAD, remark) * len(lanes))
    link.windows = (Window(rate=rate, transit=thousandths(length / speed)),) if speed else ()
    link.bridge = any(
        item.get("key") == "bridge" and item.get("value") != "no" for item in edge.iter("param")
    )
    shape = (edge.get("shape") or lanes[0].get("shape") or "").split()
    link.bends = [_point(text) for text in shape[1:-1]]
    return link
