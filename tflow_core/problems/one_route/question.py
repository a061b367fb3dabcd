"""The questions `one-route` and `unmanaged`: from chosen routes to a checked answer."""

from dataclasses import replace

import numpy as np

from tflow_core.errors import InputError
from tflow_core.model.grid import FOREVER
from tflow_core.model.numbers import Number, exact_text, quoted, ratio, simplest
from tflow_core.model.scenario import Scenario
from tflow_core.model.words import counted, listed
from tflow_core.plans.answer import Answer, Bottleneck
from tflow_core.plans.curves import arrival_curve, time_to
from tflow_core.plans.plan import Plan
from tflow_core.problems.one_route.districts import districts_of
from tflow_core.problems.one_route.orders import Orders, apply_orders
from tflow_core.problems.one_route.posts import posts_of
from tflow_core.problems.one_route.queues import queues_of
from tflow_core.problems.one_route.simulated import Simulated
from tflow_core.problems.one_route.streets import Streets
from tflow_core.problems.one_route.summary import with_best
from tflow_core.problems.request import Request
from tflow_core.problems.standard.quickest import find_least_time, limited_supply
from tflow_core.results import OneRouteResult, Outcome, OwnRoad, SourceRoute
from tflow_core.solvers.engine.kernels.records import Records
from tflow_core.solvers.measuring import overfull_nodes
from tflow_core.solvers.routing.planning import Choice, Planner, least_wait
from tflow_core.solvers.routing.roads import Roads
from tflow_core.solvers.routing.simulation import Run, Simulator
from tflow_core.solvers.routing.warm_up import warm_up
from tflow_core.study.derived import Derived
from tflow_core.verify.plan import check_plan, fail
from tflow_core.verify.single_routes import check_single_routes


def plan_one_route(scenario: Scenario, request: Request) -> Answer:
    """The best routes that the search finds. Better and better ones are offered on the way."""
    count = request.options["districts"]
    if count is not None and (count < 1 or count % 1):
        raise InputError(f"districts: expected a whole number from 1 up, found {exact_text(count)}")
    job = _Job(scenario, request, managed=True)
    free = None if count is None else max(int(count) - len(job.orders.sent), 1)
    for choice in job.planner.improving(free, request.control):
        found = None
        if request.listener and isinstance(found := job.answer(choice), Answer):
            request.offer(with_best(found, None))
    answer = job.finish(found or job.answer(choice))
    if count is not None and (needed := len(answer.result_as(OneRouteResult).districts)) > count:
        note = (
            f"The plan has {counted(needed, 'district')} instead of {count}, because some sources are not "
            "neighbours, share no way out, or have orders of their own."
        )
        answer = replace(answer, warnings=(*answer.warnings, note))
    return answer


def simulate_unmanaged(scenario: Scenario, request: Request) -> Answer:
    """What happens if each source takes its quickest way to the nearest exit."""
    job = _Job(scenario, request, managed=False)
    found = job.answer(job.planner.choice(job.planner.left_alone))
    if request.listener and request.options["prove"] and isinstance(found, Answer):
        request.offer(with_best(found, None))
    return job.finish(found)


class _Job:
    def __init__(self, scenario: Scenario, request: Request, *, managed: bool) -> None:
        limited_supply(scenario)
        warm_up(request.control)
        self.scenario, self.request, self.managed = scenario, request, managed
        self.planner = planner = Planner(Roads(scenario))
        self.streets = Streets(scenario, request.derived or Derived(scenario, scenario.nodes, scenario.edges))
        self.orders: Orders = apply_orders(planner, self.streets, scenario.districts if managed else ())
        self.simulator = planner.simulator
        if self.orders.delays.any():
            self.simulator = Simulator(planner.roads.delayed(self.orders.delays), planner.packet_count)

    def finish(self, found: Answer | tuple[str, ...]) -> Answer:
        """Add the proven bound, or refuse a plan whose queues do not fit."""
        scenario, request = self.scenario, self.request
        if not isinstance(found, Answer):
            raise InputError(
                f"the queue at {listed([quoted(id) for id in found])} needs more storage than there is, "
                "and this question cannot hold people back, since all leave as soon as they are ready; "
                "raise or clear the storage there, or ask for the least time (quickest)"
            )
        if self.managed:  # only now, so that the first plan need not wait for it
            alone = self._outcome(self.planner.left_alone)
            found = replace(found, result=replace(found.result_as(OneRouteResult), left_alone=alone))
        best = None
        if request.options["prove"]:
            request.control.step("Proving the best possible time")
            best = find_least_time(scenario, Request(control=request.control, gap=request.gap))
        return with_best(found, best)

    def answer(self, choice: Choice) -> Answer | tuple[str, ...]:
        """The checked answer without summary or bound, or else the nodes that its queues overfill."""
        scenario, planner, roads = self.scenario, self.planner, self.simulator.roads
        self.request.control.step("Checking the plan")
        if self.simulator is not planner.simulator:
            delayed = self.simulator.run_and_record(choice.run.routing, least_wait(choice.run.score))
            choice = Choice(*delayed, choice.district)
        run, (plan, waits), _ = choice
        if overfull := overfull_nodes(scenario, plan):
            return overfull
        self.request.control.check()
        outcome, routes = self._outcome(run), self._routes(run)
        supply, time = limited_supply(scenario), outcome.time or 0
        delivered = supply - outcome.stranded
        curve = arrival_curve(scenario, plan, self._check(plan, run, routes, delivered, time), time)
        self.request.control.check()
        districts = districts_of(planner, choice, self.orders, routes, self.streets)
        queues = queues_of(roads, run.routing, waits, self.streets)
        last_gone, at_home = (
            roads.sources["last_ready"] + 1,
            waits.compress((waits["came_by"] < 0) & (waits["leaves"] < FOREVER)),
        )
        np.maximum.at(last_gone, at_home["source"], at_home["leaves"] + 1)
        result = OneRouteResult(
            routes,
            districts,
            queues,
            posts_of(planner, run.routing, districts, self.streets) if self.managed else (),
            time_to(curve, ratio(9 * supply, 10), scenario.resolution),
            self._turned_away(run),
            self._own_road(run),
        )
        return Answer(
            scenario,
            delivered,
            not outcome.stranded,
            outcome.time,
            optimal=False,
            plan=plan,
            stranded={route.source: route.stranded for route in routes if route.stranded},
            bottlenecks=self._bottlenecks(plan, waits),
            curve=tuple(curve),
            warnings=tuple(self.orders.warnings),
            result=result,
            question="one-route" if self.managed else "unmanaged",
            solver_state=Simulated(roads, planner.packet_count, run, last_gone),
        )

    def _check(
        self, plan: Plan, run: Run, routes: tuple[SourceRoute, ...], delivered: Number, time: Number
    ) -> dict[str, Number]:
        """Check the plan and its routes. Return what each sink receives."""
        scenario, roads, listed_routes = self.scenario, self.planner.roads, []
        received: dict[str, Number] = {}
        for source, node in enumerate(roads.sources["node"].tolist()):
            if len(way := run.routing.of(source)):
                sink = int(roads.edges["tail"][way[-1]])
                listed_routes.append((node, sink, way[:-1], routes[source].amount))
                received[scenario.nodes[sink].id] = (
                    received.get(scenario.nodes[sink].id, 0) + routes[source].amount
                )
        check_single_routes(scenario, plan, listed_routes)
        checked = check_plan(scenario, plan, time)
        # The check also counts as in whoever is stranded at home, if that is itself a sink with room.
        at_sinks = sum(
            route.stranded for route in routes if route.stranded and scenario.node(route.source).sink
        )
        if sum(received.values()) != delivered or not delivered <= checked.delivered <= delivered + at_sinks:
            fail(f"it delivers {checked.delivered}, and not {delivered}")
        return received

    def _outcome(self, run: Run) -> Outcome:
        stranded, ticks, _ = run.score
        roads = self.planner.roads
        time = None if stranded and stranded == roads.supply else simplest(ticks * self.scenario.resolution)
        return Outcome(simplest(stranded * roads.quantum), time)

    def _routes(self, run: Run) -> tuple[SourceRoute, ...]:
        roads, step, packets = self.simulator.roads, self.scenario.resolution, run.packets
        if not len(packets):
            return ()
        starts = np.flatnonzero(packets["before"] == 0)
        columns = (
            np.add.reduceat(packets["arrived"], starts),
            np.minimum.reduceat(np.where(packets["arrived"] > 0, packets["finish"], FOREVER), starts),
            np.maximum.reduceat(packets["finish"], starts),
            *(roads.sources[name] for name in ("node", "amount", "first_ready")),
        )
        found = []
        for source, (arrived, first, last, node, amount, ready) in enumerate(
            np.column_stack(columns).tolist()
        ):
            way = run.routing.of(source)
            found.append(
                SourceRoute(
                    self.scenario.nodes[node].id,
                    self.streets.place_id(int(roads.edges["tail"][way[-1]])) if len(way) else None,
                    self.streets.road_ids(way),
                    ratio(arrived, roads.whole),
                    ratio(amount - arrived, roads.whole),
                    simplest(ready * step),
                    (simplest(first * step), simplest(last * step)) if arrived else None,
                )
            )
        return tuple(found)

    def _turned_away(self, run: Run) -> dict[str, Number]:
        roads = self.planner.roads
        packets = run.packets[run.packets["held_at"] >= roads.road_count]
        amounts = np.bincount(packets["held_at"], packets["amount"] - packets["arrived"])
        return {
            self.streets.place_id(int(roads.edges["tail"][edge])): ratio(int(amounts[edge]), roads.whole)
            for edge in np.flatnonzero(amounts).tolist()
        }

    def _own_road(self, run: Run) -> OwnRoad | None:
        """Of the sources that would queue for longer than they travel, even alone, the slowest."""
        roads, (routes, hops) = self.simulator.roads, run.routing
        lost = run.packets["source"][run.packets["arrived"] < run.packets["amount"]]
        if not len(rows := np.flatnonzero(routes["size"])):
            return None
        sources, starts = roads.sources[rows], routes["first"][rows]
        ticks = -(-sources["amount"] // np.minimum.reduceat(roads.edges["widest"][hops], starts))
        travel = np.add.reduceat(roads.edges["transit"][hops], starts)
        queues = (sources["first_ready"] + ticks > sources["last_ready"] + 1) & (ticks >= travel)
        ticks = (sources["first_ready"] + ticks + travel) * (queues & ~np.isin(rows, lost))
        if not ticks.any():
            return None
        id = self.scenario.nodes[sources["node"][ticks.argmax()]].id
        return OwnRoad(id, simplest(int(ticks.max()) * self.scenario.resolution))

    def _bottlenecks(self, plan: Plan, waits: Records) -> tuple[Bottleneck, ...]:
        """When the plan fills the edges at which people wait for a good part of the time."""
        roads, step = self.planner.roads, self.scenario.resolution
        delay = np.minimum(waits["leaves"], plan.end.max(initial=0)) - waits["arrives"]
        waited = np.bincount(waits["edge"], delay.clip(0) * waits["amount"].astype(float), len(roads.edges))
        found = []
        for edge in np.flatnonzero(waited * 20 > waited.max()).tolist():
            rows = slice(*np.searchsorted(plan.edge, [edge, edge + 1]))
            windows = roads.windows[roads.edges["windows_from"][edge] : roads.edges["windows_to"][edge]]
            start, end = plan.start[rows], plan.end[rows]
            full = plan.rate[rows] == windows["rate"][np.searchsorted(windows["start"], start, "right") - 1]
            id = self.scenario.edges[edge].id
            spans = zip(start[full].tolist(), end[full].tolist(), strict=True)
            found += [Bottleneck(id, simplest(a * step), simplest(b * step)) for a, b in spans]
        return tuple(found)
