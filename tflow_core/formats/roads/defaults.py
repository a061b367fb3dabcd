"""The figures used where a file has none: the presets, as the user has changed them."""

from collections.abc import Iterable, Mapping
from typing import Any

from tflow_core.errors import InputError, at_place
from tflow_core.formats.context import Reading
from tflow_core.formats.roads.units import METRES_A_SECOND
from tflow_core.formats.values import per_second
from tflow_core.model.numbers import Number, exact_text, quoted, ratio, simplest
from tflow_core.model.options import Option
from tflow_core.model.presets import KM_PER_HOUR, PRESETS
from tflow_core.model.units import parse_number
from tflow_core.model.words import listed

ROAD_CLASSES = tuple(kind for kind, preset in PRESETS.items() if preset.sized_by == "lanes")
USUAL_CLASS = "unclassified"

_BY_CLASS = "By road class, as in residential=2,primary=3; 'all' stands for every class."
LANES = Option("lanes", "Lanes each way, where not given", "mapping", help=_BY_CLASS)
SPEEDS = Option("speeds", "Speeds in km/h, where not given", "mapping", help=_BY_CLASS)
RATES = Option("rates", "Vehicles an hour for each lane, where not given", "mapping", help=_BY_CLASS)
CAPACITIES = Option("capacities", "Usual capacities", "choice", choices=("cautious", "sumo"),
                    help="The cautious ones, or those calibrated against the simulator SUMO.")  # fmt: skip
MODE = Option("mode", "Travel by", "choice", help="Driving counts vehicles; walking counts people.",
              choices=("drive", "walk"))  # fmt: skip
WALKING = (
    Option("walk_width", "Width of a footway in m, where not given", "number"),
    Option("walk_speed", "Walking speed in m/s", "number", help="On the level; stairs are never faster."),
)
TURNS = Option("turns", "Obey the rules at junctions", "flag", True, "Police can lift them in an emergency.")
DEFAULT_OPTIONS = (MODE, LANES, SPEEDS, RATES, CAPACITIES, *WALKING)

# Vehicles an hour a lane. In SUMO a lane's capacity hardly depends on its class; see docs/performance.md.
_SUMO_RATES = {**dict.fromkeys(ROAD_CLASSES, 1200), "motorway": 1500, "trunk": 1500, "living_street": 600}
_SUMO_FURTHER_LANE = ratio(1, 2)  # of the first, since short links and junctions keep lanes from filling

_WORDS = {"lanes": "lanes each way", "speeds": "km/h", "rates": "vehicles an hour for each lane"}


class Defaults:
    """Remembers which figures were needed, so that `report` names just those."""

    def __init__(self, reading: Reading, usual_mode: str = "drive", classes: Iterable[str] = ()) -> None:
        """`classes` are a layer's own, in lower case. They start with the figures of `USUAL_CLASS`."""
        self.classes = dict.fromkeys((*ROAD_CLASSES, *sorted(classes)))
        self.reading, self.notes = reading, reading.notes
        reading.require_positive("walk_width", "walk_speed")
        remark = "Read for walking" if usual_mode == "walk" else "Read for driving, counting vehicles"
        self.walking = reading.option("mode", usual_mode, remark, routine=usual_mode == "drive") == "walk"
        self.unit = "people" if self.walking else "vehicles"
        self._given = {name: _by_class(reading.options, name, self.classes) for name in _WORDS}
        self._used: dict[str, dict[str, Number]] = {name: {} for name in _WORDS}
        self.streets: dict[tuple[object, ...], Any] = {}  # what the tag rules have made of these figures
        self._rates: dict[tuple[str, Number], Number] = {}
        self._walks: dict[tuple[str, Number | None], tuple[Number, float, Number]] = {}

    def has_figures(self, kind: str) -> bool:
        """Whether the user gave figures for this class of the layer's own."""
        return kind not in ROAD_CLASSES and any(kind in given for given in self._given.values())

    def _figure(self, name: str, kind: str) -> Number:
        used = self._used[name]
        if kind not in used:
            preset, given = PRESETS[kind if kind in ROAD_CLASSES else USUAL_CLASS], self._given[name]
            speed = ratio(preset.speed, KM_PER_HOUR)
            usual = {"lanes": preset.size, "speeds": speed, "rates": preset.flow * 3600}
            if self.reading.options.get("capacities") == "sumo":
                usual["rates"] = _SUMO_RATES.get(kind, _SUMO_RATES[USUAL_CLASS])
            used[kind] = simplest(given.get(kind, given.get("all", usual[name])))
        return used[kind]

    def lanes(self, kind: str) -> Number:
        return self._figure("lanes", kind)

    def speed(self, kind: str) -> float:
        """Metres a second."""
        return float(self._figure("speeds", kind)) * METRES_A_SECOND["km/h"]

    def rate(self, kind: str, lanes: Number) -> Number:
        if (kind, lanes) not in self._rates:
            used, is_given = lanes, not {kind, "all"}.isdisjoint(self._given["rates"])
            if self.reading.options.get("capacities") == "sumo" and lanes > 1 and not is_given:
                used = 1 + (lanes - 1) * _SUMO_FURTHER_LANE
            self._rates[kind, lanes] = per_second(self._figure("rates", kind) * used)
        return self._rates[kind, lanes]

    def walk(self, kind: str, width: Number | None) -> tuple[Number, float, Number]:
        """The rate, speed and width of a passage."""
        if (kind, width) not in self._walks:
            preset, level = PRESETS[kind], PRESETS["footway"]
            speed = self.reading.option("walk_speed", level.speed, f"People walk at {float(level.speed)} m/s")
            size = width or preset.size
            if not width and kind == "footway":
                remark = f"Footways and streets of unknown width offer {level.size} m to people on foot"
                size = self.reading.option("walk_width", level.size, remark)
            speed = speed if kind == "footway" else min(speed, preset.speed)
            self._walks[kind, width] = (preset.rate(size), float(speed), size)
        return self._walks[kind, width]

    def report(self) -> None:
        for name, used in self._used.items():
            given = self._given[name]
            figures = {kind: exact_text(used[kind]) for kind in self.classes if kind in used}
            if own := [
                f"{kind} {figures[kind]}" for kind in figures if kind not in given and "all" not in given
            ]:
                self.notes.assume(name, figures, f"Assumed {_WORDS[name]}: {', '.join(own)}")


def _by_class(options: Mapping[str, Any], name: str, classes: Iterable[str]) -> dict[str, Number]:
    figures = {}
    with at_place(name):
        for kind, text in (options.get(name) or {}).items():
            if kind.lower() not in (*classes, "all"):
                raise InputError(
                    f"{quoted(kind)} is not a road class; choose from all, {listed(list(classes), 40)}"
                )
            figures[kind.lower()] = parse_number(text)
            if not 0 < figures[kind.lower()] <= 10**9:
                raise InputError(f"{kind} must be above 0 and at most 1e9, but is {quoted(text)}")
    return figures
