"""The one table of the results' pages. Adding one touches one module and one line."""

from collections.abc import Callable

from tflow_app.state.findings import falls_short, is_only_a_bound
from tflow_app.state.result import Result
from tflow_app.views.results.arrivals import ArrivalsPage
from tflow_app.views.results.bottlenecks import BottlenecksPage
from tflow_app.views.results.floors import FloorsPage
from tflow_app.views.results.hops import HopsPage
from tflow_app.views.results.methods.departures import DeparturesPage
from tflow_app.views.results.methods.exact_time import ExactTimePage
from tflow_app.views.results.methods.growth import GrowthPage
from tflow_app.views.results.methods.losses import LossesPage
from tflow_app.views.results.order import OrderPage
from tflow_app.views.results.page import Page, ResultPage
from tflow_app.views.results.plan.districts import DistrictsPage
from tflow_app.views.results.plan.figures import CurvesPage
from tflow_app.views.results.plan.holdups import PostsPage, QueuesPage
from tflow_app.views.results.totals import TotalsPage
from tflow_app.views.results.traffic.flows import FlowsPage
from tflow_app.views.results.traffic.recorders import RecordersPage
from tflow_app.views.results.traffic.sending import SendPage
from tflow_app.views.results.zones import ZonesPage, has_people
from tflow_core import results
from tflow_core.problems.table import is_parcel


def _has(kind: type[results.QuestionResult]) -> Callable[[Result], bool]:
    return lambda result: isinstance(result.answer.result, kind)


def _leading(kind: type[results.QuestionResult], title: str, tip: str, make: type[ResultPage]) -> Page:
    """A page for one kind of result, which opens by itself."""
    return Page(title, tip, make, applies=_has(kind), leads=_has(kind))


def _is_flow(result: Result) -> bool:
    answer = result.answer
    return not (is_parcel(answer) or is_only_a_bound(answer) or answer.scenario.traffic or result.outlook)


def _has_bottlenecks(result: Result) -> bool:
    """Without any, the page still says who is short, unless the page of flows does."""
    answer = result.answer
    return not result.sheets and (
        bool(result.bottlenecks) or (falls_short(answer) and not answer.scenario.traffic)
    )


SEND = Page(
    "Send",
    "Choose what to send, from where and to where",
    SendPage,
    applies=lambda result: result.answer.scenario.kind == "contacts" or bool(result.answer.scenario.traffic),
    on_request=True,
)

PAGES = (
    Page("Curves", "With this plan, with none, and at best", CurvesPage, lambda result: bool(result.outlook)),
    _leading(results.TrafficResult, "Flows", "What becomes of each flow, and why", FlowsPage),
    Page(
        "Recorders",
        "How full each gets, and how large it must be",
        RecordersPage,
        _has(results.TrafficResult),
    ),
    _leading(
        results.ExactTimeResult, "Exact", "The exact time, who decides it, and who goes first", ExactTimePage
    ),
    _leading(
        results.LossyResult, "Losses", "What is sent, what is lost and where, and what arrives", LossesPage
    ),
    _leading(
        results.ParametricResult, "Growth", "What more capacity brings, and where it stops paying", GrowthPage
    ),
    _leading(
        results.SingleDepartureResult,
        "Departure",
        "The amount and the cost for each time of leaving",
        DeparturesPage,
    ),
    Page("Route", "Each hop of the fastest route", HopsPage, _has(results.FastestRouteResult)),
    Page("Order", "Who is served first, and what each gets", OrderPage, _has(results.PriorityResult)),
    Page("Arrivals", "How much has arrived at each moment", ArrivalsPage, applies=_is_flow),
    Page("Floors", "When each floor is clear", FloorsPage, lambda result: bool(result.answer.floors)),
    Page("People", "Who gets out of each zone, and who does not", ZonesPage, has_people),
    Page("Districts", "Who goes which way, and when", DistrictsPage, lambda result: bool(result.sheets)),
    Page("Queues", "Where people wait, and for how long", QueuesPage, lambda result: bool(result.sheets)),
    Page(
        "Posts",
        "Where somebody should direct the traffic",
        PostsPage,
        lambda result: bool(result.sheets and result.sheets.result.posts),
        on_request=True,
    ),
    Page(
        "Bottlenecks",
        "What holds it back",
        BottlenecksPage,
        applies=_has_bottlenecks,
    ),
    Page(
        "Totals",
        "What each place sends, receives and holds",
        TotalsPage,
        lambda result: _is_flow(result) and not result.sheets,
    ),
    SEND,
)
