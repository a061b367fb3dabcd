"""The one table of questions, read by `solve`, the analyses, the command line and the window.

No other module lists question names. They read the traits that each row declares, or the type of an
answer's result. To add a question, write its package, give it a result class and add a row to `_ROWS`.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib import import_module
from typing import TYPE_CHECKING, Literal

from tflow_core import results
from tflow_core.model.options import Option
from tflow_core.model.scenario import Kind, Scenario
from tflow_core.problems.features import FEATURES

if TYPE_CHECKING:
    from tflow_core.plans.answer import Answer
    from tflow_core.problems.request import Request


@dataclass(frozen=True)
class Method:
    """One way to answer a question.

    Attributes:
        name: What `method=` and `--method` call it.
        title: What it is for, in a planner's words.
        target: Its function, as "module:function" under `tflow_core.problems`. It is imported on first use.
        options: The options that only this method has.
        refuses: The features that its question honours, but that it cannot.
        counts_quanta: Whether it counts amounts in 60 bits, and not in exact fractions.
    """

    name: str
    title: str
    target: str
    options: tuple[Option, ...] = ()
    refuses: tuple[str, ...] = ()
    counts_quanta: bool = True

    def function(self) -> "Callable[[Scenario, Request], Answer]":
        module, name = self.target.split(":")
        return getattr(import_module(f"tflow_core.problems.{module}"), name)


@dataclass(frozen=True)
class Question:
    """A question, and all that other modules need to know about it. No trait has a default.

    Attributes:
        name: What `solve` and `--question` call it.
        title: What the window calls it.
        help: One sentence that says what it asks.
        methods: The ways to answer it. The first is the default.
        result: The class of `Answer.result`. A method may return a subclass.
        honours: The names of the `FEATURES` that its answers take into account.
        deadline: Whether it needs a deadline, can use one, or is not limited by one.
        figure: What it optimises, and so what a gap to its bound is measured in. That is a "time", an
            "amount" (which also decides a yes or no), a "cost", the whole "curve" of arrivals, or the
            "shares" of single terminals.
        plan: A "standard" plan is a flow on the grid, at the scenario's rates and without losses, which any
            sink may take. It can be traced into routes, tidied and used as a warm start. A "parcel" is one
            token amount on one route: it can be traced, but its amount means nothing. A "special" plan
            follows rules of its own, and is only drawn.
        needs_all_in: Whether it asks about the whole supply, so that any shortfall is the main news.
        options: The options that all of its methods have.
        contacts_title: Its title for a contact plan, where that differs.
        bounds_as_typed: Whether its methods prove their bounds for the times as typed. If not, `solve` does.
    """

    name: str
    title: str
    help: str
    methods: tuple[Method, ...]
    result: type[results.QuestionResult]
    honours: tuple[str, ...]
    deadline: Literal["needed", "optional", "unused"]
    figure: Literal["time", "amount", "cost", "curve", "shares"]
    plan: Literal["standard", "parcel", "special"]
    needs_all_in: bool
    options: tuple[Option, ...] = ()
    contacts_title: str = ""
    bounds_as_typed: bool = False

    def title_for(self, kind: Kind) -> str:
        return self.contacts_title if kind == "contacts" and self.contacts_title else self.title


def _engine(target: str) -> Method:
    return Method("engine", "Standard", target)


_STEADY = ("steady release",)
_MERGED = "Cross-check on merged time steps"
_BREAKPOINTS = Option(
    "breakpoints",
    "Merge steps",
    "choice",
    "exact",
    "exact, or upper-bound: fewer steps, which can overstate and so never give a yes or a plan.",
    ("exact", "upper-bound"),
)
_PROVE = Option(
    "prove", "Prove the best time", "flag", True, "Whether to find the least time of any plan too."
)
_REDUCTION = Option(
    "reduction",
    "Rewrite",
    "choice",
    "plain",
    "plain rewrites only the windows that start or end; starred rewrites all, and is slower.",
    ("plain", "starred"),
)


def _cross_checks(function: str) -> tuple[Method, Method]:
    return (
        Method("expanded", "Cross-check step by step", f"standard.expanded:{function}"),
        Method("condensed", _MERGED, f"condensed.question:{function}", (_BREAKPOINTS,), _STEADY),
    )


_ROWS = (
    Question(
        "quickest",
        "How soon can all be out?",
        "The least time by which everything can arrive, with perfect guidance.",
        (
            _engine("standard.quickest:find_least_time"),
            Method("condensed", _MERGED, "condensed.question:quickest", refuses=_STEADY),
            Method(
                "small-degree",
                "Exact time to one exit, for equal capacities",
                "small_degree.question:find_exact_time",
                refuses=_STEADY,
                counts_quanta=False,
            ),
        ),
        contacts_title="How soon is it all delivered?",
        result=results.FlowResult,
        honours=("storage", *_STEADY),
        deadline="unused",
        figure="time",
        plan="standard",
        needs_all_in=True,
    ),
    Question(
        "feasibility",
        "Are all out by the deadline?",
        "Whether everything can arrive by the deadline, and if not, who cannot and why.",
        (
            _engine("standard.by_deadline:feasibility"),
            *_cross_checks("feasibility"),
            Method(
                "hoppe-tardos",
                "Steady plan in whole units",
                "hoppe_tardos.question:find_integral_plan",
                (_REDUCTION,),
                _STEADY,
            ),
        ),
        contacts_title="Is it all delivered in time?",
        result=results.FlowResult,
        honours=("storage", *_STEADY),
        deadline="needed",
        figure="amount",
        plan="standard",
        needs_all_in=True,
    ),
    Question(
        "max-flow",
        "How many get out in time?",
        "The most that can arrive by the deadline.",
        (_engine("standard.by_deadline:max_flow"), *_cross_checks("max_flow")),
        contacts_title="How much can be delivered?",
        result=results.FlowResult,
        honours=("storage", *_STEADY),
        deadline="needed",
        figure="amount",
        plan="standard",
        needs_all_in=False,
    ),
    Question(
        "earliest-arrival",
        "Most out at every moment",
        "One plan that makes as much as possible arrive by every moment.",
        (_engine("standard.earliest_arrival:find_earliest_arrivals"),),
        contacts_title="Most delivered at every moment",
        result=results.EarliestArrivalResult,
        honours=("storage", *_STEADY),
        deadline="optional",
        figure="curve",
        plan="standard",
        needs_all_in=False,
    ),
    Question(
        "min-cost",
        "Least travel",
        "Among the plans that get the most through, the cheapest. Cost is travel time unless given.",
        (_engine("standard.min_cost:find_cheapest_plan"),),
        contacts_title="Least cost",
        result=results.MinCostResult,
        honours=("storage", "cost", *_STEADY),
        deadline="needed",
        figure="cost",
        plan="standard",
        needs_all_in=False,
    ),
    Question(
        "priority",
        "Serve in order",
        "The most for each source or exit, in a given order.",
        (_engine("standard.priority:serve_in_order"),),
        options=(Option("order", "Order", "list", help="Node ids, the most important first."),),
        result=results.PriorityResult,
        honours=("storage", *_STEADY),
        deadline="needed",
        figure="shares",
        plan="standard",
        needs_all_in=False,
    ),
    Question(
        "one-route",
        "Evacuation plan",
        "One way out for each district, which its people take as soon as they are ready.",
        (Method("search", "Standard", "one_route.question:plan_one_route"),),
        options=(
            Option(
                "districts", "Districts", "number", None, "The most districts to use; any number if empty."
            ),
            _PROVE,
        ),
        contacts_title="One route for each source",
        result=results.OneRouteResult,
        honours=("storage", "districts", *_STEADY),
        deadline="unused",
        figure="time",
        plan="standard",
        needs_all_in=True,
    ),
    Question(
        "unmanaged",
        "Left to themselves",
        "What happens if each source takes its quickest way to the nearest exit.",
        (Method("simulation", "Standard", "one_route.question:simulate_unmanaged"),),
        options=(_PROVE,),
        contacts_title="Quickest route for each source",
        result=results.OneRouteResult,
        honours=("storage", *_STEADY),
        deadline="unused",
        figure="time",
        plan="standard",
        needs_all_in=True,
    ),
    Question(
        "fastest-route",
        "Fastest route",
        "The earliest arrival of one small parcel, by the fewest hops.",
        (_engine("standard.fastest_route:find_fastest_route"),),
        result=results.FastestRouteResult,
        honours=("storage", *_STEADY),
        deadline="unused",
        figure="time",
        plan="parcel",
        needs_all_in=False,
    ),
    Question(
        "lossy",
        "Amount after losses",
        "The most that arrives when some is lost or gained on the way.",
        (
            Method("expanded", "Any losses and gains", "lossy.question:expanded"),
            Method("condensed", "Long horizons, approximate", "lossy.question:condensed"),
            Method("proportional", "Losses in step with travel time", "lossy.question:proportional"),
        ),
        options=(
            Option(
                "epsilon",
                "Tolerance",
                "number",
                None,
                "The share by which condensed may run past the deadline (0.1 if empty), "
                "or proportional may fall short (0 if empty).",
            ),
        ),
        result=results.LossyResult,
        honours=("storage", "gain"),
        deadline="needed",
        figure="amount",
        plan="special",
        needs_all_in=False,
    ),
    Question(
        "parametric",
        "Where more capacity stops paying",
        "The maximum amount as chosen capacities grow.",
        (
            Method("cuts", "Standard", "parametric.question:cuts"),
            Method(
                "partition",
                "Least travel at every growth, for small networks",
                "parametric.question:partition",
            ),
        ),
        options=(
            Option("lambda_max", "Grow up to", "number", 1, "The largest growth to consider."),
            Option(
                "lambda_at",
                "Show the plan at",
                "number",
                None,
                "The growth to plan for; the largest if empty.",
            ),
            Option("waiting", "Allow waiting", "flag", True, "Whether flow may wait on the way."),
        ),
        result=results.ParametricResult,
        honours=("storage", "rate_slope"),
        deadline="needed",
        figure="amount",
        plan="special",
        needs_all_in=False,
    ),
    Question(
        "single-departure",
        "One convoy, no stops",
        "The cheapest maximum flow that leaves at one instant and never waits.",
        (Method("exact", "Standard", "single_departure.question:find_best_convoy"),),
        options=(
            Option("departure", "Leave at", "time", 0, "When everything sets out."),
            Option("whole_units", "Whole units", "flag", False, "Never split a vehicle or a packet."),
            Option(
                "departures",
                "Times to compare",
                "number",
                0,
                "How many departure times to try as well, from 0 to the deadline.",
            ),
        ),
        contacts_title="One burst, no storing",
        result=results.SingleDepartureResult,
        honours=("storage", "cost", "transit_end"),
        deadline="needed",
        figure="amount",
        plan="special",
        needs_all_in=False,
    ),
)

QUESTIONS = {question.name: question for question in _ROWS}

# The questions that tflow itself asks or suggests. The first is the default.
QUICKEST, MAX_FLOW, PARAMETRIC = QUESTIONS["quickest"], QUESTIONS["max-flow"], QUESTIONS["parametric"]

_WITH_TRAFFIC = tuple(
    replace(
        QUESTIONS[name],
        methods=(_engine(f"traffic.question:{name.replace('-', '_')}"),),
        result=results.TrafficResult,
        honours=("storage", "traffic"),
        bounds_as_typed=True,
        plan="special",
    )
    for name in ("quickest", "feasibility", "max-flow")
)

_WITH_ANTENNAS = tuple(
    replace(
        QUESTIONS[row.name],
        methods=(_engine(f"antennas.question:{row.name.replace('-', '_')}"),),
        honours=(*row.honours, *_STEADY, "antennas"),
        bounds_as_typed=True,
    )
    for row in _WITH_TRAFFIC
)
ONE_ROUTE, UNMANAGED = QUESTIONS["one-route"], QUESTIONS["unmanaged"]

# What planners and operators usually ask, in the order in which the window offers it.
USUAL: dict[Kind, tuple[Question, ...]] = {
    "evacuation": (ONE_ROUTE, QUICKEST, QUESTIONS["feasibility"], MAX_FLOW),
    "contacts": (MAX_FLOW, QUESTIONS["feasibility"], QUICKEST),
}

# Under a feature's name, the rows that take over the questions of the same names when a scenario uses it.
# Such a row has its own methods, result and traits. The first feature here that is in use decides.
HANDOVERS: dict[str, tuple[Question, ...]] = {"antennas": _WITH_ANTENNAS, "traffic": _WITH_TRAFFIC}


def question_for(name: str, scenario: Scenario) -> Question:
    """The row that answers the question of this name for this scenario. Raises KeyError if there is none."""
    for feature, rows in HANDOVERS.items():
        for row in rows:
            if row.name == name and FEATURES[feature].used_by(scenario):
                return row
    return QUESTIONS[name]


def question_of(answer: "Answer") -> Question:
    """The row behind an answer. One that was built by hand without a question counts as the default's."""
    return question_for(answer.question or QUICKEST.name, answer.scenario)


def is_parcel(answer: "Answer") -> bool:
    """Whether the plan carries only a token amount, so that amounts and shortfalls mean nothing."""
    return question_of(answer).plan == "parcel"
