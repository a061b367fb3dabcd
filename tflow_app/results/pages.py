"""The one table of the results' pages. Adding one touches one module and one line."""

from tflow_app.results.arrivals import ArrivalsPage
from tflow_app.results.bottlenecks import BottlenecksPage, falls_short
from tflow_app.results.page import Page
from tflow_app.results.terminals import TerminalsPage
from tflow_app.results.totals import TotalsPage

PAGES = (
    Page("Arrivals", "How much is in at each moment", ArrivalsPage),
    Page(
        "Bottlenecks",
        "What holds it back",
        BottlenecksPage,
        applies=lambda result: bool(result.bottlenecks) or falls_short(result),
        leads=lambda result: falls_short(result) and result.answer.question != "max-flow",
    ),
    Page("Totals", "What each place sends, receives and holds", TotalsPage),
    Page(
        "Send",
        "Choose what to send, from where and to where",
        TerminalsPage,
        applies=lambda result: result.answer.scenario.kind == "contacts",
    ),
)
