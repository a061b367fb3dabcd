"""A plan for people to follow: who leaves where, when, by which way, and arrives when."""

import re
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from tflow_core.control import Cancel, Control, Progress
from tflow_core.errors import InputError
from tflow_core.model.names import is_outdoors
from tflow_core.model.numbers import Number, simplest
from tflow_core.model.scenario import Node, Scenario
from tflow_core.model.turns import TURN
from tflow_core.model.units import format_amount, format_moment
from tflow_core.model.words import node_label
from tflow_core.plans.answer import Answer, to_json
from tflow_core.plans.plan import Plan
from tflow_core.plans.steps import Steps, shifted, summed, volume
from tflow_core.problems.one_route.simulated import Simulated
from tflow_core.problems.table import is_parcel, question_of
from tflow_core.results import Booking, OneRouteResult, TrafficResult
from tflow_core.solvers.bisection import Bisection
from tflow_core.solvers.decomposition.chains import Chains, TimedPath
from tflow_core.solvers.decomposition.tick_plan import Leg, TickPlan
from tflow_core.solvers.decomposition.tracing import Tracer
from tflow_core.solvers.measuring import overfills
from tflow_core.solvers.network import MOST_TICKS
from tflow_core.verify.plan import Checked, check_plan

TIDIED: WeakKeyDictionary[Plan, tuple[Chains, list[TimedPath]]] = WeakKeyDictionary()
"""The paths that each tidy plan was made of. Tracing it again would mix them where they meet."""

_VAGUE = re.compile(r"a place |the road by |Off ")  # the names of places that have none of their own


def is_standard(answer: Answer) -> bool:
    """Whether the plan is one of the ordinary model: on the grid, at the scenario's rates, with no losses."""
    return question_of(answer).plan != "special" and not answer.plan.continuous


def rechecked(answer: Answer, plan: Plan) -> Checked:
    """Check a plan for the answer's scenario and time."""
    # A parcel's route ends with its first arrival, and "never" has no time at all.
    endless = answer.time is None or is_parcel(answer)
    deadline = MOST_TICKS * answer.scenario.resolution if endless else answer.time or 0
    return check_plan(answer.scenario, plan, deadline)


@dataclass(frozen=True)
class Route:
    """All that goes from one source by the same edges. With no edges, it is at a sink from the start."""

    source: str
    sink: str
    edges: tuple[str, ...]
    amount: Number
    leaves: tuple[Number, Number]  # from when and until when, in seconds
    arrives: tuple[Number, Number]
    legs: tuple[Leg, ...] = field(default=(), repr=False, compare=False)
    traffic: str = ""  # the id of its flow, in a scenario with traffic

    def way(self, scenario: Scenario) -> list[str]:
        """The names to follow: of edges where they have any, and else of the nodes on the way."""
        edges = [edge for edge in map(scenario.edge, self.edges) if edge.kind != TURN]
        names = [edge.name or node_label(scenario, edge.head) for edge in edges]
        if edges and not edges[-1].name:
            names.pop()
        if is_outdoors(scenario):
            names = _worth_following(names, [bool(edge.name) for edge in edges])
        return [name for k, name in enumerate(names) if not k or name != names[k - 1]]

    def sentence(self, scenario: Scenario) -> str:
        """The route in words: how much goes from where to where, by which way and when."""
        amount = format_amount(self.amount, scenario.unit)
        source, sink = node_label(scenario, self.source), node_label(scenario, self.sink)
        if not self.edges:
            return f"{source}: {amount} already there."
        leaves, arrives = (
            " to ".join(format_moment(time, scenario.epoch) for time in span)
            for span in (self.leaves, self.arrives)
        )
        source = f"{self.traffic}, from {source}" if self.traffic not in ("", source) else source
        way = f" by {', '.join(names)}" if (names := self.way(scenario)) else ""
        return f"{source}: {amount} to {sink}{way}; leaving {leaves}, arriving {arrives}."


def _worth_following(names: list[str], is_street: list[bool]) -> list[str]:
    """Without the places that are known only by their surroundings, or with two if there is no more."""
    kept = [name for name, street in zip(names, is_street, strict=False) if street or not _VAGUE.match(name)]
    return kept or names[len(names) // 3 :: max(len(names) // 3, 1)][:2]


class Load(NamedTuple):
    """What one window, such as a contact, carries. With antennas, each booking of it has its own."""

    edge: str
    window: int  # its number within the edge
    start: Number  # of its use, in seconds
    end: Number
    amount: Number
    sources: dict[str, Number]  # whose it is


class Routes(Sequence[Route]):
    """By source, and the largest first. Together with `circling` they are exactly the plan."""

    _bookings: Sequence[Booking] = ()

    def __init__(self, answer: Answer, control: Control) -> None:
        self.scenario = scenario = answer.scenario
        self._bookings = answer.bookings or ()
        self._received = rechecked(answer, answer.plan).received
        chains, paths = TIDIED.get(answer.plan, (None, []))
        circling: list[Leg] = []
        if chains is None or chains.traffic.scenario is not scenario:
            tracer = Tracer(chains := Chains(TickPlan(scenario, answer.plan), control), control)
            paths, circling = tracer.paths, tracer.circling
        self._traffic, self._plan = chains.traffic, answer.plan
        self.circling: Plan = self._traffic.plan(circling, control)  # a tidied plan has none
        found, at_home = self._grouped(chains, paths, control), dict(self._received)
        for route in found:
            at_home[route.sink] -= route.amount
        for id, amount in at_home.items():
            if amount and not is_parcel(answer):
                ready = [supply.at for supply in scenario.node(id).supplies]
                span = min(ready), max(ready)
                found.append(Route(id, id, (), simplest(amount), span, span))
        self._routes = sorted(found, key=lambda route: (scenario.node_index[route.source], -route.amount))

    def _grouped(self, chains: Chains, paths: list[TimedPath], control: Control) -> list[Route]:
        groups: defaultdict[tuple[int, ...], list[list[Leg]]] = defaultdict(list)
        for path in paths:
            control.check()
            legs = chains.legs(path.legs)
            groups[tuple(link.edge for link, _ in legs)].append(legs)
        return [self._route(edges, alike) for edges, alike in groups.items()]

    def _route(self, edges: tuple[int, ...], paths: list[list[Leg]]) -> Route:
        nodes, traffic = self.scenario.nodes, self._traffic
        leaving = [legs[0][1] for legs in paths]
        return Route(
            nodes[paths[0][0][0].tail].id,
            nodes[paths[0][-1][0].head].id,
            tuple(self.scenario.edges[edge].id for edge in edges),
            simplest(sum(map(volume, leaving)) * traffic.quantum),
            self._span(leaving),
            self._span([shifted(legs[-1][1], legs[-1][0].transit) for legs in paths]),
            tuple(leg for legs in paths for leg in legs),
        )

    def _span(self, streams: list[Steps]) -> tuple[Number, Number]:
        tick = self._traffic.tick
        return simplest(min(s[0][0] for s in streams) * tick), simplest(max(s[-1][1] for s in streams) * tick)

    def __len__(self) -> int:
        return len(self._routes)

    def __getitem__(self, index: Any) -> Any:
        return self._routes[index]

    def __iter__(self) -> Iterator[Route]:
        return iter(self._routes)

    def of(self, *sources: str) -> list[Route]:
        """The routes that start at any of these nodes, given by id."""
        return [route for route in self if route.source in sources]

    def plan(self, chosen: Sequence[Route]) -> Plan:
        """The part of the plan that these routes are, such as `routes.of(source)`."""
        return self._traffic.plan((leg for route in chosen for leg in route.legs), Control())

    def _legs(self, route: Route) -> Sequence[Leg]:
        return route.legs

    @cached_property
    def loads(self) -> list[Load]:
        """For each window in use, in order of time."""
        return self.loads_of(self)

    @cached_property
    def _booked_from(self) -> dict[tuple[str, str], list[Number]]:
        """For each node and partner, the ticks at which their bookings start."""
        starts = defaultdict(list)
        for booking in self._bookings:
            starts[booking.node, booking.partner].append(booking.start // self._traffic.tick)
        return {pair: sorted(times) for pair, times in starts.items()}

    def loads_of(self, chosen: Sequence[Route]) -> list[Load]:
        """When these routes use each contact and what they put on it, in order of time."""
        traffic, columns = self._traffic, self.scenario.columns
        shares: defaultdict[tuple[int, ...], defaultdict[str, Steps]] = defaultdict(lambda: defaultdict(list))
        for route in chosen:
            for link, stream in self._legs(route):
                tail, head = self.scenario.nodes[link.tail].id, self.scenario.nodes[link.head].id
                sends, hears = (self._booked_from.get(pair, ()) for pair in ((tail, head), (head, tail)))
                for row, part in traffic.by_window(link, stream):
                    for piece in part:
                        booked = bisect_right(sends, piece[0]), bisect_right(hears, piece[0] + link.transit)
                        shares[(row, *booked)][route.source].append(piece)
        loads = []
        for (row, *_), streams in shares.items():
            edge = int(columns.edge[row])
            amounts = {
                source: simplest(volume(stream) * traffic.quantum) for source, stream in streams.items()
            }
            span = self._span([summed(stream) for stream in streams.values()])
            number = row - int(columns.first_window[edge])
            loads.append(
                Load(self.scenario.edges[edge].id, number, *span, simplest(sum(amounts.values())), amounts)
            )
        return sorted(loads, key=lambda load: (load.start, load.edge))

    @cached_property
    def peaks(self) -> dict[str, Number]:
        """The least storage that each node needs for this plan, where that is above 0."""
        return _peaks(self._traffic.part(self._plan))

    def to_dict(self) -> dict[str, Any]:
        """The keys that `tflow solve --routes --json` adds."""
        names = "source", "sink", "edges", "amount", "leaves", "arrives"
        listed = [{name: getattr(route, name) for name in names} for route in self]
        for entry, route in zip(listed, self, strict=True):
            if self.scenario.traffic:
                entry["traffic"] = route.traffic
            if self.scenario.kind == "contacts":
                entry["loads"] = [load._asdict() for load in self.loads_of([route])]
        return to_json({"routes": listed, "loads": [x._asdict() for x in self.loads], "peaks": self.peaks})


class _TrafficRoutes(Routes):
    """Each flow is traced by itself, so that none is paired with another's destination."""

    def __init__(self, answer: Answer, control: Control) -> None:
        self.scenario, self._bookings = answer.scenario, answer.bookings or ()
        self._result, plans = answer.result_as(TrafficResult), answer.traffic_plans
        self._traffic = whole = TickPlan(self.scenario, answer.plan, tuple(plans.values()))
        delivered = {account.id: account.delivered for account in self._result.traffic}
        self._routes, circling = [], list[Leg]()
        for flow in self.scenario.traffic:
            chains = Chains(whole.part(plans.get(flow.id, Plan.of())), control)
            tracer = Tracer(chains, control)
            found, circling = self._grouped(chains, tracer.paths, control), circling + tracer.circling
            if flow.origin in flow.destinations and (
                at_home := delivered[flow.id] - sum(r.amount for r in found)
            ):
                span = min(s.at for s in flow.supplies), max(s.until or s.at for s in flow.supplies)
                found.append(Route(flow.origin, flow.origin, (), at_home, span, span))
            self._routes += [replace(r, traffic=flow.id) for r in sorted(found, key=lambda r: -r.amount)]
        self._routes.sort(key=lambda route: self.scenario.node_index[route.source])
        self.circling = whole.plan(circling, control)

    @cached_property
    def peaks(self) -> dict[str, Number]:
        return {use.node: use.peak for use in self._result.recorders if use.peak}


class _SingleRoutes(Routes):
    """The routes that were planned. Tracing could pair sources with other exits, where routes meet."""

    def __init__(self, answer: Answer, control: Control) -> None:
        assert isinstance(answer.solver_state, Simulated)
        self.scenario, self._simulated = answer.scenario, answer.solver_state
        self._traffic, self.circling = TickPlan(self.scenario, answer.plan), Plan.of()
        self._plan = answer.plan
        self._routes, self._numbers = [], dict[str, int]()
        for number, own in enumerate(answer.result_as(OneRouteResult).routes):
            control.check()
            if own.arrives:
                edges, sink, leaves = self._simulated.journey(number)
                self._routes.append(Route(own.source, sink, edges, own.amount, leaves, own.arrives))
                self._numbers[own.source] = number

    def plan(self, chosen: Sequence[Route]) -> Plan:
        return self._simulated.plan_of([self._numbers[route.source] for route in chosen])

    def _legs(self, route: Route) -> Sequence[Leg]:
        chains = Chains(TickPlan(self.scenario, self.plan([route])), Control())
        return chains.legs(leg for path in Tracer(chains, Control()).paths for leg in path.legs)


def routes(answer: Answer, progress: Progress | None = None, cancel: Cancel | None = None) -> Routes:
    """Split an answer's plan into routes. They read best after `tidy`.

    Args:
        answer: An answer from `solve` or `tidy`.
        progress: Called now and then with the fraction done, or None, and a message.
        cancel: An Event, or a function. The work stops soon after it turns true.

    Returns:
        A sequence of `Route`, one for each source (or flow) and way, which also has `loads` and `peaks`.

    Raises:
        InputError: The plan is not on the grid of the standard model, or has too many different routes.
        Cancelled: `cancel` turned true.
    """
    if answer.scenario.traffic:
        return _TrafficRoutes(answer, Control(progress, cancel))
    if not is_standard(answer):
        raise InputError(
            f"a plan of the question {answer.question} (method {answer.method}) has no routes on the grid; "
            "ask quickest, max-flow or min-cost by the standard method"
        )
    kind = _SingleRoutes if isinstance(answer.solver_state, Simulated) else Routes
    return kind(answer, Control(progress, cancel))


def _peaks(traffic: TickPlan) -> dict[str, Number]:
    (arriving, leaving), peaks = traffic.at_nodes(), {}
    for number in sorted(arriving):
        node = traffic.scenario.nodes[number]
        net = summed(arriving[number] + [(start, end, -rate) for start, end, rate in leaving.get(number, [])])
        level = peak = 0
        for start, end, rate in net:
            level = max(level + (end - start) * rate, 0)
            peak = max(peak, level)
        if node.sink:
            peak = _least_storage_at_sink(traffic, node, net, peak) if number in leaving else 0
        if peak:
            peaks[node.id] = simplest(peak * traffic.quantum)
    return peaks


def _least_storage_at_sink(traffic: TickPlan, node: Node, net: Steps, enough: int) -> int:
    """A sink can take some of what comes in for good, and send its own supplies on instead."""
    changes = Counter[int]()
    for start, end, rate in net:
        changes.update({start: rate, end: -rate})
    units = traffic.tick, traffic.quantum, traffic.scenario.resolution
    return Bisection(-1, enough).least(
        lambda quanta: not overfills(replace(node, storage=quanta * traffic.quantum), changes, *units)
    )
