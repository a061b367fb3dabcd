"""The scenario: immutable, exact, and valid by construction.

Times are seconds, rates are amounts a second, and None means unlimited. Constructors accept ints, Fractions,
floats and text such as "1/6", and raise InputError for anything that breaks the model. Edit with
`dataclasses.replace`; unchanged parts are shared, so views can tell what changed by identity.
Each `extra` holds the keys of a file that tflow does not know, so that they survive a save.
"""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Literal

from tflow_core.errors import InputError
from tflow_core.model.numbers import LARGEST, Number, exact, exact_text, less, quoted

if TYPE_CHECKING:
    from tflow_core.model.columns import Columns

Kind = Literal["evacuation", "contacts"]
Point = tuple[float, float]
Extra = Mapping[str, Any] | None

_FARTHEST = 1e12


def _settle(owner: object, name: str, *, optional: bool = False, signed: bool = False) -> None:
    """Make one field exact, or say what is wrong with it."""
    value = getattr(owner, name)
    if (type(value) is int and 0 <= value <= LARGEST) or (value is None and optional):
        return
    if type(value) is Fraction:
        top, bottom = value.as_integer_ratio()
        if 0 <= top <= LARGEST and 1 < bottom <= LARGEST:
            return
    try:
        value = exact(value)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if value.numerator < 0 and not signed:
        raise InputError(f"{name} must not be negative, but is {exact_text(value)}")
    object.__setattr__(owner, name, value)


def _require_id(what: str, value: object) -> None:
    if not isinstance(value, str) or not value:
        raise InputError(f"{what} must be text that is not empty, but is {quoted(value)}")


def _require_position(value: object) -> None:
    if (
        isinstance(value, bool)
        or not isinstance(value, int | float | Fraction)
        or not -_FARTHEST <= value <= _FARTHEST
    ):
        raise InputError(f"a coordinate must be a number within ±1e12, but is {quoted(value)}")


@dataclass(frozen=True, slots=True)
class Window:
    """Flow may enter the edge during [start, end) at up to `rate`, and arrives `transit` later."""

    start: Number = 0
    end: Number | None = None
    rate: Number | None = None
    transit: Number = 0
    cost: Number | None = None  # per unit; None means the transit
    gain: Number = 1
    rate_slope: Number = 0
    transit_end: Number | None = None
    extra: Extra = None

    def __post_init__(self) -> None:
        _settle(self, "start")
        _settle(self, "end", optional=True)
        _settle(self, "rate", optional=True)
        _settle(self, "transit")
        # Files hold windows by the hundred thousand, and these four are seldom set.
        usual = self.cost is self.transit_end is None and type(self.gain) is type(self.rate_slope) is int
        if not (usual and self.gain == 1 and not self.rate_slope):
            _settle(self, "cost", optional=True)
            _settle(self, "gain")
            _settle(self, "rate_slope", signed=True)
            _settle(self, "transit_end", optional=True)
        if self.end is not None and less(self.end, self.start):
            raise InputError(f"end ({exact_text(self.end)}) is before start ({exact_text(self.start)})")


def _in_order(windows: tuple[Window, ...]) -> bool:
    return not any(first.end is None or less(second.start, first.end) for first, second in pairwise(windows))


@dataclass(frozen=True, slots=True)
class Edge:
    """A one-way link. Its windows are kept in time order and never overlap."""

    id: str
    tail: str
    head: str
    windows: tuple[Window, ...] = ()
    name: str = ""
    kind: str = ""  # such as "door", "stair", "primary" or "x-band"
    length: Number | None = None  # metres
    width: Number | None = None  # metres
    lanes: Number | None = None
    bridge: bool = False
    shape: tuple[Point, ...] = ()  # the bends between tail and head
    extra: Extra = None

    def __post_init__(self) -> None:
        _require_id("id", self.id)
        _require_id("from", self.tail)
        _require_id("to", self.head)
        for name in ("length", "width", "lanes"):
            _settle(self, name, optional=True)
        for x, y in self.shape:
            if not (type(x) is type(y) is float and abs(x) + abs(y) <= _FARTHEST):
                _require_position(x)
                _require_position(y)
        if type(self.windows) is not tuple or (len(self.windows) > 1 and not _in_order(self.windows)):
            windows = tuple(sorted(self.windows, key=lambda w: (w.start, w.end != w.start)))
            object.__setattr__(self, "windows", windows)
            for first, second in pairwise(windows):
                if first.end is None or first.end > second.start:
                    starts = f"{exact_text(first.start)} and {exact_text(second.start)}"
                    raise InputError(f"the windows that start at {starts} overlap")

    @property
    def label(self) -> str:
        return self.name or self.id


@dataclass(frozen=True, slots=True)
class Supply:
    """An amount that becomes available at time `at`."""

    amount: Number | None = None
    at: Number = 0
    extra: Extra = None

    def __post_init__(self) -> None:
        _settle(self, "amount", optional=True)
        _settle(self, "at")


@dataclass(frozen=True, slots=True)
class Sink:
    """An exit, shelter or destination that accepts up to `capacity`."""

    capacity: Number | None = None
    extra: Extra = None

    def __post_init__(self) -> None:
        _settle(self, "capacity", optional=True)


@dataclass(frozen=True, slots=True)
class Node:
    """A place. `y` grows upwards, as on a map; a node without a position is laid out when shown."""

    id: str
    x: float | None = None
    y: float | None = None
    supplies: tuple[Supply, ...] = ()
    sink: Sink | None = None
    storage: Number | None = None
    name: str = ""
    extra: Extra = None

    def __post_init__(self) -> None:
        _require_id("id", self.id)
        _settle(self, "storage", optional=True)
        object.__setattr__(self, "supplies", tuple(self.supplies))
        if (self.x is None) != (self.y is None):
            raise InputError("x and y must be given together")
        if self.x is not None:
            _require_position(self.x)
            _require_position(self.y)

    @property
    def label(self) -> str:
        return self.name or self.id

    @property
    def supply(self) -> Number | None:
        """All of the node's supplies together."""
        return _total([supply.amount for supply in self.supplies])


@dataclass(frozen=True, slots=True)
class Background:
    """A floor plan or map image, kept inside the file. (x, y) is its top left corner."""

    image: bytes  # PNG or JPEG
    x: float = 0.0
    y: float = 0.0
    pixel: float = 1.0  # the side of one pixel, in coordinate units
    opacity: float = 0.6
    extra: Extra = None


@dataclass(frozen=True, slots=True)
class Variant:
    """A named what-if, held as its difference from the scenario that carries it."""

    name: str
    nodes: tuple[Node, ...] = ()  # added, or replacing those of the same id
    edges: tuple[Edge, ...] = ()
    removed_nodes: tuple[str, ...] = ()
    removed_edges: tuple[str, ...] = ()
    deadline: Number | None = None  # None keeps the scenario's
    extra: Extra = None

    def __post_init__(self) -> None:
        _require_id("name", self.name)
        _settle(self, "deadline", optional=True)


@dataclass(frozen=True)
class Scenario:
    """A network, what must move through it, and by when."""

    nodes: tuple[Node, ...] = ()
    edges: tuple[Edge, ...] = ()
    name: str = ""
    unit: str = "units"
    resolution: Number = 1
    deadline: Number | None = None
    epoch: datetime | None = None  # the date of time 0, in UTC
    kind: Kind = "evacuation"  # chooses the words, never the answer
    description: str = ""
    credit: str = ""  # must be shown wherever the network is
    question: str = ""  # the one that the window asks first
    crs: str = ""  # of x and y, in any form that pyproj reads
    scale: Number | None = None  # metres per coordinate unit
    persons_per_vehicle: Number | None = None
    background: Background | None = None
    variants: tuple[Variant, ...] = ()
    extra: Extra = None
    # How it was read; neither is saved.
    format: str = field(default="tflow", compare=False)
    warnings: tuple[str, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        for name in ("nodes", "edges", "variants", "warnings"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        _settle(self, "deadline", optional=True)
        for name in ("resolution", "scale", "persons_per_vehicle"):
            _settle(self, name, optional=name != "resolution")
            if getattr(self, name) == 0:
                raise InputError(f"{name} must be above 0")
        if self.kind not in ("evacuation", "contacts"):
            raise InputError(f"kind must be 'evacuation' or 'contacts', but is {quoted(self.kind)}")
        if self.epoch is not None:
            aware = self.epoch if self.epoch.tzinfo else self.epoch.replace(tzinfo=UTC)
            object.__setattr__(self, "epoch", aware.astimezone(UTC))
        self._check_ids()

    def _check_ids(self) -> None:
        for what, ids in (
            ("node", [node.id for node in self.nodes]),
            ("edge", [edge.id for edge in self.edges]),
            ("variant", [variant.name for variant in self.variants]),
        ):
            if len(set(ids)) < len(ids):
                raise InputError(f"{what} {quoted(Counter(ids).most_common(1)[0][0])} appears more than once")
        known = self.node_index
        for edge in self.edges:
            if edge.tail not in known or edge.head not in known:
                end, missing = ("to", edge.head) if edge.tail in known else ("from", edge.tail)
                raise InputError(f"edge {quoted(edge.id)}: {end}: there is no node {quoted(missing)}")

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}: {len(self.nodes)} nodes, {len(self.edges)} edges>"

    @cached_property
    def node_index(self) -> dict[str, int]:
        return {node.id: index for index, node in enumerate(self.nodes)}

    @cached_property
    def edge_index(self) -> dict[str, int]:
        return {edge.id: index for index, edge in enumerate(self.edges)}

    @property
    def columns(self) -> "Columns":
        """The same numbers as arrays, for work on whole scenarios."""
        from tflow_core.model.columns import columns_of

        return columns_of(self)

    @cached_property
    def supply(self) -> Number | None:
        """Everything that must move; None if some supply is unlimited."""
        return _total([supply.amount for node in self.nodes for supply in node.supplies])

    def node(self, id: str) -> Node:
        if id not in self.node_index:
            raise InputError(f"there is no node {quoted(id)}")
        return self.nodes[self.node_index[id]]

    def edge(self, id: str) -> Edge:
        if id not in self.edge_index:
            raise InputError(f"there is no edge {quoted(id)}")
        return self.edges[self.edge_index[id]]


def _total(amounts: list[Any]) -> Number | None:
    if any(amount is None for amount in amounts):
        return None
    common = math.lcm(*{amount.denominator for amount in amounts})
    total = Fraction(sum(amount.numerator * (common // amount.denominator) for amount in amounts), common)
    return total.numerator if total.denominator == 1 else total
