"""File > Export, for people to read: the report, handouts, the map, the arrival curve and the animation."""

from functools import partial

from PySide6.QtWidgets import QWidget

from tflow_app.reports import write_handouts, write_report
from tflow_app.reports.handouts import TOO_MANY_DISTRICTS, USUAL_DISTRICTS
from tflow_app.state.workspace import Workspace
from tflow_app.widgets import messages
from tflow_app.widgets.actions import command
from tflow_app.widgets.jobs import as_work
from tflow_app.widgets.waiting import wait_for
from tflow_app.window.saving import choose_target
from tflow_core.errors import Cancelled, InputError
from tflow_core.plans.answer import Answer
from tflow_core.problems.table import ONE_ROUTE
from tflow_core.results import OneRouteResult

_HANDOUTS, _APPENDIX = "handouts", "appendix"  # in place of a picture
# The entry, its keys, what it is, its suffixes, and the picture.
_KINDS = (
    ("&Report as PDF…", "Ctrl+P", "PDF report", ".pdf", "map"),
    ("Report as a &web page…", "", "Web page", ".html", "map"),
    ("Report with a&ppendix…", "", "Report with all its tables", ".pdf .html", _APPENDIX),
    ("&Handouts as PDF…", "", "Handouts for districts and posts", ".pdf", _HANDOUTS),
    ("&Districts as GeoPackage…", "", "Districts, routes and posts", ".gpkg", _HANDOUTS),
    ("Districts as Geo&JSON…", "", "Districts, routes and posts", ".geojson", _HANDOUTS),
    ("&Map as PNG…", "", "Picture of the map", ".png", "map"),
    ("Map as S&VG…", "", "Drawing of the map", ".svg", "map"),
    ("Arrival &curve as PNG…", "", "Picture of the curve", ".png", "arrivals"),
    ("Arrival c&urve as SVG…", "", "Drawing of the curve", ".svg", "arrivals"),
    ("&Animation as GIF…", "", "Animation", ".gif", "map"),
)


class ReportExports:
    """The menu entries that write the present answer as a report or a picture."""

    def __init__(self, window: QWidget, workspace: Workspace) -> None:
        self._window, self._workspace = window, workspace
        self.actions = [
            command(window, text, partial(self._export, *kind), keys, f"{kind[0]}, for the present answer")
            for text, keys, *kind in _KINDS
        ]
        self.report, self.handouts = (
            next(action for action in self.actions if action.text().startswith(start))
            for start in ("&Report as PDF", "&Handouts")
        )

    def _has_few_enough_districts(self, answer: Answer) -> bool:
        """Or else whether the user wants a page for each all the same."""
        if (count := len(answer.result_as(OneRouteResult).districts)) <= TOO_MANY_DISTRICTS:
            return True
        fewer, all_of_them = f"Plan {USUAL_DISTRICTS} districts", f"Write all {count:,}"
        text = f"This plan has {count:,} districts, and each gets a page."
        detail = "Fewer are easier to order, though the evacuation may take longer."
        if (choice := messages.ask(self._window, text, detail, fewer, all_of_them)) == fewer:
            self._workspace.solver.set_option("districts", USUAL_DISTRICTS)
            self._workspace.said.emit("Export the handouts again once the new plan is done.")
        return choice == all_of_them

    def _export(self, title: str, suffixes: str, picture: str) -> None:
        window, solver = self._window, self._workspace.solver
        if not solver.result or solver.stale:
            advice = "Wait for the solve to end." if solver.runner.busy else "Solve first (F5)."
            messages.tell(window, "There is no answer for the scenario as it now is.", solver.error or advice)
            return
        answer, outlook, untidy = solver.result.answer, solver.result.outlook, not solver.result.tidied
        if picture == _HANDOUTS and (answer.question != ONE_ROUTE.name or solver.runner.busy):
            advice = f"Ask “{ONE_ROUTE.title}”, and let the solve end or cancel it."
            messages.tell(window, "Handouts need a finished plan with districts.", advice)
            return
        if picture == _HANDOUTS and suffixes == ".pdf" and not self._has_few_enough_districts(answer):
            return
        variant = self._workspace.variants.open
        if not (path := choose_target(window, self._workspace, "Export", title, tuple(suffixes.split()))):
            return

        if picture == _HANDOUTS:
            work = as_work(write_handouts, answer, path)
        else:
            # With the window's own three figures, the report says just what the window does.
            look = {"appendix": True} if picture == _APPENDIX else {"picture": picture}
            work = as_work(write_report, outlook or answer, path, variant=variant, tidy=untidy, **look)

        try:
            wait_for(window, f"Writing {path.name}", work)
        except InputError as error:
            messages.tell(window, "Nothing was exported.", str(error))
        except Cancelled:
            self._workspace.said.emit("Nothing was exported.")
        else:
            self._workspace.said.emit(f"Exported {path}")
