"""Write example:office, an invented building. Run as `python -m tools.examples.office`."""

import math
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from tflow_core import Edge, Node, Scenario, Sink, Supply, Window, save
from tflow_core.model.numbers import Number, exact
from tflow_core.model.presets import PRESETS
from tflow_core.model.scenario import Background, Point
from tflow_core.resources import RESOURCES
from tools.examples.sheet import Sheet

# A floor is a corridor that runs north past four bays, with a stair at each end. All sizes are metres.
FLOOR_WIDTH, FLOOR_PITCH, ROOM_DEPTH, BAY, BAYS, STAIRWELL = 22, 29, 10, 8, 4, 5
MIDDLE, TOP = FLOOR_WIDTH / 2, BAY * BAYS
FLIGHTS = 11  # down one floor, along the slope and round the landing

WALL, CLEAR = (128, 136, 150, 235), (0, 0, 0, 0)
ROOM, PASSAGE, STAIR = (128, 140, 165, 26), (100, 150, 215, 44), (90, 170, 130, 56)
FURNITURE = (128, 138, 158, 70)


class Room(NamedTuple):
    name: str
    side: str
    bay: int  # the southmost
    bays: int  # it has a door in each
    people: int
    ready: int = 30  # seconds until its people set off


FLOORS = {
    "Second floor": (
        Room("Design studio", "west", 0, 2, 44),
        Room("Library", "west", 2, 1, 8),
        Room("Finance", "west", 3, 1, 16),
        Room("Board room", "east", 0, 1, 14, ready=45),
        Room("Legal", "east", 1, 1, 12),
        Room("Training room", "east", 2, 2, 56, ready=45),
    ),
    "First floor": (
        Room("Support", "west", 0, 1, 20),
        Room("Engineering", "west", 1, 2, 48),
        Room("Test lab", "west", 3, 1, 6, ready=90),
        Room("Sales", "east", 0, 2, 40),
        Room("Meeting room", "east", 2, 1, 12),
        Room("Marketing", "east", 3, 1, 18),
    ),
    "Ground floor": (
        Room("Canteen", "west", 0, 2, 60, ready=45),
        Room("Kitchen", "west", 2, 1, 6, ready=60),
        Room("Post room", "west", 3, 1, 4),
        Room("Visitor lounge", "east", 0, 1, 10),
        Room("Lobby", "east", 1, 1, 6),
        Room("Auditorium", "east", 2, 2, 70),
    ),
}
GROUND = FLOOR_PITCH * (len(FLOORS) - 1)
STAIRS = {"South": (-STAIRWELL / 2, "1.1"), "North": (TOP + STAIRWELL / 2, "1.2")}  # y and width


def slug(name: str) -> str:
    return name.lower().replace(" ", "-")


def bay_middle(bay: int) -> float:
    return BAY * (bay + 0.5)


def room_box(room: Room, left: float) -> tuple[float, float, float, float]:
    west = left if room.side == "west" else left + FLOOR_WIDTH - ROOM_DEPTH
    return west, BAY * room.bay, west + ROOM_DEPTH, BAY * (room.bay + room.bays)


def door_x(room: Room, left: float) -> float:
    return left + (ROOM_DEPTH if room.side == "west" else FLOOR_WIDTH - ROOM_DEPTH)


class Building:
    def __init__(self) -> None:
        self.nodes: dict[str, Node] = {}
        self.edges: list[Edge] = []

    def place(self, name: str, x: float, y: float, *supplies: Supply, sink: Sink | None = None) -> Node:
        self.nodes[slug(name)] = Node(slug(name), x, y, supplies, sink, name=name)
        return self.nodes[slug(name)]

    def join(
        self, name: str, tail: Node, head: Node, kind: str, width: str, *bends: Point, length: Number = 0
    ) -> None:
        line = [(tail.x or 0, tail.y or 0), *bends, (head.x or 0, head.y or 0)]
        length = length or exact(round(sum(math.dist(*pair) for pair in pairwise(line)), 1))
        preset, size = PRESETS[kind], exact(width)
        window = Window(rate=preset.rate(size), transit=math.ceil(preset.transit(length)))
        id = slug(name.replace(",", ""))
        self.edges.append(Edge(id, tail.id, head.id, (window,), name, kind, length, size, shape=bends))

    def add_floor(self, floor: str, left: float) -> None:
        halls = [self.place(f"{floor} hall {n + 1}", left + MIDDLE, bay_middle(n)) for n in range(BAYS)]
        for number, (south, north) in enumerate(pairwise(halls), 1):
            self.join(f"{floor} corridor {number}, northwards", south, north, "corridor", "2")
            self.join(f"{floor} corridor {number}, southwards", north, south, "corridor", "2")
        for (stair, (y, _)), hall in zip(STAIRS.items(), (halls[0], halls[-1]), strict=True):
            landing = self.place(f"{stair} landing {floor.split()[0].lower()}", left + MIDDLE, y)
            self.join(f"{stair} stair door, {floor.lower()}", hall, landing, "door", "1")
            self.join(f"{stair} stair door, {floor.lower()}, inwards", landing, hall, "door", "1")
        for room in FLOORS[floor]:
            west, south, east, north = room_box(room, left)
            node = self.place(
                room.name, (west + east) / 2, (south + north) / 2, Supply(room.people, room.ready)
            )
            if room.name == "Lobby":
                self.join("Lobby doors", halls[room.bay], node, "door", "1.8")
                continue
            for bay in range(room.bay, room.bay + room.bays):
                which = "" if room.bays == 1 else " south" if bay == room.bay else " north"
                bends = [(door_x(room, left), bay_middle(bay))] if which else []
                self.join(f"{room.name}{which} door", node, halls[bay], "door", "0.9", *bends)

    def add_stairs(self) -> None:
        for stair, (y, width) in STAIRS.items():
            levels = [floor.split()[0].lower() for floor in FLOORS]
            for upper, lower in pairwise(levels):
                tail, head = (self.nodes[slug(f"{stair} landing {level}")] for level in (upper, lower))
                steps = [step / 12 for step in range(1, 12)]
                arc = [
                    (
                        round((tail.x or 0) + FLOOR_PITCH * t, 2),
                        round(y + math.copysign(9, y) * t * (1 - t), 2),
                    )
                    for t in steps
                ]
                self.join(
                    f"{stair} stair, {upper} to {lower}", tail, head, "stair", width, *arc, length=FLIGHTS
                )

    def add_exits(self) -> None:
        outside = GROUND + FLOOR_WIDTH + 4
        for name, inside, width in (
            ("Main entrance", "lobby", "1.6"),
            ("North fire exit", "north-landing-ground", "0.9"),
            ("South fire exit", "south-landing-ground", "0.9"),
        ):
            node = self.nodes[inside]
            exit = self.place(name, outside if inside == "lobby" else outside - 7, node.y or 0, sink=Sink())
            self.join(f"{name} door", node, exit, "door", width)


def draw_room(sheet: Sheet, west: float, south: float, east: float, north: float, fill: tuple) -> None:
    sheet.box(west - 0.09, south - 0.09, east + 0.09, north + 0.09, WALL)
    sheet.box(west + 0.09, south + 0.09, east - 0.09, north - 0.09, fill)


def draw_floor(sheet: Sheet, floor: str, left: float) -> None:
    middle = left + MIDDLE
    sheet.box(left - 0.22, -0.22, left + FLOOR_WIDTH + 0.22, TOP + 0.22, WALL)
    draw_room(sheet, middle - 1, 0, middle + 1, TOP, PASSAGE)
    for room in FLOORS[floor]:
        west, south, east, north = room_box(room, left)
        draw_room(sheet, west, south, east, north, PASSAGE if room.name == "Lobby" else ROOM)
        for x in (west + 1.2, west + 4.2, west + 7.2) if room.name != "Lobby" else ():
            for y in (south + 0.9, north - 1.7):
                sheet.box(x, y, x + 1.6, y + 0.8, FURNITURE)
        half = 0.9 if room.name == "Lobby" else 0.45
        for bay in range(room.bay, room.bay + room.bays):
            x, y = door_x(room, left), bay_middle(bay)
            sheet.box(x - 0.1, y - half, x + 0.1, y + half, PASSAGE)
    for y, _ in STAIRS.values():
        draw_room(sheet, middle - 4, y - STAIRWELL / 2, middle + 4, y + STAIRWELL / 2, STAIR)
        for tread in range(7):
            x = middle - 3.6 + 0.35 * tread
            sheet.line([(x, y - 2.1), (x, y - 0.15)], WALL, 0.05)
            sheet.line([(x, y + 0.15), (x, y + 2.1)], WALL, 0.05)
        door = 0 if y < 0 else TOP
        sheet.box(middle - 0.5, door - 0.25, middle + 0.5, door + 0.25, PASSAGE)
        if left == GROUND:
            sheet.box(middle + 3.9, y - 0.45, middle + 4.1, y + 0.45, CLEAR)
    sheet.text((middle, TOP + STAIRWELL + 2.6), floor, WALL, 1.7)


def floor_plan() -> Background:
    sheet = Sheet(-2, -8, GROUND + FLOOR_WIDTH + 6, TOP + 10, pixel=0.05)
    for number, floor in enumerate(FLOORS):
        draw_floor(sheet, floor, number * FLOOR_PITCH)
    x, y = GROUND + FLOOR_WIDTH, bay_middle(1)
    sheet.box(x - 0.1, y - 0.8, x + 0.25, y + 0.8, CLEAR)
    return sheet.background()


def office() -> Scenario:
    building = Building()
    for number, floor in enumerate(FLOORS):
        building.add_floor(floor, number * FLOOR_PITCH)
    building.add_stairs()
    building.add_exits()
    return Scenario(
        tuple(building.nodes.values()),
        tuple(building.edges),
        name="Three-storey office",
        unit="people",
        deadline=240,
        scale=Fraction(1),
        description="The fire alarm sounds in an invented office with two stairs and three exits. "
        "People take 30 to 90 seconds to set off. Is everyone out in four minutes? "
        "Try closing a stair, or widening one.",
        background=floor_plan(),
    )


if __name__ == "__main__":
    save(office(), RESOURCES / "examples" / "office.tflow")
