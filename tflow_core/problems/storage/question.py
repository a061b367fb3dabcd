"""`max-flow` and `quickest` when the optimum without storage limits breaks one of them."""

from dataclasses import replace

import numpy as np

from tflow_core.control import Control
from tflow_core.errors import CheckFailed, InputError
from tflow_core.model.grid import FOREVER, ceil_div
from tflow_core.model.numbers import Number, simplest
from tflow_core.model.scenario import Scenario
from tflow_core.model.units import format_amount, format_duration
from tflow_core.plans.answer import Answer
from tflow_core.plans.plan import Plan
from tflow_core.plans.prices import Prices
from tflow_core.problems.proof import cut_as_prices
from tflow_core.problems.request import Request
from tflow_core.problems.standard.expanded import answer_with_cut, bounded_answer
from tflow_core.solvers.bisection import Bisection, growing
from tflow_core.solvers.cuts import cut_capacity
from tflow_core.solvers.decomposition.chains import Chains
from tflow_core.solvers.decomposition.retiming import nonstop
from tflow_core.solvers.decomposition.tick_plan import TickPlan
from tflow_core.solvers.decomposition.tracing import TooManyPaths, Tracer
from tflow_core.solvers.expansion import refining
from tflow_core.solvers.expansion.breakpoints import Breakpoints
from tflow_core.solvers.expansion.refining import Bracket, most_flow
from tflow_core.solvers.measuring import delivered_by, last_arrival
from tflow_core.solvers.network import MOST_TICKS, Network, to_network
from tflow_core.verify.prices import PriceBound

_MOST_UNDECIDED_PROBES = 4


def maximum(scenario: Scenario, request: Request, relaxed: Answer) -> Answer:
    """The most by the deadline. `relaxed` is the answer without storage limits."""
    network = to_network(scenario, request.due)
    found = most_flow(network, request.control, refining.FOR_AMOUNTS)
    plan = found.best.plan(request.control) if found.best else Plan.of()
    # The cut without storage may be the tighter one, and it is the simpler to explain.
    simple = _as_prices(relaxed, network.horizon)
    bound = cut_capacity(scenario, simple.last_ticks(network.horizon), network.horizon)
    cut = simple if bound is not None and bound <= found.bound * network.quantum else found.prices
    if not found.best or found.best.value < found.bound:
        plans = plan, _nonstop(relaxed, request.due, request.control)
        plan = max(plans, key=lambda each: delivered_by(scenario, each, request.due) or 0)
    return bounded_answer(scenario, network, plan, cut, request.due)


def _nonstop(relaxed: Answer, deadline: Number, control: Control) -> Plan:
    """Its routes, with all waiting done at the sources. This suits roads, where refining does worst."""
    traffic = TickPlan(relaxed.scenario, relaxed.plan)
    chains = Chains(traffic, control, deadline // traffic.tick)
    try:
        paths = nonstop(chains, Tracer(chains, control).paths, control)
    except TooManyPaths:
        return Plan.of()
    return chains.plan(paths, control)


def _as_prices(relaxed: Answer, last: int) -> Prices:
    """The cut of the answer without storage limits, as prices."""
    step, times = (
        relaxed.scenario.resolution,
        (relaxed.cut.get(node.id, 0) for node in relaxed.scenario.nodes),
    )
    return cut_as_prices(np.array([last if t is None else t // step for t in times], dtype=np.int64), last)


def quickest(scenario: Scenario, request: Request, relaxed: Answer) -> Answer:
    """The least deadline. `relaxed` is the answer without storage limits, and so a lower bound."""
    search = _Search(scenario, request.control)
    if relaxed.time is None:
        return search.never(search.probe(search.far, whole=True), _as_prices(relaxed, FOREVER))
    first = int((relaxed.time if relaxed.optimal else relaxed.bound or 0) // scenario.resolution)
    search.short, search.cut = first - 1, _as_prices(relaxed, first - 1)
    search.probe(first)
    if search.enough is None:
        search.offer(_nonstop(relaxed, search.far * search.step, request.control), search.far)
    if search.enough is None and search.probe(search.far).bound < search.wanted:
        return search.never(search.probe(search.far, whole=True), None)
    search.narrow(first)
    return search.least()


class _Search:
    """Deadlines are in ticks. `short` is the latest that `cut` rules out, and `enough` has the best plan."""

    def __init__(self, scenario: Scenario, control: Control) -> None:
        self.scenario, self.control, self.step = scenario, control, scenario.resolution
        assert scenario.supply is not None
        self.supply: Number = scenario.supply
        self.network = endless = to_network(scenario, MOST_TICKS * self.step)
        self.wanted = ceil_div(self.supply, endless.quantum)
        self.all_ready = max(
            max(ceil_div(supply.at, self.step) + 1, ceil_div(supply.until or 0, self.step))
            for node in scenario.nodes
            for supply in node.supplies
        )
        self.settled, self.far = _settled_and_far(endless, self.wanted, min(self.all_ready, MOST_TICKS))
        self.short = -1
        self.cut: Prices | None = None
        self.enough: tuple[int, Plan] | None = None
        self._undecided: list[int] = []
        self._seed: Breakpoints | None = None

    def _solve(self, ticks: int, whole: bool) -> Bracket:
        """Every deadline shares one quantum, so that amounts can be compared."""
        network = self.network.until(ticks)
        limits = refining.FOR_AMOUNTS
        if ticks == self.far:  # Only a bound is hoped for here.
            limits = replace(limits, expanded=limits.at_once, effort=limits.effort // 4)
        return most_flow(network, self.control, limits, seed=self._seed, only_if=0 if whole else self.wanted)

    def probe(self, ticks: int, *, whole: bool = False) -> Bracket:
        """With `whole`, the best plan is wanted even if not everything can be in."""
        found = self._solve(ticks, whole)
        if found.best and found.best.value >= self.wanted:
            self.offer(found.best.plan(self.control), ticks)
        elif ticks == self.far:
            return found
        elif found.bound < self.wanted:
            self.short, self.cut = ticks, found.prices
        else:
            self._undecided.append(ticks)
        if len(found.points) < refining.FOR_AMOUNTS.at_once and ticks != self.far:
            self._seed = found.points
        return found

    def offer(self, plan: Plan, ticks: int) -> None:
        """Keep a plan for that deadline if it brings everything in. It may well be done sooner."""
        if delivered_by(self.scenario, plan, ticks * self.step) == self.supply:
            done = max(ceil_div(last_arrival(self.scenario, plan), self.step), self.all_ready)
            self.enough = min(done, ticks), plan

    def narrow(self, first: int) -> None:
        """Stride out from the lower bound, and then bisect. A deadline left undecided counts as too early."""
        search = Bisection(*self._bounds(), growing(max(first // 16, 1), 4))
        for ticks in search:
            if len(self._undecided) >= _MOST_UNDECIDED_PROBES:
                return
            self.probe(ticks)
            search.low, search.high = self._bounds()

    def _bounds(self) -> tuple[int, int]:
        return max([self.short, *self._undecided]), self.enough[0] if self.enough else self.far

    def least(self) -> Answer:
        assert self.cut is not None
        if self.enough is None:
            raise InputError(
                "undecided: within the storage limits no plan was found for everything, and none is ruled "
                f"out after {format_duration(self.short * self.step)}; use a coarser resolution, or ask "
                "for the maximum amount by a deadline (max-flow)"
            )
        ticks, plan = self.enough
        proof = PriceBound(self.scenario, self.cut, self.short * self.step)
        if proof.total is None or proof.total >= self.supply:
            self._refuse("no plan is quicker")
        found = answer_with_cut(self.scenario, self.network, plan, proof, simplest(ticks * self.step))
        if not found.feasible:
            self._refuse("everything is in")
        optimal = self.short + 1 == ticks
        return replace(
            found, optimal=optimal, bound=None if optimal else simplest((self.short + 1) * self.step)
        )

    def never(self, distant: Bracket, known: Prices | None) -> Answer:
        """A cut for the far deadline is taken to last for ever from halfway there; the check decides."""
        node, tick, value, top = distant.prices
        early = tick <= self.far // 2
        cuts = [Prices(node[early], tick[early], value[early], top), *([known] if known else [])]
        proofs = [tolls for cut in cuts if (tolls := PriceBound(self.scenario, cut, None)).total is not None]
        proof = min(proofs, key=lambda proof: proof.total or 0, default=None)
        if proof is None or proof.total is None or proof.total >= self.supply:
            raise InputError(
                f"undecided: within the storage limits not everything can arrive by "
                f"{format_duration(self.far * self.step)}, but no proof was found that it never can"
            )
        plan = self._early_plan(distant)
        found = answer_with_cut(self.scenario, self.network, plan, proof, self.far * self.step)
        if found.delivered < proof.total:
            most = format_amount(proof.total, self.scenario.unit)
            note = (
                f"It is proven that no more than {most} can ever arrive; the plan found falls short of that."
            )
            found = replace(found, warnings=(*found.warnings, note), at_most=proof.total)
        return replace(found, time=None, optimal=True)

    def _early_plan(self, distant: Bracket) -> Plan:
        """As good a plan as that for the far deadline, but done sooner if that can be found."""
        best, ticks = distant.best, 2 * self.settled
        for _ in range(_MOST_UNDECIDED_PROBES):
            if ticks >= self.far:
                break
            found = self._solve(ticks, whole=True).best
            if found and (best is None or found.value >= best.value):
                best = found
                if found.value == distant.bound:
                    break
            ticks *= 4
        return best.plan(self.control) if best else Plan.of()

    def _refuse(self, claim: str) -> None:
        if self.network.exact:
            raise CheckFailed(f"The proof that {claim} failed its check. This is a bug in tflow.")
        raise InputError("the amounts are too finely divided to decide this; round them")


def _settled_and_far(network: Network, wanted: int, all_ready: int) -> tuple[int, int]:
    """A tick after which nothing changes, and one so much later that any endless window could carry all."""
    endless = network.end + network.transit >= network.horizon
    changes = np.where(endless, network.start, network.end) + network.transit
    settled = int(max(changes.max(initial=0), all_ready)) + 1
    crossing = sum(network.transit[endless].tolist())
    draining = wanted // int(network.rate[endless].min(initial=wanted + 1)) + 1
    return settled, min(4 * (settled + crossing + draining), MOST_TICKS)
