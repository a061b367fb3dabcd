"""What every question returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from tflow_core.model.numbers import Number, plain
from tflow_core.model.scenario import Scenario
from tflow_core.model.schedules import last_started
from tflow_core.model.turns import TURN, whole_id
from tflow_core.plans.floor_times import FloorTime, time_floors
from tflow_core.plans.headcount import Headcount, count_heads
from tflow_core.plans.plan import Plan
from tflow_core.results import Booking, FlowResult, FullStorage, QuestionResult
from tflow_core.study.derived import Derived

_Result = TypeVar("_Result", bound=QuestionResult)


class Bottleneck(NamedTuple):
    """The part of a window that the cut crosses: it is full from `start` to `end`."""

    edge: str
    start: Number
    end: Number

    def volume(self, scenario: Scenario) -> float:
        """How much passes meanwhile, for ranking."""
        edge = scenario.edge(self.edge)
        return float(edge.windows[last_started(edge, self.start)].rate or 0) * float(self.end - self.start)


class EdgeFlow(NamedTuple):
    """Flow enters the edge with this id from `start` until `end`, at `rate` a second."""

    edge: str
    start: Number
    end: Number
    rate: Number


class SolverState:
    """The base of whatever a method attaches to its answer for its own later use. It is never printed."""


@dataclass(frozen=True, eq=False)
class Answer:
    """A checked result, in exact numbers: amounts in the scenario's unit, times in seconds.

    Attributes:
        scenario: The plain network that was solved. It is `stated`, unless that has a study.
        delivered: The amount that the plan brings in by `time`.
        feasible: Whether that is the whole supply.
        time: The deadline used or, where the question asks for a time, the answer. None means never.
        optimal: Whether it is proven that no plan does better.
        plan: The rates that enter each edge over time.
        summary: The answer in plain sentences, of which the first is the most important.
        bound: If not optimal, the best that any plan could reach: a time, an amount or a cost.
        cut: For each node, the time from which it can get nothing more to a sink, or None if it always can.
        violated: If not all can be in, the sources that cannot all make it and the sinks that they fill.
        stranded: What the plan leaves at each source. None is an unlimited amount.
        bottlenecks: The parts of windows that hold the flow back.
        cost: The plan's cost, where the question has one.
        curve: The corners of the question's curve, where it has one.
        details: `result` and `full_storage` as dicts and lists, under their JSON keys.
        warnings: What was rounded, ignored or assumed.
        question, method, options, seconds: What ran, and for how long. `solve` fills these in.
        kept: An older name under which `solver_state` can be given.
        result: What only this question finds, as one of the classes in `tflow_core.results`.
        full_storage: Where and when storage limits hold the flow back.
        solver_state: For the method's own use.
        bookings: The schedule of all antennas, by node and then by time. None if no node has antennas.
        deadline: The one that was given or that the scenario has, before rounding, if the question used it.
        at_least: Where the question asks for a time, no plan is quicker for the scenario as typed.
        at_most: If not all is in and times were rounded, no plan for the scenario as typed brings in more.
        undecided: Whether not all is in on the grid, but rounding may be the only cause.
        derived: Where the parts of `scenario` came from, if it differs from `stated`.
        rest_time: If some can never get out, the least time for the others, within any gap, as planned.
        traffic_plans: For a scenario with traffic, each flow's part of `plan`, by its id.
    """

    scenario: Scenario
    delivered: Number
    feasible: bool
    time: Number | None
    optimal: bool
    plan: Plan
    summary: tuple[str, ...] = ()
    bound: Number | None = None
    cut: Mapping[str, Number | None] = field(default_factory=dict)
    violated: tuple[str, ...] = ()
    stranded: Mapping[str, Number | None] = field(default_factory=dict)
    bottlenecks: tuple[Bottleneck, ...] = ()
    cost: Number | None = None
    curve: tuple[tuple[Number, Number], ...] | None = None
    details: Mapping[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    question: str = ""
    method: str = ""
    options: Mapping[str, Any] = field(default_factory=dict)
    seconds: float = 0.0
    kept: Any = None
    result: QuestionResult = field(default_factory=FlowResult)
    full_storage: tuple[FullStorage, ...] = ()
    solver_state: SolverState | None = None
    derived: Derived | None = None
    traffic_plans: Mapping[str, Plan] = field(default_factory=dict)
    bookings: tuple[Booking, ...] | None = None
    rest_time: Number | None = None
    deadline: Number | None = None
    at_least: Number | None = None
    at_most: Number | None = None
    undecided: bool = False

    def __post_init__(self) -> None:
        if self.kept is not None:
            object.__setattr__(self, "solver_state", self.kept)

    def __repr__(self) -> str:
        return f"<Answer to {self.question}: {self.summary[0] if self.summary else self.delivered}>"

    @property
    def stated(self) -> Scenario:
        """The scenario as it was given to `solve`."""
        return self.derived.stated if self.derived else self.scenario

    @cached_property
    def headcount(self) -> Headcount | None:
        """The outcome in people and by zone. None without a study, or unless the plan accounts for all."""
        if not (self.derived and self.derived.sources) or self.shortfall is None:
            return None
        if sum(amount or 0 for amount in self.stranded.values()) != self.shortfall:
            return None
        return count_heads(self.derived, self.scenario, self.plan, self.stranded)

    @cached_property
    def floors(self) -> tuple[FloorTime, ...]:
        """When this plan has each floor clear, from the top down. Empty without floors or a `headcount`."""
        floors = self.stated.study.floors
        return (
            time_floors(floors, self.scenario, self.plan, self.stranded) if floors and self.headcount else ()
        )

    @property
    def shortfall(self) -> Number | None:
        """How much of the supply is not in; None if the supply is unlimited."""
        supply = self.scenario.supply
        return None if supply is None else max(supply - self.delivered, 0)

    def flows(self) -> tuple[EdgeFlow, ...]:
        """The plan's pieces with edge ids and exact numbers, sorted by edge and then by time."""
        ids = self._road_ids()
        return tuple(EdgeFlow(ids[edge], *rest) for edge, *rest in self.plan if ids[edge])

    def _road_ids(self) -> list[str]:
        """The id under which each edge is reported. The links inside a split junction have none."""
        edges = self.scenario.edges
        if not self.stated.turns:
            return [edge.id for edge in edges]
        return ["" if edge.kind == TURN else whole_id(edge.id) for edge in edges]

    def result_as(self, kind: type[_Result]) -> _Result:
        """Return `result`, typed as `kind`. Raises TypeError if it is of another kind."""
        if not isinstance(self.result, kind):
            raise TypeError(f"the result is a {type(self.result).__name__}, not a {kind.__name__}")
        return self.result

    def to_dict(self) -> dict[str, Any]:
        """What `tflow solve --json` prints."""
        ids = self._road_ids()
        head = {
            "question": self.question,
            "method": self.method,
            "unit": self.scenario.unit,
            "summary": self.summary,
            "warnings": self.warnings,
            "seconds": self.seconds,
            "delivered": self.delivered,
            "feasible": self.feasible,
            "shortfall": self.shortfall,
            "time": self.time,
            "optimal": self.optimal,
            "bound": self.bound,
            "at_least": self.at_least,
            "at_most": self.at_most,
            "undecided": self.undecided,
            "cost": self.cost,
            "curve": self.curve,
            "violated": self.violated,
            "stranded": self.stranded,
            "bottlenecks": [bottleneck._asdict() for bottleneck in self.bottlenecks],
            "cut": self.cut,
            **({} if self.rest_time is None else {"rest_time": self.rest_time}),
            **({"people": _as_details(self.headcount)} if self.headcount else {}),
            **({"floors": _as_details(self.floors)} if self.floors else {}),
            **self.details,
        }
        parts = [({"traffic": id}, part) for id, part in self.traffic_plans.items()] or [({}, self.plan)]
        plan = [
            {"edge": ids[edge], "start": plain(start), "end": plain(end), "rate": plain(rate), **whose}
            for whose, part in parts
            for edge, start, end, rate in part
            if ids[edge]
        ]
        return {**to_json(head), "plan": plan}


def with_details(answer: Answer) -> Answer:
    """The answer with its `details` derived from its typed result."""
    storage = {"full_storage": _as_details(answer.full_storage)} if answer.full_storage else {}
    schedule = {} if answer.bookings is None else {"bookings": list(map(_booking_details, answer.bookings))}
    return replace(answer, details={**storage, **schedule, **_as_details(answer.result)})


def _booking_details(booking: Booking) -> dict[str, Any]:
    """As `_as_details`, which is too slow for the bookings of a fleet."""
    return {name: getattr(booking, name) for name in Booking.__match_args__}


def _as_details(value: Any) -> Any:
    """Results as dicts and lists under their JSON keys. The numbers stay exact."""
    if is_dataclass(value):
        return {
            each.metadata.get("key", each.name): each.metadata.get("write", _as_details)(item)
            for each in fields(value)
            if (item := getattr(value, each.name)) is not None or "optional" not in each.metadata
        }
    if isinstance(value, Mapping):
        return {str(key): _as_details(item) for key, item in value.items()}
    if not isinstance(value, tuple):
        return value
    # The routes of a large town hold millions of ids.
    return list(value) if set(map(type, value)) == {str} else [_as_details(item) for item in value]


def to_json(value: Any) -> Any:
    """Nested values with plain JSON numbers, lists and dicts."""
    if isinstance(value, Mapping):
        return {key: to_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [to_json(item) for item in value]
    return plain(value) if isinstance(value, Fraction | float) else value
