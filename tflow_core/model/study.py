"""What a planner states about an evacuation, kept as it was stated.

`tflow_core.study` derives supplies, sinks and windows from it. Positions are in the scenario's coordinates,
times are seconds, and counts and capacities are people. Each class raises InputError for a bad field.
"""

from dataclasses import dataclass, field, fields, replace
from itertools import combinations
from typing import Any, Literal

from tflow_core.errors import InputError, at_place
from tflow_core.model.fields import make_exact, make_text, make_tuple, require_id, require_type
from tflow_core.model.mobilisation import parse_curve
from tflow_core.model.numbers import Number, exact_text, quoted, ratio
from tflow_core.model.occupancy import USES

_MOST_IN_A_GROUP = 10**10  # Sums of such counts still fit the whole numbers that releases are worked out in.

Position = tuple[float, float]
Region = tuple[tuple[tuple[Position, ...], ...], ...]
"""Polygons. Each is its outline followed by its holes, and each of those is three or more corners."""

Box = tuple[float, float, float, float]
"""Left, bottom, right and top."""

_FARTHEST = 1e12  # as for nodes
_REVERSED_LANE = ratio(7, 10)  # A reversed lane carries 30 per cent less (TRB paper 11-4115).


def _position(point: Any) -> Position:
    x, y = map(float, point)
    if not abs(x) + abs(y) <= _FARTHEST:
        raise ValueError
    return x, y


class _CheckedRegion(tuple[Any, ...]):
    """Marks a region as checked, so that an edit of its owner keeps its identity and costs nothing."""

    __slots__ = ()


def _make_region(owner: Any, *, needed: bool = True) -> None:
    if type(owner.region) is not _CheckedRegion and owner.region != ():
        try:
            polygons = [tuple(tuple(map(_position, ring)) for ring in rings) for rings in owner.region]
        except (TypeError, ValueError):
            raise InputError("region: expected polygons, each a list of rings of (x, y)") from None
        if not all(rings and all(len(ring) >= 3 for ring in rings) for rings in polygons):
            raise InputError("region: each ring needs at least three corners")
        object.__setattr__(owner, "region", _CheckedRegion(polygons))
    if needed and not owner.region:
        raise InputError("region: there is no polygon")


def _make_place(owner: Any) -> None:
    _make_region(owner, needed=False)
    make_text(owner, "name", "node")
    if (owner.at is not None) + bool(owner.region) + bool(owner.node) != 1:
        raise InputError("give exactly one of at, region and node")
    try:
        object.__setattr__(owner, "at", None if owner.at is None else _position(owner.at))
    except (TypeError, ValueError):
        raise InputError(f"at: expected (x, y), found {quoted(owner.at)}") from None


def _make_period(owner: Any) -> None:
    require_id("name", owner.name)
    make_exact(owner, "start")
    make_exact(owner, "end", optional=True)
    if owner.end is not None and owner.end < owner.start:
        raise InputError(f"end ({exact_text(owner.end)}) is before start ({exact_text(owner.start)})")


def _make_share(owner: Any, name: str) -> None:
    make_exact(owner, name)
    if getattr(owner, name) > 1:
        raise InputError(f"{name} must be from 0 to 1, but is {exact_text(getattr(owner, name))}")


def _make_curve(owner: Any) -> None:
    make_text(owner, "ready")
    with at_place("ready"):
        parse_curve(owner.ready)


def _require_choice(name: str, value: object, *choices: str) -> None:
    if value not in choices:
        raise InputError(f"{name} must be {' or '.join(map(repr, choices))}, but is {quoted(value)}")


@dataclass(frozen=True, slots=True)
class Group:
    """`count` people `at` a point, spread over the streets of a `region`, or at the `node` of that id."""

    count: Number
    at: Position | None = None
    region: Region = ()
    node: str = ""
    name: str = ""

    def __post_init__(self) -> None:
        make_exact(self, "count")
        if self.count > _MOST_IN_A_GROUP:
            raise InputError(f"count: {quoted(exact_text(self.count))} is more people than there are")
        _make_place(self)


@dataclass(frozen=True, slots=True)
class People:
    """A named population, such as residents or visitors."""

    name: str
    groups: tuple[Group, ...] = ()

    def __post_init__(self) -> None:
        require_id("name", self.name)
        make_tuple(self, "groups", Group)

    @property
    def count(self) -> Number:
        """All of its groups together."""
        return sum(group.count for group in self.groups)


@dataclass(frozen=True, slots=True)
class Shelter:
    """A safe place `at` a point, anywhere in a `region`, or at a `node`.

    It takes `capacity` people, or any number if that is None. Only a `refuge` stays safe in a hazard.
    """

    name: str
    at: Position | None = None
    region: Region = ()
    node: str = ""
    capacity: Number | None = None
    refuge: bool = False

    def __post_init__(self) -> None:
        require_id("name", self.name)
        _make_place(self)
        make_exact(self, "capacity", optional=True)
        require_type("refuge", self.refuge, bool, "true or false")


@dataclass(frozen=True, slots=True)
class Exits:
    """An area to get out of. Its exits lie outside it, on the roads that lead onward."""

    name: str
    region: Region

    def __post_init__(self) -> None:
        require_id("name", self.name)
        _make_region(self)


@dataclass(frozen=True, slots=True)
class Zone:
    """An area that is told to leave at `order`. A `share` of its people do, when the curve `ready` says.

    Without a curve it follows the study's. Where zones overlap, the first counts.
    """

    name: str
    region: Region
    order: Number = 0
    ready: str = ""
    share: Number = 1

    def __post_init__(self) -> None:
        require_id("name", self.name)
        _make_region(self)
        make_exact(self, "order")
        _make_curve(self)
        _make_share(self, "share")


@dataclass(frozen=True, slots=True)
class Stage:
    """A `region` that is unsafe from `time` on."""

    time: Number
    region: Region

    def __post_init__(self) -> None:
        make_exact(self, "time")
        _make_region(self)


@dataclass(frozen=True, slots=True)
class Hazard:
    """A flood, fire or plume. A point is unsafe from the earliest stage that covers it, plus `delay`."""

    name: str
    stages: tuple[Stage, ...] = ()
    delay: Number = 0

    def __post_init__(self) -> None:
        require_id("name", self.name)
        make_tuple(self, "stages", Stage)
        make_exact(self, "delay", signed=True)


@dataclass(frozen=True, slots=True)
class Closure:
    """The `edges` of these ids are closed from `start`, until the closure is lifted at `end`.

    With the `meaning` "no-entry" those already on them may finish their way; with "clear" they must be gone.
    """

    name: str
    edges: tuple[str, ...]
    start: Number = 0
    end: Number | None = None
    meaning: Literal["no-entry", "clear"] = "no-entry"
    both_ways: bool = True

    def __post_init__(self) -> None:
        _make_period(self)
        make_tuple(self, "edges", str)
        _require_choice("meaning", self.meaning, "no-entry", "clear")
        require_type("both_ways", self.both_ways, bool, "true or false")


@dataclass(frozen=True, slots=True)
class Contraflow:
    """The `edges` of these ids run backwards from `start` to `end`, with a `share` of their capacity.

    Nothing enters them from `start`. They open the other way `clearing` seconds later, which by default is
    the time to drive along them, and must be empty again by `end`.
    """

    name: str
    edges: tuple[str, ...]
    start: Number = 0
    end: Number | None = None
    share: Number = _REVERSED_LANE
    clearing: Number | None = None

    def __post_init__(self) -> None:
        _make_period(self)
        make_tuple(self, "edges", str)
        _make_share(self, "share")
        make_exact(self, "clearing", optional=True)


@dataclass(frozen=True, slots=True)
class Factor:
    """Weather or the like, which multiplies every `capacity` and `speed` from `start` to `end`.

    It holds for the `edges` of these ids, or with None for all.
    """

    name: str
    capacity: Number = 1
    speed: Number = 1
    start: Number = 0
    end: Number | None = None
    edges: tuple[str, ...] | None = None

    def __post_init__(self) -> None:
        _make_period(self)
        if self.edges is not None:
            make_tuple(self, "edges", str)
        make_exact(self, "capacity")
        make_exact(self, "speed")
        if not self.speed:
            raise InputError("speed must be above 0")


@dataclass(frozen=True, slots=True)
class Floor:
    """A storey at `level` metres. Floors lie side by side, and whatever is in or nearest its `box` is on it.

    Its `image`, a PNG or JPEG, fills the box, which so gives the picture its scale. Its people are told to
    leave at `order`, and are ready when the curve `ready` says, or else the study's.
    """

    name: str
    level: Number
    box: Box
    order: Number = 0
    ready: str = ""
    image: bytes = field(default=b"", repr=False)

    def __post_init__(self) -> None:
        require_id("name", self.name)
        make_exact(self, "level", signed=True)
        make_exact(self, "order")
        _make_curve(self)
        require_type("image", self.image, bytes, "the bytes of a PNG or JPEG file")
        try:
            (left, bottom), (right, top) = _position(self.box[:2]), _position(self.box[2:])
        except (TypeError, ValueError):
            raise InputError(f"box: expected left, bottom, right and top, found {quoted(self.box)}") from None
        if left >= right or bottom >= top:
            raise InputError("box: left must be below right, and bottom below top")
        object.__setattr__(self, "box", (left, bottom, right, top))


@dataclass(frozen=True, slots=True)
class Room:
    """An outline that is filled with people, by the occupant load of its `use`.

    `area_each` gives other square metres for each person, and `people` gives their number outright.
    """

    name: str
    region: Region
    use: str = "office"
    area_each: Number | None = None
    people: Number | None = None

    def __post_init__(self) -> None:
        require_id("name", self.name)
        _make_region(self)
        _require_choice("use", self.use, *USES)
        make_exact(self, "area_each", optional=True)
        make_exact(self, "people", optional=True)
        if self.area_each == 0:
            raise InputError("area_each must be above 0")


def _require_apart(floors: tuple[Floor, ...]) -> None:
    for one, other in combinations(floors, 2):
        both = f"floors: {quoted(one.name)} and {quoted(other.name)}"
        if one.level == other.level:
            raise InputError(f"{both} have the same level")
        if all(one.box[k] < other.box[k + 2] and other.box[k] < one.box[k + 2] for k in (0, 1)):
            raise InputError(f"{both} overlap; floors lie side by side")


LISTS: dict[str, type] = {
    "people": People,
    "shelters": Shelter,
    "exits": Exits,
    "zones": Zone,
    "hazards": Hazard,
    "closures": Closure,
    "contraflows": Contraflow,
    "factors": Factor,
    "floors": Floor,
    "rooms": Room,
}
"""The fields of a study that list named things, and the class of each."""


@dataclass(frozen=True, slots=True)
class Study:
    """The named things of an evacuation. It is false while it states nothing.

    Attributes:
        people, shelters, exits, zones, hazards, closures, contraflows, factors: Names are unique in each.
        ready: The curve of everyone whose zone has none, as `parse_curve` reads it.
        share: The share that leaves, of those who are in no zone.
        reach: The metres beyond which people and shelters are reported, and not joined to a road.
        join: Whether a point joins the nearest "road", mid-block if need be, or the nearest "junction".
        floors, rooms: Those of a building. Names are unique in each.
    """

    people: tuple[People, ...] = ()
    shelters: tuple[Shelter, ...] = ()
    exits: tuple[Exits, ...] = ()
    zones: tuple[Zone, ...] = ()
    hazards: tuple[Hazard, ...] = ()
    closures: tuple[Closure, ...] = ()
    contraflows: tuple[Contraflow, ...] = ()
    factors: tuple[Factor, ...] = ()
    ready: str = ""
    share: Number = 1
    reach: Number = 500
    join: Literal["road", "junction"] = "road"
    floors: tuple[Floor, ...] = ()
    rooms: tuple[Room, ...] = ()

    def __post_init__(self) -> None:
        for name, kind in LISTS.items():
            make_tuple(self, name, kind)
            seen = set()
            for thing in getattr(self, name):
                if thing.name in seen:
                    raise InputError(f"{name}: {quoted(thing.name)} appears more than once")
                seen.add(thing.name)
        _make_curve(self)
        _make_share(self, "share")
        make_exact(self, "reach")
        _require_choice("join", self.join, "road", "junction")
        _require_apart(self.floors)

    @property
    def zone_names(self) -> list[str]:
        """Those of the zones and then of the floors, each of which is the zone of its other people."""
        zones = [zone.name for zone in self.zones]
        return zones + [
            f"{floor.name} (floor)" if floor.name in zones else floor.name for floor in self.floors
        ]

    def __bool__(self) -> bool:
        return any(getattr(self, each.name) != each.default for each in fields(self))

    def __repr__(self) -> str:
        counts = [f"{len(things)} {name}" for name in LISTS if (things := getattr(self, name))]
        return f"<Study: {', '.join(counts) or 'empty'}>"


NO_STUDY = Study()


@dataclass(frozen=True, slots=True)
class StudyChange:
    """How a variant's study differs, so that a file need not hold its people twice.

    Attributes:
        put: Its things are added, or replace those of the same name.
        removed: Each is a field and a name, such as ("closures", "Mill bridge").
        settings: The fields, such as "ready", that are taken whole from `put`.
    """

    put: Study = NO_STUDY
    removed: tuple[tuple[str, str], ...] = ()
    settings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        require_type("put", self.put, Study, "a Study")
        make_tuple(self, "removed", tuple)
        make_tuple(self, "settings", str)
        for name, _ in self.removed:
            _require_choice("removed", name, *LISTS)
        for name in self.settings:
            _require_choice("settings", name, *(each.name for each in fields(Study)))

    @classmethod
    def between(cls, old: Study, new: Study) -> "StudyChange":
        """The change that turns `old` into `new`."""
        put: dict[str, Any] = {}
        removed, settings = [], []
        for name in (each.name for each in fields(Study)):
            before, after = getattr(old, name), getattr(new, name)
            if before == after:
                continue
            put[name] = after
            if name in LISTS:
                known, kept = {thing.name: thing for thing in before}, {thing.name: None for thing in after}
                if [*kept] == [each for each in known | kept if each in kept]:  # The order can be rebuilt.
                    put[name] = tuple(thing for thing in after if known.get(thing.name) != thing)
                    removed += [(name, each) for each in known if each not in kept]
                    continue
            settings.append(name)
        return cls(Study(**put), tuple(removed), tuple(settings))

    def applied_to(self, study: Study) -> Study:
        """The changed study. Raises InputError if something to remove is not there."""
        changes = {name: getattr(self.put, name) for name in self.settings}
        for name in LISTS.keys() - changes:
            gone = [each for listed, each in self.removed if listed == name]
            if gone or getattr(self.put, name):
                things = {thing.name: thing for thing in (*getattr(study, name), *getattr(self.put, name))}
                for each in gone:
                    if things.pop(each, None) is None:
                        raise InputError(f"it removes {quoted(each)} from the {name}, where it is not")
                changes[name] = tuple(things.values())
        return replace(study, **changes)
