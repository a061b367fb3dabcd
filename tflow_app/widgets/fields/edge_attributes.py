"""What can be edited on edges and their windows, and how one value follows from another."""

from collections.abc import Callable
from dataclasses import replace
from decimal import ROUND_FLOOR, Context, Decimal
from typing import Any

from tflow_app.widgets.fields import quantities as q
from tflow_app.widgets.fields.attribute import (
    ABSENT,
    MIXED,
    Attribute,
    Edit,
    common,
    field,
    of_each,
    optional,
)
from tflow_app.widgets.fields.node_attributes import may_have_antennas
from tflow_core.errors import InputError
from tflow_core.model.closures import clear_times, with_clear_time
from tflow_core.model.grid import round_up
from tflow_core.model.numbers import Number, exact, ratio
from tflow_core.model.presets import travel_time
from tflow_core.model.scenario import Edge, Scenario, Window
from tflow_core.model.sketching import transit_formula
from tflow_core.model.words import edge_label

_HOUR = 3600  # seconds
_WORKING = Context(prec=50)
_KEPT = Context(prec=12, rounding=ROUND_FLOOR)
_LEAST_GAIN = Decimal("1e-45")  # below this, twelve digits would not fit the model's sixty decimals


def gain_after(loss_per_hour: Number, transit: Number) -> Number:
    """The share that arrives, rounded down so that it is never overstated."""
    if not 0 <= loss_per_hour < 1:
        raise InputError("a loss must be at least 0 % and below 100 %")
    kept, hours = (
        _WORKING.divide(x.numerator, x.denominator) for x in (1 - loss_per_hour, ratio(transit, _HOUR))
    )
    gain = _KEPT.plus(_WORKING.power(kept, hours))
    return exact(gain) if gain >= _LEAST_GAIN else 0


def _loss(window: Window) -> Any:
    if window.gain == 1:
        return 0
    if not window.transit or window.gain > 1:
        return ABSENT
    return round(1 - float(window.gain) ** float(_HOUR / window.transit), 6)


def _change_loss(window: Window, edit: Edit, scenario: Scenario) -> Window:
    return replace(window, gain=gain_after(edit(None), window.transit))


def _each_window(edge: Edge, change: Callable[[Window], Window], **fields: Any) -> Edge:
    return replace(edge, windows=tuple(map(change, edge.windows)), **fields)


def _speed(edge: Edge) -> Any:
    transit = common(window.transit for window in edge.windows)
    if not edge.length or not transit or transit is ABSENT:
        return ABSENT
    return MIXED if transit is MIXED else round(float(edge.length / transit), 3)


def _change_speed(edge: Edge, edit: Edit, scenario: Scenario) -> Edge:
    if (length := edge.length) is None:
        raise InputError(f"{edge_label(scenario, edge)} has no length yet; enter that first")

    def change(window: Window) -> Window:
        speed = edit(ratio(length, window.transit) if length and window.transit else ABSENT)
        if speed is not ABSENT and speed <= 0:
            raise InputError("a speed must be above 0")
        if speed is ABSENT:
            return window
        return replace(window, transit=round_up(travel_time(length, speed), scenario.resolution))

    return _each_window(edge, change)


def _change_length(edge: Edge, edit: Edit, scenario: Scenario) -> Edge:
    """The speed stays as it was, or else is that of the type."""
    changed = replace(edge, length=edit(edge.length))
    preset = q.presets_for(scenario).get(edge.kind)

    def change(window: Window) -> Window:
        if changed.length is not None and (
            timed := transit_formula(edge, window.transit, scenario.resolution)
        ):
            return replace(window, transit=round_up(timed(changed.length), scenario.resolution))
        speed = (
            ratio(edge.length, window.transit) if edge.length and window.transit else preset and preset.speed
        )
        return (
            replace(window, transit=round_up(travel_time(changed.length, speed), scenario.resolution))
            if speed and changed.length is not None
            else window
        )

    return _each_window(changed, change)


def _with_peak_rate(edge: Edge, rate: Number) -> Edge:
    """Slowed and closed stretches keep their share of the best rate."""
    peak = max((window.rate for window in edge.windows if window.rate), default=1)
    return _each_window(
        edge, lambda w: replace(w, rate=rate if w.rate is None else ratio(w.rate * rate, peak))
    )


def _change_kind(edge: Edge, edit: Edit, scenario: Scenario) -> Edge:
    edge = replace(edge, kind=edit(edge.kind))
    if not (preset := q.presets_for(scenario).get(edge.kind)):
        return edge
    size: dict[str, Any] = {preset.sized_by: getattr(edge, preset.sized_by) or preset.size}
    edge = _with_peak_rate(replace(edge, **size), preset.rate(size[preset.sized_by]))
    if edge.length is None:
        return edge
    transit, best = preset.transit(edge.length), min((window.transit for window in edge.windows), default=0)
    return _each_window(
        edge,
        lambda w: replace(
            w, transit=round_up(ratio(w.transit * transit, best) if best else transit, scenario.resolution)
        ),
    )


def _size(name: str, quantity: q.Quantity, unit: str, tip: str) -> Attribute:
    """Width or lanes. The capacity follows in proportion, so that a measured one keeps its meaning."""

    def change(edge: Edge, edit: Edit, scenario: Scenario) -> Edge:
        old, preset = getattr(edge, name), q.presets_for(scenario).get(edge.kind)
        edge = replace(edge, **{name: edit(old)})
        if (new := getattr(edge, name)) is None:
            return edge
        margin = preset.margin if preset else 0
        if new <= margin:
            raise InputError(f"nothing can pass unless it is above {quantity.format(margin, scenario)}")
        peak = max((window.rate for window in edge.windows if window.rate), default=None)
        if peak and old and old > margin:
            return _with_peak_rate(edge, ratio(peak * (new - margin), old - margin))
        if not preset:
            raise InputError(
                f"choose a type for {edge_label(scenario, edge)} first, so that a capacity can follow"
            )
        return _with_peak_rate(edge, preset.rate(new))

    return field(name, name, quantity, tip, shown=lambda scenario: scenario.unit == unit, change=change)


def _of_one_window(index: int, attribute: Attribute, tip: str) -> Attribute:
    def get(edge: Edge) -> Any:
        return attribute.get(edge.windows[index]) if edge.windows else ABSENT

    def change(edge: Edge, edit: Edit, scenario: Scenario) -> Edge:
        if windows := list(edge.windows):
            windows[index] = attribute.change(windows[index], edit, scenario)
        return replace(edge, windows=tuple(windows))

    return replace(attribute, get=get, change=change, tip=tip)


def _on_the_ground(scenario: Scenario) -> bool:
    return scenario.kind == "evacuation"


START = field("start", "opens", q.MOMENT, "The first moment at which it can be entered")
END = field("end", "closes", optional(q.MOMENT, "never"), "From then on, nothing more enters")
RATE = field(
    "rate", "{rate}", q.RATE, "How fast it can be entered: 1.3, 1800/h, 2 Mbit/s or unlimited. 50% halves it."
)
TRANSIT = field("transit", "{transit}", q.DURATION, "From entering to arriving, such as 30 s or 2 min")
OF_WINDOWS = (START, END, RATE, TRANSIT)
MORE_OF_WINDOWS = (
    field(
        "cost",
        "cost",
        optional(q.NUMBER, "the time taken"),
        "For each unit that enters; used for the cheapest plan",
    ),
    field("gain", "gain", q.NUMBER, "The share of what enters that arrives; used when asking about losses"),
    Attribute("loss per hour", q.PERCENT, _loss, _change_loss, "Sets the gain from the present {transit}"),
    field(
        "rate_slope",
        "{rate} slope",
        q.NUMBER,
        "Added to the {rate} a second, for each unit of the parameter λ",
    ),
    field(
        "transit_end",
        "{transit} at end",
        optional(q.DURATION, "the same"),
        "The {transit} changes evenly to this; used for a single departure only",
    ),
)

KIND = field(
    "kind",
    "type",
    q.KIND,
    "Sets the {rate} and the speed from standard planning figures",
    shown=lambda scenario: bool(q.presets_for(scenario)),
    change=_change_kind,
)
WIDTH = _size("width", q.LENGTH, "people", "The clear width, such as 1.2 m or 90 cm. The {rate} follows.")
LANES = _size("lanes", optional(q.NUMBER, "not set"), "vehicles", "In this direction. The {rate} follows.")
LENGTH = field(
    "length",
    "length",
    q.LENGTH,
    "Such as 40 m or 1.5 km. The {transit} follows.",
    shown=_on_the_ground,
    change=_change_length,
)
SPEED = Attribute(
    "speed",
    q.SPEED,
    _speed,
    _change_speed,
    "Such as 1.2 m/s or 50 km/h. The {transit} follows.",
    shown=_on_the_ground,
)
BRIDGE = field("bridge", "bridge", q.FLAG, "Marks it on the map and in the table", shown=_on_the_ground)
CABLE = field("cable", "cable", q.FLAG, "It needs no antenna at either end", shown=may_have_antennas)
EDGE_RATE, EDGE_TRANSIT = of_each("windows", RATE), of_each("windows", TRANSIT)
EDGE_START = _of_one_window(0, START, "When it first opens")
EDGE_END = _of_one_window(-1, END, "When it closes for the last time. Empty the field to keep it open.")
OF_OPEN_EDGES = (EDGE_RATE, EDGE_TRANSIT, EDGE_START, EDGE_END)  # an edge without windows has none of these
CLEAR_BY = Attribute(
    "clear by",
    optional(q.MOMENT, "any time"),
    lambda edge: next(iter(clear_times(edge)), ABSENT),
    lambda edge, edit, _: with_clear_time(edge, edit(next(iter(clear_times(edge)), None))),
    "Nothing is left on it by then: if the {transit} grows, it closes earlier. Empty the field to lift this.",
    hides_if_absent=True,
)
MORE_OF_EDGES = (BRIDGE, *(of_each("windows", attribute) for attribute in MORE_OF_WINDOWS))
